//! When a solver stops: after a count of work, which repeats exactly, or at an optional time limit.

use std::time::{Duration, Instant};

/// The clock is read once in this many units of work.
const WORK_BETWEEN_LOOKS: u64 = 1 << 20;

/// The work that a search may still do. Solvers count a unit for about a nanosecond's worth.
#[derive(Debug)]
pub(crate) struct Budget {
    spent: u64,
    allowed: u64,
    deadline: Option<Instant>,
    next_look: u64,
    timed_out: bool,
}

impl Budget {
    pub(crate) fn new(work: u64, time_limit: Option<Duration>) -> Self {
        let deadline = time_limit.and_then(|limit| Instant::now().checked_add(limit));
        Self { spent: 0, allowed: work, deadline, next_look: 0, timed_out: false }
    }

    /// Counts work that was done, and says whether the search may go on.
    pub(crate) fn spend(&mut self, work: u64) -> bool {
        self.spent = self.spent.saturating_add(work);
        if self.spent >= self.next_look {
            self.next_look = self.spent.saturating_add(WORK_BETWEEN_LOOKS);
            self.timed_out = self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        }
        !self.is_spent()
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.timed_out || self.spent >= self.allowed
    }

    pub(crate) fn left(&self) -> u64 {
        self.allowed.saturating_sub(self.spent)
    }

    /// Whether the clock, not the count, ended the search, so that it may not repeat.
    pub(crate) fn timed_out(&self) -> bool {
        self.timed_out
    }

    /// Lets `search` do at most `work` of what is left.
    pub(crate) fn portion<T>(&mut self, work: u64, search: impl FnOnce(&mut Self) -> T) -> T {
        let whole = self.allowed;
        self.allowed = whole.min(self.spent.saturating_add(work));
        let result = search(self);
        self.allowed = whole;
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_portion_ends_early_and_counts_against_the_whole() {
        let mut budget = Budget::new(100, None);
        assert_eq!(budget.portion(30, |part| [part.spend(20), part.spend(20)]), [true, false]);
        assert_eq!((budget.left(), budget.is_spent()), (60, false));
        assert!(!budget.portion(1000, |part| part.spend(60)));
        assert!(!budget.timed_out());
    }

    #[test]
    fn a_time_limit_says_that_it_cut_the_search() {
        let mut budget = Budget::new(100, Some(Duration::ZERO));
        assert!(!budget.spend(1));
        assert!(budget.timed_out());
    }
}
