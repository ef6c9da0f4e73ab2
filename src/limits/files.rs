//! Limits on any file that is read.

/// The largest file, before or after unpacking.
pub(crate) const MAX_FILE_BYTES: u64 = 4 << 30;

/// The most that is taken from a pipe or a device, whose size cannot be known beforehand.
pub(crate) const MAX_STREAM_BYTES: u64 = 256 << 20;

/// The largest TOML file. Parsing a list of numbers takes over a hundred times its size in memory.
pub(crate) const MAX_TOML_BYTES: u64 = 2 << 20;

/// How many times its packed size an archive may unpack to. Maps and timetables stay under 40.
pub(crate) const MAX_UNPACKING_RATIO: u64 = 100;

/// What any archive may unpack to, whatever the ratio.
pub(crate) const ALWAYS_UNPACKED_BYTES: u64 = 64 << 20;

/// The most cells in one row of a table.
pub(crate) const MAX_COLUMNS: usize = 20_000;

/// The most rows in a Parquet file.
pub(crate) const MAX_PARQUET_ROWS: i64 = 50_000_000;
