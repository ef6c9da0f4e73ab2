//! What lets the three agents be written as if each letter arrived exactly once, in any order.

use super::{Event, Letter, Negotiation};
use crate::engine::{Agent, AgentId, Context};
use crate::studies::post::{Mail, Post, Retry, Serial};
use crate::units::Seconds;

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
pub(super) struct Office<C> {
    correspondent: C,
    desk: Desk,
    post: Post<Letter>,
}

impl<C: Correspondent> Office<C> {
    /// `patience` is how long to wait for a receipt. `None`: there are none, as in the paper.
    pub(super) fn new(correspondent: C, patience: Option<Seconds>) -> Box<Self> {
        let post = Post::new(patience.map(|pause| Retry { pause, attempts: None }));
        Box::new(Self { correspondent, desk: Desk::default(), post })
    }

    fn clear_desk(&mut self, context: &mut Context<'_, Negotiation>) {
        self.desk.events.drain(..).for_each(|event| context.act(event));
        self.desk.letters.drain(..).for_each(|(to, letter)| self.post.send(to, letter, context));
    }
}

impl<C: Correspondent> Agent<Negotiation> for Office<C> {
    fn handle_start(&mut self, context: &mut Context<'_, Negotiation>) {
        self.correspondent.handle_start(&mut self.desk);
        self.clear_desk(context);
    }

    fn handle_message(
        &mut self,
        from: AgentId,
        mail: &Mail<Letter>,
        context: &mut Context<'_, Negotiation>,
    ) {
        if let Some(letter) = self.post.open(from, mail, context) {
            self.correspondent.handle_letter(from, letter, &mut self.desk);
            self.clear_desk(context);
        }
    }

    fn handle_timer(&mut self, serial: Serial, context: &mut Context<'_, Negotiation>) {
        self.post.resend(serial, context);
    }
}
