//! What a taxi does without stops: stay, wander, rebalance, charge, or go off duty.
//!
//! On no errand does it go farther than it could come back from to a charger.

use super::Cab;
use crate::network::NodeId;
use crate::studies::taxi::protocol::{Action, Activity, Message, Timer};
use crate::studies::taxi::scenario::Idle;
use crate::units::Seconds;

/// The ticks that a taxi which rebalances waits for a fare where it fell idle, and between reviews.
const FIRST_REVIEW_TICKS: i64 = 2;
const REVIEW_TICKS: i64 = 6;

/// The arcs that make up the start of a wander.
const FIRST_ARCS: usize = 4;

#[derive(Debug, Clone, Copy)]
pub(super) enum Errand {
    Wander {
        home: NodeId,
        goal: NodeId,
    },
    /// On its way to wait elsewhere.
    Relocate,
    Wait {
        since: Seconds,
    },
    Charge,
}

impl Cab<'_> {
    pub(super) fn fall_idle(&mut self) {
        let itinerary = &self.state.itinerary;
        let anchor = itinerary.anchor(self.now());
        if !itinerary.shift.contains(&self.now()) {
            return self.halt(Activity::OffDuty);
        }
        if self.rules.battery.as_ref().is_some_and(|battery| {
            itinerary.charge_at(anchor) - battery.chargers.distance(anchor.node) < battery.low
        }) {
            return self.go_and_charge();
        }
        match self.rules.fleet.idle {
            Idle::Stay => self.halt(Activity::Idle),
            Idle::Wander => self.wander(anchor.node),
            Idle::Rebalance => self.wait_here(),
        }
    }

    pub(super) fn finish_errand(&mut self) {
        match self.state.errand {
            Some(Errand::Wander { goal, .. }) if goal != self.node() => {
                self.drive_to(goal, Activity::Idle)
            }
            Some(Errand::Wander { home, .. }) => self.wander(home),
            Some(Errand::Relocate) => self.wait_here(),
            Some(Errand::Charge) => self.context.act(Action::PlugIn),
            Some(Errand::Wait { .. }) | None => {}
        }
    }

    /// Asks its own account of demand where to wait, or its centre's if it has no radio.
    pub(super) fn review_parking(&mut self) {
        let Some(Errand::Wait { since }) = self.state.errand else { return };
        self.context.set_timer(self.rules.tick * REVIEW_TICKS, Timer::Review(self.state.serial));
        let node = self.node();
        if let Some(centre) = self.rules.centre.filter(|_| !self.rules.has_radio) {
            self.context.send(centre, Message::WhereTo { node, since_s: since });
        } else if let Some((place, parking)) =
            self.state.spread.advise(self.rules, self.id(), node, since, self.now())
        {
            self.state.parking = Some(parking);
            self.take_advice(place);
        }
    }

    pub(super) fn take_advice(&mut self, place: NodeId) {
        if matches!(self.state.errand, Some(Errand::Wait { .. }))
            && self.state.activity == Activity::Idle
            && place != self.node()
        {
            self.set_off(place, Errand::Relocate);
        }
    }

    /// Goes to charge if it is idle, and too low for most of the rides that it has heard of.
    pub(in crate::studies::taxi) fn charge_if_too_low(&mut self) {
        if self.state.rides.call_for_charging(self.rules, &self.state.itinerary, self.now()) {
            self.go_and_charge();
        }
    }

    /// Goes to charge on its dispatcher's word, unless it has found work since.
    pub(in crate::studies::taxi) fn charge_if_idle(&mut self) {
        if self.state.itinerary.stops.is_empty() && self.is_available() {
            self.go_and_charge();
        }
    }

    fn halt(&mut self, activity: Activity) {
        self.turn(std::iter::empty(), activity);
    }

    fn wait_here(&mut self) {
        self.halt(Activity::Idle);
        self.state.errand = Some(Errand::Wait { since: self.now() });
        self.context
            .set_timer(self.rules.tick * FIRST_REVIEW_TICKS, Timer::Review(self.state.serial));
    }

    fn wander(&mut self, home: NodeId) {
        let here = self.node();
        match self.rules.city.random_node_near(
            home,
            self.rules.fleet.wander_radius_m,
            here,
            self.context.random(),
        ) {
            Some(node) => self.set_off(node, Errand::Wander { home, goal: node }),
            None => self.halt(Activity::Idle),
        }
    }

    fn set_off(&mut self, node: NodeId, errand: Errand) {
        let anchor = self.state.itinerary.anchor(self.now());
        let charge = self.state.itinerary.charge_at(anchor);
        match &self.rules.battery {
            Some(battery) if !self.rules.can_drive(charge - battery.low, &[anchor.node, node]) => {
                if charge < battery.range {
                    self.go_and_charge()
                } else {
                    self.halt(Activity::Idle)
                }
            }
            // Most wandering is soon cut short, so only its start is worked out, unless a centre must be told of it.
            _ if matches!(errand, Errand::Wander { .. }) && self.rules.centre.is_none() => {
                self.state.errand = Some(errand);
                self.turn(
                    self.rules.city.oracle.route(anchor.node, node).take(FIRST_ARCS),
                    Activity::Idle,
                );
                self.await_arrival();
            }
            _ => {
                self.state.errand = Some(errand);
                self.drive_to(node, Activity::Idle);
            }
        }
    }

    /// Takes the shortest way, which is the one that the battery is sure to last for.
    fn go_and_charge(&mut self) {
        let rules = self.rules;
        let chargers = &rules.battery.as_ref().expect("only taxis with a battery charge").chargers;
        (self.state.errand, self.state.parking, self.state.itinerary.in_service) =
            (Some(Errand::Charge), None, false);
        self.turn(chargers.route(rules.city.streets(), self.node()), Activity::ToCharger);
        self.await_arrival();
    }
}
