//! What the agents of the taxi study say, sense and do.

use std::any::Any;

use serde::{Serialize, Serializer, ser};

use super::beliefs::News;
use super::request::{Request, RequestId, node_number};
use super::spread::Parking;
use super::vehicle::Leg;
use crate::engine;
use crate::network::NodeId;
use crate::units::{Metres, Seconds};

pub(super) struct Taxiing;

impl engine::Protocol for Taxiing {
    type Message = Message;
    type Timer = Timer;
    type Percept = Percept;
    type Action = Action;
}

pub(super) type Context<'a> = engine::Context<'a, Taxiing>;

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Message {
    /// From a source or a phone, by radio, each tick.
    Waiting(Announcement),
    /// From a taxi, by radio, each tick. Neighbours with different digests swap their beliefs.
    Beacon {
        digest: u32,
        parking: Option<Parking>,
        #[serde(flatten)]
        news: News,
    },
    /// From a taxi, by radio: what it has just learnt, or what a neighbour may lack.
    News(News),
    /// From a source or a phone to a centre, until it is noted.
    Requested(Request),
    /// Likewise, once the party has been picked up.
    Withdrawn(RequestId),
    Noted {
        request: RequestId,
        withdrawn: bool,
    },
    /// From an idle taxi that rebalances, to its centre.
    WhereTo {
        #[serde(serialize_with = "node_number")]
        node: NodeId,
        since_s: Seconds,
    },
    ParkAt(#[serde(serialize_with = "node_number")] NodeId),
    #[serde(untagged)]
    Allocator(Parcel),
}

#[derive(Serialize)]
pub(super) struct Announcement {
    pub(super) sent_s: Seconds,
    /// In order of id.
    pub(super) requests: Vec<Request>,
    /// From a source, whose list is complete: where it is, and how many requests it has had.
    pub(super) source: Option<SourceTally>,
}

#[derive(Clone, Copy, Serialize)]
pub(super) struct SourceTally {
    #[serde(serialize_with = "node_number")]
    pub(super) node: NodeId,
    pub(super) requests: u32,
}

impl engine::Message for Message {
    /// A byte for the kind, and four for each id, node and time.
    fn bytes(&self) -> usize {
        1 + match self {
            Self::Waiting(announcement) => 12 + Request::BYTES * announcement.requests.len(),
            Self::Beacon { parking, news, .. } => 4 + parking.map_or(0, |_| 8) + news.bytes(),
            Self::News(news) => news.bytes(),
            Self::Requested(_) => Request::BYTES,
            Self::Withdrawn(_) | Self::ParkAt(_) => 4,
            Self::Noted { .. } => 5,
            Self::WhereTo { .. } => 8,
            Self::Allocator(parcel) => parcel.0.bytes(),
        }
    }
}

/// A message of an allocator's own type.
pub struct Parcel(Box<dyn Content>);

impl Parcel {
    /// The message, if it is an `M`.
    pub fn open<M: engine::Message>(&self) -> Option<&M> {
        (&*self.0 as &dyn Any).downcast_ref()
    }
}

impl Message {
    pub(super) fn parcel(content: impl engine::Message) -> Self {
        Self::Allocator(Parcel(Box::new(content)))
    }
}

/// What a parcel needs of a message whose type it has forgotten.
trait Content: Any + Send + Sync {
    fn bytes(&self) -> usize;
    fn json(&self) -> serde_json::Result<serde_json::Value>;
}

impl<M: engine::Message> Content for M {
    fn bytes(&self) -> usize {
        engine::Message::bytes(self)
    }

    /// Goes by way of text, because a `Value` refuses integers of more than 64 bits.
    fn json(&self) -> serde_json::Result<serde_json::Value> {
        let name =
            std::any::type_name::<M>().rsplit("::").next().unwrap_or_default().to_lowercase();
        let content: serde_json::Value = serde_json::from_str(&serde_json::to_string(self)?)?;
        Ok(serde_json::json!({ name: content }))
    }
}

impl Serialize for Parcel {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.json().map_err(ser::Error::custom)?.serialize(serializer)
    }
}

pub(super) enum Timer {
    /// The end of the leg with this serial number.
    Arrival(u32),
    /// Time to think again about where to wait, if the leg still has this serial number.
    Review(u32),
    Shift,
    /// Pass on the news, once all that arrives at this instant has been read.
    Gossip,
    Allocator(u32),
}

pub(super) enum Percept {
    /// At a source or a phone.
    Appeared(Request),
    Left {
        request: RequestId,
        served: bool,
    },
    /// In a taxi, in answer to a pick-up.
    Boarded(bool),
    /// The taxi stops at the end of this leg.
    Broken(Leg),
    Repaired,
    Charged {
        empty_at: Metres,
    },
}

pub(super) enum Action {
    Drive(Leg, Activity),
    PickUp(RequestId),
    DropOff(RequestId),
    PlugIn,
    /// For the results alone.
    Negotiated {
        rounds: u32,
        fell_back: bool,
    },
    /// For the replay and for tests alone.
    Confide {
        requests: Vec<RequestId>,
        target: Option<RequestId>,
        pickups: Vec<(RequestId, Seconds)>,
    },
}

/// What a taxi is doing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Activity {
    Carrying,
    Fetching,
    Idle,
    ToCharger,
    Queuing,
    Charging,
    Broken,
    OffDuty,
}

impl Activity {
    pub(super) const ALL: [Self; 8] = [
        Self::Carrying,
        Self::Fetching,
        Self::Idle,
        Self::ToCharger,
        Self::Queuing,
        Self::Charging,
        Self::Broken,
        Self::OffDuty,
    ];

    pub(super) fn label(self) -> &'static str {
        match self {
            Self::Carrying => "Carrying",
            Self::Fetching => "Fetching",
            Self::Idle => "Idle",
            Self::ToCharger => "Driving to a charger",
            Self::Queuing => "Queuing for a plug",
            Self::Charging => "Charging",
            Self::Broken => "Broken down",
            Self::OffDuty => "Off duty",
        }
    }
}
