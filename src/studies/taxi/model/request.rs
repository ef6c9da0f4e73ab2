//! A request for a ride, as agents know it.

use serde::Serialize;

use super::location::{Location, node_number};
use crate::network::NodeId;
use crate::units::Seconds;

/// A request's number. Requests are numbered from 0 in the order in which they are made.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct RequestId(u32);

impl RequestId {
    /// The id with this number, which undoes [`Self::index`].
    pub const fn new(index: usize) -> Self {
        Self(index as u32)
    }

    /// The number, which is its `id` in `requests.csv`.
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// A party that wants a ride. Only the simulation makes these, so a taxi holds one only if it was told.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub struct Request {
    pub(crate) id: RequestId,
    #[serde(serialize_with = "node_number")]
    pub(crate) origin: NodeId,
    #[serde(serialize_with = "node_number")]
    pub(crate) destination: NodeId,
    #[serde(rename = "issued_s")]
    pub(crate) issued: Seconds,
    #[serde(rename = "deadline_s")]
    pub(crate) deadline: Seconds,
    #[serde(rename = "earliest_s")]
    pub(crate) earliest: Seconds,
    pub(crate) people: u32,
}

impl Request {
    /// Its size on the air: five fields of four bytes, a sixth in a booking, and a byte for a group.
    pub(crate) fn bytes(&self) -> usize {
        20 + 4 * usize::from(self.earliest > self.issued) + usize::from(self.people > 1)
    }

    /// Its number.
    pub fn id(&self) -> RequestId {
        self.id
    }

    /// Where the party is to be picked up.
    pub fn pickup(&self) -> Location {
        Location(self.origin)
    }

    /// Where it is to be dropped off.
    pub fn dropoff(&self) -> Location {
        Location(self.destination)
    }

    /// The node at which the party waits.
    pub fn origin(&self) -> NodeId {
        self.origin
    }

    /// The node to which it wants to go.
    pub fn destination(&self) -> NodeId {
        self.destination
    }

    /// When it was made.
    pub fn issued(&self) -> Seconds {
        self.issued
    }

    /// The first moment at which it can be picked up, from which its wait counts. That is when it was
    /// made, unless it is a booking.
    pub fn earliest(&self) -> Seconds {
        self.earliest
    }

    /// The size of the party. Without `fleet.capacity` it is 1.
    pub fn people(&self) -> u32 {
        self.people
    }

    /// The last moment at which it can be picked up.
    pub fn deadline(&self) -> Seconds {
        self.deadline
    }
}
