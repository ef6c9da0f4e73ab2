//! How beliefs spread over the radio.
//!
//! A taxi passes on at once what is new to it, so news crosses a connected set within a tick. Its
//! beacon carries a digest; whole beliefs are sent only when a neighbour's digest differs, which
//! mends both losses and the meeting of two sets. Where there is more news than a taxi may send in
//! a tick, the rest goes with its next beacon.
//!
//! With relaying off, a taxi tells only of its own claims, promises and pick-ups, and learns of a
//! request only from its source.

use super::{Cab, TaxiState};
use crate::engine::AgentId;
use crate::studies::taxi::model::{
    Announcement, FleetConfig, Location, Message, News, Parking, Request, RequestId, Timer,
};

use crate::units::{Point, Seconds};

/// How often in a tick a taxi may pass on others' news, beside its beacon.
const RELAYS_PER_TICK: u32 = 2;

/// Where a taxi stands in the gossip of this tick.
#[derive(Default)]
pub(crate) struct Gossip {
    /// Where it was at the tick.
    point: Point,
    /// The digest in its beacon, until it has answered a neighbour that differs.
    digest: Option<u32>,
    /// How many more times it may send news.
    pub(crate) allowance: u32,
    /// Whether the timer for that is set.
    is_due: bool,
    /// Whether it has heard something that its allocator has not yet been told of.
    has_heard: bool,
    /// With relaying off, the parties that it has come for since it last spoke.
    pub(crate) fetched: Vec<RequestId>,
}

impl TaxiState {
    /// Whether a neighbour's digest calls for an answer. Beacons that are sent in step are compared
    /// with each other, and any other with what the taxi believes when it hears it.
    pub(crate) fn differs_from(&mut self, digest: u32, config: &FleetConfig) -> bool {
        let own = |sent| if config.are_ticks_in_step { sent } else { self.beliefs.digest() };
        self.gossip.digest.map(own).is_some_and(|own| own != digest)
    }
}

impl Cab<'_> {
    pub(crate) fn update_beliefs(&mut self) {
        let (now, config, state) = (self.context.now(), self.config, &mut *self.state);
        state.beliefs.expire(now);
        if config.horizon.is_some() {
            state.gossip.point = state.itinerary.leg.position(now, config.city.streets());
            let (point, target) = (state.gossip.point, state.itinerary.target_id());
            state
                .beliefs
                .keep(|request| is_near(config, point, request) || Some(request.id) == target);
        }
        self.give_up_if_gone();
        // A target that has outlasted a round of talk is settled enough to promise.
        if self.state.aimed + config.tick <= now {
            self.promise_target();
        }
    }

    pub(crate) fn send_beacon(&mut self) {
        let state = &mut *self.state;
        let digest = state.beliefs.digest();
        (state.gossip.digest, state.gossip.allowance) = (Some(digest), RELAYS_PER_TICK);
        let (parking, news) = (state.parking, self.take_news());
        self.context.broadcast(Message::Beacon { digest, parking, news });
    }

    fn take_news(&mut self) -> News {
        let (me, mut news) = (self.id(), self.state.beliefs.take_news());
        if !self.config.relays {
            let fetched = std::mem::take(&mut self.state.gossip.fetched);
            news.open.retain(|belief| belief.claim.is_some_and(|claim| claim.taxi == me));
            news.gone.retain(|gone| fetched.contains(&gone.0));
            news.promised.retain(|promise| promise.taxi == me);
        }
        news
    }

    pub(crate) fn read_beacon(&mut self, from: AgentId, digest: u32, parking: Option<Parking>) {
        if self.state.differs_from(digest, self.config) {
            self.state.gossip.digest = None;
            self.state.beliefs.repeat_all();
        }
        if self.state.timing.tells_parking() {
            self.state.rebalancer.hear_taxi(from, parking, self.context.now(), self.config);
        }
    }

    pub(crate) fn read_announcement(&mut self, announcement: &Announcement) {
        let (now, config, state) = (self.context.now(), self.config, &mut *self.state);
        state.beliefs.hear_announcement(announcement, now, |request| {
            state.rides.hear(config, request);
            state.rebalancer.hear_request(request, config)
        });
        // Zones around stands can hold several sources.
        if let Some(tally) = announcement.source.filter(|_| config.stands.is_none()) {
            state.rebalancer.hear_count(Location(tally.node), tally.requests, config);
        }
        self.take_note();
    }

    pub(crate) fn read_news(&mut self, news: &News) {
        if news.is_empty() {
            return;
        }
        let id = self.id();
        let (now, config, state) = (self.context.now(), self.config, &mut *self.state);
        let matters = |request: &Request| is_near(config, state.gossip.point, request);
        news.gone.iter().for_each(|&gone| state.beliefs.hear_gone(gone));
        // Word of its own promises can only be out of date.
        let others = news.promised.iter().filter(|promise| promise.taxi != id);
        others.for_each(|&promise| state.beliefs.hear_promise(promise));
        if config.relays {
            state.beliefs.hear_all(news.open.iter(), now, matters, |request| {
                state.rides.hear(config, request);
                state.rebalancer.hear_request(request, config)
            });
        } else {
            let claims = news.open.iter().filter_map(|it| Some((it.request.id, it.claim?)));
            claims.for_each(|(request, claim)| state.beliefs.hear_claim(request, claim));
        }
        self.take_note();
    }

    /// Arranges for [`Self::take_heard`] and [`Self::gossip`], once all of this instant has been read.
    pub(crate) fn plan_gossip(&mut self) {
        let state = &mut *self.state;
        if !state.beliefs.has_news() {
            return;
        }
        if !self.config.has_radio {
            state.beliefs.take_news();
            state.beliefs.expire(self.context.now());
        } else if (state.gossip.allowance > 0 || state.gossip.has_heard)
            && !std::mem::replace(&mut state.gossip.is_due, true)
        {
            self.context.set_timer(Seconds::ZERO, Timer::Gossip);
        }
    }

    /// Whether there is something to tell the allocator.
    pub(crate) fn take_heard(&mut self) -> bool {
        self.state.gossip.is_due = false;
        std::mem::take(&mut self.state.gossip.has_heard)
    }

    pub(crate) fn gossip(&mut self) {
        if self.state.gossip.allowance > 0 && self.state.beliefs.has_news() {
            let news = self.take_news();
            if self.config.relays || !news.is_empty() {
                self.state.gossip.allowance -= 1;
                self.context.broadcast(Message::News(news));
            }
        }
    }

    fn take_note(&mut self) {
        if self.state.beliefs.take_change() {
            self.give_up_if_gone();
            self.state.gossip.has_heard |= self.is_available();
        }
    }

    fn give_up_if_gone(&mut self) {
        if self.target().is_some_and(|target| self.state.beliefs.get(target.id).is_none()) {
            self.pursue(None);
        }
    }
}

fn is_near(config: &FleetConfig, taxi: Point, request: &Request) -> bool {
    let within = |metres: f64| {
        taxi.squared_distance_to(config.city.streets().point(request.origin)) <= metres * metres
    };
    config.horizon.is_none_or(|horizon| within(horizon.as_f64()))
}
