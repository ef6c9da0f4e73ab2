//! Where an idle taxi should wait, judged only by the requests and the taxis that were heard of.
//!
//! The map is cut into zones: the sources, or else districts. A taxi picks the zone where it expects
//! a passenger soonest, given the zone's rate so far and the taxis ahead of it there. A taxi with a
//! radio keeps this account for itself; a centre keeps one for its fleet.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::city::{Catchment, City};
use super::protocol::SourceTally;
use super::rules::Rules;
use crate::engine::AgentId;
use crate::network::NodeId;
use crate::units::Seconds;

/// A second of driving empty weighs as much as this many of standing.
const DRIVING_WEIGHT: f64 = 2.0;

/// Every zone starts as if it had had one request in this time, so that none is written off unseen.
const PRIOR: Seconds = Seconds::new(600);

/// How long a taxi is believed to wait in a zone after it was last heard of.
const MEMORY: Seconds = Seconds::new(300);

/// How many zones, the nearest ones, a taxi chooses from.
const CHOICES: usize = 25;

pub(super) struct Zones {
    catchment: Catchment,
    /// At a source a taxi must stand at the very node; in a district, anywhere.
    are_sources: bool,
    /// For each zone, those to choose from.
    near: Vec<Vec<usize>>,
}

impl Zones {
    pub(super) fn new(city: &City, sources: &[NodeId]) -> Self {
        let places = if sources.is_empty() { city.districts() } else { sources }.to_vec();
        let point = |zone: usize| city.streets().point(places[zone]);
        let near = |zone| {
            let mut others: Vec<_> = (0..places.len()).collect();
            others.sort_by_cached_key(|&other| point(zone).distance_to(point(other)));
            others[..CHOICES.min(others.len())].to_vec()
        };
        let near = (0..places.len()).map(near).collect();
        Self {
            catchment: Catchment::new(city.streets(), places),
            are_sources: !sources.is_empty(),
            near,
        }
    }
}

/// Where a taxi waits or is heading to wait, and from when.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub(super) struct Parking {
    zone: usize,
    since_s: Seconds,
}

#[derive(Default)]
pub(super) struct Spread {
    /// By zone.
    requests: FxHashMap<usize, u32>,
    /// By zone: who waits there, since when, and when that was last heard.
    queues: FxHashMap<usize, Vec<(AgentId, Seconds, Seconds)>>,
    zone_of: FxHashMap<AgentId, usize>,
}

impl Spread {
    pub(super) fn hear_request(&mut self, rules: &Rules, origin: NodeId) {
        if let Some(zones) = &rules.zones {
            *self.requests.entry(zones.catchment.of(origin)).or_default() += 1;
        }
    }

    /// A source's own count is better than the requests that happened to be overheard.
    pub(super) fn hear_tally(&mut self, rules: &Rules, tally: SourceTally) {
        if let Some(zones) = &rules.zones {
            self.requests.insert(zones.catchment.of(tally.node), tally.requests);
        }
    }

    pub(super) fn hear_taxi(&mut self, taxi: AgentId, parking: Option<Parking>, now: Seconds) {
        if let Some(zone) = self.zone_of.remove(&taxi) {
            self.queues.entry(zone).or_default().retain(|waiting| waiting.0 != taxi);
        }
        if let Some(Parking { zone, since_s }) = parking {
            self.zone_of.insert(taxi, zone);
            self.queues.entry(zone).or_default().push((taxi, since_s, now.max(since_s)));
        }
    }

    /// Where a taxi that has stood at `node` since `since` should wait.
    pub(super) fn advise(
        &self,
        rules: &Rules,
        taxi: AgentId,
        node: NodeId,
        since: Seconds,
        now: Seconds,
    ) -> Option<(NodeId, Parking)> {
        let zones = rules.zones.as_ref()?;
        let here = zones.catchment.of(node);
        let option = |&zone: &usize| {
            let place = if zone == here && !zones.are_sources {
                node
            } else {
                zones.catchment.places[zone]
            };
            let arrival = rules.arrival(node, now, place);
            let since_s = if place == node { since } else { arrival };
            let is_ahead = |&&(other, from, heard): &&(AgentId, Seconds, Seconds)| {
                other != taxi && (from, other) < (since_s, taxi) && heard + MEMORY >= now
            };
            let ahead =
                self.queues.get(&zone).map_or(0, |queue| queue.iter().filter(is_ahead).count());
            let gap =
                (now + PRIOR).as_f64() / f64::from(self.requests.get(&zone).unwrap_or(&0) + 1);
            (
                DRIVING_WEIGHT * (arrival - now).as_f64() + (ahead + 1) as f64 * gap,
                (place, Parking { zone, since_s }),
            )
        };
        zones.near[here]
            .iter()
            .map(option)
            .min_by(|one, other| one.0.total_cmp(&other.0))
            .map(|best| best.1)
    }
}
