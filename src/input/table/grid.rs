//! A square matrix with labels, whose columns may have been moved or added to like any table's.

use super::records::Records;
use super::{Column, Table};
use crate::input::{Directory, parse_numeral};

/// The parts of a matrix whose top row holds labels.
pub(crate) struct Grid<'a> {
    /// The column with the rows' labels, and its heading.
    pub(crate) labels: (Column, &'a str),
    /// The columns that have a row of their label, or numbers, each with its heading.
    pub(crate) cells: Vec<(Column, &'a str)>,
    /// The others, which hold notes.
    pub(crate) notes: Vec<Column>,
}

impl Table {
    /// `None` unless some column repeats labels of the top row, and not only numbers.
    pub(crate) fn grid(&self) -> Option<Grid<'_>> {
        let heading = |column: Column| self.layout.top[column.0].as_str();
        let on_top = Directory::new(self.columns().map(|column| (heading(column), column)));
        let below = || Records::new(&self.text, self.layout.separator, self.layout.below_top);
        let mut rows = below();
        let mut candidates: Vec<_> = self.columns().map(|column| (column, false)).collect();
        while !candidates.is_empty() && rows.advance().ok()? {
            candidates.retain_mut(|(column, has_words)| {
                let cell = rows.cell(column.0);
                *has_words |= parse_numeral(cell).is_none();
                !cell.is_empty() && on_top.get(cell).is_some_and(|named| named != *column)
            });
        }
        let (labels, _) = candidates.into_iter().find(|it| it.1)?;

        let (mut notes, mut rows) =
            (Vec::from_iter(self.columns().filter(|&it| it != labels)), below());
        while !notes.is_empty() && rows.advance().ok()? {
            let own = on_top.get(rows.cell(labels.0));
            notes.retain(|&it| own != Some(it) && parse_numeral(rows.cell(it.0)).is_none());
        }
        let cells = self.columns().filter(|it| *it != labels && !notes.contains(it));
        let cells = cells.map(|column| (column, heading(column))).collect();
        Some(Grid { labels: (labels, heading(labels)), cells, notes })
    }
}
