//! The taxi study, as its users run it.

mod causes;
mod claims;
mod idle;
mod infrastructure;
mod input;
mod manhattan;
mod policies;
mod real;
mod records;
mod results;
mod terms;
mod traffic;

use std::collections::HashMap;
use std::path::Path;

use serde_json::Value;

use crate::maps::sketch::Sketch;
use crate::support::{Ended, flotille};

/// Runs `flotille run taxi` in `folder`, with some keys set and some more options.
fn attempt(folder: impl AsRef<Path>, settings: &[&str], options: &[&str]) -> Ended {
    let settings = settings.iter().flat_map(|&setting| ["--set", setting]);
    let words =
        ["run", "taxi", "--json"].into_iter().chain(settings).chain(options.iter().copied());
    flotille(folder, &words.collect::<Vec<_>>())
}

const ALLOCATORS: [&str; 7] = ["central", "batch", "portal", "dcop", "greedy", "auction", "hybrid"];

/// A street whose nodes, from 0 to 40, are 100 m and 10 s apart.
struct Street(Sketch);

impl Street {
    /// With a taxi at each of `starts`, and this text as `trips.csv`.
    fn new(starts: &[u32], trips: &str) -> Self {
        let map = Sketch::of(&[]);
        let nodes: String = (0..=40).map(|node| format!("\n{node},{},0", 100 * node)).collect();
        let edges: String = (0..40).map(|node| format!("\n{node},{},10,false", node + 1)).collect();
        map.write("net/nodes.csv", format!("node,x,y{nodes}"));
        map.write("net/edges.csv", format!("from,to,time_s,oneway{edges}"));
        map.write(
            "starts.csv",
            starts.iter().fold("node".to_owned(), |text, node| format!("{text}\n{node}")),
        );
        map.write("trips.csv", trips);
        Self(map)
    }

    fn attempt(&self, settings: &[&str]) -> Ended {
        self.0.taxis(&[&["map.file=net", "fleet.start_at=starts.csv"], settings].concat())
    }

    /// One column of `requests.csv`, in whole numbers where it holds numbers.
    fn column(&self, name: &str) -> Vec<String> {
        let cell = |row: Row| {
            row[name].parse::<f64>().map_or(row[name].clone(), |it| it.floor().to_string())
        };
        table(self.0.0.path().join("run/requests.csv")).into_iter().map(cell).collect()
    }
}

fn summary(settings: &[&str]) -> Value {
    attempt(".", settings, &["--no-files"]).json()
}

type Row = HashMap<String, String>;

fn table(file: impl AsRef<Path>) -> Vec<Row> {
    csv::Reader::from_path(file).unwrap().deserialize().map(Result::unwrap).collect()
}

#[track_caller]
fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}
