//! Small maps, drawn in metres east and north of 0°N 10°E.

use std::fs;

use serde_json::Value;
use tempfile::{TempDir, tempdir};

use super::words;
use crate::support::{Ended, flotille};

const METRES_PER_DEGREE: f64 = 111_195.08;

/// `LAT,LON`.
pub fn at(east: i32, north: i32) -> String {
    format!(
        "{:.7},{:.7}",
        f64::from(north) / METRES_PER_DEGREE,
        10.0 + f64::from(east) / METRES_PER_DEGREE
    )
}

fn tags(text: &str) -> String {
    let tag = |(key, value)| format!(r#"<tag k="{key}" v="{value}"/>"#);
    text.split_whitespace().filter_map(|it| it.split_once('=')).map(tag).collect()
}

pub fn node(id: u32, east: i32, north: i32, own: &str) -> String {
    let place = at(east, north);
    let (lat, lon) = place.split_once(',').unwrap();
    format!(r#"<node id="{id}" lat="{lat}" lon="{lon}">{}</node>"#, tags(own))
}

/// A residential street, at 30 km/h, unless its tags say otherwise.
pub fn way(id: u32, nodes: &[u32], own: &str) -> String {
    let class =
        if own.contains("highway=") || own.contains("route=") { "" } else { "highway=residential" };
    let nodes: String = nodes.iter().map(|node| format!(r#"<nd ref="{node}"/>"#)).collect();
    format!(r#"<way id="{id}">{nodes}{}{}</way>"#, tags(class), tags(own))
}

/// Nodes with ids from 1.
pub fn nodes(places: &[(i32, i32)]) -> String {
    places.iter().zip(1..).map(|(&(east, north), id)| node(id, east, north, "")).collect()
}

/// A folder with `map.osm`.
pub struct Sketch(pub TempDir);

impl Sketch {
    pub fn of(parts: &[String]) -> Self {
        let sketch = Self(tempdir().unwrap());
        sketch.write("map.osm", format!("<osm>{}</osm>", parts.concat()));
        sketch
    }

    /// One straight street of this length, with nodes at its ends alone.
    pub fn street(metres: i32) -> Self {
        Self::of(&[nodes(&[(0, 0), (metres, 0)]), way(1, &[1, 2], "")])
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    pub fn run(&self, line: &str) -> Ended {
        flotille(&self.0, &words(line))
    }

    pub fn route(&self, from: &str, to: &str, more: &str) -> Ended {
        let map = if more.contains("--map") { "" } else { "--map map.osm" };
        self.run(&format!("route {map} --from {from} --to {to} --json {more}"))
    }

    /// The whole metres and seconds of a route.
    pub fn measure(&self, from: &str, to: &str, more: &str) -> (i64, i64) {
        let route = self.route(from, to, more).json();
        (whole(&route["distance_m"]), whole(&route["duration_s"]))
    }

    /// Runs one taxi that stays where it is, for the trips of `trips.csv`, into the folder `run`.
    pub fn taxis(&self, settings: &[&str]) -> Ended {
        self.write(
            "scenario.toml",
            "kind = 'taxi'\nduration_s = 3600\ncooldown_s = 900\nmap.file = 'map.osm'\nfleet = { size = 1, idle = 'stay' }\n\
             allocator.cost = 'pickup-time'\ndemand = { kind = 'file', file = 'trips.csv', patience_s = 900 }",
        );
        _ = fs::remove_dir_all(self.0.path().join("run"));
        let settings = settings.iter().flat_map(|&setting| ["--set", setting]);
        flotille(
            &self.0,
            &Vec::from_iter(
                words("run scenario.toml --json --out run").into_iter().chain(settings),
            ),
        )
    }

    /// Writes `trips.csv`, from seconds and two `LAT,LON`.
    pub fn trips(&self, trips: &[(u32, String, String)]) {
        let rows: String =
            trips.iter().map(|(time, from, to)| format!("{time},{from},{to}\n")).collect();
        self.write(
            "trips.csv",
            format!("time_s,origin_lat,origin_lon,destination_lat,destination_lon\n{rows}"),
        );
    }
}

pub fn whole(number: &Value) -> i64 {
    number.as_f64().unwrap().round() as i64
}
