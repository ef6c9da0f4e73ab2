//! Published trips on published networks.

use std::collections::HashMap;

use pathfinding::prelude::dijkstra_all;
use serde_json::Value;
use tempfile::tempdir;

use super::{Row, number, table};
use crate::maps::rows;
use crate::support::{flotille, reference};

/// Runs the Manhattan benchmark with some keys set. Gives the summary, the requests and the warnings.
pub fn manhattan(settings: &[&str]) -> (Value, Vec<Row>, String) {
    let (home, scenario) = (tempdir().unwrap(), reference("data/manhattan/benchmark.toml"));
    let settings = settings.iter().flat_map(|&setting| ["--set", setting]);
    let run = flotille(
        &home,
        &Vec::from_iter(["run", &scenario, "--json", "--out", "run"].into_iter().chain(settings)),
    );
    let warnings = run.stderr.clone();
    (run.json(), table(home.path().join("run/requests.csv")), warnings)
}

/// Manhattan by plain Dijkstra over `edges.csv`, between places as `requests.csv` has them.
pub struct Graph {
    nodes: HashMap<[u64; 2], usize>,
    edges: HashMap<usize, Vec<(usize, u32)>>,
    trees: HashMap<usize, Vec<u32>>,
}

impl Graph {
    pub fn new() -> Self {
        let node = |row: &Row| {
            (["lat", "lon"].map(|angle| number(row, angle).to_bits()), number(row, "node") as usize)
        };
        let mut edges = HashMap::<_, Vec<_>>::new();
        for row in rows("data/manhattan/edges.csv") {
            edges
                .entry(number(&row, "from") as usize)
                .or_default()
                .push((number(&row, "to") as usize, number(&row, "time_s") as u32));
        }
        Self {
            nodes: rows("data/manhattan/nodes.csv").iter().map(node).collect(),
            edges,
            trees: HashMap::new(),
        }
    }

    /// `end` is `origin` or `destination`.
    pub fn node(&self, request: &Row, end: &str) -> usize {
        self.nodes
            [&["lat", "lon"].map(|angle| number(request, &format!("{end}_{angle}")).to_bits())]
    }

    pub fn seconds(&mut self, from: usize, to: usize) -> f64 {
        let tree = self.trees.entry(from).or_insert_with(|| {
            let reached = dijkstra_all(&from, |node| self.edges[node].iter().copied());
            (0..=self.edges.len()).map(|node| reached.get(&node).map_or(0, |it| it.1)).collect()
        });
        tree[to].into()
    }
}

#[test]
#[ignore = "needs the reference data"]
fn the_benchmarks_direct_times_are_those_of_a_plain_dijkstra() {
    let ((run, requests, _), mut graph) = (manhattan(&[]), Graph::new());
    assert!(run["rejected"] == 0 && requests.len() > 12_000);
    for request in requests.iter().step_by(20) {
        assert_eq!(
            number(request, "direct_s"),
            graph.seconds(graph.node(request, "origin"), graph.node(request, "destination"))
        );
    }
}

/// The counts are those of the day's rows.
#[test]
#[ignore = "needs the reference data"]
fn new_yorks_parquet_files_run_by_zone_in_the_weekdays_traffic() {
    let [zones, traffic] = ["trips/tlc_taxi_zones.zip", "manhattan/edge_times_weekday.csv.gz"]
        .map(|name| reference(&format!("data/{name}")));
    let (zones, traffic) = (format!("demand.zones={zones}"), format!("traffic.file={traffic}"));
    for (name, rows, least_on_the_map) in
        [("green_2025-11", 1316, 500), ("yellow_2018", 9978, 7000)]
    {
        let file = format!("demand.file={}", reference(&format!("data/trips/tlc_{name}.parquet")));
        let (run, ..) = manhattan(&[
            &file,
            &zones,
            &traffic,
            "warmup_s=0",
            "duration_s=86400",
            "fleet.idle=stay",
        ]);
        assert_eq!(run["requests"], rows);
        assert!(
            run["served"].as_u64().unwrap() + run["expired"].as_u64().unwrap() > least_on_the_map,
            "{run}"
        );
    }
}

#[test]
#[ignore = "needs the reference data"]
fn portos_lines_run_on_its_map_and_chicagos_rounding_is_noticed() {
    let file = |name| format!("demand.file={}", reference(&format!("data/trips/{name}.csv")));
    let map = format!("map.file={}", reference("data/maps/porto.osm.pbf"));
    let (run, ..) = manhattan(&[
        &map,
        &file("porto_trajectories"),
        "warmup_s=0",
        "start_hour=17",
        "fleet.idle=stay",
    ]);
    assert!(run["served"].as_u64() > Some(20), "{run}");
    assert!(
        manhattan(&[&file("chicago_taxi_trips"), "fleet.size=1"]).2.contains("multiple of 15 min")
    );
}
