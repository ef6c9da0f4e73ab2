//! What people tell each other, and how any agent works out what an offer is worth.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::scenario::Terms;
use crate::engine::{AgentId, Message, Protocol};
use crate::network::NodeId;
use crate::routing::{Carpool, Halt, Place, Query, Timing, Traveller};
use crate::units::{LatLon, Seconds};

pub(super) struct Sharing;

impl Protocol for Sharing {
    type Message = Note;
    type Timer = Alarm;
    type Percept = Arrived;
    type Action = Move;
}

/// Somebody's journey.
#[derive(Debug, Clone, Copy, Serialize)]
pub(super) struct Trip {
    pub(super) from: LatLon,
    pub(super) to: LatLon,
    pub(super) departure: Seconds,
    /// How long it takes without a carpool.
    pub(super) alone: Seconds,
}

/// The shared part of a carpool, between two nodes named by their ids in the map, or by the nearest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
pub(super) struct Ride {
    pub(super) pickup: i64,
    pub(super) dropoff: i64,
    pub(super) start: Seconds,
    pub(super) end: Seconds,
    /// Just where and how the driver passes the two.
    #[serde(skip)]
    pub(super) vertices: [NodeId; 2],
}

/// A free seat. The first booking fixes the ride, which later passengers can only join.
#[derive(Debug, Clone, Copy, Serialize)]
pub(super) struct Offer {
    pub(super) trip: Trip,
    pub(super) ride: Option<Ride>,
}

#[derive(Debug, Clone, Copy, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub(super) enum Note {
    Offer(Offer),
    Request(Trip),
    Suggest { driver: AgentId, ride: Ride },
    Book(Ride),
    Confirm(Ride),
    Refuse,
}

impl Message for Note {}

pub(super) enum Alarm {
    Round,
    Leave,
    StopWaiting,
}

/// One is at one's destination.
pub(super) struct Arrived;

pub(super) enum Move {
    /// From home, or from the pick-up with whoever has come.
    GoOn,
    /// A driver expects these passengers; a passenger, this one driver.
    Meet(Ride, Vec<AgentId>),
}

/// A ride that a passenger could take, and the time that it saves both in all.
#[derive(Debug, Clone, Copy)]
pub(super) struct Deal {
    pub(super) driver: AgentId,
    pub(super) ride: Ride,
    pub(super) saving: Seconds,
}

/// The offers that one agent has heard lately, and what it has worked out about them.
pub(super) struct KnownOffers {
    carpool: Arc<Carpool>,
    terms: Terms,
    offers: BTreeMap<AgentId, (Seconds, Offer)>,
    appraised: FxHashMap<(AgentId, AgentId, Option<Ride>), Option<Deal>>,
}

impl KnownOffers {
    pub(super) fn new(carpool: Arc<Carpool>, terms: Terms) -> Self {
        Self { carpool, terms, offers: BTreeMap::new(), appraised: FxHashMap::default() }
    }

    pub(super) fn post(&mut self, driver: AgentId, offer: Offer, now: Seconds) {
        self.offers.insert(driver, (now, offer));
    }

    /// Until the driver offers again.
    pub(super) fn remove(&mut self, driver: AgentId) {
        self.offers.remove(&driver);
    }

    /// The deals that save time, among the offers of the last two rounds.
    pub(super) fn deals(&mut self, passenger: AgentId, trip: &Trip, now: Seconds) -> Vec<Deal> {
        let Self { carpool, terms, offers, appraised } = self;
        offers.retain(|_, (heard, offer)| {
            now - *heard <= terms.round_s * 2 && now < offer.trip.departure
        });
        let deal = |(&driver, (_, offer)): (&AgentId, &(Seconds, Offer))| {
            *appraised.entry((driver, passenger, offer.ride)).or_insert_with(|| {
                let (ride, saving) = match offer.ride {
                    None => arrange(carpool, terms, &offer.trip, trip)?,
                    Some(ride) => (ride, join(carpool, terms, ride, trip)?),
                };
                (saving > Seconds::ZERO).then_some(Deal { driver, ride, saving })
            })
        };
        offers.iter().filter_map(deal).collect()
    }

    pub(super) fn best_deal(
        &mut self,
        passenger: AgentId,
        trip: &Trip,
        now: Seconds,
    ) -> Option<Deal> {
        self.deals(passenger, trip, now).into_iter().max_by_key(|deal| deal.saving)
    }
}

/// The best ride for two, and what it saves.
fn arrange(
    carpool: &Carpool,
    terms: &Terms,
    driver: &Trip,
    passenger: &Trip,
) -> Option<(Ride, Seconds)> {
    let traveller = |trip: &Trip| Traveller {
        from: Place::Near(trip.from),
        to: Place::Near(trip.to),
        timing: Timing::Depart(trip.departure),
    };
    let alone = driver.alone + passenger.alone;
    let plan = carpool.plan(&traveller(driver), &traveller(passenger), &terms.rules(), alone)?;
    let (roads, vertices) = (carpool.driving().map(), [plan.pickup, plan.dropoff]);
    let [pickup, dropoff] = vertices.map(|vertex| roads.osm_id(vertex));
    let ride = Ride { pickup, dropoff, start: plan.start, end: plan.end, vertices };
    (roads.node_of(plan.pickup) != roads.node_of(plan.dropoff))
        .then_some((ride, alone - plan.total))
}

/// What one more passenger saves on a ride that is fixed, if they can be there in time.
fn join(carpool: &Carpool, terms: &Terms, ride: Ride, trip: &Trip) -> Option<Seconds> {
    let arrival = |from, to, time| {
        Some(carpool.route(false, [from, to], &Query::new(Timing::Depart(time))).ok()?.arrival)
    };
    let latest = Some(ride.start.min(trip.departure + terms.max_access_s))
        .filter(|&latest| latest >= trip.departure)?;
    let ([from, to], [pickup, dropoff]) =
        ([trip.from, trip.to].map(Halt::near), ride.vertices.map(Halt::Road));
    arrival(from, pickup, trip.departure).filter(|&time| time <= latest)?;
    Some(trip.departure + trip.alone - arrival(dropoff, to, ride.end)?)
}
