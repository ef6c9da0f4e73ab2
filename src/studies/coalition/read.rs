//! Problems and matchings from files: the authors' text format, and an organiser's tables.

mod draft;
mod tables;
mod text;

use std::collections::HashMap;
use std::path::Path;

pub(crate) use self::text::to_text;
use super::{Matching, Problem};
use crate::InputError;
use crate::input::{Table, did_you_mean, fold, quoted, tables_in};

/// What was read, and what the user should know about the reading.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Reading<T> {
    /// What the files hold.
    pub value: T,
    /// Sentences on what was passed over or assumed.
    pub warnings: Vec<String>,
}

impl Problem {
    /// Reads a file in the authors' format, or a folder of tables.
    pub fn open(path: &Path) -> Result<Reading<Self>, InputError> {
        let is_bundled_file =
            crate::input::bundled::name(path).is_some() && path.extension().is_some();
        let draft = if path.is_file()
            || is_bundled_file
            || (!path.exists() && path.extension().is_some())
        {
            text::read(path)
        } else {
            tables_in(path, "name a file in the authors' format, or a folder of tables")
                .and_then(|files| tables::read(&files))
        };
        draft.and_then(draft::Draft::finish).map_err(|error| error.in_file(path))
    }
}

impl Matching {
    /// Reads a table of individuals and their activities. An empty cell, or `-`, is home.
    pub fn open(path: &Path, problem: &Problem) -> Result<Reading<Self>, InputError> {
        let table = Table::open(path, &[tables::PERSON, tables::ACTIVITY_OF_PERSON])?;
        let (who, what) =
            (table.require(tables::PERSON)?, table.require(tables::ACTIVITY_OF_PERSON)?);
        let people = Index::of(problem.individuals.iter().map(|one| one.name.as_str()));
        let activities = Index::of(problem.activities.iter().map(|one| one.name.as_str()));
        let (mut matching, mut lines) = (Self::all_at_home(problem), HashMap::new());
        let mut rows = table.rows();
        while let Some(row) = rows.next_row()? {
            let here = |error: InputError| row.error(error.cause(), error.remedy());
            let individual = people.require(row.filled(who)?).map_err(here)?;
            if let Some(first) = lines.insert(individual, row.line()) {
                let cause =
                    format!("{} has a place on line {first} already", quoted(row.text(who)));
                return Err(row.error(cause, "give each individual one row"));
            }
            if !matches!(row.text(what), "" | "-") {
                matching.0[individual] = Some(activities.require(row.text(what)).map_err(here)?);
            }
        }
        let unlisted = matching.0.len() - lines.len();
        let warning = format!(
            "{} does not list {unlisted} of the individuals; they stay at home.",
            path.display()
        );
        Ok(Reading { value: matching, warnings: Vec::from_iter((unlisted > 0).then_some(warning)) })
    }
}

/// Numbers names as they come. It finds them as spelled or, if that leaves no doubt, whatever their
/// case, accents and punctuation.
#[derive(Default)]
struct Index {
    names: Vec<String>,
    spelled: HashMap<String, usize>,
    folded: HashMap<String, Option<usize>>,
}

impl Index {
    fn of<'a>(names: impl Iterator<Item = &'a str>) -> Self {
        let mut index = Self::default();
        names.for_each(|name| _ = index.add(name));
        index
    }

    fn add(&mut self, name: &str) -> usize {
        let number = self.names.len();
        self.names.push(name.to_owned());
        self.spelled.insert(name.to_owned(), number);
        self.folded.entry(fold(name)).and_modify(|one| *one = None).or_insert(Some(number));
        number
    }

    fn find(&self, name: &str) -> Option<usize> {
        let loosely = || *self.folded.get(&Some(fold(name)).filter(|name| !name.is_empty())?)?;
        self.spelled.get(name).copied().or_else(loosely)
    }

    fn require(&self, name: &str) -> Result<usize, InputError> {
        self.find(name).ok_or_else(|| {
            let remedy = did_you_mean(name, self.names.iter().map(String::as_str));
            InputError::new(format!("the name {} is unknown", quoted(name)), remedy)
        })
    }
}
