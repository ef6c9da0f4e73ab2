//! The flags that say how long a solver searches.

use std::time::Duration;

/// Flags for `#[command(flatten)]`.
#[derive(clap::Args)]
#[command(next_help_heading = "Search")]
pub(super) struct Effort {
    /// The same seed gives the same answer
    #[arg(long, default_value_t = 1, value_name = "N")]
    pub(super) seed: u64,
    /// Do this many times the usual work
    #[arg(long = "effort", default_value_t = 1.0, value_name = "FACTOR", value_parser = positive)]
    pub(super) factor: f64,
    /// Stop searching after this long; the answer then depends on the machine
    #[arg(long, value_name = "SECONDS", value_parser = positive)]
    time_limit_s: Option<f64>,
}

impl Effort {
    pub(super) const CUT_SHORT: &str =
        "The time limit cut the search short, so another run may differ.";
    pub(super) const UNFINISHED: &str =
        "The search was stopped before its end; a larger --effort lets it go on.";

    pub(super) fn time_limit(&self) -> Option<Duration> {
        self.time_limit_s.map(Duration::from_secs_f64)
    }
}

fn positive(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|&number| number > 0.0 && number <= 1e6);
    number.ok_or("give a number above 0, and at most 1000000")
}
