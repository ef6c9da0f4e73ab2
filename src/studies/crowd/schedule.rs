//! The checker: it times a sequence of tasks by the problem's definition, and by nothing else.

use super::{Place, Problem, Utility};
use crate::units::Seconds;

/// A valid trajectory with its times. The worker leaves at once, and waits where a window is shut.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Schedule {
    /// The tasks done, in order.
    pub visits: Vec<Visit>,
    /// When the worker reaches the destination.
    pub arrival: Seconds,
    /// The sum over the tasks done.
    pub utility: Utility,
}

/// One task of a schedule.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Visit {
    /// The index in [`Problem::tasks`].
    pub task: usize,
    /// When the worker reaches its place.
    pub arrival: Seconds,
    /// When the work starts.
    pub start: Seconds,
    /// When the work ends.
    pub end: Seconds,
}

impl Schedule {
    /// Times the tasks with these indices, or gives `None` if one is unknown, is repeated or would
    /// start too late, or if the deadline is missed.
    pub fn of(problem: &Problem, sequence: &[usize]) -> Option<Self> {
        let (mut place, mut now) = (Place::Origin, problem.trip().opens);
        let mut visits = Vec::new();
        for (position, &index) in sequence.iter().enumerate() {
            let task = problem.tasks().get(index)?;
            let arrival = now + problem.travel(place, Place::Task(index));
            let start = arrival.max(task.window.opens);
            if start > task.window.closes || sequence[..position].contains(&index) {
                return None;
            }
            (place, now) = (Place::Task(index), start + task.duration);
            visits.push(Visit { task: index, arrival, start, end: now });
        }
        let arrival = now + problem.travel(place, Place::Destination);
        let utility = sequence.iter().map(|&index| problem.tasks()[index].utility).sum();
        (arrival <= problem.trip().closes).then_some(Self { visits, arrival, utility })
    }

    /// The indices of the tasks done, in order.
    pub fn sequence(&self) -> Vec<usize> {
        self.visits.iter().map(|visit| visit.task).collect()
    }
}
