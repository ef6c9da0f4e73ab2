//! Individuals, activities and ratings, and what a place in a group is worth to somebody.

use std::sync::Arc;

use super::ratings::{BEST, Ratings};
use crate::InputError;
use crate::engine::Random;
use crate::limits::coalition as limits;

/// A utility as a whole number: [`Problem::utility`] gives its value.
pub(super) type Points = i64;

/// Individuals to be shared among activities, with additively separable preferences.
///
/// Individuals and activities are known by their index. Among `m` individuals, the utility of
/// one is half the sum of its rating of its activity and of its ratings of its companions over
/// `m - 1`. At home it is 0.
#[derive(Debug, Clone)]
pub struct Problem {
    pub(super) activities: Vec<Activity>,
    pub(super) individuals: Vec<Individual>,
}

/// Something to do together.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Activity {
    /// Its name.
    pub name: String,
    /// The most individuals that it takes.
    pub capacity: usize,
}

/// Somebody with preferences.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Individual {
    /// Their name.
    pub name: String,
    /// Of the activities: the paper's `v`.
    pub(super) interests: Ratings,
    /// Of the others: the paper's `w`.
    pub(super) affinities: Arc<Ratings>,
}

/// The two parts of somebody's utility. At home both are 0.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Standing {
    pub(super) activity: Points,
    pub(super) company: Points,
}

impl Standing {
    pub(super) fn points(self) -> Points {
        self.activity + self.company
    }
}

impl Problem {
    /// One of the paper's random problems: every rating is uniform on [-1, 1), and every capacity
    /// is the number of individuals per activity, rounded up.
    pub fn random(individuals: usize, activities: usize, seed: u64) -> Result<Self, InputError> {
        Self::check_random_size(individuals, activities)?;
        let mut random = Random::new(seed, "coalition problem", 0);
        let mut draw = |count: usize, own: Option<usize>| {
            let one = |index| {
                if Some(index) == own { 0 } else { random.below(2 * BEST as usize) as i32 - BEST }
            };
            Ratings::Dense((0..count).map(one).collect())
        };
        let individual = |index| Individual {
            name: format!("i{}", index + 1),
            interests: draw(activities, None),
            affinities: Arc::new(draw(individuals, Some(index))),
        };
        let capacity = individuals.div_ceil(activities);
        let activity = |number| Activity { name: format!("a{number}"), capacity };
        Ok(Self {
            activities: (1..=activities).map(activity).collect(),
            individuals: (0..individuals).map(individual).collect(),
        })
    }

    pub(super) fn check_random_size(
        individuals: usize,
        activities: usize,
    ) -> Result<(), InputError> {
        if individuals > limits::RANDOM_INDIVIDUALS {
            return Err(InputError::new(
                format!("{individuals} individuals who all rate each other are too many"),
                format!("give at most {}", limits::RANDOM_INDIVIDUALS),
            ));
        }
        Self::check_size(individuals, activities)
    }

    pub(super) fn check_size(individuals: usize, activities: usize) -> Result<(), InputError> {
        let size = format!("{individuals} individuals and {activities} activities");
        if individuals == 0 || activities == 0 {
            return Err(InputError::new(format!("there are {size}"), "give at least one of each"));
        }
        let (most, kinds, choices) = (limits::INDIVIDUALS, limits::ACTIVITIES, limits::CHOICES);
        if individuals > most || activities > kinds || individuals * activities > choices {
            return Err(InputError::new(
                format!("{size} are too many"),
                format!("give at most {most} and {kinds}, with a product of at most {choices}"),
            ));
        }
        Ok(())
    }

    /// The activities, by index.
    pub fn activities(&self) -> &[Activity] {
        &self.activities
    }

    /// The individuals, by index.
    pub fn individuals(&self) -> &[Individual] {
        &self.individuals
    }

    /// The numbers of individuals and of activities.
    pub(super) fn size(&self) -> (usize, usize) {
        (self.individuals.len(), self.activities.len())
    }

    /// What an activity itself is worth to an individual.
    pub(super) fn interest(&self, individual: usize, activity: usize) -> Points {
        self.individuals[individual].interests.of(activity) * self.others()
    }

    /// What the company of `other` is worth to an individual.
    pub(super) fn affinity(&self, individual: usize, other: usize) -> Points {
        self.individuals[individual].affinities.of(other)
    }

    /// The points of an activity that is rated 1.
    pub(super) fn best_interest(&self) -> Points {
        i64::from(BEST) * self.others()
    }

    pub(super) fn utility(&self, points: Points) -> f64 {
        points as f64 / (2 * self.best_interest()) as f64
    }

    fn others(&self) -> i64 {
        (self.individuals.len() as i64 - 1).max(1)
    }
}
