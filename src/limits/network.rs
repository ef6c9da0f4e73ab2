//! Limits on maps, feeds and the questions asked of them.

/// The most that one block of a `.osm.pbf` may unpack to, as the format lays down.
pub(crate) const MAP_BLOCK_BYTES: u64 = 32 << 20;
/// The most nodes in a map file, on streets or not.
pub(crate) const MAP_NODES: usize = 200_000_000;
/// The slowest and the fastest that anything travels on a street, in km/h.
pub(crate) const SPEED_KMH: std::ops::RangeInclusive<f64> = 0.1..=500.0;
/// How many points a generated map may have.
pub(crate) const GENERATED_POINTS: std::ops::RangeInclusive<usize> = 100..=4_000_000;
