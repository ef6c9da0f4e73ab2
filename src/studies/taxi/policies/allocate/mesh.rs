//! `mesh`: an auction for fleets whose radios seldom reach across town.
//!
//! A taxi bids for one request at a time, with what that would cost all its parties and the fleet,
//! and sets off if no better bid comes for a moment. It then bids for the next. Any taxi that later
//! can do much better outbids it, and the holder hands the ride over when it hears so. No request is
//! thus given up before another has taken it. Requests travel by [sparing](Gossip::Sparing) gossip.

use rustc_hash::FxHashMap;

use crate::studies::taxi::{Allocator, Cab, Claim, Gossip, Request, RequestId};
use crate::units::Seconds;

/// How long a bid must stand before the taxi sets off.
const SETTLING: Seconds = Seconds::new(2);

/// By how much a bid must be better to take a ride from a taxi that has set off.
const HANDOVER_GAIN: Seconds = Seconds::new(30);

/// The surcharge of a bid that is withdrawn, which any other beats.
const WITHDRAWN: Seconds = Seconds::new(1_000_000);

#[derive(Default)]
pub(crate) struct Mesh {
    /// The request that it has bid for, until it sets off or is outbid.
    settling: Option<RequestId>,
    /// Counts its bids, to tell their timers apart.
    bids: u32,
    /// What it would have bid for each request, if it could serve it. Time only makes a bid worse.
    prices: FxHashMap<RequestId, Option<Seconds>>,
    /// How many stops it had when it last looked.
    stops: usize,
}

/// The pick-up, and the surcharge on it: the time that the ride costs other parties and the taxi.
fn quote(request: &Request, cab: &Cab<'_>) -> Option<(Seconds, Seconds)> {
    let offer = cab.insertion(request)?;
    Some((offer.pickup, offer.delay + offer.overhead))
}

impl Mesh {
    /// Hands over the rides for which it was outbid, and keeps its word on the others true.
    fn review(&mut self, cab: &mut Cab<'_>) {
        for (request, pickup) in cab.pickups() {
            match cab.claim_on(request.id()) {
                Some(claim) if claim.taxi != cab.id() => {
                    cab.give_up(request.id());
                    self.prices.clear();
                }
                Some(claim)
                    if (claim.pickup_s - pickup).millis().abs()
                        < cab.config().silence().millis() / 2 => {}
                claim => {
                    cab.bid(&request, pickup, claim.map_or(Seconds::ZERO, |it| it.surcharge_s))
                }
            }
        }
        let is_own = |request| cab.claim_on(request).is_some_and(|claim| claim.taxi == cab.id());
        self.settling.take_if(|request| !is_own(*request));
    }

    fn bid(&mut self, cab: &mut Cab<'_>) {
        if self.settling.is_some() || cab.target().is_some() || !cab.is_available() {
            return;
        }
        let (now, taxi) = (cab.now(), cab.id());
        let own = cab.pickups();
        let has_set_off =
            |claim: &Claim| claim.made_s + SETTLING <= now && claim.surcharge_s < WITHDRAWN;
        let wins = |price: Seconds, known: Option<Claim>| {
            known.is_none_or(|it| {
                let margin = if has_set_off(&it) { HANDOVER_GAIN } else { Seconds::ZERO };
                it.taxi == taxi || (price + margin, taxi) < (it.pickup_s + it.surcharge_s, it.taxi)
            })
        };
        let mut options = Vec::new();
        for request in cab.requests().filter(|it| own.iter().all(|own| own.0.id() != it.id())) {
            let (known, kept) = (cab.claim_on(request.id()), self.prices.get(&request.id()));
            if kept.is_some_and(|price| !price.is_some_and(|price| wins(price, known))) {
                continue;
            }
            let found = quote(request, cab);
            self.prices.insert(request.id(), found.map(|(pickup, surcharge)| pickup + surcharge));
            let is_taken = known.is_some_and(|it| has_set_off(&it));
            options.extend(
                found.filter(|it| wins(it.0 + it.1, known)).map(|it| (is_taken, it, *request)),
            );
        }
        // A party that has no taxi comes before one that could have a better.
        let best = options
            .into_iter()
            .min_by_key(|&(is_taken, it, request)| (is_taken, it.0 + it.1, request.id()));
        if let Some((_, (pickup, surcharge), request)) = best {
            cab.bid(&request, pickup, surcharge);
            (self.settling, self.bids) = (Some(request.id()), self.bids.wrapping_add(1));
            cab.set_timer(SETTLING, self.bids);
        }
    }
}

impl Allocator for Mesh {
    fn gossip() -> Gossip {
        Gossip::Sparing
    }

    /// Requests that nobody has claimed are tried anew, and all of them once the taxi has no stops left.
    fn decide(&mut self, cab: &mut Cab<'_>) {
        let stops = cab.stops().len();
        if std::mem::replace(&mut self.stops, stops) > 0 && stops == 0 {
            self.prices.clear();
        }
        self.prices.retain(|&request, _| cab.claim_on(request).is_some());
        self.handle_news(cab);
    }

    fn handle_news(&mut self, cab: &mut Cab<'_>) {
        self.review(cab);
        self.bid(cab);
    }

    fn handle_timer(&mut self, bid: u32, cab: &mut Cab<'_>) {
        self.review(cab);
        let Some(id) = self.settling.take_if(|_| bid == self.bids) else { return };
        let Some(request) = cab.requests().find(|request| request.id() == id).copied() else {
            return;
        };
        if cab.pursue(Some(request)) {
            cab.promise_target();
        } else {
            cab.bid(&request, request.deadline(), WITHDRAWN);
            self.prices.insert(id, None);
        }
        self.handle_news(cab);
    }
}
