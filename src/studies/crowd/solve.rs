//! The methods that find a trajectory, behind one call. Every answer passes the checker.

mod brute_force;
mod depth_first;
mod front;
mod graph;
mod greedy;
mod labelling;
mod local_search;
mod route;
mod ruin;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::graph::{Graph, Node};
use self::labelling::Proof;
use self::local_search::{LocalSearch, Patience};
use super::{Place, Problem, Schedule, Task};
use crate::limits::crowd as limits;
use crate::report::number::readable;
use crate::studies::budget::Budget;
use crate::units::Seconds;
use crate::{Error, InputError, Result};

/// The work of the default method and of the local search, at an effort of 1.
const USUAL_WORK: f64 = 5e9;
/// The exact methods get this many times more.
const EXACT_FACTOR: f64 = 10.0;

/// A way to find a trajectory.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema, clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Local search and labelling in turn, until there is a proof or the work is done
    #[default]
    #[value(alias = "default")]
    Auto,
    /// Labelling with dominance and bounds
    #[value(alias = "labelling")]
    Exact,
    /// Local search alone
    LocalSearch,
    /// The paper's exact search
    DepthFirst,
    /// Every sequence of at most 11 tasks
    BruteForce,
    /// The paper's GFT: tasks in the order of their windows' widths
    NarrowestWindow,
    /// The paper's EP: tasks in the order in which their windows close
    EarliestDeadline,
    /// The paper's GU: the most useful tasks first
    GreatestUtility,
    /// The paper's PP: always the task that can start first
    Nearest,
    /// The paper's PV: always the task that can end first
    Quickest,
    /// Always the task with the most utility per time until its end
    UtilityPerTime,
}

impl Method {
    /// As the command line and scenarios spell it.
    pub(crate) fn name(self) -> String {
        let value = clap::ValueEnum::to_possible_value(&self).expect("no method is hidden");
        value.get_name().to_owned()
    }
}

/// How to solve.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// The method.
    pub method: Method,
    /// Fixes the result, unless `time_limit` is reached.
    pub seed: u64,
    /// Multiplies the work that a search may do.
    pub effort: f64,
    /// Ends a search early.
    pub time_limit: Option<Duration>,
}

impl Default for Options {
    fn default() -> Self {
        Self { method: Method::Auto, seed: 1, effort: 1.0, time_limit: None }
    }
}

impl From<Method> for Options {
    fn from(method: Method) -> Self {
        Self { method, ..Self::default() }
    }
}

/// A valid trajectory, and how the search for it ended.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Solution {
    /// The tasks and their times.
    pub schedule: Schedule,
    /// Whether it is proved that no trajectory has more utility.
    pub optimal: bool,
    /// Whether the time limit ended the search, so that it may not repeat.
    pub timed_out: bool,
}

