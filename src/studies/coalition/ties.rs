//! Who comes first among equals, in the paper's algorithm 1.

use super::Problem;
use crate::engine::Random;

/// A rank for each individual and each activity. The lower one applies first, is applied to first,
/// and is kept.
pub(crate) struct Ties {
    pub(super) individuals: Vec<usize>,
    pub(super) activities: Vec<usize>,
}

impl Ties {
    /// In the order of the problem, as in the authors' program.
    pub(super) fn as_listed(problem: &Problem) -> Self {
        let (individuals, activities) = problem.size();
        Self { individuals: (0..individuals).collect(), activities: (0..activities).collect() }
    }

    /// Drawn, so that over many seeds the order of a file's rows favours nobody.
    pub(super) fn drawn(problem: &Problem, seed: u64) -> Self {
        let ((individuals, activities), mut random) =
            (problem.size(), Random::new(seed, "ties", 0));
        Self { individuals: random.ranks(individuals), activities: random.ranks(activities) }
    }

    /// The individuals, from the first to the last.
    pub(super) fn order(&self) -> Vec<usize> {
        let mut order = Vec::from_iter(0..self.individuals.len());
        order.sort_unstable_by_key(|&individual| self.individuals[individual]);
        order
    }
}
