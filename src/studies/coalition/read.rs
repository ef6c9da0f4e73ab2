//! Problems and matchings from files: the authors' text format, and an organiser's tables.

mod draft;
mod ratings;
mod scale;
mod tables;
mod text;

use std::collections::HashMap;
use std::path::Path;

pub(crate) use self::scale::Scale;
pub(crate) use self::text::to_text;
use super::{Matching, Problem};
use crate::InputError;
use crate::input::{Directory, Table, quoted, tables_in};

/// What was read, and what the user should know about the reading.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Reading<T> {
    /// What the files hold.
    pub value: T,
    /// Sentences on what was passed over or assumed.
    pub warnings: Vec<String>,
    /// How each table was understood.
    pub(crate) readings: Vec<String>,
}

impl<T> Reading<T> {
    /// Of something that was not read from tables.
    pub(crate) fn of(value: T) -> Self {
        Self { value, warnings: Vec::new(), readings: Vec::new() }
    }
}

impl Problem {
    /// Whether a folder has a table of activities.
    pub(crate) fn is_in(folder: &Path) -> bool {
        tables_in(folder, "").is_ok_and(|files| files.iter().any(|it| tables::is_of_activities(it)))
    }

    /// Reads a file in the authors' format, or a folder of tables.
    pub fn open(path: &Path) -> Result<Reading<Self>, InputError> {
        Self::open_on(path, None)
    }

    /// As [`Self::open`], with the scale of the tables' ratings if it is known.
    pub(crate) fn open_on(path: &Path, scale: Option<Scale>) -> Result<Reading<Self>, InputError> {
        let is_bundled_file =
            crate::input::bundled::name(path).is_some() && path.extension().is_some();
        let draft = if path.is_file()
            || is_bundled_file
            || (!path.exists() && path.extension().is_some())
        {
            match scale {
                Some(_) => Err(InputError::new(
                    "ratings in the authors' format run from -1 to 1",
                    "give no scale",
                )),
                None => text::read(path),
            }
        } else {
            tables_in(path, "name a file in the authors' format, or a folder of tables")
                .and_then(|files| tables::read(&files, scale))
        };
        draft.and_then(draft::Draft::finish).map_err(|error| error.in_file(path))
    }
}

impl Matching {
    /// Reads a table of individuals and their activities. An empty cell, or `-`, is home.
    pub fn open(path: &Path, problem: &Problem) -> Result<Reading<Self>, InputError> {
        let table = Table::open(path, &[ratings::PERSON, tables::ACTIVITY_OF_PERSON])?;
        let (who, what) =
            (table.require(ratings::PERSON)?, table.require(tables::ACTIVITY_OF_PERSON)?);
        let people =
            Directory::new(problem.individuals.iter().map(|one| one.name.as_str()).zip(0..));
        let activities =
            Directory::new(problem.activities.iter().map(|one| one.name.as_str()).zip(0..));
        let (mut matching, mut lines) = (Self::all_at_home(problem), HashMap::new());
        table.each_row(|row| {
            let individual: usize = people.require(row.filled(who)?, "individual")?;
            if let Some(first) = lines.insert(individual, row.line()) {
                let cause =
                    format!("{} has a place on line {first} already", quoted(row.text(who)));
                return Err(InputError::new(cause, "give each individual one row"));
            }
            if !matches!(row.text(what), "" | "-") {
                matching.0[individual] = Some(activities.require(row.text(what), "activity")?);
            }
            Ok(())
        })?;
        let unlisted = matching.0.len() - lines.len();
        let warning = format!(
            "{} does not list {unlisted} of the individuals; they stay at home.",
            path.display()
        );
        Ok(Reading {
            warnings: Vec::from_iter((unlisted > 0).then_some(warning)),
            ..Reading::of(matching)
        })
    }
}
