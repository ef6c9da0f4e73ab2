//! What it costs to give a request to a taxi.

mod cooperative;

use serde::Serialize;

use self::cooperative::{Approaches, Waits};
pub(super) use self::cooperative::{Cooperative, Rivals};
use super::request::{Request, node_number};
use super::rules::Rules;
use super::scenario::Cost;
use super::vehicle::Itinerary;
use crate::assignment::Bid;
use crate::network::NodeId;
use crate::units::Seconds;

/// The low bits of a cost only break ties.
pub(super) const TIE_BITS: u32 = 20;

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

/// What a taxi could do for each of the `wanted` requests, which come oldest first, among all that
/// are `known`. Offers that cannot be among the `most` cheapest may be left out.
pub(super) fn offers<'a>(
    rules: &Rules,
    itinerary: &Itinerary,
    now: Seconds,
    (wanted, most): (impl Iterator<Item = &'a Request>, usize),
    known: impl ExactSizeIterator<Item = &'a Request>,
    rivals: &Rivals,
) -> Vec<Offer> {
    if !itinerary.is_available(rules, now) {
        return Vec::new();
    }
    let (departure, target) = (itinerary.departure(rules, now), itinerary.target_id());
    let mut approaches = Approaches::new(rules, rivals, Spot::of(itinerary, rules, now));
    let mut offers = Vec::with_capacity(known.len());
    let waits = (rules.allocator.cost.value == Cost::Cooperative).then(|| {
        Waits::new(known.map(|request| approaches.to(request.origin).arrival - request.issued))
    });
    for request in wanted {
        let (approach, is_target) = (approaches.to(request.origin), target == Some(request.id));
        let quote = match &departure {
            // At one origin, the cooperative cost is lower for the older request.
            Some(_) if waits.is_some() && approach.offers >= most && !is_target => None,
            Some(departure) => departure.quote_arriving(rules, request, approach.arrival),
            None => itinerary.quote(rules, request, now),
        };
        let Some(quote) = quote else { continue };
        approach.offers += 1;
        let (main, tie) = match &waits {
            None => (
                (quote.pickup + quote.delay - now).millis(),
                (request.deadline - now).millis() / 1000,
            ),
            Some(waits) => {
                let as_urgent = waits.as_long_as(approach.arrival - request.issued);
                (
                    rules.cooperative.cost(approach.closer as usize, as_urgent),
                    (quote.pickup - now).millis() / 100,
                )
            }
        };
        // Last of all, a taxi would rather keep its target.
        let tie = (2 * tie + i64::from(!is_target)).min((1 << TIE_BITS) - 1);
        offers.push(Offer {
            request: *request,
            pickup: quote.pickup,
            cost: ((main << TIE_BITS) + tie) as u64,
        });
    }
    offers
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
