//! An organiser's folder: a table of activities, perhaps one of people, and tables of ratings.

use std::path::{Path, PathBuf};

use super::draft::Draft;
use super::ratings::{PERSON, RatingsTable};
use super::scale::Scale;
use crate::InputError;
use crate::input::{Names, Table, fold, stem};

pub(super) const ACTIVITY_OF_PERSON: Names = &["activity", "activite"];
const ACTIVITY: Names = &["activity", "name", "activite", "id", "nom"];
const CAPACITY: Names = &["capacity", "places", "capacite", "size", "max"];

const TOTAL: Names = &["total", "totals", "sum", "somme"];

const ACTIVITIES_FILE: Names = &["activities", "activites"];
const PEOPLE_FILE: Names = &["people", "individuals", "participants", "persons"];
/// A file holds ratings if its name contains one of these.
const RATINGS_FILE: Names = &["rating", "affinities", "preferences", "friends"];

pub(super) fn is_of_activities(file: &Path) -> bool {
    ACTIVITIES_FILE.contains(&stem(file).as_str())
}

pub(super) fn read(files: &[PathBuf], scale: Option<Scale>) -> Result<Draft, InputError> {
    let mut draft = Draft::default();
    let (mut activities, mut people, mut ratings) = (Vec::new(), Vec::new(), Vec::new());
    for file in files {
        let stem = stem(file);
        if is_of_activities(file) {
            activities.push(file);
        } else if PEOPLE_FILE.contains(&stem.as_str()) {
            people.push(file);
        } else if RATINGS_FILE.iter().any(|word| stem.contains(word)) {
            ratings.push(RatingsTable::open(file)?);
        } else {
            let hint = "a table of ratings has `ratings` in its name";
            draft.remarks.warnings.push(format!("{} is not read: {hint}.", file.display()));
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
    ratings.iter().try_for_each(|table| table.read(&mut draft, scale))?;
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
                .remarks
                .warnings
                .push(format!("{file}: line {line} is taken to be a sum, not an activity."));
            return Ok(());
        }
        sum = sum.saturating_add(places);
        draft.add_activity(name, places)
    })?;
    let rows = format!("{} activities with {sum} places", draft.size().1);
    draft.remarks.table(&table, rows, &[(ACTIVITY, Some(name)), (CAPACITY, Some(capacity))]);
    Ok(())
}

fn read_people(file: &Path, draft: &mut Draft) -> Result<(), InputError> {
    let table = Table::open(file, &[PERSON])?;
    let name = table.require(PERSON)?;
    table.each_row(|row| draft.add_individual(row.filled(name)?))?;
    let rows = format!("{} people", draft.size().0);
    draft.remarks.table(&table, rows, &[(PERSON, Some(name))]);
    Ok(())
}
