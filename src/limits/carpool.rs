//! Limits on carpools and their market.

/// The most passengers in one car.
pub(crate) const SEATS: usize = 8;
/// The most drivers, and the most passengers, in a market.
pub(crate) const PEOPLE: usize = 20_000;
/// The most times that one person may speak up between appearing and leaving.
pub(crate) const ROUNDS: i64 = 1000;
/// The most instances of each kind in the study of detours.
pub(crate) const INSTANCES: usize = 100_000;
/// The memory for the searches around passengers who are in a market at once. Past it, a run is slower.
pub(crate) const REACH_BYTES: usize = 512 << 20;
