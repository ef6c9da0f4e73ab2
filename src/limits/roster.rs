//! Limits on rosters.

/// The most missions in a week.
pub(crate) const MAX_MISSIONS: usize = 5_000;

/// The most workers.
pub(crate) const MAX_WORKERS: usize = 1_000;

/// The longest trip, in metres.
pub(crate) const MAX_DISTANCE_M: f64 = 5e6;

/// The most restarts of a search.
pub(crate) const MAX_RESTARTS: usize = 1_000;

/// The most times its usual work that a search may be given.
pub(crate) const MAX_EFFORT: f64 = 1_000.0;
