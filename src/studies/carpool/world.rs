//! Where everybody is, and who gets into which car. It records what happens, and computes nothing from it.

use std::sync::Arc;

use serde_json::json;

use super::agents::{Commuter, Driver, Passenger};
use super::appraiser::Appraiser;
use super::broker::{Matcher, Portal};
use super::deal::{Arrived, Move, Ride, Sharing, Trip};
use super::offers::KnownOffers;
use super::people::{self, Person};
use super::scenario::{Pairing, Scenario, Terms};
use crate::Result;
use crate::engine::{Agent, AgentId, Radio, Role, World, WorldContext};
use crate::routing::{Carpool, Halt, Itinerary, Leg, Query, Timing};
use crate::units::{Metres, Point, Seconds};

/// One person's morning.
pub(super) struct TripLog {
    pub(super) person: Person,
    pub(super) alone: Itinerary,
    /// All that they have set out on, the shared ride included.
    pub(super) legs: Vec<Leg>,
    pub(super) arrival: Option<Seconds>,
    /// The ride that they went to meet for, and whom they expected there.
    pub(super) appointment: Option<(Ride, Vec<usize>)>,
    /// The others in the car: a driver's passengers, or a passenger's driver.
    pub(super) rode_with: Vec<usize>,
    pub(super) shared: Option<Itinerary>,
    pub(super) waited: Seconds,
    waiting_since: Option<Seconds>,
    has_left: bool,
    agent: Option<AgentId>,
}

pub(super) struct CarpoolWorld {
    pub(super) terms: Terms,
    pub(super) carpool: Arc<Carpool>,
    pub(super) logs: Vec<TripLog>,

    appraiser: Arc<Appraiser>,
    range: Metres,
    broker: Option<AgentId>,
    /// The order in which people appear, if they do so at one instant.
    turns: Vec<usize>,
    /// The person that each agent is.
    cast: Vec<Option<usize>>,
    arrived: usize,
}

pub(super) enum Event {
    Appears(usize),
    ReachesPickup(usize),
    Arrives(usize),
}

impl CarpoolWorld {
    pub(super) fn new(
        scenario: &Scenario,
        carpool: Arc<Carpool>,
        people: Vec<Person>,
        seed: u64,
    ) -> Result<Self> {
        let log = |person: Person| {
            let query = Query::new(Timing::Depart(person.departure));
            Ok(TripLog {
                alone: carpool.route(
                    person.drives,
                    [person.from, person.to].map(Halt::near),
                    &query,
                )?,
                person,
                legs: Vec::new(),
                arrival: None,
                appointment: None,
                rode_with: Vec::new(),
                shared: None,
                waited: Seconds::ZERO,
                waiting_since: None,
                has_left: false,
                agent: None,
            })
        };
        let turns = people::turns(&people, seed);
        let logs = people.into_iter().map(log).collect::<Result<_>>()?;

        Ok(Self {
            terms: scenario.market,
            appraiser: Arc::new(Appraiser::new(carpool.clone(), scenario.market)),
            carpool,
            logs,

            range: scenario.radio.range_m,
            turns,
            broker: None,
            cast: Vec::new(),
            arrived: 0,
        })
    }

    fn seats(&self, driver: usize) -> usize {
        self.logs[driver].person.seats.unwrap_or(self.terms.seats)
    }

    fn board(&self) -> KnownOffers {
        KnownOffers::new(self.appraiser.clone())
    }

    fn appear(&mut self, who: usize, context: &mut WorldContext<Self>) {
        let TripLog { person: Person { from, to, departure, drives, .. }, alone, .. } =
            &self.logs[who];
        let trip = Trip { from: *from, to: *to, departure: *departure, alone: alone.duration() };
        let own = Commuter {
            trip,
            terms: Terms { seats: self.seats(who), ..self.terms },
            broker: self.broker,
        };
        let agent: Box<dyn Agent<Sharing>> = match drives {
            true => Box::new(Driver::new(own)),
            false => Box::new(Passenger::new(own, self.board())),
        };
        let radio = self.broker.is_none().then_some(Radio {
            range: self.range,
            role: Role::Relay,
            channel: None,
        });
        self.logs[who].agent = Some(context.spawn(agent, radio));
        self.cast.push(Some(who));
        self.trace("appears", who, context);
    }

    /// Sends someone on their own way, and tells when they get there.
    fn travel(&mut self, who: usize, from: Halt, to: Halt, time: Seconds) -> Seconds {
        let route = self.route(self.logs[who].person.drives, from, to, time);
        self.logs[who].legs.extend(route.legs);
        route.arrival
    }

    fn route(&self, by_car: bool, from: Halt, to: Halt, time: Seconds) -> Itinerary {
        let route = self.carpool.route(by_car, [from, to], &Query::new(Timing::Depart(time)));
        route.expect("streets are connected, and people's places were checked")
    }

    fn finish(&mut self, who: usize, from: Halt, time: Seconds, context: &mut WorldContext<Self>) {
        let arrival = self.travel(who, from, Halt::near(self.logs[who].person.to), time);
        let log = &mut self.logs[who];
        log.waited = log.waiting_since.take().map_or(Seconds::ZERO, |since| context.now() - since);
        context.schedule(arrival, Event::Arrives(who));
    }

