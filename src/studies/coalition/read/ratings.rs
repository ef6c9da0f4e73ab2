//! A table of ratings. It is *long*, with a row a rating, or *wide*, with a row a person and a column
//! for each activity or person that is rated, as a survey exports it.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::draft::{Draft, Subject};
use super::scale::Scale;
use crate::InputError;
use crate::input::{CellError, Column, Names, Row, Table, fold, parse_numeral, quoted};

pub(super) const PERSON: Names = &[
    "individual",
    "person",
    "name",
    "participant",
    "who",
    "rater",
    "from",
    "full_name",
    "your_name",
    "id",
    "nom",
];
const SUBJECT: Names =
    &["rates", "subject", "activity", "other", "friend", "what", "to", "activite"];
const RATING: Names = &["rating", "value", "score", "note"];

/// What a survey adds to the answers. These may hold numbers, and are still no ratings.
const BOOKKEEPING: Names = &[
    "timestamp",
    "horodateur",
    "date",
    "time",
    "start_time",
    "completion_time",
    "submitted",
    "id",
    "response_id",
    "respondent_id",
    "score",
    "total",
    "total_points",
    "age",
    "phone",
    "phone_number",
    "telephone",
];

pub(super) struct RatingsTable {
    table: Table,
    rater: Column,
    /// The columns of the subject and the rating, if the table is long.
    long: Option<(Column, Column)>,
}

impl RatingsTable {
    pub(super) fn open(file: &Path) -> Result<Self, InputError> {
        let known = [PERSON, SUBJECT, RATING, &BOOKKEEPING[..2]];
        let table = Table::open(file, &known)?.with_grid_header();
        let corner = table.column_at(0);
        let rater = match (table.column(PERSON), question_of_name(&table)) {
            // A survey numbers its answers under `ID`.
            (Some(it), Some(question)) if fold(table.name(it)) == "id" && is_survey(&table) => {
                question
            }
            (None, Some(question)) => question,
            (None, None) if table.has_header() && table.name(corner).is_empty() => corner,
            _ => table.require(PERSON)?,
        };
        let is_long = table.column(RATING).is_some()
            && (table.column(SUBJECT).is_some() || table.columns().len() <= 3);
        let long =
            is_long.then(|| Ok::<_, InputError>((table.require(SUBJECT)?, table.require(RATING)?)));
        Ok(Self { rater, long: long.transpose()?, table })
    }

    /// Without a table of people, whoever rates anything takes part.
    pub(super) fn introduce_raters(&self, draft: &mut Draft) -> Result<(), InputError> {
        let mut rows = HashSet::new();
        self.table.each_row(|row| {
            let name = row.filled(self.rater)?;
            // Each row of a wide table is another person, however alike their names are.
            let known = draft.subject(name).ok().filter(|it| rows.contains(it));
            draft.introduce(name, known.is_some())?;
            rows.extend(draft.subject(name).ok().filter(|_| self.long.is_none()));
            Ok(())
        })
    }

    /// Without a `scale`, it is that from 1 to 5 if the ratings fit no other.
    pub(super) fn read(&self, draft: &mut Draft, scale: Option<Scale>) -> Result<(), InputError> {
        draft.begin_file(self.table.file());
        let wide = if self.long.is_some() { Vec::new() } else { self.subjects_of_columns(draft)? };
        let rated: Vec<Column> =
            wide.iter().map(|it| it.0).chain(self.long.map(|it| it.1)).collect();
        let scale = scale.unwrap_or_else(|| self.guess_scale(&rated, draft));
        let (mut lines, mut count) = (HashMap::new(), 0);
        self.table.each_row(|row| {
            let rater = draft.individual(row.filled(self.rater)?)?;
            if let Some(first) = lines.insert(rater, row.line()).filter(|_| self.long.is_none()) {
                return Err(InputError::new(
                    format!("{} has a row on line {first} already", quoted(row.text(self.rater))),
                    "if they are two people, tell their names apart; if one answered twice, keep one row",
                ));
            }
            let long = match self.long {
                Some((subject, rating)) => Some((rating, draft.subject(row.filled(subject)?)?)),
                None => None,
            };
            for &(column, subject) in wide.iter().chain(&long).filter(|it| row.given(it.0).is_some()) {
                let value = scale.convert(number(row, column)?);
                let rated = value.and_then(|value| draft.rate(rater, subject, value, row.line()));
                rated.map_err(|error| row.error_in(column, error.cause(), error.remedy()))?;
                count += 1;
            }
            Ok(())
        })?;
        let ratings = format!("{count} ratings {scale} by {} people", lines.len());
        if let Some((subject, rating)) = self.long {
            let fields = [(PERSON, self.rater), (SUBJECT, subject), (RATING, rating)];
            draft.remarks.table(&self.table, ratings, &fields.map(|(names, it)| (names, Some(it))));
        } else {
            let (name, columns) = (quoted(self.table.name(self.rater)), wide.len());
            let reading =
                format!("{ratings}; a row for each, named by {name}, and {columns} rated columns");
            draft.remarks.understood(self.table.file(), reading);
        }
        Ok(())
    }

