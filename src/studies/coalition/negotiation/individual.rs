//! The individual agent. It applies to the activities that it likes, from the best down, and keeps
//! the solver informed.

use super::peer::{Outbox, Peer};
use super::{Addresses, Event, Letter, Status};
use crate::engine::AgentId;
use crate::studies::coalition::Problem;
use crate::studies::coalition::group::{Applicant, wishes};
use crate::studies::coalition::ties::Ties;

pub(super) struct IndividualAgent {
    individual: usize,
    addresses: Addresses,
    /// The activities that it has yet to ask, each with what it would tell them; the best last.
    wishes: Vec<(usize, Applicant)>,
    state: State,
    reports: u32,
}

#[derive(Clone, Copy)]
enum State {
    Idle,
    Applying(usize),
    Member(usize),
    /// It must leave this activity, and waits for the solver to note that.
    Leaving(usize),
    AtHome,
}

impl IndividualAgent {
    pub(super) fn new(
        problem: &Problem,
        ties: &Ties,
        individual: usize,
        addresses: Addresses,
    ) -> Self {
        let application =
            |activity| (activity, Applicant::new(problem, ties, individual, activity));
        let wishes = wishes(problem, ties, individual).into_iter().map(application).collect();
        Self { individual, addresses, wishes, state: State::Idle, reports: 0 }
    }

    fn concede(&mut self, outbox: &mut Outbox) -> State {
        let Some((activity, application)) = self.wishes.pop() else {
            self.report(Status::Settled(None), outbox);
            return State::AtHome;
        };
        outbox.send(self.addresses.of_activity(activity), Letter::Propose(application));
        State::Applying(activity)
    }

    fn withdraw(&mut self, activity: usize, outbox: &mut Outbox) -> State {
        outbox.send(self.addresses.of_activity(activity), Letter::Confirm);
        self.concede(outbox)
    }

    fn report(&mut self, status: Status, outbox: &mut Outbox) {
        self.reports += 1;
        outbox.send(Addresses::SOLVER, Letter::Report { number: self.reports, status });
        outbox
            .announce(Event::Believes { individual: self.individual, activity: status.activity() });
    }
}

impl Peer for IndividualAgent {
    fn handle_letter(&mut self, from: AgentId, letter: &Letter, outbox: &mut Outbox) {
        self.state = match (self.state, letter) {
            (State::Idle, Letter::Start) | (State::Applying(_), Letter::Reject) => {
                self.concede(outbox)
            }
            (State::Applying(activity), Letter::Accept)
                if from == self.addresses.of_activity(activity) =>
            {
                self.report(Status::Settled(Some(activity)), outbox);
                State::Member(activity)
            }
            (State::Member(activity), Letter::Withdraw) => {
                self.report(Status::Free, outbox);
                State::Leaving(activity)
            }
            // A withdrawal can overtake its acceptance. Then the solver never heard of the place.
            (State::Leaving(activity), Letter::Noted)
            | (State::Applying(activity), Letter::Withdraw) => self.withdraw(activity, outbox),
            (state, Letter::Accept) => state,
            _ => unreachable!("only an acceptance can be overtaken by what ends it"),
        };
    }
}
