//! The methods against brute force, and against answers worked out by hand.

use super::*;
use crate::engine::Random;
use crate::studies::crowd::{Utility, Window};

fn task(id: &str, [opens, closes, duration, utility]: [u32; 4]) -> Task {
    let window = Window { opens: Seconds::new(opens.into()), closes: Seconds::new(closes.into()) };
    Task::new(id, window, Seconds::new(duration.into()), Utility::whole(utility)).unwrap()
}

fn until(deadline: i64) -> Window {
    Window { opens: Seconds::ZERO, closes: Seconds::new(deadline) }
}

/// Travel times drawn one by one: asymmetric, not metric, often 0, and sometimes missing.
fn unruly_problem(tasks: usize, seed: u64) -> Problem {
    let mut random = Random::new(seed, "unruly", 0);
    let [longest_trip, longest_task, widest] =
        [[0, 3, 40], [0, 2, 15], [0, 20, 90]].map(|choices: [u32; 3]| choices[random.below(3)]);
    let deadline = random.below(70) as i64;
    let mut draw = |most: u32| random.below(most as usize + 1) as u32;
    let drawn = |number: usize| {
        let opens = draw(50);
        task(&number.to_string(), [opens, opens + draw(widest), draw(longest_task), draw(9)])
    };
    let tasks = (0..tasks).map(drawn).collect();
    let travel = |_, _| match draw(9) {
        0 => Seconds::MAX,
        _ => Seconds::new(draw(longest_trip).into()),
    };
    Problem::new(until(deadline), tasks, travel).unwrap()
}

fn ids(problem: &Problem, method: Method) -> String {
    let sequence = solve(problem, &method.into()).unwrap().schedule.sequence();
    sequence.iter().map(|&task| problem.tasks()[task].id.as_str()).collect()
}

/// The utility and whether it is proved, or `None` if the deadline cannot be met.
fn answer(problem: &Problem, method: Method) -> Option<(Utility, bool)> {
    match solve(problem, &method.into()) {
        Ok(solution) => Some((solution.schedule.utility, solution.optimal)),
        Err(Error::NoAnswer(_)) => None,
        Err(error) => panic!("{method:?}: {error}"),
    }
}

/// The labelling alone, with nothing but the quickest path to beat.
fn unaided_labelling(problem: &Problem) -> Option<(Utility, bool)> {
    let graph = Graph::new(problem)?;
    let mut best = graph.quickest_path();
    let optimal = Proof::new(&graph).pursue(&mut best, &mut Budget::new(u64::MAX, None));
    Some((Schedule::of(problem, &graph.sequence(&best)).unwrap().utility, optimal))
}

#[test]
fn exact_methods_equal_brute_force_on_unruly_problems() {
    let sizes = (0..1600).map(|seed| seed % 8).chain([8; 30]).chain([9; 10]);
    let (mut impossible, mut idle, mut by_short_cut) = (0, 0, 0);
    for (seed, tasks) in sizes.enumerate() {
        let problem = unruly_problem(tasks, seed as u64);
        let expected = answer(&problem, Method::BruteForce);
        for method in [Method::Auto, Method::Exact, Method::DepthFirst] {
            assert_eq!(answer(&problem, method), expected, "{method:?}, seed {seed}");
        }
        assert_eq!(unaided_labelling(&problem), expected, "seed {seed}");
        impossible += usize::from(expected.is_none());
        idle += usize::from(tasks > 0 && expected == Some((Utility::default(), true)));
        by_short_cut += usize::from(expected.is_some() && Schedule::of(&problem, &[]).is_none());
    }
    assert!(impossible > 20 && idle > 20 && by_short_cut > 20, "the draw misses a kind of case");
}

#[test]
fn labelling_equals_the_papers_search_beyond_the_reach_of_brute_force() {
    for seed in 0..60 {
        let problem = Problem::random(22, Seconds::new(7200), seed).unwrap();
        assert_eq!(unaided_labelling(&problem), answer(&problem, Method::DepthFirst), "{seed}");
    }
}

