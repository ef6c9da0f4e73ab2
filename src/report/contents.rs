//! What a result folder would hold, for a program that wants it without the folder.

use serde_json::{Map, Value};

use super::outcome::Outcome;
use super::{chart, sheet};
use crate::{Error, Result};

impl Outcome {
    /// What was run, in a few words.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// Every metric, as in `summary.json`: a number, or null where it is undefined.
    pub fn metrics(&self) -> Map<String, Value> {
        self.metrics_as_json()
    }

    /// The label of each main metric, and its value with the unit, as people read them.
    pub fn headlines(&self) -> Vec<(&str, String)> {
        let main = self.metrics.iter().filter(|metric| metric.headline);
        main.map(|metric| (&*metric.label, metric.readable())).collect()
    }

    /// The answer in words, if the study gives one.
    pub fn findings(&self) -> &[String] {
        &self.findings
    }

    /// Sentences that the user should read.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The name of each table, and the content of its CSV file. An outcome has tables if it was
    /// stored, or made [with details](crate::experiment::Experiment::with_details).
    pub fn tables(&self) -> Result<Vec<(&str, Vec<u8>)>> {
        let named = self.tables.iter().filter(|table| !table.name.is_empty());
        named
            .map(|table| {
                let mut csv = Vec::new();
                let written = sheet::write(&table.columns, &table.rows, &mut csv);
                written.map_err(|why| Error::Failed(format!("cannot write a table: {why}")))?;
                Ok((&*table.name, csv))
            })
            .collect()
    }

    /// Likewise the name of each chart, and its SVG. They are drawn at each call.
    pub fn charts(&self) -> Result<Vec<(&str, String)>> {
        self.figures.iter().map(|figure| Ok((&*figure.name, chart::draw(figure)?.svg))).collect()
    }
}
