//! Weeks in which one day can run into the next, so that a worker's week is judged as a whole.
//!
//! A working day holds the missions that start on the day of its first one. A later mission is part
//! of it too if there is no time to go back to the centre and stay there for a while.

use super::load::{Leg, Load};
use super::model::Model;
use crate::studies::roster::problem::{MissionId, PlaceId, Problem, WorkerId, midnight};
use crate::studies::roster::rules::hours;
use crate::units::Seconds;

/// Whether a worker goes straight on from one mission to the next, on a later day.
pub(crate) fn runs_on(problem: &Problem, one: MissionId, next: MissionId) -> bool {
    let (one, next) = (&problem.missions[one], &problem.missions[next]);
    let trip = |from, to| Leg::between(problem, from, to).time;
    let back = midnight(one.day) + one.end + trip(one.place, PlaceId::CENTRE);
    let leaves = midnight(next.day) + next.start - trip(PlaceId::CENTRE, next.place);
    leaves - back < hours(problem.rules.night_wait())
}

impl Model<'_> {
    /// The time at the centre between two missions.
    fn stay(&self, one: MissionId, next: MissionId) -> Seconds {
        self.visits[next].leaves() - self.visits[one].back()
    }

    /// The shortest stay at the centre between any two missions of different days.
    fn shortest_night(&self) -> Seconds {
        let (mut back, mut shortest) = (None, Seconds::MAX);
        for day in self.visits.chunk_by(|one, next| one.day == next.day) {
            let leaves = day.iter().map(|visit| visit.leaves()).min();
            shortest =
                leaves.zip(back).map_or(shortest, |(leaves, back)| shortest.min(leaves - back));
            back = back.max(day.iter().map(|visit| visit.back()).max());
        }
        shortest
    }

    /// Whether a day that is valid by itself is valid in any week, its overtime apart.
    pub(super) fn days_are_apart(&self) -> bool {
        let ends_in_time = self.visits.iter().all(|it| it.back() <= midnight(it.day) + hours(24.0));
        ends_in_time && self.shortest_night() >= self.rest
    }

    /// Whether a working day may hold missions of two days.
    pub(crate) fn has_night_rounds(&self) -> bool {
        self.shortest_night() < self.night_wait
    }

    /// Whether a worker can have two missions of different days, with none between them.
    pub(super) fn may_follow_overnight(&self, one: MissionId, next: MissionId) -> bool {
        let stay = self.stay(one, next);
        let span = self.visits[next].back() - self.visits[one].leaves();
        stay >= self.rest || stay < self.night_wait && span <= self.span && self.follows(one, next)
    }

    /// Whether there is time to get from one mission to the next, straight or by way of the centre.
    pub(crate) fn can_reach(&self, one: MissionId, next: MissionId) -> bool {
        self.stay(one, next) >= Seconds::ZERO || self.follows(one, next)
    }

    /// The load of a week's missions, in order, and the time by which they break any rule but that
    /// on the week's overtime.
    pub(crate) fn week_strain(&self, worker: WorkerId, week: &[MissionId]) -> (Load, Seconds) {
        let (mut load, mut excess, mut rest) = (Load::default(), Seconds::ZERO, week);
        let mut free_from = None;
        while let Some(&first) = rest.first() {
            let goes_on = |pair: &&[MissionId]| {
                self.day_of(pair[1]) == self.day_of(first)
                    || self.stay(pair[0], pair[1]) < self.night_wait
            };
            let (tour, later) = rest.split_at(1 + rest.windows(2).take_while(goes_on).count());
            let (day, broken) = self.strain_from(worker, tour, free_from);
            let stay = free_from.map_or(self.rest, |back| self.visits[first].leaves() - back);
            (load, excess) = (load + day, excess + broken + (self.rest - stay).max(Seconds::ZERO));
            (rest, free_from) = (later, Some(self.visits[tour[tour.len() - 1]].back()));
            excess += self.missed_lunch_of_next_day(tour);
        }
        (load, excess)
    }

    /// By how much the lunch break is too short on the day after a working day's first, if its
    /// missions reach into that one.
    fn missed_lunch_of_next_day(&self, tour: &[MissionId]) -> Seconds {
        let (first, last) = (&self.visits[tour[0]], &self.visits[tour[tour.len() - 1]]);
        let dawn = midnight(first.day) + hours(24.0);
        if last.end <= dawn {
            return Seconds::ZERO;
        }
        let (noon, afternoon) = (dawn + self.lunch_window.0, dawn + self.lunch_window.1);
        let free = |from: Seconds, until: Seconds| until.min(afternoon) - from.max(noon);
        let between = tour.windows(2).map(|pair| {
            let (done, due) = (self.visits[pair[0]].end, self.visits[pair[1]].start);
            let trip = self.leg(pair[0], pair[1]).time;
            free(done, due - trip).max(free(done + trip, due))
        });
        let longest = between.fold(free(last.back(), afternoon).max(Seconds::ZERO), Seconds::max);
        (self.lunch - longest).max(Seconds::ZERO)
    }
}
