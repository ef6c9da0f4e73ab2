//! The public instances, judged by the reference checker.

use crate::support::{checker, flotille, reference};

/// The utility that the reference checker gives the default method's route, and whether it is proved.
fn solve(instance: &str, effort: &str) -> (i64, bool) {
    let file = reference(&format!("benchmarks/optw/{instance}.txt"));
    let flags =
        ["trajectory", &file, "--format", "optw", "--effort", effort, "--json", "--no-files"];
    let answer = flotille(".", &flags).json();
    let route: Vec<&str> =
        answer["tasks"].as_array().unwrap().iter().map(|id| id.as_str().unwrap()).collect();
    let verdict = checker("check_optw.py", &[&file, &route.join(" ")]);
    assert_eq!(verdict["score"], answer["utility"], "{instance}");
    (verdict["score"].as_i64().unwrap(), answer["optimal"] == true)
}

#[test]
#[ignore = "needs the reference data"]
fn the_default_proves_the_known_optimum_of_all_34_instances() {
    let table = std::fs::read_to_string(reference("benchmarks/optw/best-known.csv")).unwrap();
    let rows: Vec<Vec<&str>> =
        table.lines().skip(1).map(|line| line.split(',').collect()).collect();
    assert_eq!(rows.len(), 34);
    for row in rows {
        assert_eq!(solve(row[0], "1"), (row[1].parse().unwrap(), true), "{}", row[0]);
    }
}

#[test]
#[ignore = "needs the reference data"]
fn on_long_routes_half_the_usual_effort_beats_pyvrp() {
    for (instance, pyvrp) in [("pr06", 577), ("r203", 1005), ("rc203", 979)] {
        assert!(solve(instance, "0.5").0 > pyvrp, "{instance}");
    }
}
