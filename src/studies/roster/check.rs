//! The checker: which rules a roster breaks, what it scores, and each worker's timetable.
//!
//! It shares no logic with the search, and every figure that is printed comes from here. It works
//! from the distances as the file gives them, in floating-point hours and kilometres.

use super::objective::Wasted;
use super::problem::{Day, Mission, MissionId, PlaceId, Problem, Roster, WorkerId, uncovered};
use super::rules::in_hours;

/// Hours that differ by less than this are equal: the rounding of a division by the speed.
const ROUNDING_H: f64 = 1e-11;

/// A rule that a roster breaks.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Breach {
    /// The rule's name in files, such as `lunch`.
    pub(crate) rule: &'static str,
    /// A sentence that says who, when and by how much.
    pub(crate) message: String,
}

/// What a worker does for a while.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Activity {
    Travel { km: f64 },
    Mission(MissionId),
    Lunch,
}

/// An entry of a timetable, in hours after the midnight of its working day: below 0 on the evening
/// before, and past 24 on the next day.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Block {
    pub(crate) day: Day,
    pub(crate) start_h: f64,
    pub(crate) end_h: f64,
    pub(crate) activity: Activity,
}

/// One worker's week.
#[derive(Debug, Clone, Default)]
pub(crate) struct Timetable {
    /// In order of time. Lunch is there only if it falls between two missions.
    pub(crate) blocks: Vec<Block>,
    pub(crate) missions: usize,
    pub(crate) mismatches: usize,
    pub(crate) km: f64,
    pub(crate) work_h: f64,
    pub(crate) overtime_h: f64,
    pub(crate) wasted_h: f64,
    /// The shortest time between two working days, and the day before it.
    pub(crate) shortest_rest_h: Option<(f64, Day)>,
}

/// The figures of a roster, by the course's formulas.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Scores {
    pub(crate) km: f64,
    pub(crate) mismatches: usize,
    pub(crate) f_employees: f64,
    pub(crate) f_students: f64,
    pub(crate) f_sessad: f64,
}

/// All that the checker finds.
#[derive(Debug, Clone)]
pub(crate) struct Assessment {
    pub(crate) breaches: Vec<Breach>,
    pub(crate) timetables: Vec<Timetable>,
    pub(crate) scores: Scores,
}

pub(crate) fn assess(problem: &Problem, roster: &Roster, wasted: Wasted) -> Assessment {
    let unassigned = uncovered(roster).map(|id| {
        let mission = &problem.missions[id];
        let message = format!("mission {} ({}) has no worker", mission.id, mission.when());
        Breach { rule: "uncovered", message }
    });
    let mut breaches: Vec<Breach> = unassigned.collect();
    let mut timetables = Vec::new();
    for worker in problem.worker_ids() {
        let own: Vec<_> = problem.mission_ids().filter(|&id| roster[id] == Some(worker)).collect();
        let (timetable, broken) = check_week(problem, worker, &own, wasted);
        timetables.push(timetable);
        breaches.extend(broken);
    }
    Assessment { breaches, scores: score(problem, &timetables), timetables }
}

/// The timetable of a worker who has these missions, in order of time, and the rules it breaks.
pub(super) fn check_week(
    problem: &Problem,
    worker: WorkerId,
    missions: &[MissionId],
    wasted: Wasted,
) -> (Timetable, Vec<Breach>) {
    let (timetable, breaches) = Default::default();
    let mut week = Week { problem, worker, timetable, breaches, last_day: None };
    for tour in working_days(problem, missions) {
        week.add_day(problem.missions[tour[0]].day, &tour);
    }
    let (overtime_h, most) = (week.timetable.overtime_h, problem.rules.weekly_overtime_h);
    if overtime_h > most + ROUNDING_H {
        week.breach("weekly_overtime", format!("has {overtime_h:.2} h of overtime, over {most} h"));
    }
    if wasted == Wasted::Quota {
        let quota_h = in_hours(problem.workers[worker].quota);
        week.timetable.wasted_h = (quota_h - week.timetable.work_h).max(0.0);
    }
    (week.timetable, week.breaches)
}

/// The hours from the midnight of one day to that of another.
fn hours_between(one: Day, other: Day) -> f64 {
    24.0 * (other.index() as f64 - one.index() as f64)
}

/// The start and the end of a mission, in hours after the midnight of `day`.
fn times_h(mission: &Mission, day: Day) -> [f64; 2] {
    [mission.start, mission.end].map(|time| hours_between(day, mission.day) + in_hours(time))
}

