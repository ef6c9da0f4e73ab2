//! What every distributed solver shares: one agent's bids, what it has heard, and what it has to send.

use std::collections::BTreeMap;
use std::ops::Range;

use super::Bid;
use super::note::{Body, Domain, Note, Post};
use crate::engine::Random;

/// The part of a solver that differs from method to method.
pub(super) trait Algorithm: Send {
    /// Takes a note other than a hello or a claim.
    fn receive(&mut self, from: usize, note: &Note);

    /// Plays one of the rounds of `state.solving`.
    fn step(&mut self, state: &mut SolverState);
}

pub(super) struct SolverState {
    pub(super) me: usize,
    /// The cheapest first.
    pub(super) bids: Vec<Bid>,
    pub(super) choice: Option<Bid>,
    pub(super) round: u32,
    /// The rounds between the hellos and the settling of claims.
    pub(super) solving: Range<u32>,
    /// Everybody who was heard in time, this agent too.
    pub(super) domains: BTreeMap<usize, Domain>,
    /// The others' last choices, each with its round.
    pub(super) claims: BTreeMap<usize, (u32, Option<Bid>)>,
    pub(super) outbox: Vec<Post>,
    pub(super) random: Random,
    pub(super) fell_back: bool,
}

impl SolverState {
    pub(super) fn send(&mut self, to: Option<usize>, body: Body) {
        self.outbox.push(Post { to, note: Note { round: self.round, body } });
    }

    pub(super) fn announce(&mut self) {
        self.send(None, Body::Claim(self.choice));
    }

    /// How many rounds of solving are over.
    pub(super) fn rounds_played(&self) -> u32 {
        self.round - self.solving.start
    }

    /// The cost and the agent of the best of the others' claims on a task.
    pub(super) fn rival(&self, task: usize) -> Option<(i64, usize)> {
        let claims = self.claims.iter().filter_map(|(&agent, claim)| Some((claim.1?, agent)));
        claims.filter(|(bid, _)| bid.task == task).map(|(bid, agent)| (bid.cost, agent)).min()
    }

    /// Whether this bid loses to a claim: the lower cost wins, then the lower id.
    pub(super) fn is_beaten(&self, bid: Bid) -> bool {
        self.rival(bid.task).is_some_and(|rival| rival < (bid.cost, self.me))
    }
}
