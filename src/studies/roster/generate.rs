//! Invented weeks: one that is sure to have a valid roster, and the report's uniform ones.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::check::check_week;
use super::objective::Wasted;
use super::problem::{
    Day, Distances, Label, Mission, MissionId, PlaceId, Problem, Skills, Worker, WorkerId,
};
use super::rules::{Rules, hours};
use crate::InputError;
use crate::engine::Random;
use crate::input::check_range;
use crate::limits::roster::{MAX_MISSIONS, MAX_WORKERS};
use crate::units::{Metres, Point, Seconds};

const SKILLS: [&str; 2] = ["LSF", "LPC"];
const SPECIALTIES: [&str; 5] = ["Gardening", "Mechanics", "Carpentry", "Music", "Electricity"];
const WORKING_DAYS: usize = 5;

/// Missions start and end on this grid.
const QUARTER_HOUR: Seconds = Seconds::new(900);

/// The first and last hours of missions in the morning and in the afternoon.
const HALF_DAYS: [(f64, f64); 2] = [(8.0, 12.5), (13.5, 18.5)];

/// How often a day is drawn before the week is given up as too full.
const ATTEMPTS: usize = 2000;

/// An invented week. A valid day is drawn for each worker, and then who had which is forgotten.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Blueprint {
    /// How many missions there are, from Monday to Friday.
    pub(crate) missions: usize,
    /// How many workers they are drawn for. One in three works part-time.
    pub(crate) workers: usize,
    /// Further workers, who change no mission.
    pub(crate) spare_workers: usize,
    /// How many addresses the missions share. Left out: each has its own.
    pub(crate) addresses: Option<usize>,
    /// How far from the centre an address may lie. Trips are straight lines.
    pub(crate) radius_m: Metres,
}

impl Default for Blueprint {
    fn default() -> Self {
        let radius_m = Metres::new(10_000);
        Self { missions: 100, workers: 10, spare_workers: 0, addresses: None, radius_m }
    }
}

impl Blueprint {
    /// `key` turns a field's name into the place of an error.
    pub(crate) fn check(&self, key: impl Fn(&str) -> String) -> Result<(), InputError> {
        check_range(&key("missions"), self.missions, 1..=MAX_MISSIONS)?;
        check_range(&key("workers"), self.workers, 1..=MAX_WORKERS)?;
        check_range(&key("spare_workers"), self.spare_workers, 0..=MAX_WORKERS - self.workers)?;
        check_range(&key("addresses"), self.addresses.unwrap_or(1), 1..=MAX_MISSIONS)?;
        check_range(&key("radius_m"), self.radius_m.as_f64(), 0.0..=100_000.0)
    }

    /// The week of a blueprint that has passed its check.
    pub(crate) fn week(&self, rules: Rules, seed: u64) -> Result<Problem, InputError> {
        let random = &mut Random::new(seed, "roster week", 0);
        let addresses = self.addresses.unwrap_or(self.missions);
        let distances = scatter(addresses, self.radius_m, random);
        let staff = (0..self.workers + self.spare_workers).map(|row| {
            let quota = hours(if row % 3 == 2 { 24.0 } else { 35.0 });
            worker(row, row % SKILLS.len(), row % SPECIALTIES.len(), quota)
        });
        let mut problem =
            Problem { workers: staff.collect(), missions: Vec::new(), distances, rules };

        let mut days: Vec<usize> = (0..self.workers * WORKING_DAYS).collect();
        random.shuffle(&mut days);
        let mut weeks = vec![Vec::new(); self.workers];
        for (turn, slot) in days.iter().enumerate() {
            let count = (self.missions + days.len() - 1 - turn) / days.len();
            let (worker, day) = (WorkerId::new(slot / WORKING_DAYS), Day::new(slot % WORKING_DAYS));
            let first = problem.missions.len();
            for row in first..first + count {
                let place = if self.addresses.is_some() { random.below(addresses) } else { row };
                let skill = problem.workers[worker].skills.clone();
                problem.missions.push(mission(day, skill, PlaceId::new(place + 1), random));
            }
            weeks[worker].extend((first..first + count).map(MissionId::new));
            weeks[worker].sort_by_key(|&id: &MissionId| problem.missions[id].day);
            let is_planted = (0..ATTEMPTS).any(|_| {
                let normal_day = rules.normal_day(problem.workers[worker].quota);
                draw_times(&mut problem.missions[first..], normal_day, random);
                is_valid(&problem, worker, &weeks[worker])
            });
            if !is_planted {
                let cause = format!("no valid day of {count} missions could be drawn");
                return Err(InputError::new(
                    cause,
                    "ask for fewer missions, more workers or a smaller radius",
                ));
            }
        }
        Ok(numbered(problem))
    }
}

