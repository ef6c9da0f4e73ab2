//! Where everybody is, and who gets into which car. It records what happens, and computes nothing from it.

use std::sync::Arc;

use serde_json::json;

use super::agents::{Commuter, Driver, Passenger};
use super::broker::{Matcher, Portal};
use super::deal::{Arrived, Move, Noticeboard, Ride, Sharing, Trip};
use super::people::{self, Person};
use super::scenario::{Pairing, Scenario, Terms};
use crate::Result;
use crate::engine::{Agent, AgentId, Radio, Role, Stage, Traffic, World};
use crate::routing::{Carpool, Itinerary, Leg, Place, Query, Timing};
use crate::units::{Metres, Point, Seconds};

/// One person's morning.
pub(super) struct Story {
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

pub(super) struct Morning<'a> {
    pub(super) terms: &'a Terms,
    pub(super) carpool: Arc<Carpool>,
    pub(super) stories: Vec<Story>,
    pub(super) traffic: Traffic,
    range: Metres,
    broker: Option<AgentId>,
    /// The order in which people appear, if they do so at one instant.
    turns: Vec<usize>,
    /// The person that each agent is.
    cast: Vec<Option<usize>>,
    arrived: usize,
    progress: &'a (dyn Fn(f64) + Sync),
}

pub(super) enum Event {
    Appears(usize),
    ReachesPickup(usize),
    Arrives(usize),
}

type Scene<'a, 'b, 'c> = &'a mut Stage<'b, Morning<'c>>;

