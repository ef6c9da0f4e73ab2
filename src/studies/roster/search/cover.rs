//! Finding a worker for every mission: an ejection search.
//!
//! An uncovered mission is forced into somebody's day, and pushes out what is in its way. Missions
//! that often come back uncovered grow heavier, so the search learns which to place first. The
//! roster breaks no rule at any time, so the best one met says which missions stay uncovered.

use super::moves::{Neighbourhood, make_room};
use super::state::{Draft, State};
use crate::engine::Random;
use crate::studies::budget::Budget;
use crate::studies::roster::objective::Objective;
use crate::studies::roster::problem::{Day, MissionId, Roster, WorkerId, uncovered};

/// How many moves stir the roster after each ejection.
const STIRS: u64 = 30;

/// The share of the stirring moves that add travel, and so work, and are still made.
const WASTEFUL_STIRS: f64 = 0.1;

/// The roster with the fewest uncovered missions that the budget allows, starting from `state`.
pub(super) fn cover(mut state: State, budget: &mut Budget, random: &mut Random) -> Roster {
    let (mut draft, mut ejected) = (Draft::default(), Vec::new());
    let mut pool: Vec<MissionId> = uncovered(state.roster()).collect();
    pool.retain(|&mission| !insert_cheaply(&mut state, &mut draft, mission));
    pool.retain(|&mission| !state.model.able[mission].is_empty());

    let mut weights = vec![1_u64; state.roster().len()];
    let (mut best, mut fewest) = (state.roster().clone(), pool.len());
    while !pool.is_empty() && !budget.is_spent() {
        let mission = pool.swap_remove(random.below(pool.len()));
        let able = &state.model.able[mission];
        weights[mission] += 1;
        let mut lightest = None;
        for &worker in able {
            // The same draws must push out the same missions when the choice is made.
            let luck = random.word();
            if force(&state, &mut draft, worker, mission, luck, &mut ejected) {
                let weight: u64 = ejected.iter().map(|&other| weights[other]).sum();
                lightest = lightest.into_iter().chain([(weight, luck, worker)]).min();
            }
        }
        match lightest {
            Some((_, luck, worker)) => {
                force(&state, &mut draft, worker, mission, luck, &mut ejected);
                state.apply(&mut draft);
                pool.extend(&ejected);
            }
            None => pool.push(mission),
        }
        if pool.len() < fewest {
            (best, fewest) = (state.roster().clone(), pool.len());
        }
        stir(&mut state, &mut draft, random);
        budget.spend((2 * able.len() as u64 + STIRS) * super::WORK_PER_MOVE);
    }
    best
}

/// Gives a mission to the worker for whom it adds least travel, if it fits anywhere as things are.
fn insert_cheaply(state: &mut State, draft: &mut Draft, mission: MissionId) -> bool {
    let appraise = |&worker: &WorkerId| {
        draft.clear();
        draft.insert(state, worker, mission);
        Some((state.appraise(draft)?.value(&state.model.weights, Objective::Km), worker))
    };
    let offers = state.model.able[mission].iter().filter_map(appraise);
    let Some((_, worker)) = offers.min_by(|one, other| one.0.total_cmp(&other.0)) else {
        return false;
    };
    draft.clear();
    draft.insert(state, worker, mission);
    state.apply(draft)
}

/// Drafts a valid week in which `worker` has `mission`, and lists what had to go. `luck` picks
/// among the missions that could make way.
fn force(
    state: &State,
    draft: &mut Draft,
    worker: WorkerId,
    mission: MissionId,
    mut luck: u64,
    ejected: &mut Vec<MissionId>,
) -> bool {
    let (model, day) = (state.model, state.model.day_of(mission));
    let mut pick = |choices: usize| {
        let choice = luck % choices as u64;
        luck /= choices as u64;
        choice as usize
    };
    draft.clear();
    ejected.clear();
    let tour = draft.tour(state, worker, day);
    let gap = tour.partition_point(|&other| other < mission);
    let mut room = gap..gap;
    make_room(model, &[mission], tour, &mut room);
    ejected.extend(tour.splice(room, [mission]));

    if model.has_nights && state.appraise(draft).is_none() {
        clear_nights(state, draft, worker, mission, ejected);
    }
    while state.appraise(draft).is_none() {
        // If the day is sound, the week has too much overtime or too little rest.
        let is_sound = model.load(worker, draft.tour(state, worker, day)).is_some();
        let mut movable = Vec::new();
        for other_day in Day::all().filter(|&other_day| is_sound || other_day == day) {
            movable
                .extend(draft.tour(state, worker, other_day).iter().filter(|&&it| it != mission));
        }
        if movable.is_empty() {
            return false;
        }
        let leaving = movable[pick(movable.len())];
        draft.tour(state, worker, model.day_of(leaving)).retain(|&other| other != leaving);
        ejected.push(leaving);
    }
    true
}

/// Takes out of a draft the missions of the days before and after that cannot be next to `mission`.
fn clear_nights(
    state: &State,
    draft: &mut Draft,
    worker: WorkerId,
    mission: MissionId,
    ejected: &mut Vec<MissionId>,
) {
    let (model, day) = (state.model, state.model.day_of(mission));
    for other_day in Day::all().filter(|other| other.index().abs_diff(day.index()) == 1) {
        let clashes = |other: &mut MissionId| {
            !model.may_follow_overnight(mission.min(*other), mission.max(*other))
        };
        ejected.extend(draft.tour(state, worker, other_day).extract_if(.., clashes));
    }
}

fn stir(state: &mut State, draft: &mut Draft, random: &mut Random) {
    for _ in 0..STIRS {
        let drawn = Neighbourhood::Exchanges.draw(state, draft, random);
        let Some(totals) = drawn.and_then(|()| state.appraise(draft)) else { continue };
        let km = totals.value(&state.model.weights, Objective::Km);
        if km <= state.value(Objective::Km) || random.chance(WASTEFUL_STIRS) {
            state.commit(draft, totals);
        }
    }
}
