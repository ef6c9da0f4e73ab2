//! Reading, cutting and generating maps.

mod formats;
mod networks;
mod pbf;
mod places;
mod rules;
pub mod sketch;

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use flotille::network::{Streets, Travel};
use tempfile::tempdir;

use crate::support::{flotille, reference};

/// A two-way street from 1 to 3 at 30 mph, a one-way dead end to 4 and a footway to 5. Neighbours
/// are a thousandth of a degree, or 111.195 m, apart.
const CORNER: &str = r#"<?xml version="1.0"?>
<osm version="0.6">
 <node id="1" lat="0" lon="10"/><node id="2" lat="0" lon="10.001"/><node id="3" lat="0" lon="10.002"/>
 <node id="4" lat="0.001" lon="10.002"/><node id="5" lat="0.001" lon="10"/>
 <way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><nd ref="99"/><tag k="highway" v="primary"/>
  <tag k="maxspeed" v="30 mph"/><tag k="name" v="Rue de l&apos;Été"/></way>
 <way id="2"><nd ref="3"/><nd ref="4"/><tag k="highway" v="residential"/><tag k="oneway" v="yes"/></way>
 <way id="3"><nd ref="1"/><nd ref="5"/><tag k="highway" v="footway"/></way>
 <way id="4" action="delete"><nd ref="4"/><nd ref="5"/><tag k="highway" v="primary"/></way>
</osm>"#;

/// The rows of a table of reference figures.
pub fn rows(name: &str) -> Vec<HashMap<String, String>> {
    csv::Reader::from_path(reference(name)).unwrap().deserialize().map(Result::unwrap).collect()
}

/// The arguments of a command line that has no quotes.
pub fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().collect()
}

#[test]
fn only_the_part_that_can_be_reached_and_left_is_kept_and_the_rest_is_reported() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("corner.osm"), CORNER).unwrap();
    let info = flotille(&folder, &words("map info corner.osm --json")).json();
    assert_eq!([&info["nodes"], &info["dropped_nodes"], &info["clipped_ways"]], [3, 1, 1]);
    assert_eq!(info["road_km"], 0.22239);
    assert_eq!(
        flotille(&folder, &words("map info corner.osm --mode walk --json")).json()["nodes"],
        5
    );

    let text = flotille(&folder, &words("map info corner.osm")).text();
    assert!(text.contains("Dropped 1 of 4 nodes"), "{text}");
    assert!(folder.path().join("output/map-001/charts/map.png").exists());
}

#[test]
fn a_car_goes_at_the_posted_speed_unless_one_is_set() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("corner.osm"), CORNER).unwrap();
    let route = |more: &str| {
        flotille(
            &folder,
            &words(&format!("route --map corner.osm --from node:1 --to 0,10.0021 {more}")),
        )
    };
    let seconds = |more: &str| route(more).json()["duration_s"].as_f64().unwrap();
    assert!((seconds("--json") - 222.39 / 13.4112).abs() < 0.01);
    assert!((seconds("--json --speed-kmh 36") - 22.239).abs() < 0.01);
    assert!(route("--no-files").text().contains("along Rue de l'Été"));
    route("--speed-kmh 0").fails(2, &["0 km/h is out of range"]);
}

#[test]
fn a_bad_map_ends_with_status_2_and_its_cause() {
    let folder = tempdir().unwrap();
    let town = fs::read("maps/town.osm.gz").unwrap();
    let (no_road, astray) =
        (CORNER.replace("highway", "waterway"), CORNER.replace("lat=\"0.001\"", "lat=\"91\""));
    for (content, cause) in [
        (&b""[..], "empty"),
        (&CORNER.as_bytes()[..400], "truncated"),
        (&town[..9000], "damaged"),
        (b"\0\0\0\x0d\x0a\x09OSMHeader\x18\x7f\x10", "truncated"),
        (b"lat,lon\n1,2\n", "not an OpenStreetMap file"),
        (b"<html><body>404</body></html>", "not an OpenStreetMap file"),
        (no_road.as_bytes(), "no road"),
        (astray.as_bytes(), "line 4: node 4 lies at 91"),
        (
            CORNER.replace("\"10\"", "\"-179.9\"").replace("10.00", "179.9").as_bytes(),
            "180th meridian",
        ),
    ] {
        fs::write(folder.path().join("bad.osm"), content).unwrap();
        flotille(&folder, &words("map info bad.osm")).fails(2, &["bad.osm", cause]);
    }
    flotille(&folder, &words("map info absent.osm")).fails(2, &["absent.osm", "no such file"]);
}

#[test]
fn the_bundled_town_and_its_feed_are_what_the_generator_writes() {
    let folder = tempdir().unwrap();
    let generate = words("map generate --out town.osm --gtfs town.zip");
    flotille(&folder, &generate).text();
    let bundled = flate2::read::GzDecoder::new(fs::File::open("maps/town.osm.gz").unwrap());
    assert!(
        std::io::read_to_string(bundled).unwrap()
            == fs::read_to_string(folder.path().join("town.osm")).unwrap()
    );
    let feed = |name| flotille(&folder, &["feed", name, "--date", "2026-03-02", "--json"]).json();
    let mut own = feed("town.zip");
    own["feed"] = feed("town")["feed"].take();
    assert_eq!(feed("town"), own);
    flotille(&folder, &generate).fails(2, &["town.osm", "exists"]);
}

