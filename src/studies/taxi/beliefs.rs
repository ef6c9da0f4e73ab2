//! What one taxi believes about requests, and which of it is news to pass on.
//!
//! A request is believed open until its deadline, until nobody has heard it announced for a while,
//! or until word comes that it is gone. Word that it is gone is kept, and beats any later rumour.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::protocol::Announcement;
use super::request::{Request, RequestId};
use crate::engine::{AgentId, mix};
use crate::units::Seconds;

/// A request that is believed to be open.
#[derive(Debug, Clone, Copy, Serialize)]
pub(super) struct Belief {
    pub(super) request: Request,
    /// When anybody last heard it announced.
    seen_s: Seconds,
    /// The best bid that is known in an auction.
    pub(super) claim: Option<Claim>,
    #[serde(skip)]
    is_news: bool,
}

impl Belief {
    pub(super) fn new(request: Request, seen_s: Seconds, claim: Option<Claim>) -> Self {
        Self { request, seen_s, claim, is_news: false }
    }

    pub(super) fn bytes(&self) -> usize {
        Request::BYTES + 4 + self.claim.map_or(0, |_| 12)
    }
}

/// A taxi's word that it will pick a request up.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub(super) struct Claim {
    pub(super) taxi: AgentId,
    pub(super) pickup_s: Seconds,
    pub(super) made_s: Seconds,
}

