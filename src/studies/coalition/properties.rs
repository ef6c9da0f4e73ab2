//! The properties of any matching, with a witness for each that fails.

use super::enumeration::{Partial, Visitor};
use super::problem::Standing;
use super::{Choice, Matching, Problem};
use crate::limits::coalition as limits;
use crate::studies::budget::Budget;

/// The work of one search for a witness.
const WORK: u64 = 100_000_000;

/// How an individual compares two situations.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Preference {
    /// By utility, in which a good activity can make up for bad company.
    Utility,
    /// As the paper defines it: both the activity and the company must be at least as good.
    Separate,
}

impl Preference {
    fn is_as_good(self, new: Standing, old: Standing) -> bool {
        match self {
            Self::Utility => new.points() >= old.points(),
            Self::Separate => new.activity >= old.activity && new.company >= old.company,
        }
    }

    fn is_better(self, new: Standing, old: Standing) -> bool {
        self.is_as_good(new, old) && !self.is_as_good(old, new)
    }
}

/// Whether a matching has a property.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It has.
    Holds,
    /// It has not, and this shows it.
    Fails(Witness),
    /// The problem is too large to tell.
    NotChecked,
}

/// Why a property fails.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Witness {
    /// This activity has more members than places.
    Overfull(usize),
    /// This individual, first, has a reason to make this other choice.
    Move(usize, Choice),
    /// With this activity to themselves, none of this group is worse off, and one is better off.
    Coalition(usize, Vec<usize>),
    /// Nobody is worse off in this valid matching, and somebody is better off.
    Dominated(Matching),
}

/// The paper's definitions 3 to 7.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Properties {
    /// No activity is over capacity.
    pub valid: Verdict,
    /// Everybody is at least as well off as at home.
    pub individually_rational: Verdict,
    /// It is valid and rational, and everybody is at least as well off as in any activity with space.
    pub nash_stable: Verdict,
    /// It is valid, and no group would take over an activity, nor anybody go home.
    pub core_stable: Verdict,
    /// It is valid, and no valid matching is better for somebody and as good for all.
    pub pareto_optimal: Verdict,
}

impl Properties {
    /// Checks them all, within a fixed amount of work.
    pub fn of(problem: &Problem, matching: &Matching, preference: Preference) -> Self {
        let case = Case { problem, matching, preference, standings: matching.standings(problem) };
        let verdict = |witness: Option<Witness>| witness.map_or(Verdict::Holds, Verdict::Fails);
        let (overfull, irrational) = (case.overfull(), case.irrational());
        let if_valid =
            |check: &dyn Fn() -> Verdict| overfull.clone().map_or_else(check, Verdict::Fails);
        Self {
            valid: verdict(overfull.clone()),
            individually_rational: verdict(irrational.clone()),
            nash_stable: if_valid(&|| verdict(irrational.clone().or_else(|| case.deviation()))),
            core_stable: if_valid(&|| case.core()),
            pareto_optimal: if_valid(&|| case.search(None, &mut Budget::new(WORK, None))),
        }
    }
}

struct Case<'a> {
    problem: &'a Problem,
    matching: &'a Matching,
    preference: Preference,
    standings: Vec<Standing>,
}

