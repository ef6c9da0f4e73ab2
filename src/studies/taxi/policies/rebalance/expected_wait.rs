//! `rebalance`: an idle taxi waits in the zone where it expects a passenger soonest, given the zone's
//! rate so far and the taxis ahead of it there. It goes only by what was heard.

use rustc_hash::FxHashMap;

use crate::engine::AgentId;
use crate::studies::taxi::{FleetConfig, IdleTaxi, Location, Parking, Rebalance, Request};
use crate::units::Seconds;

/// A second of driving empty weighs as much as this many of standing.
const DRIVING_WEIGHT: f64 = 2.0;

/// Every zone starts as if it had had one request in this time, so that none is written off unseen.
const PRIOR: Seconds = Seconds::new(600);

/// How long a taxi is believed to wait in a zone after it was last heard of.
const MEMORY: Seconds = Seconds::new(300);

#[derive(Default)]
pub(crate) struct ExpectedWait {
    /// By zone.
    requests: FxHashMap<usize, u32>,
    /// By zone: who waits there, since when, and when that was last heard.
    queues: FxHashMap<usize, Vec<(AgentId, Seconds, Seconds)>>,
    zone_of: FxHashMap<AgentId, usize>,
}

impl Rebalance for ExpectedWait {
    fn hear_request(&mut self, request: &Request, config: &FleetConfig) {
        *self.requests.entry(config.zones().of(request.pickup())).or_default() += 1;
    }

    /// A source's own count is better than the requests that happened to be overheard.
    fn hear_count(&mut self, source: Location, requests: u32, config: &FleetConfig) {
        self.requests.insert(config.zones().of(source), requests);
    }

    fn hear_taxi(
        &mut self,
        taxi: AgentId,
        parking: Option<Parking>,
        now: Seconds,
        config: &FleetConfig,
    ) {
        if let Some(zone) = self.zone_of.remove(&taxi) {
            self.queues.entry(zone).or_default().retain(|waiting| waiting.0 != taxi);
        }
        if let Some(Parking { location, since_s, .. }) = parking {
            let zone = config.zones().of(location);
            self.zone_of.insert(taxi, zone);
            self.queues.entry(zone).or_default().push((taxi, since_s, now.max(since_s)));
        }
    }

    fn place(&mut self, taxi: &mut IdleTaxi<'_>) -> Option<Location> {
        let (zones, id, now) = (taxi.config().zones(), taxi.id(), taxi.now());
        let here = zones.of(taxi.location());
        let option = |&zone: &usize| {
            // At a source a taxi must stand at the very place; in a district, anywhere.
            let may_stay = zone == here && !zones.are_sources();
            let place = if may_stay { taxi.location() } else { zones.centre(zone) };
            let since = taxi.parking_at(place).since_s;
            let is_ahead = |&&(other, from, heard): &&(AgentId, Seconds, Seconds)| {
                other != id && (from, other) < (since, id) && heard + MEMORY >= now
            };
            let ahead =
                self.queues.get(&zone).map_or(0, |queue| queue.iter().filter(is_ahead).count());
            let gap =
                (now + PRIOR).as_f64() / f64::from(self.requests.get(&zone).unwrap_or(&0) + 1);
            (DRIVING_WEIGHT * (since.max(now) - now).as_f64() + (ahead + 1) as f64 * gap, place)
        };
        let best =
            zones.near(here).iter().map(option).min_by(|one, other| one.0.total_cmp(&other.0));
        best.map(|best| best.1)
    }
}
