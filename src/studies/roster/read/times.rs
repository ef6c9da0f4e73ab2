//! When a mission is: its day, from a weekday or a date, and its times, on the clock or as numbers.

use jiff::ToSpan;
use jiff::civil::Date;

use super::parse_day;
use crate::InputError;
use crate::input::{
    CellError, Column, DateOrder, Dates, Remarks, Row, Table, fold, parse_moment, parse_time,
    quoted,
};
use crate::studies::roster::problem::{Day, clock};
use crate::studies::roster::rules::hours;
use crate::units::Seconds;

const MINUTES_IN_A_DAY: u16 = 24 * 60;

/// An end before its start is on the next day only between these hours: elsewhere it is more likely
/// a slip, or a time on the twelve-hour clock.
const NIGHT_H: (f64, f64) = (16.0, 12.0);

pub(crate) fn monday_of(date: Date) -> Date {
    date.saturating_sub(date.weekday().to_monday_zero_offset().days())
}

fn day_of(date: Date) -> Day {
    Day::new(date.weekday().to_monday_zero_offset() as usize)
}

/// Reads days from a column of weekdays or dates, or from one of each.
pub(super) struct Days<'a> {
    columns: Vec<(Column, Dates<'a>)>,
    /// Known once a row has had a date.
    pub(super) monday: Option<Date>,
}

impl<'a> Days<'a> {
    pub(super) fn new(
        table: &Table,
        columns: impl IntoIterator<Item = Column>,
        (order, key): (Option<DateOrder>, &'a str),
    ) -> Self {
        let columns = columns.into_iter().map(|it| (it, table.dates(it, order, key))).collect();
        Self { columns, monday: None }
    }

    /// The day on which the row's cells agree. All dates are in one week.
    pub(super) fn read(&mut self, row: &Row) -> Result<Day, InputError> {
        let mut found = None;
        for (column, dates) in self.columns.iter().filter(|it| row.given(it.0).is_some()) {
            let day = match parse_day(row.text(*column)) {
                Some(day) => day,
                None => {
                    let date = read_date(row, *column, dates, found)?;
                    let first = *self.monday.get_or_insert(monday_of(date));
                    if first != monday_of(date) {
                        let cause = format!(
                            "{date} is not in the week of Monday {first}, as the rows above are"
                        );
                        return Err(row.error_in(*column, cause, "roster one week at a time"));
                    }
                    day_of(date)
                }
            };
            if let Some(other) = found.replace(day).filter(|&other| other != day) {
                let (cell, day, other) = (quoted(row.text(*column)), day.name(), other.name());
                let cause = format!("{cell} is a {day}, but the row's day is {other}");
                return Err(row.error_in(*column, cause, "correct the day or the date"));
            }
        }
        found.ok_or_else(|| row.error_in(self.columns[0].0, "the cell is empty", "give the day"))
    }
}

/// A weekday beside a date such as 01/03/2027 settles whether the day or the month comes first.
fn read_date(
    row: &Row,
    column: Column,
    dates: &Dates,
    weekday: Option<Day>,
) -> Result<Date, CellError> {
    let remedy = "write a name such as `Monday`, a number from 1 (Monday) to 7, or a date";
    match dates.read(row) {
        Ok(moment) => Ok(moment.date),
        Err(CellError::Unreadable { .. }) => Err(row.unreadable(column, "a day", remedy)),
        Err(ambiguous) => {
            let orders = [DateOrder::DayFirst, DateOrder::MonthFirst].into_iter();
            let dates =
                orders.filter_map(|order| Some(parse_moment(row.text(column), order)?.date));
            let mut fitting = dates.filter(|&date| Some(day_of(date)) == weekday);
            fitting.next().filter(|_| fitting.next().is_none()).ok_or(ambiguous)
        }
    }
}

/// What a time without a colon means.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Numbers {
    /// 510 is 08:30, as in the course's files.
    Minutes,
    /// 0830 is 08:30.
    Clock,
}

/// Reads the start and the end of missions.
pub(super) struct Times {
    columns: [Column; 2],
    /// `None` if no time is a number.
    numbers: Option<Numbers>,
}

