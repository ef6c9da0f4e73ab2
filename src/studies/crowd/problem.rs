//! One worker's problem: a trip with a deadline, the tasks on offer, and the time between places.

use std::collections::HashSet;
use std::fmt;
use std::iter::Sum;

use crate::InputError;
use crate::limits::crowd as limits;
use crate::units::Seconds;

/// What a task is worth to a worker. It counts whole millionths, so sums and proofs are exact.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Utility(i64);

impl Utility {
    /// Rounds to the nearest millionth. Refuses what is negative, or more than 1,000,000,000.
    pub fn new(value: f64) -> Result<Self, InputError> {
        if value < 0.0 {
            let remedy = "give 0 or more, or leave the task out";
            return Err(InputError::new(format!("the utility {value} is negative"), remedy));
        }
        let millionths = (value * 1e6).round() as i64;
        if value.is_nan() || value > limits::UTILITY || (value > 0.0 && millionths == 0) {
            return Err(InputError::new(
                format!("the utility {value:e} is out of range"),
                format!("scale the utilities to lie between 0.000001 and {}", limits::UTILITY),
            ));
        }
        Ok(Self(millionths))
    }

    pub(super) const fn whole(units: u32) -> Self {
        Self(units as i64 * 1_000_000)
    }

    pub(super) fn percent(self, percent: u32) -> Self {
        Self(self.0 * i64::from(percent) / 100)
    }

    /// By how much it is greater, if it is.
    pub(super) fn excess_over(self, other: Self) -> Option<Self> {
        (self > other).then_some(Self(self.0 - other.0))
    }

    /// The plain number.
    pub fn as_f64(self) -> f64 {
        self.0 as f64 / 1e6
    }

    pub(super) fn millionths(self) -> i64 {
        self.0
    }
}

impl Sum for Utility {
    fn sum<I: Iterator<Item = Self>>(values: I) -> Self {
        Self(values.map(|value| value.0).sum())
    }
}

impl fmt::Display for Utility {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_f64().fmt(out)
    }
}

/// The span from one instant to another, both included.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Window {
    /// The first instant.
    pub opens: Seconds,
    /// The last instant.
    pub closes: Seconds,
}

/// Something to do at a place. It must start within its window, and may end after it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Task {
    /// Its name, which no other task of the problem has.
    pub id: String,
    /// When it may start.
    pub window: Window,
    /// How long it takes.
    pub duration: Seconds,
    /// What it is worth.
    pub utility: Utility,
}

impl Task {
    /// Refuses a window that closes before it opens, and a negative duration.
    pub fn new(
        id: impl Into<String>,
        window: Window,
        duration: Seconds,
        utility: Utility,
    ) -> Result<Self, InputError> {
        let id = id.into();
        if window.closes < window.opens {
            let (opens, closes) = (window.opens.as_f64(), window.closes.as_f64());
            return Err(InputError::new(
                format!("the window of `{id}` closes at {closes} s, before it opens at {opens} s"),
                "give the earliest start first, and the latest start second",
            ));
        }
        if duration < Seconds::ZERO {
            let cause = format!("the duration of `{id}` is negative");
            return Err(InputError::new(cause, "give 0 or more"));
        }
        Ok(Self { id, window, duration, utility })
    }
}

/// Somewhere that a worker can be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// Where the trip starts.
    Origin,
    /// The place of the task with this index.
    Task(usize),
    /// Where the trip ends.
    Destination,
}

impl Place {
    /// Every place of a problem with `tasks` tasks, in the order of a matrix's rows.
    pub(super) fn all(tasks: usize) -> impl Iterator<Item = Self> + Clone {
        [Self::Origin].into_iter().chain((0..tasks).map(Self::Task)).chain([Self::Destination])
    }

    /// The position in [`Place::all`].
    pub(super) fn row(self, tasks: usize) -> usize {
        match self {
            Self::Origin => 0,
            Self::Task(task) => task + 1,
            Self::Destination => tasks + 1,
        }
    }
}

/// The orienteering problem with time windows, between distinct ends.
#[derive(Debug, Clone)]
pub struct Problem {
    trip: Window,
    tasks: Vec<Task>,
    travel: Vec<Seconds>,
}

impl Problem {
    /// A trip that may leave when `trip` opens and must have arrived when it closes.
    ///
    /// `travel` need be neither symmetric nor obey the triangle inequality. It gives
    /// [`Seconds::MAX`] where there is no way.
    pub fn new(
        trip: Window,
        tasks: Vec<Task>,
        mut travel: impl FnMut(Place, Place) -> Seconds,
    ) -> Result<Self, InputError> {
        Self::check_size(tasks.len())?;
        let mut ids = HashSet::new();
        if let Some(task) = tasks.iter().find(|task| !ids.insert(&task.id)) {
            let cause = format!("the id `{}` is repeated", task.id);
            return Err(InputError::new(cause, "give each task an id of its own"));
        }
        let places = Place::all(tasks.len());
        let pairs = places.clone().flat_map(|from| places.clone().map(move |to| (from, to)));
        let travel: Vec<_> = pairs.map(|(from, to)| travel(from, to).min(Seconds::MAX)).collect();
        if travel.iter().any(|&time| time < Seconds::ZERO) {
            return Err(InputError::new("a travel time is negative", "give 0 or more"));
        }
        Ok(Self { trip, tasks, travel })
    }

    pub(super) fn check_size(tasks: usize) -> Result<(), InputError> {
        if tasks <= limits::TASKS {
            return Ok(());
        }
        Err(InputError::new(
            format!("{tasks} tasks are more than the limit of {}", limits::TASKS),
            "leave out those that lie far from the trip",
        ))
    }

    /// From the earliest departure to the deadline.
    pub fn trip(&self) -> Window {
        self.trip
    }

    /// The tasks on offer.
    pub fn tasks(&self) -> &[Task] {
        &self.tasks
    }

    /// The time to go straight from one place to another.
    pub fn travel(&self, from: Place, to: Place) -> Seconds {
        let tasks = self.tasks.len();
        self.travel[from.row(tasks) * (tasks + 2) + to.row(tasks)]
    }
}
