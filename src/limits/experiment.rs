//! Limits on scenario files and sweeps.

/// The bytes of a scenario file.
pub(crate) const MAX_SCENARIO_BYTES: u64 = 4 << 20;

/// The parts of a dotted key.
pub(crate) const MAX_NESTING: usize = 16;
