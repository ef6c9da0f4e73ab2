//! What one taxi believes about requests, and which of it is news to pass on.
//!
//! A request is believed open until its deadline, until nobody has heard it announced for a while,
//! or until word comes that it is gone. Word that it is gone is kept, and beats any later rumour.
//! Word that a taxi has promised it does the same, until it is announced after that taxi was due.

use std::borrow::Borrow;

use serde::Serialize;

use super::closed_requests::ClosedRequests;
use super::location::node_number;
use super::request::{Request, RequestId};
use crate::engine::{AgentId, mix};
use crate::network::NodeId;
use crate::units::Seconds;

/// A request that is believed to be open.
#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct Belief {
    pub(crate) request: Request,
    /// When anybody last heard it announced.
    seen_s: Seconds,
    /// The best bid that is known in an auction.
    pub(crate) claim: Option<Claim>,
    #[serde(skip)]
    is_news: bool,
}

impl Belief {
    pub(crate) fn new(request: Request, seen_s: Seconds, claim: Option<Claim>) -> Self {
        Self { request, seen_s, claim, is_news: false }
    }
}

/// A taxi's word that it will pick a request up.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Claim {
    /// Whose word it is.
    pub taxi: AgentId,
    /// When it would be there.
    pub pickup_s: Seconds,
    /// When it said so.
    pub made_s: Seconds,
}

impl Claim {
    /// A taxi's later word replaces its earlier one. Between taxis the earlier pick-up wins.
    pub(crate) fn beats(self, other: Self) -> bool {
        if self.taxi == other.taxi {
            self.made_s > other.made_s
        } else {
            (self.pickup_s, self.taxi) < (other.pickup_s, other.taxi)
        }
    }

    /// Whether this claim shows that its taxi turned away from another request before reaching it.
    fn abandons(self, earlier: Self) -> bool {
        self.taxi == earlier.taxi && earlier.made_s < self.made_s && self.made_s < earlier.pickup_s
    }
}

/// A request that needs no taxi any more, and its deadline, past which that goes without saying.
#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct Gone(pub(crate) RequestId, pub(crate) Seconds);

/// A taxi's final word that it will pick a request up.
#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct Promise {
    pub(crate) request: RequestId,
    pub(crate) taxi: AgentId,
    pub(crate) pickup_s: Seconds,
    pub(crate) deadline_s: Seconds,
}

/// What a source or a phone says is waiting.
#[derive(Serialize)]
pub(crate) struct Announcement {
    pub(crate) sent_s: Seconds,
    /// In order of id.
    pub(crate) requests: Vec<Request>,
    /// From a source, whose list is complete: where it is, and how many requests it has had.
    pub(crate) source: Option<SourceTally>,
}

#[derive(Clone, Copy, Serialize)]
pub(crate) struct SourceTally {
    #[serde(serialize_with = "node_number")]
    pub(crate) node: NodeId,
    pub(crate) requests: u32,
}

/// What a taxi passes on.
#[derive(Default, Serialize)]
pub(crate) struct News {
    /// In order of id.
    pub(crate) open: Vec<Belief>,
    pub(crate) gone: Vec<Gone>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) promised: Vec<Promise>,
}

impl News {
    pub(crate) fn is_empty(&self) -> bool {
        self.open.is_empty() && self.gone.is_empty() && self.promised.is_empty()
    }

    pub(crate) fn bytes(&self) -> usize {
        let size = |belief: &Belief| belief.request.bytes() + 4 + belief.claim.map_or(0, |_| 12);
        self.open.iter().map(size).sum::<usize>() + 8 * self.gone.len() + 16 * self.promised.len()
    }
}

pub(crate) struct Beliefs {
    /// How long a belief outlives the last announcement.
    memory: Seconds,
    /// How overdue a claim or a promise must be for an announcement to disprove it.
    grace: Seconds,
    /// In order of id.
    open: Vec<Belief>,
    gone: ClosedRequests,
    gone_news: Vec<Gone>,
    /// In order of request.
    promises: Vec<Promise>,
    promise_news: Vec<Promise>,
    has_news: bool,
    /// Whether a request or a claim has come or gone since [`Self::take_change`].
    has_changed: bool,
    /// No belief ages out before this.
    next_expiry: Seconds,
    digest: Option<u32>,
}

impl Beliefs {
    pub(crate) fn new(memory: Seconds, grace: Seconds) -> Self {
        Self {
            memory,
            grace,
            open: Vec::new(),
            gone: ClosedRequests::default(),
            gone_news: Vec::new(),
            promises: Vec::new(),
            promise_news: Vec::new(),
            has_news: false,
            has_changed: false,
            next_expiry: Seconds::MAX,

            digest: None,
        }
    }