    fn guess_scale(&self, rated: &[Column], draft: &mut Draft) -> Scale {
        let (mut rows, mut above_one) = (self.table.rows(), 0);
        while let Ok(Some(row)) = rows.next_row() {
            for value in rated.iter().filter_map(|&it| number(&row, row.given(it)?).ok()) {
                if value.fract() != 0.0 || !Scale::SURVEY.holds(value) {
                    return Scale::OWN;
                }
                above_one += usize::from(value > 1.0);
            }
        }
        // One alone is as likely a slip for 0.5.
        if above_one < 2 {
            return Scale::OWN;
        }
        draft.remarks.warn(self.table.file(), format!(
            "ratings are taken to run {}, so 3 is no better than staying at home; `--scale` or `problem.scale` sets another scale",
            Scale::SURVEY
        ));
        Scale::SURVEY
    }

    /// A column of numbers under an unknown name is refused, as it may be a misspelt activity.
    fn subjects_of_columns(&self, draft: &mut Draft) -> Result<Vec<(Column, Subject)>, InputError> {
        let (table, mut unread, mut subjects) = (&self.table, Vec::new(), Vec::new());
        let mut columns = HashMap::new();
        for column in table.columns().filter(|&column| column != self.rater) {
            let name = table.name(column);
            let is_bookkeeping = || BOOKKEEPING.iter().any(|known| fold(known) == fold(name));
            match draft.subject(name).or_else(|_| draft.subject(item_of(name))) {
                Ok(subject) => {
                    if let Some(first) = columns.insert(subject, name) {
                        let cause = format!(
                            "the columns {} and {} rate the same name",
                            quoted(first),
                            quoted(name)
                        );
                        return Err(table
                            .error_at_top(cause, "tell the two names apart, or keep one column"));
                    }
                    subjects.push((column, subject));
                }
                Err(_) if is_bookkeeping() || !table.any_cell(column, looks_like_rating) => {
                    unread.push(column);
                }
                Err(error) => {
                    let remedy = format!(
                        "if it holds no ratings, delete the column; or else {}",
                        error.remedy()
                    );
                    return Err(table.error_at_top(error.cause().to_owned(), remedy));
                }
            }
        }
        draft.remarks.unread(table, unread.into_iter(), &[]);
        Ok(subjects)
    }
}

fn is_survey(table: &Table) -> bool {
    table.column(&BOOKKEEPING[..7]).is_some()
}

/// The only column whose heading asks for a name, as in `What is your name?`.
fn question_of_name(table: &Table) -> Option<Column> {
    let asks = |&column: &Column| {
        let mut words = table.name(column).split(|mark: char| !mark.is_alphabetic());
        words.any(|word| ["name", "nom", "prenom"].contains(&&*fold(word)))
    };
    let mut asking = table.columns().filter(asks);
    asking.next().filter(|_| asking.next().is_none())
}

/// What a survey's heading is about: `chess` in `How do you like it? [chess]` or `Activities - chess`.
fn item_of(heading: &str) -> &str {
    let bracketed = heading.strip_suffix(']').and_then(|rest| rest.rsplit_once('['));
    let parts =
        bracketed.or_else(|| heading.rsplit_once(" - ")).or_else(|| heading.rsplit_once(": "));
    parts.map_or(heading, |parts| parts.1.trim())
}

/// The number of an answer such as `5 - very much` or `1 (not at all)`.
fn labelled_number(cell: &str) -> Option<f64> {
    let (number, label) = cell.split_once(' ')?;
    let label = label.strip_prefix(['-', '–', '(', '='])?.trim_start();
    number.parse::<i32>().ok().filter(|_| label.starts_with(char::is_alphabetic)).map(f64::from)
}

fn looks_like_rating(cell: &str) -> bool {
    parse_numeral(cell).or_else(|| labelled_number(cell)).is_some_and(|value| value.abs() <= 100.0)
}

fn number(row: &Row, column: Column) -> Result<f64, CellError> {
    row.number(column).or_else(|error| labelled_number(row.text(column)).ok_or(error))
}
