//! What it costs to give a request to a taxi.
//!
//! The cooperative cost is 1/κ, with κ from equations 9 to 11 of Picard, Balbo and Boissier (2018).

use serde::Serialize;

use super::request::{Request, node_number};
use super::rules::Rules;
use super::scenario::Cost;
use super::vehicle::Itinerary;
use crate::assignment::Bid;
use crate::network::NodeId;
use crate::units::Seconds;

/// The low bits of a cost only break ties.
pub(super) const TIE_BITS: u32 = 20;

/// 1/κ is rounded to this many parts of one.
const PARTS: f64 = 10_000.0;

/// Up to this many waits, going through them all is quicker than sorting them.
const FEW_WAITS: usize = 64;
const FEW_RIVALS: usize = 32;

/// Waits are compared this many at once.
const LANES: usize = 8;

/// A request that a taxi could serve.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Offer {
    /// The request.
    pub request: Request,
    /// When the taxi would pick it up.
    pub pickup: Seconds,
    /// The scenario's cost, scaled to a whole number whose low bits break ties.
    pub cost: u64,
}

impl Offer {
    pub(super) fn bid(&self) -> Bid {
        Bid::new(self.request.id.index(), self.cost)
    }
}

/// Where and when a taxi is free.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub(super) struct Spot {
    #[serde(serialize_with = "node_number")]
    pub(super) node: NodeId,
    #[serde(rename = "at_s")]
    pub(super) at: Seconds,
}

impl Spot {
    pub(super) const BYTES: usize = 8;

    pub(super) fn of(itinerary: &Itinerary, rules: &Rules, now: Seconds) -> Self {
        let free = itinerary.free_spot(rules, now);
        Self { node: free.node, at: free.at }
    }

    /// What to assume of a taxi that has not been heard since: it has not gone on.
    pub(super) fn as_of(self, now: Seconds) -> Self {
        Self { at: self.at.max(now), ..self }
    }
}

/// When the other taxis could be at each origin.
#[derive(Default)]
pub(super) struct Rivals {
    origins: Vec<NodeId>,
    taxis: usize,
    /// For each origin in turn, sorted: each taxi's arrival and the node that it would come from.
    arrivals: Vec<(Seconds, NodeId)>,
}

impl Rivals {
    /// The taxi that asks may be among `taxis`.
    pub(super) fn new<'a>(
        rules: &Rules,
        taxis: impl Iterator<Item = Spot> + Clone,
        requests: impl Iterator<Item = &'a Request>,
    ) -> Self {
        let count = taxis.clone().count();
        if rules.allocator.cost != Cost::Cooperative || count == 0 {
            return Self::default();
        }
        let mut origins = Vec::new();
        for origin in requests.map(Request::origin) {
            if let Err(place) = origins.binary_search(&origin) {
                origins.insert(place, origin);
            }
        }
        let mut arrivals = Vec::with_capacity(origins.len() * count);
        for &origin in &origins {
            let start = arrivals.len();
            arrivals.extend(
                taxis.clone().map(|taxi| (rules.arrival(taxi.node, taxi.at, origin), taxi.node)),
            );
            arrivals[start..].sort_unstable();
        }
        Self { origins, taxis: count, arrivals }
    }

    /// *closerFree* + *closerRiding*: those who are there no later, and not from the very same spot.
    #[inline]
    fn closer(&self, origin: NodeId, arrival: Seconds, from: NodeId) -> usize {
        let Ok(index) = self.origins.binary_search(&origin) else { return 0 };
        let rivals = &self.arrivals[index * self.taxis..][..self.taxis];
        let earlier = rivals.partition_point(|rival| rival.0 < arrival);
        earlier
            + rivals[earlier..]
                .iter()
                .take_while(|rival| rival.0 == arrival)
                .filter(|rival| rival.1 != from)
                .count()
    }
}

