//! Whom a message is for, and what it must be able to tell of itself.

use serde::Serialize;

/// An agent's address. Agents are numbered from 0 in the order in which they appear.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct AgentId(u32);

impl AgentId {
    /// The agent with this number.
    pub const fn new(index: usize) -> Self {
        Self(index as u32)
    }

    /// The agent's number.
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// Something that agents tell each other. It is serialised only for the trace.
pub trait Message: Serialize + Send + Sync + 'static {
    /// Its size on the air, without headers. Override this if the message holds a list.
    fn bytes(&self) -> usize {
        size_of_val(self)
    }
}