    pub(crate) fn open(&self) -> &[Belief] {
        &self.open
    }

    pub(crate) fn get(&self, request: RequestId) -> Option<&Belief> {
        self.find(request).ok().map(|index| &self.open[index])
    }

    /// Equal for taxis that believe in the same requests and claims.
    pub(crate) fn digest(&mut self) -> u32 {
        let word = |belief: &Belief| {
            let claim = belief.claim.map_or(0, |claim| {
                mix((claim.made_s.millis() as u64) << 20 ^ claim.taxi.index() as u64)
            });
            mix(belief.request.id.index() as u64 ^ claim) as u32
        };
        *self.digest.get_or_insert_with(|| self.open.iter().map(word).fold(0, u32::wrapping_add))
    }

    /// Drops what has aged out.
    pub(crate) fn expire(&mut self, now: Seconds) {
        if now > self.next_expiry {
            let memory = self.memory;
            self.open.retain(|belief| expiry(belief, memory) >= now);
            self.next_expiry =
                self.open.iter().map(|belief| expiry(belief, memory)).min().unwrap_or(Seconds::MAX);
            self.digest = None;
        }
        self.gone.expire(now);
        self.promises.retain(|promise| promise.deadline_s >= now);
    }

    /// Forgets requests, without taking them for gone.
    pub(crate) fn keep(&mut self, matters: impl Fn(&Request) -> bool) {
        let before = self.open.len();
        self.open.retain(|belief| matters(&belief.request));
        self.digest.take_if(|_| self.open.len() < before);
    }

    /// Takes in what a source or a phone says, and calls `learnt` with each request that is new.
    pub(crate) fn hear_announcement(
        &mut self,
        announcement: &Announcement,
        now: Seconds,
        learnt: impl FnMut(&Request),
    ) {
        let Announcement { sent_s, requests, source } = announcement;
        self.hear_all(
            requests.iter().map(|&request| Belief::new(request, *sent_s, None)),
            now,
            |_| true,
            learnt,
        );
        if let Some(source) = source {
            // All that it lists have just been seen.
            let is_unlisted =
                |belief: &&Belief| belief.request.origin == source.node && belief.seen_s < *sent_s;
            while let Some(&Belief { request, .. }) = self.open.iter().find(is_unlisted) {
                self.hear_gone(Gone(request.id, request.deadline));
            }
        }
    }

    /// Takes in beliefs that come in order of id. Of those that are new, it takes only what `matters`.
    pub(crate) fn hear_all(
        &mut self,
        heard: impl Iterator<Item = impl Borrow<Belief>>,
        now: Seconds,
        matters: impl Fn(&Request) -> bool,
        mut learnt: impl FnMut(&Request),
    ) {
        let mut index = 0;
        for belief in heard {
            let belief = belief.borrow();
            while self.open.get(index).is_some_and(|known| known.request.id < belief.request.id) {
                index += 1;
            }
            if self.open.get(index).is_some_and(|known| known.request.id == belief.request.id) {
                self.merge(Ok(index), belief, now);
            } else if matters(&belief.request) && self.merge(Err(index), belief, now) {
                learnt(&belief.request);
            }
        }
    }

    /// Believes in a request from now on, unless it is known to be gone, and returns whether it does.
    pub(crate) fn believe(&mut self, request: &Request, now: Seconds) -> bool {
        let place = self.find(request.id);
        place.is_ok() || self.merge(place, &Belief::new(*request, now, None), now)
    }

    pub(crate) fn hear_gone(&mut self, gone @ Gone(request, deadline): Gone) {
        self.gone.insert(request, deadline);
        if let Ok(index) = self.find(request) {
            self.open.remove(index);
            self.gone_news.push(gone);
            (self.has_news, self.has_changed, self.digest) = (true, true, None);
        }
    }

    /// Takes in a promise, unless it is known already, or known to be broken.
    pub(crate) fn hear_promise(&mut self, promise: Promise) {
        let open = self.find(promise.request);
        if open.is_ok_and(|index| self.open[index].seen_s > promise.pickup_s + self.grace) {
            return;
        }
        match self.find_promise(promise.request) {
            Ok(index) if self.promises[index].pickup_s >= promise.pickup_s => return,
            Ok(index) => self.promises[index] = promise,
            Err(index) => {
                self.promises.insert(index, promise);
                let Ok(index) = open else { return };
                self.open.remove(index);
                (self.has_changed, self.digest) = (true, None);
            }
        }
        self.pass_on_promise(promise);
    }

