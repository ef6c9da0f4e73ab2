//! The taxi study, as its users run it.

mod claims;
mod input;
mod policies;
mod real;
mod records;
mod results;
mod traffic;

use std::collections::HashMap;
use std::path::Path;

use serde_json::Value;

use crate::support::{Ended, flotille};

/// Runs `flotille run taxi` in `folder`, with some keys set and some more options.
fn attempt(folder: impl AsRef<Path>, settings: &[&str], options: &[&str]) -> Ended {
    let settings = settings.iter().flat_map(|&setting| ["--set", setting]);
    let words =
        ["run", "taxi", "--json"].into_iter().chain(settings).chain(options.iter().copied());
    flotille(folder, &words.collect::<Vec<_>>())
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
