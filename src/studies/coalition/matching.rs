//! Who does what, and its score by the definition. No solver's bookkeeping is used here.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::problem::{Points, Problem, Standing};

/// An individual's activity, or `None` for staying at home.
pub type Choice = Option<usize>;

/// A choice for each individual of a problem. It may overfill an activity.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Matching(pub(super) Vec<Choice>);

/// What makes one matching better than another.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema, clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Objective {
    /// The mean utility
    #[default]
    Utilitarian,
    /// The least utility, and then the mean
    Egalitarian,
}

impl Matching {
    /// `None` unless there is one choice for each individual, and each activity exists.
    pub fn new(problem: &Problem, choices: Vec<Choice>) -> Option<Self> {
        let (individuals, activities) = problem.size();
        let exist = choices.iter().flatten().all(|&activity| activity < activities);
        (exist && choices.len() == individuals).then_some(Self(choices))
    }

    pub(super) fn all_at_home(problem: &Problem) -> Self {
        Self(vec![None; problem.individuals.len()])
    }

    /// The choices, by individual.
    pub fn choices(&self) -> &[Choice] {
        &self.0
    }

    /// The members of each activity.
    pub fn groups(&self, problem: &Problem) -> Vec<Vec<usize>> {
        let mut groups = vec![Vec::new(); problem.activities.len()];
        for (individual, choice) in self.0.iter().enumerate() {
            choice.iter().for_each(|&activity| groups[activity].push(individual));
        }
        groups
    }

    /// The utility of each individual.
    pub fn utilities(&self, problem: &Problem) -> Vec<f64> {
        self.standings(problem).iter().map(|own| problem.utility(own.points())).collect()
    }

    /// The utilitarian welfare: the mean utility.
    pub fn welfare(&self, problem: &Problem) -> f64 {
        problem.utility(self.least_and_total(problem).1) / self.0.len() as f64
    }

    /// The egalitarian welfare: the least utility.
    pub fn least_utility(&self, problem: &Problem) -> f64 {
        problem.utility(self.least_and_total(problem).0)
    }

    pub(super) fn least_and_total(&self, problem: &Problem) -> (Points, Points) {
        let points = self.standings(problem).into_iter().map(Standing::points);
        points.fold((Points::MAX, 0), |(least, total), own| (least.min(own), total + own))
    }

    pub(super) fn standings(&self, problem: &Problem) -> Vec<Standing> {
        let standing = |(individual, &choice): (usize, &Choice)| {
            let Some(activity) = choice else { return Standing::default() };
            let rated = problem.individuals[individual].affinities.iter();
            Standing {
                activity: problem.interest(individual, activity),
                company: rated.filter(|&(other, _)| self.0[other] == choice).map(|one| one.1).sum(),
            }
        };
        self.0.iter().enumerate().map(standing).collect()
    }
}
