//! When the trips of a file are made.
//!
//! Times are read off the clock as written. An offset from UTC that all rows share is ignored, because
//! the hour of day is what matters here, and publishers often tag local times as UTC.

use std::collections::{BTreeMap, BTreeSet};

use jiff::civil::Date;

use super::columns::{names, require};
use crate::InputError;
use crate::input::{
    CellError, Column, DateOrder, Dates, Names, Row, Table, fold, parse_moment, parse_time,
};
use crate::studies::taxi::scenario::DemandSettings;
use crate::units::Seconds;

const SECONDS: Names =
    &["time_s", "issued_s", "request_time_s", "pickup_time_s", "rq_time", "seconds"];
#[rustfmt::skip]
const TIME: Names = &[
    "request_datetime", "request_time", "pickup_datetime", "tpep_pickup_datetime", "lpep_pickup_datetime",
    "trip_pickup_datetime", "pickup_time", "trip_start_timestamp", "start_datetime", "start_time", "started_at",
    "departure_time", "datetime", "timestamp", "time",
];
const DATE: Names =
    &["request_date", "pickup_date", "start_date", "trip_date", "service_date", "date"];

const DAY: Seconds = Seconds::new(86_400);
/// A smaller number in a column of times counts seconds from midnight; a larger one, from 1970.
const UNIX_TIMES_FROM: f64 = 1e8;
/// A day with less than this share of the busiest day's rows is a stray, not the start of the file.
const STRAY_DAY: f64 = 0.01;
/// Fewer round times than this may be chance, or a user's own.
const ROUND_ROWS: usize = 10;

/// The time of one row.
#[derive(Clone, Copy)]
pub(super) struct Stamp {
    pub(super) line: u32,
    date: Option<Date>,
    /// Minutes ahead of UTC.
    offset: Option<i16>,
    /// From the midnight of its date; after [`Clock::align`], from that of the run's.
    pub(super) time: Seconds,
}

impl Stamp {
    /// How long after another time of its row it is. A much smaller time of day is on the next day.
    pub(super) fn since(self, other: Self) -> Seconds {
        let days =
            self.date.zip(other.date).map_or(0, |(own, other)| own.duration_since(other).as_secs());
        let ahead =
            self.offset.zip(other.offset).map_or(0, |(own, other)| 60 * i64::from(own - other));
        let gap = self.time - other.time + Seconds::new(days - ahead);
        if days == 0 && gap + DAY / 2 < Seconds::ZERO { gap + DAY } else { gap }
    }
}

/// Reads when a request is made: as seconds, as a time of day, or as a date and a time.
pub(super) struct Clock<'a> {
    table: &'a Table,
    settings: &'a DemandSettings,
    pub(super) column: Column,
    counts_seconds: bool,
    /// Whether a small number is a count of seconds, and not a spreadsheet's count of days.
    may_count_seconds: bool,
    moments: Dates<'a>,
    /// A column of its own for the date.
    dates: Option<(Column, Dates<'a>)>,
    /// The other columns that hold dates.
    other_dates: Vec<Column>,
}

impl<'a> Clock<'a> {
    pub(super) fn names(settings: &DemandSettings) -> [Vec<&str>; 2] {
        [names(&settings.columns.time_s, SECONDS), names(&settings.columns.time, TIME)]
    }

    pub(super) fn new(table: &'a Table, settings: &'a DemandSettings) -> Result<Self, InputError> {
        let (own, [seconds, time]) = (&settings.columns, Self::names(settings));
        let counts_seconds = own.time_s.is_some()
            || (own.time.is_none()
                && (table.column(SECONDS).is_some() || table.column(TIME).is_none()));
        let column = if counts_seconds {
            require(table, &seconds, "time_s` or `demand.columns.time")?
        } else {
            require(table, &time, "time")?
        };
        let with_dates = columns_of_dates(table, column)?;
        let plain: Vec<_> = with_dates.iter().filter(|it| it.1).map(|it| it.0).collect();
        let date = match &own.date {
            Some(name) => Some(require(table, &[name], "date")?),
            None => table.column(DATE).or(plain.first().copied().filter(|_| plain.len() == 1)),
        };
        let dates = |column| table.dates(column, settings.date_order, "demand.date_order");
        Ok(Self {
            table,
            settings,
            column,
            counts_seconds,
            may_count_seconds: !fold(table.name(column)).contains("date"),
            moments: dates(column),
            dates: date.map(|column| (column, dates(column))),
            other_dates: with_dates.iter().map(|it| it.0).collect(),
        })
    }

