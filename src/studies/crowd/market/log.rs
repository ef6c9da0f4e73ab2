//! What happened in a market, kept from its events, and the metrics that follow.

use serde::Serialize;

use super::TaskId;
use super::demand::Demand;
use crate::report::outcome::{Metric, Unit};
use crate::studies::crowd::Utility;
use crate::units::Seconds;

#[derive(Debug, Serialize)]
#[serde(tag = "event", rename_all = "snake_case")]
pub(super) enum Event {
    /// To a trajectory that is better than its plan.
    Responds {
        worker: usize,
        accepted: bool,
    },
    /// Without a task: for its destination.
    HeadsFor {
        worker: usize,
        task: Option<TaskId>,
    },
    /// A worker starts a task, and earns it.
    Paid {
        worker: usize,
        task: TaskId,
    },
    Refused {
        worker: usize,
        task: TaskId,
    },
    /// At the destination of its trip.
    Arrives {
        worker: usize,
    },
}

/// What one worker did.
#[derive(Clone, Default)]
pub(super) struct Record {
    /// Each task that it was paid for, with its start.
    pub(super) payments: Vec<(TaskId, Seconds)>,
    /// The end of each trip.
    pub(super) arrivals: Vec<Seconds>,
    pub(super) wasted_trips: u64,
    /// Since when it has been heading for a task, or waiting at it.
    pursuing_since: Option<Seconds>,
}

pub(super) struct RunLog {
    pub(super) workers: Vec<Record>,
    /// When the cool-down begins, in which only payments and arrivals are noted.
    cooldown: Seconds,
    recommended: u64,
    declined: u64,
    /// The time spent on going to tasks and waiting there, and the part of it that came to nothing.
    pursuit: Seconds,
    fruitless: Seconds,
}

impl RunLog {
    pub(super) fn new(workers: usize, cooldown: Seconds) -> Self {
        let (recommended, declined, pursuit, fruitless) = Default::default();
        Self {
            workers: vec![Record::default(); workers],
            cooldown,
            recommended,
            declined,
            pursuit,
            fruitless,
        }
    }

    pub(super) fn record(&mut self, now: Seconds, event: Event) {
        match event {
            Event::Responds { .. } | Event::Refused { .. } if now > self.cooldown => {}
            Event::Responds { accepted, .. } => {
                self.recommended += 1;
                self.declined += u64::from(!accepted);
            }
            Event::HeadsFor { worker, task } => {
                let spent = self.end_pursuit(worker, now);
                self.fruitless += spent;
                self.workers[worker].pursuing_since =
                    task.filter(|_| now <= self.cooldown).map(|_| now);
            }
            Event::Paid { worker, task } => {
                self.end_pursuit(worker, now);
                self.workers[worker].payments.push((task, now));
            }
            Event::Refused { worker, .. } => self.workers[worker].wasted_trips += 1,
            Event::Arrives { worker } => self.workers[worker].arrivals.push(now),
        }
    }

    /// Forgets what became of the tasks and the trips that are not in `demand`.
    pub(super) fn keep_to(&mut self, demand: &Demand) {
        for (record, profile) in self.workers.iter_mut().zip(&demand.workers) {
            record.payments.retain(|(task, _)| task.0 < demand.tasks.len());
            record.arrivals.truncate(profile.trips.len());
        }
    }

    fn end_pursuit(&mut self, worker: usize, now: Seconds) -> Seconds {
        let spent =
            self.workers[worker].pursuing_since.take().map_or(Seconds::ZERO, |since| now - since);
        self.pursuit += spent;
        spent
    }

    /// What each worker earned.
    pub(super) fn utilities(&self, demand: &Demand) -> Vec<f64> {
        let earned = self.workers.iter().zip(&demand.workers).map(|(record, profile)| {
            record
                .payments
                .iter()
                .map(|(task, _)| profile.tastes.utility(&demand.tasks[task.0]))
                .sum::<Utility>()
        });
        earned.map(Utility::as_f64).collect()
    }