    /// Lets a request be heard of again.
    pub(crate) fn forget_promise(&mut self, request: RequestId) {
        self.promises.retain(|promise| promise.request != request);
        self.promise_news.retain(|promise| promise.request != request);
    }

    fn pass_on_promise(&mut self, promise: Promise) {
        self.promise_news.retain(|news| news.request != promise.request);
        self.promise_news.push(promise);
        self.has_news = true;
    }

    fn find_promise(&self, request: RequestId) -> Result<usize, usize> {
        self.promises.binary_search_by_key(&request, |promise| promise.request)
    }

    /// Takes in a claim on a request that is believed open.
    pub(crate) fn hear_claim(&mut self, request: RequestId, claim: Claim) {
        self.find(request).into_iter().for_each(|index| self.merge_claim(index, claim));
    }

    /// Makes every belief news, for a neighbour that may lack any of them.
    pub(crate) fn repeat_all(&mut self) {
        self.open.iter_mut().for_each(|belief| belief.is_news = true);
        self.has_news |= !self.open.is_empty();
    }

    pub(crate) fn take_change(&mut self) -> bool {
        std::mem::take(&mut self.has_changed)
    }

    pub(crate) fn has_news(&self) -> bool {
        self.has_news
    }

    pub(crate) fn take_news(&mut self) -> News {
        if !std::mem::take(&mut self.has_news) {
            return News::default();
        }
        let mut open = Vec::with_capacity(self.open.iter().filter(|belief| belief.is_news).count());
        open.extend(
            self.open
                .iter_mut()
                .filter_map(|belief| std::mem::take(&mut belief.is_news).then_some(*belief)),
        );
        News {
            open,
            gone: std::mem::take(&mut self.gone_news),
            promised: std::mem::take(&mut self.promise_news),
        }
    }

    fn find(&self, request: RequestId) -> Result<usize, usize> {
        self.open.binary_search_by_key(&request, |belief| belief.request.id)
    }

    #[inline]
    fn merge(&mut self, place: Result<usize, usize>, heard: &Belief, now: Seconds) -> bool {
        let (Ok(index) | Err(index)) = place;
        if place.is_err() && !self.admit(index, heard, now) {
            return false;
        }
        let belief = &mut self.open[index];
        belief.seen_s = belief.seen_s.max(heard.seen_s);
        if belief.claim.take_if(|claim| belief.seen_s > claim.pickup_s + self.grace).is_some() {
            self.note_change(index);
        }
        if let Some(claim) = heard.claim.filter(|&claim| self.open[index].claim != Some(claim)) {
            self.merge_claim(index, claim);
        }
        place.is_err()
    }

    /// Adds a request, unless it is too old, or gone or promised, which the teller then needs to hear.
    fn admit(&mut self, index: usize, heard: &Belief, now: Seconds) -> bool {
        let Request { id, deadline, .. } = heard.request;
        if expiry(heard, self.memory) < now {
            return false;
        }
        if self.gone.contains(id) {
            if !self.gone_news.iter().any(|gone| gone.0 == id) {
                self.gone_news.push(Gone(id, deadline));
            }
            self.has_news = true;
            return false;
        }
        if let Ok(place) = self.find_promise(id) {
            let promise = self.promises[place];
            if heard.seen_s <= promise.pickup_s + self.grace {
                self.pass_on_promise(promise);
                return false;
            }
            self.forget_promise(id);
        }
        self.open.insert(index, Belief { claim: None, ..*heard });
        self.next_expiry = self.next_expiry.min(expiry(heard, self.memory));
        self.note_change(index);
        true
    }

    fn merge_claim(&mut self, index: usize, claim: Claim) {
        let belief = &self.open[index];
        let wins = belief.claim.is_none_or(|known| claim.beats(known))
            && belief.seen_s <= claim.pickup_s + self.grace;
        if wins
            && !self
                .open
                .iter()
                .filter_map(|belief| belief.claim)
                .any(|known| known.abandons(claim))
        {
            for belief in &mut self.open {
                belief.claim.take_if(|known| claim.abandons(*known));
            }
            self.open[index].claim = Some(claim);
            self.note_change(index);
        }
    }

    fn note_change(&mut self, index: usize) {
        self.open[index].is_news = true;
        (self.has_news, self.has_changed, self.digest) = (true, true, None);
    }
}

fn expiry(belief: &Belief, memory: Seconds) -> Seconds {
    belief.request.deadline.min(belief.seen_s + memory)
}
