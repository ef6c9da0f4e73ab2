//! `central`: at each tick the exact matching of taxis and requests, the most first and then the cheapest.

use std::collections::BTreeMap;

use crate::assignment;
use crate::studies::taxi::{Centre, Dispatch, IncrementalMatcher, Offer, Plan};

/// Solves it anew, which suits any cost. The cooperative one changes all over at each tick.
pub(crate) struct FullMatching;

impl Dispatch for FullMatching {
    fn dispatch(&mut self, centre: &mut Centre<'_>) -> Vec<Plan> {
        let offers = centre.offers();
        let bids: Vec<Vec<_>> =
            offers.iter().map(|(_, own)| own.iter().map(Offer::bid).collect()).collect();
        let matched =
            offers.iter().zip(assignment::solve(&bids)).filter_map(|((taxi, own), task)| {
                Some((
                    *taxi,
                    &own.iter().find(|offer| Some(offer.request.id().index()) == task)?.request,
                ))
            });
        let matched: BTreeMap<_, _> = matched.collect();
        centre.taxis().filter_map(|taxi| taxi.plan_for(matched.get(&taxi.id()).copied())).collect()
    }
}

/// Mends it where something has changed, for the cost `pickup-time`.
#[derive(Default)]
pub(crate) struct IncrementalMatching(IncrementalMatcher);

impl Dispatch for IncrementalMatching {
    fn dispatch(&mut self, centre: &mut Centre<'_>) -> Vec<Plan> {
        let changes = self.0.update(centre);
        changes
            .iter()
            .filter_map(|(taxi, request)| centre.taxi(*taxi)?.plan_for(request.as_ref()))
            .collect()
    }
}
