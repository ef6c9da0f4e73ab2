//! Reading a week from its files, as the course gives them or as a spreadsheet saves them.

mod ids;
mod matrix;
mod missions;
mod roster;
mod streets;
mod times;
mod workers;

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use jiff::civil::Date;

pub(crate) use self::ids::mark_absent;
use self::missions::{Entry, Missions};
pub(crate) use self::roster::{Stored, read_roster};
pub(crate) use self::times::monday_of;
use super::problem::{Day, Problem, Skills, Worker};
use super::rules::Rules;
use crate::InputError;
use crate::input::{
    Column, DateOrder, Document, Names, Remarks, Table, deserialize, did_you_mean, fold, nearest,
    parse_numeral, parse_weekday, quoted, stem, tables_in,
};
use crate::network::Streets;
use crate::units::LatLon;

const WORKERS_FILE: Names =
    &["workers", "intervenants", "staff", "employees", "employes", "agents"];
const MISSIONS_FILE: Names = &["missions", "visits", "visites", "interventions"];
const DISTANCES_FILE: Names = &["distances", "distance", "matrix", "matrice"];

/// The files of a week.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Files {
    pub(crate) workers: PathBuf,
    pub(crate) missions: PathBuf,
    pub(crate) distances: Option<PathBuf>,
}

impl Files {
    /// Whether a folder has a table of workers or of missions.
    pub(crate) fn are_in(folder: &Path) -> bool {
        let is_known =
            |path: &PathBuf| [WORKERS_FILE, MISSIONS_FILE].concat().contains(&&*stem(path));
        tables_in(folder, "").is_ok_and(|tables| tables.iter().any(is_known))
    }

    /// Finds the files in a folder, or in the bundled one of that name, by their usual names.
    pub(crate) fn in_folder(folder: &Path) -> Result<Self, InputError> {
        let remedy = "name the folder that holds the workers, the missions and the distances";
        let tables = tables_in(folder, remedy)?;
        let find = |names: Names| match tables
            .iter()
            .filter(|path| names.contains(&&*stem(path)))
            .collect::<Vec<_>>()[..]
        {
            [one, other, ..] => {
                let cause = format!("{} holds the {} too", other.display(), names[0]);
                Err(InputError::new(cause, "move one of the two away").in_file(one))
            }
            ref found => Ok(found.first().map(|&path| path.clone())),
        };
        let require = |names: Names| {
            let cause = format!("the folder has no table of {}", names[0]);
            let remedy = format!("save it there as `{}.csv` or `{}.csv`", names[0], names[1]);
            find(names)?.ok_or_else(|| InputError::new(cause, remedy).in_file(folder))
        };
        let (workers, missions) = (require(WORKERS_FILE)?, require(MISSIONS_FILE)?);
        Ok(Self { workers, missions, distances: find(DISTANCES_FILE)? })
    }
}

/// What the rows of a matrix without labels stand for, after the centre's.
#[derive(
    Debug,
    Clone,
    Copy,
    PartialEq,
    Eq,
    serde::Serialize,
    serde::Deserialize,
    schemars::JsonSchema,
    clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum MatrixOrder {
    /// The missions with the ids 1, 2, 3 and so on.
    Ids,
    /// The missions in the order of their file.
    Rows,
}

