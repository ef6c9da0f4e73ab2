//! Letters over a lossy link: each is sent again until a receipt comes, and is read at most once.

use std::collections::{BTreeMap, BTreeSet};

use super::protocol::{Context, Mail, Note, Timer};
use super::scenario::AllocatorSettings;
use crate::engine::AgentId;
use crate::units::Seconds;

/// One agent's letters.
pub(super) struct Post {
    attempts: u32,
    retry: Seconds,
    serials: usize,
    /// The addressee, the note and the attempts so far, of each letter without a receipt.
    unanswered: BTreeMap<usize, (AgentId, Note, u32)>,
    read: BTreeSet<(AgentId, usize)>,
}

impl Post {
    pub(super) fn new(settings: &AllocatorSettings) -> Self {
        let (serials, unanswered, read) = Default::default();
        Self { attempts: settings.attempts, retry: settings.retry_s, serials, unanswered, read }
    }

    pub(super) fn send(&mut self, to: AgentId, note: Note, context: &mut Context) {
        self.serials += 1;
        self.unanswered.insert(self.serials, (to, note, 0));
        self.resend(self.serials, context);
    }

    /// Sends a letter that has no receipt yet, or gives it back once the attempts are used up. It
    /// may have arrived all the same.
    pub(super) fn resend(
        &mut self,
        serial: usize,
        context: &mut Context,
    ) -> Option<(AgentId, Note)> {
        let (to, note, attempts) = self.unanswered.get_mut(&serial)?;
        if *attempts == self.attempts {
            return self.unanswered.remove(&serial).map(|(to, note, _)| (to, note));
        }
        *attempts += 1;
        context.send(*to, Mail::Letter { serial, note: note.clone() });
        context.set_timer(self.retry, Timer::Resend(serial));
        None
    }

    /// The note in this mail, if it is a letter that was not read before.
    pub(super) fn open<'a>(
        &mut self,
        from: AgentId,
        mail: &'a Mail,
        context: &mut Context,
    ) -> Option<&'a Note> {
        match mail {
            Mail::Letter { serial, note } => {
                context.send(from, Mail::Receipt { serial: *serial });
                self.read.insert((from, *serial)).then_some(note)
            }
            Mail::Receipt { serial } => {
                self.unanswered.remove(serial);
                None
            }
        }
    }
}
