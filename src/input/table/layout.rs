//! Working out, from the top of a table, its separator, its header and where its rows start.

use std::cmp::Reverse;

use super::Names;
use super::records::{Position, Records};
use crate::InputError;
use crate::input::fold;
use crate::input::number::{self, Reading};

/// In rising order of preference: a comma is also found inside numbers and names, a tab is not.
const SEPARATORS: [u8; 4] = [b'|', b',', b';', b'\t'];

/// How many records are looked at. A header further down is not found.
const SAMPLED_RECORDS: usize = 40;

#[derive(Debug)]
pub(super) struct Layout {
    pub(super) separator: u8,
    pub(super) has_header: bool,
    /// The cells of the header, or else of the first row.
    pub(super) top: Vec<String>,
    pub(super) top_line: usize,
    pub(super) below_top: Position,
    /// How many empty columns stand to the left of the table.
    pub(super) margin: usize,
    /// Where the first row starts.
    pub(super) body: Position,
}

impl Layout {
    /// `None` if no cell holds anything.
    pub(super) fn of(text: &str, known: &[Names<'_>]) -> Result<Option<Self>, InputError> {
        let known: Vec<Vec<String>> =
            known.iter().map(|names| names.iter().map(|name| fold(name)).collect()).collect();
        let sample = match declared_separator(text) {
            Some((separator, start)) => Sample::take(text, separator, start, &known),
            None => SEPARATORS
                .into_iter()
                .filter(|&separator| separator == b',' || text.contains(char::from(separator)))
                .map(|separator| {
                    Sample::take(text, separator, Position { offset: 0, line: 1 }, &known)
                })
                .max_by_key(Sample::merit)
                .expect("the comma is always tried"),
        };
        sample.into_layout()
    }
}

/// Excel's first line, `sep=;`, and where the text goes on after it.
fn declared_separator(text: &str) -> Option<(u8, Position)> {
    let line = text.split_inclusive('\n').next()?;
    let (key, rest) = line.trim_start_matches('"').split_at_checked(4)?;
    let separator = rest.bytes().next().filter(|byte| b",;\t|: ".contains(byte))?;
    key.eq_ignore_ascii_case("sep=")
        .then_some((separator, Position { offset: line.len(), line: 2 }))
}

/// The top of the text, as one separator splits it.
struct Sample {
    separator: u8,
    records: Vec<Record>,
    /// Why the sample stops short, if it does.
    fault: Option<InputError>,
}

struct Record {
    cells: Vec<String>,
    start: Position,
    end: Position,
    /// How many of the known columns it names.
    known_columns: usize,
}

impl Record {
    fn filled(&self) -> impl Iterator<Item = &String> {
        self.cells.iter().filter(|cell| !cell.is_empty())
    }

    /// Whether this is a title or a comment, in a table whose rows have `width` cells.
    fn is_title(&self, width: usize) -> bool {
        let is_text = |cell: &String| number::read(cell) == Reading::NotANumber;
        let lone_text = width > 1 && self.filled().count() == 1 && self.filled().all(is_text);
        let is_comment = |cell: &String| cell == "#" || cell.starts_with("# ");
        lone_text || self.cells.first().is_some_and(is_comment)
    }
}

impl Sample {
    fn take(text: &str, separator: u8, start: Position, known: &[Vec<String>]) -> Self {
        let mut sample = Self { separator, records: Vec::new(), fault: None };
        let mut records = Records::new(text, separator, start);
        while sample.records.len() < SAMPLED_RECORDS {
            match records.advance() {
                Ok(true) => {}
                Ok(false) => break,
                Err(fault) => return Self { fault: Some(fault), ..sample },
            }
            let folded: Vec<String> = records.cells().map(fold).collect();
            let is_named = |names: &&Vec<String>| names.iter().any(|name| folded.contains(name));
            sample.records.push(Record {
                cells: records.cells().map(str::to_owned).collect(),
                start: records.start(),
                end: records.end(),
                known_columns: known.iter().filter(is_named).count(),
            });
        }
        sample
    }

    /// The right separator brings out the most known names, and splits the most records.
    fn merit(&self) -> (usize, usize, bool) {
        let known_columns = self.header().map_or(0, |header| self.records[header].known_columns);
        let split = self.records.iter().filter(|record| record.cells.len() > 1).count();
        (known_columns, split, split == 0 && self.separator == b',')
    }

    fn median_width(&self) -> usize {
        let mut widths: Vec<usize> = self.records.iter().map(|row| row.filled().count()).collect();
        widths.sort_unstable();
        widths.get(widths.len() / 2).copied().unwrap_or(0)
    }

    fn first_below_titles(&self) -> Option<usize> {
        let width = self.median_width();
        self.records.iter().position(|record| !record.is_title(width))
    }

    fn header(&self) -> Option<usize> {
        let (first, is_list) = (self.first_below_titles(), self.median_width() == 1);
        let candidates = self.records.iter().enumerate();
        // One known word further down is a value that happens to look like a name, unless there
        // is but one column, in which a title cannot be told from a row.
        candidates
            .filter(|&(index, record)| {
                record.known_columns > usize::from(Some(index) != first && !is_list)
            })
            .min_by_key(|(_, record)| Reverse(record.known_columns))
            .map(|(index, _)| index)
    }

    fn into_layout(mut self) -> Result<Option<Layout>, InputError> {
        let header = self.header();
        let Some(top) = header.or_else(|| self.first_below_titles()) else {
            return self.fault.map_or(Ok(None), Err);
        };
        let indent =
            |record: &Record| record.cells.iter().take_while(|cell| cell.is_empty()).count();
        let margin = self.records[top..].iter().map(indent).min().unwrap_or(0);
        let top = self.records.swap_remove(top);
        Ok(Some(Layout {
            separator: self.separator,
            has_header: header.is_some(),
            top: top.cells,
            top_line: top.start.line,
            below_top: top.end,
            margin,
            body: if header.is_some() { top.end } else { top.start },
        }))
    }
}
