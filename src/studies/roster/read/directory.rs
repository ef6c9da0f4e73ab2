//! Finding a worker, a mission or a place by what somebody typed for it.

use std::collections::HashMap;

use super::{parse_days, parse_number};
use crate::InputError;
use crate::input::{Row, Table, did_you_mean, fold, quoted};
use crate::studies::roster::problem::{Day, Problem, WorkerId};

/// Names, each for one thing. Case and accents matter only where two names differ by nothing else.
pub(super) struct Directory<T> {
    names: Vec<String>,
    exact: HashMap<String, T>,
    /// `None` where several things share the folded name.
    folded: HashMap<String, Option<T>>,
}

impl<T: Copy + PartialEq> Directory<T> {
    /// Of equal names, the first holds.
    pub(super) fn new<'a>(entries: impl IntoIterator<Item = (&'a str, T)>) -> Self {
        let mut directory =
            Self { names: Vec::new(), exact: HashMap::new(), folded: HashMap::new() };
        for (name, thing) in entries {
            directory.names.push(name.to_owned());
            directory.exact.entry(name.to_owned()).or_insert(thing);
            let known = directory.folded.entry(loose(name)).or_insert(Some(thing));
            known.take_if(|known| *known != thing);
        }
        directory
    }

    pub(super) fn get(&self, name: &str) -> Option<T> {
        self.exact.get(name).copied().or_else(|| *self.folded.get(&loose(name))?)
    }

    /// `noun` is what the names stand for.
    pub(super) fn require(&self, name: &str, noun: &str) -> Result<T, InputError> {
        self.get(name).ok_or_else(|| {
            let remedy = did_you_mean(name, self.names.iter().map(String::as_str));
            InputError::new(format!("there is no {noun} {}", quoted(name)), remedy)
        })
    }
}

/// A number by its value, so that `1.0` is `1` and not `10`, and any other name folded.
fn loose(name: &str) -> String {
    match (parse_number(name), fold(name)) {
        (Some(number), _) => format!("#{number}"),
        (None, folded) if folded.is_empty() => name.to_owned(),
        (None, folded) => folded,
    }
}

impl Directory<WorkerId> {
    /// Workers by id, and by a name that only one of them has.
    pub(super) fn of_workers(problem: &Problem) -> Self {
        let workers = || problem.workers.iter().zip(problem.worker_ids());
        let is_unique = |name: &str| workers().filter(|(other, _)| other.name == name).count() == 1;
        let named = workers().filter(|(it, _)| it.name != it.id && is_unique(&it.name));
        let ids = workers().map(|(worker, id)| (worker.id.as_str(), id));
        Self::new(ids.chain(named.map(|(worker, id)| (worker.name.as_str(), id))))
    }
}

/// Takes a worker out for the week, or for some days: `Ada`, `Ada:tue`, `Ada:mon,wed-fri`.
pub(crate) fn mark_absent(problem: &mut Problem, absence: &str) -> Result<(), InputError> {
    let workers = Directory::of_workers(problem);
    let (name, days) = match absence.rsplit_once(':') {
        Some((name, days)) if !workers.exact.contains_key(absence) => {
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
