//! The neighbours of a roster.
//!
//! Nearly every move is made of exchanges: one worker hands a run of missions to another, and takes
//! back whatever stands in its way. That is a move, a swap, a swap of chains or of whole days,
//! depending on the run, and it never makes two missions overlap.

use std::ops::Range;

use super::model::Model;
use super::state::{Draft, State};
use crate::engine::Random;
use crate::studies::roster::problem::{Day, MissionId, WorkerId};

/// Which moves are tried.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Neighbourhood {
    /// The report's: one mission goes to another worker.
    Reassignment,
    /// One exchange, several at once, or two workers' whole weeks.
    Exchanges,
}

impl Neighbourhood {
    /// Drafts a random move, which may break a rule. `None` if the draw leads nowhere.
    pub(super) fn draw(self, state: &State, draft: &mut Draft, random: &mut Random) -> Option<()> {
        let model = state.model;
        let mission = MissionId::new(random.below(state.roster().len()));
        let (giver, day) = (state.roster()[mission]?, model.day_of(mission));
        let taker = another(&model.able[mission], giver, random)?;
        draft.clear();
        if self == Self::Reassignment {
            draft.tour(state, giver, day).retain(|&other| other != mission);
            draft.insert(state, taker, mission);
            return Some(());
        }
        let kind = random.below(100);
        if kind == 0 {
            swap_weeks(state, draft, [giver, taker]);
            return Some(());
        }
        exchange(model, draft.tours(state, [giver, taker], day), random);
        match kind {
            ..45 => {}
            // Something comes back from another hour of the day, which keeps the hours level.
            45..55 => exchange(model, draft.tours(state, [taker, giver], day), random),
            55..70 => {
                let third = another(&model.able[mission], taker, random)?;
                exchange(model, draft.tours(state, [taker, third], day), random);
            }
            // Changes on other days can cancel most of the first, which fine-tunes the balance.
            _ => {
                for _ in 0..if kind < 90 { 1 } else { 2 } {
                    let other = MissionId::new(random.below(state.roster().len()));
                    exchange(
                        model,
                        draft.tours(state, [taker, giver], model.day_of(other)),
                        random,
                    );
                }
            }
        }
        Some(())
    }
}

/// One of `workers` who is not `worker`, who must be among them.
fn another(workers: &[WorkerId], worker: WorkerId, random: &mut Random) -> Option<WorkerId> {
    let (&last, others) = workers.split_last()?;
    others.get(random.below(others.len())).map(|&drawn| if drawn == worker { last } else { drawn })
}

fn swap_weeks(state: &State, draft: &mut Draft, workers: [WorkerId; 2]) {
    for day in Day::all() {
        let [one, other] = draft.tours(state, workers, day);
        std::mem::swap(one, other);
    }
}

/// Hands a random run of the giver's missions to the taker.
fn exchange(model: &Model, [giver, taker]: [&mut Vec<MissionId>; 2], random: &mut Random) {
    if giver.is_empty() {
        return;
    }
    let position = random.below(giver.len());
    let gap = taker.partition_point(|&other| other < giver[position]);
    let (mut given, mut taken) = (position..position + 1, gap..gap);
    match random.below(8) {
        0 => (given, taken) = (0..giver.len(), 0..taker.len()),
        1 => (given.start, taken.start) = (0, 0),
        2 => (given.end, taken.end) = (giver.len(), taker.len()),
        3 => given.end = position + 1 + random.below(giver.len() - position),
        _ => {}
    }
    make_room(model, &giver[given.clone()], taker, &mut taken);
    while make_room(model, &taker[taken.clone()], giver, &mut given)
        && make_room(model, &giver[given.clone()], taker, &mut taken)
    {}
    swap_runs(giver, given, taker, taken);
}

/// Widens the `room` in a tour until `run` fits in it, and says whether it had to.
pub(super) fn make_room(
    model: &Model,
    run: &[MissionId],
    tour: &[MissionId],
    room: &mut Range<usize>,
) -> bool {
    let (Some(&first), Some(&last)) = (run.first(), run.last()) else { return false };
    let length = room.len();
    while room.start > 0 && !model.follows(tour[room.start - 1], first) {
        room.start -= 1;
    }
    while room.end < tour.len() && !model.follows(last, tour[room.end]) {
        room.end += 1;
    }
    room.len() > length
}

fn swap_runs(
    one: &mut Vec<MissionId>,
    ones: Range<usize>,
    other: &mut Vec<MissionId>,
    others: Range<usize>,
) {
    if ones.len() < others.len() {
        return swap_runs(other, others, one, ones);
    }
    let shared = ones.start + others.len();
    one[ones.start..shared].swap_with_slice(&mut other[others.clone()]);
    for position in others.end..others.start + ones.len() {
        other.insert(position, one.remove(shared));
    }
}
