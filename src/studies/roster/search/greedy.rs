//! The report's start: rounds in which every worker takes one more mission a day.

use super::model::Model;
use super::state::{Draft, State};
use crate::engine::Random;
use crate::studies::roster::problem::{Day, MissionId, Roster, WorkerId};

/// Deals out the missions of each worker's own specialty, then the others, until none fits.
pub(super) fn greedy(model: &Model, random: &mut Random) -> Roster {
    let (mut state, mut draft) = (State::empty(model), Draft::default());
    let mut workers: Vec<WorkerId> = model.problem.worker_ids().collect();
    random.shuffle(&mut workers);
    for any_specialty in [false, true] {
        let mut takers: Vec<(Day, WorkerId)> =
            Day::all().flat_map(|day| workers.iter().map(move |&worker| (day, worker))).collect();
        while !takers.is_empty() {
            takers.retain(|&(day, worker)| {
                take_one(&mut state, &mut draft, worker, day, any_specialty)
            });
        }
    }
    state.roster().clone()
}

/// Gives a worker the day's earliest free mission that fits, if there is one.
fn take_one(
    state: &mut State,
    draft: &mut Draft,
    worker: WorkerId,
    day: Day,
    any_specialty: bool,
) -> bool {
    let problem = state.model.problem;
    let suits = |mission: &MissionId| {
        any_specialty || !problem.workers[worker].is_mismatch_for(&problem.missions[*mission])
    };
    problem.missions_on(day).filter(suits).any(|mission| {
        state.roster()[mission].is_none() && {
            draft.clear();
            draft.insert(state, worker, mission);
            state.apply(draft)
        }
    })
}
