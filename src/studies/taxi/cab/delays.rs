//! What a taxi does when the streets are not as quick as it expected.

use super::Cab;
use crate::studies::taxi::model::{Action, Leg, RequestId, StopKind};
use crate::units::Seconds;

#[derive(Default)]
pub(crate) struct Lateness {
    /// By how much the end of its leg has moved since its allocator was last told.
    pub(crate) untold: Seconds,
    /// The parties that it is to fetch, each with whether it has found that it will be too late.
    pickups: Vec<(RequestId, bool)>,
}

impl Cab<'_> {
    /// Its allocator is told before others would stop counting on it, and at once of a promise that breaks.
    pub(crate) fn take_delay(&mut self, leg: Leg) {
        let state = &mut *self.state;
        state.lateness.untold += leg.end().at - state.itinerary.leg.end().at;
        state.itinerary.leg = leg;
        state.changed |= state.lateness.untold.millis().abs() > self.config.silence().millis() / 2;
        self.review_pickups();
    }

    /// Tells the world when it expects to be at each party that is new on its list, and which it will miss.
    /// That is also due before the list changes, since a new period can have made it late.
    pub(crate) fn review_pickups(&mut self) {
        if !self.config.has_delays {
            return;
        }
        let (now, state) = (self.now(), &mut *self.state);
        let before = std::mem::take(&mut state.lateness.pickups);
        let timed = state.itinerary.timetable(self.config, now, state.itinerary.stops.iter());
        for (stop, at) in timed.filter(|(stop, _)| stop.kind == StopKind::PickUp) {
            let (request, is_overdue) = (stop.request.id, at > stop.latest);
            let was_overdue = before.iter().find(|it| it.0 == request).map(|it| it.1);
            match was_overdue {
                None => self.context.act(Action::Expect(request, at)),
                Some(false) if is_overdue => {
                    self.context.act(Action::Overdue(request));
                    state.changed = true;
                }
                Some(_) => {}
            }
            state.lateness.pickups.push((request, is_overdue || was_overdue == Some(true)));
        }
    }
}
