//! A problem while it is read: names, and ratings with the line that gave them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Reading;
use crate::InputError;
use crate::input::{Directory, Remarks, quoted};
use crate::studies::coalition::ratings::{BEST, Rating, Ratings, rating};
use crate::studies::coalition::{Activity, Individual, Problem};

/// An activity or an individual: the two share one set of names, the activities first.
pub(super) type Subject = usize;

#[derive(Clone, Copy)]
struct Entry {
    subject: u32,
    rating: Rating,
    file: u32,
    line: u32,
}

#[derive(Default)]
pub(super) struct Draft {
    /// By subject.
    names: Vec<String>,
    subjects: Directory<Subject>,
    activities: Vec<Activity>,
    /// By individual.
    entries: Vec<Vec<Entry>>,
    files: Vec<PathBuf>,
    self_ratings: usize,
    pub(super) remarks: Remarks,
}

impl Draft {
    /// The numbers of individuals and of activities so far.
    pub(super) fn size(&self) -> (usize, usize) {
        (self.entries.len(), self.activities.len())
    }

    /// All activities come before the first individual.
    pub(super) fn add_activity(&mut self, name: &str, capacity: i64) -> Result<(), InputError> {
        let capacity = usize::try_from(capacity).map_err(|_| {
            let cause = format!("{} has a negative capacity, {capacity}", quoted(name));
            InputError::new(cause, "give the number of places, 0 or more")
        })?;
        self.add_name(name)?;
        self.activities.push(Activity { name: name.to_owned(), capacity });
        Problem::check_size(1, self.activities.len())
    }

    pub(super) fn add_individual(&mut self, name: &str) -> Result<(), InputError> {
        self.add_name(name)?;
        self.entries.push(Vec::new());
        Problem::check_size(self.entries.len(), self.activities.len())
    }

    fn add_name(&mut self, name: &str) -> Result<(), InputError> {
        if self.subjects.spells(name) {
            let remedy = "give each activity and each individual a name of its own";
            return Err(InputError::new(format!("the name {} is repeated", quoted(name)), remedy));
        }
        self.subjects.add(name, self.names.len());
        self.names.push(name.to_owned());
        Ok(())
    }

    /// Adds an individual unless the name is known. Another spelling of a known name is another person
    /// if `is_another`, and else the same; either may be wrong, so it warns.
    pub(super) fn introduce(&mut self, name: &str, is_another: bool) -> Result<(), InputError> {
        let Some(known) = self.subjects.get(name) else { return self.add_individual(name) };
        if self.subjects.spells(name) {
            return Ok(());
        }
        let (new, old) = (quoted(name), quoted(&self.names[known]));
        if is_another {
            self.remarks
                .warnings
                .push(format!("{new} and {old} have a row each, and are taken to be two people."));
            return self.add_individual(name);
        }
        self.remarks
            .warnings
            .push(format!("{new} is taken to be {old}; a table of people would tell them apart."));
        self.subjects.add(name, known);
        Ok(())
    }

    /// One who rates no activity may be a slip of the pen, or a note under the list of people.
    pub(super) fn warn_of_strangers(&mut self) {
        let activities = self.activities.len();
        let rates_none = |&one: &usize| {
            self.entries[one].iter().all(|entry| entry.subject as usize >= activities)
        };
        let strangers: Vec<usize> = (0..self.entries.len()).filter(rates_none).collect();
        if let Some(&first) = strangers.first() {
            let (count, name) = (strangers.len(), quoted(&self.names[activities + first]));
            self.remarks.warnings.push(format!("No activity is rated by {count} of the individuals, such as {name}. Is that a person, rightly spelled?"));
        }
    }

    pub(super) fn subject(&self, name: &str) -> Result<Subject, InputError> {
        self.subjects.require(name, "name")
    }

    pub(super) fn individual(&self, name: &str) -> Result<usize, InputError> {
        self.subject(name)?.checked_sub(self.activities.len()).ok_or_else(|| {
            let cause = format!("{} is an activity, and cannot rate", quoted(name));
            InputError::new(cause, "name the individual first, and then what it rates")
        })
    }

    /// Names the file of the ratings that follow.
    pub(super) fn begin_file(&mut self, path: &Path) {
        self.files.push(path.to_owned());
    }

    pub(super) fn rate(
        &mut self,
        individual: usize,
        subject: Subject,
        value: f64,
        line: usize,
    ) -> Result<(), InputError> {
        let (rating, file) = (rating(value)?, self.files.len() as u32 - 1);
        if subject == self.activities.len() + individual {
            self.self_ratings += usize::from(rating != 0);
        } else {
            self.entries[individual].push(Entry {
                subject: subject as u32,
                rating,
                file,
                line: line as u32,
            });
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<Reading<Problem>, InputError> {
        let (count, activities) = self.size();
        Problem::check_size(count, activities)?;
        let mut individuals = Vec::new();
        for (individual, mut entries) in std::mem::take(&mut self.entries).into_iter().enumerate() {
            let name = self.names[activities + individual].clone();
            entries.sort_by_key(|entry| entry.subject);
            let disagree = |pair: &&[Entry]| {
                pair[0].subject == pair[1].subject && pair[0].rating != pair[1].rating
            };
            if let Some(pair) = entries.windows(2).find(disagree) {
                return Err(self.contradiction(&name, pair[0], pair[1]));
            }
            entries.dedup_by_key(|entry| entry.subject);
            let among = |first: usize, count: usize| {
                let inside = entries
                    .iter()
                    .filter(|entry| (first..first + count).contains(&(entry.subject as usize)));
                Ratings::new(
                    count,
                    inside.map(|entry| (entry.subject - first as u32, entry.rating)).collect(),
                )
            };
            let (interests, affinities) =
                (among(0, activities), Arc::new(among(activities, count)));
            individuals.push(Individual { name, interests, affinities });
        }
        if self.self_ratings > 0 {
            self.remarks.warnings.push(format!(
                "Ratings of oneself do not count; {} are left out.",
                self.self_ratings
            ));
        }
        Ok(Reading {
            value: Problem { activities: self.activities, individuals },
            warnings: self.remarks.warnings,
            readings: self.remarks.readings,
        })
    }

    fn contradiction(&self, rater: &str, first: Entry, second: Entry) -> InputError {
        let value = |entry: Entry| f64::from(entry.rating) / f64::from(BEST);
        let mut earlier = format!("line {}", first.line);
        if first.file != second.file {
            earlier = format!("{earlier} of {}", self.files[first.file as usize].display());
        }
        let (who, what) = (quoted(rater), quoted(&self.names[first.subject as usize]));
        let cause =
            format!("{who} rates {what} {} here, but {} on {earlier}", value(second), value(first));
        InputError::new(cause, "keep one of the two ratings")
            .in_file(&self.files[second.file as usize])
            .at(format!("line {}", second.line))
    }
}