/// Shares missions among working days. One opens a new day if it starts on a later day than the
/// current one did, and there is time to go back to the centre and stay there.
fn working_days(problem: &Problem, missions: &[MissionId]) -> Vec<Vec<MissionId>> {
    let trip_h = |from, to| problem.distances.metres(from, to) / 1000.0 / problem.rules.speed_kmh;
    let mut days: Vec<Vec<MissionId>> = Vec::new();
    for &id in missions {
        let next = &problem.missions[id];
        let goes_on = |tour: &&mut Vec<MissionId>| {
            let (day, last) =
                (problem.missions[tour[0]].day, &problem.missions[tour[tour.len() - 1]]);
            let by_the_centre_h =
                trip_h(last.place, PlaceId::CENTRE) + trip_h(PlaceId::CENTRE, next.place);
            let stay_h = times_h(next, day)[0] - times_h(last, day)[1] - by_the_centre_h;
            next.day == day || stay_h < problem.rules.night_wait() - ROUNDING_H
        };
        match days.last_mut().filter(goes_on) {
            Some(tour) => tour.push(id),
            None => days.push(vec![id]),
        }
    }
    days
}

/// A week that is being laid out.
struct Week<'a> {
    problem: &'a Problem,
    worker: WorkerId,
    timetable: Timetable,
    breaches: Vec<Breach>,
    /// The working day before, and the hour after its midnight at which the worker was back.
    last_day: Option<(Day, f64)>,
}

impl Week<'_> {
    fn breach(&mut self, rule: &'static str, what: String) {
        let message = format!("worker {} {what}", self.problem.workers[self.worker].id);
        self.breaches.push(Breach { rule, message });
    }

    fn add(&mut self, day: Day, start_h: f64, length_h: f64, activity: Activity) {
        if activity != Activity::Lunch {
            self.timetable.work_h += length_h;
        }
        if length_h > 0.0 {
            self.timetable.blocks.push(Block { day, start_h, end_h: start_h + length_h, activity });
        }
    }

    /// Counts a trip's distance, and gives its hours.
    fn trip(&mut self, from: PlaceId, to: PlaceId) -> (f64, Activity) {
        let km = self.problem.distances.metres(from, to) / 1000.0;
        self.timetable.km += km;
        (km / self.problem.rules.speed_kmh, Activity::Travel { km })
    }

    /// The earliest start of a whole lunch break in this free time, on the day that begins at `dawn_h`.
    fn lunch_within(&self, dawn_h: f64, from_h: f64, until_h: f64) -> Option<f64> {
        let rules = &self.problem.rules;
        let start_h = from_h.max(dawn_h + rules.lunch_from_h);
        (start_h + rules.lunch_h <= until_h.min(dawn_h + rules.lunch_until_h) + ROUNDING_H)
            .then_some(start_h)
    }

    /// Checks the rest before a working day, and gives the hour since which the worker is free.
    fn rest_before(&mut self, day: Day, leaves_h: f64) -> f64 {
        let Some((before, back_h)) = self.last_day else { return 0.0 };
        let (free_h, least) = (back_h - hours_between(before, day), self.problem.rules.rest_h);
        let (rest_h, name) = (leaves_h - free_h, before.name());
        if rest_h < least - ROUNDING_H {
            self.breach(
                "rest",
                format!("rests {rest_h:.2} h after {name}'s work, under {least} h"),
            );
        }
        if self.timetable.shortest_rest_h.is_none_or(|shortest| rest_h < shortest.0) {
            self.timetable.shortest_rest_h = Some((rest_h, before));
        }
        free_h
    }

    fn add_day(&mut self, day: Day, tour: &[MissionId]) {
        let Problem { missions, workers, rules, .. } = self.problem;
        let worked_before_h = self.timetable.work_h;
        let (first, last) = (&missions[tour[0]], &missions[tour[tour.len() - 1]]);

        let (out_h, out) = self.trip(PlaceId::CENTRE, first.place);
        let leaves_h = in_hours(first.start) - out_h;
        self.add(day, leaves_h, out_h, out);
        self.add_mission(day, tour[0]);
        let done_h = tour.iter().map(|&id| times_h(&missions[id], day)[1]).fold(0.0, f64::max);
        let free_h = self.rest_before(day, leaves_h);
        // The days, by their first hour, on which a lunch break is still owed.
        let mut owed = Vec::new();
        if rules.lunch_h > 0.0 {
            owed.extend(self.lunch_within(0.0, free_h, leaves_h).is_none().then_some(0.0));
            owed.extend((done_h > 24.0).then_some(24.0));
        }
        for pair in tour.windows(2) {
            self.add_gap(day, pair[0], pair[1], &mut owed);
            self.add_mission(day, pair[1]);
        }
        let (home_h, home) = self.trip(last.place, PlaceId::CENTRE);
        self.add(day, done_h, home_h, home);

        let (name, back_h) = (day.name(), done_h + home_h);
        self.last_day = Some((day, back_h));
        for dawn_h in owed {
            if self.lunch_within(dawn_h, back_h, f64::INFINITY).is_none() {
                let which = if dawn_h > 0.0 { "the day after " } else { "" };
                self.breach("lunch", format!("has no lunch break on {which}{name}"));
            }
        }
        let (span_h, most) = (back_h - leaves_h, rules.span_h);
        if span_h > most + ROUNDING_H {
            self.breach("span", format!("is away {span_h:.2} h on {name}, over {most} h"));
        }
        let work_h = self.timetable.work_h - worked_before_h;
        let normal_h = in_hours(rules.normal_day(workers[self.worker].quota));
        let most = normal_h + rules.daily_overtime_h;
        if work_h > most + ROUNDING_H {
            self.breach("daily_hours", format!("works {work_h:.2} h on {name}, over {most} h"));
        }
        self.timetable.overtime_h += (work_h - normal_h).max(0.0);
    }

    fn add_mission(&mut self, day: Day, id: MissionId) {
        let (mission, worker) = (&self.problem.missions[id], &self.problem.workers[self.worker]);
        let (start_h, length_h) = (times_h(mission, day)[0], in_hours(mission.duration()));
        self.add(day, start_h, length_h, Activity::Mission(id));
        self.timetable.missions += 1;
        self.timetable.mismatches += usize::from(worker.is_mismatch_for(mission));
        let (id, skill) = (&mission.id, &mission.skill.text);
        if !worker.has_skill_for(mission) {
            self.breach("skill", format!("lacks {skill}, which mission {id} needs"));
        }
        if let Some(other) = mission.pinned.as_ref().filter(|&other| *other != worker.id) {
            self.breach("pinned", format!("has mission {id}, which is pinned to worker {other}"));
        }
        if worker.is_absent_for(mission) {
            self.breach("absence", format!("is absent for mission {id} ({})", mission.when()));
        }
    }

    /// Lays out the time between two missions, with a lunch break that is owed if one fits.
    fn add_gap(&mut self, day: Day, one: MissionId, next: MissionId, owed: &mut Vec<f64>) {
        let (one, next) = (&self.problem.missions[one], &self.problem.missions[next]);
        let (free_h, due_h) = (times_h(one, day)[1], times_h(next, day)[0]);
        let (trip_h, travel) = self.trip(one.place, next.place);
        let spare_h = due_h - free_h - trip_h;
        if spare_h < -ROUNDING_H {
            let (from, to, when) = (&one.id, &next.id, next.when());
            let late = format!("cannot get from mission {from} to mission {to} ({when}) in time");
            self.breach("overlap_or_travel", late);
        }
        self.timetable.wasted_h += spare_h.max(0.0);

        let (mut before, mut after) = (Vec::new(), Vec::new());
        owed.retain(|&dawn_h| {
            let early = self.lunch_within(dawn_h, free_h, due_h - trip_h);
            let late =
                self.lunch_within(dawn_h, free_h + trip_h, due_h).filter(|_| early.is_none());
            before.extend(early);
            after.extend(late);
            early.or(late).is_none()
        });
        let lunch_h = self.problem.rules.lunch_h;
        before.into_iter().for_each(|start_h| self.add(day, start_h, lunch_h, Activity::Lunch));
        self.add(day, if after.is_empty() { due_h - trip_h } else { free_h }, trip_h, travel);
        after.into_iter().for_each(|start_h| self.add(day, start_h, lunch_h, Activity::Lunch));
    }
}

