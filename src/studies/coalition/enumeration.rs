//! A depth-first walk through all valid matchings, pruned by what a [`Visitor`] is after. The exact
//! method and the tests of core stability and Pareto-optimality are quests.

use std::ops::ControlFlow;

use super::matching::Choice;
use super::problem::{Points, Problem, Standing};
use crate::studies::budget::Budget;

/// What a walk is looking for.
pub(super) trait Visitor {
    /// The choices to try for the next individual, the most promising first.
    fn choices(&self, partial: &Partial<'_>) -> Vec<Choice>;

    /// Whether an individual may end with this choice and standing. A better one must do as well.
    fn allows(&self, individual: usize, choice: Choice, standing: Standing) -> bool;

    /// Whether anything wanted may come of this start.
    fn is_promising(&self, _partial: &Partial<'_>) -> bool {
        true
    }

    /// Receives a whole matching that is allowed, and says whether to stop.
    fn stops_at(&mut self, whole: &Partial<'_>) -> bool;
}

/// The choices of the first few individuals.
pub(super) struct Partial<'a> {
    problem: &'a Problem,
    pub(super) choices: Vec<Choice>,
    /// The places left in each activity.
    pub(super) space: Vec<usize>,
    /// `company[activity][individual]`: what the members so far are worth to it.
    company: Vec<Vec<Points>>,
    /// `welcome[activity][individual]`: what it would be worth to them.
    welcome: Vec<Vec<Points>>,
    /// `hopes[placed][individual]`: the most that all but the first `placed` can be worth to it.
    hopes: Vec<Vec<Points>>,
}

impl<'a> Partial<'a> {
    pub(super) fn new(problem: &'a Problem) -> Self {
        let (individuals, activities) = problem.size();
        let mut hopes = vec![vec![0; individuals]; individuals + 1];
        for other in (0..individuals).rev() {
            let hope = |one: usize| hopes[other + 1][one] + problem.affinity(one, other).max(0);
            hopes[other] = (0..individuals).map(hope).collect();
        }
        Self {
            problem,
            choices: Vec::new(),
            space: problem.activities.iter().map(|one| one.capacity.min(individuals)).collect(),
            company: vec![vec![0; individuals]; activities],
            welcome: vec![vec![0; individuals]; activities],
            hopes,
        }
    }

    /// An individual's standing with a choice, among those who are placed so far.
    pub(super) fn standing(&self, individual: usize, choice: Choice) -> Standing {
        choice.map_or(Standing::default(), |activity| Standing {
            activity: self.problem.interest(individual, activity),
            company: self.company[activity][individual],
        })
    }

    /// What an individual would be worth to those who are in an activity so far.
    pub(super) fn welcome(&self, individual: usize, activity: usize) -> Points {
        self.welcome[activity][individual]
    }

    /// The best that [`Self::standing`] can still become.
    pub(super) fn hope(&self, individual: usize, choice: Choice) -> Standing {
        let mut standing = self.standing(individual, choice);
        if choice.is_some_and(|activity| self.space[activity] > 0) {
            standing.company += self.hopes[self.choices.len()][individual];
        }
        standing
    }

    /// Home, and every activity with space.
    pub(super) fn open_choices(&self) -> impl Iterator<Item = Choice> {
        (0..self.space.len()).filter(|&activity| self.space[activity] > 0).map(Some).chain([None])
    }

    /// Walks until the visitor stops, every matching was seen or ruled out, or the budget is spent.
    pub(super) fn walk(
        &mut self,
        visitor: &mut impl Visitor,
        budget: &mut Budget,
    ) -> ControlFlow<()> {
        let (individuals, activities) = self.problem.size();
        if !budget.spend((100 + 4 * individuals * (activities + 3)) as u64) {
            return ControlFlow::Break(());
        }
        let may_be_content = |individual: usize| {
            let allowed =
                |choice| visitor.allows(individual, choice, self.hope(individual, choice));
            match self.choices.get(individual) {
                Some(&choice) => allowed(choice),
                None => self.open_choices().any(allowed),
            }
        };
        if !(0..individuals).all(may_be_content) || !visitor.is_promising(self) {
            return ControlFlow::Continue(());
        }
        if self.choices.len() == individuals {
            return if visitor.stops_at(self) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            };
        }
        for choice in visitor.choices(self) {
            self.count_next(choice, 1);
            self.choices.push(choice);
            let flow = self.walk(visitor, budget);
            self.choices.pop();
            self.count_next(choice, -1);
            flow?;
        }
        ControlFlow::Continue(())
    }

    /// Counts the next individual into an activity, or out of it again.
    fn count_next(&mut self, choice: Choice, sign: isize) {
        let Some(activity) = choice else { return };
        self.space[activity] = self.space[activity].wrapping_add_signed(-sign);
        let next = self.choices.len();
        for (individual, company) in self.company[activity].iter_mut().enumerate() {
            *company += sign as Points * self.problem.affinity(individual, next);
        }
        self.problem.individuals[next].affinities.tally(&mut self.welcome[activity], sign > 0);
    }
}
