//! Keys out of range, and trip records.

use std::fs;

use tempfile::{TempDir, tempdir};

use super::{attempt, summary, table};
use crate::support::{Ended, reference};

#[test]
fn a_value_out_of_range_is_refused_with_its_key_and_its_cause() {
    let mistakes = [
        ("fleet.size=4000000000", "1 to 1000000"),
        ("fleet.size=30000", "with a radio"),
        ("fleet.size=2000", "fleet.start"),
        ("fleet.size=0", "out of range"),
        ("fleet.seats=100", "1 to 16"),
        ("tick_s=0", "zero"),
        ("duration_s=1e9", "limit"),
        ("warmup_s=15000", "whole run"),
        ("radio.loss=30", "share from 0 to 1"),
        ("radio.range_m=-1", "from 0"),
        ("demand.per_hour=1e7", "limit"),
        ("demand.patience_s=[700,350]", "lower"),
        ("demand.sources=[{lat=10,lon=10},{lat=11,lon=10}]", "road"),
        ("allocator.kind=centrall", "central"),
        ("allocator.solver=maxsun", "max-sum"),
        ("battery.range_km=0.5", "nearest charger"),
        ("traffic.speed_by_hour=[1,2]", "24"),
    ];
    for (setting, cause) in mistakes {
        attempt(".", &[setting], &["--no-files"])
            .fails(2, &[setting.split('=').next().unwrap(), cause]);
    }
}

/// Runs a file of trips in Helsinki, in which `A` and `B` stand for two places on the map.
fn run_trips(home: &TempDir, text: &str, settings: &[&str]) -> Ended {
    let text = text.replace('A', "60.1699,24.9384").replace('B', "60.1735,24.9490");
    fs::write(home.path().join("trips.csv"), text).unwrap();
    let _ = fs::remove_dir_all(home.path().join("run"));
    let common = [
        "map.file=bundled:/maps/helsinki.osm.gz",
        "demand.kind=file",
        "demand.file=trips.csv",
        "duration_s=3600",
    ];
    attempt(home, &[&common, settings].concat(), &["--out", "run"])
}

const HEADER: &str =
    "pickup_datetime,pickup_latitude,pickup_longitude,dropoff_latitude,dropoff_longitude";

#[test]
fn trips_are_sorted_and_those_off_the_map_or_out_of_time_are_accounted_for() {
    let home = tempdir().unwrap();
    let rows = "2024-03-05 08:20:00,A,B\n2024-03-05 08:05:30,B,A\n2024-03-05 08:30:00,A,0,0\n2024-03-05 11:00:00,A,B\nsoon,A,B";
    let ended = run_trips(&home, &format!("{HEADER}\n{rows}"), &["start_hour=8"]);
    assert!(ended.stderr.contains("outside the simulated time"), "{}", ended.stderr);
    assert_eq!(ended.json()["skipped_rows"], 2);
    let requests = table(home.path().join("run/requests.csv"));
    let found = Vec::from_iter(
        requests.iter().map(|row| ["issued_s", "status", "reason"].map(|name| &row[name])),
    );
    assert_eq!(
        found,
        [
            ["330", "served", ""],
            ["1200", "served", ""],
            ["1800", "rejected", "destination off the map"]
        ]
    );
}

#[test]
fn a_day_that_could_be_a_month_is_refused_until_a_key_settles_it() {
    let (home, text) =
        (tempdir().unwrap(), format!("{HEADER}\n01/02/2024 00:10,A,B\n02/02/2024 00:10,A,B"));
    run_trips(&home, &text, &[]).fails(2, &["trips.csv", "demand.date_order"]);
    let settled = run_trips(
        &home,
        &text,
        &["demand.date_order=day-first", "duration_s=90000", "fleet.size=1"],
    );
    assert_eq!(settled.json()["requests"], 2);
}

#[test]
fn a_column_with_an_unusual_name_can_be_mapped() {
    let (home, text) =
        (tempdir().unwrap(), "quand,origin_lat,origin_lon,destination_lat,destination_lon\n60,A,B");
    run_trips(&home, text, &[]).fails(2, &["trips.csv", "demand.columns.time"]);
    assert_eq!(run_trips(&home, text, &["demand.columns.time_s=quand"]).json()["served"], 1);
}

#[test]
fn swapped_coordinates_are_named_as_the_cause() {
    let text = "time_s,origin_lon,origin_lat,destination_lon,destination_lat\n60,A,B";
    run_trips(&tempdir().unwrap(), text, &[]).fails(2, &["trips.csv", "swapped"]);
}

#[test]
#[ignore = "needs the reference data"]
fn the_new_york_records_run_unedited_and_however_they_are_saved() {
    let (home, original) = (tempdir().unwrap(), reference("data/trips/nyc-yellow-2015-01-15.csv"));
    let map = format!("map.file={}", reference("data/maps/manhattan-midtown.osm.pbf"));
    let run = |file: &str| {
        summary(&[
            &map,
            "demand.kind=file",
            &format!("demand.file={file}"),
            "duration_s=86400",
            "allocator.kind=central",
        ])
    };
    let (expected, text) = (run(&original), fs::read_to_string(&original).unwrap());
    assert_eq!(expected["requests"], 9999);
    assert!(9999 - expected["rejected"].as_u64().unwrap() >= 1400);
    let variants = [
        text.replace(',', ";").replace('.', ",").into_bytes(),
        format!("Yellow taxi trips\n\n{text}").into_bytes(),
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for variant in variants {
        let file = home.path().join("trips.csv");
        fs::write(&file, variant).unwrap();
        assert_eq!(run(file.to_str().unwrap()), expected);
    }
}
