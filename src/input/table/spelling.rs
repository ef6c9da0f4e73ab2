//! What one cell leaves open and the others settle: the decimal mark, and day or month first.
//!
//! A column is searched only once a cell in it can be read in two ways, so most files never are.

use std::cell::OnceCell;

use super::{CellError, Column, Row, Table};
use crate::input::number::{self, DecimalMark, Reading};
use crate::input::{DateOrder, Moment, parse_moment, quoted};

/// A search ends after this many cells that tell.
const ENOUGH_WITNESSES: usize = 1000;

/// What the cells that can be read in one way only have shown.
#[derive(Clone, Copy)]
enum Evidence<T> {
    None,
    For(T),
    Conflicting,
}

impl Table {
    /// A reader of the dates in a column. `order` is the user's setting, if any, and `key` is what
    /// they would set, such as `demand.date_order`.
    pub(crate) fn dates<'a>(
        &self,
        column: Column,
        order: Option<DateOrder>,
        key: &'a str,
    ) -> Dates<'a> {
        let order = order.map_or_else(OnceCell::new, |order| OnceCell::from(Evidence::For(order)));
        Dates { column, order, key }
    }

    /// The mark that the column uses, or else the rest of the table.
    pub(super) fn decimal_mark(&self, column: Column) -> Option<DecimalMark> {
        let mark_of = |cell: &str| match number::read(cell) {
            Reading::Marked(_, mark) => Some(mark),
            _ => None,
        };
        let slot = self.decimal_marks.get(column.0).or(self.decimal_marks.last())?;
        *slot.get_or_init(|| {
            let evidence = match self.evidence(&[column], mark_of) {
                Evidence::None => self.evidence(&self.columns().collect::<Vec<_>>(), mark_of),
                evidence => evidence,
            };
            match evidence {
                Evidence::For(mark) => Some(mark),
                Evidence::None | Evidence::Conflicting => None,
            }
        })
    }

    fn evidence<T: Copy + PartialEq>(
        &self,
        columns: &[Column],
        tells: impl Fn(&str) -> Option<T>,
    ) -> Evidence<T> {
        let (mut rows, mut seen, mut witnesses) = (self.rows(), None, 0);
        while witnesses < ENOUGH_WITNESSES
            && let Ok(Some(row)) = rows.next_row()
        {
            for told in columns.iter().filter_map(|&column| tells(row.text(column))) {
                if *seen.get_or_insert(told) != told {
                    return Evidence::Conflicting;
                }
                witnesses += 1;
            }
        }
        seen.map_or(Evidence::None, Evidence::For)
    }
}

/// Reads a column of dates, with or without times.
pub(crate) struct Dates<'a> {
    column: Column,
    order: OnceCell<Evidence<DateOrder>>,
    key: &'a str,
}

impl Dates<'_> {
    pub(crate) fn read(&self, row: &Row<'_>) -> Result<Moment, CellError> {
        let cell = row.filled(self.column)?;
        let unreadable = || row.unreadable(self.column, "a date", "write it as 2024-01-31 08:30");
        let starts_with_year = cell.bytes().take_while(u8::is_ascii_digit).count() >= 4;
        let day_first = parse_moment(cell, DateOrder::DayFirst);
        if starts_with_year {
            return day_first.ok_or_else(unreadable);
        }
        let month_first = parse_moment(cell, DateOrder::MonthFirst);
        if day_first == month_first {
            return day_first.ok_or_else(unreadable);
        }
        let cause = match self.order.get_or_init(|| row.table().evidence(&[self.column], order_of))
        {
            Evidence::For(DateOrder::DayFirst) => return day_first.ok_or_else(unreadable),
            Evidence::For(DateOrder::MonthFirst) => return month_first.ok_or_else(unreadable),
            Evidence::None => format!("{} is ambiguous: day or month may come first", quoted(cell)),
            Evidence::Conflicting => "some dates put the day first, and some the month".to_owned(),
        };
        let remedy = format!("set `{}` to `day-first` or `month-first`", self.key);
        Err(CellError::Ambiguous(row.error_in(self.column, cause, remedy)))
    }
}

/// The only order in which the cell is a date.
fn order_of(cell: &str) -> Option<DateOrder> {
    let orders = [DateOrder::DayFirst, DateOrder::MonthFirst];
    let mut fitting = orders.into_iter().filter(|&order| parse_moment(cell, order).is_some());
    fitting.next().filter(|_| fitting.next().is_none())
}
