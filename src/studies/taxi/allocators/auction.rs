//! `auction`: consensus on bids by gossip, in the manner of CBAA (Choi, Brunet and How, 2009).
//!
//! A taxi claims its cheapest request among those on which it beats the best claim that it knows,
//! and claims again when it is outbid. A bid is the instant of the pick-up, which does not go stale
//! on the way. Claims travel with the requests themselves, so there is no leader and no round to
//! miss, and sets that meet merge what they know like any other news.

use super::{Allocator, Cab};
use crate::studies::taxi::beliefs::Claim;
use crate::studies::taxi::cost::{Offer, Rivals};
use crate::studies::taxi::request::RequestId;

pub(super) const SETTLE: u32 = 1;

#[derive(Default)]
pub(super) struct Auction {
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
        let (taxi, made_s) = (cab.id(), cab.now());
        let as_claim = |offer: &Offer| Claim { taxi, pickup_s: offer.pickup, made_s };
        let offers = cab.offers_against(&Rivals::default());
        let beliefs = &*cab.beliefs();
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
        cab.beliefs().hear_claim(request, claim);
    }
}

impl Allocator for Auction {
    fn decide(&mut self, cab: &mut Cab<'_>) {
        self.bid(cab);
    }

    fn handle_news(&mut self, cab: &mut Cab<'_>) {
        let Some(request) = self.claimed else { return };
        let holder =
            cab.beliefs().get(request).and_then(|belief| belief.claim).map(|claim| claim.taxi);
        if holder != Some(cab.id()) {
            self.bid(cab);
        }
    }

    fn handle_timer(&mut self, _: u32, cab: &mut Cab<'_>) {
        self.is_settling = false;
        cab.pursue_known(self.claimed);
    }
}
