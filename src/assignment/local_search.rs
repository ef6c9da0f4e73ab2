//! DSA and MGM. Both climb one objective: the sum over tasks of the worth of the best claim on each.
//!
//! So an agent gains by taking a free task, or by undercutting a claim, whose holder then has nothing
//! to lose by moving on.

use std::cmp::Reverse;

use super::note::{Body, Move};
use super::state::{Algorithm, SolverState};
use super::{Bid, Note};

/// The chance that a DSA agent makes a move that it would gain by.
const DSA_ACTIVATION: f64 = 0.7;

impl Move {
    /// The move that adds most to the objective. A beaten agent with no better task gives up its claim.
    fn best(state: &SolverState) -> Option<Self> {
        let rival =
            |bid: Bid| state.rival(bid.task).map_or(0, |(cost, _)| Bid { cost, ..bid }.worth());
        let adds = |bid: Bid| (bid.worth() - rival(bid)).max(0);
        let (from, kept) = (state.choice.map(Bid::task), state.choice.map_or(0, adds));
        let best = state.bids.iter().copied().min_by_key(|&bid| Reverse(adds(bid)));
        match best.filter(|&bid| adds(bid) > kept) {
            Some(bid) => Some(Self { gain: adds(bid) - kept, from, to: Some(bid) }),
            None => state.choice.filter(|&bid| state.is_beaten(bid)).map(|_| Self {
                gain: 0,
                from,
                to: None,
            }),
        }
    }

    /// The objective is a sum over tasks, so moves that share none add up.
    fn interferes_with(&self, other: &Self) -> bool {
        let tasks = |step: &Self| [step.from, step.to.map(Bid::task)].into_iter().flatten();
        tasks(self).any(|task| tasks(other).any(|theirs| theirs == task))
    }

    fn make(self, state: &mut SolverState) {
        state.choice = self.to;
        state.announce();
    }
}

/// Says what the agent holds, and returns whether this was the round for that.
fn opens(state: &mut SolverState) -> bool {
    if state.rounds_played() == 0 && state.choice.is_some() {
        state.announce();
    }
    state.rounds_played() == 0
}

pub(super) struct Dsa;

impl Algorithm for Dsa {
    fn receive(&mut self, _: usize, _: &Note) {}

    fn step(&mut self, state: &mut SolverState) {
        if !opens(state)
            && let Some(step) = Move::best(state)
            && state.random.chance(DSA_ACTIVATION)
        {
            step.make(state);
        }
    }
}

/// Proposes in one round, and moves in the next unless a proposal that interferes gains more.
#[derive(Default)]
pub(super) struct Mgm {
    proposed: Option<Move>,
    /// The others' proposals, each with its round and its agent.
    heard: Vec<(u32, usize, Move)>,
}

impl Algorithm for Mgm {
    fn receive(&mut self, from: usize, note: &Note) {
        if let Body::Gain(step) = note.body {
            self.heard.push((note.round, from, step));
        }
    }

    fn step(&mut self, state: &mut SolverState) {
        if opens(state) {
            return;
        }
        if state.rounds_played() % 2 == 1 {
            self.proposed = Move::best(state);
            self.proposed.into_iter().for_each(|step| state.send(None, Body::Gain(step)));
        } else if let Some(own) = self.proposed.take() {
            let prevails = |&(round, agent, other): &(u32, usize, Move)| {
                round + 1 == state.round
                    && own.interferes_with(&other)
                    && (other.gain, state.me) > (own.gain, agent)
            };
            if !self.heard.iter().any(prevails) {
                own.make(state);
            }
            self.heard.clear();
        }
    }
}
