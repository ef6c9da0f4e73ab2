//! What workers and the coordinator say, sense and do. Time counts from Monday at 00:00.

use serde::Serialize;

use super::agenda::{Condition, Cost};
use crate::engine::{self, AgentId, Message, Protocol};
use crate::studies::reliable::{self, Serial};
use crate::studies::roster::problem::{Day, MissionId, WorkerId};
use crate::units::Seconds;

pub(super) struct Care;

impl Protocol for Care {
    type Message = Datagram;
    type Timer = Timer;
    type Percept = Percept;
    type Action = Action;
}

pub(super) type Context<'a> = engine::Context<'a, Care>;

/// Workers are the first agents, in their order.
pub(super) fn agent_of(worker: WorkerId) -> AgentId {
    AgentId::new(worker.index())
}

pub(super) fn worker_of(agent: AgentId) -> WorkerId {
    WorkerId::new(agent.index())
}

pub(super) type Datagram = reliable::Datagram<Note>;
pub(super) type ReliableLink = reliable::ReliableLink<Note>;

impl Message for Datagram {}

#[derive(Debug, Clone, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Note {
    /// To the coordinator: how the sender is, and the missions that they cannot do.
    Report {
        condition: Condition,
        given_up: Vec<MissionId>,
    },
    /// To colleagues: who can take this mission?
    Call(MissionId),
    Bid(MissionId, Cost),
    /// The mission is the addressee's from now on, perhaps in place of another.
    Take {
        mission: MissionId,
        instead_of: Option<MissionId>,
    },
    Cancelled(MissionId),
}

pub(super) enum Timer {
    /// It may be time to leave for the next mission.
    Leave,
    /// The letter with this serial may still lack its receipt.
    Resend(Serial),
    /// It is time to try again to hand a mission over.
    Call(MissionId),
    CloseBidding(MissionId),
}

impl From<Serial> for Timer {
    fn from(serial: Serial) -> Self {
        Self::Resend(serial)
    }
}

pub(super) enum Percept {
    /// The trip, or the mission, or the vain call, is over.
    Free,
    /// The mission should be over, but goes on.
    Overrun {
        until: Seconds,
    },
    Ill {
        well_on: Day,
    },
    /// The client tells the worker who is in the plan.
    Cancelled(MissionId),
}

pub(super) enum Action {
    /// Travel to a mission, and do it if it is still to be done.
    Attend(MissionId),
    GoBack,
}
