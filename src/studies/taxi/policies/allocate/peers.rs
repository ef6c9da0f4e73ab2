//! The other taxis of the connected set, which the cooperative cost counts.
//!
//! A taxi that knows of a request floods where and when it is free: at each tick while it could take
//! one, and more rarely during a ride, whose end does not move.

use serde::Serialize;

use crate::engine::{AgentId, Message};
use crate::studies::taxi::cab::Cab;
use crate::studies::taxi::model::{Claim, FreeSpot, Offer, Parcel, Request, RivalArrivals};
use crate::studies::taxi::scenario::Cost;
use crate::units::Seconds;

const RIDING_TICKS: i64 = 4;

#[derive(Clone, Copy, Serialize)]
struct Presence {
    spot: FreeSpot,
    /// When the next is due, and this one lapses.
    until_s: Seconds,
}

impl Message for Presence {
    fn bytes(&self) -> usize {
        4 + FreeSpot::BYTES
    }
}

/// The other taxis that an allocator has heard of, which the cooperative cost needs. Under any other
/// cost it sends nothing.
#[derive(Default)]
pub struct Peers {
    sent: Option<Presence>,
    /// In order of id.
    heard: Vec<(AgentId, Presence)>,
}

impl Peers {
    /// Tells the others where and when this taxi is free, if that is due. Call it at each tick.
    pub fn announce(&mut self, cab: &mut Cab<'_>) {
        let (now, config) = (cab.now(), cab.config);
        if config.allocator.cost.value != Cost::Cooperative
            || cab.requests().len() == 0
            || !cab.itinerary().in_service
        {
            return;
        }
        self.heard.retain(|(_, presence)| presence.until_s >= now);
        let spot = FreeSpot::of(cab.itinerary(), config, now);
        if self.sent.is_none_or(|sent| sent.until_s <= now || sent.spot != spot) {
            let ticks = if cab.is_available() { 1 } else { RIDING_TICKS };
            cab.flood(*self.sent.insert(Presence { spot, until_s: now + config.tick * ticks }));
        }
    }

    /// Takes in another taxi's announcement, and returns whether the message was one.
    pub fn hear(&mut self, from: AgentId, message: &Parcel) -> bool {
        let Some(&presence) = message.open::<Presence>() else { return false };
        match self.heard.binary_search_by_key(&from, |entry| entry.0) {
            Ok(index) => self.heard[index].1 = presence,
            Err(index) => self.heard.insert(index, (from, presence)),
        }
        true
    }

    /// What the taxi could do for the requests that are `wanted`, given the best claim on each, oldest
    /// first. The cost counts the peers. Offers that cannot be among the `most` cheapest may be left out.
    pub fn offers(
        &self,
        cab: &Cab<'_>,
        wanted: impl Fn(&Request, Option<Claim>) -> bool,
        most: usize,
    ) -> Vec<Offer> {
        cab.offers_against(&self.rivals(cab), |belief| wanted(&belief.request, belief.claim), most)
    }

    fn rivals(&self, cab: &Cab<'_>) -> RivalArrivals {
        let now = cab.now();
        let current = self.heard.iter().filter(|(_, presence)| presence.until_s >= now);
        RivalArrivals::new(
            cab.config,
            current.map(|(_, presence)| presence.spot.as_of(now)),
            cab.requests(),
        )
    }
}
