//! The decision at the heart of the paper's algorithm 1: whom an activity keeps when somebody
//! applies. The central algorithm and the activity agents share it.
//!
//! Among equally good subgroups the larger wins, and then the one that keeps the earlier members
//! in the order of [`Ties`], the applicant last.

use std::cmp::Reverse;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::matching::Objective;
use super::problem::{Points, Problem};
use super::ratings::Ratings;
use super::ties::Ties;
use crate::InputError;
use crate::limits::coalition as limits;

/// Which subgroups an activity compares.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Subgroups {
    /// Those that leave out at most one: the paper's approximation.
    #[default]
    OneOut,
    /// All of them.
    All,
}

/// How an activity decides.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Rule {
    pub(super) subgroups: Subgroups,
    pub(super) objective: Objective,
}

/// How good a subgroup is; greater is better.
type Merit = (Points, usize, Points);

impl Rule {
    /// An upper bound on the steps that algorithm 1 takes.
    pub(super) fn steps(self, problem: &Problem) -> f64 {
        let steps_of = |activity: usize| {
            let willing = |individual: &usize| problem.interest(*individual, activity) >= 0;
            let applicants = (0..problem.individuals.len()).filter(willing).count();
            let pool =
                applicants.min(problem.activities[activity].capacity.saturating_add(1)) as f64;
            applicants as f64
                * match (self.subgroups, self.objective) {
                    (Subgroups::All, _) => pool * libm::exp2(pool),
                    (Subgroups::OneOut, Objective::Egalitarian) => pool * pool,
                    (Subgroups::OneOut, Objective::Utilitarian) => pool,
                }
        };
        (0..problem.activities.len()).map(steps_of).sum()
    }

    /// Refuses a problem on which algorithm 1 might not end within a minute or so.
    pub(super) fn check(self, problem: &Problem) -> Result<(), InputError> {
        if self.steps(problem) <= limits::SELECTIVE_STEPS {
            return Ok(());
        }
        let largest = problem.activities.iter().map(|activity| activity.capacity).max();
        let largest = largest.unwrap_or(0).min(problem.individuals.len());
        Err(InputError::new(
            format!("groups of up to {largest} have too many subgroups to compare"),
            match self.subgroups {
                Subgroups::All => "use the approximation, which leaves out one at a time",
                Subgroups::OneOut => "use the utilitarian objective, or the default method",
            },
        ))
    }

    /// Whoever is turned away has 0, so the egalitarian rule raises the least utility up to 0,
    /// then keeps as many as it can, and only then raises it further.
    fn merit(self, points: impl Iterator<Item = Points>) -> Merit {
        let (size, least, total) = points.fold((0, Points::MAX, 0), |(size, least, total), own| {
            (size + 1, least.min(own), total + own)
        });
        match self.objective {
            Objective::Utilitarian => (total, size, 0),
            Objective::Egalitarian => (least.min(0), size, least),
        }
    }
}

/// The activities that an individual would join, in the order of applying: the best last.
pub(super) fn wishes(problem: &Problem, ties: &Ties, individual: usize) -> Vec<usize> {
    let interests = &problem.individuals[individual].interests;
    let mut wishes = Vec::with_capacity(problem.activities.len());
    wishes.extend((0..problem.activities.len()).filter(|&activity| interests.of(activity) >= 0));
    wishes.sort_unstable_by_key(|&activity| {
        (interests.of(activity), Reverse(ties.activities[activity]))
    });
    wishes
}

/// What an individual tells an activity about itself.
#[derive(Debug, Clone)]
pub(super) struct Applicant {
    pub(super) individual: usize,
    rank: usize,
    pub(super) interest: Points,
    pub(super) affinities: Arc<Ratings>,
}

impl Applicant {
    pub(super) fn new(problem: &Problem, ties: &Ties, individual: usize, activity: usize) -> Self {
        let affinities = Arc::clone(&problem.individuals[individual].affinities);
        Self {
            individual,
            rank: ties.individuals[individual],
            interest: problem.interest(individual, activity),
            affinities,
        }
    }
}

