//! Running restarts side by side, with results that do not depend on the number of threads.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::thread;
use std::time::Instant;

use super::settings::Resources;
use crate::engine::Random;
use crate::studies::budget::Budget;

/// The threads of one search, with its clock and its progress.
pub(crate) struct Threads<'a> {
    resources: Resources<'a>,
    began: Instant,
    expected_jobs: usize,
    finished_jobs: AtomicUsize,
    timed_out: AtomicBool,
}

impl<'a> Threads<'a> {
    pub(crate) fn new(resources: Resources<'a>, expected_jobs: usize) -> Self {
        let (finished_jobs, timed_out) = Default::default();
        Self { resources, began: Instant::now(), expected_jobs, finished_jobs, timed_out }
    }

    /// The results of `count` jobs, in order. Each has its own stream of those called `name`.
    pub(crate) fn each<T: Send + Sync>(
        &self,
        count: usize,
        name: &str,
        job: impl Fn(usize, &mut Budget, &mut Random) -> T + Sync,
    ) -> Vec<T> {
        let Resources { seed, threads, time_limit, progress } = self.resources;
        in_parallel(count, threads, |index| {
            let time_left = time_limit.map(|limit| limit.saturating_sub(self.began.elapsed()));
            let mut budget = Budget::new(u64::MAX, time_left);
            let result = job(index, &mut budget, &mut Random::new(seed, name, index as u64));
            self.timed_out.fetch_or(budget.timed_out(), Relaxed);
            let finished = 1 + self.finished_jobs.fetch_add(1, Relaxed);
            progress(finished as f64 / self.expected_jobs as f64);
            result
        })
    }

    pub(crate) fn timed_out(&self) -> bool {
        self.timed_out.load(Relaxed)
    }
}

/// `job` of each index up to `count`, in order.
fn in_parallel<T: Send + Sync>(
    count: usize,
    threads: usize,
    job: impl Fn(usize) -> T + Sync,
) -> Vec<T> {
    let results: Vec<OnceLock<T>> = (0..count).map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    let work = || {
        while let index = next.fetch_add(1, Relaxed)
            && index < count
        {
            results[index].get_or_init(|| job(index));
        }
    };
    thread::scope(|scope| {
        for _ in 1..threads.min(count) {
            scope.spawn(work);
        }
        work();
    });
    results.into_iter().map(|result| result.into_inner().expect("every job has run")).collect()
}
