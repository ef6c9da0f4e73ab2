//! One run of a scenario, from its check to its result folder.

use std::time::Instant;

use serde_json::{Map, Value};

use super::provenance::Provenance;
use super::scenario::Scenario;
use crate::Result;
use crate::report::outcome::Table;
use crate::report::{self, Destination, Folder, Outcome};
use crate::studies::{Detail, Run};

const TRACE: &str = "trace.jsonl";

/// How to run a scenario once.
pub(crate) struct RunOptions<'a> {
    /// `None` stores nothing.
    pub(crate) destination: Option<Destination>,
    pub(crate) trace: bool,
    pub(crate) progress: &'a (dyn Fn(f64) + Sync),
}

/// A finished run.
pub(crate) struct Finished {
    pub(crate) outcome: Outcome,
    /// The content of `summary.json`.
    pub(crate) summary: Value,
    /// The page, if one was stored.
    pub(crate) report: Option<std::path::PathBuf>,
}

pub(super) fn run(scenario: &Scenario<'_>, options: RunOptions<'_>) -> Result<Finished> {
    let mut warnings = scenario.check()?;
    let claim = |destination| Folder::claim(&destination, &scenario.name());
    let mut folder = options.destination.map(claim).transpose()?;
    let (seed, progress) = (scenario.shared.seed, options.progress);
    let detail = if folder.is_some() { Detail::Full } else { Detail::Metrics };

    let start = Instant::now();
    let mut outcome = match folder.as_mut().filter(|_| options.trace) {
        Some(folder) => folder.stream(TRACE, |trace| {
            scenario.run(Run { seed, detail, trace: Some(trace), progress })
        })?,
        None => scenario.run(Run { seed, detail, trace: None, progress })?,
    };
    let elapsed = start.elapsed();

    warnings.retain(|warning| !outcome.warnings.contains(warning));
    outcome.warnings.splice(..0, warnings);
    if let Some(name) = &scenario.shared.name {
        outcome.name = name.clone();
    }
    let summary = summary(scenario, &outcome);
    let Some(mut folder) = folder else { return Ok(Finished { outcome, summary, report: None }) };

    let mut timing = Table::new("timing", &["seed", "computing_s"]);
    timing.rows.push(vec![seed.into(), (elapsed.as_micros() as f64 / 1e6).into()]);
    report::write_table(&mut folder, &timing)?;
    outcome.scenario = Provenance::new().resolved(scenario, None);
    let report = Some(report::store(folder, &outcome, &summary)?);
    Ok(Finished { outcome, summary, report })
}

fn summary(scenario: &Scenario<'_>, outcome: &Outcome) -> Value {
    let mut summary = Map::new();
    summary.insert("format".into(), report::FORMAT.into());
    summary.insert("kind".into(), scenario.study().kind().into());
    summary.insert("seed".into(), scenario.shared.seed.into());
    summary.extend(outcome.metrics_as_json());
    summary.into()
}