struct Member {
    who: Applicant,
    /// Its utility in the group.
    points: Points,
    /// What its company is worth to the others.
    brings: Points,
}

impl Member {
    fn likes(&self, other: &Self) -> Points {
        self.who.affinities.of(other.who.individual)
    }
}

/// The members of one activity, in the order of their ranks.
pub(super) struct Group {
    capacity: usize,
    rule: Rule,
    members: Vec<Member>,
}

impl Group {
    pub(super) fn new(capacity: usize, rule: Rule) -> Self {
        Self { capacity, rule, members: Vec::new() }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    /// Keeps the best subgroup of the members and an applicant, and returns those left out.
    pub(super) fn consider(&mut self, applicant: Applicant) -> Vec<usize> {
        self.append(applicant);
        let positions = match self.rule.subgroups {
            _ if self.capacity == 0 => vec![0],
            Subgroups::OneOut => self.best_one_out().into_iter().collect(),
            Subgroups::All => Subsets::left_out_of_best(self),
        };
        let left_out = positions.into_iter().rev().map(|position| self.remove(position)).collect();
        self.members.sort_by_key(|member| member.who.rank);
        left_out
    }

    fn append(&mut self, who: Applicant) {
        let mut new = Member { points: who.interest, brings: 0, who };
        for member in &mut self.members {
            let (given, received) = (new.likes(member), member.likes(&new));
            (new.points, new.brings) = (new.points + given, new.brings + received);
            (member.points, member.brings) = (member.points + received, member.brings + given);
        }
        self.members.push(new);
    }

    fn remove(&mut self, position: usize) -> usize {
        let gone = self.members.remove(position);
        for member in &mut self.members {
            member.points -= member.likes(&gone);
            member.brings -= gone.likes(member);
        }
        gone.who.individual
    }

    /// The position of the one to leave out, if that is needed or better.
    fn best_one_out(&self) -> Option<usize> {
        let members = &self.members;
        let whole = self.rule.merit(members.iter().map(|member| member.points));
        let without = |position: usize| {
            let gone = &members[position];
            if self.rule.objective == Objective::Utilitarian {
                return (whole.0 - gone.points - gone.brings, members.len() - 1, 0);
            }
            let others = members[..position].iter().chain(&members[position + 1..]);
            self.rule.merit(others.map(|member| member.points - member.likes(gone)))
        };
        let (merit, position) = (0..members.len()).map(|one| (without(one), one)).max()?;
        (members.len() > self.capacity || (members.len() > 1 && merit > whole)).then_some(position)
    }
}

/// The enumeration of every subgroup, as bits. [`Rule::check`] keeps groups far below 64.
struct Subsets<'a> {
    group: &'a Group,
    /// Each member's utility with those who are chosen so far.
    points: Vec<Points>,
    best: Option<(Merit, u64)>,
}

impl<'a> Subsets<'a> {
    fn left_out_of_best(group: &'a Group) -> Vec<usize> {
        let points = group.members.iter().map(|member| member.who.interest).collect();
        let mut subsets = Self { group, points, best: None };
        subsets.extend(0, 0);
        let kept = subsets.best.map_or(0, |(_, kept)| kept);
        (0..group.members.len()).filter(|position| kept >> position & 1 == 0).collect()
    }

    fn extend(&mut self, chosen: u64, first: usize) {
        let members = &self.group.members;
        for (position, added) in members.iter().enumerate().skip(first) {
            let chosen = chosen | 1 << position;
            self.points.iter_mut().zip(members).for_each(|(own, one)| *own += one.likes(added));
            let inside = (0..=position).filter(|position| chosen >> position & 1 == 1);
            let merit = self.group.rule.merit(inside.map(|position| self.points[position]));
            if self.best.is_none_or(|(best, _)| merit > best) {
                self.best = Some((merit, chosen));
            }
            if (chosen.count_ones() as usize) < self.group.capacity {
                self.extend(chosen, position + 1);
            }
            self.points.iter_mut().zip(members).for_each(|(own, one)| *own -= one.likes(added));
        }
    }
}
