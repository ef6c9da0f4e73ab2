//! A request for a ride, as agents know it.

use serde::{Serialize, Serializer};

use crate::network::NodeId;
use crate::units::Seconds;

/// A request's number. Requests are numbered from 0 in the order in which they are made.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct RequestId(u32);

impl RequestId {
    pub(super) const fn new(index: usize) -> Self {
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
    pub(super) id: RequestId,
    #[serde(serialize_with = "node_number")]
    pub(super) origin: NodeId,
    #[serde(serialize_with = "node_number")]
    pub(super) destination: NodeId,
    #[serde(rename = "issued_s")]
    pub(super) issued: Seconds,
    #[serde(rename = "deadline_s")]
    pub(super) deadline: Seconds,
}

impl Request {
    /// Its size on the air: five fields of four bytes.
    pub(super) const BYTES: usize = 20;

    /// Its number.
    pub fn id(&self) -> RequestId {
        self.id
    }

    /// Where the party waits.
    pub fn origin(&self) -> NodeId {
        self.origin
    }

    /// Where it wants to go.
    pub fn destination(&self) -> NodeId {
        self.destination
    }

    /// When it began to wait.
    pub fn issued(&self) -> Seconds {
        self.issued
    }

    /// The last moment at which it can be picked up.
    pub fn deadline(&self) -> Seconds {
        self.deadline
    }
}

pub(super) fn node_number<S: Serializer>(node: &NodeId, serializer: S) -> Result<S::Ok, S::Error> {
    node.index().serialize(serializer)
}
