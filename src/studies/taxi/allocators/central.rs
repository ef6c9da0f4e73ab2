//! `central`, the taxi's side: it obeys the dispatcher, and reports each change of its itinerary
//! until the report is acknowledged. From that the dispatcher can reckon where it is at any time.

use serde::{Serialize, Serializer};

use super::{Allocator, Cab, Parcel};
use crate::engine::{AgentId, Message};
use crate::studies::taxi::request::{Request, RequestId};
use crate::studies::taxi::vehicle::Itinerary;
use crate::units::Seconds;

/// From a taxi. Reports and orders are numbered, so that a late one is ignored.
#[derive(Serialize)]
pub(super) struct Report {
    pub(super) serial: u32,
    /// The last order that it has read.
    pub(super) order: u32,
    #[serde(rename = "target", serialize_with = "target_alone")]
    pub(super) itinerary: Itinerary,
    pub(super) missed: Option<RequestId>,
    /// Under `hybrid`, requests that it has heard of by radio and that nobody has claimed.
    pub(super) overheard: Vec<Request>,
}

impl Message for Report {
    /// The route need not be sent: it follows from the place, the time and the next stop.
    fn bytes(&self) -> usize {
        32 + 12 * self.itinerary.stops.len() + Request::BYTES * self.overheard.len()
    }
}

fn target_alone<S: Serializer>(itinerary: &Itinerary, serializer: S) -> Result<S::Ok, S::Error> {
    itinerary.target_id().serialize(serializer)
}

/// From the dispatcher: the serial of the report that it has read.
#[derive(Serialize)]
pub(super) struct Receipt(pub(super) u32);

impl Message for Receipt {}

/// From the dispatcher, repeated until a report shows that it was read.
#[derive(Serialize)]
pub(super) struct Order {
    pub(super) serial: u32,
    pub(super) request: Option<Request>,
}

impl Message for Order {
    fn bytes(&self) -> usize {
        4 + self.request.map_or(0, |_| Request::BYTES)
    }
}

/// From the dispatcher, to an idle taxi that is too low for most rides.
#[derive(Serialize)]
pub(super) struct Recharge {
    /// The report on which that was judged.
    pub(super) report: u32,
}

impl Message for Recharge {}

const RETRY: u32 = 0;

#[derive(Default)]
pub(super) struct Follower {
    serial: u32,
    /// The first report since its itinerary last changed.
    changed: u32,
    acknowledged: u32,
    order: u32,
    retry_is_set: bool,
    /// When it last reported, and when it last heard the dispatcher.
    pub(super) reported: Seconds,
    pub(super) heard: Seconds,
}

impl Follower {
    pub(super) fn report(&mut self, overheard: Vec<Request>, cab: &mut Cab<'_>) {
        (self.serial, self.reported) = (self.serial + 1, cab.now());
        cab.tell_centre(Report {
            serial: self.serial,
            order: self.order,
            itinerary: cab.itinerary().clone(),
            missed: cab.missed(),
            overheard,
        });
        self.set_retry(cab);
    }

    fn set_retry(&mut self, cab: &mut Cab<'_>) {
        if !std::mem::replace(&mut self.retry_is_set, true) {
            cab.set_timer(self.retry_at(cab) - cab.now(), RETRY);
        }
    }

    fn retry_at(&self, cab: &Cab<'_>) -> Seconds {
        self.reported + cab.rules.tick.max(cab.rules.latency * 3)
    }
}

impl Allocator for Follower {
    fn decide(&mut self, _: &mut Cab<'_>) {}

    fn handle_change(&mut self, cab: &mut Cab<'_>) {
        self.report(Vec::new(), cab);
        self.changed = self.serial;
    }

    fn handle_message(&mut self, _: AgentId, message: &Parcel, cab: &mut Cab<'_>) {
        if let Some(&Receipt(serial)) = message.open() {
            (self.acknowledged, self.heard) = (self.acknowledged.max(serial), cab.now());
        } else if let Some(&Order { serial, request }) = message.open() {
            self.heard = cab.now();
            if serial > self.order {
                self.order = serial;
                cab.pursue(request);
                cab.promise_target();
            }
            cab.note_change();
        } else if message.open::<Recharge>().is_some_and(|it| it.report >= self.changed) {
            cab.charge_if_idle();
        }
    }

    fn handle_timer(&mut self, _: u32, cab: &mut Cab<'_>) {
        self.retry_is_set = false;
        if self.acknowledged == self.serial || !cab.itinerary().shift.contains(&cab.now()) {
            return;
        }
        if cab.now() < self.retry_at(cab) {
            self.set_retry(cab)
        } else {
            self.report(Vec::new(), cab)
        }
    }
}
