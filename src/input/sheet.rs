//! A table that may be too large to hold as text: CSV, or Parquet, which is read by columns and in pieces.

mod parquet;

use std::path::Path;

use self::parquet::Parquet;
use super::{Column, Names, Row, Table};
use crate::InputError;

pub(crate) struct Sheet {
    /// All of a CSV file, or the first rows of a Parquet file.
    head: Table,
    parquet: Option<Parquet>,
}

impl Sheet {
    /// As [`Table::open`]. The format is told from the content.
    pub(crate) fn open(path: &Path, known: &[Names<'_>]) -> Result<Self, InputError> {
        let parquet = Parquet::open(path).map_err(|error| error.in_file(path))?;
        let head = parquet.as_ref().map_or_else(|| Table::open(path, known), Parquet::head)?;
        Ok(Self { head, parquet })
    }

    /// The columns, and at least the first rows.
    pub(crate) fn head(&self) -> &Table {
        &self.head
    }

    /// Calls `read` on each row whose line is `wanted`. Cells outside `columns` may be empty. The lines
    /// of a Parquet file are its rows, from 1.
    pub(crate) fn each_row(
        &self,
        columns: &[Column],
        wanted: &dyn Fn(usize) -> bool,
        read: &mut dyn FnMut(&Row<'_>) -> Result<(), InputError>,
    ) -> Result<(), InputError> {
        let Some(parquet) = &self.parquet else {
            return self.head.each_row(|row| if wanted(row.line()) { read(row) } else { Ok(()) });
        };
        let is_needed: Vec<_> =
            self.head.columns().map(|column| columns.contains(&column)).collect();
        parquet
            .each_piece(&is_needed, wanted, &mut |piece| piece.each_row(&mut *read).map(|()| true))
    }
}
