//! Turns a worker's situation into a trajectory problem. The platform and the workers share it.

use std::sync::Arc;

use super::scenario::Coordination;
use super::{Posting, TripLeft};
use crate::network::NodeId;
use crate::routing::oracle::Oracle;
use crate::studies::crowd::{Options, Place, Problem, Task, Utility, Window, solve};
use crate::units::Seconds;

/// A plan gets some milliseconds of search, which proves nearly all of them optimal.
const EFFORT: f64 = 0.005;

#[derive(Clone)]
pub(super) struct Planner {
    pub(super) oracle: Arc<Oracle>,
    pub(super) settings: Coordination,
}

impl Planner {
    /// When a task would start if the worker went there next, if it then still meets its deadline.
    pub(super) fn start(&self, trip_left: TripLeft, task: &Posting) -> Option<Seconds> {
        let start =
            task.window.opens.max(trip_left.free_at + self.oracle.time(trip_left.node, task.node));
        let arrival =
            || start + task.duration + self.oracle.time(task.node, trip_left.trip.destination);
        (start <= task.window.closes && arrival() <= trip_left.trip.window.closes).then_some(start)
    }

    /// The tasks of a plan that can still be done in that order, each with its start.
    pub(super) fn timetable(
        &self,
        mut trip_left: TripLeft,
        plan: &[Posting],
    ) -> Vec<(Posting, Seconds)> {
        let timed = |task: &Posting| {
            let start = self.start(trip_left, task)?;
            (trip_left.node, trip_left.free_at) = (task.node, start + task.duration);
            Some((*task, start))
        };
        plan.iter().filter_map(timed).collect()
    }

    /// A plan from the tasks of `plan` and the most promising `others`, if it has more utility.
    pub(super) fn improve(
        &self,
        trip_left: TripLeft,
        plan: &[Posting],
        others: impl Iterator<Item = Posting>,
        utility: impl Fn(&Posting) -> Utility,
    ) -> Option<Vec<Posting>> {
        let mut tasks = self.shortlist(trip_left, others, &utility);
        if tasks.is_empty() {
            return None;
        }
        tasks.extend(plan);
        let options = Options { effort: EFFORT, ..self.settings.method.into() };
        let schedule = solve(&self.problem(trip_left, &tasks, &utility), &options).ok()?.schedule;
        let is_better = schedule.utility > plan.iter().map(utility).sum();
        is_better.then(|| schedule.visits.iter().map(|visit| tasks[visit.task]).collect())
    }

    fn shortlist(
        &self,
        trip_left: TripLeft,
        tasks: impl Iterator<Item = Posting>,
        utility: impl Fn(&Posting) -> Utility,
    ) -> Vec<Posting> {
        let (time, end) = (|from, to| self.oracle.time(from, to), trip_left.trip.destination);
        let direct = time(trip_left.node, end);
        let promise = |task: Posting| {
            self.start(trip_left, &task)?;
            let added =
                time(trip_left.node, task.node) + task.duration + time(task.node, end) - direct;
            Some((utility(&task).as_f64() / added.as_f64().max(1.0), task))
        };
        let mut ranked: Vec<_> =
            tasks.filter_map(promise).filter(|&(promise, _)| promise > 0.0).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked.into_iter().take(self.settings.shortlist).map(|(_, task)| task).collect()
    }

    fn problem(
        &self,
        trip_left: TripLeft,
        tasks: &[Posting],
        utility: impl Fn(&Posting) -> Utility,
    ) -> Problem {
        let node = |place| -> NodeId {
            match place {
                Place::Origin => trip_left.node,
                Place::Task(index) => tasks[index].node,
                Place::Destination => trip_left.trip.destination,
            }
        };
        let task = |task: &Posting| Task {
            id: task.id.0.to_string(),
            window: task.window,
            duration: task.duration,
            utility: utility(task),
        };
        let trip = Window { opens: trip_left.free_at, closes: trip_left.trip.window.closes };
        Problem::new(trip, tasks.iter().map(task).collect(), |from, to| {
            self.oracle.time(node(from), node(to))
        })
        .expect("a plan and a shortlist are small, and have no task in common")
    }
}