/// What the files may leave open, each with the key or the flag that settles it.
#[derive(Clone, Copy)]
pub(crate) struct Hints<'a> {
    pub(crate) date_order: (Option<DateOrder>, &'a str),
    pub(crate) matrix_order: (Option<MatrixOrder>, &'a str),
    /// Streets and the centre, to be used in place of a matrix.
    pub(crate) map: (Option<(&'a Arc<Streets>, LatLon)>, &'a str),
}

impl Hints<'_> {
    /// Nothing settled, with the flags of `flotille roster`.
    pub(crate) const FLAGS: Self = Self {
        date_order: (None, "--date-order"),
        matrix_order: (None, "--matrix-order"),
        map: (None, "--centre"),
    };
}

/// The rules in a week's `rules.toml`, or else the usual ones, with some changed by `--rule`.
pub(crate) fn read_rules(folder: &Path, changed: &[(String, f64)]) -> Result<Rules, InputError> {
    let file = folder.join("rules.toml");
    let document = file.exists().then(|| Document::open(&file)).transpose()?;
    let mut table = document.as_ref().map(|it| it.table().clone()).unwrap_or_default();
    table.extend(changed.iter().map(|(key, number)| (key.clone(), (*number).into())));
    let checked =
        deserialize(table.clone()).and_then(|rules: Rules| rules.check("").map(|()| rules));
    checked.map_err(|error| match (&document, error.place().unwrap_or_default()) {
        (Some(document), key) if changed.iter().all(|rule| rule.0 != key) => {
            document.locate(error, &table)
        }
        (_, key) => InputError::new(error.cause(), error.remedy()).at(format!("--rule {key}")),
    })
}

/// A week as it was read.
#[derive(Debug, Clone)]
pub(crate) struct Week {
    pub(crate) problem: Problem,
    /// Known if the missions have dates.
    pub(crate) monday: Option<Date>,
    pub(crate) remarks: Remarks,
}

pub(crate) fn read_week(files: &Files, rules: Rules, hints: Hints) -> Result<Week, InputError> {
    let mut remarks = Remarks::default();
    let workers = workers::read(&files.workers, &mut remarks)?;
    let mut missions = Missions::read(&files.missions, &workers, hints, &mut remarks)?;
    check_skills(&missions, &workers)?;
    remarks.warnings.extend(misspelt_specialties(&missions, &workers));
    let distances = match (hints.map.0, &files.distances) {
        (Some((map, centre)), _) => {
            streets::distances(&mut missions, map, (centre, hints.map.1), &mut remarks.warnings)?
        }
        (None, Some(path)) => matrix::read(path, &mut missions, hints, &mut remarks)?,
        (None, None) => {
            let remedy =
                format!("add `distances.csv`, or give coordinates, a map and `{}`", hints.map.1);
            let error = InputError::new("the distances between the missions are not given", remedy);
            return Err(error.in_file(&files.missions));
        }
    };
    let monday = missions.monday;
    let missions = missions.entries.into_iter().map(|entry| entry.mission).collect();
    Ok(Week { problem: Problem::new(workers, missions, distances, rules), monday, remarks })
}

fn check_skills(missions: &Missions, workers: &[Worker]) -> Result<(), InputError> {
    for entry in &missions.entries {
        let (mission, needed) = (&entry.mission, quoted(&entry.mission.skill.text));
        let (id, mut able) =
            (quoted(&mission.id), workers.iter().filter(|it| it.has_skill_for(mission)));
        if able.any(|worker| mission.pinned.as_ref().is_none_or(|id| *id == worker.id)) {
            continue;
        }
        let is_held =
            |skill: &&str| workers.iter().any(|it| it.skills.include(&Skills::new(skill)));
        let (cause, remedy) =
            match (mission.skill.names().into_iter().find(|it| !is_held(it)), &mission.pinned) {
                (Some(skill), _) => {
                    let held: BTreeSet<_> =
                        workers.iter().flat_map(|it| it.skills.names()).collect();
                    (
                        format!(
                            "mission {id} needs the skill {}, which no worker has",
                            quoted(skill)
                        ),
                        format!("give a worker that skill, or {}", did_you_mean(skill, held)),
                    )
                }
                (None, Some(worker)) => (
                    format!("mission {id} is pinned to {}, who lacks {needed}", quoted(worker)),
                    "pin it to another worker, or to none".to_owned(),
                ),
                (None, None) => (
                    format!("mission {id} needs all of {needed}, and no one worker has them"),
                    "give a worker those skills, or make it a mission for each".to_owned(),
                ),
            };
        return Err(missions.error(entry, cause, remedy));
    }
    Ok(())
}

/// A specialty that nobody has is allowed, but one that is nearly somebody's is probably a slip.
fn misspelt_specialties(missions: &Missions, workers: &[Worker]) -> Vec<String> {
    let mut seen = HashSet::new();
    let slip = |entry: &Entry| {
        let (mission, held) = (&entry.mission, workers.iter().map(|it| it.specialty.text.as_str()));
        let specialty = &mission.specialty.text;
        if !seen.insert(specialty.clone()) || !workers.iter().all(|it| it.is_mismatch_for(mission))
        {
            return None;
        }
        let remedy = format!("did you mean {}?", quoted(nearest(specialty, held)?));
        Some(
            missions
                .error(entry, format!("no worker has the specialty {}", quoted(specialty)), remedy)
                .to_string(),
        )
    };
    missions.entries.iter().filter_map(slip).collect()
}

/// The column with one of these names, or in a file without a header, at the course's position.
fn column(table: &Table, names: Names, position: usize) -> Result<Column, InputError> {
    if table.has_header() { table.require(names) } else { Ok(table.column_at(position)) }
}

/// A weekday by its name, or by its number from 1 for Monday.
fn parse_day(text: &str) -> Option<Day> {
    let named = || parse_weekday(text).map(|weekday| f64::from(weekday.to_monday_one_offset()));
    let number = parse_numeral(text).or_else(named)?;
    Day::all().find(|day| day.index() as f64 + 1.0 == number)
}

/// A list of weekdays and runs of them, such as `mon, wed-fri` or `sat-mon`.
fn parse_days(text: &str) -> Option<Vec<Day>> {
    let is_none = matches!(&*fold(text), "" | "none" | "aucun");
    let text = text.split(['-', '–']).map(str::trim).collect::<Vec<_>>().join("-");
    let mut days = Vec::new();
    for run in text.split([',', ';', '+', '/', '&', ' ']).filter(|run| !run.is_empty() && !is_none)
    {
        let (first, last) = run.split_once('-').unwrap_or((run, run));
        let (first, last) = (parse_day(first)?.index(), parse_day(last)?.index());
        let length = (last + Day::COUNT - first) % Day::COUNT + 1;
        days.extend(Day::all().cycle().skip(first).take(length));
    }
    Some(days)
}
