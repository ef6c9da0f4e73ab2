//! The requests that a centre takes to be open.

use super::request::{Request, RequestId};
use crate::engine::AgentId;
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

#[derive(Default)]
pub(crate) struct OpenRequests {
    /// By id.
    entries: Vec<Entry>,
    /// As of the last sweep, oldest first, and then those opened since.
    open: Vec<Request>,
    /// How many of them were there at the last sweep.
    swept: usize,
}

impl OpenRequests {
    /// Returns whether the request is new.
    pub(crate) fn add(&mut self, request: Request) -> bool {
        let entry @ Entry::Unheard = self.entry(request.id) else { return false };
        *entry = Entry::Open(request);
        self.open.push(request);
        true
    }

    pub(crate) fn close(&mut self, request: RequestId) {
        *self.entry(request) = Entry::Closed;
    }

    /// Notes that a taxi has promised a pick-up.
    pub(crate) fn hold(&mut self, request: Request, taxi: AgentId) {
        if let entry @ (Entry::Unheard | Entry::Open(_)) = self.entry(request.id) {
            *entry = Entry::Promised(request, taxi);
        }
    }

    /// Opens a request again, if this taxi holds it.
    pub(crate) fn release(&mut self, request: RequestId, taxi: AgentId) {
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

    pub(crate) fn get(&self, request: RequestId) -> Option<&Request> {
        match self.entries.get(request.index())? {
            Entry::Open(request) => Some(request),
            Entry::Unheard | Entry::Promised(..) | Entry::Closed => None,
        }
    }

    /// The open requests as of the last sweep, and any that were added since.
    pub(crate) fn open(&self) -> &[Request] {
        &self.open
    }

    /// Drops what has closed or expired, and reports each request that came (true) or went since last time.
    pub(crate) fn sweep(&mut self, now: Seconds, mut changed: impl FnMut(&Request, bool)) {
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
