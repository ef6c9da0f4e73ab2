//! What a search is asked for, and what it may use.

use std::num::NonZero;
use std::thread;
use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::InputError;
use crate::input::check_range;
use crate::limits::roster::{MAX_EFFORT, MAX_RESTARTS};
use crate::studies::roster::objective::{Objective, Wasted};
use crate::studies::roster::problem::Problem;

/// What trying one move counts for in a budget.
pub(super) const WORK_PER_MOVE: u64 = 400;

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
        if self.order.contains(&Objective::Changes) {
            let error = InputError::new("only a repair counts changes", "leave that objective out");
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
    pub(super) fn moves(&self, problem: &Problem) -> u64 {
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