/// What a taxi could do for each of the `wanted` requests, in their order, among all that are `known`.
pub(super) fn offers<'a>(
    rules: &Rules,
    itinerary: &Itinerary,
    now: Seconds,
    wanted: impl Iterator<Item = &'a Request>,
    known: impl Iterator<Item = &'a Request>,
    rivals: &Rivals,
) -> Vec<Offer> {
    let Some(quote) = itinerary.quoter(rules, now) else { return Vec::new() };
    let free = itinerary.free_spot(rules, now);
    // Most requests share their origin with others, so the last few are remembered.
    let mut recent = [None; 16];
    let mut approach = |origin: NodeId| {
        let slot = &mut recent[(origin.index() as u32).wrapping_mul(0x9e37_79b9) as usize >> 28];
        match *slot {
            Some((known, arrival, closer)) if known == origin => (arrival, closer),
            _ => {
                let arrival = rules.arrival(free.node, free.at, origin);
                let (_, _, closer) =
                    *slot.insert((origin, arrival, rivals.closer(origin, arrival, free.node)));
                (arrival, closer)
            }
        }
    };
    let mut waits = Vec::new();
    if rules.allocator.cost == Cost::Cooperative {
        waits.reserve(known.size_hint().0 + LANES);
        waits.extend(known.map(|request| clipped(approach(request.origin).0 - request.issued)));
        if waits.len() > FEW_WAITS {
            waits.sort_unstable();
        } else {
            waits.resize(waits.len().next_multiple_of(LANES), i32::MIN);
        }
    }
    let as_long_as = |wait: i32| match waits.len() {
        ..=FEW_WAITS => {
            let add = |counts: [u32; LANES], others: &[i32; LANES]| {
                std::array::from_fn(|lane| counts[lane] + u32::from(others[lane] >= wait))
            };
            waits.as_chunks().0.iter().fold([0; LANES], add).iter().sum::<u32>() as usize
        }
        all => all - waits.partition_point(|&other| other < wait),
    };
    let mut offer = |request: &Request| {
        let quote = quote(request)?;
        let (main, tie) = match rules.allocator.cost {
            Cost::PickupTime => (
                (quote.pickup + quote.delay - now).millis(),
                (request.deadline - now).millis() / 1000,
            ),
            Cost::Cooperative => {
                let (arrival, closer) = approach(request.origin);
                let as_urgent = as_long_as(clipped(arrival - request.issued));
                (rules.cooperative.cost(closer, as_urgent), (quote.pickup - now).millis() / 100)
            }
        };
        // Last of all, a taxi would rather keep its target.
        let tie = (2 * tie + i64::from(itinerary.target_id() != Some(request.id)))
            .min((1 << TIE_BITS) - 1);
        Some(Offer {
            request: *request,
            pickup: quote.pickup,
            cost: ((main << TIE_BITS) + tie) as u64,
        })
    };
    let mut offers = Vec::with_capacity(waits.len());
    for request in wanted {
        if let Some(offer) = offer(request) {
            offers.push(offer);
        }
    }
    offers
}

/// Milliseconds, up to some weeks.
fn clipped(wait: Seconds) -> i32 {
    wait.millis().min(i32::MAX.into()) as i32
}

/// Keeps the `count` cheapest, the cheapest first. Among that many taxis, no optimum needs more.
pub(super) fn cheapest(mut offers: Vec<Offer>, count: usize) -> Vec<Offer> {
    let order = |offer: &Offer| (offer.cost, offer.request.id);
    if count == 1 {
        return Vec::from_iter(offers.into_iter().min_by_key(order));
    } else if count < offers.len() {
        offers.select_nth_unstable_by_key(count, order);
        offers.truncate(count);
    }
    offers.sort_unstable_by_key(order);
    offers
}

/// 1/κ in whole parts, with a table for small counts.
pub(super) struct Cooperative {
    alpha: f64,
    table: Vec<[u32; FEW_WAITS]>,
}

impl Cooperative {
    pub(super) fn new(alpha: f64) -> Self {
        let row = |closer| {
            std::array::from_fn(|as_urgent| Self::work_out(alpha, closer, as_urgent) as u32)
        };
        Self { alpha, table: (0..FEW_RIVALS).map(row).collect() }
    }

    #[inline]
    fn cost(&self, closer_taxis: usize, as_urgent: usize) -> i64 {
        match self.table.get(closer_taxis).and_then(|row| row.get(as_urgent)) {
            Some(&cost) => cost.into(),
            None => Self::work_out(self.alpha, closer_taxis, as_urgent),
        }
    }

    /// As equation 10 is printed, a request counts among those as urgent as itself.
    fn work_out(alpha: f64, closer_taxis: usize, as_urgent: usize) -> i64 {
        // The inverses of the two utilities.
        let (space, time) = ((closer_taxis + 1) as f64, (as_urgent + 1) as f64);
        (space * time / (alpha * time + (1.0 - alpha) * space) * PARTS + 0.5) as i64
    }
}
