//! Branch and bound for small problems.
//!
//! The bound lets each individual who is not yet placed take its best choice, with every liking
//! that could still come true. Capacities enter it as prices, which keeps it sound for any prices.

use std::cmp::Reverse;

use super::{Goal, Rank};
use crate::studies::budget::Budget;
use crate::studies::coalition::enumeration::{Partial, Visitor};
use crate::studies::coalition::problem::{Points, Standing};
use crate::studies::coalition::{Choice, Matching, Objective, Problem};

/// Improves `best`, which must meet the goal's floor, and says whether it is now proved optimal.
pub(super) fn prove(
    problem: &Problem,
    goal: Goal,
    best: &mut Matching,
    budget: &mut Budget,
) -> bool {
    let everybody = 0..problem.individuals.len();
    let bond = |one, other| problem.affinity(one, other) + problem.affinity(other, one);
    let later = |one| (one + 1..everybody.end).map(|other| bond(one, other).max(0)).sum();
    let mut visitor = Optimum {
        problem,
        goal,
        rank: goal.rank(best.least_and_total(problem)),
        best,
        later_bonds: everybody.clone().map(later).collect(),
        prices: vec![0; problem.activities.len()],
    };
    let mut start = Partial::new(problem);
    visitor.set_prices(&start);
    start.walk(&mut visitor, budget).is_continue()
}

struct Optimum<'a> {
    problem: &'a Problem,
    goal: Goal,
    best: &'a mut Matching,
    rank: Rank,
    /// For each individual, the most that its bonds with those after it can add.
    later_bonds: Vec<Points>,
    prices: Vec<Points>,
}

impl Optimum<'_> {
    /// The most that an individual who is not yet placed can add with a choice, less its price.
    fn surplus(&self, partial: &Partial<'_>, individual: usize, choice: Choice) -> Points {
        choice.map_or(0, |activity| {
            let own = partial.standing(individual, choice).points();
            own + partial.welcome(individual, activity) + self.later_bonds[individual]
                - self.prices[activity]
        })
    }

    /// Prices each activity, in turn and a few times over, so that no more want it than it takes.
    fn set_prices(&mut self, start: &Partial<'_>) {
        let (individuals, activities) = self.problem.size();
        for activity in (0..activities).cycle().take(8 * activities) {
            self.prices[activity] = 0;
            let bid = |individual| {
                let elsewhere = start.open_choices().filter(|&choice| choice != Some(activity));
                let next_best =
                    elsewhere.map(|choice| self.surplus(start, individual, choice)).max();
                self.surplus(start, individual, Some(activity)) - next_best.unwrap_or(0)
            };
            let mut bids: Vec<Points> = (0..individuals).map(bid).collect();
            bids.sort_unstable_by_key(|&bid| Reverse(bid));
            self.prices[activity] = bids.get(start.space[activity]).map_or(0, |&bid| bid.max(0));
        }
    }

    /// The least and the total utility that can still come of a start.
    fn bounds(&self, partial: &Partial<'_>) -> (Points, Points) {
        let waiting = partial.choices.len()..self.problem.individuals.len();
        let refund = |(&space, price): (&usize, _)| space.min(waiting.len()) as Points * price;
        let mut total: Points = partial.space.iter().zip(&self.prices).map(refund).sum();
        let mut least = Points::MAX;
        for (individual, &choice) in partial.choices.iter().enumerate() {
            total += partial.standing(individual, choice).points();
            least = least.min(partial.hope(individual, choice).points());
        }
        if waiting.len() > partial.space.iter().sum() {
            least = least.min(0);
        }
        for individual in waiting {
            let best = |value: &dyn Fn(Choice) -> Points| {
                partial.open_choices().map(value).fold(0, Points::max)
            };
            total += best(&|choice| self.surplus(partial, individual, choice));
            if self.goal.objective == Objective::Egalitarian {
                least = least.min(best(&|choice| partial.hope(individual, choice).points()));
            }
        }
        (least, total)
    }
}

impl Visitor for Optimum<'_> {
    fn choices(&self, partial: &Partial<'_>) -> Vec<Choice> {
        let mut choices: Vec<Choice> = partial.open_choices().collect();
        choices
            .sort_by_key(|&choice| Reverse(self.surplus(partial, partial.choices.len(), choice)));
        choices
    }

    fn allows(&self, _individual: usize, _choice: Choice, standing: Standing) -> bool {
        self.goal.floor().is_none_or(|floor| standing.points() >= floor)
    }

    fn is_promising(&self, partial: &Partial<'_>) -> bool {
        self.goal.rank(self.bounds(partial)) > self.rank
    }

    fn stops_at(&mut self, whole: &Partial<'_>) -> bool {
        self.best.0.clone_from(&whole.choices);
        self.rank = self.goal.rank(self.best.least_and_total(self.problem));
        false
    }
}
