//! Trip records as cities publish them.
//!
//! Times are read off the clock as written: an offset from UTC is ignored, because the hour of day
//! is what matters here, and publishers often tag local times as UTC.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use jiff::civil::Date;

use super::{Demand, Trip};
use crate::InputError;
use crate::engine::Random;
use crate::input::{CellError, Column, Dates, Names, Row, Skipped, Table, fold, parse_time};
use crate::limits::simulation::MAX_REQUESTS;
use crate::studies::taxi::city::City;
use crate::studies::taxi::scenario::{DemandSettings, Scenario};
use crate::units::{LatLon, Seconds};

const SECONDS: Names =
    &["time_s", "issued_s", "request_time_s", "pickup_time_s", "rq_time", "seconds"];
const TIME: Names = &[
    "request_datetime",
    "request_time",
    "pickup_datetime",
    "tpep_pickup_datetime",
    "lpep_pickup_datetime",
    "trip_pickup_datetime",
    "pickup_time",
    "trip_start_timestamp",
    "start_datetime",
    "start_time",
    "started_at",
    "departure_time",
    "datetime",
    "timestamp",
    "time",
];
const DATE: Names = &["request_date", "pickup_date", "start_date", "date"];
const ORIGIN_LAT: Names = &[
    "origin_lat",
    "origin_latitude",
    "pickup_latitude",
    "pickup_lat",
    "pickup_centroid_latitude",
    "start_lat",
    "start_latitude",
    "from_lat",
];
const ORIGIN_LON: Names = &[
    "origin_lon",
    "origin_lng",
    "origin_longitude",
    "pickup_longitude",
    "pickup_lon",
    "pickup_lng",
    "pickup_long",
    "pickup_centroid_longitude",
    "start_lon",
    "start_lng",
    "start_longitude",
    "from_lon",
    "from_lng",
];
const DESTINATION_LAT: Names = &[
    "destination_lat",
    "destination_latitude",
    "dest_lat",
    "dropoff_latitude",
    "dropoff_lat",
    "dropoff_centroid_latitude",
    "end_lat",
    "end_latitude",
    "to_lat",
];
const DESTINATION_LON: Names = &[
    "destination_lon",
    "destination_lng",
    "destination_longitude",
    "dest_lon",
    "dest_lng",
    "dropoff_longitude",
    "dropoff_lon",
    "dropoff_lng",
    "dropoff_long",
    "dropoff_centroid_longitude",
    "end_lon",
    "end_lng",
    "end_longitude",
    "to_lon",
    "to_lng",
];

/// A smaller number in a column of times counts seconds from midnight; a larger one, from 1970.
const UNIX_TIMES_FROM: f64 = 1e8;

/// A day with less than this share of the busiest day's rows is a stray, not the start of the file.
const STRAY_DAY: f64 = 0.01;

struct Record {
    line: usize,
    date: Option<Date>,
    /// From the midnight of its date while it is read, and then from that of the run's.
    time: Seconds,
    places: [LatLon; 2],
}

pub(crate) struct TripRecords {
    file: PathBuf,
    /// In an order that does not depend on the file's.
    records: Vec<Record>,
    unreadable: Skipped,
}

impl TripRecords {
    pub(crate) fn read(file: &Path, settings: &DemandSettings) -> Result<Self, InputError> {
        let own = &settings.columns;
        let own = [
            &own.time_s,
            &own.time,
            &own.origin_lat,
            &own.origin_lon,
            &own.destination_lat,
            &own.destination_lon,
        ]
        .map(|name| name.as_deref().map(|name| [name]));
        let common = [SECONDS, TIME, ORIGIN_LAT, ORIGIN_LON, DESTINATION_LAT, DESTINATION_LON];
        let names: [Names<'_>; 6] =
            std::array::from_fn(|index| own[index].as_ref().map_or(common[index], |name| name));
        let table = Table::open(file, &names)?;
        let column = |index: usize, key: &str| {
            table.require(names[index]).map_err(|error| or_map(&error, key))
        };
        let counts_seconds = own[0].is_some()
            || (own[1].is_none()
                && (table.column(SECONDS).is_some() || table.column(TIME).is_none()));
        let clock = Clock::new(
            &table,
            if counts_seconds {
                column(0, "time_s` or `demand.columns.time")?
            } else {
                column(1, "time")?
            },
            counts_seconds,
            settings,
        );
        let angles = [
            column(2, "origin_lat")?,
            column(3, "origin_lon")?,
            column(4, "destination_lat")?,
            column(5, "destination_lon")?,
        ];
        let read = |row: &Row<'_>| {
            let (date, time) = clock.read(row)?;
            Ok(Record {
                line: row.line(),
                date,
                time,
                places: [row.lat_lon(angles[0], angles[1])?, row.lat_lon(angles[2], angles[3])?],
            })
        };

        let (mut rows, mut records, mut unreadable) =
            (table.rows(), Vec::new(), Skipped::default());
        while let Some(row) = rows.next_row()? {
            records.extend(unreadable.or_skip(read(&row))?);
            if records.len() as f64 > MAX_REQUESTS {
                return Err(row.error(
                    format!("the file has more than the limit of {MAX_REQUESTS} trips"),
                    "split it by day",
                ));
            }
        }
        if records.is_empty() {
            let cause = unreadable
                .warning(Path::new("no trip can be read"))
                .unwrap_or_else(|| "there is no trip below the header".to_owned());
            return Err(table.error(cause, "give each row a time, an origin and a destination"));
        }
        align_days(&mut records, settings)?;
        let order = |record: &Record| {
            (record.time, record.places.map(|place| [place.lat.to_bits(), place.lon.to_bits()]))
        };
        records.sort_by_key(order);
        Ok(Self { file: file.to_owned(), records, unreadable })
    }

