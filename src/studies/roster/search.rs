//! Searching for a roster: first a valid one, then the best under a cascade of objectives.
//!
//! Each restart has its own random stream and its own count of work, so the result depends on the
//! seed and never on the number of threads.

mod anneal;
mod cascade;
mod cover;
mod crew;
mod genetic;
mod greedy;
mod model;
mod moves;
mod score;
mod state;
mod trade_off;

use std::num::NonZero;
use std::thread;
use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub(super) use self::cascade::Sample;
use self::cascade::{Candidate, Cascade};
use self::cover::cover;
pub(super) use self::crew::Crew;
pub(super) use self::model::{Leg, Model};
use self::state::State;
pub(super) use self::trade_off::trade_off;
use super::objective::{Objective, Wasted};
use super::problem::{Problem, Roster, uncovered};
use crate::InputError;
use crate::engine::Random;
use crate::input::check_range;
use crate::limits::roster::{MAX_EFFORT, MAX_RESTARTS};
use crate::studies::budget::Budget;

/// What trying one move counts for in a budget.
const WORK_PER_MOVE: u64 = 400;

/// How a roster is searched for.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema, clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Method {
    /// An ejection search for a valid roster, then annealing with swaps of missions, chains and days.
    #[default]
    #[value(alias = "auto", alias = "default")]
    Exchange,
    /// The report's: a greedy start or else a genetic search, then annealing one mission at a time.
    Report,
}

/// What is wanted of a roster, and how hard it is sought.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Search {
    /// The objectives, most important first. Those left out follow in the usual order.
    pub(crate) order: Vec<Objective>,
    /// The share by which an objective may exceed its best value, for the sake of those after it.
    pub(crate) tolerance: f64,
    /// Which hours count as wasted.
    pub(crate) wasted: Wasted,
    /// The algorithm.
    pub(crate) method: Method,
    /// How many searches are made, of which the best is kept.
    pub(crate) restarts: usize,
    /// The work of each, as a multiple of the usual.
    pub(crate) effort: f64,
}

impl Default for Search {
    fn default() -> Self {
        Self {
            order: Objective::CASCADE.to_vec(),
            tolerance: 0.0,
            wasted: Wasted::default(),
            method: Method::default(),
            restarts: 8,
            effort: 1.0,
        }
    }
}

impl Search {
    /// An error's place is the key after `prefix`, which is `--` or a table's name and a dot.
    pub(crate) fn check(&self, prefix: &str) -> Result<(), InputError> {
        let key = |name| format!("{prefix}{name}");
        if (1..self.order.len()).any(|rank| self.order[..rank].contains(&self.order[rank])) {
            let error = InputError::new("an objective is named twice", "name each at most once");
            return Err(error.at(key("order")));
        }
        check_range(&key("tolerance"), self.tolerance, 0.0..=1000.0)?;
        check_range(&key("restarts"), self.restarts, 1..=MAX_RESTARTS)?;
        check_range(&key("effort"), self.effort, 0.0..=MAX_EFFORT)
    }

    /// The objectives that were named, then the rest of the course's.
    pub(crate) fn full_order(&self) -> Vec<Objective> {
        let unnamed = Objective::CASCADE.into_iter().filter(|it| !self.order.contains(it));
        self.order.iter().copied().chain(unnamed).collect()
    }

    /// The moves of one restart, over all stages.
    fn moves(&self, problem: &Problem) -> u64 {
        let missions = problem.missions.len() as f64;
        (self.effort * (11_000.0 * missions).min(1e6 + 2_000.0 * missions)) as u64
    }
}

/// How one search is run. Only the seed, and a time limit that is reached, change its result.
#[derive(Clone, Copy)]
pub(crate) struct Resources<'a> {
    pub(crate) seed: u64,
    pub(crate) threads: usize,
    pub(crate) time_limit: Option<Duration>,
    /// Told the share done, from 0 to 1, now and then.
    pub(crate) progress: &'a (dyn Fn(f64) + Sync),
}

impl<'a> Resources<'a> {
    /// Without a time limit.
    pub(crate) fn on_all_cores(seed: u64, progress: &'a (dyn Fn(f64) + Sync)) -> Self {
        let threads = thread::available_parallelism().map_or(1, NonZero::get);
        Self { seed, threads, time_limit: None, progress }
    }
}

/// The best roster of a search. It breaks no rule, but leaves missions uncovered if it must.
pub(super) struct Found {
    pub(super) roster: Roster,
    /// The walk that led to it.
    pub(super) trace: Vec<Sample>,
    pub(super) timed_out: bool,
}

/// What becomes of a roster that leaves missions uncovered.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Gaps {
    EndTheSearch,
    AreAccepted,
}

/// Searches from nothing, or with `previous`, for the fewest changes to that roster before all else.
pub(super) fn search(
    problem: &Problem,
    settings: &Search,
    previous: Option<&Roster>,
    gaps: Gaps,
    resources: Resources<'_>,
) -> Found {
    let model = &Model::new(problem, settings.wasted, previous);
    let order = previous.map(|_| Objective::Changes).into_iter().chain(settings.full_order());
    let cascade = Cascade::new(model, settings, order.collect());
    let crew = &Crew::new(resources, settings.restarts * (1 + cascade.stages()));

    let mut starts = crew.each(settings.restarts, "roster start", |_, budget, random| {
        let roster = budget.portion(opening_work(problem, settings.effort), |budget| {
            match (previous, settings.method) {
                (Some(previous), _) => cover(State::keeping(model, previous), budget, random),
                (None, Method::Exchange) => Opening::Ejection.roster(model, budget, random),
                (None, Method::Report) => Opening::Genetic.roster(model, budget, random),
            }
        });
        Candidate::of(&State::keeping(model, &roster))
    });
    let missing = |start: &Candidate| uncovered(&start.roster).count();
    let fewest = starts.iter().map(missing).min();
    starts.retain(|start| Some(missing(start)) == fewest);
    let Candidate { roster, trace, .. } = match gaps {
        Gaps::EndTheSearch if fewest != Some(0) => starts.swap_remove(0),
        _ => cascade.descend(starts, crew),
    };
    Found { roster, trace, timed_out: crew.timed_out() }
}

/// The work after which one restart gives up on covering every mission.
pub(super) fn opening_work(problem: &Problem, effort: f64) -> u64 {
    let moves = (10_000.0 * problem.missions.len() as f64).min(3e6);
    (moves * effort.max(0.1)) as u64 * WORK_PER_MOVE
}

/// A way to a first valid roster.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Opening {
    /// The report's heuristic alone.
    Greedy,
    /// The report's heuristic, and its genetic search if that fails.
    Genetic,
    Ejection,
}

impl Opening {
    /// A roster that breaks no rule, and may leave missions uncovered.
    pub(super) fn roster(self, model: &Model, budget: &mut Budget, random: &mut Random) -> Roster {
        match self {
            Self::Greedy => greedy::greedy(model, random),
            Self::Genetic => {
                let fittest = genetic::evolve(model, greedy::greedy(model, random), budget, random);
                State::keeping(model, &fittest).roster().clone()
            }
            Self::Ejection => cover(State::empty(model), budget, random),
        }
    }
}
