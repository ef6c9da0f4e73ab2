//! What a ride is worth to two people, and quickly, the most that it could be worth.

use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::FxHashMap;

use super::deal::{Offer, Ride, Trip};
use super::scenario::Terms;
use crate::limits::carpool::REACH_BYTES;
use crate::routing::{Carpool, Corridor, Halt, Place, Query, Reach, Timing, Traveller};
use crate::units::Seconds;

/// A pure function of the map and of the trips that it is shown. Agents share one only so that the
/// searches around a trip are made once, and none learns anything through it.
pub(super) struct Appraiser {
    carpool: Arc<Carpool>,
    pub(super) terms: Terms,
    corridors: Searched<Corridor>,
    reaches: Searched<Reach>,
}

/// By a trip's departure and ends.
type Searched<T> = Mutex<FxHashMap<(Seconds, [u64; 4]), Arc<OnceLock<Option<T>>>>>;

/// The place for what is known of a trip, unless `most` trips that have not yet begun have one.
fn slot<T>(
    all: &Searched<T>,
    trip: &Trip,
    now: Seconds,
    most: usize,
) -> Option<Arc<OnceLock<Option<T>>>> {
    let Trip { from, to, departure, .. } = *trip;
    let key = (departure, [from.lat, from.lon, to.lat, to.lon].map(f64::to_bits));
    let mut all = all.lock().expect("nothing panics under the lock");
    if !all.contains_key(&key) {
        all.retain(|key, _| key.0 >= now);
        if all.len() >= most {
            return None;
        }
    }
    Some(all.entry(key).or_default().clone())
}

fn traveller(trip: &Trip) -> Traveller {
    let (from, to) = (Place::Near(trip.from), Place::Near(trip.to));
    Traveller { from, to, timing: Timing::Depart(trip.departure) }
}

impl Appraiser {
    pub(super) fn new(carpool: Arc<Carpool>, terms: Terms) -> Self {
        Self { carpool, terms, corridors: Searched::default(), reaches: Searched::default() }
    }

    /// No less than what [`Self::ride`] saves, and `None` only where that is.
    pub(super) fn most_saved(&self, offer: &Offer, trip: &Trip, now: Seconds) -> Option<Seconds> {
        let Self { carpool, terms, corridors, reaches } = self;
        let alone = trip.alone + offer.ride.map_or(offer.trip.alone, |_| Seconds::ZERO);
        let Some(reach) = slot(reaches, trip, now, REACH_BYTES / carpool.reach_bytes()) else {
            return Some(alone);
        };
        let reach =
            reach.get_or_init(|| carpool.reach(&traveller(trip), trip.alone, &terms.rules()));
        let least = match offer.ride {
            Some(Ride { vertices, start, end, .. }) => {
                carpool.least_arrival(reach.as_ref()?, vertices, [start, end])? - trip.departure
            }
            None => {
                let corridor = slot(corridors, &offer.trip, now, usize::MAX)?;
                let search = || carpool.corridor(&traveller(&offer.trip), &terms.rules());
                reach.as_ref()?.least_total(corridor.get_or_init(search).as_ref()?)?
            }
        };
        Some(alone - least).filter(|&saving| saving > Seconds::ZERO)
    }

    /// The ride that a passenger would take with a driver, and the time that it saves both, if any.
    pub(super) fn ride(&self, offer: &Offer, trip: &Trip) -> Option<(Ride, Seconds)> {
        let found = match offer.ride {
            None => self.arrange(&offer.trip, trip)?,
            Some(ride) => (ride, self.join(ride, trip)?),
        };
        Some(found).filter(|found| found.1 > Seconds::ZERO)
    }

    /// The best ride for two, and what it saves.
    fn arrange(&self, driver: &Trip, passenger: &Trip) -> Option<(Ride, Seconds)> {
        let (alone, rules) = (driver.alone + passenger.alone, self.terms.rules());
        let plan = self.carpool.plan(&traveller(driver), &traveller(passenger), &rules, alone)?;
        let (roads, vertices) = (self.carpool.driving().map(), [plan.pickup, plan.dropoff]);
        let [pickup, dropoff] = vertices.map(|vertex| roads.osm_id(vertex));
        let ride = Ride { pickup, dropoff, start: plan.start, end: plan.end, vertices };
        (roads.node_of(plan.pickup) != roads.node_of(plan.dropoff))
            .then_some((ride, alone - plan.total))
    }

    /// What one more passenger saves on a ride that is fixed, if they can be there in time.
    fn join(&self, ride: Ride, trip: &Trip) -> Option<Seconds> {
        let arrival = |from, to, time| {
            let query = Query::new(Timing::Depart(time));
            Some(self.carpool.route(false, [from, to], &query).ok()?.arrival)
        };
        let latest = Some(ride.start.min(trip.departure + self.terms.max_access_s))
            .filter(|&latest| latest >= trip.departure)?;
        let ([from, to], [pickup, dropoff]) =
            ([trip.from, trip.to].map(Halt::near), ride.vertices.map(Halt::Road));
        arrival(from, pickup, trip.departure).filter(|&time| time <= latest)?;
        Some(trip.departure + trip.alone - arrival(dropoff, to, ride.end)?)
    }
}
