//! The agent that speaks for waiting parties: a source, or one passenger's phone.
//!
//! It announces them by radio each tick, and tells every centre of them until it is answered.

use std::sync::Arc;

use super::protocol::{Announcement, Context, Message, Percept, SourceTally, Taxiing};
use super::request::Request;
use crate::engine::{Agent, AgentId};
use crate::network::NodeId;
use crate::units::Seconds;

/// Whom sources must reach.
pub(super) struct Audience {
    pub(super) radio: bool,
    pub(super) centres: Vec<AgentId>,
    /// The least time that an answer from a centre takes.
    pub(super) round_trip: Seconds,
}

/// Something that a centre has not yet noted.
struct Letter {
    centre: AgentId,
    request: Request,
    withdrawn: bool,
    sent: Seconds,
}

pub(super) struct Source {
    audience: Arc<Audience>,
    /// `None` for a phone, which leaves with its one party.
    tally: Option<SourceTally>,
    waiting: Vec<Request>,
    letters: Vec<Letter>,
}

impl Source {
    pub(super) fn new(audience: Arc<Audience>, node: Option<NodeId>) -> Self {
        let tally = node.map(|node| SourceTally { node, requests: 0 });
        Self { audience, tally, waiting: Vec::new(), letters: Vec::new() }
    }

    fn write(&mut self, request: Request, withdrawn: bool, context: &mut Context<'_>) {
        for &centre in &self.audience.centres {
            let mut letter = Letter { centre, request, withdrawn, sent: Seconds::ZERO };
            letter.post(context);
            self.letters.push(letter);
        }
    }

    fn rest_if_done(&self, context: &mut Context<'_>) {
        if self.tally.is_none() && self.waiting.is_empty() && self.letters.is_empty() {
            context.retire();
        } else {
            context.set_ticking(self.audience.radio || !self.letters.is_empty());
        }
    }
}

impl Letter {
    fn post(&mut self, context: &mut Context<'_>) {
        self.sent = context.now();
        context.send(
            self.centre,
            if self.withdrawn {
                Message::Withdrawn(self.request.id)
            } else {
                Message::Requested(self.request)
            },
        );
    }
}

impl Agent<Taxiing> for Source {
    fn handle_start(&mut self, context: &mut Context<'_>) {
        context.set_ticking(self.audience.radio);
    }

    fn handle_percept(&mut self, percept: Percept, context: &mut Context<'_>) {
        match percept {
            Percept::Appeared(request) => {
                self.tally.iter_mut().for_each(|tally| tally.requests += 1);
                self.waiting.push(request);
                self.write(request, false, context);
            }
            Percept::Left { request, served } => {
                self.letters.retain(|letter| letter.request.id != request);
                let left = self.waiting.extract_if(.., |waiting| waiting.id == request).next();
                // A centre knows the deadline, and so needs no word of a party that gave up.
                left.filter(|_| served)
                    .into_iter()
                    .for_each(|request| self.write(request, true, context));
            }
            _ => {}
        }
        self.rest_if_done(context);
    }

    fn handle_tick(&mut self, context: &mut Context<'_>) {
        let now = context.now();
        if self.audience.radio && (self.tally.is_some() || !self.waiting.is_empty()) {
            context.broadcast(Message::Waiting(Announcement {
                sent_s: now,
                requests: self.waiting.clone(),
                source: self.tally,
            }));
        }
        if !self.letters.is_empty() {
            self.letters.retain(|letter| letter.request.deadline >= now);
            let overdue = self
                .letters
                .iter_mut()
                .filter(|letter| letter.sent + self.audience.round_trip <= now);
            overdue.for_each(|letter| letter.post(context));
            self.rest_if_done(context);
        }
    }

    fn handle_message(&mut self, from: AgentId, message: &Message, context: &mut Context<'_>) {
        if let &Message::Noted { request, withdrawn } = message {
            self.letters.retain(|letter| {
                (letter.centre, letter.request.id, letter.withdrawn) != (from, request, withdrawn)
            });
            self.rest_if_done(context);
        }
    }
}
