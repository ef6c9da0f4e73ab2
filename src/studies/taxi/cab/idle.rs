//! What a taxi does without stops: what its idle policy says, or charge, or go off duty.
//!
//! It never goes farther than it could come back from to a charger.

use super::Cab;
use crate::network::NodeId;
use crate::studies::taxi::model::{Action, Activity, Location, Message, Parking, Timer};
use crate::studies::taxi::policies::rebalance::{IdleTaxi, Timing};
use crate::units::Seconds;

/// The ticks that a taxi waits for a fare where it fell idle, and between reviews.
const FIRST_REVIEW_TICKS: i64 = 2;
const REVIEW_TICKS: i64 = 6;

/// The arcs that make up the start of a cruise.
const FIRST_ARCS: usize = 4;

#[derive(Debug, Clone, Copy)]
pub(crate) enum IdleTask {
    /// On its way to a place at which it asks for the next at once.
    Cruise {
        /// Where and when it fell idle.
        home: Parking,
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
    pub(crate) fn fall_idle(&mut self) {
        let itinerary = &self.state.itinerary;
        let anchor = itinerary.anchor(self.now());
        if !itinerary.shift.contains(&self.now()) {
            return self.halt(Activity::OffDuty);
        }
        if self.config.battery.as_ref().is_some_and(|battery| {
            itinerary.charge_at(anchor) - battery.chargers.distance(anchor.node) < battery.low
        }) {
            return self.go_and_charge();
        }
        match self.state.timing {
            Timing::Never => self.halt(Activity::Idle),
            Timing::AtOnce => {
                self.cruise(Parking { location: self.location(), since_s: self.now() })
            }
            Timing::AfterAWait => self.wait_here(),
        }
    }

    pub(crate) fn finish_idle_task(&mut self) {
        match self.state.idle_task {
            Some(IdleTask::Cruise { goal, .. }) if goal != self.location().0 => {
                self.drive_to(goal, Activity::Idle)
            }
            Some(IdleTask::Cruise { home, .. }) => self.cruise(home),
            Some(IdleTask::Relocate) => self.wait_here(),
            Some(IdleTask::Charge) => self.context.act(Action::PlugIn),
            Some(IdleTask::Wait { .. }) | None => {}
        }
    }

    /// Asks its own policy where to wait, or its centre's if it has no radio.
    pub(crate) fn review_parking(&mut self) {
        let Some(IdleTask::Wait { since }) = self.state.idle_task else { return };
        self.context.set_timer(self.config.tick * REVIEW_TICKS, Timer::Review(self.state.serial));
        let Location(node) = self.location();
        if let Some(centre) = self.config.centre.filter(|_| !self.config.has_radio) {
            self.context.send(centre, Message::WhereTo { node, since_s: since });
        } else if let Some(parking) =
            self.ask_for_place(Parking { location: Location(node), since_s: since })
        {
            self.state.parking = Some(parking);
            self.take_advice(parking.location.0);
        }
    }

    pub(crate) fn take_advice(&mut self, place: NodeId) {
        if matches!(self.state.idle_task, Some(IdleTask::Wait { .. }))
            && self.state.activity == Activity::Idle
            && self.streets().node_of(place) != self.node()
        {
            self.set_off(self.streets().node_of(place), IdleTask::Relocate);
        }
    }

    /// Goes to charge if it is idle, and too low for most of the rides that it has heard of.
    pub(crate) fn charge_if_too_low(&mut self) {
        if self.state.rides.call_for_charging(self.config, &self.state.itinerary, self.now()) {
            self.go_and_charge();
        }
    }

    /// Goes to charge on its dispatcher's word, unless it has found work since.
    pub(crate) fn charge_if_idle(&mut self) {
        if self.state.itinerary.stops.is_empty() && self.is_available() {
            self.go_and_charge();
        }
    }

    fn halt(&mut self, activity: Activity) {
        let leg = self.turn(std::iter::empty());
        self.context.act(Action::Drive(leg.clone(), activity, None));
        self.adopt(leg, activity);
    }

    fn wait_here(&mut self) {
        self.halt(Activity::Idle);
        self.state.idle_task = Some(IdleTask::Wait { since: self.now() });
        self.context
            .set_timer(self.config.tick * FIRST_REVIEW_TICKS, Timer::Review(self.state.serial));
    }

    fn ask_for_place(&mut self, parking: Parking) -> Option<Parking> {
        let (config, id, now, location) = (self.config, self.id(), self.now(), self.location());
        let taxi = IdleTaxi { config, random: self.context.random(), id, now, location, parking };
        taxi.ask(&mut *self.state.rebalancer)
    }

    fn cruise(&mut self, home: Parking) {
        let goal = self.ask_for_place(home).map(|it| self.streets().node_of(it.location.0));
        match goal.filter(|&goal| goal != self.node()) {
            Some(goal) => self.set_off(goal, IdleTask::Cruise { home, goal }),
            None => self.halt(Activity::Idle),
        }
    }

    fn set_off(&mut self, node: NodeId, idle_task: IdleTask) {
        let anchor = self.state.itinerary.anchor(self.now());
        let charge = self.state.itinerary.charge_at(anchor);
        match &self.config.battery {
            Some(battery) if !self.config.can_drive(charge - battery.low, &[anchor.node, node]) => {
                if charge < battery.range {
                    self.go_and_charge()
                } else {
                    self.halt(Activity::Idle)
                }
            }
            // Most cruising is soon cut short, so only its start is worked out, unless a centre must be told of it.
            _ if matches!(idle_task, IdleTask::Cruise { .. }) && self.config.centre.is_none() => {
                self.state.idle_task = Some(idle_task);
                let start =
                    self.turn(self.config.oracle().route(anchor.node, node).take(FIRST_ARCS));
                self.drive(start, Activity::Idle);
            }
            _ => {
                self.state.idle_task = Some(idle_task);
                self.drive_to(node, Activity::Idle);
            }
        }
    }

    /// Takes the shortest way, which is the one that the battery is sure to last for.
    fn go_and_charge(&mut self) {
        let config = self.config;
        let chargers = &config.battery.as_ref().expect("only taxis with a battery charge").chargers;
        (self.state.idle_task, self.state.parking, self.state.itinerary.in_service) =
            (Some(IdleTask::Charge), None, false);
        self.drive(self.turn(chargers.route(self.location().0)), Activity::ToCharger);
    }
}
