//! What a solver's command does when it is asked for its paper's figures.

use super::output::Output;
use super::terminal::{self, Progress};
use crate::Result;
use crate::report::Outcome;

/// The flag, for `#[command(flatten)]` beside [`Effort`](super::effort::Effort).
#[derive(clap::Args)]
pub(super) struct Paper {
    /// Draw the figures of the study's paper instead, from N random problems a point [default: 100]
    #[arg(long, value_name = "N", num_args = 0..=1, default_missing_value = "100")]
    #[arg(conflicts_with_all = ["input", "method", "factor", "time_limit_s"])]
    #[arg(value_parser = clap::value_parser!(u16).range(2..=1000))]
    paper_figures: Option<u16>,
}

impl Paper {
    /// The problems for each point, if the figures are asked for.
    pub(super) fn problems(&self) -> Option<usize> {
        self.paper_figures.map(usize::from)
    }
}

/// Runs the experiments, which report the share done, and stores their figures.
pub(super) fn draw(
    name: &str,
    output: &Output,
    experiments: impl FnOnce(&(dyn Fn(f64) + Sync)) -> Result<Outcome>,
) -> Result<()> {
    let folder = output.folder(name)?;
    let progress = Progress::new("Solving");
    let outcome = experiments(&|share| progress.show(share))?;
    drop(progress);
    let (json, text) = (outcome.metrics_as_json().into(), terminal::headlines(&outcome));
    output.deliver(folder, &outcome, &json, &text)
}
