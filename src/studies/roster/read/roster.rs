//! A roster that the user brings: a table of missions and workers, or the course's list of indices.

use std::path::Path;

use jiff::civil::Date;

use super::ids::{Ids, workers_by_name};
use super::parse_day;
use super::times::Days;
use crate::InputError;
use crate::input::{Directory, Names, Remarks, Row, Table, parse_time, read_text};
use crate::limits::roster::MAX_MISSIONS;
use crate::studies::roster::problem::{Day, Problem, Roster, clock};

const MISSION: Names = &["mission", "mission_id", "id_mission", "visit", "visite", "id"];
const WORKER: Names =
    &["worker", "worker_id", "intervenant", "id_intervenant", "agent", "employee", "worker_name"];

/// The further columns of a `roster.csv`, of which a repair keeps the dates and the events.
const WRITTEN: [Names; 9] = [
    &["day"],
    &["start"],
    &["end"],
    &["date"],
    &["uid"],
    &["sequence"],
    &["mismatch"],
    &["skill"],
    &["specialty"],
];

/// A roster from a file, with what it says of the calendars that were made with it.
pub(crate) struct Stored {
    pub(crate) roster: Roster,
    pub(crate) monday: Option<Date>,
    /// By mission.
    pub(crate) events: Vec<Option<Event>>,
}

/// A mission as a calendar has had it.
#[derive(Clone)]
pub(crate) struct Event {
    /// `None` in a file from before UIDs were stored.
    pub(crate) uid: Option<String>,
    pub(crate) sequence: u32,
    /// The day, and the start and the end on the clock.
    pub(crate) when: Option<(Day, [String; 2])>,
}

/// A mission that the file leaves out, or gives to nobody, is uncovered.
pub(crate) fn read_roster(
    path: &Path,
    problem: &Problem,
    remarks: &mut Remarks,
) -> Result<Stored, InputError> {
    let text = read_text(path)?;
    let words = text.split(|mark: char| mark.is_whitespace() || ",;".contains(mark));
    let indices = words.filter(|word| !word.is_empty()).map(str::parse);
    let Ok(indices) = indices.collect::<Result<Vec<usize>, _>>() else {
        let table = Table::from_bytes(path, text.into_bytes(), &[MISSION, WORKER])?;
        return from_table(&table, problem, remarks);
    };
    let roster = from_indices(&indices, problem).map_err(|error| error.in_file(path))?;
    remarks.understood(path, "a worker's row, counted from 0, for each row of the missions");
    Ok(Stored { events: vec![None; roster.len()], roster, monday: None })
}

/// For each row of the missions' file, a row of the workers' file, counted from 0.
fn from_indices(indices: &[usize], problem: &Problem) -> Result<Roster, InputError> {
    let (missions, workers) = (problem.missions.len(), problem.workers.len());
    if indices.len() != missions {
        return Err(InputError::new(
            format!("the list has {} numbers for {missions} missions", indices.len()),
            "give one worker's index for each mission, or a table with the header `mission,worker`",
        ));
    }
    let worker_of = |row: usize| {
        let worker = problem.worker_ids().find(|&id| problem.workers[id].row == indices[row]);
        worker.map(Some).ok_or_else(|| {
            let cause = format!("{} is not the index of a worker", indices[row]);
            let remedy = format!("count the workers from 0 to {}", workers - 1);
            InputError::new(cause, remedy).at(format!("number {} of the list", row + 1))
        })
    };
    problem.missions.iter().map(|mission| worker_of(mission.row)).collect()
}

fn from_table(
    table: &Table,
    problem: &Problem,
    remarks: &mut Remarks,
) -> Result<Stored, InputError> {
    let (mission_column, worker_column) = (table.require(MISSION)?, table.require(WORKER)?);
    let ids = problem.missions.iter().map(|mission| mission.id.as_str());
    let missions = Directory::new(ids.zip(problem.mission_ids()));
    let workers = workers_by_name(&problem.workers);
    let written = WRITTEN.map(|names| table.column(names));
    let [day, start, end, date, uid, sequence, mismatch, ..] = written;
    let event = |row: &Row| {
        let [start, end] = [start, end].map(|it| parse_time(row.text(it)).map(clock));
        Event {
            uid: row.given(uid).map(|uid| row.text(uid).to_owned()),
            sequence: sequence.and_then(|it| row.integer(it).ok()).unwrap_or(0),
            when: parse_day(row.text(day)).zip(start.zip(end).map(<[_; 2]>::from)),
        }
    };
    let mut days = Days::new(table, day.into_iter().chain(date), (None, "--date-order"));
    let (mut monday, mut events, mut doubt) = (None, vec![None; problem.missions.len()], None);

    let mut roster: Roster = vec![None; problem.missions.len()];
    let mut seen = Ids::new("mission", MAX_MISSIONS);
    table.each_row(|row| {
        let mission = missions.require(row.filled(mission_column)?, "mission")?;
        seen.admit(&problem.missions[mission].id, row)?;
        if row.given(worker_column).is_some() {
            roster[mission] = Some(workers.require(row.text(worker_column), "worker")?);
        }
        if row.given(uid).is_some() || (uid.is_none() && mismatch.is_some()) {
            events[mission] = Some(event(row));
        }
        // A spreadsheet rewrites dates, but not the one in a UID.
        monday =
            monday.or_else(|| row.text(uid).strip_prefix("flotille-")?.get(..10)?.parse().ok());
        if row.given(date).is_some() && doubt.is_none() {
            doubt = days.read(row).err();
        }
        Ok(())
    })?;
    match doubt {
        Some(error) if monday.is_none() => {
            remarks.warn(table.file(), format!("its dates are not read: {}", error.cause()))
        }
        _ => monday = monday.or(days.monday),
    }
    let fields = [(MISSION, Some(mission_column)), (WORKER, Some(worker_column))];
    let fields: Vec<_> = fields.into_iter().chain(WRITTEN.into_iter().zip(written)).collect();
    remarks.table(
        table,
        format!("{} missions with a worker", roster.iter().flatten().count()),
        &fields,
    );
    Ok(Stored { roster, monday, events })
}
