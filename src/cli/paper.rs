//! What a command does when it is asked for its paper's figures.

use serde_json::json;

use super::output::Output;
use super::terminal::Progress;
use crate::Result;
use crate::report::Outcome;

/// Runs the experiments, which report the share done, and stores their figures.
pub(super) fn draw(
    name: &str,
    output: &Output,
    experiments: impl FnOnce(&dyn Fn(f64)) -> Result<Outcome>,
) -> Result<()> {
    let folder = output.folder(name)?;
    let progress = Progress::new("Solving");
    let outcome = experiments(&|share| progress.show(share))?;
    drop(progress);
    let names: Vec<&str> = outcome.figures.iter().map(|figure| figure.name.as_str()).collect();
    output.deliver(folder, &outcome, &json!({ "figures": names }), &outcome.title)
}
