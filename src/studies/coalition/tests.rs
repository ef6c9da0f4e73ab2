//! The solvers and the properties against plain enumeration, in floating point and from the paper's
//! definitions. Ratings are quarters, so that sums are exact and ties are common.

use std::sync::Arc;

use super::group::{Applicant, Group, Rule, Subgroups};
use super::ratings::{BEST, Ratings};
use super::*;
use crate::engine::Random;

/// Ties, zeros, sparse and dense rows, and capacities from 0 up.
pub(super) fn awkward_problem(individuals: usize, activities: usize, seed: u64) -> Problem {
    let mut random = Random::new(seed, "awkward", 0);
    let density = [0.3, 1.0][random.below(2)];
    let activity = |number| Activity { name: format!("a{number}"), capacity: random.below(6) };
    let activities: Vec<Activity> = (0..activities).map(activity).collect();
    let mut draw = |count: usize, own: usize, density: f64| {
        let rated = (0..count).filter_map(|index| {
            let quarters = random.below(9) as i32 - 4;
            (index != own && random.chance(density))
                .then_some((index as u32, quarters * (BEST / 4)))
        });
        Ratings::new(count, rated.collect())
    };
    let individual = |index| Individual {
        name: format!("i{index}"),
        interests: draw(activities.len(), usize::MAX, 0.8),
        affinities: Arc::new(draw(individuals, index, density)),
    };
    Problem { individuals: (0..individuals).map(individual).collect(), activities }
}

fn small_problems(count: u64) -> impl Iterator<Item = (u64, Problem)> {
    (0..count)
        .map(|seed| (seed, awkward_problem(1 + seed as usize % 6, 1 + seed as usize / 6 % 3, seed)))
}

/// Every matching, valid or not.
fn all_matchings(problem: &Problem) -> Vec<Vec<Choice>> {
    let choices = || (0..problem.activities.len()).map(Some).chain([None]);
    problem.individuals.iter().fold(vec![Vec::new()], |starts, _| {
        starts
            .iter()
            .flat_map(|start| choices().map(move |choice| [&start[..], &[choice]].concat()))
            .collect()
    })
}

fn size(matching: &[Choice], activity: usize) -> usize {
    matching.iter().filter(|&&choice| choice == Some(activity)).count()
}

fn is_valid(problem: &Problem, matching: &[Choice]) -> bool {
    problem
        .activities
        .iter()
        .enumerate()
        .all(|(index, activity)| size(matching, index) <= activity.capacity)
}

/// The worth of the activity and of the company, each times `2 (m - 1)`.
fn parts(problem: &Problem, matching: &[Choice], one: usize) -> [f64; 2] {
    let Some(activity) = matching[one] else { return [0.0; 2] };
    let (own, value) = (&problem.individuals[one], |rating: i64| rating as f64 / 1e9);
    let companions =
        (0..matching.len()).filter(|&other| other != one && matching[other] == matching[one]);
    let others = (matching.len() - 1).max(1) as f64;
    [
        value(own.interests.of(activity)) * others,
        companions.map(|other| value(own.affinities.of(other))).sum(),
    ]
}

fn least_and_total(problem: &Problem, matching: &[Choice]) -> (f64, f64) {
    let utilities =
        (0..matching.len()).map(|one| parts(problem, matching, one).iter().sum::<f64>());
    (utilities.clone().fold(f64::MAX, f64::min), utilities.sum())
}

#[test]
fn exact_search_and_the_default_equal_enumeration_for_every_goal() {
    let goals = [
        (Objective::Utilitarian, false),
        (Objective::Utilitarian, true),
        (Objective::Egalitarian, false),
    ];
    for (seed, problem) in small_problems(360) {
        let mut valid = all_matchings(&problem);
        valid.retain(|matching| is_valid(&problem, matching));
        for (objective, nobody_worse_off) in goals {
            let rank = |matching: &Vec<Choice>| {
                let (least, total) = least_and_total(&problem, matching);
                let allowed = !nobody_worse_off || least >= 0.0;
                (allowed, if objective == Objective::Egalitarian { least } else { 0.0 }, total)
            };
            let best = valid.iter().map(rank).max_by(|a, b| a.partial_cmp(b).unwrap()).unwrap();
            // At this effort the exact method has next to no local search to lean on.
            for (method, effort) in [(Method::Exact, 1e-3), (Method::Auto, 0.05)] {
                let options = Options { objective, nobody_worse_off, effort, ..method.into() };
                let solution = solve(&problem, &options).unwrap();
                assert!(
                    solution.optimal && is_valid(&problem, &solution.matching.0),
                    "seed {seed}"
                );
                assert_eq!(rank(&solution.matching.0), best, "seed {seed}, {options:?}");
            }
        }
    }
}

