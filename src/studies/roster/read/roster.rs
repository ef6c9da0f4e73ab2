//! A roster that the user brings: a table of missions and workers, or the course's list of indices.

use std::path::Path;

use super::ids::{Ids, workers_by_name};
use crate::InputError;
use crate::input::{Directory, Names, Table, read_text};
use crate::limits::roster::MAX_MISSIONS;
use crate::studies::roster::problem::{Problem, Roster};

const MISSION: Names = &["mission", "mission_id", "id_mission", "visit", "visite", "id"];
const WORKER: Names =
    &["worker", "worker_id", "intervenant", "id_intervenant", "agent", "employee", "worker_name"];

/// A mission that the file leaves out, or gives to nobody, is uncovered.
pub(crate) fn read_roster(path: &Path, problem: &Problem) -> Result<Roster, InputError> {
    let text = read_text(path)?;
    let words = text.split(|mark: char| mark.is_whitespace() || ",;".contains(mark));
    match words.filter(|word| !word.is_empty()).map(str::parse).collect::<Result<Vec<usize>, _>>() {
        Ok(indices) => from_indices(&indices, problem).map_err(|error| error.in_file(path)),
        Err(_) => {
            from_table(&Table::from_bytes(path, text.into_bytes(), &[MISSION, WORKER])?, problem)
        }
    }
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

fn from_table(table: &Table, problem: &Problem) -> Result<Roster, InputError> {
    let (mission_column, worker_column) = (table.require(MISSION)?, table.require(WORKER)?);
    let ids = problem.missions.iter().map(|mission| mission.id.as_str());
    let missions = Directory::new(ids.zip(problem.mission_ids()));
    let workers = workers_by_name(problem);

    let mut roster: Roster = vec![None; problem.missions.len()];
    let mut seen = Ids::new("mission", MAX_MISSIONS);
    table.each_row(|row| {
        let mission = missions.require(row.filled(mission_column)?, "mission")?;
        seen.admit(&problem.missions[mission].id, row)?;
        if row.given(worker_column).is_some() {
            roster[mission] = Some(workers.require(row.text(worker_column), "worker")?);
        }
        Ok(())
    })?;
    Ok(roster)
}