    /// Reads another column of times in the same table.
    pub(super) fn for_column(&self, column: Column) -> Self {
        Self {
            table: self.table,
            settings: self.settings,
            column,
            counts_seconds: false,
            may_count_seconds: !fold(self.table.name(column)).contains("date"),
            moments: self.table.dates(column, self.settings.date_order, "demand.date_order"),
            dates: None,
            other_dates: Vec::new(),
        }
    }

    pub(super) fn columns(&self) -> Vec<Column> {
        [self.column].into_iter().chain(self.dates.as_ref().map(|it| it.0)).collect()
    }

    pub(super) fn read(&self, row: &Row<'_>) -> Result<Stamp, CellError> {
        let seconds = |number: f64| (number < UNIX_TIMES_FROM).then(|| Seconds::from_f64(number));
        let of_day = match parse_time(row.text(self.column)) {
            Some(time) => Some(time),
            None if self.counts_seconds => seconds(row.number(self.column)?),
            None if !self.may_count_seconds => None,
            None => match row.number(self.column) {
                Ok(number) => seconds(number),
                Err(CellError::Unreadable { .. }) => None,
                Err(ambiguous) => return Err(ambiguous),
            },
        };
        let line = row.line() as u32;
        let Some(time) = of_day else {
            let moment = self.moments.read(row)?;
            let offset = moment.offset.map(|it| (it.millis() / 60_000) as i16);
            return Ok(Stamp { line, date: Some(moment.date), offset, time: moment.time });
        };
        let date = self.dates.as_ref().map(|it| it.1.read(row)).transpose()?;
        Ok(Stamp { line, date: date.map(|it| it.date), offset: None, time })
    }

    /// Counts all times from the midnight before the run, on one clock. Gives the run's date, and what
    /// is odd about the times.
    pub(super) fn align(
        &self,
        stamps: &mut [Stamp],
    ) -> Result<(Option<Date>, Vec<String>), InputError> {
        let mut warnings =
            Vec::from_iter(self.settings.spread_s.is_none().then(|| rounding(stamps)).flatten());
        let first_day = self.first_day(stamps)?;
        match first_day {
            Some(first_day) => {
                warnings.extend(align_offsets(stamps, first_day));
                let days = |stamp: &Stamp| stamp.date.map_or(Seconds::ZERO, |date| Seconds::new(date.duration_since(first_day).as_secs()));
                // Seconds that count on from day to day say all that their dates do.
                let lead = |stamp: &Stamp| days(stamp).millis() / DAY.millis() - stamp.time.millis() / DAY.millis();
                let count_on = self.counts_seconds && stamps.iter().all(|stamp| lead(stamp) == lead(&stamps[0]));
                for stamp in stamps {
                    stamp.time += if count_on { DAY * lead(stamp) } else { days(stamp) };
                }
            }
            None => warnings.extend(self.other_dates.first().map(|&column| {
                let name = self.table.name(column);
                format!("column `{name}` holds dates that are not used, so all trips fall on one day: name the trips' own in `demand.columns.date`")
            })),
        }
        let in_file = |warning| format!("{}: {warning}", self.table.file().display());
        Ok((first_day, warnings.into_iter().map(in_file).collect()))
    }

