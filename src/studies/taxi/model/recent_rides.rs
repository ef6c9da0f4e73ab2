//! The last few rides that were heard of, which tell whether a battery is too low to be of use.
//!
//! A taxi can be above `battery.charge_below` and yet too low for what it is asked, and would then
//! stand for good. One long ride proves nothing, so it takes most of the recent ones.

use std::collections::VecDeque;

use super::config::FleetConfig;
use super::itinerary::Itinerary;
use super::request::Request;
use crate::units::{Metres, Seconds};

const REMEMBERED: usize = 7;

#[derive(Default)]
pub(crate) struct RecentRides(VecDeque<Request>);

impl RecentRides {
    /// Keeps a request that is newer than the others, if a full battery would last for it.
    pub(crate) fn hear(&mut self, config: &FleetConfig, request: &Request) {
        let Some(battery) = &config.battery else { return };
        let is_new = self.0.back().is_none_or(|last| last.id < request.id);
        if is_new && config.can_drive(battery.range, &[request.origin, request.destination]) {
            self.0.drain(..self.0.len().saturating_sub(REMEMBERED - 1));
            self.0.push_back(*request);
        }
    }

    /// Whether an idle taxi lacks the charge for most of them, and would gain by charging.
    pub(crate) fn call_for_charging(
        &self,
        config: &FleetConfig,
        taxi: &Itinerary,
        now: Seconds,
    ) -> bool {
        let Some(battery) = &config.battery else { return false };
        let (from, oracle) = (taxi.anchor(now), config.oracle());
        let charge = taxi.charge_at(from);
        let is_too_long = |ride: &&Request| {
            if config.can_drive(charge, &[from.node, ride.origin, ride.destination]) {
                return false;
            }
            // Of the way to a far origin it counts what fits in the party's patience.
            let (way, patience) =
                (oracle.time(from.node, ride.origin), ride.deadline - ride.issued);
            let share = if way > patience { patience.as_f64() / way.as_f64() } else { 1.0 };
            let approach = Metres::from_f64(oracle.length(from.node, ride.origin).as_f64() * share);
            !config.can_drive(charge - approach, &[ride.origin, ride.destination])
        };
        taxi.stops.is_empty()
            && taxi.is_available(config, now)
            && charge < battery.range
            && self.0.iter().filter(is_too_long).nth(REMEMBERED / 2).is_some()
    }
}
