//! The paper's heuristics. Each appends tasks while the trajectory stays valid, and never looks back.
//!
//! The seed draws which of several equal tasks comes first.

use crate::engine::Random;

use crate::studies::crowd::{Place, Problem, Task};
use crate::units::Seconds;

/// Goes once through the tasks in the order of `key`, and takes each that fits (algorithm 3).
pub(super) fn in_order<K: Ord>(
    problem: &Problem,
    seed: u64,
    key: impl Fn(&Task) -> K,
) -> Vec<usize> {
    let mut order = shuffled(problem, seed);
    order.sort_by_key(|&task| key(&problem.tasks()[task]));
    let mut walk = Walk::new(problem);
    for task in order {
        if let Some(delay) = walk.delay_before(task) {
            walk.append(task, delay);
        }
    }
    walk.sequence
}

/// Takes, again and again, the task that fits at least `cost` (algorithm 4). A cost is reckoned from
/// the task and from the time until it can start, waiting included.
pub(super) fn step_by_step(
    problem: &Problem,
    seed: u64,
    cost: impl Fn(&Task, Seconds) -> f64,
) -> Vec<usize> {
    let mut left = shuffled(problem, seed);
    let mut walk = Walk::new(problem);
    loop {
        let fitting = left.iter().enumerate().filter_map(|(position, &task)| {
            let delay = walk.delay_before(task)?;
            Some((cost(&problem.tasks()[task], delay), position, delay))
        });
        match fitting.min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((_, position, delay)) => walk.append(left.remove(position), delay),
            None => return walk.sequence,
        }
    }
}

/// The tasks, in an order that owes nothing to that of their rows.
fn shuffled(problem: &Problem, seed: u64) -> Vec<usize> {
    let mut order = Vec::from_iter(0..problem.tasks().len());
    order.sort_unstable_by_key(|&task| &problem.tasks()[task].id);
    Random::new(seed, "ties", 0).shuffle(&mut order);
    order
}

struct Walk<'a> {
    problem: &'a Problem,
    sequence: Vec<usize>,
    place: Place,
    now: Seconds,
}

impl<'a> Walk<'a> {
    fn new(problem: &'a Problem) -> Self {
        Self { problem, sequence: Vec::new(), place: Place::Origin, now: problem.trip().opens }
    }

    /// The time until a task could start, if the trajectory would be valid with it at the end.
    fn delay_before(&self, index: usize) -> Option<Seconds> {
        let (problem, task, there) =
            (self.problem, &self.problem.tasks()[index], Place::Task(index));
        let start = task.window.opens.max(self.now + problem.travel(self.place, there));
        let arrival = start + task.duration + problem.travel(there, Place::Destination);
        (start <= task.window.closes && arrival <= problem.trip().closes).then(|| start - self.now)
    }

    fn append(&mut self, task: usize, delay: Seconds) {
        self.now += delay + self.problem.tasks()[task].duration;
        self.place = Place::Task(task);
        self.sequence.push(task);
    }
}
