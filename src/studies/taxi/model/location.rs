//! Places on the streets, as policies name them.

use serde::{Serialize, Serializer};

use crate::network::NodeId;
use crate::units::Seconds;

/// A place on the streets of one run. [`FleetConfig`](crate::studies::taxi::FleetConfig) says where
/// it is, and how long it takes to get there.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct Location(#[serde(serialize_with = "node_number")] pub(crate) NodeId);

impl Location {
    /// Its number, which [`FleetConfig::location`](crate::studies::taxi::FleetConfig::location) takes.
    pub fn index(self) -> usize {
        self.0.index()
    }
}

/// Where an idle taxi waits or is heading to wait, and from when.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Parking {
    /// The place.
    pub location: Location,
    /// When it came, or will be there.
    pub since_s: Seconds,
}

pub(crate) fn node_number<S: Serializer>(node: &NodeId, serializer: S) -> Result<S::Ok, S::Error> {
    node.index().serialize(serializer)
}
