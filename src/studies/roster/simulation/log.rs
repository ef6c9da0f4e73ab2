//! What happened in the week, as the world announces it, and the tallies that the metrics come from.

use serde::Serialize;

use crate::studies::roster::problem::{Day, MissionId, Problem, WorkerId};
use crate::units::{Metres, Seconds};

#[derive(Debug, Clone, Copy, Serialize)]
#[serde(tag = "event", rename_all = "snake_case")]
pub(super) enum WorldEvent {
    Trip {
        worker: WorkerId,
        day: Day,
        distance_m: Metres,
        duration_s: Seconds,
    },
    Visit {
        worker: WorkerId,
        mission: MissionId,
        day: Day,
        lateness_s: Seconds,
        duration_s: Seconds,
    },
    TurnedAway {
        worker: WorkerId,
        mission: MissionId,
        reason: Refusal,
    },
    Cancellation {
        mission: MissionId,
    },
    Illness {
        worker: WorkerId,
        until_s: Seconds,
    },
}

/// Why a worker who came to a mission did not do it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Refusal {
    Cancelled,
    /// A colleague was there first.
    Taken,
    TooLate,
    /// Ill, off, or without the skill.
    Unfit,
}

/// What became of a mission.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum MissionStatus {
    Missed,
    Cancelled,
    Covered(Visit),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Visit {
    pub(super) worker: WorkerId,
    pub(super) start: Seconds,
    pub(super) end: Seconds,
    pub(super) lateness: Seconds,
}

/// One worker's week.
#[derive(Debug, Clone, Default)]
pub(super) struct Timesheet {
    pub(super) distance: Metres,
    /// Missions and travel, by day.
    pub(super) work: [Seconds; Day::COUNT],
    /// When each illness began and ended.
    pub(super) illnesses: Vec<(Seconds, Seconds)>,
}

pub(super) struct RunLog {
    pub(super) statuses: Vec<MissionStatus>,
    pub(super) timesheets: Vec<Timesheet>,
    pub(super) refusals: Vec<Refusal>,
}

impl RunLog {
    pub(super) fn new(problem: &Problem) -> Self {
        Self {
            statuses: vec![MissionStatus::Missed; problem.missions.len()],
            timesheets: vec![Timesheet::default(); problem.workers.len()],
            refusals: Vec::new(),
        }
    }

    pub(super) fn record(&mut self, now: Seconds, event: WorldEvent) {
        match event {
            WorldEvent::Trip { worker, day, distance_m, duration_s } => {
                self.timesheets[worker].distance += distance_m;
                self.timesheets[worker].work[day.index()] += duration_s;
            }
            WorldEvent::Visit { worker, mission, day, lateness_s: lateness, duration_s } => {
                self.timesheets[worker].work[day.index()] += duration_s;
                self.statuses[mission] = MissionStatus::Covered(Visit {
                    worker,
                    start: now,
                    end: now + duration_s,
                    lateness,
                });
            }
            WorldEvent::TurnedAway { reason, .. } => self.refusals.push(reason),
            WorldEvent::Cancellation { mission } => {
                self.statuses[mission] = MissionStatus::Cancelled
            }
            WorldEvent::Illness { worker, until_s } => {
                self.timesheets[worker].illnesses.push((now, until_s))
            }
        }
    }

    pub(super) fn visit(&self, mission: MissionId) -> Option<Visit> {
        match self.statuses[mission] {
            MissionStatus::Covered(visit) => Some(visit),
            MissionStatus::Missed | MissionStatus::Cancelled => None,
        }
    }
}
