//! One worker's week as somebody believes it to be, and whether a further mission fits in it.

use std::sync::Arc;

use serde::Serialize;

use crate::studies::roster::check::check_week;
use crate::studies::roster::objective::Wasted;
pub(super) use crate::studies::roster::problem::midnight;
use crate::studies::roster::problem::{Day, MissionId, PlaceId, Problem, WorkerId};
use crate::studies::roster::rules::hours;
use crate::studies::roster::search::{Leg, runs_on};
use crate::units::Seconds;

/// What everybody knows from the start: the missions, the distances, the rules and who has what skill.
#[derive(Clone)]
pub(super) struct WeekConfig {
    pub(super) problem: Arc<Problem>,
    /// By worker. Among equal offers the lowest rank wins, which the seed draws.
    pub(super) ranks: Arc<Vec<usize>>,
    pub(super) patience: Seconds,
}

impl WeekConfig {
    pub(super) fn start(&self, mission: MissionId) -> Seconds {
        midnight(self.day(mission)) + self.problem.missions[mission].start
    }

    /// The last time at which a worker is still let in.
    pub(super) fn deadline(&self, mission: MissionId) -> Seconds {
        self.start(mission) + self.patience
    }

    /// When a mission ends, if it is reached at `arrival` and does not overrun.
    pub(super) fn end(&self, mission: MissionId, arrival: Seconds) -> Seconds {
        arrival.max(self.start(mission)) + self.problem.missions[mission].duration()
    }

    pub(super) fn day(&self, mission: MissionId) -> Day {
        self.problem.missions[mission].day
    }

    pub(super) fn place(&self, mission: MissionId) -> PlaceId {
        self.problem.missions[mission].place
    }

    pub(super) fn trip(&self, from: PlaceId, to: PlaceId) -> Seconds {
        Leg::between(&self.problem, from, to).time
    }

    /// The working day to which a mission counts, after the last one that a worker set out for.
    pub(super) fn shift(&self, last: Option<Shift>, mission: MissionId) -> Shift {
        let day =
            last.filter(|&it| self.goes_on(it, mission)).map_or(self.day(mission), |it| it.day);
        Shift { day, mission }
    }

    /// Whether a worker stays out for a mission, rather than go back to the centre first.
    pub(super) fn goes_on(&self, last: Shift, mission: MissionId) -> bool {
        self.day(mission) <= last.day || runs_on(&self.problem, last.mission, mission)
    }

    /// Whether two missions, in order, can be next to each other in one working day.
    fn adjoin(&self, one: MissionId, next: MissionId) -> bool {
        self.goes_on(self.shift(None, one), next)
    }

    /// The workers who may take a mission.
    pub(super) fn able(&self, mission: MissionId) -> impl Iterator<Item = WorkerId> {
        let Problem { workers, missions, .. } = &*self.problem;
        self.problem.worker_ids().filter(move |&id| workers[id].may_take(&missions[mission]))
    }
}

/// A working day, and its latest mission.
#[derive(Debug, Clone, Copy)]
pub(super) struct Shift {
    pub(super) day: Day,
    mission: MissionId,
}

/// How a worker is. Both values only matter until they pass.
#[derive(Debug, Clone, Copy, Default, Serialize)]
pub(super) struct Condition {
    pub(super) busy_until: Seconds,
    pub(super) well_on: Day,
}

/// What taking a mission costs. The fields are compared in turn.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub(super) struct Cost {
    lateness_s: Seconds,
    overtime_s: Seconds,
    mismatch: bool,
    work_s: Seconds,
}

#[derive(Clone)]
pub(super) struct Agenda {
    pub(super) worker: WorkerId,
    /// In order, those that are over included, since they count towards the hours.
    pub(super) missions: Vec<MissionId>,
    pub(super) condition: Condition,
}

impl Agenda {
    pub(super) fn add(&mut self, mission: MissionId) {
        if let Err(position) = self.missions.binary_search(&mission) {
            self.missions.insert(position, mission);
        }
    }

    /// Says whether the mission was there.
    pub(super) fn remove(&mut self, mission: MissionId) -> bool {
        self.missions.binary_search(&mission).map(|position| self.missions.remove(position)).is_ok()
    }

    /// What one more mission would cost, if it breaks no rule, can be reached before its deadline, and
    /// delays no other.
    pub(super) fn offer(
        &self,
        book: &WeekConfig,
        mission: MissionId,
        now: Seconds,
    ) -> Option<Cost> {
        let position = self.missions.binary_search(&mission).err()?;
        let previous =
            self.missions[..position].last().copied().filter(|&it| book.adjoin(it, mission));
        let next = self.missions.get(position).copied().filter(|&it| book.adjoin(mission, it));

        let arrival = self.arrival(book, previous, next.is_none(), book.place(mission), now);
        let is_delayed = |next| {
            book.end(mission, arrival) + book.trip(book.place(mission), book.place(next))
                > book.start(next)
        };
        if book.day(mission) < self.condition.well_on
            || arrival > book.deadline(mission)
            || next.is_some_and(is_delayed)
        {
            return None;
        }
        let (problem, mut with_it) = (&*book.problem, self.missions.clone());
        with_it.insert(position, mission);
        let (after, breaches) = check_week(problem, self.worker, &with_it, Wasted::default());
        let (before, old_breaches) =
            check_week(problem, self.worker, &self.missions, Wasted::default());
        breaches.iter().all(|breach| old_breaches.contains(breach)).then(|| Cost {
            lateness_s: (arrival - book.start(mission)).max(Seconds::ZERO),
            overtime_s: hours(after.overtime_h - before.overtime_h),
            mismatch: after.mismatches > before.mismatches,
            work_s: hours(after.work_h - before.work_h),
        })
    }

    /// The earliest time at `place`. After the day's last mission, a worker goes back to the centre.
    fn arrival(
        &self,
        book: &WeekConfig,
        previous: Option<MissionId>,
        is_last: bool,
        place: PlaceId,
        now: Seconds,
    ) -> Seconds {
        let ready = now.max(self.condition.busy_until);
        let Some(previous) = previous else { return ready + book.trip(PlaceId::CENTRE, place) };
        let (there, done) = (book.place(previous), book.end(previous, Seconds::ZERO));
        if is_last && now >= done.max(self.condition.busy_until) {
            ready.max(done + book.trip(there, PlaceId::CENTRE)) + book.trip(PlaceId::CENTRE, place)
        } else {
            ready.max(done) + book.trip(there, place)
        }
    }
}