    /// The trips of the simulated time, or a sample of them, on the map's nodes.
    pub(crate) fn demand(
        &self,
        scenario: &Scenario,
        seed: u64,
        city: &City,
    ) -> Result<Demand, InputError> {
        let (streets, snap) = (city.streets(), scenario.demand.trip_snap());
        let (mut random, mut skipped, mut trips) =
            (Random::new(seed, "sample", 0), self.unreadable.clone(), Vec::new());
        for &Record { line, time, places, .. } in &self.records {
            let issued = time - scenario.start();
            if !(Seconds::ZERO..scenario.end()).contains(&issued) {
                skipped.add("outside the simulated time", line);
            } else if random.chance(scenario.demand.sample) {
                let ends = match places.map(|place| streets.snap(place, snap)) {
                    [Some(origin), Some(destination)] => Ok([origin, destination]),
                    [None, Some(_)] => Err("origin off the map"),
                    [Some(_), None] => Err("destination off the map"),
                    [None, None] => Err("origin and destination off the map"),
                };
                trips.push(Trip { issued, deadline: issued, places, ends });
            }
        }
        // Ids break ties, and so must not follow the order of the records, which is by latitude.
        let mut random = Random::new(seed, "simultaneous trips", 0);
        trips
            .chunk_by_mut(|one, other| one.issued == other.issued)
            .for_each(|it| random.shuffle(it));
        let swapped = |trip: &Trip| {
            trip.places.iter().all(|place| {
                streets.snap(LatLon { lat: place.lon, lon: place.lat }, snap).is_some()
            })
        };
        if trips.iter().all(|trip| trip.ends.is_err()) && trips.iter().any(swapped) {
            let remedy = "swap the names of the columns, or set them in `demand.columns`";
            return Err(InputError::new(
                "no trip is on the map: latitude and longitude seem to be swapped",
                remedy,
            )
            .in_file(&self.file));
        }
        Ok(Demand { trips, skipped })
    }
}

/// Adds to the remedy for a missing column that the scenario can name it.
fn or_map(error: &InputError, key: &str) -> InputError {
    let mapped = InputError::new(
        error.cause(),
        format!("{}; or give its name in `demand.columns.{key}`", error.remedy()),
    );
    let placed = error.place().into_iter().fold(mapped, InputError::at);
    error.file().into_iter().fold(placed, InputError::in_file)
}

/// Reads when a request is made: as seconds, as a time of day, or as a date and a time.
struct Clock<'a> {
    column: Column,
    counts_seconds: bool,
    /// Whether a small number is a count of seconds, and not a spreadsheet's count of days.
    may_count_seconds: bool,
    moments: Dates<'a>,
    /// A column of its own for the date.
    dates: Option<Dates<'a>>,
}

impl<'a> Clock<'a> {
    fn new(
        table: &'a Table,
        column: Column,
        counts_seconds: bool,
        settings: &DemandSettings,
    ) -> Self {
        let dates = |column| table.dates(column, settings.date_order, "demand.date_order");
        let may_count_seconds = !fold(table.name(column)).contains("date");
        Self {
            column,
            counts_seconds,
            may_count_seconds,
            moments: dates(column),
            dates: table.column(DATE).map(dates),
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<(Option<Date>, Seconds), CellError> {
        let of_day = match parse_time(row.text(self.column)) {
            Some(time) => Some(time),
            None if self.counts_seconds => Some(Seconds::from_f64(row.number(self.column)?)),
            None if !self.may_count_seconds => None,
            None => match row.number(self.column) {
                Ok(number) => (number < UNIX_TIMES_FROM).then(|| Seconds::from_f64(number)),
                Err(CellError::Unreadable { .. }) => None,
                Err(ambiguous) => return Err(ambiguous),
            },
        };
        match (of_day, &self.dates) {
            (Some(time), Some(dates)) if !self.counts_seconds => {
                Ok((Some(dates.read(row)?.date), time))
            }
            (Some(time), _) => Ok((None, time)),
            (None, _) => self.moments.read(row).map(|moment| (Some(moment.date), moment.time)),
        }
    }
}

/// Counts the times of dated records from the midnight before the run.
fn align_days(records: &mut [Record], settings: &DemandSettings) -> Result<(), InputError> {
    let mut rows_by_day = BTreeMap::<Date, f64>::new();
    records
        .iter()
        .filter_map(|record| record.date)
        .for_each(|date| *rows_by_day.entry(date).or_default() += 1.0);
    let busiest = rows_by_day.values().copied().fold(0.0, f64::max);
    let first_day = match &settings.date {
        Some(text) => Some(text.parse().map_err(|_| {
            InputError::new("this is not a date", "write it as `2015-01-15`").at("demand.date")
        })?),
        None => rows_by_day
            .iter()
            .find(|&(_, &rows)| rows >= STRAY_DAY * busiest)
            .map(|(&date, _)| date),
    };
    for record in records {
        if let Some((date, first_day)) = record.date.zip(first_day) {
            record.time += Seconds::new(date.duration_since(first_day).as_secs());
        }
    }
    Ok(())
}
