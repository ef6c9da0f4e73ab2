//! The paper's section 5: a solver, individuals and activities that negotiate by messages.
//!
//! The paper assumes that each message arrives exactly once, in any order. [`peer`] builds that on
//! a link that loses and duplicates, and the three agents are written on top of it.
//!
//! # Why the end is never called too soon
//!
//! The solver ends the negotiation when every individual's latest report says that it is settled.
//! Two rules keep some report unsettled for as long as anything can still change. A member who must
//! withdraw neither confirms nor applies elsewhere until the solver has noted that it is free. And
//! the applicant who displaced it, and who is itself unsettled, gets no answer until it confirms.
//!
//! The negotiation does end, because an individual applies to each activity at most once.

mod activity;
mod individual;
mod peer;
mod referee;
mod scenario;
mod solver;
#[cfg(test)]
mod tests;

use serde::Serialize;

pub(super) use self::scenario::{CoalitionStudy, Scenario};
use super::group::Applicant;
use super::{Choice, Matching};
use crate::engine::{AgentId, Message, Protocol};
use crate::studies::reliable::{Datagram, Serial};

struct Negotiation;

impl Protocol for Negotiation {
    type Message = Datagram<Letter>;
    type Timer = Serial;
    type Percept = std::convert::Infallible;
    type Action = Event;
}

impl Message for Datagram<Letter> {
    fn bytes(&self) -> usize {
        match self {
            Self::Letter { letter: Letter::Propose(who), .. } => 16 + who.affinities.bytes(),
            _ => 16,
        }
    }
}

/// What the agents say to each other.
#[derive(Debug, Clone, Serialize)]
#[serde(rename_all = "snake_case")]
enum Letter {
    /// Solver to individual.
    Start,
    /// Individual to activity.
    Propose(#[serde(skip)] Applicant),
    /// Activity to applicant.
    Accept,
    Reject,
    /// Activity to member, and its answer.
    Withdraw,
    Confirm,
    /// Individual to solver. Reports are numbered, since they may overtake each other.
    Report {
        number: u32,
        status: Status,
    },
    /// The solver's answer to a report of being free.
    Noted,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
enum Status {
    Free,
    Settled(Choice),
}

impl Status {
    fn activity(self) -> Choice {
        match self {
            Self::Free => None,
            Self::Settled(choice) => choice,
        }
    }
}

/// What agents make known of their own state, to be measured.
#[derive(Debug, Serialize)]
#[serde(tag = "event", rename_all = "snake_case")]
enum Event {
    /// An individual now holds that this is its activity.
    Believes {
        individual: usize,
        activity: Choice,
    },
    /// An activity adds somebody to its list, or strikes them from it.
    Admits {
        activity: usize,
        individual: usize,
    },
    Dismisses {
        activity: usize,
        individual: usize,
    },
    /// The solver calls the end.
    Agreed {
        #[serde(skip)]
        matching: Matching,
    },
}

/// Who has which address: the solver, then the activities, then the individuals.
#[derive(Clone, Copy)]
struct Addresses {
    activities: usize,
}

impl Addresses {
    const SOLVER: AgentId = AgentId::new(0);

    fn of_activity(self, activity: usize) -> AgentId {
        AgentId::new(1 + activity)
    }

    fn of_individual(self, individual: usize) -> AgentId {
        AgentId::new(1 + self.activities + individual)
    }

    fn individual_at(self, address: AgentId) -> usize {
        address.index() - 1 - self.activities
    }
}
