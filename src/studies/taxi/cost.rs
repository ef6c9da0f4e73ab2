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
        taxis: &[Spot],
        requests: impl Iterator<Item = &'a Request>,
    ) -> Self {
        if rules.allocator.cost != Cost::Cooperative || taxis.is_empty() {
            return Self::default();
        }
        let mut origins = Vec::new();
        for origin in requests.map(Request::origin) {
            if let Err(place) = origins.binary_search(&origin) {
                origins.insert(place, origin);
            }
        }
        let mut arrivals = Vec::with_capacity(origins.len() * taxis.len());
        for &origin in &origins {
            let start = arrivals.len();
            arrivals.extend(
                taxis.iter().map(|taxi| (rules.arrival(taxi.node, taxi.at, origin), taxi.node)),
            );
            arrivals[start..].sort_unstable();
        }
        Self { origins, taxis: taxis.len(), arrivals }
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
        waits.extend(known.map(|request| clipped(approach(request.origin).0 - request.issued)));
        if waits.len() > FEW_WAITS {
            waits.sort_unstable();
        }
    }
    let as_long_as = |wait: i32| match waits.len() {
        ..=FEW_WAITS => waits.iter().map(|&other| u32::from(other >= wait)).sum::<u32>() as usize,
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
                let cost = cooperative(rules.allocator.alpha, closer, as_urgent);
                ((cost * PARTS + 0.5) as i64, (quote.pickup - now).millis() / 100)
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

/// 1/κ. As equation 10 is printed, a request counts among those as urgent as itself.
fn cooperative(alpha: f64, closer_taxis: usize, as_urgent: usize) -> f64 {
    // The inverses of the two utilities.
    let (space, time) = (f64::from(closer_taxis as u32 + 1), f64::from(as_urgent as u32 + 1));
    space * time / (alpha * time + (1.0 - alpha) * space)
}
