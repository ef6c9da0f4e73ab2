//! The central methods, behind one call.

mod annealing;
mod exact;
mod hill_climbing;
mod local_search;
mod rotation;
mod seating;
mod selective;

use std::time::Duration;

pub(super) use self::selective::select;
use super::group::{Rule, Subgroups};
use super::problem::Points;
use super::ties::Ties;
use super::{Matching, Objective, Problem};
use crate::InputError;
use crate::engine::Random;
use crate::limits::coalition as limits;
use crate::studies::budget::Budget;

/// The default method's work, unless that is less or more than this range for each individual.
const USUAL_WORK: f64 = 1e9;
const WORK_PER_INDIVIDUAL: (f64, f64) = (2e5, 5e6);
/// The work of the methods that end by themselves: exact search and hill climbing.
const LONG_WORK: f64 = 3e10;

/// A way to find a matching.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Method {
    /// Local search, with a proof if the problem is very small
    #[default]
    #[value(alias = "default", alias = "local-search")]
    Auto,
    /// Branch and bound, for small problems
    Exact,
    /// The paper's algorithm 1, which compares all subgroups
    Selective,
    /// The paper's algorithm 1, leaving out at most one member at a time
    Approximate,
    /// The paper's baseline: steepest ascent from a random matching
    HillClimbing,
}

/// How to solve.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// The method.
    pub method: Method,
    /// What to maximise. Hill climbing is utilitarian only.
    pub objective: Objective,
    /// Whether every utility must be at least that of home, 0. For `Auto` and `Exact`.
    pub nobody_worse_off: bool,
    /// Fixes the result, unless `time_limit` is reached.
    pub seed: u64,
    /// Multiplies the work that a search may do.
    pub effort: f64,
    /// Ends a search early.
    pub time_limit: Option<Duration>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            objective: Objective::Utilitarian,
            nobody_worse_off: false,
            seed: 1,
            effort: 1.0,
            time_limit: None,
        }
    }
}

impl From<Method> for Options {
    fn from(method: Method) -> Self {
        Self { method, ..Self::default() }
    }
}

/// A valid matching, and how the search for it ended.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Solution {
    /// Who does what.
    pub matching: Matching,
    /// Whether it is proved that no matching is better.
    pub optimal: bool,
    /// Whether exact search or hill climbing was stopped before its natural end.
    pub unfinished: bool,
    /// Whether the time limit ended the search, so that it may not repeat.
    pub timed_out: bool,
}

/// Finds a matching. Refuses options that do not go together, and a size that the method cannot finish.
pub fn solve(problem: &Problem, options: &Options) -> Result<Solution, InputError> {
    options.check(problem)?;
    let individuals = problem.individuals.len();
    let goal = Goal { objective: options.objective, nobody_worse_off: options.nobody_worse_off };
    let mut random = Random::new(options.seed, "search", 0);
    let (least, most) =
        (WORK_PER_INDIVIDUAL.0 * individuals as f64, WORK_PER_INDIVIDUAL.1 * individuals as f64);
    let usual = (options.effort * USUAL_WORK.clamp(least, most)) as u64;
    let long = (options.effort * LONG_WORK) as u64;
    let mut budget = Budget::new(usual.saturating_add(long), options.time_limit);

    let mut optimal = false;
    let matching = match options.method {
        Method::Selective | Method::Approximate => {
            select(problem, options.rule(), &Ties::as_listed(problem))
        }
        Method::HillClimbing => hill_climbing::climb(problem, &mut random, &mut budget),
        Method::Auto | Method::Exact => {
            let is_exact = options.method == Method::Exact;
            let (searching, proving) =
                if is_exact { (usual / 20, long) } else { (usual, usual / 4) };
            let mut best = budget
                .portion(searching, |budget| local_search::search(problem, goal, random, budget));
            if individuals <= limits::EXACT_INDIVIDUALS {
                optimal = budget
                    .portion(proving, |budget| exact::prove(problem, goal, &mut best, budget));
            }
            best
        }
    };
    let unfinished = match options.method {
        Method::Exact => !optimal,
        Method::HillClimbing => budget.is_spent(),
        _ => false,
    };
    Ok(Solution { matching, optimal, unfinished, timed_out: budget.timed_out() })
}

impl Options {
    fn rule(&self) -> Rule {
        let all = self.method == Method::Selective;
        Rule {
            subgroups: if all { Subgroups::All } else { Subgroups::OneOut },
            objective: self.objective,
        }
    }

    fn check(&self, problem: &Problem) -> Result<(), InputError> {
        let refuse = |cause: String| Err(InputError::new(cause, "use the default method"));
        let individuals = problem.individuals.len();
        match self.method {
            Method::Exact if individuals > limits::EXACT_INDIVIDUALS => refuse(format!(
                "exact search takes at most {} individuals, not {individuals}",
                limits::EXACT_INDIVIDUALS
            )),
            Method::Auto | Method::Exact => Ok(()),
            _ if self.nobody_worse_off => {
                refuse("this method cannot promise that nobody is worse off than at home".into())
            }
            Method::HillClimbing if self.objective == Objective::Egalitarian => {
                refuse("the paper's hill climbing has no egalitarian form".into())
            }
            Method::HillClimbing => Ok(()),
            Method::Selective | Method::Approximate => self.rule().check(problem),
        }
    }
}

/// What the searches are after.
#[derive(Clone, Copy)]
struct Goal {
    objective: Objective,
    nobody_worse_off: bool,
}

/// How good a matching is for a goal; greater is better.
type Rank = (Points, Points);

impl Goal {
    /// No egalitarian optimum is below 0, which everybody has at home.
    fn floor(self) -> Option<Points> {
        (self.nobody_worse_off || self.objective == Objective::Egalitarian).then_some(0)
    }

    fn rank(self, (least, total): (Points, Points)) -> Rank {
        (if self.objective == Objective::Egalitarian { least } else { 0 }, total)
    }
}
