//! The rules of the street, for routes, taxis and carpools.

use flotille::network::Travel;
use flotille::routing::{Modes, Place, Planner, Query, Sources, Timing};
use flotille::units::Seconds;

use super::rows;
use super::sketch::{Sketch, at, node, nodes, way, whole};
use crate::support::reference;

/// From 1 to 2 it is 600 m straight through node 5, and 1,200 m round the block.
fn shortcut(street: &str, middle: &str) -> Sketch {
    Sketch::of(&[
        nodes(&[(0, 0), (600, 0), (0, 300), (600, 300)]),
        node(5, 300, 0, middle),
        way(1, &[1, 5, 2], street),
        way(2, &[1, 3, 4, 2], ""),
    ])
}

/// From 1 north to the crossing 2, where 3 lies 100 m to the left. Straight on, a block leads round to 3.
fn crossing(members: &str, tags: &str) -> Sketch {
    let member = |text: &str| {
        let [role, kind, id] = text.split(':').collect::<Vec<_>>()[..] else { panic!("{text}") };
        format!(r#"<member type="{kind}" ref="{id}" role="{role}"/>"#)
    };
    let tags = node(0, 0, 0, &format!("type=restriction {tags}"));
    let tags = &tags[tags.find("<tag").unwrap()..tags.find("</node>").unwrap()];
    let relation = format!(
        r#"<relation id="1">{}{tags}</relation>"#,
        String::from_iter(members.split(' ').map(member))
    );
    let places = nodes(&[(0, -200), (0, 0), (-100, 0), (0, 20), (0, 300), (-100, 300), (0, -100)]);
    Sketch::of(&[
        places,
        way(1, &[1, 7], ""),
        way(4, &[7, 2], ""),
        way(2, &[2, 3], ""),
        way(3, &[2, 4, 5, 6, 3], ""),
        relation,
    ])
}

#[test]
fn a_street_is_used_by_those_whom_its_signs_and_barriers_admit() {
    for (street, middle, by_car_taxi_bike_and_foot) in [
        ("vehicle=no", "", [1200, 1200, 1200, 600]),
        ("access=emergency", "", [1200; 4]),
        ("access=bus", "", [1200; 4]),
        ("motorcar=agricultural", "", [1200, 1200, 600, 600]),
        ("vehicle:forward=no", "", [1200, 1200, 1200, 600]),
        ("vehicle:backward=no", "", [600; 4]),
        ("motor_vehicle=no taxi=yes", "", [1200, 600, 600, 600]),
        ("access=no psv=yes", "", [1200, 600, 1200, 1200]),
        ("motor_vehicle=destination", "", [1200, 1200, 600, 600]),
        ("", "barrier=bollard", [1200, 1200, 600, 600]),
        ("", "barrier=gate locked=yes access=no", [1200; 4]),
    ] {
        let map = shortcut(street, middle);
        let metres = ["car", "taxi", "bike", "walk"]
            .map(|mode| map.measure("node:1", "node:2", &format!("--mode {mode}")).0);
        assert_eq!(metres, by_car_taxi_bike_and_foot, "{street}{middle}");
    }
}

#[test]
fn a_street_for_access_only_and_each_side_of_a_bollard_can_be_reached_and_left() {
    for map in [shortcut("motor_vehicle=destination", ""), shortcut("", "barrier=bollard")] {
        assert_eq!(
            [map.measure("node:1", &at(200, 0), "").0, map.measure(&at(400, 0), "node:2", "").0],
            [200; 2]
        );
    }
}

#[test]
fn a_fleet_drives_where_taxis_may() {
    let map = shortcut("access=no psv=yes", "");
    map.trips(&[(0, at(0, 0), at(600, 0))]);
    assert!((map.taxis(&[]).json()["loaded_km"].as_f64().unwrap() - 0.6).abs() < 1e-4);
}

#[test]
fn a_limit_may_be_a_word_or_a_countrys_code() {
    for (limit, seconds) in [("walk", 360), ("DE:urban", 36), ("DE:zone30", 60), ("RO:rural", 20)] {
        let map = Sketch::of(&[
            nodes(&[(0, 0), (500, 0)]),
            way(1, &[1, 2], &format!("highway=tertiary maxspeed={limit}")),
        ]);
        assert_eq!(map.measure("node:1", "node:2", ""), (500, seconds), "{limit}");
    }
}

#[test]
fn a_forbidden_turn_is_not_taken_nor_dodged_by_turning_round_in_mid_street() {
    let (left, on) = ("from:way:4 via:node:2 to:way:2", "from:way:4 via:node:2 to:way:3");
    for (members, tags, by_car_taxi_and_foot) in [
        (left, "restriction=no_left_turn", [900, 900, 300]),
        (on, "restriction=only_straight_on", [900, 900, 300]),
        ("from:way:1 via:way:4 to:way:2", "restriction=no_left_turn", [900, 900, 300]),
        (left, "restriction=no_left_turn except=bicycle;psv", [900, 300, 300]),
        (left, "restriction:hgv=no_left_turn", [300; 3]),
    ] {
        let map = crossing(members, tags);
        map.run("map extract map.osm --out cut.osm").text();
        for file in ["map.osm", "cut.osm"] {
            let metres = ["car", "taxi", "walk"].map(|mode| {
                map.measure("node:1", "node:3", &format!("--mode {mode} --map {file}")).0
            });
            assert_eq!(metres, by_car_taxi_and_foot, "{members} {tags}");
        }
    }
}

#[test]
fn taxis_and_carpools_keep_to_a_turn_restriction() {
    let map = crossing("from:way:4 via:node:2 to:way:2", "restriction=no_left_turn");
    map.trips(&[(0, at(0, -200), at(-100, 0))]);
    assert!((map.taxis(&[]).json()["loaded_km"].as_f64().unwrap() - 0.9).abs() < 1e-4);
    let ends =
        "--driver-from node:1 --driver-to node:3 --passenger-from node:2 --passenger-to node:4";
    let carpool = map.run(&format!("carpool --map map.osm {ends} --depart 08:00 --json")).json();
    assert_eq!([whole(&carpool["driver_s"]), whole(&carpool["detour_s"])], [108, 0]);
}

#[test]
fn rules_that_are_not_applied_are_counted() {
    let count = |members, tags| {
        let info = crossing(members, tags).run("map info map.osm --json").json();
        ["turn_restrictions", "conditional_rules", "broken_restrictions"]
            .map(|key| whole(&info[key]))
    };
    assert_eq!(count("from:way:4 via:node:2 to:way:2", "restriction=no_left_turn"), [1, 0, 0]);
    assert_eq!(
        count(
            "from:way:4 via:node:2 to:way:2",
            "restriction:conditional=no_left_turn@(07:00-09:00)"
        ),
        [0, 1, 0]
    );
    assert_eq!(count("from:way:1 via:node:2 to:way:2", "restriction=no_left_turn"), [0, 0, 1]);
}

#[test]
#[ignore = "needs the reference data"]
fn nearly_all_drives_are_as_long_as_osrms() {
    let (drives, mut query) =
        (rows("data/maps/osrm-routes.csv"), Query::new(Timing::Depart(Seconds::ZERO)));
    query.by_distance = true;
    for drives in drives.chunk_by(|one, other| one["file"] == other["file"]) {
        let map = reference(&format!("data/maps/{}", drives[0]["file"]));
        let planner = Planner::load(&Sources::new(&map, Modes::only(Travel::Car))).unwrap();
        let agree = drives.iter().filter(|drive| {
            let [from, to]: [Place; 2] = ["from", "to"].map(|end| {
                format!("{},{}", drive[&format!("{end}_lat")], drive[&format!("{end}_lon")])
                    .parse()
                    .unwrap()
            });
            let metres =
                planner.route(from, to, &query).map_or(0.0, |route| route.length().as_f64());
            (metres / drive["distance_m"].parse::<f64>().unwrap() - 1.0).abs() <= 0.02
        });
        let count = agree.count();
        assert!(count >= 96 && drives.len() == 100, "{map}: {count}");
    }
}
