//! `auction`: consensus on bids by gossip, in the manner of CBAA (Choi, Brunet and How, 2009).
//!
//! A taxi claims its cheapest request among those on which it beats the best claim that it knows,
//! and claims again when it is outbid. A bid is the instant of the pick-up, which does not go stale
//! on the way. Claims travel with the requests themselves, so there is no leader and no round to
//! miss, and sets that meet merge what they know like any other news.

use super::roll::Roll;
use super::{Allocator, Cab, Parcel};
use crate::engine::AgentId;
use crate::studies::taxi::beliefs::{Belief, Claim};
use crate::studies::taxi::cost::Offer;
use crate::studies::taxi::request::RequestId;

pub(super) const SETTLE: u32 = 1;

#[derive(Default)]
pub(super) struct Auction {
    roll: Roll,
    claimed: Option<RequestId>,
    /// Whether it waits for better claims to come in before it acts.
    is_settling: bool,
}

impl Auction {
    /// Lets others know of a target that did not come from the auction, and stays out of it.
    pub(super) fn publish_target(&mut self, cab: &mut Cab<'_>) {
        self.claimed = None;
        let quoted = cab.target().and_then(|request| {
            Some((request.id, cab.itinerary().quote(cab.rules, request, cab.now())?))
        });
        if let Some((request, quote)) = quoted {
            claim(
                request,
                Claim { taxi: cab.id(), pickup_s: quote.pickup, made_s: cab.now() },
                cab,
            );
        }
    }

    fn bid(&mut self, cab: &mut Cab<'_>) {
        if !cab.is_available() {
            self.claimed = None;
            return;
        }
        let (taxi, made_s) = (cab.id(), cab.now());
        let as_claim = |offer: &Offer| Claim { taxi, pickup_s: offer.pickup, made_s };
        let (streets, from) = (cab.streets(), cab.itinerary().anchor(made_s));
        let may_win = |belief: &Belief| {
            let earliest = || {
                from.at
                    + cab
                        .rules
                        .least_time(streets.point(from.node), streets.point(belief.request.origin))
            };
            belief.claim.is_none_or(|known| known.taxi == taxi || earliest() <= known.pickup_s)
        };
        let (offers, beliefs) =
            (cab.offers_against(&self.roll.rivals(cab), may_win, usize::MAX), cab.beliefs());
        let wins = |offer: &&Offer| {
            let known = beliefs.get(offer.request.id).and_then(|belief| belief.claim);
            known.is_none_or(|known| known.taxi == taxi || as_claim(offer).beats(known))
        };
        let held = offers.iter().find(|offer| Some(offer.request.id) == self.claimed).filter(wins);
        let cheapest = offers.iter().filter(wins).min_by_key(|offer| offer.cost);
        // A claim that is given up misleads those who do not hear so, and must be worth that.
        let patience = cab.rules.allocator.silence_s;
        let best = held
            .filter(|held| cheapest.is_some_and(|offer| offer.pickup + patience >= held.pickup))
            .or(cheapest);
        self.claimed = best.map(|offer| offer.request.id);
        best.into_iter().for_each(|offer| claim(offer.request.id, as_claim(offer), cab));
        if self.claimed != cab.itinerary().target_id()
            && !std::mem::replace(&mut self.is_settling, true)
        {
            cab.set_timer((cab.rules.crossing * 2).min(cab.rules.tick / 2), SETTLE);
        }
    }
}

/// Makes a claim, unless the taxi's standing one on that request is right to within a tick.
fn claim(request: RequestId, claim: Claim, cab: &mut Cab<'_>) {
    let tick = cab.rules.tick.millis();
    let standing = cab.beliefs().get(request).and_then(|belief| belief.claim);
    if !standing.is_some_and(|known| {
        known.taxi == claim.taxi && (known.pickup_s - claim.pickup_s).millis().abs() < tick
    }) {
        cab.claim(request, claim);
    }
}

impl Allocator for Auction {
    fn decide(&mut self, cab: &mut Cab<'_>) {
        self.roll.answer(cab);
        self.bid(cab);
    }

    fn handle_message(&mut self, from: AgentId, message: &Parcel, _: &mut Cab<'_>) {
        self.roll.hear(from, message);
    }

    /// Bidding at once lets the nearest taxi's claim travel with the request, and spares the others theirs.
    fn handle_news(&mut self, cab: &mut Cab<'_>) {
        let holder = self
            .claimed
            .and_then(|request| cab.beliefs().get(request)?.claim)
            .map(|claim| claim.taxi);
        if holder != Some(cab.id()) {
            self.bid(cab);
        }
    }

    fn handle_timer(&mut self, _: u32, cab: &mut Cab<'_>) {
        self.is_settling = false;
        cab.pursue_known(self.claimed);
    }
}
