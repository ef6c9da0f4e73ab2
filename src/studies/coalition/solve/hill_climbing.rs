//! The paper's baseline: steepest ascent from a random valid matching.

use super::seating::{Room, Seating};
use crate::engine::Random;
use crate::studies::budget::Budget;
use crate::studies::coalition::problem::Points;
use crate::studies::coalition::{Matching, Problem};

const WORK_PER_NEIGHBOUR: u64 = 5;

/// An individual goes to a room, in exchange for a member if it is full.
type Step = (usize, Room, Option<usize>);

/// Climbs until no neighbour is better, or the budget is spent.
pub(super) fn climb(problem: &Problem, random: &mut Random, budget: &mut Budget) -> Matching {
    let (individuals, activities) = problem.size();
    let mut seating = Seating::new(problem);
    let mut order: Vec<usize> = (0..individuals).collect();
    random.shuffle(&mut order);
    for individual in order {
        let open: Vec<Room> = (0..=activities).filter(|&room| seating.has_space(room)).collect();
        seating.seat(individual, open[random.below(open.len())]);
    }
    while let Some((individual, room, exchanged)) = steepest(&seating, budget) {
        let vacated = seating.seat(individual, room);
        exchanged.into_iter().for_each(|other| _ = seating.seat(other, vacated));
    }
    seating.matching()
}

fn steepest(seating: &Seating<'_>, budget: &mut Budget) -> Option<Step> {
    let (individuals, activities) = seating.problem.size();
    let mut best: (Points, Option<Step>) = (0, None);
    for individual in 0..individuals {
        let from = seating.room_of(individual);
        let mut neighbours = activities;
        let mut compare = |gain, step| best = if gain > best.0 { (gain, Some(step)) } else { best };
        for room in (0..=activities).filter(|&room| room != from) {
            let gain = seating.gain_of_move(individual, room);
            if seating.has_space(room) {
                compare(gain, (individual, room, None));
                continue;
            }
            neighbours += seating.members(room).len();
            for &other in seating.members(room) {
                let back = seating.gain_of_move(other, from);
                let missed = seating.missed_meetings(individual, other);
                compare(gain + back - missed, (individual, room, Some(other)));
            }
        }
        if !budget.spend(WORK_PER_NEIGHBOUR * neighbours as u64) {
            return None;
        }
    }
    best.1
}