impl<'a> Morning<'a> {
    pub(super) fn new(
        scenario: &'a Scenario,
        carpool: Arc<Carpool>,
        people: Vec<Person>,
        seed: u64,
        progress: &'a (dyn Fn(f64) + Sync),
    ) -> Result<Self> {
        let story = |person: Person| {
            let query = Query::new(Timing::Depart(person.departure));
            Ok(Story {
                alone: carpool.planner(person.drives).route(
                    Place::Near(person.from),
                    Place::Near(person.to),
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
        let stories = people.into_iter().map(story).collect::<Result<_>>()?;
        let traffic = Traffic::default();
        Ok(Self {
            terms: &scenario.market,
            carpool,
            stories,
            traffic,
            range: scenario.radio.range_m,
            turns,
            broker: None,
            cast: Vec::new(),
            arrived: 0,
            progress,
        })
    }

    fn board(&self) -> Noticeboard {
        Noticeboard::new(self.carpool.clone(), *self.terms)
    }

    fn appear(&mut self, who: usize, stage: Scene<'_, '_, 'a>) {
        let Story { person: Person { from, to, departure, drives, .. }, alone, .. } =
            &self.stories[who];
        let trip = Trip { from: *from, to: *to, departure: *departure, alone: alone.duration() };
        let own = Commuter { trip, terms: *self.terms, broker: self.broker };
        let agent: Box<dyn Agent<Sharing>> = match drives {
            true => Box::new(Driver::new(own)),
            false => Box::new(Passenger::new(own, self.board())),
        };
        let radio = self.broker.is_none().then_some(Radio {
            range: self.range,
            role: Role::Relay,
            channel: None,
        });
        self.stories[who].agent = Some(stage.spawn(agent, radio));
        self.cast.push(Some(who));
        self.trace("appears", who, stage);
    }

    /// Sends someone on their own way, and tells when they get there.
    fn travel(&mut self, who: usize, from: Place, to: Place, time: Seconds) -> Seconds {
        let route = self.route(self.stories[who].person.drives, from, to, time);
        self.stories[who].legs.extend(route.legs);
        route.arrival
    }

    fn route(&self, by_car: bool, from: Place, to: Place, time: Seconds) -> Itinerary {
        let route = self.carpool.planner(by_car).route(from, to, &Query::new(Timing::Depart(time)));
        route.expect("streets are connected, and people's places were checked")
    }

    fn finish(&mut self, who: usize, from: Place, time: Seconds, stage: Scene<'_, '_, 'a>) {
        let arrival = self.travel(who, from, Place::Near(self.stories[who].person.to), time);
        let story = &mut self.stories[who];
        story.waited =
            story.waiting_since.take().map_or(Seconds::ZERO, |since| stage.now() - since);
        stage.schedule(arrival, Event::Arrives(who));
    }

    /// Those whom `who` expects, and who are waiting for `who` and the same ride.
    fn company(&self, who: usize) -> Vec<usize> {
        let waits_for = |one: usize| {
            self.stories[one]
                .appointment
                .as_ref()
                .filter(|_| self.stories[one].waiting_since.is_some())
        };
        let Some((ride, expected)) = waits_for(who) else { return Vec::new() };
        let is_there = |other: &usize| {
            waits_for(*other).is_some_and(|(theirs, with)| theirs == ride && with.contains(&who))
        };
        expected.iter().copied().filter(is_there).collect()
    }

    /// The car leaves as soon as all whom its driver expects are there.
    fn reach_pickup(&mut self, who: usize, stage: Scene<'_, '_, 'a>) {
        self.stories[who].waiting_since = Some(stage.now());
        self.trace("reaches-pickup", who, stage);
        let driver =
            if self.stories[who].person.drives { Some(who) } else { self.company(who).pop() };
        if let Some(driver) = driver
            && let Some((ride, expected)) = &self.stories[driver].appointment
            && self.company(driver).len() == expected.len()
        {
            self.leave_pickup(driver, *ride, stage);
        }
    }

    fn leave_pickup(&mut self, who: usize, ride: Ride, stage: Scene<'_, '_, 'a>) {
        let (pickup, dropoff, mut riders) =
            (Place::Node(ride.pickup), Place::Node(ride.dropoff), self.company(who));
        if riders.is_empty() {
            self.trace("goes-on-alone", who, stage);
            return self.finish(who, pickup, stage.now(), stage);
        }
        riders.truncate(self.terms.seats);
        let shared = self.route(true, pickup, dropoff, stage.now());
        for one in riders.iter().copied().chain([who]) {
            let story = &mut self.stories[one];
            story.rode_with.extend(if one == who {
                &riders[..]
            } else {
                std::slice::from_ref(&who)
            });
            story.legs.extend(shared.legs.iter().cloned());
            story.shared = Some(shared.clone());
            self.trace("rides", one, stage);
            self.finish(one, dropoff, shared.arrival, stage);
        }
    }

    fn trace(&self, event: &str, who: usize, stage: Scene<'_, '_, 'a>) {
        let Story { person, agent, .. } = &self.stories[who];
        stage.trace(&json!({ "event": event, "person": person.id, "agent": agent }));
    }
}

impl<'a> World for Morning<'a> {
    type Protocol = Sharing;
    type Event = Event;

    fn handle_start(&mut self, stage: Scene<'_, '_, 'a>) {
        let broker: Option<Box<dyn Agent<Sharing>>> = match self.terms.pairing {
            Pairing::Central => Some(Box::new(Matcher::new(self.board(), self.terms.round_s))),
            Pairing::Portal => Some(Box::new(Portal(self.board()))),
            Pairing::Radio => None,
        };
        self.broker = broker.map(|broker| stage.spawn(broker, None));
        self.cast.extend(self.broker.map(|_| None));
        for &who in &self.turns {
            stage.schedule(
                self.stories[who].person.departure - self.terms.notice_s,
                Event::Appears(who),
            );
        }
    }

    fn handle_event(&mut self, event: Event, stage: Scene<'_, '_, 'a>) {
        match event {
            Event::Appears(who) => self.appear(who, stage),
            Event::ReachesPickup(who) => self.reach_pickup(who, stage),
            Event::Arrives(who) => {
                self.stories[who].arrival = Some(stage.now());
                self.trace("arrives", who, stage);
                stage.tell(self.stories[who].agent.expect("it has appeared"), Arrived);
                self.arrived += 1;
                (self.progress)(self.arrived as f64 / self.stories.len() as f64);
                if self.arrived == self.stories.len() {
                    stage.stop();
                }
            }
        }
    }

    fn handle_action(&mut self, agent: AgentId, action: Move, stage: Scene<'_, '_, 'a>) {
        let Some(who) = self.cast[agent.index()] else { return };
        let story = &mut self.stories[who];
        let (home, was_at_home) =
            (Place::Near(story.person.from), !std::mem::replace(&mut story.has_left, true));
        let waits_for =
            story.waiting_since.and(story.appointment.as_ref()).map(|appointment| appointment.0);
        let drives = story.person.drives;
        match (action, waits_for) {
            (Move::GoOn, _) if was_at_home => self.finish(who, home, stage.now(), stage),
            (Move::Meet(ride, others), _) if was_at_home => {
                story.appointment = Some((
                    ride,
                    others.iter().filter_map(|other| self.cast[other.index()]).collect(),
                ));
                let arrival = self.travel(who, home, Place::Node(ride.pickup), stage.now());
                stage.schedule(arrival, Event::ReachesPickup(who));
            }
            // A passenger whose driver has come is sitting in the car, and stays there.
            (Move::GoOn, Some(ride)) if drives || self.company(who).is_empty() => {
                self.leave_pickup(who, ride, stage)
            }
            _ => {}
        }
    }

    fn position(&mut self, agent: AgentId, now: Seconds) -> Option<Point> {
        let Story { person, legs, .. } = &self.stories[self.cast[agent.index()]?];
        let place = legs
            .iter()
            .rfind(|leg| leg.departure <= now)
            .map_or(person.from, |leg| leg.place_at(now));
        Some(self.carpool.walking().streets().projection().point(place))
    }
}