#[test]
fn no_method_gives_an_invalid_trajectory_or_a_false_proof() {
    for seed in 0..150 {
        let problem = unruly_problem(6, seed);
        let best = answer(&problem, Method::BruteForce).map(|(utility, _)| utility);
        for &method in <Method as clap::ValueEnum>::value_variants() {
            let Some((utility, optimal)) = answer(&problem, method) else { continue };
            assert!(Some(utility) <= best && (!optimal || Some(utility) == best), "{method:?}");
        }
    }
}

#[test]
fn each_heuristic_follows_its_own_rule() {
    // Tasks are 100 s apart, so only one fits, and each rule's favourite is another.
    let tasks = vec![
        task("W", [40, 41, 30, 1]), // the narrowest window: 1 s
        task("D", [0, 25, 30, 1]),  // the earliest deadline
        task("U", [0, 90, 60, 12]), // the greatest utility; 12 in 80 s
        task("N", [0, 90, 50, 1]),  // 5 s away
        task("Q", [0, 90, 2, 1]),   // over after 22 s; 1 in 22 s
        task("R", [0, 90, 10, 9]),  // 9 in 30 s
        task("X", [0, 4, 0, 99]),   // every rule's favourite, but closed on arrival
    ];
    let travel = |from, to| match (from, to) {
        (Place::Origin, Place::Task(3 | 6)) => Seconds::new(5),
        (Place::Task(_), Place::Task(_)) => Seconds::new(100),
        _ => Seconds::new(20),
    };
    let problem = Problem::new(until(100), tasks, travel).unwrap();
    assert_eq!(ids(&problem, Method::NarrowestWindow), "W");
    assert_eq!(ids(&problem, Method::EarliestDeadline), "D");
    assert_eq!(ids(&problem, Method::GreatestUtility), "U");
    assert_eq!(ids(&problem, Method::Nearest), "N");
    assert_eq!(ids(&problem, Method::Quickest), "Q");
    assert_eq!(ids(&problem, Method::UtilityPerTime), "R");
}

#[test]
fn heuristics_only_append_and_count_waiting_as_distance() {
    // On a line: the origin at 0, A at 1, B at 5, C at 8, the destination at 10.
    let tasks = vec![task("A", [20, 30, 1, 5]), task("B", [0, 9, 1, 1]), task("C", [0, 40, 1, 3])];
    let at = |place: Place| [0_i64, 1, 5, 8, 10][place.row(3)];
    let travel = |from, to| Seconds::new((at(from) - at(to)).abs());
    let problem = Problem::new(until(40), tasks, travel).unwrap();
    assert_eq!(ids(&problem, Method::GreatestUtility), "AC");
    assert_eq!(ids(&problem, Method::EarliestDeadline), "BAC");
    assert_eq!(ids(&problem, Method::Nearest), "BCA");
}

#[test]
fn the_local_search_comes_within_a_hundredth_of_the_optimum() {
    let total = |method| -> f64 {
        let problems = (0..20).map(|seed| Problem::random(70, Seconds::new(3600), seed).unwrap());
        problems.map(|problem| answer(&problem, method).unwrap().0.as_f64()).sum()
    };
    assert!(total(Method::LocalSearch) >= 0.99 * total(Method::Exact));
}

#[test]
fn a_search_that_is_cut_short_claims_no_proof() {
    let problem = Problem::random(150, Seconds::new(4 * 3600), 1).unwrap();
    for method in [Method::Auto, Method::Exact, Method::DepthFirst] {
        let starved = solve(&problem, &Options { effort: 1e-6, ..method.into() }).unwrap();
        assert!(!starved.optimal && !starved.timed_out, "{method:?}");
        let hurried = Options { time_limit: Some(Duration::ZERO), ..method.into() };
        let hurried = solve(&problem, &hurried).unwrap();
        assert!(!hurried.optimal && hurried.timed_out, "{method:?}");
    }
}