/// Definitions 3 to 7, by trying everything.
struct Oracle<'a> {
    problem: &'a Problem,
    preference: Preference,
    matching: &'a [Choice],
}

impl Oracle<'_> {
    fn as_good(&self, new: &[Choice], old: &[Choice], one: usize) -> bool {
        let ([a, b], [c, d]) = (parts(self.problem, new, one), parts(self.problem, old, one));
        if self.preference == Preference::Utility { a + b >= c + d } else { a >= c && b >= d }
    }

    fn improves(&self, new: &[Choice], group: &[usize]) -> bool {
        group.iter().all(|&one| self.as_good(new, self.matching, one))
            && group.iter().any(|&one| !self.as_good(self.matching, new, one))
    }

    fn moved(&self, one: usize, choice: Choice) -> Vec<Choice> {
        let mut moved = self.matching.to_vec();
        moved[one] = choice;
        moved
    }

    fn confirms(&self, witness: &Witness) -> bool {
        let everybody: Vec<usize> = (0..self.matching.len()).collect();
        match witness {
            &Witness::Overfull(activity) => {
                size(self.matching, activity) > self.problem.activities[activity].capacity
            }
            &Witness::Move(one, choice) => {
                let moved = self.moved(one, choice);
                !self.as_good(self.matching, &moved, one)
                    && (choice.is_none() || is_valid(self.problem, &moved))
            }
            Witness::Coalition(activity, group) => {
                let alone: Vec<Choice> =
                    everybody.iter().map(|one| group.contains(one).then_some(*activity)).collect();
                is_valid(self.problem, &alone) && self.improves(&alone, group)
            }
            Witness::Dominated(other) => {
                is_valid(self.problem, &other.0) && self.improves(&other.0, &everybody)
            }
        }
    }

    /// Valid, rational, Nash stable, core stable, Pareto-optimal.
    fn properties(&self, all: &[Vec<Choice>]) -> [bool; 5] {
        let (everybody, activities) = (0..self.matching.len(), 0..self.problem.activities.len());
        let valid = is_valid(self.problem, self.matching);
        let rational = everybody.clone().all(|one| !self.confirms(&Witness::Move(one, None)));
        let deviates = everybody
            .clone()
            .any(|one| activities.clone().any(|to| self.confirms(&Witness::Move(one, Some(to)))));
        let group = |bits: usize| everybody.clone().filter(|one| bits >> one & 1 == 1).collect();
        let blocks = |activity| {
            (1..1 << everybody.end)
                .any(|bits| self.confirms(&Witness::Coalition(activity, group(bits))))
        };
        let blocked = activities.clone().any(blocks)
            || everybody.clone().any(|one| self.improves(&self.moved(one, None), &[one]));
        let dominated =
            all.iter().any(|other| self.confirms(&Witness::Dominated(Matching(other.clone()))));
        [valid, rational, valid && rational && !deviates, valid && !blocked, valid && !dominated]
    }
}

