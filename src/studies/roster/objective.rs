//! What a roster is judged on.

use std::ops::{Index, IndexMut};
use std::str::FromStr;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::InputError;
use crate::input::{did_you_mean, quoted};

/// Something to be made small.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema, clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Objective {
    /// f_employees: the spread of wasted hours, overtime and distance among workers.
    Fairness,
    /// f_students: missions whose worker has another specialty.
    Specialty,
    /// f_SESSAD: wasted hours, overtime, and the mean and the longest distance.
    Cost,
    /// The distance that all workers travel.
    Km,
    /// In a repair, the missions that change hands.
    #[serde(skip)]
    #[value(skip)]
    #[doc(hidden)]
    Changes,
}

impl Objective {
    pub(crate) const ALL: [Self; 5] =
        [Self::Fairness, Self::Specialty, Self::Cost, Self::Km, Self::Changes];

    /// The course's order.
    pub(crate) const CASCADE: [Self; 3] = [Self::Fairness, Self::Specialty, Self::Cost];

    /// What a chart calls the value that the search works with.
    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::Fairness => "Fairness (f_employees)",
            Self::Specialty => "Mismatches of specialty",
            Self::Cost => "Cost (f_SESSAD)",
            Self::Km => "Distance (km)",
            Self::Changes => "Missions that change hands",
        }
    }
}

/// Which hours count as wasted. The course leaves that open.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema, clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Wasted {
    /// Waiting between missions, lunch included.
    #[default]
    Idle,
    /// The part of the weekly quota that is not worked.
    Quota,
}

impl FromStr for Objective {
    type Err = InputError;

    /// Reads `fairness`, `specialty`, `cost` or `km`.
    fn from_str(word: &str) -> Result<Self, InputError> {
        choice(word)
    }
}

impl FromStr for Wasted {
    type Err = InputError;

    /// Reads `idle` or `quota`.
    fn from_str(word: &str) -> Result<Self, InputError> {
        choice(word)
    }
}

fn choice<T: clap::ValueEnum>(word: &str) -> Result<T, InputError> {
    T::from_str(word.trim(), true).map_err(|_| {
        let known: Vec<_> = T::value_variants().iter().filter_map(T::to_possible_value).collect();
        let remedy = did_you_mean(word, known.iter().map(|it| it.get_name()));
        InputError::new(format!("unknown value {}", quoted(word)), remedy)
    })
}

/// A number for each objective. That of `Specialty` counts mismatches.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Values([f64; Objective::ALL.len()]);

impl Values {
    pub(crate) fn from_fn(value: impl Fn(Objective) -> f64) -> Self {
        Self(Objective::ALL.map(value))
    }
}

impl Index<Objective> for Values {
    type Output = f64;
    fn index(&self, objective: Objective) -> &f64 {
        &self.0[objective as usize]
    }
}

impl IndexMut<Objective> for Values {
    fn index_mut(&mut self, objective: Objective) -> &mut f64 {
        &mut self.0[objective as usize]
    }
}
