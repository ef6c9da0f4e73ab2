//! A week to be staffed: its workers, its missions, the distances between them, and a roster.
//!
//! Workers are sorted by their ids and missions by time, so that nothing depends on the order of
//! the rows of a file.

use std::collections::BTreeSet;
use std::ops::{Index, IndexMut, Range};

use serde::Serialize;

pub(crate) use super::labels::{Label, Skills};
use super::rules::{Rules, hours};
use crate::units::Seconds;

/// Defines an id that indexes any vector with an entry for each of its kind.
macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
        pub(crate) struct $name(u32);

        impl $name {
            pub(crate) fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub(crate) fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl<T> Index<$name> for Vec<T> {
            type Output = T;
            fn index(&self, id: $name) -> &T {
                &self[id.index()]
            }
        }

        impl<T> IndexMut<$name> for Vec<T> {
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.index()]
            }
        }
    };
}

id! {
    /// A worker of a problem.
    WorkerId
}
id! {
    /// A mission of a problem. Of two missions, the one with the lower id starts no later.
    MissionId
}
id! {
    /// The centre, or an address where missions are held.
    PlaceId
}
id! {
    /// A day of the week, from Monday.
    Day
}

impl PlaceId {
    /// Where every working day starts and ends.
    pub(crate) const CENTRE: Self = Self(0);
}

impl Day {
    pub(crate) const COUNT: usize = 7;

    pub(crate) fn all() -> impl Iterator<Item = Self> + Clone {
        (0..Self::COUNT).map(Self::new)
    }

    pub(crate) fn name(self) -> &'static str {
        ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"][self.index()]
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Worker {
    pub(crate) id: String,
    /// The id, unless the file gives a name too.
    pub(crate) name: String,
    pub(crate) skills: Skills,
    pub(crate) specialty: Label,
    /// The hours of a week under contract.
    pub(crate) quota: Seconds,
    pub(crate) days_off: Vec<Day>,
    /// The position among the rows of the file, from 0.
    pub(crate) row: usize,
}

impl Worker {
    pub(crate) fn has_skill_for(&self, mission: &Mission) -> bool {
        self.skills.include(&mission.skill)
    }

    /// A day off runs from midnight to midnight, so a night visit may not reach into one.
    pub(crate) fn is_absent_for(&self, mission: &Mission) -> bool {
        let next_day = (mission.end > hours(24.0)).then(|| Day::new(mission.day.index() + 1));
        self.days_off.iter().any(|&day| day == mission.day || Some(day) == next_day)
    }

    pub(crate) fn may_take(&self, mission: &Mission) -> bool {
        let is_for_another = mission.pinned.as_ref().is_some_and(|id| *id != self.id);
        !is_for_another && self.has_skill_for(mission) && !self.is_absent_for(mission)
    }