    /// `None` if the trips have no dates.
    fn first_day(&self, stamps: &[Stamp]) -> Result<Option<Date>, InputError> {
        let mut rows_by_day = BTreeMap::<Date, f64>::new();
        stamps
            .iter()
            .filter_map(|stamp| stamp.date)
            .for_each(|date| *rows_by_day.entry(date).or_default() += 1.0);
        let busiest = rows_by_day.values().copied().fold(0.0, f64::max);
        let Some(text) = &self.settings.date else {
            return Ok(rows_by_day
                .iter()
                .find(|&(_, &rows)| rows >= STRAY_DAY * busiest)
                .map(|(&date, _)| date));
        };
        let date = text.parse().map_err(|_| {
            InputError::new("this is not a date", "write it as `2015-01-15`").at("demand.date")
        })?;
        if rows_by_day.is_empty() {
            let remedy =
                "name the column of dates in `demand.columns.date`, or leave `demand.date` out";
            return Err(self
                .table
                .error("`demand.date` is set, but no column of dates was found", remedy));
        }
        Ok(Some(date))
    }
}

/// The columns but `own` whose first rows hold written dates, each with whether those have no time of day.
fn columns_of_dates(table: &Table, own: Column) -> Result<Vec<(Column, bool)>, InputError> {
    let (mut rows, mut seen) = (table.rows(), vec![[0; 3]; table.columns().len()]);
    for _ in 0..20 {
        let Some(row) = rows.next_row()? else { break };
        for (column, counts) in
            table.columns().zip(&mut seen).filter(|it| it.0 != own && row.given(it.0).is_some())
        {
            let (text, name) = (row.text(column), fold(table.name(column)));
            let may_be_date = text.replace(',', ".").parse::<f64>().is_err()
                || name.contains("date")
                || (text.len() == 8 && name.contains("day"));
            let moment = [DateOrder::DayFirst, DateOrder::MonthFirst]
                .into_iter()
                .find_map(|order| parse_moment(text, order));
            counts[moment
                .filter(|_| may_be_date)
                .map_or(0, |it| 1 + usize::from(it.time == Seconds::ZERO))] += 1;
        }
    }
    let with_dates =
        table.columns().zip(seen).filter(|(_, [others, timed, plain])| timed + plain > *others);
    Ok(with_dates.map(|(column, [_, timed, _])| (column, timed == 0)).collect())
}

/// Where offsets differ, puts all times on the clock of the first local one from the run's day on.
fn align_offsets(stamps: &mut [Stamp], first_day: Date) -> Option<String> {
    let offsets = BTreeSet::from_iter(stamps.iter().filter_map(|stamp| stamp.offset));
    offsets.iter().nth(1)?;
    let ahead = |minutes: i16| Seconds::new(60 * i64::from(minutes));
    let order = |stamp: &Stamp| {
        Some((
            stamp.date < Some(first_day),
            stamp.date,
            stamp.offset? == 0,
            stamp.time - ahead(stamp.offset?),
            stamp.offset?,
        ))
    };
    let (.., chosen) = stamps.iter().filter_map(order).min()?;
    for stamp in stamps {
        stamp.time += stamp.offset.map_or(Seconds::ZERO, |own| ahead(chosen - own));
    }
    let spell = |minutes: i16| {
        format!(
            "{}{:02}:{:02}",
            if minutes < 0 { '-' } else { '+' },
            minutes.abs() / 60,
            minutes.abs() % 60
        )
    };
    let all = Vec::from_iter(offsets.into_iter().take(5).map(spell)).join(", ");
    Some(format!(
        "the times have different offsets from UTC ({all}); all are put on the clock of {}",
        spell(chosen)
    ))
}

/// Whole minutes matter only where they make trips simultaneous.
fn rounding(stamps: &[Stamp]) -> Option<String> {
    let fits =
        |minutes: &i64| stamps.iter().all(|stamp| stamp.time.millis() % (minutes * 60_000) == 0);
    let minutes =
        [60, 30, 20, 15, 10, 5, 1].into_iter().find(fits).filter(|_| stamps.len() >= ROUND_ROWS)?;
    let has_ties = || {
        BTreeSet::from_iter(stamps.iter().map(|stamp| (stamp.date, stamp.time))).len()
            < stamps.len()
    };
    let has_several = stamps.iter().any(|stamp| stamp.time != stamps[0].time);
    ((minutes > 1 && has_several) || has_ties()).then(|| {
        format!("every time is a multiple of {minutes} min, as if rounded, so requests come in bursts: set `demand.spread_s` to {} to spread them, or to 0 to keep them", minutes * 60)
    })
}
