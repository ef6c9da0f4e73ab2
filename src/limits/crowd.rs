//! Limits of trajectory problems and of the market of tasks.

/// Tasks in one worker's problem. The searches keep a few square matrices of this side.
pub(crate) const TASKS: usize = 2_000;

/// The utility of one task.
pub(crate) const UTILITY: f64 = 1e9;

/// Labels in one pass of the exact method, about 1 GB with those of the pass before.
pub(crate) const LABELS: usize = 10_000_000;

/// Tasks for brute force, which tries 100 million sequences of that many.
pub(crate) const BRUTE_FORCE_TASKS: usize = 11;

/// A time in seconds, or a coordinate in metres.
pub(crate) const QUANTITY: f64 = 1e9;

/// Workers in a market, and the workers times its hours.
pub(crate) const WORKERS: usize = 10_000;
pub(crate) const WORKER_HOURS: f64 = 1e6;

/// Tasks that a market is expected to post.
pub(crate) const POSTINGS: f64 = 1e6;

/// The reward of one of them, and their kinds.
pub(crate) const REWARD: u32 = 1_000_000;
pub(crate) const CATEGORIES: usize = 1_000;

/// Further tasks that one plan of a market considers.
pub(crate) const SHORTLIST: usize = 200;
