//! Who takes what: an exact matching and five distributed solvers, over plain costs.
//!
//! Each agent bids on the tasks that it can do. An assignment gives each agent at most one task and
//! each task at most one agent. The best one has the most tasks done and, among those, the least cost.
//!
//! ```
//! use flotille::assignment::{Bid, Budget, Method, negotiate, solve};
//!
//! // Agent 0 is the cheaper for task 7, but only it can do task 8.
//! let bids = [vec![Bid::new(7, 1), Bid::new(8, 9)], vec![Bid::new(7, 5)]];
//! assert_eq!(solve(&bids), [Some(8), Some(7)]);
//! assert_eq!(negotiate(&bids, Method::Dpop, Budget::default(), 1).choices, [Some(8), Some(7)]);
//! ```

mod binary_max_sum;
mod dpop;
mod local_search;
mod matching;
mod max_sum;
mod note;
mod solver;
mod state;
mod table;
#[cfg(test)]
mod tests;

use serde::Serialize;

pub(crate) use matching::{Costs, Matching, Side};
pub use note::{Note, Post};
pub use solver::{Budget, Method, Negotiation, Solver, negotiate};
pub use table::solve;

/// What it would cost one agent to do one task.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Bid {
    cost: i64,
    task: usize,
}

impl Bid {
    /// Higher costs count as this one, 2^48.
    pub const MAX_COST: u64 = 1 << 48;

    /// Tasks can have any numbers.
    pub fn new(task: usize, cost: u64) -> Self {
        Self { cost: cost.min(Self::MAX_COST) as i64, task }
    }

    /// The task's number.
    pub fn task(self) -> usize {
        self.task
    }

    /// The cost.
    pub fn cost(self) -> u64 {
        self.cost as u64
    }

    /// What the bid adds to an assignment's score: more than any saving in cost can make up for.
    fn worth(self) -> i128 {
        i128::from(matching::REWARD - self.cost)
    }
}
