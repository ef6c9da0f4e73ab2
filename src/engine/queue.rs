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
    /// Messages come in a few large batches that are due soon, and all else mostly in many small ones.
    messages: Calendar<T>,
    others: Calendar<T>,
    /// Whether the batch that was popped last held messages.
    popped_messages: bool,
}

struct Calendar<T> {
    /// Keyed by the time in milliseconds, with the kind in the three lowest bits.
    batches: BTreeMap<i64, Vec<T>>,
    /// Emptied batches, kept for their memory.
    spare: Vec<Vec<T>>,
}

/// A larger batch is not kept for other events, or each far-off timer would come to hold one.
const SMALL_BATCH: usize = 16;

impl<T> Queue<T> {
    pub(super) fn new() -> Self {
        let calendar = || Calendar { batches: BTreeMap::new(), spare: Vec::new() };
        Self { messages: calendar(), others: calendar(), popped_messages: false }
    }

    pub(super) fn push(&mut self, at: Seconds, kind: Kind, event: T) {
        self.batch(at, kind).push(event);
    }

    /// The batch to add events to, which must not be left empty.
    pub(super) fn batch(&mut self, at: Seconds, kind: Kind) -> &mut Vec<T> {
        let Calendar { batches, spare } =
            if kind == Kind::Message { &mut self.messages } else { &mut self.others };
        batches
            .entry(at.min(Seconds::MAX).millis() << 3 | kind as i64)
            .or_insert_with(|| spare.pop().unwrap_or_default())
    }

    /// Replaces `batch` by the next one, and returns its time.
    pub(super) fn pop_into(&mut self, batch: &mut Vec<T>) -> Option<Seconds> {
        batch.clear();
        if self.popped_messages {
            self.messages.spare.push(std::mem::take(batch));
        } else if batch.capacity() <= SMALL_BATCH {
            self.others.spare.push(std::mem::take(batch));
        }
        let first = |calendar: &Calendar<T>| {
            calendar.batches.first_key_value().map_or(i64::MAX, |(&key, _)| key)
        };
        self.popped_messages = first(&self.messages) < first(&self.others);
        let key;
        (key, *batch) = if self.popped_messages { &mut self.messages } else { &mut self.others }
            .batches
            .pop_first()?;
        Some(Seconds::from_millis(key >> 3))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.messages.batches.is_empty() && self.others.batches.is_empty()
    }
}
