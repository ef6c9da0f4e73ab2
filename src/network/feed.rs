//! A GTFS feed, read by the GTFS reference and tolerant of bad rows, which are counted.

mod calendar;
mod source;
mod stops;
mod transfers;
mod trips;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use jiff::civil::Date;
use jiff::tz::TimeZone;
use rustc_hash::FxHashMap;

pub(crate) use self::calendar::Calendar;
use self::source::Source;
use self::transfers::Transfers;
use super::Mode;
use crate::InputError;
use crate::input::{CellError, Column, Row, Skipped, Table, quoted};
use crate::units::{LatLon, Seconds};

/// All that a feed says, for every date.
#[derive(Debug)]
pub(crate) struct Feed {
    pub(crate) file: PathBuf,
    /// `None` if the feed names none.
    pub(crate) zone: Option<TimeZone>,
    pub(crate) calendar: Calendar,
    pub(crate) stops: Vec<Stop>,
    pub(crate) transfers: Transfers,
    pub(crate) lines: Vec<Line>,
    pub(crate) trips: Vec<Trip>,
    pub(crate) rows: RowCounts,
    pub(crate) warnings: Vec<String>,
}

/// A place where vehicles call.
#[derive(Debug, Clone, Default)]
pub(crate) struct Stop {
    pub(crate) id: String,
    pub(crate) name: String,
    pub(crate) place: LatLon,
    /// That of its clocks, where the feed names one for it or for its station.
    pub(crate) zone: Option<TimeZone>,
}

/// A rule for changing from a vehicle at one stop to a vehicle at another, or at the same.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Transfer {
    pub(crate) from: usize,
    pub(crate) to: usize,
    pub(crate) rule: TransferRule,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum TransferRule {
    /// Possible in the time it takes to walk straight there.
    Walk,
    /// Possible in this time, and in no less.
    Takes(Seconds),
    Forbidden,
}

/// What GTFS calls a route.
#[derive(Debug, Clone)]
pub(crate) struct Line {
    pub(crate) id: String,
    pub(crate) name: String,
    pub(crate) mode: Mode,
}

/// One journey of a vehicle, on each day of its service.
#[derive(Debug, Clone, Default)]
pub(crate) struct Trip {
    pub(crate) id: String,
    pub(crate) headsign: String,
    /// Each position from which another `stop_headsign`, or none, is shown.
    pub(crate) signs: Vec<(usize, Option<Arc<str>>)>,
    pub(crate) line: usize,
    pub(crate) service: usize,
    /// None, or at least two whose times never go back.
    pub(crate) calls: Vec<Call>,
    /// If there are any, the trip runs at these starts instead of at its own.
    pub(crate) frequencies: Vec<Frequency>,
    /// Trips of one day with the same block are made by one vehicle. May be empty.
    pub(crate) block: String,
    /// If it is several trips, for those who stay aboard: their numbers in the timetable.
    pub(crate) parts: Vec<usize>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Call {
    pub(crate) stop: usize,
    pub(crate) arrival: Seconds,
    pub(crate) departure: Seconds,
    pub(crate) picks_up: bool,
    pub(crate) drops_off: bool,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Frequency {
    first: Seconds,
    headway: Seconds,
    runs: i64,
}

/// How many rows the feed's files have, bad ones included.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct RowCounts {
    pub(crate) stops: u64,
    pub(crate) routes: u64,
    pub(crate) trips: u64,
    pub(crate) stop_times: u64,
    pub(crate) frequencies: u64,
    pub(crate) blank_departures: u64,
    pub(crate) departures_from_24h: u64,
    pub(crate) skipped: u64,
}

impl Feed {
    /// Reads the feeds of a zip archive or a folder, wherever in it they lie: at least one.
    pub(crate) fn read(path: &Path) -> Result<Vec<Self>, InputError> {
        let sources = Source::all_in(path).map_err(|error| error.in_file(path))?;
        let (mut feeds, failures) = some_of(sources.into_iter().map(|source| Self::of(source?)))?;
        feeds[0].warnings.extend(failures);
        Ok(feeds)
    }

    fn of(source: Source) -> Result<Self, InputError> {
        let path = &source.path().to_owned();
        let mut reader = Reader { source, rows: RowCounts::default(), warnings: Vec::new() };
        let zone = reader.zone()?;
        let known = reader.warnings.len();
        let (mut calendar, services) = reader.calendar()?;
        calendar.skipped = reader.warnings[known..].to_vec();
        let (stops, platforms, stop_ids) = reader.stops()?;
        let (lines, trips, [line_ids, trip_ids]) =
            reader.lines_and_trips(&services, &stops, &stop_ids)?;
        let transfers = reader.transfers(platforms, [&stop_ids, &line_ids, &trip_ids], &trips)?;
        let Reader { rows, warnings, .. } = reader;
        if trips.iter().all(|trip| trip.calls.is_empty())
            && warnings.iter().any(|it| it.contains(trips::ON_DEMAND))
        {
            let cause =
                "the feed has only on-demand service (GTFS-Flex), which flotille does not route on";
            return Err(InputError::new(
                cause,
                "use a feed with timetabled trips; a taxi scenario simulates on-demand service",
            )
            .in_file(path));
        }
        if trips.iter().all(|trip| trip.calls.is_empty()) {
            let remedy =
                warnings.first().map_or("check trips.txt and stop_times.txt".into(), |first| {
                    format!("start with this: {first}")
                });
            return Err(InputError::new("the feed has no usable trip", remedy).in_file(path));
        }
        Ok(Self {
            file: path.into(),
            zone,
            calendar,
            stops,
            transfers,
            lines,
            trips,
            rows,
            warnings,
        })
    }

