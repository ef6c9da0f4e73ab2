//! The days on which a feed's services run: `calendar.txt` and `calendar_dates.txt`.

use std::collections::BTreeMap;

use jiff::civil::Date;

use super::{Ids, Reader};
use crate::InputError;
use crate::input::{CellError, Column, DateOrder, Row, parse_moment};

/// Which services run on which dates.
#[derive(Debug, Default)]
pub(crate) struct Calendar {
    /// The first services have a weekly pattern; the others have only exceptions.
    weekly: Vec<Weekly>,
    /// Whether a service is added or removed on a date.
    exceptions: BTreeMap<(usize, Date), bool>,
    /// The warnings about its rows that could not be read.
    pub(crate) skipped: Vec<String>,
}

#[derive(Debug)]
struct Weekly {
    from_monday: [bool; 7],
    dates: [Date; 2],
}

impl Calendar {
    pub(crate) fn runs(&self, service: usize, date: Date) -> bool {
        self.exceptions.get(&(service, date)).copied().unwrap_or_else(|| {
            self.weekly.get(service).is_some_and(|Weekly { from_monday, dates }| {
                (dates[0]..=dates[1]).contains(&date)
                    && from_monday[date.weekday().to_monday_zero_offset() as usize]
            })
        })
    }

    /// The first and last date on which anything may run.
    pub(crate) fn covered(&self) -> [Date; 2] {
        self.span(false).expect("a feed without service is refused")
    }

    /// The first and last date that is named, if only to cancel a service.
    pub(crate) fn named(&self) -> [Date; 2] {
        self.span(true).expect("a feed without service is refused")
    }

    fn span(&self, with_removals: bool) -> Option<[Date; 2]> {
        let exceptions = self.exceptions.iter().filter(|&(_, &added)| added || with_removals);
        let weekly =
            self.weekly.iter().filter(|weekly| with_removals || weekly.from_monday.contains(&true));
        let dates = weekly.flat_map(|weekly| weekly.dates).chain(exceptions.map(|(key, _)| key.1));
        Some([dates.clone().min()?, dates.max()?])
    }
}

impl Reader {
    pub(super) fn calendar(&mut self) -> Result<(Calendar, Ids), InputError> {
        let (mut calendar, mut services) = (Calendar::default(), Ids::default());
        self.weekly(&mut calendar, &mut services)?;
        self.exceptions(&mut calendar, &mut services)?;
        if calendar.span(false).is_none() {
            let cause = "the feed has no day of service in calendar.txt or calendar_dates.txt";
            let remedy = "give the feed at least one of them, with dates written as 20240131";
            let remedy = self
                .warnings
                .iter()
                .filter(|it| it.contains("calendar"))
                .fold(remedy.to_owned(), |all, it| format!("{all}; {it}"));
            return Err(InputError::new(cause, remedy).in_file(self.source.path()));
        }
        Ok((calendar, services))
    }

    fn weekly(&mut self, calendar: &mut Calendar, services: &mut Ids) -> Result<(), InputError> {
        #[rustfmt::skip]
        let columns = [
            "service_id", "start_date", "end_date",
            "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday",
        ];
        let Some((table, [id, first, last, days @ ..])) =
            self.source.if_present("calendar.txt", columns)?
        else {
            return Ok(());
        };
        self.each_row(&table, |row| {
            let dates = [date(row, first)?, date(row, last)?];
            let mut from_monday = [false; 7];
            for (runs, day) in from_monday.iter_mut().zip(days) {
                *runs = super::code(row, Some(day))? != 0;
            }
            services.add(row, id)?;
            calendar.weekly.push(Weekly { from_monday, dates });
            Ok(())
        })
        .map(drop)
    }

    fn exceptions(
        &mut self,
        calendar: &mut Calendar,
        services: &mut Ids,
    ) -> Result<(), InputError> {
        let columns = ["service_id", "date", "exception_type"];
        let Some((table, [id, day, kind])) =
            self.source.if_present("calendar_dates.txt", columns)?
        else {
            return Ok(());
        };
        self.each_row(&table, |row| {
            let added = match row.integer(kind)? {
                code @ (1_u8 | 2) => code == 1,
                _ => return Err(row.unreadable(kind, "1 or 2", "write 1 to add, 2 to remove")),
            };
            let (date, next) = (date(row, day)?, services.0.len());
            let service = *services.0.entry(row.filled(id)?.into()).or_insert(next);
            calendar.exceptions.insert((service, date), added);
            Ok(())
        })
        .map(drop)
    }
}

/// Only spellings that read the same with the day or the month first.
fn date(row: &Row, column: Column) -> Result<Date, CellError> {
    // Spreadsheets and data frames take 20240131 for a number, and may write it as 20240131.0.
    let number = row.integer::<u32>(column).map(|number| format!("{number:08}"));
    let (cell, remedy) = (number.as_deref().or(row.filled(column))?, "write it as 20240131");
    match [DateOrder::DayFirst, DateOrder::MonthFirst].map(|order| parse_moment(cell, order)) {
        [Some(one), Some(other)] if one != other => {
            let cause = "the date is ambiguous: day or month may come first";
            Err(CellError::Ambiguous(row.error_in(column, cause, remedy)))
        }
        [Some(moment), _] | [_, Some(moment)] => Ok(moment.date),
        [None, None] => Err(row.unreadable(column, "a date", remedy)),
    }
}
