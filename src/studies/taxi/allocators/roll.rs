//! The other taxis of the connected set, which the cooperative cost counts.
//!
//! A taxi that knows of a request floods where and when it is free: at each tick while it could take
//! one, and more rarely during a ride, whose end does not move.

use serde::Serialize;

use super::{Cab, Parcel};
use crate::engine::{AgentId, Message};
use crate::studies::taxi::cost::{Rivals, Spot};
use crate::studies::taxi::scenario::Cost;
use crate::units::Seconds;

const RIDING_TICKS: i64 = 4;

#[derive(Clone, Copy, Serialize)]
struct Presence {
    spot: Spot,
    /// When the next is due, and this one lapses.
    until_s: Seconds,
}

impl Message for Presence {
    fn bytes(&self) -> usize {
        4 + Spot::BYTES
    }
}

#[derive(Default)]
pub(super) struct Roll {
    sent: Option<Presence>,
    /// In order of id.
    heard: Vec<(AgentId, Presence)>,
}

impl Roll {
    /// Call it at each tick.
    pub(super) fn answer(&mut self, cab: &mut Cab<'_>) {
        let (now, rules) = (cab.now(), cab.rules);
        if rules.allocator.cost.value != Cost::Cooperative
            || cab.requests().len() == 0
            || !cab.itinerary().in_service
        {
            return;
        }
        self.heard.retain(|(_, presence)| presence.until_s >= now);
        let spot = Spot::of(cab.itinerary(), rules, now);
        if self.sent.is_none_or(|sent| sent.until_s <= now || sent.spot != spot) {
            let ticks = if cab.is_available() { 1 } else { RIDING_TICKS };
            cab.flood(*self.sent.insert(Presence { spot, until_s: now + rules.tick * ticks }));
        }
    }

    /// Returns whether the message was for the roll.
    pub(super) fn hear(&mut self, from: AgentId, message: &Parcel) -> bool {
        let Some(&presence) = message.open::<Presence>() else { return false };
        match self.heard.binary_search_by_key(&from, |entry| entry.0) {
            Ok(index) => self.heard[index].1 = presence,
            Err(index) => self.heard.insert(index, (from, presence)),
        }
        true
    }

    pub(super) fn rivals(&self, cab: &Cab<'_>) -> Rivals {
        let now = cab.now();
        let current = self.heard.iter().filter(|(_, presence)| presence.until_s >= now);
        Rivals::new(
            cab.rules,
            current.map(|(_, presence)| presence.spot.as_of(now)),
            cab.requests(),
        )
    }
}
