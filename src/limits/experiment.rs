//! Limits on scenario files and sweeps.

/// The parts of a dotted key.
pub(crate) const MAX_NESTING: usize = 16;

/// The combinations of a sweep's values.
pub(crate) const MAX_COMBINATIONS: usize = 100_000;

/// The runs of a sweep: combinations times replications.
pub(crate) const MAX_RUNS: usize = 1_000_000;

/// The keys that one sweep varies.
pub(crate) const MAX_AXES: usize = 16;

/// The threads of a sweep.
pub(crate) const MAX_JOBS: usize = 1_024;

/// The shards of a sweep. Slurm's job arrays stop here by default.
pub(crate) const MAX_SHARDS: usize = 1_000;
