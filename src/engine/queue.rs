//! The event queue: batches in order of time, then of kind.

use std::collections::BTreeMap;

use crate::units::Seconds;

/// The order of the kinds of event at one instant.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Percept,
    World,
    Message,
    Timer,
    Tick,
}

/// Most events share their instant with many others, so the queue orders batches, not events.
pub(super) struct Queue<T> {
    /// Keyed by the time in milliseconds, with the kind in the three lowest bits.
    batches: BTreeMap<i64, Vec<T>>,
    /// Emptied batches, kept for their memory.
    spare: Vec<Vec<T>>,
}

impl<T> Queue<T> {
    pub(super) fn new() -> Self {
        Self { batches: BTreeMap::new(), spare: Vec::new() }
    }

    pub(super) fn push(&mut self, at: Seconds, kind: Kind, event: T) {
        let key = at.min(Seconds::MAX).millis() << 3 | kind as i64;
        self.batches.entry(key).or_insert_with(|| self.spare.pop().unwrap_or_default()).push(event);
    }

    /// Replaces `batch` by the next one, and returns its time.
    pub(super) fn pop_into(&mut self, batch: &mut Vec<T>) -> Option<Seconds> {
        let (key, next) = self.batches.pop_first()?;
        batch.clear();
        self.spare.push(std::mem::replace(batch, next));
        Some(Seconds::from_millis(key >> 3))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.batches.is_empty()
    }
}
