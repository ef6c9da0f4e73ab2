//! The authors' problems and their known results.

use std::path::Path;

use flotille::studies::coalition::{
    Matching, Method, Preference, Problem, Properties, Verdict, solve,
};

use crate::support::{checker, reference};

fn open(name: &str) -> Problem {
    Problem::open(Path::new(&reference(&format!("benchmarks/asia/{name}")))).unwrap().value
}

fn matching(problem: &Problem, method: Method) -> Matching {
    solve(problem, &method.into()).unwrap().matching
}

/// As the reference checker writes a matching.
fn spelled(problem: &Problem, matching: &Matching) -> String {
    let name = |choice: &Option<usize>| choice.map_or("-", |one| &problem.activities()[one].name);
    matching.choices().iter().map(name).collect::<Vec<_>>().join(" ")
}

#[test]
#[ignore = "needs the reference data"]
fn algorithm_1_and_the_default_give_the_known_results_by_the_reference_checker() {
    let table = std::fs::read_to_string(reference("benchmarks/asia/best-known.csv")).unwrap();
    let rows: Vec<Vec<&str>> =
        table.lines().skip(1).map(|line| line.split(',').collect()).collect();
    assert_eq!(rows.len(), 8);
    for row in rows {
        let (problem, known) = (open(row[0]), |column: usize| row[column].parse::<f64>().unwrap());
        let (selective, best) =
            (matching(&problem, Method::Selective), matching(&problem, Method::Auto));
        assert!((selective.welfare(&problem) - known(3)).abs() < 5e-7, "{}", row[0]);
        assert!(row[6].is_empty() || spelled(&problem, &selective) == row[6], "{}", row[0]);

        let file = reference(&format!("benchmarks/asia/{}", row[0]));
        let verdict =
            checker("check_asia.py", &[&file, &format!("--matching={}", spelled(&problem, &best))]);
        let confirmed = verdict["given"]["welfare"].as_f64().unwrap();
        assert!(
            (confirmed - best.welfare(&problem)).abs() < 1e-9 && confirmed > known(4) - 5e-7,
            "{}",
            row[0]
        );
        assert!(row[0] != "senioreva.txt" || confirmed >= 0.1582927);
    }
}

#[test]
#[ignore = "needs the reference data"]
fn the_counterexamples_show_algorithm_1_dominated() {
    let cases = [
        ("counterexample-orders.txt", Preference::Separate),
        ("counterexample-scalar.txt", Preference::Utility),
        ("notBestUtilPb.txt", Preference::Utility),
        ("selectiveNotParetoOptimal.txt", Preference::Utility),
    ];
    for (name, preference) in cases {
        let problem = open(name);
        let properties =
            Properties::of(&problem, &matching(&problem, Method::Selective), preference);
        assert!(matches!(properties.pareto_optimal, Verdict::Fails(_)), "{name}");
    }
}

#[test]
#[ignore = "needs the reference data"]
fn the_jugglers_dilemma_has_the_counts_of_the_authors_tests() {
    let problem = open("dilemmaPb.txt");
    let choices =
        |code: usize| (0..4).map(|one| (code / 3_usize.pow(one) % 3).checked_sub(1)).collect();
    let judged = |matching| (Properties::of(&problem, &matching, Preference::Utility), matching);
    let mut all: Vec<_> =
        (0..81).map(|code| judged(Matching::new(&problem, choices(code)).unwrap())).collect();
    all.retain(|(properties, _)| properties.valid == Verdict::Holds);
    let holding = |property: fn(&Properties) -> &Verdict| {
        all.iter().filter(|one| *property(&one.0) == Verdict::Holds).count()
    };
    let at_the_top = |welfare: fn(&Matching, &Problem) -> f64| {
        let values = all.iter().map(|one| welfare(&one.1, &problem));
        let top = values.clone().fold(f64::MIN, f64::max);
        values.filter(|&value| value == top).count()
    };
    assert_eq!(
        [all.len(), holding(|one| &one.individually_rational), holding(|one| &one.pareto_optimal)],
        [63, 51, 15]
    );
    assert_eq!([at_the_top(Matching::welfare), at_the_top(Matching::least_utility)], [2, 2]);
}

/// For each measure, by how much its mean exceeds the authors', over 100 problems for each of their rows.
fn excess<const N: usize>(table: &str, measure: impl Fn(&Problem) -> [f64; N]) -> [f64; N] {
    let table = std::fs::read_to_string(reference(&format!("benchmarks/asia/{table}"))).unwrap();
    let (mut sums, mut count) = ([0.0; N], 0_u32);
    for line in table.lines().skip(1) {
        let row: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        for _ in 0..100 {
            let ours =
                measure(&Problem::random(row[1] as usize, row[0] as usize, count.into()).unwrap());
            (0..N).for_each(|index| sums[index] += ours[index] - row[2 + index]);
            count += 1;
        }
    }
    sums.map(|sum| sum / f64::from(count))
}

#[test]
#[ignore = "needs the reference data"]
fn means_over_random_problems_are_the_authors_within_their_noise() {
    let [approximate] = excess("authors-welfare.csv", |problem| {
        [matching(problem, Method::Approximate).welfare(problem)]
    });
    let [selective, optimum, pareto, rational] = excess("authors-selective.csv", |problem| {
        let found = matching(problem, Method::Selective);
        let all = Properties::of(problem, &found, Preference::Utility);
        let [pareto, rational] = [all.pareto_optimal, all.individually_rational]
            .map(|verdict| f64::from(verdict == Verdict::Holds));
        [
            found.welfare(problem),
            matching(problem, Method::Exact).welfare(problem),
            pareto,
            rational,
        ]
    });
    println!("{approximate:.4} {selective:.4} {optimum:.4} {pareto:.4} {rational:.4}");
    assert!(approximate.abs() < 0.003 && selective.abs() < 0.01 && optimum.abs() < 0.01);
    assert!(pareto.abs() < 0.03 && rational.abs() < 0.03);
}
