//! The checker: which rules a roster breaks, what it scores, and each worker's timetable.
//!
//! It shares no logic with the search, and every figure that is printed comes from here. It works
//! from the distances as the file gives them, in floating-point hours and kilometres.

use super::objective::Wasted;
use super::problem::{Day, MissionId, PlaceId, Problem, Roster, WorkerId, uncovered};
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

/// An entry of a timetable, in hours after midnight.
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
    let mut week = Week { problem, worker, timetable: Timetable::default(), breaches: Vec::new() };
    let day_of = |id: &MissionId| problem.missions[*id].day;
    for tour in missions.chunk_by(|one, next| day_of(one) == day_of(next)) {
        week.add_day(day_of(&tour[0]), tour);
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

/// A week that is being laid out.
struct Week<'a> {
    problem: &'a Problem,
    worker: WorkerId,
    timetable: Timetable,
    breaches: Vec<Breach>,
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

    /// The earliest start of a whole lunch break in this free time.
    fn lunch_within(&self, from_h: f64, until_h: f64) -> Option<f64> {
        let rules = &self.problem.rules;
        let start_h = from_h.max(rules.lunch_from_h);
        (start_h + rules.lunch_h <= until_h.min(rules.lunch_until_h) + ROUNDING_H)
            .then_some(start_h)
    }

    fn add_day(&mut self, day: Day, tour: &[MissionId]) {
        let Problem { missions, workers, rules, .. } = self.problem;
        let worked_before_h = self.timetable.work_h;
        let (first, last) = (&missions[tour[0]], &missions[tour[tour.len() - 1]]);

        let (out_h, out) = self.trip(PlaceId::CENTRE, first.place);
        let leaves_h = in_hours(first.start) - out_h;
        self.add(day, leaves_h, out_h, out);
        self.add_mission(tour[0]);
        let mut has_lunch = rules.lunch_h == 0.0 || self.lunch_within(0.0, leaves_h).is_some();
        for pair in tour.windows(2) {
            has_lunch |= self.add_gap(pair[0], pair[1], !has_lunch);
            self.add_mission(pair[1]);
        }
        let done_h = tour.iter().map(|&id| in_hours(missions[id].end)).fold(0.0, f64::max);
        let (home_h, home) = self.trip(last.place, PlaceId::CENTRE);
        self.add(day, done_h, home_h, home);

        let (name, back_h) = (day.name(), done_h + home_h);
        if !has_lunch && self.lunch_within(back_h, 24.0).is_none() {
            self.breach("lunch", format!("has no lunch break on {name}"));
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

    fn add_mission(&mut self, id: MissionId) {
        let (mission, worker) = (&self.problem.missions[id], &self.problem.workers[self.worker]);
        let (start_h, length_h) = (in_hours(mission.start), in_hours(mission.duration()));
        self.add(mission.day, start_h, length_h, Activity::Mission(id));
        self.timetable.missions += 1;
        self.timetable.mismatches += usize::from(worker.is_mismatch_for(mission));
        let (id, skill) = (&mission.id, &mission.skill.text);
        if !worker.has_skill_for(mission) {
            self.breach("skill", format!("lacks {skill}, which mission {id} needs"));
        }
        if worker.days_off.contains(&mission.day) {
            self.breach("absence", format!("is absent for mission {id} ({})", mission.when()));
        }
    }

    /// Lays out the time between two missions, and says whether it holds the lunch break.
    fn add_gap(&mut self, one: MissionId, next: MissionId, hungry: bool) -> bool {
        let (one, next) = (&self.problem.missions[one], &self.problem.missions[next]);
        let (day, free_h, due_h) = (one.day, in_hours(one.end), in_hours(next.start));
        let (trip_h, travel) = self.trip(one.place, next.place);
        let spare_h = due_h - free_h - trip_h;
        if spare_h < -ROUNDING_H {
            let (from, to, when) = (&one.id, &next.id, next.when());
            let late = format!("cannot get from mission {from} to mission {to} ({when}) in time");
            self.breach("overlap_or_travel", late);
        }
        self.timetable.wasted_h += spare_h.max(0.0);

        let lunch_h = self.problem.rules.lunch_h;
        if hungry && let Some(start_h) = self.lunch_within(free_h, due_h - trip_h) {
            self.add(day, start_h, lunch_h, Activity::Lunch);
        } else if hungry && let Some(start_h) = self.lunch_within(free_h + trip_h, due_h) {
            self.add(day, free_h, trip_h, travel);
            self.add(day, start_h, lunch_h, Activity::Lunch);
            return true;
        } else {
            self.add(day, due_h - trip_h, trip_h, travel);
            return false;
        }
        self.add(day, due_h - trip_h, trip_h, travel);
        true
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