/// A week as in the report's section 5.1: skills, specialties, days, times and lengths are uniform.
/// A mission that leaves no lunch break by itself is drawn again, or hardly any week would be valid.
pub(super) fn uniform_week(workers: usize, missions: usize, random: &mut Random) -> Problem {
    let minutes = |count: usize| Seconds::new(60) * count as i64;
    let draw_worker = |row| {
        let quota = minutes(60 * (24 + random.below(16)));
        worker(row, random.below(SKILLS.len()), random.below(SPECIALTIES.len()), quota)
    };
    let workers = (0..workers).map(draw_worker).collect();
    let distances = scatter(missions, Metres::new(10_000), random);
    let mut problem = Problem { workers, missions: Vec::new(), distances, rules: Rules::default() };
    while problem.missions.len() < missions {
        let (row, day) = (problem.missions.len(), Day::new(random.below(WORKING_DAYS)));
        let start = minutes(8 * 60 + random.below(10 * 60));
        let end = start + minutes(60 + 10 * random.below(13));
        let skill = Skills::new(SKILLS[random.below(SKILLS.len())]);
        problem.missions.push(Mission {
            start,
            end,
            ..mission(day, skill, PlaceId::new(row + 1), random)
        });
        let (_, breaches) =
            check_week(&problem, WorkerId::new(0), &[MissionId::new(row)], Wasted::Idle);
        problem.missions.pop_if(|_| breaches.iter().any(|breach| breach.rule == "lunch"));
    }
    numbered(problem)
}

fn is_valid(problem: &Problem, worker: WorkerId, missions: &[MissionId]) -> bool {
    check_week(problem, worker, missions, Wasted::Idle).1.is_empty()
}

fn worker(row: usize, skill: usize, specialty: usize, quota: Seconds) -> Worker {
    let id = (row + 1).to_string();
    let (skills, specialty) = (Skills::new(SKILLS[skill]), Label::new(SPECIALTIES[specialty]));
    Worker { name: id.clone(), id, skills, specialty, quota, days_off: Vec::new(), row }
}

/// A mission that has neither an id nor times yet.
fn mission(day: Day, skill: Skills, place: PlaceId, random: &mut Random) -> Mission {
    let specialty = Label::new(SPECIALTIES[random.below(SPECIALTIES.len())]);
    let (id, name, address, start, end, pinned, row) = Default::default();
    Mission { id, name, address, day, start, end, skill, specialty, pinned, place, row }
}

/// The centre, and addresses spread evenly over a disc around it, to the nearest metre.
fn scatter(addresses: usize, radius: Metres, random: &mut Random) -> Distances {
    let mut points = vec![Point::default()];
    while points.len() <= addresses {
        let [x, y] = [(); 2].map(|()| (2.0 * random.unit() - 1.0) * radius.as_f64());
        points.extend(Some(Point { x, y }).filter(|point| point.distance_to(points[0]) <= radius));
    }
    Distances::from_fn(points.len(), |from, to| {
        points[from].distance_to(points[to]).as_f64().round()
    })
}

/// Shares a day's missions between morning and afternoon, each somewhere in a slot of its own.
fn draw_times(tour: &mut [Mission], normal_day: Seconds, random: &mut Random) {
    let quarters = |time: Seconds| (time.millis() / QUARTER_HOUR.millis()) as usize;
    let longest = (quarters(normal_day) / tour.len().max(1)).clamp(1, quarters(hours(3.5)));
    let (morning, afternoon) = tour.split_at_mut((tour.len() + random.below(2)) / 2);
    for (missions, (from_h, until_h)) in [morning, afternoon].into_iter().zip(HALF_DAYS) {
        let slot = (quarters(hours(until_h - from_h)) / missions.len().max(1)).max(1);
        let longest = longest.min(slot);
        for (rank, mission) in missions.iter_mut().enumerate() {
            let length = longest - random.below(longest / 2 + 1);
            let start = rank * slot + random.below(slot - length + 1);
            mission.start = hours(from_h) + QUARTER_HOUR * start as i64;
            mission.end = mission.start + QUARTER_HOUR * length as i64;
        }
    }
}

/// Numbers the missions in order of time, which hides whose they were.
fn numbered(Problem { workers, mut missions, distances, rules }: Problem) -> Problem {
    missions.sort_by_key(|mission| (mission.day, mission.start, mission.end));
    for (row, mission) in missions.iter_mut().enumerate() {
        (mission.id, mission.row) = ((row + 1).to_string(), row);
    }
    Problem::new(workers, missions, distances, rules)
}
