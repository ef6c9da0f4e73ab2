//! Limits on maps, feeds and the questions asked of them.

/// The most that one block of a `.osm.pbf` may unpack to, as the format lays down.
pub(crate) const MAP_BLOCK_BYTES: u64 = 32 << 20;
/// By how much the blocks that one thread reads may exceed the usual limit on unpacking.
pub(crate) const MAP_SPARE_BYTES: u64 = 1 << 20;
/// The most nodes in a map file, on streets or not.
pub(crate) const MAP_NODES: usize = 200_000_000;
/// The slowest and the fastest that anything travels on a street, in km/h.
pub(crate) const SPEED_KMH: std::ops::RangeInclusive<f64> = 0.1..=500.0;
/// The longest edge of a network, in metres.
pub(crate) const EDGE_METRES: f64 = 1e6;
/// The widest that a network without a projection may be, in metres.
pub(crate) const PLANE_METRES: f64 = 2e6;
/// The most periods in a table of traffic, and the most times that it may come to for all lanes.
pub(crate) const TRAFFIC_PERIODS: usize = 288;
pub(crate) const TRAFFIC_CELLS: usize = 100_000_000;
/// How many points a generated map may have.
pub(crate) const GENERATED_POINTS: std::ops::RangeInclusive<usize> = 100..=4_000_000;

/// The latest time in a feed, in hours after the start of its service day.
pub(crate) const FEED_HOURS: i64 = 240;
/// The most calls of vehicles at stops on the days around a date, with frequencies spelled out.
pub(crate) const TIMETABLE_CALLS: u64 = 100_000_000;
/// The most pairs of stops with a rule for changing, with stations spelled out.
pub(crate) const TRANSFERS: usize = 10_000_000;
/// The most feeds in one archive or folder.
pub(crate) const FEEDS_IN_AN_ARCHIVE: usize = 100;
/// How many files and folders are looked at to find a feed in a folder.
pub(crate) const FEED_FOLDER_ENTRIES: usize = 10_000;

/// The most characters in a mode expression.
pub(crate) const EXPRESSION_LENGTH: usize = 400;
/// The most states in the automaton of a mode expression; each is one more copy of the network.
pub(crate) const EXPRESSION_STATES: usize = 32;
/// The most routes that one question may ask for.
pub(crate) const ROUTES: usize = 10_000;
/// The most candidates that may be examined to find them.
pub(crate) const CANDIDATES: usize = 100_000;
/// The most bands in an isochrone.
pub(crate) const ISOCHRONE_BANDS: usize = 24;
/// The most pairs of places in a matrix.
pub(crate) const MATRIX_PAIRS: usize = 25_000_000;
