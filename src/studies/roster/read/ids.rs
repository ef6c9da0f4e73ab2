//! The ids of workers and missions: each is given once, and a worker is also found by name.

use std::collections::HashMap;

use super::parse_days;
use crate::InputError;
use crate::input::{Directory, Row, Table, quoted};
use crate::studies::roster::problem::{Day, Problem, Worker, WorkerId};

/// Workers by id, and by name.
pub(super) fn workers_by_name(workers: &[Worker]) -> Directory<WorkerId> {
    let workers = || workers.iter().zip((0..).map(WorkerId::new));
    let ids = workers().map(|(worker, id)| (worker.id.as_str(), id));
    Directory::new(ids.chain(workers().map(|(worker, id)| (worker.name.as_str(), id))))
}

/// Takes a worker out for the week, or for some days: `Ada`, `Ada:tue`, `Ada:mon,wed-fri`.
pub(crate) fn mark_absent(problem: &mut Problem, absence: &str) -> Result<(), InputError> {
    let workers = workers_by_name(&problem.workers);
    let (name, days) = match absence.rsplit_once(':') {
        Some((name, days)) if !workers.spells(absence) => {
            let cause = format!("{} is not a list of weekdays", quoted(days));
            let days = parse_days(days).filter(|days| !days.is_empty());
            (
                name,
                days.ok_or_else(|| InputError::new(cause, "write it as `tue` or `mon,wed-fri`"))?,
            )
        }
        _ => (absence, Day::all().collect()),
    };
    let worker = workers.require(name.trim(), "worker")?;
    problem.workers[worker].days_off.extend(days);
    Ok(())
}

/// The ids met in a file so far, to refuse one that comes twice, and one too many.
pub(super) struct Ids {
    noun: &'static str,
    limit: usize,
    lines: HashMap<String, usize>,
}

impl Ids {
    pub(super) fn new(noun: &'static str, limit: usize) -> Self {
        Self { noun, limit, lines: HashMap::new() }
    }

    pub(super) fn admit(&mut self, id: &str, row: &Row) -> Result<(), InputError> {
        let Self { noun, limit, .. } = *self;
        if let Some(line) = self.lines.insert(id.to_owned(), row.line()) {
            let cause = format!("{noun} {} is on line {line} already", quoted(id));
            return Err(row.error(cause, format!("give each {noun} one row and an id of its own")));
        }
        if self.lines.len() > limit {
            let cause = format!("there are more than the limit of {limit} {noun}s");
            return Err(row.error(cause, "roster each district by itself"));
        }
        Ok(())
    }

    pub(super) fn require_any(&self, table: &Table) -> Result<(), InputError> {
        if self.lines.is_empty() {
            return Err(table.error(format!("there is no {}", self.noun), "add a row for each"));
        }
        Ok(())
    }
}
