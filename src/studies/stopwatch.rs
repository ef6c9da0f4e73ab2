//! Timing a solver for a paper's figure.

use std::time::{Duration, Instant};

use crate::Result;

/// One interruption by the system would swamp a run that is shorter than this.
const BRIEF: Duration = Duration::from_millis(10);
const RUNS: usize = 3;

/// How long `work` takes: the least of a few runs if it is brief.
pub(super) fn milliseconds<T>(work: impl Fn() -> Result<T>) -> Result<f64> {
    let mut least = Duration::MAX;
    for _ in 0..RUNS {
        let start = Instant::now();
        std::hint::black_box(work()?);
        least = least.min(start.elapsed());
        if least > BRIEF {
            break;
        }
    }
    Ok(least.as_secs_f64() * 1e3)
}
