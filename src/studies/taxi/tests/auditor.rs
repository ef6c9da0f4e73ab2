//! Checks the events of a run against the map and the scenario, and asks the simulation nothing.

use std::collections::BTreeMap;

use pathfinding::prelude::dijkstra;

use super::liveness::Liveness;
use crate::engine::AgentId;
use crate::network::{NodeId, Streets};
use crate::studies::taxi::model::{Activity, Request, RequestId};
use crate::studies::taxi::scenario::Scenario;
use crate::studies::taxi::world::{ActivitySpan, Event, Observer};
use crate::units::{Metres, Seconds};

/// For the rounding of times to milliseconds.
const SLACK_S: f64 = 0.002;

#[derive(Default)]
struct Taxi {
    /// The end of its last span, and the node at which it then was, unless between two.
    until: Seconds,
    node: Option<NodeId>,
    aboard: BTreeMap<RequestId, Seconds>,
    last_breakdown: Option<Seconds>,
}

pub(crate) struct Auditor<'a> {
    scenario: &'a Scenario,
    streets: &'a Streets,
    taxis: BTreeMap<AgentId, Taxi>,
    pub(crate) issued: Vec<Request>,
    pub(crate) waiting: BTreeMap<RequestId, Request>,
    pub(crate) pickups: Vec<(RequestId, AgentId, Seconds)>,
    pub(crate) expired: usize,
    /// Empty, then loaded.
    pub(crate) driven: [Metres; 2],
    /// Each stretch at a plug.
    plugged: Vec<(NodeId, Seconds, Seconds)>,
    liveness: Option<Liveness<'a>>,
}

impl<'a> Auditor<'a> {
    pub(crate) fn new(scenario: &'a Scenario, streets: &'a Streets) -> Self {
        let (taxis, issued, waiting, pickups, expired, driven, plugged) = Default::default();
        Self {
            scenario,
            streets,
            taxis,
            issued,
            waiting,
            pickups,
            expired,
            driven,
            plugged,
            liveness: None,
        }
    }

    /// For a run in which every taxi hears everything.
    pub(crate) fn with_liveness(self) -> Self {
        Self { liveness: Some(Liveness::new(self.scenario, self.streets)), ..self }
    }

    /// What can be judged only at the end.
    pub(crate) fn finish(&self) {
        let (Scenario { battery, fleet, .. }, end) = (self.scenario, self.scenario.end());
        assert_eq!(
            self.liveness.iter().flat_map(Liveness::neglected).next(),
            None,
            "a party is neglected"
        );
        assert_eq!(self.taxis.len(), fleet.size as usize);
        assert!(self.taxis.values().all(|taxi| taxi.until == end));
        assert!(
            self.waiting
                .values()
                .all(|request| { request.deadline + Seconds::from_millis(1) >= end })
        );
        for &(node, start, _) in &self.plugged {
            let then = self
                .plugged
                .iter()
                .filter(|other| other.0 == node && (other.1..other.2).contains(&start));
            assert!(
                then.count() <= battery.plugs as usize,
                "more taxis charge than there are plugs"
            );
        }
    }

    /// The lowest and the highest factor on speeds.
    fn factors(&self) -> (f64, f64) {
        let factors = self.scenario.traffic.speed_by_hour.iter().copied();
        (factors.clone().reduce(f64::min).unwrap_or(1.0), factors.reduce(f64::max).unwrap_or(1.0))
    }

    fn pick_up(&mut self, request: RequestId, id: AgentId, now: Seconds) {
        let (fleet, taxi) = (&self.scenario.fleet, self.taxis.entry(id).or_default());
        let request = self.waiting.remove(&request).expect("only a waiting party is picked up");
        assert!((request.earliest..=request.deadline).contains(&now));
        assert!(fleet.max_wait_s.is_none_or(|wait| now <= request.earliest + wait));
        assert_eq!((taxi.until, taxi.node), (now, Some(request.origin)));
        if let Some(turn) = id.index().checked_rem(fleet.shifts_s.len()) {
            let [start, end] = fleet.shifts_s[turn];
            assert!((start..=end).contains(&now), "a pick-up outside the shift");
        }
        taxi.aboard.insert(request.id, now);
        assert!(taxi.aboard.len() <= fleet.seats as usize);
        let people: u32 = taxi.aboard.keys().map(|id| self.issued[id.index()].people).sum();
        assert!(fleet.capacity.is_none_or(|most| people <= most), "too many people are aboard");
        self.pickups.push((request.id, id, now));
    }

