//! One row of a table: its cells as text, numbers and times, and errors that say where they are.

use super::records::Records;
use super::{Column, Table};
use crate::InputError;
use crate::input::number::{self, DecimalMark, Reading};
use crate::input::{parse_time, quoted};
use crate::units::{LatLon, Seconds};

/// Whole numbers up to this size are exact in an `f64`.
const LARGEST_EXACT: f64 = (1_u64 << 53) as f64;

/// Why a cell gave no value. `?` turns it into an [`InputError`];
/// [`Skipped::or_skip`](crate::input::Skipped::or_skip) counts the row instead.
#[derive(Debug)]
pub(crate) enum CellError {
    /// The fault is this row's alone. `cause` is the same for all rows with the same fault.
    Unreadable { error: InputError, cause: String, line: usize },
    /// The cell can be read in two ways, and nothing in the table says which is meant.
    Ambiguous(InputError),
}

impl From<CellError> for InputError {
    fn from(error: CellError) -> Self {
        let (CellError::Unreadable { error, .. } | CellError::Ambiguous(error)) = error;
        error
    }
}

/// A row that holds something.
#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    table: &'a Table,
    record: &'a Records<'a>,
}

impl<'a> Row<'a> {
    pub(super) fn new(table: &'a Table, record: &'a Records<'a>) -> Self {
        Self { table, record }
    }

    pub(super) fn table(&self) -> &'a Table {
        self.table
    }

    /// The line of the file on which the row starts, from 1.
    pub(crate) fn line(&self) -> usize {
        self.record.start().line
    }

    /// How many cells it has, up to the last that holds something.
    pub(crate) fn width(&self) -> usize {
        self.record.cells().len().saturating_sub(self.table.layout.margin)
    }

    /// The cell without the spaces around it; empty if the row or the table lacks the column.
    pub(crate) fn text(&self, column: impl Into<Option<Column>>) -> &'a str {
        column.into().map_or("", |column| self.record.cell(column.0))
    }

    /// The column, if it exists and this row has something in it.
    pub(crate) fn given(&self, column: impl Into<Option<Column>>) -> Option<Column> {
        column.into().filter(|&column| !self.text(column).is_empty())
    }

    /// The text of a cell that must not be empty.
    pub(crate) fn filled(&self, column: Column) -> Result<&'a str, CellError> {
        if self.table.has_header() && self.width() > self.table.columns().len() {
            return Err(self.too_wide());
        }
        match self.text(column) {
            "" => Err(CellError::Unreadable {
                error: self.error_in(column, "the cell is empty", "fill it in, or remove the row"),
                cause: format!("with nothing in column {}", self.table.label(column)),
                line: self.line(),
            }),
            cell => Ok(cell),
        }
    }

    /// A finite number, with a decimal point or comma.
    pub(crate) fn number(&self, column: Column) -> Result<f64, CellError> {
        match number::read(self.filled(column)?) {
            Reading::Plain(value) | Reading::Marked(value, _) => Ok(value),
            Reading::Either { point, comma } => self.choose(column, point, comma),
            Reading::NotANumber => {
                Err(self.unreadable(column, "a number", "write a number alone, such as 12.5"))
            }
        }
    }

    /// A whole number that fits a `T`. `12.0` is one.
    pub(crate) fn integer<T: TryFrom<i64>>(&self, column: Column) -> Result<T, CellError> {
        let whole = match self.filled(column)?.parse() {
            Ok(whole) => Some(whole),
            Err(_) => {
                Some(self.number(column).or_else(|error| self.only_whole(column).ok_or(error))?)
                    .filter(|value| value.fract() == 0.0 && value.abs() <= LARGEST_EXACT)
                    .map(|value| value as i64)
            }
        };
        whole.and_then(|whole| T::try_from(whole).ok()).ok_or_else(|| {
            self.unreadable(column, "a whole number in range", "write a whole number, such as 12")
        })
    }

    /// A time after midnight, such as `8:05`, `8h05`, `8:05 PM` or `25:10:00`.
    pub(crate) fn time(&self, column: Column) -> Result<Seconds, CellError> {
        parse_time(self.filled(column)?)
            .ok_or_else(|| self.unreadable(column, "a time", "write it as 08:30 or 08:30:15"))
    }

    /// A place, from its two angles.
    pub(crate) fn lat_lon(&self, lat: Column, lon: Column) -> Result<LatLon, CellError> {
        Ok(LatLon { lat: self.angle(lat, 90.0)?, lon: self.angle(lon, 180.0)? })
    }

    /// Says that a cell is not what was `expected`, such as `a weekday`.
    pub(crate) fn unreadable(&self, column: Column, expected: &str, remedy: &str) -> CellError {
        let cause = format!("{} is not {expected}", quoted(self.text(column)));
        CellError::Unreadable {
            error: self.error_in(column, cause, remedy),
            cause: format!("where column {} is not {expected}", self.table.label(column)),
            line: self.line(),
        }
    }

    /// An error that names the file and the line.
    pub(crate) fn error(&self, cause: impl Into<String>, remedy: impl Into<String>) -> InputError {
        self.table.error(cause, remedy).at(format!("line {}", self.line()))
    }

    /// An error that names the file, the line and the column.
    pub(crate) fn error_in(
        &self,
        column: Column,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> InputError {
        let place = format!("line {}, column {}", self.line(), self.table.label(column));
        self.table.error(cause, remedy).at(place)
    }

    /// Of the two readings of a cell such as `1,200`, the whole one, unless both are.
    fn only_whole(&self, column: Column) -> Option<f64> {
        let Reading::Either { point, comma } = number::read(self.filled(column).ok()?) else {
            return None;
        };
        let whole = |value: f64| (value.fract() == 0.0).then_some(value);
        whole(point).xor(whole(comma))
    }

    fn angle(&self, column: Column, largest: f64) -> Result<f64, CellError> {
        let degrees = match number::read(self.filled(column)?) {
            // No angle runs to thousands.
            Reading::Either { point, comma } => {
                if point.abs() < comma.abs() {
                    point
                } else {
                    comma
                }
            }
            _ => self.number(column)?,
        };
        if degrees.abs() > largest {
            let expected = format!("an angle from -{largest} to {largest}");
            return Err(self.unreadable(column, &expected, "give decimal degrees (WGS 84)"));
        }
        Ok(degrees)
    }

    /// Chooses between what a cell such as `1,200` is worth with a decimal point and with a comma.
    fn choose(&self, column: Column, point: f64, comma: f64) -> Result<f64, CellError> {
        let cell = self.text(column);
        match self.table.decimal_mark(column) {
            Some(DecimalMark::Point) => Ok(point),
            Some(DecimalMark::Comma) => Ok(comma),
            // Where the comma is the decimal mark, it is not the separator.
            None if self.table.layout.separator == b',' && cell.contains('.') => Ok(point),
            None => Err(CellError::Ambiguous(self.error_in(
                column,
                format!("{} is ambiguous: it may mean {point} or {comma}", quoted(cell)),
                "write it without a mark between thousands, or with a fourth decimal",
            ))),
        }
    }

    fn too_wide(&self) -> CellError {
        let (cells, columns) = (self.width(), self.table.columns().len());
        CellError::Unreadable {
            error: self.error(
                format!("the row has {cells} cells, but the header has {columns}"),
                "put quotes around a cell that holds the separator, or name every column",
            ),
            cause: "with more cells than the header".to_owned(),
            line: self.line(),
        }
    }
}
