//! The activity agent. It takes proposals one at a time, and answers none before those whom it
//! displaces have confirmed that they are gone.

use std::collections::VecDeque;

use super::peer::{Outbox, Peer};
use super::{Addresses, Event, Letter};
use crate::engine::AgentId;
use crate::studies::coalition::group::{Applicant, Group};

pub(super) struct ActivityAgent {
    activity: usize,
    addresses: Addresses,
    group: Group,
    state: State,
    waiting: VecDeque<Applicant>,
}

/// The states of the paper's figure 1.
enum State {
    /// Nobody has joined yet.
    Available,
    /// There is a group, which the next proposal may improve.
    Raising,
    /// An applicant waits for its answer until `unconfirmed` members have withdrawn.
    Firing { applicant: usize, accepted: bool, unconfirmed: usize },
}

impl ActivityAgent {
    pub(super) fn new(activity: usize, addresses: Addresses, group: Group) -> Self {
        Self { activity, addresses, group, state: State::Available, waiting: VecDeque::new() }
    }

    fn decide(&mut self, proposal: Applicant, outbox: &mut Outbox) -> State {
        let applicant = proposal.individual;
        let mut displaced = self.group.consider(proposal);
        let accepted = !displaced.contains(&applicant);
        displaced.retain(|&member| member != applicant);
        for &member in &displaced {
            outbox.send(self.addresses.of_individual(member), Letter::Withdraw);
        }
        State::Firing { applicant, accepted, unconfirmed: displaced.len() }
    }

    fn answer(&self, applicant: usize, accepted: bool, outbox: &mut Outbox) -> State {
        if accepted {
            outbox.announce(Event::Admits { activity: self.activity, individual: applicant });
        }
        outbox.send(
            self.addresses.of_individual(applicant),
            if accepted { Letter::Accept } else { Letter::Reject },
        );
        if self.group.is_empty() { State::Available } else { State::Raising }
    }
}

impl Peer for ActivityAgent {
    fn handle_letter(&mut self, from: AgentId, letter: &Letter, outbox: &mut Outbox) {
        match (letter, &mut self.state) {
            (Letter::Propose(applicant), _) => self.waiting.push_back(applicant.clone()),
            (Letter::Confirm, State::Firing { unconfirmed, .. }) => {
                *unconfirmed -= 1;
                let individual = self.addresses.individual_at(from);
                outbox.announce(Event::Dismisses { activity: self.activity, individual });
            }
            _ => unreachable!(
                "an activity is sent proposals, and the confirmations that it asked for"
            ),
        }
        loop {
            self.state = match self.state {
                State::Firing { applicant, accepted, unconfirmed: 0 } => {
                    self.answer(applicant, accepted, outbox)
                }
                State::Firing { .. } => return,
                State::Available | State::Raising => match self.waiting.pop_front() {
                    Some(proposal) => self.decide(proposal, outbox),
                    None => return,
                },
            };
        }
    }
}