    fn drop_off(&mut self, request: RequestId, id: AgentId, now: Seconds) {
        let (Request { origin, destination, earliest, .. }, (slowest, _)) =
            (self.issued[request.index()], self.factors());
        let (fleet, taxi) = (&self.scenario.fleet, self.taxis.entry(id).or_default());
        let pickup = taxi.aboard.remove(&request).expect("only a party aboard is dropped off");
        assert_eq!((taxi.until, taxi.node), (now, Some(destination)));
        let arcs = |&node: &NodeId| {
            self.streets.arcs_from(node).iter().map(|arc| (arc.node, arc.time.millis()))
        };
        let (_, millis) = dijkstra(&origin, arcs, |&node| node == destination).unwrap();
        let direct = millis as f64 / 1000.0 / slowest + fleet.boarding_s.as_f64();
        let is_excused = taxi.last_breakdown.is_some_and(|at| at >= pickup);
        let promise = direct * (1.0 + fleet.max_detour) + 10.0 * SLACK_S;
        assert!(is_excused || (now - pickup).as_f64() <= promise, "a ride is longer than promised");
        let delay = (now - earliest).as_f64() - direct - 10.0 * SLACK_S;
        assert!(
            is_excused || fleet.max_delay_s.is_none_or(|most| delay <= most.as_f64()),
            "a party is delayed too long"
        );
    }

    fn span(&mut self, span: &ActivitySpan<'_>, now: Seconds) {
        let ((_, fastest), waypoints) = (self.factors(), span.leg.waypoints());
        let taxi = self.taxis.entry(span.taxi).or_default();
        assert_eq!((span.since_s, span.aboard as usize), (taxi.until, taxi.aboard.len()));
        let mut length = 0.0;
        for pair in waypoints.windows(2).filter(|pair| pair[0].node != pair[1].node) {
            let arc = self.streets.arc(pair[0].node, pair[1].node).expect("taxis keep to streets");
            let time = (pair[1].at - pair[0].at).as_f64();
            assert!(time >= arc.time.as_f64() / fastest - SLACK_S, "a taxi is too fast");
            let within = (pair[1].at.min(now) - pair[0].at.max(span.since_s)).as_f64();
            length += arc.length.as_f64() * within.max(0.0) / time;
        }
        assert!((length - span.length_m.as_f64()).abs() < 0.01);
        let node_at = |time: Seconds| {
            let passed = waypoints.iter().rposition(|waypoint| waypoint.at <= time).unwrap_or(0);
            let (here, next) = (waypoints[passed], waypoints.get(passed + 1));
            (here.at == time || next.is_none_or(|next| next.node == here.node)).then_some(here.node)
        };
        assert!(taxi.until == Seconds::ZERO || node_at(span.since_s) == taxi.node, "a taxi jumps");
        (taxi.until, taxi.node) = (now, node_at(now));
        assert!(span.charge_m.is_none_or(|charge| charge >= Metres::ZERO), "a battery is flat");
        if span.activity == Activity::Charging {
            self.plugged.push((taxi.node.unwrap(), span.since_s, now));
        }
        self.driven[usize::from(!taxi.aboard.is_empty())] += span.length_m;
    }
}

impl Observer for Auditor<'_> {
    fn observe(&mut self, now: Seconds, event: &Event<'_>) {
        self.liveness.observe(now, event);
        match *event {
            Event::Issued { request } => {
                assert_eq!((request.id.index(), request.issued), (self.issued.len(), now));
                self.issued.push(request);
                self.waiting.insert(request.id, request);
            }
            Event::Expired { request, cause } => {
                assert!(cause.is_some());
                assert!(self.waiting.remove(&request).unwrap().deadline < now);
                self.expired += 1;
            }
            Event::PickedUp { request, taxi } => self.pick_up(request, taxi, now),
            Event::DroppedOff { request, taxi } => self.drop_off(request, taxi, now),
            Event::Conflict { request, .. } | Event::TooLate { request, .. } => {
                assert!(!self.waiting.contains_key(&request));
            }
            Event::BrokeDown { taxi } => {
                self.taxis.entry(taxi).or_default().last_breakdown = Some(now)
            }
            Event::ActivitySpan(span) => self.span(&span, now),
            _ => {}
        }
    }
}
