//! Delivery exactly once, in any order: each letter is numbered, and repeated until a receipt comes.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::{Event, Letter, Negotiation};
use crate::engine::{Agent, AgentId, Context, Message};
use crate::units::Seconds;

/// After each run of this many tries, the pause between tries grows by its first length.
const TRIES_PER_PAUSE: i64 = 16;

/// Counts the letters of one sender.
pub(super) type Serial = u32;

#[derive(Debug, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Packet {
    Letter(Serial, Letter),
    Receipt(Serial),
}

impl Message for Packet {
    fn bytes(&self) -> usize {
        match self {
            Self::Letter(_, Letter::Propose(applicant)) => 16 + applicant.affinities.bytes(),
            _ => 16,
        }
    }
}

/// An agent that counts on its letters to arrive.
pub(super) trait Correspondent: Send {
    fn handle_start(&mut self, _desk: &mut Desk) {}
    fn handle_letter(&mut self, from: AgentId, letter: &Letter, desk: &mut Desk);
}

/// Where a correspondent leaves what it has to say.
#[derive(Default)]
pub(super) struct Desk {
    letters: Vec<(AgentId, Letter)>,
    events: Vec<Event>,
}

impl Desk {
    pub(super) fn send(&mut self, to: AgentId, letter: Letter) {
        self.letters.push((to, letter));
    }

    pub(super) fn announce(&mut self, event: Event) {
        self.events.push(event);
    }
}

/// A correspondent as an agent of the engine.
pub(super) struct Post<C> {
    correspondent: C,
    desk: Desk,
    /// How long to wait for a receipt. `None`: no receipts and no repeats, as in the paper.
    patience: Option<Seconds>,
    last_serial: Serial,
    /// Each letter that awaits its receipt, with its addressee and its tries so far.
    unanswered: FxHashMap<Serial, (AgentId, Letter, i64)>,
    received: FxHashSet<(AgentId, Serial)>,
}

impl<C: Correspondent> Post<C> {
    pub(super) fn new(correspondent: C, patience: Option<Seconds>) -> Box<Self> {
        let (desk, unanswered, received) = Default::default();
        Box::new(Self { correspondent, desk, patience, last_serial: 0, unanswered, received })
    }

    fn clear_desk(&mut self, context: &mut Context<'_, Negotiation>) {
        self.desk.events.drain(..).for_each(|event| context.act(event));
        for (to, letter) in self.desk.letters.drain(..) {
            self.last_serial += 1;
            if let Some(patience) = self.patience {
                self.unanswered.insert(self.last_serial, (to, letter.clone(), 1));
                context.set_timer(patience, self.last_serial);
            }
            context.send(to, Packet::Letter(self.last_serial, letter));
        }
    }
}

impl<C: Correspondent> Agent<Negotiation> for Post<C> {
    fn handle_start(&mut self, context: &mut Context<'_, Negotiation>) {
        self.correspondent.handle_start(&mut self.desk);
        self.clear_desk(context);
    }

    fn handle_message(
        &mut self,
        from: AgentId,
        packet: &Packet,
        context: &mut Context<'_, Negotiation>,
    ) {
        match packet {
            Packet::Receipt(serial) => _ = self.unanswered.remove(serial),
            Packet::Letter(serial, letter) => {
                if self.patience.is_some() {
                    context.send(from, Packet::Receipt(*serial));
                }
                if self.received.insert((from, *serial)) {
                    self.correspondent.handle_letter(from, letter, &mut self.desk);
                    self.clear_desk(context);
                }
            }
        }
    }

    fn handle_timer(&mut self, serial: Serial, context: &mut Context<'_, Negotiation>) {
        if let Some(((to, letter, tries), patience)) =
            self.unanswered.get_mut(&serial).zip(self.patience)
        {
            *tries += 1;
            context.send(*to, Packet::Letter(serial, letter.clone()));
            context.set_timer(patience * (1 + *tries / TRIES_PER_PAUSE), serial);
        }
    }
}
