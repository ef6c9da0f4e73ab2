//! The trace: one JSON object a line, each with `time_s` and `event`.

use serde::Serialize;

use super::AgentId;
use super::channel::Loss;
use crate::units::Seconds;

/// The engine's own lines. A study adds its own, which are also tagged by `event`.
#[derive(Serialize)]
#[serde(tag = "event", rename_all = "snake_case")]
pub(super) enum Line<'a, M> {
    Sent {
        serial: u64,
        from: AgentId,
        way: &'static str,
        transmissions: u64,
        message: &'a M,
    },
    /// Further transmissions of a message, on a channel that takes it hop by hop.
    Forwarded {
        serial: u64,
        transmissions: u64,
    },
    Read {
        serial: u64,
        to: AgentId,
    },
    Lost {
        serial: u64,
        to: AgentId,
        cause: Loss,
    },
}

pub(super) struct Trace {
    is_on: bool,
    /// The lines that have not been taken yet.
    pub(super) lines: Vec<u8>,
    /// Why a message could not be written, which ends the run.
    pub(super) failure: Option<serde_json::Error>,
}

impl Trace {
    pub(super) fn new(is_on: bool) -> Self {
        Self { is_on, lines: Vec::new(), failure: None }
    }

    #[inline]
    pub(super) fn write(&mut self, time_s: Seconds, event: &impl Serialize) {
        if self.is_on {
            self.write_line(time_s, event);
        }
    }

    #[cold]
    fn write_line(&mut self, time_s: Seconds, event: &impl Serialize) {
        #[derive(Serialize)]
        struct Timed<'a, E> {
            time_s: Seconds,
            #[serde(flatten)]
            event: &'a E,
        }
        match serde_json::to_writer(&mut self.lines, &Timed { time_s, event }) {
            Ok(()) => self.lines.push(b'\n'),
            Err(failure) => (self.is_on, self.failure) = (false, Some(failure)),
        }
    }
}
