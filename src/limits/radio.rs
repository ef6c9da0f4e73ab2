//! Limits on the physical radio.

pub(crate) const MAX_QUEUE_FRAMES: u32 = 100_000;
pub(crate) const MAX_RETRIES: u32 = 100;
/// Of other cars, on a kilometre of street in a second.
pub(crate) const MAX_BACKGROUND_BEACONS: f64 = 2000.0;
/// In `radio line`.
pub(crate) const MAX_LINE_VEHICLES: usize = 100_000;
pub(crate) const MAX_LINE_FRAMES: f64 = 1e8;
