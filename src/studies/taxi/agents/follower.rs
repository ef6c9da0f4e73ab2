//! The taxi's side of a dispatched fleet: it obeys the dispatcher, and reports each change of its itinerary
//! until the report is acknowledged. From that the dispatcher can reckon where it is at any time.

use super::orders::{Order, Receipt, Recharge, Report};
use crate::engine::AgentId;
use crate::studies::taxi::cab::Cab;
use crate::studies::taxi::model::{Parcel, Request};
use crate::studies::taxi::policies::allocate::Allocator;
use crate::units::Seconds;

const RETRY: u32 = 0;

#[derive(Default)]
pub(crate) struct Follower {
    serial: u32,
    /// The first report since its itinerary last changed.
    changed: u32,
    acknowledged: u32,
    order: u32,
    retry_is_set: bool,
    /// When it last reported, and when it last heard the dispatcher.
    pub(crate) reported: Seconds,
    pub(crate) heard: Seconds,
}

impl Follower {
    pub(crate) fn report(&mut self, overheard: Vec<Request>, cab: &mut Cab<'_>) {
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
        self.reported + cab.config.tick.max(cab.config.latency * 3)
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
        } else if let Some(&Order { serial, ref stops, .. }) = message.open() {
            self.heard = cab.now();
            if serial > self.order {
                self.order = serial;
                cab.obey(stops);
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
