//! A problem as the search sees it: flat tables of whole numbers, and the load of one tour.
//!
//! Trips are rounded up to the millisecond, so that a tour that is valid here is valid.

use super::load::{Leg, Load};
use super::score::Weights;
use crate::studies::roster::objective::Wasted;
use crate::studies::roster::problem::{
    Day, MissionId, PlaceId, Problem, Roster, WorkerId, midnight,
};
use crate::studies::roster::rules::hours;
use crate::units::Seconds;

/// A mission, with its times counted from the start of the week.
pub(super) struct Visit {
    pub(super) start: Seconds,
    pub(super) end: Seconds,
    pub(super) day: Day,
    out: Leg,
    home: Leg,
    /// Plus the index of a mission of the same day, this is where `legs` has the trip to it.
    first_leg: usize,
}

impl Visit {
    /// When a worker leaves the centre for it.
    pub(super) fn leaves(&self) -> Seconds {
        self.start - self.out.time
    }

    /// When a worker is back at the centre from it.
    pub(super) fn back(&self) -> Seconds {
        self.end + self.home.time
    }
}

/// How one worker suits one mission.
#[derive(Clone, Copy)]
struct Fit {
    allowed: bool,
    mismatch: bool,
    change: bool,
}

/// The tables of one problem.
pub(crate) struct Model<'a> {
    pub(crate) problem: &'a Problem,
    pub(super) weights: Weights,
    pub(crate) weekly_overtime: Seconds,
    /// For each mission, the workers who may take it.
    pub(crate) able: Vec<Vec<WorkerId>>,
    /// Whether a day can run into the next, or into the rest before it.
    pub(crate) has_nights: bool,
    pub(super) visits: Vec<Visit>,
    legs: Vec<Leg>,
    fits: Vec<Vec<Fit>>,
    normal_days: Vec<Seconds>,
    pub(super) lunch: Seconds,
    pub(super) lunch_window: (Seconds, Seconds),
    daily_overtime: Seconds,
    pub(super) span: Seconds,
    pub(super) rest: Seconds,
    pub(super) night_wait: Seconds,
}

impl<'a> Model<'a> {
    /// Changes are counted against `previous`, if there is one.
    pub(crate) fn new(problem: &'a Problem, wasted: Wasted, previous: Option<&Roster>) -> Self {
        let Problem { workers, missions, rules, .. } = problem;
        let (mut visits, mut legs) = (Vec::new(), Vec::new());
        for mission in missions {
            let same_day = problem.span_of(mission.day);
            visits.push(Visit {
                start: midnight(mission.day) + mission.start,
                end: midnight(mission.day) + mission.end,
                day: mission.day,
                out: Leg::between(problem, PlaceId::CENTRE, mission.place),
                home: Leg::between(problem, mission.place, PlaceId::CENTRE),
                first_leg: legs.len() - same_day.start,
            });
            let next_places = missions[same_day].iter().map(|next| next.place);
            legs.extend(next_places.map(|next| Leg::between(problem, mission.place, next)));
        }
        let fit = |worker: WorkerId, mission: MissionId| Fit {
            allowed: workers[worker].may_take(&missions[mission]),
            mismatch: workers[worker].is_mismatch_for(&missions[mission]),
            change: previous.is_some_and(|roster| roster[mission] != Some(worker)),
        };
        let fits_of = |worker| problem.mission_ids().map(|mission| fit(worker, mission)).collect();
        let fits: Vec<Vec<Fit>> = problem.worker_ids().map(fits_of).collect();
        let able_for = |mission: MissionId| {
            problem.worker_ids().filter(|&worker| fits[worker][mission].allowed).collect()
        };
        let model = Self {
            problem,
            has_nights: false,
            weights: Weights::new(problem, wasted),
            weekly_overtime: hours(rules.weekly_overtime_h),
            able: problem.mission_ids().map(able_for).collect(),
            visits,
            legs,
            fits,
            normal_days: workers.iter().map(|worker| rules.normal_day(worker.quota)).collect(),
            lunch: hours(rules.lunch_h),
            lunch_window: (hours(rules.lunch_from_h), hours(rules.lunch_until_h)),
            daily_overtime: hours(rules.daily_overtime_h),
            span: hours(rules.span_h),
            rest: hours(rules.rest_h),
            night_wait: hours(rules.night_wait()),
        };
        Self { has_nights: !model.days_are_apart(), ..model }
    }

    pub(crate) fn day_of(&self, mission: MissionId) -> Day {
        self.visits[mission].day
    }

    /// Whether there is time to get from one mission straight to the next.
    pub(crate) fn follows(&self, one: MissionId, next: MissionId) -> bool {
        self.visits[one].end + self.leg(one, next).time <= self.visits[next].start
    }

    #[inline]
    pub(super) fn leg(&self, one: MissionId, next: MissionId) -> Leg {
        if self.has_nights && self.day_of(one) != self.day_of(next) {
            let missions = &self.problem.missions;
            return Leg::between(self.problem, missions[one].place, missions[next].place);
        }
        self.legs[self.visits[one].first_leg + next.index()]
    }

    /// The load of a day's missions, in order, unless they break a rule of the day.
    pub(crate) fn load(&self, worker: WorkerId, tour: &[MissionId]) -> Option<Load> {
        let (load, excess) = self.strain_from(worker, tour, None);
        (excess == Seconds::ZERO).then_some(load)
    }

    /// The load of a working day's missions, in order, and the time by which they break its rules.
    /// `free_from` is when the working day before it has ended, if that may matter.
    #[inline]
    pub(super) fn strain_from(
        &self,
        worker: WorkerId,
        tour: &[MissionId],
        free_from: Option<Seconds>,
    ) -> (Load, Seconds) {
        let (mut load, mut excess) = (Load::default(), Seconds::ZERO);
        let Some(&first) = tour.first() else { return (load, excess) };
        let dawn = midnight(self.visits[first].day);
        let (noon, afternoon) = (dawn + self.lunch_window.0, dawn + self.lunch_window.1);
        let free = |from: Seconds, until: Seconds| until.min(afternoon) - from.max(noon);
        let past = |time: Seconds, limit: Seconds| (time - limit).max(Seconds::ZERO);

        let (fits, mut previous) = (&self.fits[worker], None);
        let leaves = self.visits[first].leaves();
        let mut longest_break = free(free_from.unwrap_or(noon), leaves).max(Seconds::ZERO);
        for &mission in tour {
            let (visit, fit) = (&self.visits[mission], fits[mission]);
            let leg = previous.map_or(visit.out, |previous| self.leg(previous, mission));
            if let Some(previous) = previous {
                let done = self.visits[previous].end;
                load.idle += past(visit.start, done + leg.time);
                excess += past(done + leg.time, visit.start);
                let before_or_after_the_trip =
                    free(done, visit.start - leg.time).max(free(done + leg.time, visit.start));
                longest_break = longest_break.max(before_or_after_the_trip);
            }
            if !fit.allowed {
                excess += visit.end - visit.start;
            }
            load.distance += leg.distance;
            load.work += leg.time + (visit.end - visit.start);
            load.mismatches += i32::from(fit.mismatch);
            load.changes += i32::from(fit.change);
            previous = Some(mission);
        }
        let last = &self.visits[tour[tour.len() - 1]];
        let back = last.back();
        load.distance += last.home.distance;
        load.work += last.home.time;
        load.overtime = past(load.work, self.normal_days[worker]);
        excess += past(self.lunch, longest_break.max(free(back, afternoon)))
            + past(load.overtime, self.daily_overtime)
            + past(back - leaves, self.span);
        (load, excess)
    }
}
