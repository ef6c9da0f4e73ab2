//! Following a run or a sweep from outside, and stopping it.

use std::ops::ControlFlow;
use std::sync::Arc;

use crate::studies::Running;
use crate::units::Seconds;
use crate::{Error, Result};

/// Is told the share that is done, and says whether to go on.
pub(super) type Watcher = Arc<dyn Fn(f64) -> ControlFlow<()> + Send + Sync>;

/// Steps a run to `time` or its end, and after each tick tells the watcher the `share` of the whole work.
pub(super) fn step_to(
    running: &mut dyn Running,
    time: Seconds,
    watcher: &Watcher,
    mut share: impl FnMut(f64) -> f64,
) -> Result<()> {
    let mut clock = running.clock();
    loop {
        let next = time.min(clock.now + clock.tick);
        running.step_to(next)?;
        clock = running.clock();
        if watcher(share(clock.progress.clamp(0.0, 1.0))).is_break() {
            return Err(Error::Stopped);
        }
        if clock.is_over || next == time {
            return Ok(());
        }
    }
}
