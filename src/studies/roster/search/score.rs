//! The objectives, from running sums over the workers.
//!
//! The sums are whole numbers, so they never drift, and a roster has the same values by whatever
//! moves it was reached.

use super::load::{Leg, Load};
use crate::studies::roster::objective::{Objective, Wasted};
use crate::studies::roster::problem::{PlaceId, Problem, WorkerId};
use crate::units::{Metres, Seconds};

const MILLIS_PER_HOUR: f64 = 3.6e6;

/// The course's coefficients, for milliseconds and millimetres.
pub(super) struct Weights {
    workers: i64,
    /// Each worker's quota, if the hours short of it are the wasted ones.
    quotas: Option<Vec<Seconds>>,
    /// ζ.
    wasted: f64,
    /// γ.
    overtime: f64,
    /// κ.
    distance: f64,
    /// β.
    lost_time: f64,
}

impl Weights {
    pub(super) fn new(problem: &Problem, wasted: Wasted) -> Self {
        let workers = problem.workers.len() as i64;
        let quotas: Vec<Seconds> = problem.workers.iter().map(|worker| worker.quota).collect();
        let leg = |from, to| Leg::between(problem, from, to).distance;
        let places = problem.missions.iter().map(|mission| mission.place);
        let round_trips: Metres =
            places.map(|place| leg(PlaceId::CENTRE, place) + leg(place, PlaceId::CENTRE)).sum();
        let per_mean = |total: i64| 100.0 * workers as f64 / total.max(1) as f64;
        Self {
            workers,
            wasted: per_mean(quotas.iter().map(|quota| quota.millis()).sum()),
            overtime: 100.0 / 10.0 / MILLIS_PER_HOUR,
            distance: per_mean(round_trips.millimetres()),
            lost_time: 100.0 / 45.0 / MILLIS_PER_HOUR,
            quotas: (wasted == Wasted::Quota).then_some(quotas),
        }
    }

    fn wasted(&self, worker: WorkerId, week: &Load) -> Seconds {
        let unworked = |quotas: &Vec<Seconds>| (quotas[worker] - week.work).max(Seconds::ZERO);
        self.quotas.as_ref().map_or(week.idle, unworked)
    }
}

/// The sum of one figure over the workers, and of its square.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
struct Moments {
    sum: i64,
    squares: i128,
}

impl Moments {
    fn replace(&mut self, old: i64, new: i64) {
        self.sum += new - old;
        self.squares += i128::from(new - old) * i128::from(new + old);
    }

    /// The population's standard deviation, times its size.
    fn spread(&self, count: i64) -> f64 {
        let exact = self.squares * i128::from(count) - i128::from(self.sum).pow(2);
        // The processor converts 64 bits by itself, and that nearly always does.
        i64::try_from(exact).map_or_else(|_| wide_to_f64(exact), |narrow| narrow as f64).sqrt()
    }
}

#[cold]
#[inline(never)]
fn wide_to_f64(wide: i128) -> f64 {
    wide as f64
}

/// The sums over all workers.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Totals {
    wasted: Moments,
    overtime: Moments,
    distance: Moments,
    mismatches: i32,
    changes: i32,
    /// The distance of the worker who travels furthest. Its owner keeps it up to date.
    pub(super) longest: Metres,
}

impl Totals {
    /// Those of a roster in which nobody works.
    pub(super) fn at_rest(weights: &Weights) -> Self {
        let mut totals = Self::default();
        weights.quotas.iter().flatten().for_each(|quota| totals.wasted.replace(0, quota.millis()));
        totals
    }

    pub(super) fn replace(&mut self, weights: &Weights, worker: WorkerId, old: &Load, new: &Load) {
        let wasted = |week| weights.wasted(worker, week).millis();
        self.wasted.replace(wasted(old), wasted(new));
        self.overtime.replace(old.overtime.millis(), new.overtime.millis());
        self.distance.replace(old.distance.millimetres(), new.distance.millimetres());
        self.mismatches += new.mismatches - old.mismatches;
        self.changes += new.changes - old.changes;
    }

    #[inline]
    pub(super) fn value(&self, weights: &Weights, objective: Objective) -> f64 {
        let workers = weights.workers;
        match objective {
            Objective::Fairness => {
                let spread = weights.wasted * self.wasted.spread(workers)
                    + weights.overtime * self.overtime.spread(workers)
                    + weights.distance * self.distance.spread(workers);
                spread / (3 * workers) as f64
            }
            Objective::Specialty => self.mismatches.into(),
            Objective::Cost => {
                let time = (self.wasted.sum + self.overtime.sum) as f64;
                let mean = self.distance.sum as f64 / workers as f64;
                let longest = self.longest.millimetres() as f64;
                (weights.lost_time * time + weights.distance * (mean + longest)) / 3.0
            }
            Objective::Km => Metres::from_millimetres(self.distance.sum).km(),
            Objective::Changes => self.changes.into(),
        }
    }
}
