//! The paper's baseline, and the twin of the exact methods in tests: it hands every sequence of
//! distinct tasks to the checker.

use crate::studies::crowd::{Problem, Schedule};

/// The most useful valid sequence, if any is valid.
pub(super) fn best_sequence(problem: &Problem) -> Option<Vec<usize>> {
    let mut best = None;
    try_from(problem, &mut (0..problem.tasks().len()).collect::<Vec<_>>(), 0, &mut best);
    best.map(|schedule| schedule.sequence())
}

/// Tries the first `fixed` of `tasks`, and every way to go on from there.
fn try_from(problem: &Problem, tasks: &mut [usize], fixed: usize, best: &mut Option<Schedule>) {
    if let Some(schedule) = Schedule::of(problem, &tasks[..fixed])
        && best.as_ref().is_none_or(|best| schedule.utility > best.utility)
    {
        *best = Some(schedule);
    }
    for next in fixed..tasks.len() {
        tasks.swap(fixed, next);
        try_from(problem, tasks, fixed + 1, best);
        tasks.swap(fixed, next);
    }
}
