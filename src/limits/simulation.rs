//! Limits on the clock and on the taxi study.

use crate::units::Seconds;

pub(crate) const MAX_DURATION: Seconds = Seconds::new(366 * 86_400);
pub(crate) const MAX_TICKS: i64 = 100_000_000;
pub(crate) const MAX_TAXIS: u32 = 1_000_000;
/// In a fleet with radios, and of those at one source at the start. What they hear grows with the square.
pub(crate) const MAX_RADIO_TAXIS: u32 = 20_000;
pub(crate) const MAX_RADIO_TAXIS_AT_A_SOURCE: usize = 500;
pub(crate) const MAX_FLEETS: usize = 100;
pub(crate) const MAX_SEATS: u32 = 16;
/// In people.
pub(crate) const MAX_CAPACITY: u32 = 200;
pub(crate) const MAX_EFFORT: u32 = 100;
/// The number expected in a run.
pub(crate) const MAX_REQUESTS: f64 = 20_000_000.0;
/// Also the limit on chargers.
pub(crate) const MAX_SOURCES: usize = 1_000;
pub(crate) const MAX_STANDS: usize = 10_000;
pub(crate) const MAX_SOLVER_ROUNDS: u32 = 10_000;
pub(crate) const MAX_DPOP_ROWS: u32 = 1_000_000;
/// The number expected in a run.
pub(crate) const MAX_INCIDENTS: f64 = 1_000_000.0;
pub(crate) const MAX_ZONES: usize = 100_000;
/// The largest file of zones, in bytes.
pub(crate) const MAX_ZONE_BYTES: usize = 256 << 20;
