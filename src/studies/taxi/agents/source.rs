//! The agent that speaks for waiting parties: a source, or one passenger's phone.
//!
//! It announces them by radio each tick, and tells every centre of them until it is answered.

use std::sync::Arc;

use crate::engine::{Agent, AgentId};
use crate::network::NodeId;
use crate::studies::taxi::model::{
    Announcement, Context, Message, Percept, Request, SourceTally, TaxiProtocol,
};
use crate::units::Seconds;

/// Whom sources must reach.
pub(crate) struct Recipients {
    pub(crate) radio: bool,
    pub(crate) centres: Vec<AgentId>,
    /// The least time that an answer from a centre takes.
    pub(crate) round_trip: Seconds,
}

/// Something that a centre has not yet noted.
struct Notice {
    centre: AgentId,
    request: Request,
    withdrawn: bool,
    sent: Seconds,
}

pub(crate) struct Source {
    recipients: Arc<Recipients>,
    /// `None` for a phone, which leaves with its one party.
    tally: Option<SourceTally>,
    waiting: Vec<Request>,
    notices: Vec<Notice>,
}

impl Source {
    pub(crate) fn new(recipients: Arc<Recipients>, node: Option<NodeId>) -> Self {
        let tally = node.map(|node| SourceTally { node, requests: 0 });
        Self { recipients, tally, waiting: Vec::new(), notices: Vec::new() }
    }

    fn write(&mut self, request: Request, withdrawn: bool, context: &mut Context<'_>) {
        for &centre in &self.recipients.centres {
            let mut notice = Notice { centre, request, withdrawn, sent: Seconds::ZERO };
            notice.post(context);
            self.notices.push(notice);
        }
    }

    fn rest_if_done(&self, context: &mut Context<'_>) {
        if self.tally.is_none() && self.waiting.is_empty() && self.notices.is_empty() {
            context.retire();
        } else {
            context.set_ticking(self.recipients.radio || !self.notices.is_empty());
        }
    }
}

impl Notice {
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

impl Agent<TaxiProtocol> for Source {
    fn handle_start(&mut self, context: &mut Context<'_>) {
        context.set_ticking(self.recipients.radio);
    }

    fn handle_percept(&mut self, percept: Percept, context: &mut Context<'_>) {
        match percept {
            Percept::Appeared(request) => {
                self.tally.iter_mut().for_each(|tally| tally.requests += 1);
                self.waiting.insert(self.waiting.partition_point(|it| it.id < request.id), request);
                self.write(request, false, context);
            }
            Percept::Left { request, served } => {
                self.notices.retain(|notice| notice.request.id != request);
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
        if self.recipients.radio && (self.tally.is_some() || !self.waiting.is_empty()) {
            context.broadcast(Message::Waiting(Announcement {
                sent_s: now,
                requests: self.waiting.clone(),
                source: self.tally,
            }));
        }
        if !self.notices.is_empty() {
            self.notices.retain(|notice| notice.request.deadline >= now);
            let overdue = self
                .notices
                .iter_mut()
                .filter(|notice| notice.sent + self.recipients.round_trip <= now);
            overdue.for_each(|notice| notice.post(context));
            self.rest_if_done(context);
        }
    }

    fn handle_message(&mut self, from: AgentId, message: &Message, context: &mut Context<'_>) {
        if let &Message::Noted { request, withdrawn } = message {
            self.notices.retain(|notice| {
                (notice.centre, notice.request.id, notice.withdrawn) != (from, request, withdrawn)
            });
            self.rest_if_done(context);
        }
    }
}
