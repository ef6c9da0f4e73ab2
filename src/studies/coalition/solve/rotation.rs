//! Descent by rotations: somebody moves from one room to a second, somebody else from there to a
//! third, and so on, until the chain closes or ends where there is space.
//!
//! When activities are full, most gains are of this kind, and exchanges of two cannot reach them.
//! A rotation is a cycle of positive weight in a graph of rooms, found by Bellman and Ford's method.

use super::seating::{Room, Seating};
use crate::studies::budget::Budget;
use crate::studies::coalition::problem::Points;

/// The best way to send somebody from one room to another. Nobody moves to or from *outside*, an
/// extra node through which a chain that ends in free space closes.
#[derive(Clone, Copy)]
struct Transfer {
    gain: Points,
    mover: Option<usize>,
}

/// `transfers[from][to]`.
type Transfers = Vec<Vec<Option<Transfer>>>;

/// Rotates until no gain is in sight, or the budget is spent.
pub(super) fn rotate(seating: &mut Seating<'_>, budget: &mut Budget) {
    let outside = seating.home() + 1;
    loop {
        let mut transfers: Transfers = (0..=outside).map(|from| leaving(seating, from)).collect();
        let mut improved = false;
        while let Some(cycle) = gainful_cycle(&transfers, budget) {
            let transfer = |&(from, to): &(Room, Room)| transfers[from][to];
            let mut moves: Vec<_> =
                cycle.iter().filter_map(|arc| Some((transfer(arc)?.mover?, arc.1))).collect();
            // Gains are estimates: they leave out what the movers mean to each other.
            if seating.attempt(&mut moves, 0) {
                improved = true;
                cycle.iter().for_each(|&(from, _)| transfers[from] = leaving(seating, from));
            } else {
                let real = cycle.iter().filter(|&&(from, to)| from != outside && to != outside);
                let &(from, to) = real
                    .max_by_key(|arc| transfer(arc).map(|one| one.gain))
                    .expect("a gain has a mover");
                transfers[from][to] = None;
            }
            budget.spend(std::mem::take(&mut seating.work));
        }
        if !improved || budget.is_spent() {
            return;
        }
    }
}

fn leaving(seating: &mut Seating<'_>, from: Room) -> Vec<Option<Transfer>> {
    let outside = seating.home() + 1;
    let free = Transfer { gain: 0, mover: None };
    if from == outside {
        return (0..=outside).map(|to| (to != outside).then_some(free)).collect();
    }
    seating.work += 4 * (seating.members(from).len() * outside) as u64;
    let best = |to: Room| {
        let members = seating.members(from).iter().filter(|_| to != from);
        let (gain, mover) = members.map(|&one| (seating.gain_of_move(one, to), one)).max()?;
        Some(Transfer { gain, mover: Some(mover) })
    };
    (0..outside).map(best).chain([seating.has_space(from).then_some(free)]).collect()
}

/// The arcs of a cycle whose gains add up to more than 0.
fn gainful_cycle(transfers: &Transfers, budget: &mut Budget) -> Option<Vec<(Room, Room)>> {
    let nodes = transfers.len();
    let (mut reached, mut parents) = (vec![0; nodes], vec![None; nodes]);
    let mut changed = vec![true; nodes];
    while changed.contains(&true) {
        for from in 0..nodes {
            if !std::mem::take(&mut changed[from]) {
                continue;
            }
            if !budget.spend(2 * nodes as u64) {
                return None;
            }
            for (to, transfer) in transfers[from].iter().enumerate() {
                let Some(Transfer { gain, .. }) = transfer else { continue };
                if reached[from] + gain > reached[to] {
                    (reached[to], parents[to], changed[to]) =
                        (reached[from] + gain, Some(from), true);
                }
            }
        }
        if let Some(cycle) = cycle_among(&parents) {
            return Some(cycle);
        }
    }
    None
}

fn cycle_among(parents: &[Option<Room>]) -> Option<Vec<(Room, Room)>> {
    let mut walk_of = vec![None; parents.len()];
    for walk in 0..parents.len() {
        let mut ancestors = std::iter::successors(Some(walk), |&node| parents[node]);
        let met = ancestors.find(|&node| {
            let seen = walk_of[node].is_some();
            walk_of[node].get_or_insert(walk);
            seen
        });
        if let Some(start) = met.filter(|&node| walk_of[node] == Some(walk)) {
            let arc_into = |to: Room| Some((parents[to]?, to));
            let before = |&(from, _): &(Room, Room)| arc_into(from).filter(|_| from != start);
            return Some(std::iter::successors(arc_into(start), before).collect());
        }
    }
    None
}
