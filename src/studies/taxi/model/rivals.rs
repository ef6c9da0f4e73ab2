//! When the other taxis could be at each origin, which the cooperative cost counts.

use serde::Serialize;

use super::config::FleetConfig;
use super::itinerary::Itinerary;
use super::location::node_number;
use super::request::Request;
use crate::network::NodeId;
use crate::studies::taxi::scenario::Cost;
use crate::units::Seconds;

/// Up to this many, going through them all is quicker than sorting them. Tests must see both cases.
const FEW_RIVALS: usize = if cfg!(test) { 2 } else { 32 };

/// Where and when a taxi is free.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub(crate) struct FreeSpot {
    #[serde(serialize_with = "node_number")]
    pub(crate) node: NodeId,
    #[serde(rename = "at_s")]
    pub(crate) at: Seconds,
}

impl FreeSpot {
    pub(crate) const BYTES: usize = 8;

    pub(crate) fn of(itinerary: &Itinerary, config: &FleetConfig, now: Seconds) -> Self {
        let free = itinerary.free_spot(config, now);
        Self { node: free.node, at: free.at }
    }

    /// What to assume of a taxi that has not been heard since: it has not gone on.
    pub(crate) fn as_of(self, now: Seconds) -> Self {
        Self { at: self.at.max(now), ..self }
    }
}

/// When the other taxis could be at each origin.
#[derive(Default)]
pub(crate) struct RivalArrivals {
    origins: Vec<NodeId>,
    taxis: usize,
    /// For each origin in turn, and sorted if there are many: each taxi's arrival and the node that it would come from.
    arrivals: Vec<(Seconds, NodeId)>,
}

impl RivalArrivals {
    /// The taxi that asks may be among `taxis`.
    pub(crate) fn new<'a>(
        config: &FleetConfig,
        taxis: impl Iterator<Item = FreeSpot> + Clone,
        requests: impl Iterator<Item = &'a Request>,
    ) -> Self {
        let count = taxis.clone().count();
        if config.allocator.cost.value != Cost::Cooperative || count == 0 {
            return Self::default();
        }
        let mut origins = Vec::new();
        for origin in requests.map(Request::origin) {
            if let Err(place) = find(&origins, origin) {
                origins.insert(place, origin);
            }
        }
        let mut arrivals = Vec::with_capacity(origins.len() * count);
        for &origin in &origins {
            let start = arrivals.len();
            arrivals.extend(
                taxis.clone().map(|taxi| (config.arrival(taxi.node, taxi.at, origin), taxi.node)),
            );
            if count > FEW_RIVALS {
                arrivals[start..].sort_unstable();
            }
        }
        Self { origins, taxis: count, arrivals }
    }

    /// It counts *closerFree* + *closerRiding*: those who are there no later, and not from the very same spot.
    #[inline(never)]
    fn approach(&self, config: &FleetConfig, from: FreeSpot, origin: NodeId) -> Approach {
        let arrival = config.arrival(from.node, from.at, origin);
        let mut rivals = find(&self.origins, origin)
            .map_or(&[][..], |index| &self.arrivals[index * self.taxis..][..self.taxis]);
        let mut earlier = 0;
        if rivals.len() > FEW_RIVALS {
            earlier = rivals.partition_point(|rival| rival.0 < arrival);
            rivals = &rivals[earlier..rivals.partition_point(|rival| rival.0 <= arrival)];
        }
        let is_closer = |&&(at, node): &&(Seconds, NodeId)| {
            (at < arrival) | ((at == arrival) & (node != from.node))
        };
        Approach {
            origin,
            closer: (earlier + rivals.iter().filter(is_closer).count()) as u32,
            arrival,
            offers: 0,
        }
    }
}

/// A binary search, unless there are only a few origins.
#[inline]
fn find(origins: &[NodeId], origin: NodeId) -> Result<usize, usize> {
    let found =
        if origins.len() <= 4 { origins.iter().position(|&known| known == origin) } else { None };
    found.map_or_else(|| origins.binary_search(&origin), Ok)
}

/// One taxi's way to one origin.
#[derive(Clone, Copy)]
pub(crate) struct Approach {
    origin: NodeId,
    /// The rivals who would be there no later.
    pub(crate) closer: u32,
    pub(crate) arrival: Seconds,
    /// The offers so far that start there.
    pub(crate) offers: usize,
}

/// The last few approaches. Most requests share their origin with others.
pub(crate) struct Approaches<'a> {
    config: &'a FleetConfig,
    rivals: &'a RivalArrivals,
    from: FreeSpot,
    recent: [Option<Approach>; 16],
}

impl<'a> Approaches<'a> {
    pub(crate) fn new(config: &'a FleetConfig, rivals: &'a RivalArrivals, from: FreeSpot) -> Self {
        Self { config, rivals, from, recent: [None; 16] }
    }

    #[inline(always)]
    pub(crate) fn to(&mut self, origin: NodeId) -> &mut Approach {
        let slot =
            &mut self.recent[(origin.index() as u32).wrapping_mul(0x9e37_79b9) as usize >> 28];
        slot.take_if(|approach| approach.origin != origin);
        slot.get_or_insert_with(|| self.rivals.approach(self.config, self.from, origin))
    }
}
