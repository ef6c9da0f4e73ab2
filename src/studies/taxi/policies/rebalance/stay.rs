//! `stay`: an idle taxi stands where it is.

use crate::studies::taxi::{IdleTaxi, Location, Rebalance, Timing};

pub(crate) struct Stay;

impl Rebalance for Stay {
    fn place(&mut self, _: &mut IdleTaxi<'_>) -> Option<Location> {
        None
    }

    fn timing(&self) -> Timing {
        Timing::Never
    }
}