#[test]
fn properties_equal_enumeration_and_every_witness_is_true() {
    let mut times_held = [0; 5];
    for (seed, problem) in small_problems(180) {
        let all = all_matchings(&problem);
        let mut random = Random::new(seed, "matchings", 0);
        let solved = [Method::Selective, Method::HillClimbing]
            .map(|method| solve(&problem, &method.into()).unwrap().matching);
        for matching in (0..3).map(|_| Matching(all[random.below(all.len())].clone())).chain(solved)
        {
            for preference in [Preference::Utility, Preference::Separate] {
                let oracle = Oracle { problem: &problem, preference, matching: &matching.0 };
                let found = Properties::of(&problem, &matching, preference);
                let found = [
                    found.valid,
                    found.individually_rational,
                    found.nash_stable,
                    found.core_stable,
                    found.pareto_optimal,
                ];
                for (index, (verdict, expected)) in
                    found.iter().zip(oracle.properties(&all)).enumerate()
                {
                    let agrees = match verdict {
                        Verdict::Holds => expected,
                        Verdict::Fails(witness) => !expected && oracle.confirms(witness),
                        Verdict::NotChecked => false,
                    };
                    assert!(agrees, "seed {seed}, property {index}, {preference:?}: {verdict:?}");
                    times_held[index] += usize::from(expected);
                }
            }
        }
    }
    assert!(times_held.iter().all(|held| (100..1700).contains(held)), "{times_held:?}");
}

#[test]
fn hill_climbing_ends_where_no_neighbour_is_better() {
    for (seed, problem) in small_problems(200) {
        let top =
            solve(&problem, &Options { seed, ..Method::HillClimbing.into() }).unwrap().matching.0;
        let height = |matching: &[Choice]| least_and_total(&problem, matching).1;
        assert!(is_valid(&problem, &top));
        for other in all_matchings(&problem).iter().filter(|other| is_valid(&problem, other)) {
            let is_full = |one: usize| {
                top[one].is_some_and(|activity| {
                    size(&top, activity) == problem.activities[activity].capacity
                })
            };
            let is_neighbour = match (0..top.len())
                .filter(|&one| top[one] != other[one])
                .collect::<Vec<_>>()[..]
            {
                [_] => true,
                [a, b] => (other[a], other[b]) == (top[b], top[a]) && (is_full(a) || is_full(b)),
                _ => false,
            };
            assert!(!is_neighbour || height(other) <= height(&top), "seed {seed}");
        }
    }
}

#[test]
fn the_default_is_never_below_the_papers_algorithm_or_five_hill_climbs() {
    for (seed, (individuals, activities)) in
        [(45, 2), (60, 6), (100, 10), (150, 30)].into_iter().enumerate()
    {
        for problem in [
            Problem::random(individuals, activities, 1).unwrap(),
            awkward_problem(individuals, activities, seed as u64),
        ] {
            let welfare = |options| solve(&problem, &options).unwrap().matching.welfare(&problem);
            let default = welfare(Options { effort: 0.2, ..Options::default() });
            assert!(default >= welfare(Method::Approximate.into()));
            assert!((0..5).all(|seed| default >= welfare(Options { seed, ..Method::HillClimbing.into() })));
        }
    }
}

#[test]
fn nobody_is_left_worse_off_than_at_home_in_a_problem_too_large_to_prove() {
    let mut problem = awkward_problem(80, 2, 3);
    problem.activities.iter_mut().for_each(|activity| activity.capacity = 40);
    let least = |nobody_worse_off| {
        let options = Options { nobody_worse_off, effort: 0.02, ..Options::default() };
        least_and_total(&problem, &solve(&problem, &options).unwrap().matching.0).0
    };
    assert!(least(false) < 0.0 && least(true) >= 0.0);
}

#[test]
fn in_the_papers_third_example_the_first_replaces_the_undesired_guest() {
    let individual = |(index, others): (usize, [f64; 3])| Individual {
        name: (index + 1).to_string(),
        interests: Ratings::Dense(vec![0]),
        affinities: Arc::new(Ratings::Dense(others.map(|value| (value * 1e9) as i32).into())),
    };
    let affinities = [[0.0, 0.5, -1.0], [0.5, 0.0, -1.0], [0.5, 1.0, 0.0]];
    let problem = Problem {
        activities: vec![Activity { name: "a".into(), capacity: 3 }],
        individuals: affinities.into_iter().enumerate().map(individual).collect(),
    };
    for subgroups in [Subgroups::All, Subgroups::OneOut] {
        let mut group = Group::new(3, Rule { subgroups, objective: Objective::Utilitarian });
        let left_out = [2, 1, 0].map(|individual| {
            group.consider(Applicant::new(
                &problem,
                &super::ties::Ties::as_listed(&problem),
                individual,
                0,
            ))
        });
        assert_eq!(left_out, [vec![], vec![], vec![2]]);
    }
}
