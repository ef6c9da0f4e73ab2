//! The trace: one JSON object a line, each with `time_s` and `event`.

use std::io::{self, Write};

use serde::Serialize;

use super::AgentId;
use super::fates::Loss;
use crate::units::Seconds;

/// The engine's own lines. A study adds its own, which are also tagged by `event`.
#[derive(Serialize)]
#[serde(tag = "event", rename_all = "snake_case")]
pub(super) enum Line<'a, M> {
    Sent { serial: u64, from: AgentId, way: &'static str, transmissions: u64, message: &'a M },
    Read { serial: u64, to: AgentId },
    Lost { serial: u64, to: AgentId, cause: Loss },
}

pub(super) struct Trace<'a> {
    out: Option<&'a mut (dyn Write + Send)>,
    /// The first write that failed, which ends the run.
    pub(super) failure: Option<io::Error>,
}

impl<'a> Trace<'a> {
    pub(super) fn new(out: Option<&'a mut (dyn Write + Send)>) -> Self {
        Self { out, failure: None }
    }

    #[inline]
    pub(super) fn write(&mut self, time_s: Seconds, event: &impl Serialize) {
        if self.out.is_some() {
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
        let Some(out) = &mut self.out else { return };
        let written =
            serde_json::to_writer(&mut **out, &Timed { time_s, event }).map_err(io::Error::from);
        if let Err(failure) = written.and_then(|()| out.write_all(b"\n")) {
            (self.out, self.failure) = (None, Some(failure));
        }
    }
}