    /// A mission that asks for no specialty suits everybody.
    pub(crate) fn is_mismatch_for(&self, mission: &Mission) -> bool {
        !mission.specialty.text.is_empty() && mission.specialty != self.specialty
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Mission {
    pub(crate) id: String,
    /// Who or what it is for; may be empty.
    pub(crate) name: String,
    /// May be empty.
    pub(crate) address: String,
    pub(crate) day: Day,
    /// After the day's midnight.
    pub(crate) start: Seconds,
    /// After the same midnight, so that of a night visit is past 24:00.
    pub(crate) end: Seconds,
    pub(crate) skill: Skills,
    pub(crate) specialty: Label,
    /// The id of the only worker who may have it.
    pub(crate) pinned: Option<String>,
    pub(crate) place: PlaceId,
    /// The position among the rows of the file, from 0.
    pub(crate) row: usize,
}

impl Mission {
    pub(crate) fn duration(&self) -> Seconds {
        self.end - self.start
    }

    /// As in `Tuesday 08:30–10:00`.
    pub(crate) fn when(&self) -> String {
        format!("{} {}–{}", self.day.name(), clock(self.start), clock(self.end))
    }
}

/// When a day begins, counted from the start of the week.
pub(crate) fn midnight(day: Day) -> Seconds {
    Seconds::new(86_400) * day.index() as i64
}

/// A time of day to the nearest minute, as in `08:30`.
pub(crate) fn clock(time: Seconds) -> String {
    let minutes = (time.millis() + 30_000).div_euclid(60_000).rem_euclid(24 * 60);
    format!("{:02}:{:02}", minutes / 60, minutes % 60)
}

/// Metres from each place to each place, with every digit that the file gives.
#[derive(Debug, Clone)]
pub(crate) struct Distances {
    places: usize,
    metres: Vec<f64>,
}

impl Distances {
    pub(crate) fn from_fn(places: usize, metres: impl Fn(PlaceId, PlaceId) -> f64) -> Self {
        let between = |cell| metres(PlaceId::new(cell / places), PlaceId::new(cell % places));
        Self { places, metres: (0..places * places).map(between).collect() }
    }

    pub(crate) fn places(&self) -> impl Iterator<Item = PlaceId> + use<> {
        (0..self.places).map(PlaceId::new)
    }

    pub(crate) fn metres(&self, from: PlaceId, to: PlaceId) -> f64 {
        self.metres[from.index() * self.places + to.index()]
    }
}

/// A week to be staffed.
#[derive(Debug, Clone)]
pub(crate) struct Problem {
    pub(crate) workers: Vec<Worker>,
    pub(crate) missions: Vec<Mission>,
    pub(crate) distances: Distances,
    pub(crate) rules: Rules,
}

impl Problem {
    pub(crate) fn new(
        mut workers: Vec<Worker>,
        mut missions: Vec<Mission>,
        distances: Distances,
        rules: Rules,
    ) -> Self {
        let natural = |id: &str| (id.parse().unwrap_or(u64::MAX), id.to_owned());
        workers.sort_by_cached_key(|worker| natural(&worker.id));
        missions.sort_by_cached_key(|it| (it.day, it.start, it.end, natural(&it.id)));
        Self { workers, missions, distances, rules }
    }

    /// The same week in an order that its ids have no part in. Each `row` is the index that it has here.
    pub(crate) fn without_ids(&self) -> Self {
        let mut week = self.clone();
        week.workers.iter_mut().zip(0..).for_each(|(worker, index)| worker.row = index);
        week.missions.iter_mut().zip(0..).for_each(|(mission, index)| mission.row = index);
        week.workers.sort_by_cached_key(|it| {
            (
                it.skills.keys.clone(),
                it.specialty.key.clone(),
                it.quota,
                BTreeSet::from_iter(it.days_off.clone()),
            )
        });
        week.missions.sort_by_cached_key(|it| {
            let way = [(PlaceId::CENTRE, it.place), (it.place, PlaceId::CENTRE)]
                .map(|(from, to)| self.distances.metres(from, to).to_bits());
            (it.day, it.start, it.end, it.skill.keys.clone(), it.specialty.key.clone(), way)
        });
        week
    }

    /// The worker with exactly this id.
    pub(crate) fn worker(&self, id: &str) -> Option<WorkerId> {
        self.worker_ids().find(|&worker| self.workers[worker].id == id)
    }

    pub(crate) fn worker_ids(&self) -> impl Iterator<Item = WorkerId> + Clone + use<> {
        (0..self.workers.len()).map(WorkerId::new)
    }

    pub(crate) fn mission_ids(&self) -> impl Iterator<Item = MissionId> + Clone + use<> {
        (0..self.missions.len()).map(MissionId::new)
    }

    /// The days that have missions.
    pub(crate) fn busy_days(&self) -> impl Iterator<Item = Day> {
        Day::all().filter(|&day| !self.span_of(day).is_empty())
    }

    /// The indices of a day's missions.
    pub(crate) fn span_of(&self, day: Day) -> Range<usize> {
        let first = self.missions.partition_point(|mission| mission.day < day);
        first..self.missions.partition_point(|mission| mission.day <= day)
    }

    pub(crate) fn missions_on(&self, day: Day) -> impl Iterator<Item = MissionId> + Clone + use<> {
        self.span_of(day).map(MissionId::new)
    }
}

/// The worker of each mission, or `None` where the mission is uncovered.
pub(crate) type Roster = Vec<Option<WorkerId>>;

/// The missions that a roster gives to nobody.
pub(crate) fn uncovered(roster: &Roster) -> impl Iterator<Item = MissionId> {
    (0..roster.len()).filter(|&index| roster[index].is_none()).map(MissionId::new)
}
