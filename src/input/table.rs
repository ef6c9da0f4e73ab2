//! The one reader of tables: trips, timetables, tasks, rosters and matrices.
//!
//! A [`Table`] holds the decoded text and its layout. Its rows are split as they are asked for,
//! into one buffer, so that reading allocates nothing for a row or a cell.

mod grid;
mod layout;
mod records;
mod row;
mod spelling;

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use layout::Layout;
use records::Records;
pub(crate) use row::{CellError, Row};
pub(crate) use spelling::Dates;

use super::names::listed;
use super::number::DecimalMark;
use super::{decode, file, fold, nearest, read_text};
use crate::InputError;

/// The names that one column goes by, the preferred one first.
pub(crate) type Names<'a> = &'a [&'a str];

/// A column of a table.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Column(usize);

/// A table of text, with or without a header.
#[derive(Debug)]
pub(crate) struct Table {
    file: PathBuf,
    text: String,
    layout: Layout,
    /// For each column, settled when a cell first needs it.
    decimal_marks: Vec<OnceLock<Option<DecimalMark>>>,
}

impl Table {
    /// Reads a file. Its header is the row near the top with the most of the `known` columns; if
    /// no row has any, there is no header.
    pub(crate) fn open(path: &Path, known: &[Names<'_>]) -> Result<Self, InputError> {
        Self::from_text(path, read_text(path)?, known)
    }

    /// As [`Self::open`], from bytes that errors will attribute to `file`.
    pub(crate) fn from_bytes<'a>(
        file: &Path,
        bytes: impl Into<Cow<'a, [u8]>>,
        known: &[Names<'_>],
    ) -> Result<Self, InputError> {
        Self::from_text(file, decode(bytes).map_err(|error| error.in_file(file))?, known)
    }

    fn from_text(file: &Path, text: String, known: &[Names<'_>]) -> Result<Self, InputError> {
        let layout = Layout::of(&text, known).map_err(|error| error.in_file(file))?;
        let layout = layout.ok_or_else(|| file::empty().in_file(file))?;
        let decimal_marks = vec![OnceLock::new(); layout.top.len()];
        Ok(Self { file: file.to_owned(), text, layout, decimal_marks })
    }

    /// A piece of a larger table: comma-separated rows, the first of which counts as `line`.
    pub(super) fn of_rows(file: &Path, header: &[String], text: String, line: usize) -> Self {
        let body = records::Position { offset: 0, line };
        let layout = Layout {
            separator: b',',
            has_header: true,
            top: header.to_vec(),
            top_line: 1,
            below_top: body,
            margin: 0,
            body,
        };
        Self {
            file: file.to_owned(),
            text,
            layout,
            decimal_marks: vec![OnceLock::new(); header.len()],
        }
    }

    pub(crate) fn file(&self) -> &Path {
        &self.file
    }

    pub(crate) fn has_header(&self) -> bool {
        self.layout.has_header
    }

    /// Every column of the header, or else of the first row, from left to right.
    pub(crate) fn columns(&self) -> impl ExactSizeIterator<Item = Column> + use<> {
        (self.layout.margin..self.layout.top.len()).map(Column)
    }

    /// The column at a position, counted from 0, for a table without a header.
    pub(crate) fn column_at(&self, position: usize) -> Column {
        Column(self.layout.margin + position)
    }

    /// The column's name as the header spells it; empty if there is none.
    pub(crate) fn name(&self, column: Column) -> &str {
        self.layout.top.get(column.0).filter(|_| self.has_header()).map_or("", String::as_str)
    }

    /// The column with the earliest of these names, whatever its case, accents and punctuation.
    pub(crate) fn column(&self, names: Names<'_>) -> Option<Column> {
        names.iter().find_map(|name| self.columns_named(name).next())
    }

    /// As [`Self::column`], for a column that must be there, and only once.
    pub(crate) fn require(&self, names: Names<'_>) -> Result<Column, InputError> {
        let column = self.column(names).ok_or_else(|| self.missing(names))?;
        if self.columns_named(self.name(column)).count() > 1 {
            let cause = format!("two columns are named {}", self.label(column));
            return Err(self.error_at_top(cause, "rename or remove one of them"));
        }
        Ok(column)
    }

    /// The rows below the header, without the empty ones.
    pub(crate) fn rows(&self) -> Rows<'_> {
        let records = Records::new(&self.text, self.layout.separator, self.layout.body);
        Rows { table: self, records }
    }

    /// Calls `read` on each row, and names the row in any error that names no place.
    pub(crate) fn each_row(
        &self,
        mut read: impl FnMut(&Row<'_>) -> Result<(), InputError>,
    ) -> Result<(), InputError> {
        let mut rows = self.rows();
        while let Some(row) = rows.next_row()? {
            read(&row)
                .map_err(|error| error.in_file(&self.file).at(format!("line {}", row.line())))?;
        }
        Ok(())
    }

    /// If the first row is one of labels under an empty corner, as a grid has, makes it the header.
    pub(crate) fn with_grid_header(mut self) -> Self {
        if !self.has_header() && self.layout.top[self.layout.margin].is_empty() {
            (self.layout.has_header, self.layout.body) = (true, self.layout.below_top);
        }
        self
    }

    /// The text above the header or the first row.
    pub(super) fn titles(&self) -> &str {
        let lines = self.text.split_inclusive('\n').take(self.layout.top_line - 1);
        &self.text[..lines.map(str::len).sum()]
    }

    /// As in `semicolons, header on line 3`.
    pub(super) fn shape(&self) -> String {
        let separator = match self.layout.separator {
            b',' => "commas",
            b';' => "semicolons",
            b'\t' => "tabs",
            _ => "another separator",
        };
        let top = if self.has_header() { "header on" } else { "no header, from" };
        format!("{separator}, {top} line {}", self.layout.top_line)
    }

    /// Whether any row has something in a column.
    pub(super) fn is_filled(&self, column: Column) -> bool {
        self.any_cell(column, |cell| !cell.is_empty())
    }

    /// Whether any cell of a column is so, as far as the rows can be read.
    pub(crate) fn any_cell(&self, column: Column, is_so: impl Fn(&str) -> bool) -> bool {
        let mut rows = self.rows();
        while let Ok(Some(row)) = rows.next_row() {
            if is_so(row.text(column)) {
                return true;
            }
        }
        false
    }

    /// An error about the table as a whole.
    pub(crate) fn error(&self, cause: impl Into<String>, remedy: impl Into<String>) -> InputError {
        InputError::new(cause, remedy).in_file(&self.file)
    }

    fn columns_named(&self, name: &str) -> impl Iterator<Item = Column> {
        let name = fold(name);
        self.columns().filter(move |&column| !name.is_empty() && fold(self.name(column)) == name)
    }

    /// What messages call a column: its name, or else its number.
    pub(super) fn label(&self, column: Column) -> String {
        match self.name(column) {
            "" => (column.0 + 1).to_string(),
            name => super::quoted(name),
        }
    }

    fn missing(&self, names: Names<'_>) -> InputError {
        let found = &self.layout.top[self.layout.margin..];
        let wanted = names.first().copied().unwrap_or_default();
        let remedy = match nearest(wanted, found.iter().map(String::as_str)) {
            Some(near) => format!("if {} is that column, name it `{wanted}`", super::quoted(near)),
            None => format!("in the header, give one column the name {}", listed(names)),
        };
        self.error_at_top(format!("no column is named `{wanted}` among {}", listed(found)), remedy)
    }

    pub(crate) fn error_at_top(&self, cause: String, remedy: impl Into<String>) -> InputError {
        self.error(cause, remedy).at(format!("line {}", self.layout.top_line))
    }
}

/// A pass over a table: `while let Some(row) = rows.next_row()? { … }`.
pub(crate) struct Rows<'a> {
    table: &'a Table,
    records: Records<'a>,
}

impl Rows<'_> {
    /// The next row. An error, such as a quote that never closes, spoils all that follows.
    pub(crate) fn next_row(&mut self) -> Result<Option<Row<'_>>, InputError> {
        let table = self.table;
        while self.records.advance().map_err(|error| error.in_file(&table.file))? {
            // Files that were joined end to end repeat their header.
            if !(table.has_header() && self.records.cells().eq(&table.layout.top)) {
                return Ok(Some(Row::new(table, &self.records)));
            }
        }
        Ok(None)
    }
}
