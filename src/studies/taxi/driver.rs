//! The taxi as an agent: the paper's loop of reading, believing, deciding, moving and sending.
//!
//! Messages are read as they arrive, and a drive is timed when it is chosen, so a taxi without a
//! radio has nothing to do at a tick and takes none.

mod cab;
mod gossip;
mod idle;
mod motion;

use std::sync::Arc;

pub use self::cab::Cab;
use self::gossip::Gossip;
use self::idle::Errand;
use super::allocators::Allocator;
use super::beliefs::Beliefs;
use super::protocol::{Action, Activity, Context, Message, Percept, Taxiing, Timer};
use super::recent_rides::RecentRides;
use super::request::RequestId;
use super::rules::Rules;
use super::spread::{Parking, Spread};
use super::vehicle::Itinerary;
use crate::engine::{Agent, AgentId};
use crate::units::Seconds;

/// All of a taxi but its allocator.
struct State {
    itinerary: Itinerary,
    beliefs: Beliefs,
    spread: Spread,
    rides: RecentRides,
    activity: Activity,
    /// What it does while it has no stops.
    errand: Option<Errand>,
    parking: Option<Parking>,
    /// Counts its changes of plan, to tell the timers of earlier ones.
    serial: u32,
    /// It has asked a party to board, and waits for the answer.
    hailing: bool,
    /// Whether the itinerary has changed since the allocator was last told.
    changed: bool,
    /// The last request that it came for in vain.
    missed: Option<RequestId>,
    /// When it took its target.
    aimed: Seconds,
    gossip: Gossip,
    /// The digest, the target and the count of stops that the world was last told.
    confided: (u32, Option<RequestId>, usize),
}

pub(super) struct Driver {
    rules: Arc<Rules>,
    state: State,
    allocator: Box<dyn Allocator>,
}

impl Driver {
    pub(super) fn new(
        rules: Arc<Rules>,
        itinerary: Itinerary,
        allocator: Box<dyn Allocator>,
    ) -> Self {
        let state = State {
            itinerary,
            beliefs: Beliefs::new(rules.fleet.belief_s, rules.allocator.silence_s),
            spread: Spread::default(),
            rides: RecentRides::default(),
            activity: Activity::Idle,
            errand: None,
            parking: None,
            serial: 0,
            hailing: false,
            changed: true,
            missed: None,
            aimed: Seconds::ZERO,
            gossip: Gossip::default(),
            confided: (0, None, 0),
        };
        Self { rules, state, allocator }
    }

    #[inline(never)]
    fn read(&mut self, from: AgentId, message: &Message, context: &mut Context<'_>) {
        self.handle(context, |cab, allocator| match message {
            Message::Allocator(parcel) => allocator.handle_message(from, parcel, cab),
            &Message::ParkAt(node) => cab.take_advice(node),
            Message::Beacon { digest, parking, news } => {
                cab.read_beacon(from, *digest, *parking);
                cab.read_news(news);
            }
            Message::News(news) => cab.read_news(news),
            Message::Waiting(announcement) => cab.read_announcement(announcement),
            _ => {}
        });
    }

    /// Handles one input, then tells whoever must know what came of it.
    #[inline]
    fn handle(
        &mut self,
        context: &mut Context<'_>,
        work: impl FnOnce(&mut Cab<'_>, &mut dyn Allocator),
    ) {
        let cab =
            &mut Cab { rules: &self.rules, state: &mut self.state, context: context.reborrow() };
        work(cab, &mut *self.allocator);
        while std::mem::take(&mut cab.state.changed) {
            self.allocator.handle_change(cab);
        }
        cab.plan_gossip();
        if cab.rules.confides {
            cab.confide();
        }
    }
}

impl Cab<'_> {
    #[cold]
    fn confide(&mut self) {
        let State { beliefs, itinerary, .. } = &mut *self.state;
        let confided = (beliefs.digest(), itinerary.target_id(), itinerary.stops.len());
        if std::mem::replace(&mut self.state.confided, confided) != confided {
            let requests = self.requests().map(|request| request.id).collect();
            let pickups = self.state.itinerary.pickups(self.rules, self.now());
            let pickups = pickups.map(|(request, at)| (request.id, at)).collect();
            self.context.act(Action::Confide { requests, target: confided.1, pickups });
        }
    }
}

impl Agent<Taxiing> for Driver {
    fn handle_start(&mut self, context: &mut Context<'_>) {
        context.set_ticking(self.rules.has_radio);
        self.handle(context, |cab, _| cab.start());
    }

    fn handle_tick(&mut self, context: &mut Context<'_>) {
        if matches!(self.state.activity, Activity::Broken | Activity::OffDuty) {
            return;
        }
        self.handle(context, |cab, allocator| {
            cab.update_beliefs();
            allocator.decide(cab);
            cab.charge_if_too_low();
            cab.send_beacon();
        });
    }

    fn handle_message(&mut self, from: AgentId, message: &Message, context: &mut Context<'_>) {
        // Most beacons tell a taxi nothing.
        let is_idle_talk = matches!(message, Message::Beacon { digest, news, .. } if news.is_empty() && self.state.gossip.agrees_with(*digest));
        if !is_idle_talk || self.rules.zones.is_some() {
            self.read(from, message, context);
        }
    }

    fn handle_timer(&mut self, timer: Timer, context: &mut Context<'_>) {
        self.handle(context, |cab, allocator| match timer {
            Timer::Arrival(serial) if serial == cab.state.serial => cab.arrive(),
            Timer::Review(serial) if serial == cab.state.serial => cab.review_parking(),
            Timer::Arrival(_) | Timer::Review(_) => {}
            Timer::Shift => cab.change_shift(),
            Timer::Gossip => {
                if cab.hear_out() {
                    allocator.handle_news(cab);
                }
                cab.gossip();
            }
            Timer::Allocator(timer) => allocator.handle_timer(timer, cab),
        });
    }

    fn handle_percept(&mut self, percept: Percept, context: &mut Context<'_>) {
        self.handle(context, |cab, _| match percept {
            Percept::Boarded(boarded) => cab.finish_pickup(boarded),
            Percept::Broken(leg) => cab.break_down(leg),
            Percept::Repaired => cab.resume(),
            Percept::Charged { empty_at } => {
                cab.state.itinerary.empty_at = empty_at;
                cab.resume();
            }
            Percept::Appeared(_) | Percept::Left { .. } => {}
        });
    }
}
