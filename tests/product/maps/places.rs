//! Where places join the streets.

use super::sketch::{Sketch, at, nodes, way, whole};

#[test]
fn a_place_joins_its_street_between_the_nodes() {
    let map = Sketch::street(4000);
    assert_eq!(map.measure(&at(100, 0), &at(600, 0), "--mode walk"), (500, 360));
    assert_eq!(map.measure(&at(2025, 0), &at(1975, 0), "--mode walk --arrive 08:00"), (50, 36));
    assert_eq!(map.measure(&at(2000, 0), "node:1", "--arrive 08:00"), (2000, 240));
    map.trips(&[(0, at(1000, 20), at(1750, -20))]);
    assert!((map.taxis(&[]).json()["loaded_km"].as_f64().unwrap() - 0.75).abs() < 1e-4);
    let ends = format!(
        "--driver-from node:1 --driver-to node:2 --passenger-from {} --passenger-to {}",
        at(1000, 0),
        at(3000, 0)
    );
    assert_eq!(
        whole(
            &map.run(&format!("carpool --map map.osm {ends} --depart 08:00 --json")).json()["passenger_s"]
        ),
        360
    );
}

#[test]
fn a_place_behind_on_a_one_way_street_is_reached_round_the_block() {
    let map = Sketch::of(&[
        nodes(&[(0, 0), (400, 0), (400, 100), (0, 100)]),
        way(1, &[1, 2, 3, 4, 1], "oneway=yes"),
    ]);
    assert_eq!(
        [map.measure(&at(100, 0), &at(300, 0), "").0, map.measure(&at(300, 0), &at(100, 0), "").0],
        [200, 800]
    );
}

#[test]
fn the_gap_is_reported_and_warned_of_when_it_is_large() {
    let map = Sketch::street(500);
    assert_eq!(map.route(&at(100, 40), "node:2", "").stderr, "");
    let far = map.route(&at(100, 700), "node:2", "");
    assert!(far.stderr.contains("--from is 700 m from the street"), "{}", far.stderr);
    assert_eq!(whole(&far.json()["from_gap_m"]), 700);
    map.trips(&[(0, at(100, 200), at(500, 0))]);
    map.taxis(&[]).fails(0, &["line 2 is 200 m from the street"]);
}

#[test]
fn a_dead_end_of_one_way_is_reached_but_not_left() {
    let map = Sketch::of(&[
        nodes(&[(0, 0), (500, 0), (1200, 0)]),
        way(1, &[1, 2], ""),
        way(2, &[2, 3], "oneway=yes"),
    ]);
    assert_eq!(map.measure(&at(0, 0), &at(1200, 0), "").0, 1200);
    map.route(&at(1200, 0), &at(0, 0), "").fails(1, &["no route"]);
    map.trips(&[(0, at(0, 0), at(700, 0)), (0, at(0, 0), at(400, 0))]);
    map.taxis(&[]).fails(
        0,
        &["1 of 2 trips are rejected: an end is on a street that cannot be both reached and left"],
    );
}

#[test]
fn nobody_gets_in_inside_a_tunnel_or_on_a_motorway() {
    for fast in ["highway=motorway", "highway=primary tunnel=yes oneway=yes"] {
        let places = nodes(&[(-1500, 0), (0, 0), (1500, 0), (-1400, 40), (0, 40), (1400, 40)]);
        let map = Sketch::of(&[places, way(1, &[1, 2, 3], ""), way(2, &[1, 4, 5, 6, 3], fast)]);
        assert_eq!(map.measure(&at(0, 35), &at(250, 0), ""), (250, 30));
        map.trips(&[(0, at(0, 35), at(250, 0))]);
        assert!((map.taxis(&[]).json()["loaded_km"].as_f64().unwrap() - 0.25).abs() < 1e-4);
    }
}

#[test]
fn an_island_is_reached_by_its_ferry_or_not_at_all() {
    let land = [
        nodes(&[(0, 0), (1500, 0), (2000, 0), (2500, 0)]),
        way(1, &[1, 2], ""),
        way(2, &[3, 4], ""),
    ]
    .concat();
    Sketch::of(std::slice::from_ref(&land))
        .route("node:1", &at(2000, 0), "")
        .fails(1, &["no route"]);
    let map = Sketch::of(&[land, way(3, &[2, 3], "route=ferry motor_vehicle=yes duration=00:05")]);
    assert_eq!(map.measure("node:1", &at(2250, 0), ""), (2250, 180 + 300 + 30));
    map.write(
        "feed/stops.txt",
        format!("stop_id,stop_lat,stop_lon\npier,{}\nisle,{}", at(1500, 0), at(2000, 0)),
    );
    map.write("feed/routes.txt", "route_id,route_type\nboat,4");
    map.write("feed/trips.txt", "trip_id,route_id,service_id\nfirst,boat,once");
    map.write("feed/calendar_dates.txt", "service_id,date,exception_type\nonce,20250602,1");
    map.write("feed/stop_times.txt", "trip_id,stop_sequence,stop_id,arrival_time,departure_time\nfirst,1,pier,9:40,9:40\nfirst,2,isle,9:45,9:45");
    assert_eq!(
        map.measure("node:1", &at(2250, 0), "--gtfs feed --depart 2025-06-02T09:00"),
        (2250, 45 * 60 + 180)
    );
}

#[test]
fn a_far_place_leaves_empty_cells_in_a_matrix() {
    let map = Sketch::street(3000);
    map.write("places.csv", format!("lat,lon\n{}\n{}\n{}", at(500, 0), at(1500, 0), at(0, 5000)));
    let matrix = map.run("matrix --map map.osm --origins places.csv --json --no-files");
    assert!(matrix.stderr.contains("places.csv: line 4"), "{}", matrix.stderr);
    let rows = matrix.json()["duration_s"].take();
    assert_eq!([&rows[0][0], &rows[0][1], &rows[1][0]].map(whole), [0, 120, 120]);
    assert!(rows[0][2].is_null() && rows[2][0].is_null());
    map.write("places.csv", format!("lat,lon\n{}", at(0, 5000)));
    map.run("matrix --map map.osm --origins places.csv").fails(2, &["line 2", "too far"]);
}
