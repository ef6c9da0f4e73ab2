//! Messages under way. Each is kept once, however many copies of it are to be delivered.

use std::sync::Arc;

use super::AgentId;

/// A message with its sender.
pub(super) struct Envelope<M> {
    /// Counts the messages of a run, to tie the lines of the trace together.
    pub(super) serial: u64,
    pub(super) from: AgentId,
    pub(super) message: M,
}

/// One copy: the slot of its envelope, and who gets it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Delivery {
    pub(super) slot: u32,
    pub(super) to: AgentId,
}

pub(super) struct MessageStore<M> {
    /// Each envelope, and how many of its copies are still under way.
    slots: Vec<(Arc<Envelope<M>>, usize)>,
    free: Vec<u32>,
}

impl<M> MessageStore<M> {
    pub(super) fn new() -> Self {
        Self { slots: Vec::new(), free: Vec::new() }
    }

    /// Keeps an envelope until it has been taken `copies` times, at least once, and returns its slot.
    #[inline]
    pub(super) fn keep(&mut self, envelope: Envelope<M>, copies: usize) -> u32 {
        let Some(slot) = self.free.pop() else {
            self.slots.push((Arc::new(envelope), copies));
            return self.slots.len() as u32 - 1;
        };
        let (kept, left) = &mut self.slots[slot as usize];
        *left = copies;
        match Arc::get_mut(kept) {
            Some(unshared) => *unshared = envelope,
            None => *kept = Arc::new(envelope),
        }
        slot
    }

    /// Keeps an envelope that is still there for this many more copies.
    pub(super) fn keep_longer(&mut self, slot: u32, copies: usize) {
        self.slots[slot as usize].1 += copies;
    }

    #[inline]
    pub(super) fn take(&mut self, slot: u32) -> &Arc<Envelope<M>> {
        let (envelope, left) = &mut self.slots[slot as usize];
        *left -= 1;
        if *left == 0 {
            self.free.push(slot);
        }
        envelope
    }
}
