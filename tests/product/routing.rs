//! Routes, alternatives, isochrones and matrices, as a user asks for them.

mod feeds;
mod real;

use std::fs;

use flotille::routing::{Modes, Place, Planner, Query, Sources, Timing};
use serde_json::Value;
use tempfile::tempdir;

use crate::maps::words;
use crate::support::{Ended, flotille};

const ACROSS: &str = "--map town --from 44.99,-30.015 --to 45.012,-29.995";
const BY_TRANSIT: &str = "--gtfs town --depart 2026-03-02T08:00";

fn ask(line: &str, more: &[&str]) -> Ended {
    let folder = tempdir().unwrap();
    flotille(&folder, &[&words(line), more].concat())
}

fn modes(route: &Value) -> Vec<&str> {
    route["legs"].as_array().unwrap().iter().map(|leg| leg["mode"].as_str().unwrap()).collect()
}

fn durations(answer: &Value) -> Vec<f64> {
    answer["routes"]
        .as_array()
        .unwrap()
        .iter()
        .map(|route| route["duration_s"].as_f64().unwrap())
        .collect()
}

#[test]
fn a_person_gets_an_itinerary_with_names_a_picture_and_geojson() {
    let folder = tempdir().unwrap();
    let text = flotille(&folder, &words(&format!("route {ACROSS} {BY_TRANSIT}"))).text();
    assert!(
        text.contains("08:00:00") && text.contains("line ") && text.contains(" stop "),
        "{text}"
    );
    let results = folder.path().join("output/route-001");
    let lines: Value =
        serde_json::from_slice(&fs::read(results.join("routes.geojson")).unwrap()).unwrap();
    let start = &lines["features"][0]["geometry"]["coordinates"][0];
    assert!((start[0].as_f64().unwrap() + 30.015).abs() < 0.002, "{start}");
    assert!(results.join("charts/routes.png").exists());
}

#[test]
fn an_expression_decides_the_legs_in_both_directions() {
    for time in ["--depart", "--arrive"] {
        let line = format!("route {ACROSS} --gtfs town {time} 2026-03-02T08:00 --json");
        let ask = |expression| ask(&line, &["--modes", expression]).json();
        assert_eq!(modes(&ask("walk tram walk")), ["walk", "tram", "walk"]);
        let mut legs = modes(&ask("bike walk rail walk car")).join(" ");
        legs = legs.replace(" walk", "");
        assert_eq!(legs, "bike rail car");
    }
}

/// A search without limits passes over the nodes between junctions; one with a limit does not.
#[test]
fn a_limit_that_does_not_bind_changes_no_route() {
    let mut sources = Sources::new("maps/town.osm.gz", Modes::transit());
    (sources.feeds, sources.moment) =
        (vec!["maps/town.gtfs.zip".into()], "2026-03-02T08:00".parse().unwrap());
    let planner = Planner::load(&sources).unwrap();
    let places: Vec<_> =
        planner.streets().nodes().map(|node| Place::Node(planner.streets().osm_id(node))).collect();
    for pair in 0..300 {
        let [from, to] = [997, 1009].map(|stride| places[pair * stride % places.len()]);
        let free =
            Query::new([Timing::Depart, Timing::Arrive][pair % 2](planner.time(sources.moment)));
        let mut limited = free;
        limited.max_transfers = Some(99);
        let [free, limited] = [free, limited].map(|query| planner.route(from, to, &query).unwrap());
        assert_eq!((free.departure, free.transfers()), (limited.departure, limited.transfers()));
        assert!(pair % 2 == 1 || free.arrival == limited.arrival);
    }
}

#[test]
fn each_mistake_names_its_cause() {
    let route = |more: &str| ask(&format!("route --map town {more}"), &[]);
    route("--from 45.2,-30 --to 45,-30").fails(2, &["--from", "too far from any road", "20 km"]);
    route("--from 45,-30 --to -30,45").fails(2, &["--to", "swapped", "45,-30"]);
    route("--from node:0 --to 45,-30").fails(2, &["node 0 is not on a street"]);
    route("--from here --to 45,-30").fails(2, &["not a place"]);
    let across = |more: &str| ask(&format!("route {ACROSS} {more}"), &[]);
    across("--gtfs town --depart 2019-12-31T08:00").fails(2, &["2020-01-01 to 2049-12-31"]);
    across("--gtfs town --depart 2050-01-01T08:00").fails(2, &["2020-01-01 to 2049-12-31"]);
    across("--gtfs town").fails(2, &["needs a date"]);
    across("--mode transit --depart 2026-03-02T08:00").fails(2, &["--gtfs"]);
    across(&format!("{BY_TRANSIT} --modes walk(bus")).fails(2, &["never closed"]);
    across(&format!("{BY_TRANSIT} --modes bus")).fails(2, &["walk bus walk"]);
    across(&format!("{BY_TRANSIT} --modes walk(ferry)walk")).fails(1, &["offer: bus, tram, rail"]);
    across(&format!("{BY_TRANSIT} --max-walk-m 1")).fails(1, &["--max-walk-m"]);
    let elsewhere =
        format!("route --map helsinki --from 60.17,24.94 --to 60.175,24.95 {BY_TRANSIT}");
    ask(&elsewhere, &[]).fails(2, &["the feed misses the map"]);
}

