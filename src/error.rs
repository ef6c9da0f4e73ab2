//! What can go wrong, sorted by whose move it is next: the input's, the question's or the machine's.

use std::path::{Path, PathBuf};
use std::{fmt, io};

/// The result of anything in flotille that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why flotille could not give an answer.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file, a key or an argument is wrong. The command exits with status 2.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The input is sound, but has no answer: no route, no valid roster.
    #[error("{0}")]
    NoAnswer(String),
    /// Results could not be stored.
    #[error("cannot write {}: {source}", path.display())]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        source: io::Error,
    },
    /// A run broke down for a reason that is not its input's.
    #[error("{0}")]
    Failed(String),
    /// Whoever [watched](crate::experiment::Experiment::watch) the work has stopped it.
    #[error("the work was stopped")]
    Stopped,
}

/// Bad input: the file, the place in it, the cause and the remedy.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct InputError(Box<Details>);

#[derive(Debug, Clone, PartialEq, Eq)]
struct Details {
    file: Option<PathBuf>,
    place: Option<String>,
    cause: String,
    remedy: String,
    /// The number and the text of the line at fault.
    line: Option<(usize, String)>,
}

impl InputError {
    /// Both texts start in lower case and have no full stop.
    pub fn new(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self(Box::new(Details {
            file: None,
            place: None,
            cause: cause.into(),
            remedy: remedy.into(),
            line: None,
        }))
    }

    /// Names the file, unless one is named already: the innermost reader knows best.
    #[must_use]
    pub fn in_file(mut self, file: impl AsRef<Path>) -> Self {
        self.0.file.get_or_insert_with(|| file.as_ref().to_owned());
        self
    }

    /// Names the place, such as `line 12`, `fleet.size` or `--from`, unless one is named already.
    #[must_use]
    pub fn at(mut self, place: impl Into<String>) -> Self {
        self.0.place.get_or_insert_with(|| place.into());
        self
    }

    /// Shows the line at fault under the cause.
    pub(crate) fn showing(mut self, number: usize, text: &str) -> Self {
        const WIDTH: usize = 120;
        let letters =
            text.trim().chars().map(|letter| if letter.is_control() { ' ' } else { letter });
        let shown = letters.clone().take(WIDTH).chain(letters.skip(WIDTH).take(1).map(|_| '…'));
        self.0.line = Some((number, shown.collect()));
        self
    }

    /// The file at fault, if any.
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_deref()
    }

    /// The line, row, key or argument at fault, if any.
    pub fn place(&self) -> Option<&str> {
        self.0.place.as_deref()
    }

    /// What is wrong.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }

    /// What to do about it.
    pub fn remedy(&self) -> &str {
        &self.0.remedy
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = self.file() {
            write!(out, "{}: ", file.display())?;
        }
        if let Some(place) = self.place() {
            write!(out, "{place}: ")?;
        }
        writeln!(out, "{}", self.cause())?;
        if let Some((number, text)) = &self.0.line {
            writeln!(out, "{number:>5} | {text}")?;
        }
        write!(out, "  help: {}", self.remedy())
    }
}

impl std::error::Error for InputError {}