impl Times {
    /// Settles what numbers mean from all of them together, since one alone rarely tells.
    pub(super) fn new(
        table: &Table,
        columns: [Column; 2],
        remarks: &mut Remarks,
    ) -> Result<Self, InputError> {
        let (mut all, mut is_clock, mut rows) = (Vec::new(), false, table.rows());
        while let Some(row) = rows.next_row()? {
            for column in columns {
                let Ok(number) = row.integer::<u16>(column) else { continue };
                let is_padded = row.text(column).len() == 4 && row.text(column).starts_with('0');
                is_clock |= is_padded || (column == columns[0] && number > MINUTES_IN_A_DAY);
                all.extend((number > 24 || is_padded).then(|| (number, row.line())));
            }
        }
        let says_minutes = columns.iter().any(|&it| fold(table.name(it)).ends_with("min"));
        let every = |holds: fn(u16) -> bool| all.iter().all(|it| holds(it.0));
        let numbers = match all.iter().find(|it| it.0 >= 100) {
            _ if all.is_empty() => None,
            _ if says_minutes => Some(Numbers::Minutes),
            _ if is_clock => Some(Numbers::Clock),
            Some(&(number, line)) if every(|it| it % 100 < 60) => {
                let [minutes, digits] = [Numbers::Minutes, Numbers::Clock]
                    .map(|it| clock(it.time(number).unwrap_or_default()));
                let remedy = "write times as 08:30, or name the columns `start_min` and `end_min`";
                let suits_the_clock = every(|it| it % 100 % 15 == 0) && !every(|it| it % 15 == 0);
                if suits_the_clock || !every(|it| it <= MINUTES_IN_A_DAY) {
                    let cause = format!(
                        "`{number}` is ambiguous: it may mean {digits}, or {minutes} as minutes after midnight"
                    );
                    return Err(table.error(cause, remedy).at(format!("line {line}")));
                }
                remarks.warn(table.file(), format!(
                    "times are read as minutes after midnight, so `{number}` is {minutes} and not {digits}; to leave no doubt, {remedy}"
                ));
                Some(Numbers::Minutes)
            }
            _ => Some(Numbers::Minutes),
        };
        Ok(Self { columns, numbers })
    }

    pub(super) fn describe(&self) -> &'static str {
        match self.numbers {
            None => "times on the clock",
            Some(Numbers::Minutes) => "times such as 510 in minutes after midnight",
            Some(Numbers::Clock) => "times such as 0830 on the clock",
        }
    }

    /// The start and the end after the day's midnight. A night visit ends after 24:00.
    pub(super) fn read(&self, row: &Row, id: &str) -> Result<[Seconds; 2], InputError> {
        let [start, end] = self.columns.map(|column| self.time(row, column));
        let (start, end, day) = (start?, end?, hours(24.0));
        if start >= day {
            let remedy = "give the day on which it starts, and a time before 24:00";
            return Err(row.unreadable(self.columns[0], "a time of day", remedy).into());
        }
        if start < end {
            return Ok([start, end]);
        }
        if end == Seconds::ZERO && start > end
            || start >= hours(NIGHT_H.0) && end <= hours(NIGHT_H.1)
        {
            return Ok([start, end + day]);
        }
        let relation = if end < start { "before" } else { "when" };
        let (id, start, end) = (quoted(id), clock(start), clock(end));
        Err(row.error(
            format!("mission {id} ends at {end}, {relation} it starts at {start}"),
            "correct the times; if it ends on the next day, count on from 24:00, as in 30:00 for 06:00",
        ))
    }

    fn time(&self, row: &Row, column: Column) -> Result<Seconds, CellError> {
        let cell = row.filled(column)?;
        let counted = || {
            // A bare 8 or 17 is far more likely an hour than a minute past midnight.
            let is_plain = |&number: &u16| number == 0 || number > 24 || cell.starts_with("00");
            let number = row.integer(column).ok().filter(is_plain)?;
            self.numbers.unwrap_or(Numbers::Minutes).time(number)
        };
        let time = parse_time(cell).or_else(counted).filter(|&time| time < hours(48.0));
        time.ok_or_else(|| row.unreadable(column, "a time of day", "write it as 08:30"))
    }
}

impl Numbers {
    fn time(self, number: u16) -> Option<Seconds> {
        let minutes = match self {
            Self::Minutes => number,
            Self::Clock => (number % 100 < 60).then_some(number / 100 * 60 + number % 100)?,
        };
        Some(Seconds::new(60) * minutes.into())
    }
}
