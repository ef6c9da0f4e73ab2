//! Turns a worker's situation into a trajectory problem. The platform and the workers share it.

use std::sync::Arc;

use super::scenario::Coordination;
use super::{Posting, Prospect, TripLeft};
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

/// The times between the places of a worker's last problem, most of which are in the next.
#[derive(Default)]
pub(super) struct LastTimes {
    nodes: Vec<NodeId>,
    /// Row by row, where they were asked for.
    times: Vec<Option<Seconds>>,
}

impl Planner {
    /// A task with its times, if the worker can go there next and still meet its deadline.
    pub(super) fn prospect(&self, trip_left: TripLeft, task: Posting) -> Option<Prospect> {
        let onward = self.oracle.time(task.node, trip_left.trip.destination);
        self.renewed(trip_left, Prospect { task, from: task.node, there: Seconds::ZERO, onward })
    }

    /// The same for a prospect from earlier on the same trip.
    pub(super) fn renewed(&self, trip_left: TripLeft, old: Prospect) -> Option<Prospect> {
        let (Prospect { task, onward, .. }, from) = (old, trip_left.node);
        let latest = task.window.closes.min(trip_left.trip.window.closes - onward - task.duration);
        if task.window.opens.max(trip_left.free_at) > latest {
            return None;
        }
        let there = if from == old.from { old.there } else { self.oracle.time(from, task.node) };
        (trip_left.free_at + there <= latest).then_some(Prospect { from, there, ..old })
    }

    /// When a task would start if the worker went there next, if it then still meets its deadline.
    fn start(&self, trip_left: TripLeft, task: &Posting) -> Option<Seconds> {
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
        others: impl Iterator<Item = Prospect>,
        utility: impl Fn(&Posting) -> Utility,
        last: &mut LastTimes,
    ) -> Option<Vec<Posting>> {
        let mut tasks = self.shortlist(trip_left, others, &utility);
        if tasks.is_empty() {
            return None;
        }
        tasks.extend(plan);
        let options = Options { effort: EFFORT, ..self.settings.method.into() };
        let schedule =
            solve(&self.problem(trip_left, &tasks, &utility, last), &options).ok()?.schedule;
        let is_better = schedule.utility > plan.iter().map(utility).sum();
        is_better.then(|| schedule.visits.iter().map(|visit| tasks[visit.task]).collect())
    }

    fn shortlist(
        &self,
        trip_left: TripLeft,
        tasks: impl Iterator<Item = Prospect>,
        utility: impl Fn(&Posting) -> Utility,
    ) -> Vec<Posting> {
        let direct = self.oracle.time(trip_left.node, trip_left.trip.destination);
        let promise = |prospect: Prospect| {
            let Prospect { task, there, onward, .. } = self.renewed(trip_left, prospect)?;
            let added = there + task.duration + onward - direct;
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
        last: &mut LastTimes,
    ) -> Problem {
        let between = tasks.iter().map(|task| task.node);
        let nodes: Vec<NodeId> = [trip_left.node]
            .into_iter()
            .chain(between)
            .chain([trip_left.trip.destination])
            .collect();
        let old: Vec<_> =
            nodes.iter().map(|node| last.nodes.iter().position(|it| it == node)).collect();
        let mut times = vec![None; nodes.len() * nodes.len()];
        let travel = |from: Place, to: Place| {
            if from == to || from == Place::Destination || to == Place::Origin {
                return Seconds::MAX;
            }
            let (from, to) = (from.row(tasks.len()), to.row(tasks.len()));
            let known = old[from]
                .zip(old[to])
                .and_then(|(from, to)| last.times[from * last.nodes.len() + to]);
            *times[from * nodes.len() + to]
                .insert(known.unwrap_or_else(|| self.oracle.time(nodes[from], nodes[to])))
        };
        let task = |task: &Posting| Task {
            id: task.id.0.to_string(),
            window: task.window,
            duration: task.duration,
            utility: utility(task),
        };
        let trip = Window { opens: trip_left.free_at, closes: trip_left.trip.window.closes };
        let problem = Problem::new(trip, tasks.iter().map(task).collect(), travel);
        *last = LastTimes { nodes, times };
        problem.expect("a plan and a shortlist are small, and have no task in common")
    }
}