#[test]
fn a_generated_map_has_the_size_asked_for_and_loses_nothing() {
    let folder = tempdir().unwrap();
    for (options, nodes, km) in [
        ("--seed 7", 4600, 198.0),
        ("--points 100 --km 9", 100, 9.0),
        ("--grid --points 900 --km 87", 900, 87.0),
    ] {
        flotille(&folder, &words(&format!("map generate --out {nodes}.osm.gz {options}"))).text();
        let streets =
            Streets::load(&folder.path().join(format!("{nodes}.osm.gz")), Travel::Car, None)
                .unwrap();
        assert_eq!(streets.node_count(), nodes);
        assert!(
            (streets.length().km() / km - 1.0).abs() < 1e-3
                && streets.credit().starts_with("Generated")
        );
    }
}

#[test]
fn an_extract_holds_what_lies_in_its_box() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("corner.osm"), CORNER).unwrap();
    let extract = |corners| {
        flotille(
            &folder,
            &["map", "extract", "corner.osm", "--box", corners, "--out", "cut.osm", "--json"],
        )
    };
    extract("9.9,-1,10.0015,1").fails(2, &["swapped"]);
    let cut = extract("-1,9.9,1,10.0015").json();
    assert_eq!([&cut["nodes"], &cut["ways"]], [3, 2]);
    assert_eq!(flotille(&folder, &words("map info cut.osm --json")).json()["road_km"], 0.111195);
}

/// A copy of a map of the reference data that leaves flotille only the simple rules of its figures:
/// the classes of road, their directions and the plainest closures.
fn simplified(name: &str, folder: &Path) -> String {
    let copy = folder.join(name.replace('/', "-") + ".osm").to_str().unwrap().to_owned();
    if Path::new(&copy).exists() {
        return copy;
    }
    flotille(".", &["map", "extract", &reference(&format!("data/{name}")), "--out", &copy]).text();
    let simple = |line: &str| {
        let (head, tags) =
            line.split_once("<tag ").map_or((line, ""), |(head, _)| (head, &line[head.len()..]));
        let tag = |key: &str| {
            tags.split_once(&format!("k=\"{key}\" v=\""))
                .map_or("", |it| it.1.split('"').next().unwrap())
        };
        let is_closed = ["access", "motor_vehicle", "motorcar"]
            .iter()
            .any(|key| matches!(tag(key), "no" | "private"))
            || tag("area") == "yes";
        let is_implied = tag("junction") == "roundabout" || tag("highway") == "motorway";
        let oneway = match tag("oneway") {
            known @ ("yes" | "true" | "1" | "-1" | "no" | "false" | "0") => known,
            _ => ["no", "yes"][usize::from(is_implied)],
        };
        match &line[..4] {
            "<way" if !is_closed && !tags.is_empty() => format!(
                r#"{head}<tag k="highway" v="{}"/><tag k="oneway" v="{oneway}"/></way>"#,
                tag("highway")
            ),
            "<way" | "<rel" => String::new(),
            "<nod" if !tags.is_empty() => format!("{head}</node>"),
            _ => line.to_owned(),
        }
    };
    fs::write(&copy, String::from_iter(fs::read_to_string(&copy).unwrap().lines().map(simple)))
        .unwrap();
    copy
}

#[test]
#[ignore = "needs the reference data"]
fn under_the_simple_rules_real_maps_have_the_reference_sizes_and_path_lengths() {
    let folder = tempdir().unwrap();
    for row in rows("data/maps/reference.csv") {
        let info =
            flotille(".", &["map", "info", &simplified(&row["file"], folder.path()), "--json"])
                .json();
        // The reference also keeps the few ways that only a finer tag closes, which an extract drops.
        for (key, expected) in [("nodes", "scc_nodes"), ("arcs", "scc_arcs")] {
            let ratio = info[key].as_f64().unwrap() / row[expected].parse::<f64>().unwrap();
            assert!((0.995..=1.0).contains(&ratio), "{}: {key} {ratio}", row["file"]);
        }
    }
    for row in rows("data/maps/reference-paths.csv") {
        let map = simplified(&row["file"], folder.path());
        let by_id = format!("--from node:{} --to node:{}", row["from_node"], row["to_node"]);
        let back = format!("--from node:{} --to node:{}", row["to_node"], row["from_node"]);
        for (ends, expected) in [(by_id, &row["length_m"]), (back, &row["return_length_m"])] {
            let route = flotille(
                ".",
                &[&["route", "--map", &map, "--by", "distance", "--json"], &words(&ends)[..]]
                    .concat(),
            )
            .json();
            let ratio = route["distance_m"].as_f64().unwrap() / expected.parse::<f64>().unwrap();
            assert!((ratio - 1.0).abs() < 1e-4, "{map} {ends}: {ratio}");
        }
    }
}

#[test]
#[ignore = "needs the reference data"]
fn no_cut_or_changed_byte_in_a_pbf_causes_a_panic() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("damaged.osm.pbf");
    let load = |path: &Path| Streets::load(path, Travel::Walk, None);
    for name in ["tiny-dense", "tiny-nondense-uncompressed"] {
        let whole = fs::read(reference(&format!("data/formats/{name}.osm.pbf"))).unwrap();
        for at in 0..whole.len() {
            let changed =
                [0, 0x7f, 0xff].map(|byte| [&whole[..at], &[byte], &whole[at + 1..]].concat());
            for content in changed.iter().map(Vec::as_slice).chain([&whole[..at]]) {
                fs::write(&path, content).unwrap();
                // Their one way is a building, so even a sound copy has no road.
                assert_eq!(load(&path).unwrap_err().file(), Some(&*path));
            }
        }
    }
}
