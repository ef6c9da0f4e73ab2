//! Letters over a lossy link: each is numbered, sent again until a receipt comes, and read at most
//! once, in any order.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use crate::engine::{AgentId, Context, Protocol};
use crate::units::Seconds;

/// Without a limit on tries, the pause grows by its first length after each run of this many.
const TRIES_PER_PAUSE: u32 = 16;

/// Counts the letters of one sender. As a timer, it says that a letter may still lack its receipt.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
pub(super) struct Serial(u32);

/// What crosses the link.
#[derive(Debug, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Datagram<L> {
    Letter { serial: Serial, letter: L },
    Receipt { serial: Serial },
}

/// How a sender waits for receipts.
#[derive(Debug, Clone, Copy)]
pub(super) struct Retry {
    pub(super) pause: Seconds,
    /// How often a letter is sent at most. `None`: until it arrives.
    pub(super) attempts: Option<u32>,
}

/// One agent's letters.
pub(super) struct ReliableLink<L> {
    /// `None`: no receipts, and no repeats.
    retry: Option<Retry>,
    sent: u32,
    /// The addressee, the text and the tries so far, of each letter without a receipt.
    unanswered: FxHashMap<Serial, (AgentId, L, u32)>,
    read: FxHashSet<(AgentId, Serial)>,
}

impl<L: Clone> ReliableLink<L> {
    pub(super) fn new(retry: Option<Retry>) -> Self {
        Self { retry, sent: 0, unanswered: <_>::default(), read: <_>::default() }
    }

    pub(super) fn send<P>(&mut self, to: AgentId, letter: L, context: &mut Context<'_, P>)
    where
        P: Protocol<Message = Datagram<L>, Timer: From<Serial>>,
    {
        self.sent += 1;
        let serial = Serial(self.sent);
        if self.retry.is_none() {
            return context.send(to, Datagram::Letter { serial, letter });
        }
        self.unanswered.insert(serial, (to, letter, 0));
        self.resend(serial, context);
    }

    /// Sends a letter that has no receipt yet, or gives it back once the attempts are used up. It
    /// may have arrived all the same.
    pub(super) fn resend<P>(
        &mut self,
        serial: Serial,
        context: &mut Context<'_, P>,
    ) -> Option<(AgentId, L)>
    where
        P: Protocol<Message = Datagram<L>, Timer: From<Serial>>,
    {
        let Retry { pause, attempts } = self.retry?;
        let (to, letter, tries) = self.unanswered.get_mut(&serial)?;
        if attempts == Some(*tries) {
            return self.unanswered.remove(&serial).map(|(to, letter, _)| (to, letter));
        }
        *tries += 1;
        let pauses = if attempts.is_some() { 1 } else { 1 + *tries / TRIES_PER_PAUSE };
        context.send(*to, Datagram::Letter { serial, letter: letter.clone() });
        context.set_timer(pause * pauses.into(), serial.into());
        None
    }

    /// The letter in this datagram, if it is one that was not read before.
    pub(super) fn open<'a, P: Protocol<Message = Datagram<L>>>(
        &mut self,
        from: AgentId,
        datagram: &'a Datagram<L>,
        context: &mut Context<'_, P>,
    ) -> Option<&'a L> {
        match *datagram {
            Datagram::Letter { serial, ref letter } => {
                if self.retry.is_some() {
                    context.send(from, Datagram::Receipt { serial });
                }
                self.read.insert((from, serial)).then_some(letter)
            }
            Datagram::Receipt { serial } => {
                self.unanswered.remove(&serial);
                None
            }
        }
    }
}