#[test]
fn every_method_starts_with_the_best_route_and_says_whether_it_is_heuristic() {
    for manner in ["", BY_TRANSIT] {
        let best = ask(&format!("route {ACROSS} {manner} --json"), &[]).json();
        for (method, heuristic) in [
            ("via", true),
            ("plateau", true),
            ("penalty", true),
            ("yen", false),
            ("iea", true),
            ("rea --allow-loops", false),
        ] {
            let answer =
                ask(&format!("alternatives {ACROSS} {manner} --json --method {method}"), &[])
                    .json();
            assert_eq!((&answer["routes"][0], &answer["heuristic"]), (&best, &heuristic.into()));
            assert!(
                durations(&answer).is_sorted() && durations(&answer).len() > 1,
                "{method} {manner}"
            );
        }
    }
}

#[test]
fn routes_by_one_mode_differ_in_their_arcs_alone() {
    let folder = tempdir().unwrap();
    flotille(&folder, &words("map generate --grid --points 121 --km 22 --out grid.osm")).text();
    let blocks = |describe: &str, edits: usize| {
        let line = format!(
            "alternatives --map grid.osm --from 45,-30 --to 45.0009,-30 --method yen --json \
             --select edit --describe {describe} --threshold {edits}"
        );
        let answer = flotille(&folder, &words(&line)).json();
        let blocks = |route: &Value| (route["distance_m"].as_f64().unwrap() / 100.0).round();
        answer["routes"].as_array().unwrap().iter().map(blocks).collect::<Vec<_>>()
    };
    // On a grid, the ways to the next corner are 1, 3, 5... blocks long.
    assert_eq!(blocks("mode", 1), [1.0]);
    assert_eq!(blocks("arc", 2), [1.0, 3.0, 5.0]);
    assert_eq!(blocks("arc", 3), [1.0, 5.0, 9.0]);
}

#[test]
fn the_isochrone_of_a_grid_is_a_diamond() {
    let folder = tempdir().unwrap();
    flotille(&folder, &words("map generate --grid --points 10201 --km 404 --out grid.osm")).text();
    let line = "isochrone --map grid.osm --mode walk --from 45,-30 --within-s 360,648 --json";
    let bands = flotille(&folder, &words(line)).json();
    // At 5 km/h the diamonds reach 500 m and 900 m; cutting the last corner and half a cell add 55 m.
    for (band, reach_km) in bands["features"].as_array().unwrap().iter().zip([0.5_f64, 0.9]) {
        let reached = (band["properties"]["area_km2"].as_f64().unwrap() / 2.0).sqrt();
        assert!((reach_km..reach_km + 0.055).contains(&reached), "{reached}");
    }
}

#[test]
fn a_matrix_is_a_csv_of_the_same_times_as_routes() {
    let folder = tempdir().unwrap();
    fs::write(
        folder.path().join("places.csv"),
        "Name;Latitude;Longitude\nhome;44,99;-30,015\nwork;45,012;-29,995\n",
    )
    .unwrap();
    flotille(
        &folder,
        &words(&format!("matrix --map town --origins places.csv {BY_TRANSIT} --out times")),
    )
    .text();
    let duration = &ask(&format!("route {ACROSS} {BY_TRANSIT} --json"), &[]).json()["duration_s"];
    let table = fs::read_to_string(folder.path().join("times/matrix.csv")).unwrap();
    let lines: Vec<_> = table.trim_start_matches('\u{feff}').lines().take(3).collect();
    assert_eq!(
        lines,
        ["origin,destination,duration_s", "home,home,0", &format!("home,work,{duration}")]
    );
}
