//! Why a request was lost.
//!
//! If a taxi was ever sent or set off for it, the last that happened to that says why. Otherwise the
//! world looks, a few times while the party waits, at the taxis that could still be there in time.

use rustc_hash::FxHashMap;

use super::events::{Cause, Observer};
use super::{World, WorldEvent};
use crate::engine::{AgentId, WorldContext};
use crate::studies::taxi::model::{Activity, Request, RequestId};
use crate::units::Seconds;

/// The ticks for which a taxi must have been idle and informed, for it to have been passed over.
const REACTION_TICKS: i64 = 2;

struct Evidence {
    request: Request,
    /// The taxis and the centres that have heard of it, and since when.
    heard: Vec<(AgentId, Seconds)>,
    /// The taxis that have it on their lists.
    holders: Vec<AgentId>,
    /// What the last attempt to fetch it came to.
    attempt: Option<Cause>,
    /// The most that any look has found.
    found: Cause,
}

#[derive(Default)]
pub(crate) struct Causes {
    waiting: FxHashMap<RequestId, Evidence>,
    /// The pick-ups on each taxi's list.
    lists: FxHashMap<AgentId, Vec<RequestId>>,
}

impl Causes {
    pub(crate) fn hear(&mut self, request: RequestId, agent: AgentId, now: Seconds) {
        if let Some(Evidence { heard, .. }) = self.waiting.get_mut(&request)
            && let Err(place) = heard.binary_search_by_key(&agent, |it| it.0)
        {
            heard.insert(place, (agent, now));
        }
    }

    pub(crate) fn order(&mut self, request: RequestId, taxi: AgentId) {
        let evidence = self.waiting.get_mut(&request).filter(|it| !it.holders.contains(&taxi));
        evidence.into_iter().for_each(|it| it.attempt = Some(Cause::OrderLost));
    }

    /// Takes in the pick-ups that a taxi now has on its list.
    pub(crate) fn list(&mut self, taxi: AgentId, pickups: Vec<RequestId>, is_broken: bool) {
        let before = self.lists.insert(taxi, pickups.clone()).unwrap_or_default();
        for request in before.iter().filter(|request| !pickups.contains(request)) {
            let Some(evidence) = self.waiting.get_mut(request) else { continue };
            evidence.holders.retain(|&holder| holder != taxi);
            let is_settled = matches!(evidence.attempt, Some(Cause::OrderLost | Cause::Late));
            if is_broken || !is_settled {
                evidence.attempt = Some(if is_broken { Cause::Breakdown } else { Cause::Busy });
            }
        }
        for request in pickups.iter().filter(|request| !before.contains(request)) {
            let Some(evidence) = self.waiting.get_mut(request) else { continue };
            evidence.holders.push(taxi);
            evidence.attempt = Some(Cause::Busy);
        }
    }

    pub(crate) fn overdue(&mut self, request: RequestId) {
        self.waiting.entry(request).and_modify(|it| it.attempt = Some(Cause::Late));
    }

    /// Forgets a request that has ended, and says why it was lost if it was.
    pub(crate) fn close(&mut self, request: RequestId) -> Option<Cause> {
        Some(match self.waiting.remove(&request)? {
            Evidence { holders, .. } if !holders.is_empty() => Cause::Late,
            Evidence { heard, .. } if heard.is_empty() => Cause::Unheard,
            Evidence { attempt, found, .. } => attempt.unwrap_or(found),
        })
    }
}

impl<O: Observer> World<O> {
    /// Begins to gather evidence on a request that the fleets can hear of from now.
    pub(crate) fn open_case(&mut self, request: Request, context: &mut WorldContext<Self>) {
        let Some(causes) = &mut self.causes else { return };
        let (heard, holders, attempt) = Default::default();
        let found = Cause::OutOfReach;
        causes.waiting.insert(request.id, Evidence { request, heard, holders, attempt, found });
        let (now, tick) = (context.now(), self.plan.scenario.tick_s);
        let halfway = (request.earliest + request.deadline) / 2;
        for at in [now + tick, now + tick * (REACTION_TICKS + 1), halfway] {
            context.schedule(at.min(request.deadline), WorldEvent::Look(request.id));
        }
    }

    pub(crate) fn look_at_taxis(&mut self, request: RequestId, now: Seconds) {
        let evidence = self.causes.as_mut().and_then(|causes| causes.waiting.get_mut(&request));
        let Some(evidence) = evidence.filter(|it| it.attempt.is_none()) else { return };
        let Evidence { request, heard, found, .. } = evidence;
        let settled = now - self.plan.scenario.tick_s * REACTION_TICKS;
        let since =
            |agent: AgentId| Some(heard[heard.binary_search_by_key(&agent, |it| it.0).ok()?].1);
        for fleet in &self.plan.fleets {
            let (config, at_centre) = (&fleet.config, fleet.config.centre.and_then(since));
            for (index, taxi) in fleet.taxis.clone().zip(&self.taxis[fleet.taxis.clone()]) {
                let is_free = taxi.activity == Activity::Idle
                    && taxi.idle_since <= settled.max(Seconds::ZERO)
                    && config.has_room(1, request.people);
                let cause = match at_centre.or_else(|| since(AgentId::new(index))) {
                    None if is_free => Cause::Unheard,
                    Some(informed) if is_free && informed <= settled => Cause::PassedOver,
                    _ => Cause::Busy,
                };
                if cause <= *found || taxi.activity == Activity::OffDuty {
                    continue;
                }
                let from = taxi.leg.anchor(now);
                if config.arrival(from.node, from.at, request.origin)
                    <= config.latest_pickup(request)
                {
                    let nodes = [from.node, request.origin, request.destination];
                    let has_charge = config.can_drive(taxi.empty_at - from.odometer, &nodes);
                    *found = if has_charge { cause } else { Cause::Busy.max(*found) };
                }
            }
        }
    }
}