    /// The usable trips whose service runs on a date, with their numbers.
    pub(crate) fn trips_on(&self, date: Date) -> impl Iterator<Item = (usize, &Trip)> {
        let runs =
            move |trip: &Trip| !trip.calls.is_empty() && self.calendar.runs(trip.service, date);
        self.trips.iter().enumerate().filter(move |(_, trip)| runs(trip))
    }
}

impl Trip {
    /// Where the vehicle says it goes at its `position`-th call.
    pub(crate) fn headsign_at(&self, position: usize) -> &str {
        let sign = self.signs.iter().rfind(|sign| sign.0 <= position);
        sign.and_then(|sign| sign.1.as_deref()).unwrap_or(&self.headsign)
    }

    /// By how much the times of each of a day's runs differ from those of the calls.
    pub(crate) fn shifts(&self) -> impl Iterator<Item = Seconds> {
        let repeated = self.frequencies.iter().flat_map(move |frequency| {
            (0..frequency.runs).map(move |run| self.shift(frequency, run))
        });
        repeated.chain(self.frequencies.is_empty().then_some(Seconds::ZERO))
    }

    /// The greatest of its [`Self::shifts`].
    pub(crate) fn last_shift(&self) -> Seconds {
        let last = |frequency: &Frequency| self.shift(frequency, frequency.runs - 1);
        self.frequencies.iter().map(last).max().unwrap_or_default()
    }

    fn shift(&self, frequency: &Frequency, run: i64) -> Seconds {
        frequency.first + frequency.headway * run - self.calls[0].departure
    }

    /// How many times it runs in a day.
    pub(crate) fn run_count(&self) -> u64 {
        self.frequencies.iter().map(|frequency| frequency.runs as u64).sum::<u64>().max(1)
    }
}

/// What could be made of the feeds of one archive, and a warning for each of the others. An error if none could.
pub(super) fn some_of<T>(
    all: impl Iterator<Item = Result<T, InputError>>,
) -> Result<(Vec<T>, Vec<String>), InputError> {
    let (mut good, mut bad) = (Vec::new(), Vec::new());
    all.for_each(|one| one.map_or_else(|error| bad.push(error), |one| good.push(one)));
    if good.is_empty() {
        return Err(bad.swap_remove(0));
    }
    let warning = |error: &InputError| {
        format!(
            "{}: this feed is left out: {}",
            error.file().unwrap_or(Path::new("")).display(),
            error.cause()
        )
    };
    Ok((good, bad.iter().map(warning).collect()))
}

struct Reader {
    source: Source,
    rows: RowCounts,
    warnings: Vec<String>,
}

impl Reader {
    fn zone(&mut self) -> Result<Option<TimeZone>, InputError> {
        if let Some(table) = self.source.optional("agency.txt", &["agency_timezone"])? {
            let (column, mut rows) = (table.column(&["agency_timezone"]), table.rows());
            while let Some(row) = rows.next_row()? {
                let Some(column) = row.given(column) else { continue };
                return TimeZone::get(row.text(column)).map(Some).map_err(|_| {
                    let cause = format!("{} is not a time zone", quoted(row.text(column)));
                    row.error_in(column, cause, "give an IANA name, such as Europe/Paris")
                });
            }
        }
        let file = self.source.path().display();
        self.warnings.push(format!("{file}: no time zone is named, so clock changes are ignored"));
        Ok(None)
    }

    /// Hands each row to `read`, reports those that it refuses, and counts them all.
    fn each_row(
        &mut self,
        table: &Table,
        mut read: impl FnMut(&Row) -> Result<(), CellError>,
    ) -> Result<u64, InputError> {
        let (mut rows, mut skipped, mut count) = (table.rows(), Skipped::default(), 0);
        while let Some(row) = rows.next_row()? {
            skipped.or_skip(read(&row))?;
            count += 1;
        }
        self.report(table, &skipped);
        Ok(count)
    }

    fn report(&mut self, table: &Table, skipped: &Skipped) {
        self.rows.skipped += skipped.count();
        self.warnings.extend(skipped.warning(table.file()));
    }
}

/// The numbers of the things that a file names, in the order in which it names them.
#[derive(Default)]
struct Ids(FxHashMap<String, usize>);

impl Ids {
    fn add(&mut self, row: &Row, column: Column) -> Result<String, CellError> {
        let id = row.filled(column)?;
        if self.0.contains_key(id) {
            return Err(refusal(row, "with an id that was given before"));
        }
        self.0.insert(id.into(), self.0.len());
        Ok(id.into())
    }

    fn find(&self, row: &Row, column: Column) -> Result<usize, CellError> {
        let found = self.0.get(row.filled(column)?).copied();
        found.ok_or_else(|| row.unreadable(column, "a known id", "define it, or remove the row"))
    }
}

/// Skips a row. The cause completes "12 rows …".
fn refusal(row: &Row, cause: &str) -> CellError {
    let error = row.error(format!("a row {cause}"), "correct or remove it");
    CellError::Unreadable { error, cause: cause.into(), line: row.line() }
}

/// A small number that says what kind of row this is; 0 where it is left out.
fn code(row: &Row, column: Option<Column>) -> Result<u32, CellError> {
    row.given(column).map_or(Ok(0), |column| row.integer(column))
}
