//! The offers that one agent has heard lately, and what it has worked out about them.
//!
//! A ride is searched for only once the most that it could save makes it the choice.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::appraiser::Appraiser;
use super::deal::{Offer, Ride, Trip};
use crate::assignment::{Bid, solve};
use crate::engine::AgentId;
use crate::units::Seconds;

/// A ride that a passenger could take, and the time that it saves both in all.
#[derive(Debug, Clone, Copy)]
pub(super) struct Deal {
    pub(super) driver: AgentId,
    /// `None` until it is searched for. The saving is then the most that it could be.
    ride: Option<Ride>,
    pub(super) saving: Seconds,
}

impl Deal {
    pub(super) fn ride(&self) -> Ride {
        self.ride.expect("only deals that were worked out are chosen")
    }
}

/// By the driver and the ride that is offered.
type Appraisals = FxHashMap<(AgentId, Option<Ride>), Option<Deal>>;

pub(super) struct KnownOffers {
    appraiser: Arc<Appraiser>,
    offers: BTreeMap<AgentId, (Seconds, Offer)>,
    /// By passenger, with their departure.
    appraised: FxHashMap<AgentId, (Seconds, Appraisals)>,
}

impl KnownOffers {
    pub(super) fn new(appraiser: Arc<Appraiser>) -> Self {
        Self { appraiser, offers: BTreeMap::new(), appraised: FxHashMap::default() }
    }

    pub(super) fn post(&mut self, driver: AgentId, offer: Offer, now: Seconds) {
        self.offers.insert(driver, (now, offer));
    }

    /// Until the driver offers again.
    pub(super) fn remove(&mut self, driver: AgentId) {
        self.offers.remove(&driver);
    }

    /// The deal that saves most.
    pub(super) fn best_deal(
        &mut self,
        passenger: AgentId,
        trip: &Trip,
        now: Seconds,
    ) -> Option<Deal> {
        let mut deals = self.prospects(passenger, trip, now);
        loop {
            let best = (0..deals.len()).max_by_key(|&index| deals[index].saving)?;
            if deals[best].ride.is_some() {
                return Some(deals[best]);
            }
            self.work_out(passenger, trip, &mut deals, best);
        }
    }

    /// For each request, its deal in a matching with the most pairs, and then the most time saved.
    /// One that is best while the others are still hoped too much of is best in truth.
    pub(super) fn best_matching(
        &mut self,
        requests: &[(AgentId, Trip)],
        now: Seconds,
    ) -> Vec<Option<Deal>> {
        let mut all: Vec<_> =
            requests.iter().map(|(who, trip)| self.prospects(*who, trip, now)).collect();
        let most = all.iter().flatten().map(|deal| deal.saving).max().unwrap_or_default();
        let bid = |deal: &Deal| Bid::new(deal.driver.index(), (most - deal.saving).millis() as u64);
        loop {
            let bids: Vec<Vec<_>> =
                all.iter().map(|deals| deals.iter().map(bid).collect()).collect();
            let (mut chosen, mut is_final) = (Vec::new(), true);
            for (((who, trip), deals), driver) in requests.iter().zip(&mut all).zip(solve(&bids)) {
                let index = deals.iter().position(|deal| Some(deal.driver.index()) == driver);
                chosen.push(index.map(|index| deals[index]));
                if let Some(index) = index.filter(|&index| deals[index].ride.is_none()) {
                    self.work_out(*who, trip, deals, index);
                    is_final = false;
                }
            }
            if is_final {
                return chosen;
            }
        }
    }

    /// The deals that may save time, among the offers of the last two rounds.
    fn prospects(&mut self, passenger: AgentId, trip: &Trip, now: Seconds) -> Vec<Deal> {
        let Self { appraiser, offers, appraised } = self;
        offers.retain(|_, (heard, offer)| {
            now - *heard <= appraiser.terms.round_s * 2 && now < offer.trip.departure
        });
        if !appraised.contains_key(&passenger) {
            appraised.retain(|_, (departure, _)| *departure >= now);
        }
        let (_, known) =
            appraised.entry(passenger).or_insert((trip.departure, Appraisals::default()));
        let deal = |(&driver, (_, offer)): (&AgentId, &(Seconds, Offer))| {
            *known.entry((driver, offer.ride)).or_insert_with(|| {
                Some(Deal { driver, ride: None, saving: appraiser.most_saved(offer, trip, now)? })
            })
        };
        offers.iter().filter_map(deal).collect()
    }

    /// Searches for the ride of one of a passenger's prospects, which goes if it saves nothing.
    fn work_out(&mut self, passenger: AgentId, trip: &Trip, deals: &mut Vec<Deal>, index: usize) {
        let driver = deals[index].driver;
        let (_, offer) = &self.offers[&driver];
        let found = self.appraiser.ride(offer, trip);
        let deal = found.map(|(ride, saving)| Deal { driver, ride: Some(ride), saving });
        let (_, known) =
            self.appraised.entry(passenger).or_insert((trip.departure, Appraisals::default()));
        known.insert((driver, offer.ride), deal);
        deals.splice(index..=index, deal);
    }
}
