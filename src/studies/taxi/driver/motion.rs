//! Driving from stop to stop, and what happens on the way.

use super::Cab;
use crate::network::{NodeId, StreetArc};
use crate::studies::taxi::beliefs::Gone;
use crate::studies::taxi::protocol::{Action, Activity, Timer};
use crate::studies::taxi::vehicle::{Leg, Purpose, Stop};
use crate::units::Seconds;

impl Cab<'_> {
    pub(super) fn start(&mut self) {
        let shift = &self.state.itinerary.shift;
        for at in [shift.start, shift.end]
            .into_iter()
            .filter(|&at| Seconds::ZERO < at && at < Seconds::MAX)
        {
            self.context.set_timer(at, Timer::Shift);
        }
        self.drive_on();
    }

    /// Heads for the first stop, or falls idle. Call it whenever the stops have changed.
    pub(super) fn drive_on(&mut self) {
        self.state.changed = true;
        if self.state.activity == Activity::Broken {
            return;
        }
        (self.state.errand, self.state.parking) = (None, None);
        match self.state.itinerary.stops.first() {
            Some(stop) if self.state.itinerary.aboard > 0 => {
                self.drive_to(stop.node, Activity::Carrying)
            }
            Some(stop) => self.drive_to(stop.node, Activity::Fetching),
            None => self.fall_idle(),
        }
    }

    /// Takes the fastest route, and has [`Self::arrive`] called at its end.
    pub(super) fn drive_to(&mut self, node: NodeId, activity: Activity) {
        let leg = &self.state.itinerary.leg;
        if leg.end().node == node {
            self.follow(leg.clone(), activity);
        } else {
            self.turn(self.rules.city.oracle.route(self.node(), node), activity);
        }
        self.await_arrival();
    }

    /// Takes `arcs` from the next node on. With none, it stops there.
    pub(super) fn turn(&mut self, arcs: impl Iterator<Item = StreetArc>, activity: Activity) {
        let itinerary = &self.state.itinerary;
        self.follow(
            itinerary.leg.turn(self.now(), itinerary.ready, arcs, &self.rules.speeds),
            activity,
        );
    }

    pub(super) fn await_arrival(&mut self) {
        let arrival = self.state.itinerary.leg.end().at.max(self.state.itinerary.ready);
        self.context.set_timer(arrival - self.now(), Timer::Arrival(self.state.serial));
    }

    fn follow(&mut self, leg: Leg, activity: Activity) {
        self.context.act(Action::Drive(leg.clone(), activity));
        self.adopt(leg, activity);
    }

    fn adopt(&mut self, leg: Leg, activity: Activity) {
        let state = &mut *self.state;
        (state.itinerary.leg, state.activity, state.changed) = (leg, activity, true);
        state.serial = state.serial.wrapping_add(1);
    }

    pub(super) fn arrive(&mut self) {
        let Some(&Stop { purpose, request, .. }) = self.state.itinerary.stops.first() else {
            return self.finish_errand();
        };
        match purpose {
            Purpose::PickUp => {
                self.state.hailing = true;
                return self.context.act(Action::PickUp(request.id));
            }
            Purpose::DropOff => self.context.act(Action::DropOff(request.id)),
            Purpose::Via => {}
        }
        self.state.itinerary.complete_stop(self.rules, self.context.now());
        self.drive_on();
    }

    pub(super) fn finish_pickup(&mut self, boarded: bool) {
        let (now, state) = (self.context.now(), &mut *self.state);
        let request = state.itinerary.stops[0].request;
        state.hailing = false;
        state.beliefs.hear_gone(Gone(request.id, request.deadline));
        state
            .gossip
            .fetched
            .extend((self.rules.has_radio && !self.rules.relays).then_some(request.id));
        if boarded {
            state.itinerary.complete_stop(self.rules, now);
        } else {
            state.missed = Some(request.id);
            state.itinerary.call_off(self.rules, request.id, now);
        }
        self.drive_on();
    }

    /// Those aboard stay aboard. Those who wait for this taxi must do without it.
    pub(super) fn break_down(&mut self, leg: Leg) {
        self.adopt(leg, Activity::Broken);
        let itinerary = &mut self.state.itinerary;
        (itinerary.in_service, self.state.hailing) = (false, false);
        while let Some(stop) = itinerary.stops.iter().find(|stop| stop.purpose == Purpose::PickUp) {
            self.state.beliefs.forget_promise(stop.request.id);
            itinerary.call_off(self.rules, stop.request.id, self.context.now());
        }
    }

    /// Goes back into service after a repair or a charge.
    pub(super) fn resume(&mut self) {
        (self.state.itinerary.in_service, self.state.activity) = (true, Activity::Idle);
        self.drive_on();
    }

    /// A taxi that is busy when its shift ends goes off duty when it is done.
    pub(super) fn change_shift(&mut self) {
        if matches!(self.state.activity, Activity::Idle | Activity::OffDuty) {
            self.drive_on();
        }
    }
}
