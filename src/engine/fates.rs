//! What became of messages: the copies of one, and the counts of all.

use serde::Serialize;

use super::AgentId;
use crate::units::Seconds;

/// What went over both links.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Traffic {
    /// Transmissions: a broadcast counts once, and once more for each relay that repeats it.
    pub(crate) sent: u64,
    /// Copies handed to an agent.
    pub(crate) read: u64,
    /// Copies that a receiver in range, or the addressee, missed.
    pub(crate) lost: u64,
    /// The size of all transmissions.
    pub(crate) bytes: u64,
}

impl Traffic {
    /// What was added since `earlier`.
    pub(crate) fn since(self, earlier: Self) -> Self {
        Self {
            sent: self.sent - earlier.sent,
            read: self.read - earlier.read,
            lost: self.lost - earlier.lost,
            bytes: self.bytes - earlier.bytes,
        }
    }
}

/// Why a copy did not arrive.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Loss {
    Noise,
    Distance,
    Burst,
    Outage,
    /// The receiver is switched off.
    Offline,
    /// No chain of relays leads to the addressee.
    OutOfRange,
}

/// The copies of one message.
#[derive(Default)]
pub(super) struct Fates {
    /// Those who get one.
    pub(super) receivers: Vec<AgentId>,
    /// Cuts them into waves: when each arrives, and where in `receivers` it ends.
    pub(super) waves: Vec<(Seconds, usize)>,
    pub(super) lost: Vec<(AgentId, Loss)>,
}

impl Fates {
    pub(super) fn add(&mut self, to: AgentId, fate: Result<Seconds, Loss>) {
        match fate {
            Ok(at) => {
                self.receivers.push(to);
                self.waves.pop_if(|wave| wave.0 == at);
                self.waves.push((at, self.receivers.len()));
            }
            Err(cause) => self.lost.push((to, cause)),
        }
    }

    pub(super) fn clear(&mut self) {
        self.receivers.clear();
        self.waves.clear();
        self.lost.clear();
    }
}
