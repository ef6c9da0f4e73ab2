//! The default method: annealing and rotations, from the result of the paper's algorithm.

use super::annealing::Annealing;
use super::rotation::rotate;
use super::seating::Seating;
use super::selective::select;
use super::{Goal, Rank};
use crate::engine::Random;
use crate::studies::budget::Budget;
use crate::studies::coalition::group::{Rule, Subgroups};
use crate::studies::coalition::problem::Points;
use crate::studies::coalition::ties::Ties;
use crate::studies::coalition::{Matching, Objective, Problem};

/// The work that one annealing needs for each individual. A larger budget goes into more of them.
const WORK_PER_INDIVIDUAL: u64 = 120_000;
/// Algorithm 1 with all subgroups is among the starts if it takes no more steps than this.
const CHEAP_STEPS: f64 = 2e8;
/// How many times the range of the egalitarian floor is halved.
const BISECTIONS: u64 = 12;

/// The best matching found within the budget. It meets the goal's floor.
pub(super) fn search(
    problem: &Problem,
    goal: Goal,
    random: Random,
    budget: &mut Budget,
) -> Matching {
    let seating = Seating::new(problem);
    let best = Matching::all_at_home(problem);
    let annealing = Annealing::new(&seating);
    let mut search = Search { goal, seating, annealing, random, best, rank: goal.rank((0, 0)) };
    for subgroups in [Subgroups::OneOut, Subgroups::All] {
        let rule = Rule { subgroups, objective: Objective::Utilitarian };
        if subgroups == Subgroups::OneOut || rule.steps(problem) <= CHEAP_STEPS {
            search.seating.reset(&select(problem, rule, &Ties::as_listed(problem)), goal.floor());
            search.keep_if_better();
        }
    }
    let mut floor = goal.floor();
    if goal.objective == Objective::Egalitarian {
        budget.portion(budget.left() / 4 * 3, |budget| search.raise_floor(budget));
        floor = Some(search.least());
    }
    let rounds = budget.left() / (WORK_PER_INDIVIDUAL * problem.individuals.len() as u64);
    for rounds_left in (1..=rounds.max(1)).rev() {
        if !budget.is_spent() {
            budget.portion(budget.left() / rounds_left, |budget| search.round(floor, budget));
        }
    }
    search.best
}

struct Search<'a> {
    goal: Goal,
    seating: Seating<'a>,
    annealing: Annealing,
    random: Random,
    best: Matching,
    rank: Rank,
}

impl Search<'_> {
    fn round(&mut self, floor: Option<Points>, budget: &mut Budget) {
        self.seating.reset(&self.best, floor);
        budget.portion(budget.left() / 3 * 2, |budget| {
            self.annealing.run(&mut self.seating, &mut self.random, budget);
        });
        rotate(&mut self.seating, budget);
        self.keep_if_better();
    }

    /// Bisects for the highest utility that everybody can be given.
    fn raise_floor(&mut self, budget: &mut Budget) {
        let problem = self.seating.problem;
        let (individuals, activities) = problem.size();
        let dream = |individual: usize| {
            let likings = problem.individuals[individual].affinities.iter().map(|one| one.1.max(0));
            let interests = (0..activities).map(|activity| problem.interest(individual, activity));
            interests.max().unwrap_or(0) + likings.sum::<Points>()
        };
        let places: usize =
            problem.activities.iter().map(|one| one.capacity.min(individuals)).sum();
        let mut too_high = (0..individuals).map(dream).min().unwrap_or(0) + 1;
        for bisections_left in (1..=BISECTIONS).rev() {
            let reached = self.least();
            if places < individuals || too_high <= reached + 1 || budget.is_spent() {
                return;
            }
            let floor = reached.midpoint(too_high);
            budget
                .portion(budget.left() / bisections_left, |budget| self.round(Some(floor), budget));
            if self.least() < floor {
                too_high = floor;
            }
        }
    }

    fn least(&self) -> Points {
        self.best.least_and_total(self.seating.problem).0
    }

    /// Sends home whoever is still below the goal's floor, and compares what is left.
    fn keep_if_better(&mut self) {
        let seating = &mut self.seating;
        seating.reset(&seating.matching(), self.goal.floor());
        let mut settled = false;
        while !settled {
            settled = true;
            for individual in 0..self.best.0.len() {
                if seating.is_below_floor(individual) {
                    seating.seat(individual, seating.home());
                    settled = false;
                }
            }
        }
        let matching = seating.matching();
        let rank = self.goal.rank(matching.least_and_total(seating.problem));
        if rank > self.rank {
            (self.best, self.rank) = (matching, rank);
        }
    }
}
