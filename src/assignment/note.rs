//! What distributed solvers tell each other.

use serde::Serialize;

use super::Bid;
use crate::engine::Message;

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

/// The best that an agent and those below it can do, for each set of tasks that those above give up.
#[derive(Debug, Clone, Serialize)]
pub(super) struct UtilityTable {
    pub(super) tasks: Vec<usize>,
    /// A set of `tasks`, as bits, and its worth.
    pub(super) rows: Vec<(u128, i128)>,
}

/// A change of one agent's claim.
#[derive(Debug, Clone, Copy, Serialize)]
pub(super) struct Move {
    pub(super) gain: i128,
    pub(super) from: Option<usize>,
    pub(super) to: Option<Bid>,
}
