//! What a reader has to say besides its value: doubts for every run, and for `check`, what it understood.

use std::fmt::Display;
use std::path::Path;

use super::names::listed;
use super::{Column, Names, Table, nearest, quoted};

/// Sentences about some files.
#[derive(Debug, Clone, Default)]
pub(crate) struct Remarks {
    /// What was guessed or passed over.
    pub(crate) warnings: Vec<String>,
    /// How each file was understood.
    pub(crate) readings: Vec<String>,
}

impl Remarks {
    pub(crate) fn warn(&mut self, file: &Path, doubt: impl Display) {
        self.warnings.push(format!("{}: {doubt}", file.display()));
    }

    pub(crate) fn understood(&mut self, file: &Path, reading: impl Display) {
        self.readings.push(format!("{}: {reading}", file.display()));
    }

    /// Notes which column holds each field of a table, and warns of the other columns. `rows` says
    /// what the rows came to, as in `12 missions`.
    pub(crate) fn table(
        &mut self,
        table: &Table,
        rows: impl Display,
        fields: &[(Names<'_>, Option<Column>)],
    ) {
        let source = |&(names, column): &(Names<'_>, Option<Column>)| {
            Some(match table.name(column?) {
                name if name == names[0] => name.to_owned(),
                "" => format!("{} from column {}", names[0], table.label(column?)),
                name => format!("{} from {}", names[0], quoted(name)),
            })
        };
        let sources: Vec<String> = fields.iter().filter_map(source).collect();
        self.understood(table.file(), format!("{rows}; {}; {}", table.shape(), sources.join(", ")));
        let is_unread = |&column: &Column| fields.iter().all(|field| field.1 != Some(column));
        let lacking = fields.iter().filter(|field| field.1.is_none());
        let known: Vec<&str> = lacking.flat_map(|field| field.0).copied().collect();
        self.unread(table, table.columns().filter(is_unread), &known);
    }

    /// Names columns that are not read, each with the one of `known` that it may be a slip for.
    pub(crate) fn unread(
        &mut self,
        table: &Table,
        columns: impl Iterator<Item = Column>,
        known: &[&str],
    ) {
        let mut plain = Vec::new();
        for column in columns.filter(|&it| !table.name(it).is_empty() || table.is_filled(it)) {
            let (name, file) = (table.name(column), table.file());
            match nearest(name, known.iter().copied()).map(quoted) {
                _ if name.is_empty() => plain.push(table.label(column)),
                Some(near) => self.warn(
                    file,
                    format!("the column {} is not read; did you mean {near}?", quoted(name)),
                ),
                None => plain.push(name.to_owned()),
            }
        }
        match plain.len() {
            0 => {}
            1 => self.warn(table.file(), format!("the column {} is not read", listed(&plain))),
            _ => self.warn(table.file(), format!("the columns {} are not read", listed(&plain))),
        }
    }
}
