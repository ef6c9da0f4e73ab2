//! Who is first, when taxis of rival fleets come for one party or one plug at about the same time.
//!
//! Milliseconds of latency, or the order of the fleets' names, must not settle that. So those who
//! come within a moment of the first are equals, and a seeded draw decides.

use super::events::Observer;
use super::parties::Party;
use super::{World, WorldEvent};
use crate::engine::{AgentId, WorldContext};
use crate::network::NodeId;
use crate::studies::taxi::model::RequestId;
use crate::units::Seconds;

/// About the time in which a person notices a taxi and makes for it.
const MOMENT: Seconds = Seconds::new(2);

impl<O: Observer> World<O> {
    /// A taxi offers a party a seat. The party takes it at once, unless a rival is about to come too.
    pub(crate) fn hail(
        &mut self,
        taxi: AgentId,
        request: RequestId,
        context: &mut WorldContext<Self>,
    ) {
        if let Some(taxis) = self.contests.get_mut(&request) {
            return taxis.push(taxi);
        }
        let (now, trip) = (context.now(), &self.plan.demand.trips[request.index()]);
        let is_waiting = matches!(self.parties[request.index()], Party::Waiting(_));
        if !is_waiting || !self.is_rival_near(taxi, self.ends(request)[0], now) {
            return self.pick_up(taxi, request, context);
        }
        let longest_wait = self.plan.scenario.fleet.max_wait_s.unwrap_or(Seconds::MAX);
        let choice = (now + MOMENT).min(trip.deadline).min(trip.earliest + longest_wait);
        self.contests.insert(request, vec![taxi]);
        context.schedule(choice, WorldEvent::Choice(request));
    }

    pub(crate) fn settle_contest(&mut self, request: RequestId, context: &mut WorldContext<Self>) {
        let mut taxis = self.contests.remove(&request).unwrap_or_default();
        self.draws.shuffle(&mut taxis);
        taxis.into_iter().for_each(|taxi| self.pick_up(taxi, request, context));
    }

    /// Takes a taxi that has broken down out of any contest.
    pub(crate) fn withdraw(&mut self, taxi: AgentId) {
        self.contests.values_mut().for_each(|taxis| taxis.retain(|&other| other != taxi));
    }

    /// Puts a taxi in a charger's queue, at a drawn place among those who came within a moment.
    pub(crate) fn enqueue(
        &mut self,
        taxi: AgentId,
        charger: usize,
        context: &mut WorldContext<Self>,
    ) {
        let (now, has_rivals) = (context.now(), self.plan.fleets.len() > 1);
        let queue = &mut self.chargers[charger].queue;
        if !has_rivals {
            queue.push_back((taxi, now));
            return self.serve_queue(charger, context);
        }
        let equals = queue.iter().rev().take_while(|(_, came)| *came + MOMENT >= now).count();
        queue.insert(queue.len() - self.draws.below(equals + 1), (taxi, now));
        context.schedule(now + MOMENT, WorldEvent::Turn(charger));
    }

    /// Whether a taxi of another fleet could be at `node` within a moment.
    fn is_rival_near(&self, taxi: AgentId, node: NodeId, now: Seconds) -> bool {
        let streets = self.plan.city.streets();
        let mut rivals = self.plan.fleets.iter().filter(|it| !it.taxis.contains(&taxi.index()));
        rivals.any(|fleet| {
            self.taxis[fleet.taxis.clone()].iter().filter(|it| it.is_working()).any(|rival| {
                let from = rival.leg.anchor(now);
                let least = fleet.config.least_time(streets.point(from.node), streets.point(node));
                from.at + least <= now + MOMENT
                    && fleet.config.arrival(from.node, from.at, node) <= now + MOMENT
            })
        })
    }
}
