//! `wander`: an idle taxi drives to one random place after another, around where it fell idle.

use crate::studies::taxi::{IdleTaxi, Location, Rebalance, Timing};
use crate::units::Metres;

pub(crate) struct Wander {
    pub(crate) radius: Metres,
}

impl Rebalance for Wander {
    fn place(&mut self, taxi: &mut IdleTaxi<'_>) -> Option<Location> {
        taxi.random_location(taxi.parking().location, self.radius)
    }

    fn timing(&self) -> Timing {
        Timing::AtOnce
    }
}