    /// Those whom `who` expects, and who are waiting for `who` and the same ride.
    fn company(&self, who: usize) -> Vec<usize> {
        let waits_for = |one: usize| {
            self.logs[one].appointment.as_ref().filter(|_| self.logs[one].waiting_since.is_some())
        };
        let Some((ride, expected)) = waits_for(who) else { return Vec::new() };
        let is_there = |other: &usize| {
            waits_for(*other).is_some_and(|(theirs, with)| theirs == ride && with.contains(&who))
        };
        expected.iter().copied().filter(is_there).collect()
    }

    /// The car leaves as soon as all whom its driver expects are there.
    fn reach_pickup(&mut self, who: usize, context: &mut WorldContext<Self>) {
        self.logs[who].waiting_since = Some(context.now());
        self.trace("reaches-pickup", who, context);
        let driver = if self.logs[who].person.drives { Some(who) } else { self.company(who).pop() };
        if let Some(driver) = driver
            && let Some((ride, expected)) = &self.logs[driver].appointment
            && self.company(driver).len() == expected.len()
        {
            self.leave_pickup(driver, *ride, context);
        }
    }

    fn leave_pickup(&mut self, who: usize, ride: Ride, context: &mut WorldContext<Self>) {
        let (pickup, dropoff, mut riders) =
            (Halt::Road(ride.vertices[0]), Halt::Road(ride.vertices[1]), self.company(who));
        if riders.is_empty() {
            self.trace("goes-on-alone", who, context);
            return self.finish(who, pickup, context.now(), context);
        }
        riders.truncate(self.seats(who));
        let shared = self.route(true, pickup, dropoff, context.now());
        for one in riders.iter().copied().chain([who]) {
            let log = &mut self.logs[one];
            log.rode_with.extend(if one == who { &riders[..] } else { std::slice::from_ref(&who) });
            log.legs.extend(shared.legs.iter().cloned());
            log.shared = Some(shared.clone());
            self.trace("rides", one, context);
            self.finish(one, dropoff, shared.arrival, context);
        }
    }

    fn trace(&self, event: &str, who: usize, context: &mut WorldContext<Self>) {
        let TripLog { person, agent, .. } = &self.logs[who];
        context.trace(&json!({ "event": event, "person": person.id, "agent": agent }));
    }
}

impl World for CarpoolWorld {
    type Protocol = Sharing;
    type Event = Event;

    fn handle_start(&mut self, context: &mut WorldContext<Self>) {
        let broker: Option<Box<dyn Agent<Sharing>>> = match self.terms.pairing {
            Pairing::Central => Some(Box::new(Matcher::new(self.board(), self.terms.round_s))),
            Pairing::Portal => Some(Box::new(Portal(self.board()))),
            Pairing::Radio => None,
        };
        self.broker = broker.map(|broker| context.spawn(broker, None));
        self.cast.extend(self.broker.map(|_| None));
        for &who in &self.turns {
            context.schedule(
                self.logs[who].person.departure - self.terms.notice_s,
                Event::Appears(who),
            );
        }
    }

    fn handle_event(&mut self, event: Event, context: &mut WorldContext<Self>) {
        match event {
            Event::Appears(who) => self.appear(who, context),
            Event::ReachesPickup(who) => self.reach_pickup(who, context),
            Event::Arrives(who) => {
                self.logs[who].arrival = Some(context.now());
                self.trace("arrives", who, context);
                context.tell(self.logs[who].agent.expect("it has appeared"), Arrived);
                self.arrived += 1;

                if self.arrived == self.logs.len() {
                    context.stop();
                }
            }
        }
    }

    fn handle_action(&mut self, agent: AgentId, action: Move, context: &mut WorldContext<Self>) {
        let Some(who) = self.cast[agent.index()] else { return };
        let log = &mut self.logs[who];
        let (home, was_at_home) =
            (Halt::near(log.person.from), !std::mem::replace(&mut log.has_left, true));
        let waits_for =
            log.waiting_since.and(log.appointment.as_ref()).map(|appointment| appointment.0);
        let drives = log.person.drives;
        match (action, waits_for) {
            (Move::GoOn, _) if was_at_home => self.finish(who, home, context.now(), context),
            (Move::Meet(ride, others), _) if was_at_home => {
                log.appointment = Some((
                    ride,
                    others.iter().filter_map(|other| self.cast[other.index()]).collect(),
                ));
                let arrival = self.travel(who, home, Halt::Road(ride.vertices[0]), context.now());
                context.schedule(arrival, Event::ReachesPickup(who));
            }
            // A passenger whose driver has come is sitting in the car, and stays there.
            (Move::GoOn, Some(ride)) if drives || self.company(who).is_empty() => {
                self.leave_pickup(who, ride, context)
            }
            _ => {}
        }
    }

    fn progress(&self) -> Option<f64> {
        Some(self.arrived as f64 / self.logs.len().max(1) as f64)
    }

    fn position(&mut self, agent: AgentId, now: Seconds) -> Option<Point> {
        let TripLog { person, legs, .. } = &self.logs[self.cast[agent.index()]?];
        let place = legs
            .iter()
            .rfind(|leg| leg.departure <= now)
            .map_or(person.from, |leg| leg.place_at(now));
        Some(self.carpool.walking().streets().projection().point(place))
    }
}
