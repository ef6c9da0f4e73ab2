//! What serving a request is worth, in the time of a taxi that later requests would need.
//!
//! While many taxis are idle their time is free, and any request is worth any drive. The fewer are
//! idle, the nearer a reward comes to the time of a usual ride, so that a costlier one is declined. A
//! ride is also charged for the idle time that has lately followed drop-offs where it ends, and
//! credited with some of that where it starts.

use crate::studies::taxi::{Centre, Request};
use crate::units::Seconds;

/// With this share of the fleet idle, time begins to have a price; with that, it has its full price.
const AMPLE: f64 = 0.5;
const SCARCE: f64 = 0.2;

/// At the full price, a request of the usual length is worth this many times its ride.
const USUAL_RIDES: f64 = 1.2;

/// The seconds in which the idle share fades to about a third, and what is known of rides.
const IDLE_FADING_S: f64 = 300.0;
const RIDE_FADING_S: f64 = 1800.0;

/// Each zone starts as if this many rides had ended there with no idle time.
const PRIOR_RIDES: f64 = 5.0;

/// The least price of time, which keeps rewards finite.
const LEAST_PRICE: f64 = 0.01;

pub(super) struct Rewards {
    ride_weight: f64,
    updated: Seconds,
    /// The taxi-seconds that were idle, of all.
    idle: Ratio,
    /// The seconds of a direct ride, over the requests.
    ride: Ratio,
    /// By zone: the idle seconds of the taxis that fell idle there, over the rides to it.
    stranding: Vec<Ratio>,
    /// By agent, the zone in which an idle taxi fell idle.
    idle_in: Vec<Option<usize>>,
}

/// Of two sums that fade.
#[derive(Clone, Copy, Default)]
struct Ratio(f64, f64);

impl Ratio {
    fn fade(&mut self, passed: f64, memory: f64) {
        let kept = memory / (memory + passed);
        *self = Self(self.0 * kept, self.1 * kept);
    }
}

impl Rewards {
    pub(super) fn new(ride_weight: f64) -> Self {
        let (updated, idle, ride, stranding, idle_in) = Default::default();
        Self { ride_weight, updated, idle, ride, stranding, idle_in }
    }

    /// Call it at each tick.
    pub(super) fn watch(&mut self, centre: &Centre<'_>) {
        let zones = centre.config().zones();
        let passed = (centre.now() - std::mem::replace(&mut self.updated, centre.now())).as_f64();
        self.stranding.resize(zones.count(), Ratio::default());
        self.idle.fade(passed, IDLE_FADING_S);
        self.stranding
            .iter_mut()
            .chain([&mut self.ride])
            .for_each(|it| it.fade(passed, RIDE_FADING_S));
        for taxi in centre.taxis() {
            let index = taxi.id().index();
            self.idle_in.resize(self.idle_in.len().max(index + 1), None);
            self.idle.1 += passed;
            if !taxi.stops().is_empty() {
                self.idle_in[index] = None;
                continue;
            }
            let zone = *self.idle_in[index].get_or_insert_with(|| zones.of(taxi.location()));
            self.idle.0 += passed;
            // Where a taxi starts says nothing of rides.
            self.stranding[zone].0 += if self.stranding[zone].1 > 0.0 { passed } else { 0.0 };
        }
    }

    /// Call it once with each request.
    pub(super) fn hear(&mut self, centre: &Centre<'_>, request: &Request) {
        self.ride = Ratio(self.ride.0 + direct(centre, request), self.ride.1 + 1.0);
        self.stranding[centre.config().zones().of(request.dropoff())].1 += 1.0;
    }

    /// In milliseconds.
    pub(super) fn of(&self, centre: &Centre<'_>, request: &Request) -> i64 {
        let (usual, idle) = (self.ride.0 / self.ride.1, self.idle.0 / self.idle.1.max(1e-9));
        let price = ((AMPLE - idle) / (AMPLE - SCARCE)).clamp(LEAST_PRICE, 1.0);
        let worth = USUAL_RIDES * (usual + self.ride_weight * (direct(centre, request) - usual));
        let stranding = |place| {
            let Ratio(seconds, rides) = self.stranding[centre.config().zones().of(place)];
            (seconds / (rides + PRIOR_RIDES)).min(usual)
        };
        let future = 2.0 * stranding(request.dropoff()) - stranding(request.pickup());
        (1000.0 * (worth / price - future).max(1.0)) as i64
    }
}

/// The seconds of a direct ride, with getting in and out.
fn direct(centre: &Centre<'_>, request: &Request) -> f64 {
    let config = centre.config();
    (config.travel_time(request.pickup(), request.dropoff(), centre.now()) + config.boarding() * 2)
        .as_f64()
}
