//! The 802.11p radio, by itself and under each study.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use serde_json::Value;
use tempfile::tempdir;

use crate::support::{Ended, flotille, reference};

fn command(folder: impl AsRef<Path>, line: &str) -> Ended {
    flotille(folder, &line.split_whitespace().collect::<Vec<_>>())
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// A place so many metres east and north of 0,0.
fn place(east: f64, north: f64) -> String {
    format!("{:.9},{:.9}", north / 111_195.08, east / 111_195.08)
}

/// A street along the equator. North of it stand a house from 100 to 120 m, a multipolygon from 200 to
/// 260 m with a courtyard from 220 to 240 m, one that is open at 300 m, and a shed that is no building at 400 m.
fn write_map(folder: &Path) {
    let node = |id, east, north| {
        let place = place(east, north);
        let (lat, lon) = place.split_once(',').unwrap();
        format!(r#"<node id="{id}" lat="{lat}" lon="{lon}"/>"#)
    };
    let way = |id, nodes: &[i32], tags: &str| {
        let nodes: String = nodes.iter().map(|node| format!(r#"<nd ref="{node}"/>"#)).collect();
        format!(r#"<way id="{id}">{nodes}{tags}</way>"#)
    };
    let mut xml = node(1, 0.0, 0.0) + node(2, 500.0, 0.0).as_str();
    for (id, west, east, inset) in [
        (10, 100.0, 120.0, 0.0),
        (20, 200.0, 260.0, 0.0),
        (30, 220.0, 240.0, 10.0),
        (40, 300.0, 320.0, 0.0),
        (50, 400.0, 420.0, 0.0),
    ] {
        let corners = [
            (west, 10.0 + inset),
            (east, 10.0 + inset),
            (east, 90.0 - inset),
            (west, 90.0 - inset),
        ];
        xml.extend(corners.into_iter().zip(id..).map(|((east, north), id)| node(id, east, north)));
    }
    let building = r#"<tag k="building" v="yes"/>"#;
    xml.extend([
        way(1, &[1, 2], r#"<tag k="highway" v="residential"/>"#),
        way(2, &[10, 11, 12, 13, 10], building),
        way(3, &[20, 21, 22], ""),
        way(4, &[20, 23, 22], ""),
        way(5, &[30, 31, 32, 33, 30], ""),
        way(6, &[40, 41, 42, 43], building),
        way(7, &[50, 51, 52, 53, 50], r#"<tag k="building" v="no"/>"#),
    ]);
    let members = [(3, "outer"), (5, "inner"), (4, "outer")]
        .map(|(id, role)| format!(r#"<member type="way" ref="{id}" role="{role}"/>"#));
    let relation = format!(
        r#"<relation id="1">{}<tag k="type" v="multipolygon"/>{building}</relation>"#,
        members.concat()
    );
    fs::write(folder.join("map.osm"), format!("<osm>{xml}{relation}</osm>")).unwrap();
}

#[test]
fn a_link_counts_the_walls_of_ways_and_multipolygons_and_an_extract_keeps_them() {
    let folder = tempdir().unwrap();
    write_map(folder.path());
    command(&folder, "map extract map.osm --out whole.osm.gz").text();
    command(
        &folder,
        &format!(
            "map extract map.osm --box {},{} --out again.osm",
            place(-1.0, -1.0),
            place(501.0, 95.0)
        ),
    )
    .text();
    for map in ["map.osm", "whole.osm.gz", "again.osm"] {
        let line = format!(
            "radio link --map {map} --from {} --to {}",
            place(0.0, 50.0),
            place(500.0, 50.0)
        );
        let link = command(&folder, &format!("{line} --json")).json();
        assert_eq!(link["walls"], 6);
        assert!(
            (number(&link["inside_m"]) - 60.0).abs() < 0.05
                && (number(&link["distance_m"]) - 500.0).abs() < 0.05
        );
        // WINNER+ B1 at 500 m, six walls of 9 dB, and 60 m at 0.4 dB.
        assert!((number(&link["loss_db"]) - (117.598 + 54.0 + 24.0)).abs() < 0.03);
        assert!(command(&folder, &line).text().contains("1 more are left out"));
    }
}

#[test]
fn coverage_follows_an_open_street_to_the_range_and_draws_it() {
    let folder = tempdir().unwrap();
    write_map(folder.path());
    let coverage =
        command(&folder, "radio coverage --map map.osm --from node:1 --json --out picture").json();
    assert!((number(&coverage["heard_km"]) - 0.2878).abs() < 0.006, "{coverage}");
    assert!(folder.path().join("picture/charts/coverage.png").is_file());
}

#[test]
fn what_the_radio_cannot_be_is_refused() {
    let folder = tempdir().unwrap();
    let refusals: [(&str, &[&str]); 7] = [
        ("radio line --mbit-s 7", &["--mbit-s", "4.5"]),
        ("radio line --vehicles 99999999", &["--vehicles", "100000"]),
        ("radio line --duration-s 1e9", &["--duration-s"]),
        ("radio link --map town --from -30,45 --to 45,-30", &["--from", "latitude first"]),
        (
            "check taxi --set radio.model=802.11p --set radio.buildings=outlines",
            &["town", "no outlines", "blocks"],
        ),
        ("check taxi --set radio.buildings=houses", &["radio.buildings", "blocks"]),
        ("check taxi --set radio.power_dbm=nan", &["radio.power_dbm"]),
    ];
    refusals.into_iter().for_each(|(line, words)| command(&folder, line).fails(2, words));
}

#[test]
fn a_sweep_over_a_key_that_the_model_ignores_says_so_and_gives_equal_runs() {
    let folder = tempdir().unwrap();
    let line = "sweep taxi --set duration_s=300 --set radio.model=802.11p --vary radio.range_m=100,300 --replications 1 --out sweep";
    command(&folder, line).fails(0, &["`radio.range_m` changes nothing", "stand in for buildings"]);
    let runs = fs::read_to_string(folder.path().join("sweep/runs.csv")).unwrap();
    let rows: Vec<_> = runs.lines().map(|line| line.split_once(',').unwrap().1).collect();
    assert!(rows[0].contains("channel_busy") && rows[1] == rows[2]);
    command(&folder, "check taxi --set radio.power_dbm=10")
        .fails(0, &["`radio.power_dbm` changes nothing on the disc"]);
}

#[test]
fn each_study_with_radios_runs_on_it_alike_twice_and_its_losses_add_up() {
    let folder = tempdir().unwrap();
    let scenarios = [
        "taxi --set duration_s=600 --set radio.background_per_km=1",
        "crowd --set coordination.kind=radio --set duration_s=3600",
        "carpool --set market.pairing=radio --set people.drivers=15 --set people.passengers=15",
    ];
    for (index, scenario) in scenarios.into_iter().enumerate() {
        let [one, other] = ["a", "b"].map(|name| {
            let line = format!(
                "run {scenario} --set radio.model=802.11p --trace --json --out {name}{index}"
            );
            (
                command(&folder, &line).json(),
                fs::read_to_string(folder.path().join(format!("{name}{index}/trace.jsonl")))
                    .unwrap(),
            )
        });
        assert!(one == other && one.1.contains(r#""cause":"building""#), "{scenario}");
        let causes =
            one.0.as_object().unwrap().iter().filter(|it| it.0.starts_with("messages_lost_"));
        assert_eq!(causes.map(|it| number(it.1)).sum::<f64>(), number(&one.0["messages_lost"]));
        assert!(number(&one.0["channel_busy"]) > 0.0);
    }
    for scenario in ["coalition", "roster"] {
        command(&folder, &format!("check {scenario} --set radio.model=802.11p"))
            .fails(0, &["only the cellular link"]);
    }
}

fn rows(name: &str) -> Vec<BTreeMap<String, String>> {
    csv::Reader::from_path(reference(name)).unwrap().deserialize().map(Result::unwrap).collect()
}

#[test]
#[ignore = "needs FLOTILLE_TEST_DATA"]
fn the_line_follows_the_22_published_curves() {
    let (all, mut errors) = (rows("radio/pdr-80211p.csv"), Vec::new());
    for curve in all.chunks(21) {
        let keys = ["vehicles_per_km", "rate_hz", "power_dbm", "payload_bytes", "mbit_s"];
        let flags =
            keys.map(|key| format!("--{} {}", key.replace('_', "-"), curve[0][key])).join(" ");
        let line = command(".", &format!("radio line {flags} --duration-s 4 --json")).json();
        let gap = |(row, found): (&BTreeMap<_, String>, &Value)| {
            (row["pdr"].parse::<f64>().unwrap() - number(&found["ratio"])).abs()
        };
        errors.push(
            curve.iter().zip(line["delivery"].as_array().unwrap()).map(gap).sum::<f64>() / 21.0,
        );
        if let Ok(busy) = curve[0]["cbr"].parse::<f64>() {
            assert!((number(&line["channel_busy"]) / busy - 1.0).abs() < 0.25, "{flags}");
        }
    }
    assert!(
        errors.len() == 22
            && errors.iter().all(|&it| it < 0.05)
            && errors.iter().sum::<f64>() < 0.02 * 22.0,
        "{errors:?}"
    );
}

#[test]
#[ignore = "needs FLOTILLE_TEST_DATA"]
fn path_loss_equals_the_worked_values() {
    let folder = tempdir().unwrap();
    write_map(folder.path());
    let cases = [
        ("free_space_db", "free-space --buildings none", "loss_db"),
        ("winner_b1_80211p_db", "winner-b1 --buildings none", "loss_db"),
        ("tr37885_los_db", "tr-37885 --buildings none", "loss_db"),
        ("tr37885_nlos_db", "tr-37885", "loss_db"),
        ("tr37885_nlosv_mid_db", "tr-37885 --buildings none", "blockage_db"),
        ("tr37885_nlosv_low_db", "tr-37885 --buildings none --lorry-share 1", "blockage_db"),
        ("tr37885_p_los", "tr-37885 --buildings none", "clear_share"),
    ];
    for (row, (column, flags, field)) in
        rows("radio/path-loss.csv").iter().flat_map(|row| cases.map(|case| (row, case)))
    {
        let (from, to) =
            (place(99.0, 50.0), place(99.0 + row["distance_m"].parse::<f64>().unwrap(), 50.0));
        let link = command(
            &folder,
            &format!("radio link --map map.osm --from {from} --to {to} --path-loss {flags} --json"),
        )
        .json();
        assert!(
            (number(&link[field]) - row[column].parse::<f64>().unwrap()).abs() < 0.01,
            "{column} {link}"
        );
    }
}

#[test]
#[ignore = "needs FLOTILLE_TEST_DATA"]
fn walls_and_metres_inside_equal_shapelys() {
    let folder = tempdir().unwrap();
    // The reference has no multipolygons, so they are taken out of an extract of each map.
    for name in ["manhattan-midtown", "aachen"] {
        let map = reference(&format!("data/maps/{name}.osm.pbf"));
        flotille(&folder, &["map", "extract", &map, "--out", &format!("{name}-all.osm")]).text();
        let xml = fs::read_to_string(folder.path().join(format!("{name}-all.osm"))).unwrap();
        let kept = xml.lines().filter(|line| !line.contains(r#"v="multipolygon""#));
        fs::write(folder.path().join(name), kept.collect::<String>()).unwrap();
    }
    let pairs = rows("radio/obstacles.csv");
    assert_eq!(pairs.len(), 300);
    for pair in pairs.iter().filter(|pair| pair["robust"] == "1") {
        let [map, lat_a, lon_a, lat_b, lon_b] =
            ["map", "lat_a", "lon_a", "lat_b", "lon_b"].map(|key| &pair[key]);
        let link = command(
            &folder,
            &format!("radio link --map {map} --from {lat_a},{lon_a} --to {lat_b},{lon_b} --json"),
        )
        .json();
        assert_eq!(link["walls"].to_string(), pair["walls"], "{pair:?}");
        assert!(
            (number(&link["inside_m"]) - pair["inside_m"].parse::<f64>().unwrap()).abs() < 1.0,
            "{pair:?} {link}"
        );
    }
}
