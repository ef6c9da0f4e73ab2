//! Reading a week from its files, as the course gives them or as a spreadsheet saves them.

mod ids;
mod matrix;
mod missions;
mod roster;
mod streets;
mod workers;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use jiff::civil::Date;

pub(crate) use self::ids::mark_absent;
use self::missions::{Entry, Missions};
pub(crate) use self::roster::read_roster;
use super::problem::{Day, Problem, Worker};
use super::rules::Rules;
use crate::InputError;
use crate::input::{
    Column, DateOrder, Document, Names, Table, deserialize, did_you_mean, fold, nearest,
    parse_numeral, parse_weekday, quoted, tables_in,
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
    /// Finds the files in a folder, or in the bundled one of that name, by their usual names.
    pub(crate) fn in_folder(folder: &Path) -> Result<Self, InputError> {
        let remedy = "name the folder that holds the workers, the missions and the distances";
        let tables = tables_in(folder, remedy)?;
        let find = |names: Names| {
            let stem =
                |path: &Path| fold(&path.file_prefix().unwrap_or_default().to_string_lossy());
            match tables.iter().filter(|path| names.contains(&&*stem(path))).collect::<Vec<_>>()[..]
            {
                [one, other, ..] => {
                    let cause = format!("{} holds the {} too", other.display(), names[0]);
                    Err(InputError::new(cause, "move one of the two away").in_file(one))
                }
                ref found => Ok(found.first().map(|&path| path.clone())),
            }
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
    pub(crate) warnings: Vec<String>,
}

pub(crate) fn read_week(files: &Files, rules: Rules, hints: Hints) -> Result<Week, InputError> {
    let workers = workers::read(&files.workers)?;
    let mut missions = Missions::read(&files.missions, hints)?;
    check_skills(&missions, &workers)?;
    let mut warnings = misspelt_specialties(&missions, &workers);
    let distances = match (hints.map.0, &files.distances) {
        (Some((map, centre)), _) => {
            streets::distances(&mut missions, map, (centre, hints.map.1), &mut warnings)?
        }
        (None, Some(path)) => matrix::read(path, &mut missions, hints, &mut warnings)?,
        (None, None) => {
            let remedy =
                format!("add `distances.csv`, or give coordinates, a map and `{}`", hints.map.1);
            let error = InputError::new("the distances between the missions are not given", remedy);
            return Err(error.in_file(&files.missions));
        }
    };
    let monday = missions.monday;
    let missions = missions.entries.into_iter().map(|entry| entry.mission).collect();
    Ok(Week { problem: Problem::new(workers, missions, distances, rules), monday, warnings })
}

fn check_skills(missions: &Missions, workers: &[Worker]) -> Result<(), InputError> {
    let is_staffed = |mission| workers.iter().any(|worker| worker.has_skill_for(mission));
    let Some(entry) = missions.entries.iter().find(|entry| !is_staffed(&entry.mission)) else {
        return Ok(());
    };
    let held = workers.iter().flat_map(|worker| &worker.skills);
    let mut skills: Vec<&str> = held.map(|skill| skill.text.as_str()).collect();
    skills.sort_unstable();
    skills.dedup();
    let (id, skill) = (quoted(&entry.mission.id), &entry.mission.skill.text);
    let cause = format!("mission {id} needs the skill {}, which no worker has", quoted(skill));
    Err(missions.error(
        entry,
        cause,
        format!("give a worker that skill, or {}", did_you_mean(skill, skills)),
    ))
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

/// A list of weekdays and runs of them, such as `mon, wed-fri`.
fn parse_days(text: &str) -> Option<Vec<Day>> {
    let mut days = Vec::new();
    for run in text.split([',', ';', '+', '/', ' ']).filter(|run| !run.is_empty()) {
        let (first, last) = run.split_once('-').unwrap_or((run, run));
        let run = Some(parse_day(first)?..=parse_day(last)?).filter(|run| !run.is_empty())?;
        days.extend(Day::all().filter(|day| run.contains(day)));
    }
    Some(days)
}
