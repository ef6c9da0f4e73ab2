//! Over links that reach everybody and lose nothing, no party gives up beside an idle taxi.
//!
//! A party is neglected if a taxi stood idle for a while in which it could have set off and been in
//! time, and no other taxi was expected. Batteries are left out: one can be too low for a ride.

use std::collections::BTreeMap;

use pathfinding::prelude::dijkstra;

use crate::engine::AgentId;
use crate::network::{NodeId, Streets};
use crate::studies::taxi::model::{Activity, Request, RequestId};
use crate::studies::taxi::scenario::Scenario;
use crate::studies::taxi::world::{Event, Observer};
use crate::units::Seconds;

/// For hearing of a request, deciding and being told.
const REACTION_TICKS: i64 = 5;

pub(crate) struct Liveness<'a> {
    scenario: &'a Scenario,
    streets: &'a Streets,
    /// Each request, and until when some taxi could be expected for it.
    waiting: BTreeMap<RequestId, (Request, Seconds)>,
    expired: Vec<(Request, Seconds)>,
    breakdowns: Vec<Seconds>,
    /// Where, from when and until when a taxi stood idle.
    stands: Vec<(AgentId, NodeId, Seconds, Seconds)>,
}

impl<'a> Liveness<'a> {
    pub(crate) fn new(scenario: &'a Scenario, streets: &'a Streets) -> Self {
        let (waiting, expired, breakdowns, stands) = Default::default();
        Self { scenario, streets, waiting, expired, breakdowns, stands }
    }

    /// The requests that expired although a taxi could have served them, each with that taxi.
    pub(crate) fn neglected(&self) -> Vec<(RequestId, AgentId)> {
        let Scenario { tick_s, fleet, traffic, faults, allocator, .. } = self.scenario;
        let slowest = traffic.speed_by_hour.iter().copied().fold(1.0, f64::min);
        let could_serve = |(request, expected): &(Request, Seconds)| {
            let latest =
                request.deadline.min(request.earliest + fleet.max_wait_s.unwrap_or(Seconds::MAX));
            // A dispatcher can lose the time of one unanswered order on each taxi that is broken down.
            let then = request.issued - faults.repair_s..request.deadline;
            let broken = self.breakdowns.iter().filter(|at| then.contains(at)).count() as i64;
            let reaction = *tick_s * REACTION_TICKS + (allocator.silence_s + *tick_s * 2) * broken;
            let is_in_time =
                |&&(taxi, node, from, until): &&(AgentId, NodeId, Seconds, Seconds)| {
                    let departure = (from + fleet.boarding_s).max(*expected) + reaction;
                    let shift = taxi.index().checked_rem(fleet.shifts_s.len());
                    let shift_end = shift.map_or(Seconds::MAX, |turn| fleet.shifts_s[turn][1]);
                    departure < until && {
                        let drive =
                            Seconds::from_f64(self.time(node, request.origin).as_f64() / slowest);
                        (departure + drive).max(request.earliest) < latest.min(shift_end)
                    }
                };
            Some((request.id, self.stands.iter().find(is_in_time)?.0))
        };
        self.expired.iter().filter_map(could_serve).collect()
    }

    fn time(&self, from: NodeId, to: NodeId) -> Seconds {
        let arcs = |&node: &NodeId| {
            self.streets.arcs_from(node).iter().map(|arc| (arc.node, arc.time.millis()))
        };
        Seconds::from_millis(dijkstra(&from, arcs, |&node| node == to).unwrap().1)
    }
}

impl Observer for Liveness<'_> {
    fn observe(&mut self, now: Seconds, event: &Event<'_>) {
        match *event {
            Event::Issued { request } => _ = self.waiting.insert(request.id, (request, now)),
            Event::Expired { request, .. } => self.expired.extend(self.waiting.remove(&request)),
            Event::BrokeDown { .. } => self.breakdowns.push(now),
            Event::Believes { pickups, .. } => {
                for (request, pickup) in pickups {
                    // A taxi that falls silent is given up on only when it is overdue.
                    let overdue = *pickup + self.scenario.allocator.silence_s;
                    self.waiting
                        .entry(*request)
                        .and_modify(|(_, expected)| *expected = overdue.max(*expected));
                }
            }
            Event::ActivitySpan(span) if span.activity == Activity::Idle => {
                let end = span.leg.end();
                self.stands.push((span.taxi, end.node, end.at.max(span.since_s), now));
            }
            _ => {}
        }
    }
}