/// Finds a trajectory. There is [no answer](Error::NoAnswer) if the deadline cannot be met.
pub fn solve(problem: &Problem, options: &Options) -> Result<Solution> {
    let is_exact = matches!(options.method, Method::Exact | Method::DepthFirst);
    let work = USUAL_WORK * options.effort * if is_exact { EXACT_FACTOR } else { 1.0 };
    let mut budget = Budget::new(work as u64, options.time_limit);
    let (seed, unproved) = (options.seed, |sequence| Some((sequence, false)));
    let width = |task: &Task| task.window.closes - task.window.opens;
    let until_end = |task: &Task, delay: Seconds| (delay + task.duration).as_f64();
    let found = match options.method {
        Method::NarrowestWindow => unproved(greedy::in_order(problem, seed, width)),
        Method::EarliestDeadline => {
            unproved(greedy::in_order(problem, seed, |task| task.window.closes))
        }
        Method::GreatestUtility => {
            unproved(greedy::in_order(problem, seed, |task| Reverse(task.utility)))
        }
        Method::Nearest => unproved(greedy::step_by_step(problem, seed, |_, delay| delay.as_f64())),
        Method::Quickest => unproved(greedy::step_by_step(problem, seed, until_end)),
        Method::UtilityPerTime => unproved(greedy::step_by_step(problem, seed, |task, delay| {
            until_end(task, delay).max(f64::EPSILON) / task.utility.as_f64()
        })),
        Method::BruteForce => {
            check_brute_force(problem)?;
            brute_force::best_sequence(problem).map(|sequence| (sequence, true))
        }
        Method::Auto | Method::Exact | Method::LocalSearch | Method::DepthFirst => {
            Graph::new(problem).map(|graph| {
                let mut best = graph.quickest_path();
                let optimal = search(&graph, &mut best, options, &mut budget);
                (graph.sequence(&best), optimal)
            })
        }
    };
    let (sequence, optimal) = found.ok_or_else(|| deadline_missed(problem))?;
    let schedule = match Schedule::of(problem, &sequence) {
        Some(schedule) => without_useless_tasks(problem, schedule),
        None if sequence.is_empty() => return Err(deadline_missed(problem)),
        None => return Err(Error::Failed("the search gave a trajectory that is not valid".into())),
    };
    Ok(Solution { schedule, optimal, timed_out: budget.timed_out() && !optimal })
}

/// Improves `best`, and says whether it is proved optimal.
fn search(graph: &Graph, best: &mut Vec<Node>, options: &Options, budget: &mut Budget) -> bool {
    if options.method == Method::DepthFirst {
        return depth_first::search(graph, best, budget);
    }
    let mut local = LocalSearch::new(graph, options.seed);
    if options.method == Method::LocalSearch {
        local.improve(best, Patience::Full, budget);
        return graph.profit_of(best) == graph.total_profit();
    }
    // The better the route to beat, the cheaper the proof, so each attempt follows some search.
    // Shares are percentages of the whole budget.
    let stages: &[(Patience, u64, u64)] = match options.method {
        Method::Exact => &[(Patience::Glance, 1, 1), (Patience::Short, 1, 100)],
        _ => &[(Patience::Glance, 1, 1), (Patience::Short, 8, 35), (Patience::Full, 52, 100)],
    };
    let (percent, mut proof) = (budget.left() / 100, Proof::new(graph));
    stages.iter().any(|&(patience, searching, proving)| {
        budget.portion(searching * percent, |budget| local.improve(best, patience, budget));
        budget.portion(proving * percent, |budget| proof.pursue(best, budget))
    })
}

/// A task of no utility is worth doing only as a short cut.
fn without_useless_tasks(problem: &Problem, mut schedule: Schedule) -> Schedule {
    for task in schedule.sequence() {
        if problem.tasks()[task].utility == <_>::default() {
            let mut rest = schedule.sequence();
            rest.retain(|&other| other != task);
            schedule = Schedule::of(problem, &rest).unwrap_or(schedule);
        }
    }
    schedule
}

fn check_brute_force(problem: &Problem) -> Result<(), InputError> {
    let (tasks, most) = (problem.tasks().len(), limits::BRUTE_FORCE_TASKS);
    if tasks <= most {
        return Ok(());
    }
    let cause = format!("brute force takes at most {most} tasks, not {tasks}");
    Err(InputError::new(cause, "use the method `exact`"))
}

fn deadline_missed(problem: &Problem) -> Error {
    let direct = problem.travel(Place::Origin, Place::Destination);
    let allowed = problem.trip().closes - problem.trip().opens;
    Error::NoAnswer(if direct == Seconds::MAX {
        "there is no direct way from the origin to the destination, and none was found in time \
         through the tasks"
            .to_owned()
    } else {
        format!(
            "even the direct trip misses the deadline: it takes {} s, and the deadline is {} s \
             after the departure",
            readable(direct.as_f64()),
            readable(allowed.as_f64()),
        )
    })
}
