//! `portal`: a free taxi asks for the list, picks its best request and reserves it, for good.
//!
//! No lost message locks anything. A taxi asks again at each tick until it has an answer, asking
//! for the list frees what it may hold unawares, and a reservation lapses if its pick-up is overdue.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::centre::CentreState;
use crate::engine::{self, Agent, AgentId};
use crate::studies::taxi::model::{
    Context, FleetConfig, FreeSpot, Message, Request, RequestId, TaxiProtocol,
};
use crate::studies::taxi::policies::rebalance::Rebalance;
use crate::studies::taxi::scenario::Cost;
use crate::units::Seconds;

/// From a taxi. Questions are numbered, so that a late one is ignored.
#[derive(Serialize)]
pub(crate) struct Question {
    pub(crate) serial: u32,
    pub(crate) spot: FreeSpot,
    /// The request that it wants and when it would be there, or else it wants the list.
    pub(crate) reserve: Option<(RequestId, Seconds)>,
    /// The last request that it was granted and did not turn down.
    pub(crate) kept: Option<RequestId>,
    pub(crate) missed: Option<RequestId>,
}

impl engine::Message for Question {
    fn bytes(&self) -> usize {
        20 + FreeSpot::BYTES
    }
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Answer {
    Granted(Request),
    /// The requests that nobody has reserved and, for the cooperative cost, the other taxis.
    List {
        requests: Vec<Request>,
        taxis: Vec<FreeSpot>,
    },
}

impl engine::Message for Answer {
    fn bytes(&self) -> usize {
        match self {
            Self::Granted(request) => request.bytes(),
            Self::List { requests, taxis } => {
                4 + requests.iter().map(Request::bytes).sum::<usize>()
                    + FreeSpot::BYTES * taxis.len()
            }
        }
    }
}

pub(crate) struct Portal {
    centre: CentreState,
    config: Arc<FleetConfig>,
    /// Who holds each request, and until when.
    reservations: FxHashMap<RequestId, (AgentId, Seconds)>,
    /// Each taxi's last question, and what that reserved.
    clients: FxHashMap<AgentId, (u32, Option<RequestId>)>,
    /// Where each taxi last asked from, or will drop off what it reserved.
    spots: BTreeMap<AgentId, FreeSpot>,
}

impl Portal {
    pub(crate) fn new(config: Arc<FleetConfig>, rebalancer: Box<dyn Rebalance>) -> Self {
        Self {
            centre: CentreState::new(config.clone(), rebalancer),
            config,
            spots: BTreeMap::new(),
            reservations: FxHashMap::default(),
            clients: FxHashMap::default(),
        }
    }

    fn answer(&mut self, taxi: AgentId, question: &Question, now: Seconds) -> Option<Answer> {
        let (serial, reserved) = self.clients.entry(taxi).or_default();
        if question.serial <= *serial {
            return None;
        }
        *serial = question.serial;
        self.spots.insert(taxi, question.spot);
        if let Some(unused) = reserved.take().filter(|&request| Some(request) != question.kept)
            && self.reservations.get(&unused).is_some_and(|holder| holder.0 == taxi)
        {
            self.reservations.remove(&unused);
        }
        question.missed.into_iter().for_each(|request| self.centre.open.close(request));
        let is_free = |request: RequestId| {
            self.reservations.get(&request).is_none_or(|holder| holder.1 < now)
        };
        if let Some((wanted, pickup)) = question.reserve
            && let Some(&request) = self.centre.open.get(wanted).filter(|_| is_free(wanted))
        {
            *reserved = Some(wanted);
            self.reservations.insert(wanted, (taxi, pickup + self.config.allocator.silence_s));
            self.spots.insert(
                taxi,
                FreeSpot {
                    node: request.destination,
                    at: self.config.arrival(request.origin, pickup, request.destination),
                },
            );
            self.centre.note_busy(taxi, now);
            return Some(Answer::Granted(request));
        }
        let listed =
            self.centre.open.open().iter().filter(|request| {
                self.centre.open.get(request.id).is_some() && is_free(request.id)
            });
        let mut requests: Vec<_> = listed.copied().collect();
        requests.sort_by_key(Request::id);
        let mut taxis = Vec::new();
        if !requests.is_empty() && self.config.allocator.cost.value == Cost::Cooperative {
            // One that has long been free and has not asked is off duty, charging or out of touch.
            let others = self.spots.iter().filter(|&(&other, spot)| {
                other != taxi && spot.at + self.config.allocator.silence_s >= now
            });
            taxis.extend(others.map(|(_, spot)| spot.as_of(now)));
        }
        Some(Answer::List { requests, taxis })
    }
}

impl Agent<TaxiProtocol> for Portal {
    fn handle_start(&mut self, context: &mut Context<'_>) {
        context.set_ticking(true);
    }

    fn handle_tick(&mut self, context: &mut Context<'_>) {
        let (now, mut expired) = (context.now(), Vec::new());
        self.centre.open.sweep(now, |&it, _| expired.extend((it.deadline < now).then_some(it)));
        expired.iter().for_each(|request| self.centre.note_unserved(request));
        self.reservations.retain(|&request, _| self.centre.open.get(request).is_some());
    }

    fn handle_message(&mut self, from: AgentId, message: &Message, context: &mut Context<'_>) {
        let Message::Allocator(parcel) = message else {
            return self.centre.handle_message(from, message, context);
        };
        if let Some(answer) =
            parcel.open().and_then(|question| self.answer(from, question, context.now()))
        {
            if let Answer::Granted(request) = &answer {
                self.centre.record_order(request, from, context);
            }
            context.send(from, Message::parcel(answer));
        }
    }
}
