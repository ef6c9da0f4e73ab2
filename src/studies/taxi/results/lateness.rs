//! Pick-ups that traffic made late, and promises that it broke.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::AgentId;
use crate::studies::taxi::model::RequestId;
use crate::studies::taxi::world::{Event, Observer};
use crate::units::Seconds;

#[derive(Clone, Default)]
pub(crate) struct Lateness {
    /// For each request that waits, when the taxis that took it on expected to be there.
    expected: FxHashMap<RequestId, Vec<(AgentId, Seconds)>>,
    late: FxHashMap<RequestId, Seconds>,
    overdue: FxHashSet<RequestId>,
}

impl Lateness {
    /// How much later a party was picked up than its taxi had expected; negative if it was earlier.
    pub(crate) fn of(&self, request: usize) -> Option<Seconds> {
        self.late.get(&RequestId::new(request)).copied()
    }

    /// Whether a taxi that could have been there in time found on the way that it would not be.
    pub(crate) fn was_overdue(&self, request: usize) -> bool {
        self.overdue.contains(&RequestId::new(request))
    }
}

impl Observer for Lateness {
    fn observe(&mut self, now: Seconds, event: &Event<'_>) {
        match *event {
            Event::Expects { request, taxi, pickup_s } => {
                self.expected.entry(request).or_default().push((taxi, pickup_s))
            }
            Event::Overdue { request, .. } => _ = self.overdue.insert(request),
            Event::Expired { request, .. } => _ = self.expected.remove(&request),
            Event::PickedUp { request, taxi } => {
                let expected =
                    self.expected.remove(&request).into_iter().flatten().rfind(|it| it.0 == taxi);
                self.late.extend(expected.map(|(_, at)| (request, now - at)));
            }
            _ => {}
        }
    }
}
