//! A tally of the rows that a reader left out, by cause, which makes one warning.

use std::path::Path;

use super::CellError;
use crate::InputError;

/// The rows of one file that were left out.
#[derive(Debug, Clone, Default)]
pub(crate) struct Skipped(Vec<Cause>);

#[derive(Debug, Clone)]
struct Cause {
    words: String,
    rows: u64,
    first_line: usize,
}

impl Skipped {
    /// Counts a row. The cause completes "12 rows …", as in `outside the simulated time`.
    pub(crate) fn add(&mut self, cause: &str, line: usize) {
        match self.0.iter_mut().find(|known| known.words == cause) {
            Some(known) => known.rows += 1,
            None => self.0.push(Cause { words: cause.to_owned(), rows: 1, first_line: line }),
        }
    }

    /// What was read from a row, or `None` once an unreadable row is counted. An ambiguous cell
    /// stays an error, since it casts doubt on the rows that are kept.
    pub(crate) fn or_skip<T>(
        &mut self,
        read: Result<T, CellError>,
    ) -> Result<Option<T>, InputError> {
        match read {
            Ok(value) => Ok(Some(value)),
            Err(CellError::Ambiguous(error)) => Err(error),
            Err(CellError::Unreadable { cause, line, .. }) => {
                self.add(&cause, line);
                Ok(None)
            }
        }
    }

    /// Counts rows that were skipped in another pass over the file.
    pub(crate) fn append(&mut self, mut other: Self) {
        self.0.append(&mut other.0);
    }

    pub(crate) fn count(&self) -> u64 {
        self.0.iter().map(|cause| cause.rows).sum()
    }

    /// One line on all that was skipped, if anything was.
    pub(crate) fn warning(&self, file: &Path) -> Option<String> {
        let describe = |Cause { words, rows, first_line }: &Cause| match rows {
            1 => format!("1 {words} (line {first_line})"),
            _ => format!("{rows} {words} (first on line {first_line})"),
        };
        let causes = self.0.iter().map(describe).collect::<Vec<_>>().join("; ");
        let (count, file) = (self.count(), file.display());
        let noun = if count == 1 { "row" } else { "rows" };
        (count > 0).then(|| format!("{file}: skipped {count} {noun}: {causes}"))
    }
}
