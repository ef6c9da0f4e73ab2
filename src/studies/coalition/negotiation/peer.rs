//! What lets the three agents be written as if each letter arrived exactly once, in any order.

use super::{Event, Letter, Negotiation};
use crate::engine::{Agent, AgentId, Context};
use crate::studies::reliable::{Datagram, ReliableLink, Retry, Serial};
use crate::units::Seconds;

/// An agent that counts on its letters to arrive.
pub(super) trait Peer: Send {
    fn handle_start(&mut self, _desk: &mut Outbox) {}
    fn handle_letter(&mut self, from: AgentId, letter: &Letter, outbox: &mut Outbox);
}

/// Where a peer leaves what it has to say.
#[derive(Default)]
pub(super) struct Outbox {
    letters: Vec<(AgentId, Letter)>,
    events: Vec<Event>,
}

impl Outbox {
    pub(super) fn send(&mut self, to: AgentId, letter: Letter) {
        self.letters.push((to, letter));
    }

    pub(super) fn announce(&mut self, event: Event) {
        self.events.push(event);
    }
}

/// A peer as an agent of the engine.
pub(super) struct ReliableAgent<C> {
    peer: C,
    outbox: Outbox,
    link: ReliableLink<Letter>,
}

impl<C: Peer> ReliableAgent<C> {
    /// `patience` is how long to wait for a receipt. `None`: there are none, as in the paper.
    pub(super) fn new(peer: C, patience: Option<Seconds>) -> Box<Self> {
        let link = ReliableLink::new(patience.map(|pause| Retry { pause, attempts: None }));
        Box::new(Self { peer, outbox: Outbox::default(), link })
    }

    fn flush(&mut self, context: &mut Context<'_, Negotiation>) {
        self.outbox.events.drain(..).for_each(|event| context.act(event));
        self.outbox.letters.drain(..).for_each(|(to, letter)| self.link.send(to, letter, context));
    }
}

impl<C: Peer> Agent<Negotiation> for ReliableAgent<C> {
    fn handle_start(&mut self, context: &mut Context<'_, Negotiation>) {
        self.peer.handle_start(&mut self.outbox);
        self.flush(context);
    }

    fn handle_message(
        &mut self,
        from: AgentId,
        datagram: &Datagram<Letter>,
        context: &mut Context<'_, Negotiation>,
    ) {
        if let Some(letter) = self.link.open(from, datagram, context) {
            self.peer.handle_letter(from, letter, &mut self.outbox);
            self.flush(context);
        }
    }

    fn handle_timer(&mut self, serial: Serial, context: &mut Context<'_, Negotiation>) {
        self.link.resend(serial, context);
    }
}