impl Case<'_> {
    fn overfull(&self) -> Option<Witness> {
        let groups = self.matching.groups(self.problem);
        let mut sizes = groups.iter().zip(&self.problem.activities);
        sizes.position(|(group, activity)| group.len() > activity.capacity).map(Witness::Overfull)
    }

    fn irrational(&self) -> Option<Witness> {
        let is_content = |&own: &Standing| self.preference.is_as_good(own, Standing::default());
        self.standings.iter().position(|own| !is_content(own)).map(|one| Witness::Move(one, None))
    }

    fn deviation(&self) -> Option<Witness> {
        let (problem, choices) = (self.problem, &self.matching.0);
        let groups = self.matching.groups(problem);
        (0..choices.len()).find_map(|individual| {
            let mut company = vec![0; groups.len()];
            for (other, rating) in problem.individuals[individual].affinities.iter() {
                choices[other].iter().for_each(|&activity| company[activity] += rating);
            }
            let tempts = |&activity: &usize| {
                let interest = problem.interest(individual, activity);
                let there = Standing { activity: interest, company: company[activity] };
                groups[activity].len() < problem.activities[activity].capacity
                    && !self.preference.is_as_good(self.standings[individual], there)
            };
            (0..groups.len()).find(tempts).map(|activity| Witness::Move(individual, Some(activity)))
        })
    }

    fn core(&self) -> Verdict {
        if let Some(witness) = self.lone_blocker() {
            return Verdict::Fails(witness);
        }
        let mut budget = Budget::new(WORK, None);
        let mut verdicts =
            (0..self.problem.activities.len()).map(|one| self.search(Some(one), &mut budget));
        verdicts.find(|verdict| *verdict != Verdict::Holds).unwrap_or(Verdict::Holds)
    }

    /// Somebody who is better off alone, at home or in an activity. This is quick at any size.
    fn lone_blocker(&self) -> Option<Witness> {
        self.standings.iter().enumerate().find_map(|(individual, &own)| {
            let prefers =
                |activity| self.preference.is_better(Standing { activity, company: 0 }, own);
            if prefers(0) {
                return Some(Witness::Move(individual, None));
            }
            let activities = &self.problem.activities;
            let mut open = (0..activities.len()).filter(|&one| activities[one].capacity > 0);
            let activity = open.find(|&one| prefers(self.problem.interest(individual, one)))?;
            Some(Witness::Coalition(activity, vec![individual]))
        })
    }

    /// Looks for a coalition that blocks with `activity`, or without one for a dominating matching.
    fn search(&self, activity: Option<usize>, budget: &mut Budget) -> Verdict {
        let (individuals, activities) = self.problem.size();
        let is_small = individuals.max(activities) <= limits::ENUMERATED;
        if !is_small || !budget.spend(8 * (individuals * (individuals + activities)) as u64) {
            return Verdict::NotChecked;
        }
        let mut visitor = Improvement { case: self, activity, found: None };
        let finished = Partial::new(self.problem).walk(&mut visitor, budget).is_continue();
        match (visitor.found, activity) {
            (Some(better), Some(activity)) => {
                let group = better.groups(self.problem).swap_remove(activity);
                Verdict::Fails(Witness::Coalition(activity, group))
            }
            (Some(better), None) => Verdict::Fails(Witness::Dominated(better)),
            (None, _) if finished => Verdict::Holds,
            (None, _) => Verdict::NotChecked,
        }
    }
}

/// The visitor for a matching that is as good for all who count, and better for one of them.
struct Improvement<'a> {
    case: &'a Case<'a>,
    /// If given, only this activity is used, and only its members count.
    activity: Option<usize>,
    found: Option<Matching>,
}

impl Improvement<'_> {
    fn counts(&self, choice: Choice) -> bool {
        self.activity.is_none() || choice == self.activity
    }
}

impl Visitor for Improvement<'_> {
    fn choices(&self, partial: &Partial<'_>) -> Vec<Choice> {
        let present = self.case.matching.0[partial.choices.len()];
        let usable =
            partial.open_choices().filter(|&choice| choice.is_none() || self.counts(choice));
        let mut choices: Vec<Choice> = usable.collect();
        choices.sort_by_key(|&choice| choice != present);
        choices
    }

    fn allows(&self, individual: usize, choice: Choice, standing: Standing) -> bool {
        !self.counts(choice)
            || self.case.preference.is_as_good(standing, self.case.standings[individual])
    }

    fn stops_at(&mut self, whole: &Partial<'_>) -> bool {
        let gains = |(individual, &choice): (usize, &Choice)| {
            let (new, old) = (whole.standing(individual, choice), self.case.standings[individual]);
            self.counts(choice) && self.case.preference.is_better(new, old)
        };
        if whole.choices.iter().enumerate().any(gains) {
            self.found = Some(Matching(whole.choices.clone()));
        }
        self.found.is_some()
    }
}