impl Claim {
    /// A taxi's later word replaces its earlier one. Between taxis the earlier pick-up wins.
    pub(super) fn beats(self, other: Self) -> bool {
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
pub(super) struct Gone(pub(super) RequestId, pub(super) Seconds);

pub(super) struct Beliefs {
    /// How long a belief outlives the last announcement.
    memory: Seconds,
    /// How overdue a claim must be for an announcement to disprove it.
    grace: Seconds,
    /// In order of id.
    open: Vec<Belief>,
    gone: FxHashMap<RequestId, Seconds>,
    gone_news: Vec<Gone>,
    has_news: bool,
    /// No belief ages out before this.
    next_expiry: Seconds,
    /// `gone` is swept when it outgrows this.
    sweep_at: usize,
    digest: Option<u32>,
}

impl Beliefs {
    pub(super) fn new(memory: Seconds, grace: Seconds) -> Self {
        Self {
            memory,
            grace,
            open: Vec::new(),
            gone: FxHashMap::default(),
            gone_news: Vec::new(),
            has_news: false,
            next_expiry: Seconds::MAX,
            sweep_at: 8,
            digest: None,
        }
    }

    pub(super) fn open(&self) -> &[Belief] {
        &self.open
    }

    pub(super) fn get(&self, request: RequestId) -> Option<&Belief> {
        self.find(request).ok().map(|index| &self.open[index])
    }

    /// Equal for taxis that believe in the same requests and claims.
    pub(super) fn digest(&mut self) -> u32 {
        let word = |belief: &Belief| {
            let claim = belief.claim.map_or(0, |claim| {
                mix((claim.made_s.millis() as u64) << 20 ^ claim.taxi.index() as u64)
            });
            mix(belief.request.id.index() as u64 ^ claim) as u32
        };
        *self.digest.get_or_insert_with(|| self.open.iter().map(word).fold(0, u32::wrapping_add))
    }

    /// Drops what has aged out.
    pub(super) fn expire(&mut self, now: Seconds) {
        if now > self.next_expiry {
            let memory = self.memory;
            self.open.retain(|belief| expiry(belief, memory) >= now);
            self.next_expiry =
                self.open.iter().map(|belief| expiry(belief, memory)).min().unwrap_or(Seconds::MAX);
            self.digest = None;
        }
        if self.gone.len() > self.sweep_at {
            self.gone.retain(|_, &mut deadline| deadline >= now);
            self.sweep_at = 2 * self.gone.len() + 8;
        }
    }

    /// Takes in what a source or a phone says, and calls `learnt` with each request that is new.
    pub(super) fn hear_announcement(
        &mut self,
        announcement: &Announcement,
        now: Seconds,
        mut learnt: impl FnMut(&Request),
    ) {
        let Announcement { sent_s, requests, source } = announcement;
        if let Some(source) = source {
            let unlisted = |request: &Request| {
                request.origin == source.node
                    && request.issued <= *sent_s
                    && requests.binary_search_by_key(&request.id, Request::id).is_err()
            };
            while let Some(request) = self.open.iter().map(|belief| belief.request).find(unlisted) {
                self.hear_gone(Gone(request.id, request.deadline));
            }
        }
        for request in requests {
            if self.hear_open(Belief::new(*request, *sent_s, None), now) {
                learnt(request);
            }
        }
    }

    /// Takes in a neighbour's beliefs, which are in order of id.
    pub(super) fn hear_all(
        &mut self,
        heard: &[Belief],
        now: Seconds,
        mut learnt: impl FnMut(&Request),
    ) {
        let mut index = 0;
        for belief in heard {
            index += self.open[index..]
                .iter()
                .take_while(|known| known.request.id < belief.request.id)
                .count();
            let found =
                self.open.get(index).is_some_and(|known| known.request.id == belief.request.id);
            if self.merge(if found { Ok(index) } else { Err(index) }, belief, now) {
                learnt(&belief.request);
            }
        }
    }

    /// Takes in one belief, and returns whether its request is new.
    pub(super) fn hear_open(&mut self, heard: Belief, now: Seconds) -> bool {
        self.merge(self.find(heard.request.id), &heard, now)
    }

    pub(super) fn hear_gone(&mut self, gone @ Gone(request, deadline): Gone) {
        self.gone.insert(request, deadline);
        if let Ok(index) = self.find(request) {
            self.open.remove(index);
            self.gone_news.push(gone);
            (self.has_news, self.digest) = (true, None);
        }
    }

    /// Takes in a claim on a request that is believed open.
    pub(super) fn hear_claim(&mut self, request: RequestId, claim: Claim) {
        self.find(request).into_iter().for_each(|index| self.merge_claim(index, claim));
    }

    /// Makes every belief news, for a neighbour that may lack any of them.
    pub(super) fn repeat_all(&mut self) {
        self.open.iter_mut().for_each(|belief| belief.is_news = true);
        self.has_news |= !self.open.is_empty();
    }

    pub(super) fn has_news(&self) -> bool {
        self.has_news
    }

    pub(super) fn take_news(&mut self) -> (Vec<Belief>, Vec<Gone>) {
        self.has_news = false;
        let open = self
            .open
            .iter_mut()
            .filter_map(|belief| std::mem::take(&mut belief.is_news).then_some(*belief));
        (open.collect(), std::mem::take(&mut self.gone_news))
    }

    fn find(&self, request: RequestId) -> Result<usize, usize> {
        self.open.binary_search_by_key(&request, |belief| belief.request.id)
    }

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
        heard.claim.into_iter().for_each(|claim| self.merge_claim(index, claim));
        place.is_err()
    }

    /// Adds a request, unless it is too old or known to be gone, which the teller then needs to hear.
    fn admit(&mut self, index: usize, heard: &Belief, now: Seconds) -> bool {
        let Request { id, deadline, .. } = heard.request;
        if expiry(heard, self.memory) < now {
            return false;
        }
        if self.gone.contains_key(&id) {
            if !self.gone_news.iter().any(|gone| gone.0 == id) {
                self.gone_news.push(Gone(id, deadline));
            }
            self.has_news = true;
            return false;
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
        (self.open[index].is_news, self.has_news, self.digest) = (true, true, None);
    }
}

fn expiry(belief: &Belief, memory: Seconds) -> Seconds {
    belief.request.deadline.min(belief.seen_s + memory)
}
