//! What every distributed solver shares: one agent's bids, what it has heard, and its post.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::Serialize;

use super::Bid;
use super::dpop::UtilityTable;
use super::local_search::Move;
use crate::engine::{Message, Random};

/// A message between solvers.
#[derive(Debug, Clone, Serialize)]
pub struct Note {
    /// Lets a receiver ignore a note that a later one has overtaken.
    pub(super) round: u32,
    pub(super) body: Body,
}

#[derive(Debug, Clone, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Body {
    Hello(Domain),
    /// The sender's present choice.
    Claim(Option<Bid>),
    /// MGM: the move that the sender would like to make.
    Gain(Move),
    /// Max-Sum, from a variable to the factor.
    Costs(Vec<Bid>),
    /// Max-Sum, from the factor: what the others lose by each of the receiver's bids, and how to break a tie.
    Marginals {
        losses: Vec<i128>,
        tie: Option<usize>,
    },
    /// Binary Max-Sum, to the factors of these tasks.
    Wishes(Vec<(usize, f64)>),
    /// Binary Max-Sum, from the factors of these tasks.
    Prices(Vec<(usize, f64)>),
    /// DPOP, up the chain.
    Utility(UtilityTable),
    /// DPOP, down the chain: the row of the receiver's table that was chosen.
    Value(usize),
    /// DPOP: asks for a note that is overdue.
    Again,
}

/// What an agent says of itself before the solving starts.
#[derive(Debug, Clone, Serialize)]
pub(super) struct Domain {
    /// The cheapest first.
    pub(super) tasks: Vec<usize>,
    pub(super) highest_cost: i64,
}

impl Message for Note {
    /// Ids take 4 bytes and values 8, after 2 for the round and the kind.
    fn bytes(&self) -> usize {
        2 + match &self.body {
            Body::Hello(domain) => 8 + 4 * domain.tasks.len(),
            Body::Claim(_) => 12,
            Body::Gain(_) => 16,
            Body::Costs(bids) => 12 * bids.len(),
            Body::Marginals { losses, .. } => 4 + 8 * losses.len(),
            Body::Wishes(values) | Body::Prices(values) => 12 * values.len(),
            Body::Utility(table) => table.bytes(),
            Body::Value(_) => 4,
            Body::Again => 0,
        }
    }
}

/// A note to be sent.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Post {
    /// The agent that it is for, or `None` for all others.
    pub to: Option<usize>,
    /// What to hand to the receiver's [`Solver::receive`](super::Solver::receive).
    pub note: Note,
}

/// The part of a solver that differs from method to method.
pub(super) trait Algorithm: Send {
    /// Takes a note other than a hello or a claim.
    fn receive(&mut self, from: usize, note: &Note);

    /// Plays one of the rounds of `seat.solving`.
    fn step(&mut self, seat: &mut Seat);
}

pub(super) struct Seat {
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

impl Seat {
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
