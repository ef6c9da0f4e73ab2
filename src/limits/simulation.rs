//! Limits on the clock and on the taxi study.

use crate::units::Seconds;

pub(crate) const MAX_DURATION: Seconds = Seconds::new(366 * 86_400);
pub(crate) const MAX_TICKS: i64 = 100_000_000;
