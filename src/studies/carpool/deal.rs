//! What people tell each other.

use serde::Serialize;

use crate::engine::{AgentId, Message, Protocol};
use crate::network::NodeId;

use crate::units::{LatLon, Seconds};

pub(super) struct Sharing;

impl Protocol for Sharing {
    type Message = Note;
    type Timer = Alarm;
    type Percept = Arrived;
    type Action = Move;
}

/// Somebody's journey.
#[derive(Debug, Clone, Copy, Serialize)]
pub(super) struct Trip {
    pub(super) from: LatLon,
    pub(super) to: LatLon,
    pub(super) departure: Seconds,
    /// How long it takes without a carpool.
    pub(super) alone: Seconds,
}

/// The shared part of a carpool, between two nodes named by their ids in the map, or by the nearest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
pub(super) struct Ride {
    pub(super) pickup: i64,
    pub(super) dropoff: i64,
    pub(super) start: Seconds,
    pub(super) end: Seconds,
    /// Just where and how the driver passes the two.
    #[serde(skip)]
    pub(super) vertices: [NodeId; 2],
}

/// A free seat. The first booking fixes the ride, which later passengers can only join.
#[derive(Debug, Clone, Copy, Serialize)]
pub(super) struct Offer {
    pub(super) trip: Trip,
    pub(super) ride: Option<Ride>,
}

#[derive(Debug, Clone, Copy, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub(super) enum Note {
    Offer(Offer),
    Request(Trip),
    Suggest { driver: AgentId, ride: Ride },
    Book(Ride),
    Confirm(Ride),
    Refuse,
}

impl Message for Note {}

pub(super) enum Alarm {
    Round,
    Leave,
    StopWaiting,
}

/// One is at one's destination.
pub(super) struct Arrived;

pub(super) enum Move {
    /// From home, or from the pick-up with whoever has come.
    GoOn,
    /// A driver expects these passengers; a passenger, this one driver.
    Meet(Ride, Vec<AgentId>),
}
