//! What a dispatcher and a portal both keep: the open requests, and where idle taxis wait.

use std::sync::Arc;

use crate::engine::AgentId;
use crate::studies::taxi::protocol::{Context, Message};
use crate::studies::taxi::recent_rides::RecentRides;
use crate::studies::taxi::request::{Request, RequestId};
use crate::studies::taxi::rules::Rules;
use crate::studies::taxi::spread::Spread;
use crate::units::Seconds;

#[derive(Clone, Copy, Default)]
enum Entry {
    #[default]
    Unheard,
    Open(Request),
    /// Out of the matching for as long as this taxi can be counted on.
    Promised(Request, AgentId),
    /// For good: a late or repeated message does not open it again.
    Closed,
}

pub(super) struct Board {
    rules: Arc<Rules>,
    /// By id.
    entries: Vec<Entry>,
    /// As of the last sweep, oldest first, and then those opened since.
    open: Vec<Request>,
    /// How many of them were there at the last sweep.
    swept: usize,
    spread: Spread,
    pub(super) rides: RecentRides,
}

impl Board {
    pub(super) fn new(rules: Arc<Rules>) -> Self {
        Self {
            rules,
            entries: Vec::new(),
            open: Vec::new(),
            swept: 0,
            spread: Spread::default(),
            rides: RecentRides::default(),
        }
    }

    /// Answers sources, and taxis that ask where to wait.
    pub(super) fn handle_message(
        &mut self,
        from: AgentId,
        message: &Message,
        context: &mut Context<'_>,
    ) {
        match *message {
            Message::Requested(request) => {
                self.add(request);
                context.send(from, Message::Noted { request: request.id, withdrawn: false });
            }
            Message::Withdrawn(request) => {
                self.close(request);
                context.send(from, Message::Noted { request, withdrawn: true });
            }
            Message::WhereTo { node, since_s } => {
                if let Some((place, parking)) =
                    self.spread.advise(&self.rules, from, node, since_s, context.now())
                {
                    self.spread.hear_taxi(from, Some(parking), context.now());
                    context.send(from, Message::ParkAt(place));
                }
            }
            _ => {}
        }
    }

    pub(super) fn add(&mut self, request: Request) {
        if let entry @ Entry::Unheard = self.entry(request.id) {
            *entry = Entry::Open(request);
            self.open.push(request);
            self.spread.hear_request(&self.rules, request.origin);
            self.rides.hear(&self.rules, &request);
        }
    }

    pub(super) fn close(&mut self, request: RequestId) {
        *self.entry(request) = Entry::Closed;
    }

    /// Notes that a taxi has promised a pick-up.
    pub(super) fn hold(&mut self, request: Request, taxi: AgentId) {
        if let entry @ (Entry::Unheard | Entry::Open(_)) = self.entry(request.id) {
            *entry = Entry::Promised(request, taxi);
        }
    }

    /// Opens a request again, if this taxi holds it.
    pub(super) fn release(&mut self, request: RequestId, taxi: AgentId) {
        let entry = self.entry(request);
        if let Entry::Promised(held, holder) = *entry
            && holder == taxi
        {
            *entry = Entry::Open(held);
            if !self.open.contains(&held) {
                self.open.push(held);
            }
        }
    }

    pub(super) fn note_busy(&mut self, taxi: AgentId) {
        self.spread.hear_taxi(taxi, None, Seconds::ZERO);
    }

    pub(super) fn get(&self, request: RequestId) -> Option<&Request> {
        match self.entries.get(request.index())? {
            Entry::Open(request) => Some(request),
            Entry::Unheard | Entry::Promised(..) | Entry::Closed => None,
        }
    }

    /// The open requests as of the last sweep, and any that were added since.
    pub(super) fn open(&self) -> &[Request] {
        &self.open
    }

    /// Drops what has closed or expired, and reports each request that came (true) or went since last time.
    pub(super) fn sweep(&mut self, now: Seconds, mut changed: impl FnMut(&Request, bool)) {
        let mut place = 0;
        self.open.retain(|request| {
            let entry = &mut self.entries[request.id.index()];
            if request.deadline < now {
                *entry = Entry::Closed;
            }
            let (stays, is_new) = (matches!(entry, Entry::Open(_)), place >= self.swept);
            if stays == is_new {
                changed(request, stays);
            }
            place += 1;
            stays
        });
        self.swept = self.open.len();
        if !self.open.is_sorted_by_key(Request::id) {
            self.open.sort_by_key(Request::id);
        }
    }

    fn entry(&mut self, request: RequestId) -> &mut Entry {
        if self.entries.len() <= request.index() {
            self.entries.resize(request.index() + 1, Entry::Unheard);
        }
        &mut self.entries[request.index()]
    }
}
