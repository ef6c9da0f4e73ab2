//! Searching for a roster: first a valid one, then the best under a cascade of objectives.
//!
//! Each restart has its own random stream and its own count of work, so the result depends on the
//! seed and never on the number of threads.

mod anneal;
mod cascade;
mod cover;
mod genetic;
mod greedy;
mod load;
mod model;
mod moves;
mod nights;
mod score;
mod settings;
mod stage;
mod state;
mod threads;
mod trade_off;

use self::cascade::Cascade;
use self::cover::cover;
pub(super) use self::load::Leg;
pub(super) use self::model::Model;
pub(super) use self::nights::runs_on;
use self::settings::WORK_PER_MOVE;
pub(crate) use self::settings::{Method, Resources, Search};
use self::stage::Candidate;
pub(super) use self::stage::Sample;
use self::state::State;
pub(super) use self::threads::Threads;
pub(super) use self::trade_off::trade_off;
use super::objective::Objective;
use super::problem::{Problem, Roster, uncovered};
use crate::engine::Random;
use crate::studies::budget::Budget;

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
    let pool = &Threads::new(resources, settings.restarts * (1 + cascade.stages()));

    let mut starts = pool.each(settings.restarts, "roster start", |_, budget, random| {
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
        _ => cascade.descend(starts, pool),
    };
    Found { roster, trace, timed_out: pool.timed_out() }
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
