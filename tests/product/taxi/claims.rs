//! The comparisons that the manual reports. They take many runs, so they are for a release build.

use std::ops::RangeInclusive;

use tempfile::tempdir;

use super::{Row, number, summary, table};
use crate::maps::rows;
use crate::support::{flotille, reference};

/// The paired differences of a sweep from its baseline.
fn differences(arguments: &[&str]) -> Vec<Row> {
    let home = tempdir().unwrap();
    flotille(&home, &[&["sweep", "--out", "sweep"], arguments].concat()).text();
    table(home.path().join("sweep/differences.csv"))
}

fn case<'a>(rows: &'a [Row], name: &str) -> &'a Row {
    rows.iter().find(|row| row["case"] == name).unwrap()
}

/// Asserts that the whole interval of a paired difference in QoS is within so many points.
#[track_caller]
fn assert_points(row: &Row, bounds: RangeInclusive<f64>) {
    let (mean, half_width) = (100.0 * number(row, "qos_mean"), 100.0 * number(row, "qos_ci95"));
    let is_within = bounds.contains(&(mean - half_width)) && bounds.contains(&(mean + half_width));
    assert!(is_within, "{mean:.2} ± {half_width:.2} is not in {bounds:?}");
}

#[test]
#[ignore = "needs the reference data"]
fn every_allocator_runs_on_every_map_and_the_dispatcher_serves_most() {
    for map in rows("data/maps/reference.csv") {
        let map = format!("map.file={}", reference(&format!("data/{}", map["file"])));
        for (kind, least) in [("central", 0.8), ("portal", 0.7), ("dcop", 0.5), ("greedy", 0.1)] {
            let qos = summary(&[&map, &format!("allocator.kind={kind}")])["qos"].as_f64();
            assert!(qos >= Some(least), "{kind} has {qos:?} with {map}");
        }
    }
}

#[test]
#[ignore = "slow"]
fn with_unlimited_range_a_leader_does_as_well_as_the_dispatcher() {
    let arguments = [
        "taxi",
        "--set",
        "radio.range_m=100000",
        "--vary",
        "allocator.kind=central,dcop",
        "--baseline",
        "central",
    ];
    assert_points(differences(&arguments).last().unwrap(), -0.5..=0.5);
}

#[test]
#[ignore = "slow"]
fn the_complete_solvers_do_as_well_as_a_leader_with_and_without_loss() {
    let solvers = "allocator.solver=leader,max-sum,binary-max-sum,dpop";
    let rows = differences(&["taxi-solvers", "--vary", solvers, "--vary", "radio.loss=0,0.3"]);
    assert_eq!(rows.len(), 6);
    rows.iter().for_each(|row| assert_points(row, -0.8..=0.8));
}

#[test]
#[ignore = "slow"]
fn a_hybrid_fleet_rides_out_an_outage_and_a_dispatched_one_does_not() {
    let rows = differences(&["taxi-outage"]);
    assert_points(case(&rows, "hybrid-outage"), -0.5..=0.1);
    assert_points(case(&rows, "central-outage"), -31.5..=-29.5);
}

#[test]
#[ignore = "slow"]
fn a_short_radio_costs_little_at_stands_and_much_from_door_to_door() {
    let axes = [
        "case=stands,doors",
        "allocator.kind=central,auction",
        "radio.range_m=100",
        "radio.loss=0.3",
    ];
    let rows =
        differences(&[&["taxi-price"], axes.map(|axis| ["--vary", axis]).as_flattened()].concat());
    assert_points(case(&rows, "stands"), -0.9..=-0.2);
    assert_points(case(&rows, "doors"), -87.0..=-81.0);
}

#[test]
#[ignore = "needs the reference data"]
fn at_stands_a_lossy_auction_beats_the_papers_dispatcher_but_not_one_with_its_policy() {
    let real = ["krems.osm", "monaco.osm.pbf", "aachen.osm.pbf"]
        .map(|name| reference(&format!("data/maps/{name}")));
    for map in real.iter().map(String::as_str).chain(["bundled:/maps/town.osm.gz"]) {
        let rows = differences(&[
            "taxi-decentralised",
            "--set",
            &format!("map.file={map}"),
            "--replications",
            "10",
        ]);
        let lead = |metric: &str| number(case(&rows, "auction"), &format!("{metric}_mean"));
        assert_points(case(&rows, "auction"), 0.5..=10.0);
        let price = number(case(&rows, "fair"), "qos_mean") - lead("qos");
        assert!((0.0..0.01).contains(&price) && lead("gain_km") > 80.0, "{map}");
        for part in ["source_1", "source_2", "source_3", "ride_short", "ride_medium", "ride_long"] {
            assert!(lead(&format!("qos_{part}")) > -0.002, "{part} with {map}");
        }
    }
}
