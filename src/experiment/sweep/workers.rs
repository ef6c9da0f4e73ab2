//! Computing runs on several threads, which feed one writer.

use std::panic::{self, AssertUnwindSafe};
use std::thread;
use std::time::Instant;

use super::journal::Record;
use super::plan::RunId;
use crate::report::Outcome;
use crate::{Error, Result};

/// As much as a main thread has, so that whatever runs alone runs in a sweep.
const STACK_BYTES: usize = 8 << 20;

/// Computes each run, and hands `store` its record or why it failed. It ends early if `store`
/// fails or a run is stopped, which is no failure of that run.
pub(super) fn compute(
    runs: &[RunId],
    jobs: usize,
    run: impl Fn(RunId) -> Result<Outcome> + Sync,
    mut store: impl FnMut(RunId, Result<Record, String>) -> Result<()>,
) -> Result<()> {
    if jobs == 1 {
        let compute = |&id| store(id, attempt(|| run(id)).ok_or(Error::Stopped)?);
        return runs.iter().try_for_each(compute);
    }
    let (queue, waiting) = crossbeam_channel::unbounded();
    runs.iter().for_each(|&id| queue.send(id).expect("the queue is open"));
    drop(queue);
    thread::scope(|scope| {
        let (sender, results) = crossbeam_channel::bounded(jobs);
        for _ in 0..jobs.min(runs.len()) {
            let (sender, waiting, run) = (sender.clone(), &waiting, &run);
            let work =
                move || waiting.iter().all(|id| sender.send((id, attempt(|| run(id)))).is_ok());
            let started = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
            started.map_err(|error| Error::Failed(format!("cannot start {jobs} jobs: {error}")))?;
        }
        drop(sender);
        results.into_iter().try_for_each(|(id, result)| store(id, result.ok_or(Error::Stopped)?))
    })
}

/// A run may be a user's code, whose panic must not end the others. `None` if it was stopped.
fn attempt(run: impl FnOnce() -> Result<Outcome>) -> Option<Result<Record, String>> {
    let start = Instant::now();
    Some(match panic::catch_unwind(AssertUnwindSafe(run)) {
        Ok(Ok(outcome)) => Ok(Record::new(outcome, start.elapsed().as_micros() as f64 / 1e6)),
        Ok(Err(Error::Stopped)) => return None,
        Ok(Err(error)) => Err(error.to_string()),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let message = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
            Err(format!("the run panicked: {message}"))
        }
    })
}
