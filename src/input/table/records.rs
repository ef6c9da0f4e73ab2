//! Splitting text into records and cells, as in RFC 4180.
//!
//! The `csv` crate lets a quote that never closes swallow the rows after it without a word, and
//! does not see a quote after a space. People's files have both.

use std::borrow::Cow;

use crate::InputError;
use crate::limits::files::MAX_COLUMNS;

/// A place in the text.
#[derive(Debug, Clone, Copy)]
pub(super) struct Position {
    pub(super) offset: usize,
    /// Counted from 1.
    pub(super) line: usize,
}

/// A cursor over the records that hold anything.
pub(super) struct Records<'a> {
    text: &'a str,
    separator: u8,
    next: Position,
    start: Position,
    /// Trimmed, and without the empty ones at the end. Only a cell with a doubled quote is a copy.
    cells: Vec<Cow<'a, str>>,
}

impl<'a> Records<'a> {
    pub(super) fn new(text: &'a str, separator: u8, start: Position) -> Self {
        Self { text, separator, next: start, start, cells: Vec::new() }
    }

    /// Where the current record starts.
    pub(super) fn start(&self) -> Position {
        self.start
    }

    /// Where the current record has ended.
    pub(super) fn end(&self) -> Position {
        self.next
    }

    pub(super) fn cells(&self) -> impl ExactSizeIterator<Item = &str> {
        self.cells.iter().map(|cell| &**cell)
    }

    /// Empty past the record's end.
    pub(super) fn cell(&self, index: usize) -> &str {
        self.cells.get(index).map_or("", |cell| cell)
    }

    /// Moves to the next record, and says whether there is one.
    pub(super) fn advance(&mut self) -> Result<bool, InputError> {
        self.cells.clear();
        while self.cells.is_empty() && self.next.offset < self.text.len() {
            self.split_record()?;
            while self.cells.pop_if(|cell| cell.is_empty()).is_some() {}
        }
        Ok(!self.cells.is_empty())
    }

    fn split_record(&mut self) -> Result<(), InputError> {
        self.start = self.next;
        while self.cells.len() < MAX_COLUMNS {
            let cell = self.take_cell()?;
            self.cells.push(cell);
            let more = self.text.as_bytes().get(self.next.offset) == Some(&self.separator);
            self.next.offset += 1;
            if !more {
                self.next.line += 1;
                return Ok(());
            }
        }
        let cause = format!("the row has more than the limit of {MAX_COLUMNS} cells");
        Err(self.error(cause, "check that the file is a table, with a line for each row"))
    }

    /// Stops on the separator or line end that follows the cell.
    fn take_cell(&mut self) -> Result<Cow<'a, str>, InputError> {
        let rest = &self.text[self.next.offset..];
        let bare = self.up_to_separator(rest);
        let cell = trim(bare);
        if cell.starts_with('"')
            && let Some((_, inside)) = rest.split_once('"')
        {
            let closing = closing_quote(inside).ok_or_else(|| self.unclosed_quote())?;
            let (content, tail) =
                (&inside[..closing], self.up_to_separator(&inside[closing + 1..]));
            let line_ends = content.bytes().filter(|&byte| byte == b'\n').count();
            if trim(tail).is_empty() {
                self.next.offset = self.text.len() - inside.len() + closing + 1 + tail.len();
                self.next.line += line_ends;
                return Ok(unescape(trim(content)));
            }
            // Within one line, the quotes are part of the text, as in `"Old" Town`.
            if line_ends > 0 {
                return Err(self.unclosed_quote());
            }
        }
        self.next.offset += bare.len();
        Ok(Cow::Borrowed(cell))
    }

    fn up_to_separator(&self, text: &'a str) -> &'a str {
        let end = text.bytes().position(|byte| byte == self.separator || byte == b'\n');
        &text[..end.unwrap_or(text.len())]
    }

    fn unclosed_quote(&self) -> InputError {
        self.error("a quote opens a cell and does not close it".into(), "close or remove the quote")
    }

    fn error(&self, cause: String, remedy: &str) -> InputError {
        InputError::new(cause, remedy).at(format!("line {}", self.next.line))
    }
}

/// The offset of the first quote that is not doubled.
fn closing_quote(text: &str) -> Option<usize> {
    let mut offset = 0;
    loop {
        offset += text[offset..].find('"')?;
        if !text[offset + 1..].starts_with('"') {
            return Some(offset);
        }
        offset += 2;
    }
}

fn unescape(content: &str) -> Cow<'_, str> {
    if content.contains('"') { content.replace("\"\"", "\"").into() } else { content.into() }
}

/// Removes spaces, and what exports leave unseen: padding zeros, marks and end-of-file bytes.
fn trim(cell: &str) -> &str {
    match cell.as_bytes() {
        [b'!'..=b'~', .., b'!'..=b'~'] | [b'!'..=b'~'] | [] => cell,
        _ => cell.trim_matches(|edge: char| {
            edge.is_whitespace() || matches!(edge, '\0' | '\u{1a}' | '\u{200b}' | '\u{feff}')
        }),
    }
}