fn score(problem: &Problem, timetables: &[Timetable]) -> Scores {
    let workers = timetables.len() as f64;
    let sum = |figure: fn(&Timetable) -> f64| timetables.iter().map(figure).sum::<f64>();
    let deviation = |figure: fn(&Timetable) -> f64| {
        let mean = sum(figure) / workers;
        let squares = timetables.iter().map(|week| (figure(week) - mean).powi(2));
        (squares.sum::<f64>() / workers).sqrt()
    };
    let round_trip_km = |place| {
        let metres = |from, to| problem.distances.metres(from, to);
        (metres(PlaceId::CENTRE, place) + metres(place, PlaceId::CENTRE)) / 1000.0
    };
    let round_trips: f64 = problem.missions.iter().map(|it| round_trip_km(it.place)).sum();
    let quotas: f64 = problem.workers.iter().map(|worker| in_hours(worker.quota)).sum();

    let (alpha, beta, gamma) = (100.0 / problem.missions.len() as f64, 100.0 / 45.0, 10.0);
    let zeta = 100.0 * workers / quotas;
    let kappa = if round_trips > 0.0 { 100.0 * workers / round_trips } else { 0.0 };

    let km = sum(|week| week.km);
    let longest_km = timetables.iter().map(|week| week.km).fold(0.0, f64::max);
    let mismatches = timetables.iter().map(|week| week.mismatches).sum();
    let spread = zeta * deviation(|week| week.wasted_h)
        + gamma * deviation(|week| week.overtime_h)
        + kappa * deviation(|week| week.km);
    let lost_h = sum(|week| week.wasted_h + week.overtime_h);
    Scores {
        km,
        mismatches,
        f_employees: spread / 3.0,
        f_students: alpha * mismatches as f64,
        f_sessad: (beta * lost_h + kappa * (km / workers + longest_km)) / 3.0,
    }
}
