//! What a trip and a tour take, in whole numbers.

use std::ops::{Add, Sub};

use crate::studies::roster::problem::{PlaceId, Problem};
use crate::units::{Metres, Seconds};

/// A trip.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Leg {
    pub(crate) distance: Metres,
    pub(crate) time: Seconds,
}

impl Leg {
    pub(crate) fn between(problem: &Problem, from: PlaceId, to: PlaceId) -> Self {
        let metres = problem.distances.metres(from, to);
        // A trip of exactly ten minutes must not gain a millisecond from the division.
        let millis = (metres * 3600.0 / problem.rules.speed_kmh - 1e-8).ceil();
        Self { distance: Metres::from_f64(metres), time: Seconds::from_millis(millis as i64) }
    }
}

/// What a tour or a week asks of a worker.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Load {
    pub(crate) distance: Metres,
    pub(crate) work: Seconds,
    pub(crate) idle: Seconds,
    pub(crate) overtime: Seconds,
    pub(crate) mismatches: i32,
    pub(crate) changes: i32,
}

macro_rules! field_by_field {
    ($operator:ident, $method:ident) => {
        impl $operator for Load {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                Self {
                    distance: self.distance.$method(other.distance),
                    work: self.work.$method(other.work),
                    idle: self.idle.$method(other.idle),
                    overtime: self.overtime.$method(other.overtime),
                    mismatches: self.mismatches.$method(other.mismatches),
                    changes: self.changes.$method(other.changes),
                }
            }
        }
    };
}
field_by_field!(Add, add);
field_by_field!(Sub, sub);
