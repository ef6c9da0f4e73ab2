//! An organiser's folder: a table of activities, perhaps one of people, and tables of ratings.
//!
//! A table of ratings is *long*, with a row a rating, or *wide*, with a row a person and a column
//! for each activity or person that is rated.

use std::path::{Path, PathBuf};

use super::draft::{Draft, Subject};
use crate::InputError;
use crate::input::{Column, Names, Table, fold};

pub(super) const PERSON: Names =
    &["individual", "person", "name", "participant", "who", "rater", "from", "id", "nom"];
pub(super) const ACTIVITY_OF_PERSON: Names = &["activity", "activite"];
const ACTIVITY: Names = &["activity", "name", "activite", "id", "nom"];
const CAPACITY: Names = &["capacity", "places", "capacite", "size", "max"];
const SUBJECT: Names =
    &["rates", "subject", "activity", "other", "friend", "what", "to", "activite"];
const RATING: Names = &["rating", "value", "score", "note"];
const TOTAL: Names = &["total", "totals", "sum", "somme"];

const ACTIVITIES_FILE: Names = &["activities", "activites"];
const PEOPLE_FILE: Names = &["people", "individuals", "participants", "persons"];
/// A file holds ratings if its name contains one of these.
const RATINGS_FILE: Names = &["rating", "affinities", "preferences", "friends"];

pub(super) fn read(files: &[PathBuf]) -> Result<Draft, InputError> {
    let mut draft = Draft::default();
    let (mut activities, mut people, mut ratings) = (Vec::new(), Vec::new(), Vec::new());
    for file in files {
        let stem = fold(&file.file_prefix().unwrap_or_default().to_string_lossy());
        if ACTIVITIES_FILE.contains(&stem.as_str()) {
            activities.push(file);
        } else if PEOPLE_FILE.contains(&stem.as_str()) {
            people.push(file);
        } else if RATINGS_FILE.iter().any(|word| stem.contains(word)) {
            ratings.push(RatingsTable::open(file)?);
        } else {
            let hint = "a table of ratings has `ratings` in its name";
            draft.warnings.push(format!("{} is not read: {hint}.", file.display()));
        }
    }
    if activities.is_empty() || ratings.is_empty() {
        let missing = if activities.is_empty() { "activities" } else { "ratings" };
        let cause = format!("the folder has no table of {missing}");
        return Err(InputError::new(cause, format!("save it there as `{missing}.csv`")));
    }
    activities.iter().try_for_each(|file| read_activities(file, &mut draft))?;
    people.iter().try_for_each(|file| read_people(file, &mut draft))?;
    if people.is_empty() {
        ratings.iter().try_for_each(|table| table.introduce_raters(&mut draft))?;
    }
    ratings.iter().try_for_each(|table| table.read(&mut draft))?;
    draft.warn_of_strangers();
    Ok(draft)
}

fn read_activities(file: &Path, draft: &mut Draft) -> Result<(), InputError> {
    let table = Table::open(file, &[ACTIVITY, CAPACITY])?;
    let (name, capacity) = (table.require(ACTIVITY)?, table.require(CAPACITY)?);
    let mut sum = 0_i64;
    table.each_row(|row| {
        let (name, places) = (row.filled(name)?, row.integer(capacity)?);
        if places == sum && TOTAL.contains(&fold(name).as_str()) {
            let (file, line) = (file.display(), row.line());
            draft
                .warnings
                .push(format!("{file}: line {line} is taken to be a sum, not an activity."));
            return Ok(());
        }
        sum = sum.saturating_add(places);
        draft.add_activity(name, places)
    })
}

fn read_people(file: &Path, draft: &mut Draft) -> Result<(), InputError> {
    let table = Table::open(file, &[PERSON])?;
    let name = table.require(PERSON)?;
    table.each_row(|row| draft.add_individual(row.filled(name)?))
}

struct RatingsTable {
    table: Table,
    rater: Column,
    /// The columns of the subject and the rating, if the table is long.
    long: Option<(Column, Column)>,
}

impl RatingsTable {
    fn open(file: &Path) -> Result<Self, InputError> {
        let table = Table::open(file, &[PERSON, SUBJECT, RATING])?.with_grid_header();
        let corner = table.column_at(0);
        let is_grid =
            table.has_header() && table.name(corner).is_empty() && table.column(PERSON).is_none();
        let rater = if is_grid { corner } else { table.require(PERSON)? };
        let long = match table.column(RATING) {
            Some(_) => Some((table.require(SUBJECT)?, table.require(RATING)?)),
            None => None,
        };
        Ok(Self { table, rater, long })
    }

    /// Without a table of people, whoever rates anything takes part.
    fn introduce_raters(&self, draft: &mut Draft) -> Result<(), InputError> {
        self.table.each_row(|row| draft.introduce(row.filled(self.rater)?))
    }

    fn read(&self, draft: &mut Draft) -> Result<(), InputError> {
        draft.begin_file(self.table.file());
        let wide = if self.long.is_some() { Vec::new() } else { self.subjects_of_columns(draft)? };
        self.table.each_row(|row| {
            let rater = draft.individual(row.filled(self.rater)?)?;
            let long = match self.long {
                Some((subject, rating)) => Some((rating, draft.subject(row.filled(subject)?)?)),
                None => None,
            };
            for &(column, subject) in wide.iter().chain(&long) {
                if row.given(column).is_some() {
                    let rated = draft.rate(rater, subject, row.number(column)?, row.line());
                    rated.map_err(|error| row.error_in(column, error.cause(), error.remedy()))?;
                }
            }
            Ok(())
        })
    }

    fn subjects_of_columns(&self, draft: &Draft) -> Result<Vec<(Column, Subject)>, InputError> {
        let subject = |column| match draft.subject(self.table.name(column)) {
            Ok(subject) => Ok((column, subject)),
            Err(error) => Err(self.table.error_at_top(error.cause().to_owned(), error.remedy())),
        };
        self.table.columns().filter(|&column| column != self.rater).map(subject).collect()
    }
}