    /// For each task, who started it and when.
    pub(super) fn starts(&self, demand: &Demand) -> Vec<Option<(usize, Seconds)>> {
        let mut starts = vec![None; demand.tasks.len()];
        for (worker, record) in self.workers.iter().enumerate() {
            record
                .payments
                .iter()
                .for_each(|&(task, start)| starts[task.0] = Some((worker, start)));
        }
        starts
    }

    pub(super) fn metrics(&self, demand: &Demand, end: Seconds) -> Vec<Metric> {
        let (utilities, starts) = (self.utilities(demand), self.starts(demand));
        let done = starts.iter().flatten().count() as u64;
        let undone = demand.tasks.iter().zip(&starts).filter(|(_, start)| start.is_none());
        let expired = undone.filter(|(task, _)| task.window.closes <= end).count() as u64;
        let posted = demand.tasks.len() as u64;
        let trips = demand.workers.iter().map(|profile| profile.trips.len() as u64).sum();
        let on_time = self.workers.iter().zip(&demand.workers).map(|(record, profile)| {
            record
                .arrivals
                .iter()
                .zip(&profile.trips)
                .filter(|(arrival, trip)| **arrival <= trip.window.closes)
                .count() as u64
        });
        let wasted = self.workers.iter().map(|record| record.wasted_trips).sum();
        let fruitless = self.fruitless.as_f64() / self.pursuit.as_f64();
        vec![
            Metric::new(
                "utility",
                "Utility",
                Unit::Plain,
                (utilities.iter().sum::<f64>() * 100.0).round() / 100.0,
            )
            .headline(),
            Metric::count("tasks", "Tasks posted", posted),
            Metric::count("tasks_done", "Tasks done", done).headline(),
            Metric::count("tasks_expired", "Tasks expired", expired),
            Metric::count("tasks_pending", "Tasks pending", posted - done - expired),
            Metric::new(
                "done_share",
                "Share done",
                Unit::Share,
                done as f64 / (done + expired) as f64,
            ),
            Metric::count("wasted_trips", "Wasted trips", wasted).headline(),
            Metric::new("fruitless_share", "Fruitless share", Unit::Share, fruitless).headline(),
            Metric::new("fairness", "Fairness (Jain)", Unit::Plain, jain_index(&utilities))
                .headline(),
            Metric::count("trips", "Trips", trips),
            Metric::count("missed_deadlines", "Missed deadlines", trips - on_time.sum::<u64>()),
            Metric::count("recommendations", "Trajectories recommended", self.recommended),
            Metric::count("declined", "Trajectories declined", self.declined),
        ]
    }
}

/// 1 if all are equal, and `1 / n` if one has everything.
fn jain_index(values: &[f64]) -> f64 {
    let (sum, squares) = values
        .iter()
        .fold((0.0, 0.0), |(sum, squares), value| (sum + value, squares + value * value));
    sum * sum / (values.len() as f64 * squares)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn jains_index_runs_from_one_over_the_count_to_one() {
        assert_eq!(
            [[2.0; 4], [8.0, 0.0, 0.0, 0.0], [1.0, 1.0, 3.0, 3.0]].map(|all| jain_index(&all)),
            [1.0, 0.25, 0.8]
        );
    }

    #[test]
    fn time_spent_on_a_task_that_is_given_up_or_refused_is_fruitless() {
        let (mut log, worker) = (RunLog::new(1, Seconds::MAX), 0);
        let heads_for = |task| Event::HeadsFor { worker, task: Some(TaskId(task)) };
        let events = [
            (0, heads_for(0)),
            (10, heads_for(1)),
            (30, Event::Refused { worker, task: TaskId(1) }),
            (30, heads_for(2)),
            (100, Event::Paid { worker, task: TaskId(2) }),
            (500, Event::HeadsFor { worker, task: None }),
        ];
        events.into_iter().for_each(|(time, event)| log.record(Seconds::new(time), event));
        assert_eq!((log.fruitless, log.pursuit), (Seconds::new(30), Seconds::new(100)));
        assert_eq!(log.workers[worker].wasted_trips, 1);
    }
}
