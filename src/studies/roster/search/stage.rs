//! What one stage of the cascade starts from, aims at and leaves behind.

use std::cmp::Ordering;

use super::state::State;
use crate::studies::roster::objective::{Objective, Values};
use crate::studies::roster::problem::Roster;

/// A roster, and the walk that found it.
#[derive(Debug, Clone)]
pub(super) struct Candidate {
    pub(super) roster: Roster,
    pub(super) values: Values,
    pub(super) trace: Vec<Sample>,
}

impl Candidate {
    pub(super) fn of(state: &State) -> Self {
        Self { roster: state.roster().clone(), values: state.values(), trace: Vec::new() }
    }
}

/// Where a walk stood at one time.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Sample {
    /// The objective that was being annealed.
    pub(crate) stage: Objective,
    /// The moves tried since the sample before.
    pub(crate) moves: u64,
    pub(crate) values: Values,
}

/// What one stage is after.
#[derive(Debug, Clone)]
pub(super) struct Aim {
    pub(super) objective: Objective,
    /// The most that each earlier objective may be.
    pub(super) bounds: Vec<(Objective, f64)>,
    /// Rosters are compared on each of these in turn, and values under the floor count as equal.
    pub(super) ranking: Vec<(Objective, f64)>,
}

impl Aim {
    /// The least `objective` within `bounds`, with ties broken in the order of `cascade`.
    pub(super) fn new(
        objective: Objective,
        bounds: Vec<(Objective, f64)>,
        cascade: &[Objective],
    ) -> Self {
        let later = cascade.iter().copied().skip_while(|&other| other != objective);
        let exact = [objective].into_iter().chain(later).chain(cascade.iter().copied());
        let ranking = bounds.iter().copied().chain(exact.map(|it| (it, 0.0))).collect();
        Self { objective, bounds, ranking }
    }

    pub(super) fn admits(&self, values: &Values) -> bool {
        self.bounds.iter().all(|&(objective, bound)| values[objective] <= bound)
    }

    pub(super) fn prefers(&self, one: &Values, other: &Values) -> bool {
        self.compare(one, other).is_lt()
    }

    /// Of equals, the first.
    pub(super) fn best<'a>(&self, candidates: &'a [Candidate]) -> &'a Candidate {
        let best = candidates.iter().min_by(|one, other| self.compare(&one.values, &other.values));
        best.expect("there is at least one restart")
    }

    pub(super) fn compare(&self, one: &Values, other: &Values) -> Ordering {
        let on = |&(objective, floor): &(Objective, f64)| {
            one[objective].max(floor).total_cmp(&other[objective].max(floor))
        };
        self.ranking.iter().map(on).find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }
}
