//! What a dispatcher and its taxis tell each other.

use serde::{Serialize, Serializer};

use crate::engine;
use crate::studies::taxi::model::{Itinerary, Request, RequestId, Stop};

/// From a taxi. Reports and orders are numbered, so that a late one is ignored.
#[derive(Serialize)]
pub(crate) struct Report {
    pub(crate) serial: u32,
    /// The last order that it has read.
    pub(crate) order: u32,
    #[serde(rename = "target", serialize_with = "target_alone")]
    pub(crate) itinerary: Itinerary,
    pub(crate) missed: Option<RequestId>,
    /// Under `hybrid`, requests that it has heard of by radio and that nobody has claimed.
    pub(crate) overheard: Vec<Request>,
}

impl engine::Message for Report {
    /// The route need not be sent: it follows from the place, the time and the next stop.
    fn bytes(&self) -> usize {
        32 + 12 * self.itinerary.stops.len()
            + self.overheard.iter().map(Request::bytes).sum::<usize>()
    }
}

fn target_alone<S: Serializer>(itinerary: &Itinerary, serializer: S) -> Result<S::Ok, S::Error> {
    itinerary.target_id().serialize(serializer)
}

/// From the dispatcher: the serial of the report that it has read.
#[derive(Serialize)]
pub(crate) struct Receipt(pub(crate) u32);

impl engine::Message for Receipt {}

/// From the dispatcher, repeated until a report shows that it was read.
#[derive(Serialize)]
pub(crate) struct Order {
    pub(crate) serial: u32,
    /// The first that is not promised, for the trace.
    request: Option<Request>,
    #[serde(serialize_with = "kinds_and_ids")]
    pub(crate) stops: Vec<Stop>,
}

impl Order {
    pub(crate) fn new(serial: u32, stops: Vec<Stop>) -> Self {
        let request = Stop::targets(&stops).next().copied();
        Self { serial, request, stops }
    }
}

fn kinds_and_ids<S: Serializer>(stops: &[Stop], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(stops.iter().map(Stop::key))
}

impl engine::Message for Order {
    /// The taxi knows its promises. One ride after them needs no more; any other list, a byte a stop.
    fn bytes(&self) -> usize {
        let is_plain = self.stops.iter().skip_while(|stop| stop.is_promised).count() <= 2;
        4 + Stop::targets(&self.stops).map(Request::bytes).sum::<usize>()
            + if is_plain { 0 } else { self.stops.len() }
    }
}

/// From the dispatcher, to an idle taxi that is too low for most rides.
#[derive(Serialize)]
pub(crate) struct Recharge {
    /// The report on which that was judged.
    pub(crate) report: u32,
}

impl engine::Message for Recharge {}
