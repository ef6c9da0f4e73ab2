//! Work without the GIL that still shows progress, and stops for Ctrl-C or a policy's exception.

use std::ops::ControlFlow;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use pyo3::prelude::*;

use crate::errors::{exception, failure};

/// The time between two looks at Python's signals.
const POLL: Duration = Duration::from_millis(50);

/// How long interrupted work has to tidy up. Reading a map, or a solver, cannot be stopped, and is
/// then left to end by itself.
const GRACE: Duration = Duration::from_millis(500);

/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

/// A Python function that takes the share done.
pub type Progress = Option<Py<PyAny>>;

/// What the work, its policies and the Python thread that waits for it share.
#[derive(Default)]
pub struct Control {
    /// Once set, no policy is called, so nothing that is computed afterwards may be used.
    is_halted: AtomicBool,
    cause: Mutex<Option<PyErr>>,
    /// The bits of an `f64`.
    share: AtomicU64,
    /// While the work runs on the caller's own thread: when it last looked up, and whom it tells.
    caller: Mutex<Option<(Instant, Progress)>>,
}

/// What is locked here stays sound through a panic.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Control {
    pub fn is_halted(&self) -> bool {
        self.is_halted.load(Ordering::SeqCst)
    }

    pub fn set_halted(&self, is_halted: bool) {
        self.is_halted.store(is_halted, Ordering::SeqCst);
    }

    /// Calls a policy, unless the work is halted. Its exception halts the work.
    pub fn call<T>(&self, policy: impl FnOnce(Python<'_>) -> PyResult<T>) -> Option<T> {
        if self.is_halted() {
            return None;
        }
        let result = Python::try_attach(policy);
        let result = result.unwrap_or_else(|| Err(failure("Python is shutting down")));
        let halt = |error| {
            lock(&self.cause).get_or_insert(error);
            self.set_halted(true);
        };
        result.map_err(halt).ok()
    }

    pub fn note_share(&self, share: f64) {
        self.share.store(share.to_bits(), Ordering::Relaxed);
    }

    /// For [`flotille::experiment::Experiment::watch`].
    pub fn watch(&self, share: f64) -> ControlFlow<()> {
        self.note_share(share);
        if self.is_halted() {
            return ControlFlow::Break(());
        }
        let due = lock(&self.caller).take_if(|caller| caller.0.elapsed() >= POLL);
        let Some((_, progress)) = due else { return ControlFlow::Continue(()) };
        match Python::attach(|py| self.poll(py, &progress)) {
            Ok(()) => {
                *lock(&self.caller) = Some((Instant::now(), progress));
                ControlFlow::Continue(())
            }
            Err(error) => {
                *lock(&self.cause) = Some(error);
                ControlFlow::Break(())
            }
        }
    }

    fn poll(&self, py: Python<'_>, progress: &Progress) -> PyResult<()> {
        py.check_signals()?;
        let share = f64::from_bits(self.share.load(Ordering::Relaxed));
        progress.iter().try_for_each(|progress| progress.call1(py, (share,)).map(drop))
    }

    /// Does watched work on this thread, where debuggers and profilers see its policies.
    pub fn here<T: Send>(
        &self,
        py: Python<'_>,
        progress: Progress,
        work: impl FnOnce() -> flotille::Result<T> + Send,
    ) -> PyResult<T> {
        *lock(&self.caller) = Some((Instant::now(), progress));
        let result = py.detach(work);
        let caller = lock(&self.caller).take();
        drop(caller);
        self.conclude(result)
    }

    /// Does any work on another thread, while this one looks out for Ctrl-C.
    pub fn aside<T: Send + 'static>(
        &self,
        py: Python<'_>,
        progress: Progress,
        work: impl FnOnce() -> flotille::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (sender, mut answer) = mpsc::channel();
        let report = move || drop(sender.send(panic::catch_unwind(AssertUnwindSafe(work))));
        // The library's parallel parts then use this pool, which ends with the work. Rayon's global one
        // would have no threads in a process that `multiprocessing` forks, and hang there.
        let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
        pool.map_err(|why| failure(format!("cannot start a thread: {why}")))?.spawn(report);
        loop {
            if let Some(result) = wait(py, &mut answer, POLL) {
                return self.conclude(result.unwrap_or_else(|panic| panic::resume_unwind(panic)));
            }
            if let Err(error) = self.poll(py, &progress) {
                self.set_halted(true);
                wait(py, &mut answer, GRACE);
                return Err(error);
            }
        }
    }

    fn conclude<T>(&self, result: flotille::Result<T>) -> PyResult<T> {
        let cause = lock(&self.cause).take();
        cause.map_or_else(|| result.map_err(exception), Err)
    }
}

fn wait<T: Send>(py: Python<'_>, answer: &mut Receiver<T>, most: Duration) -> Option<T> {
    py.detach(move || answer.recv_timeout(most).ok())
}
