//! `portal`: a free taxi asks for the list, picks its best request and reserves it, for good.
//!
//! No lost message locks anything. A taxi asks again at each tick until it has an answer, asking
//! for the list frees what it may hold unawares, and a reservation lapses if its pick-up is overdue.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::board::Board;
use super::{Allocator, Cab, Parcel};
use crate::engine::{self, Agent, AgentId};
use crate::studies::taxi::cost::{self, Rivals, Spot};
use crate::studies::taxi::protocol::{Context, Message, Taxiing};
use crate::studies::taxi::request::{Request, RequestId};
use crate::studies::taxi::rules::Rules;
use crate::studies::taxi::scenario::Cost;
use crate::units::Seconds;

/// From a taxi. Questions are numbered, so that a late one is ignored.
#[derive(Serialize)]
struct Question {
    serial: u32,
    spot: Spot,
    /// The request that it wants and when it would be there, or else it wants the list.
    reserve: Option<(RequestId, Seconds)>,
    /// The last request that it was granted and did not turn down.
    kept: Option<RequestId>,
    missed: Option<RequestId>,
}

impl engine::Message for Question {
    fn bytes(&self) -> usize {
        20 + Spot::BYTES
    }
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
enum Answer {
    Granted(Request),
    /// The requests that nobody has reserved and, for the cooperative cost, the other taxis.
    List {
        requests: Vec<Request>,
        taxis: Vec<Spot>,
    },
}

impl engine::Message for Answer {
    fn bytes(&self) -> usize {
        match self {
            Self::Granted(_) => Request::BYTES,
            Self::List { requests, taxis } => {
                4 + Request::BYTES * requests.len() + Spot::BYTES * taxis.len()
            }
        }
    }
}

#[derive(Default)]
pub(super) struct Customer {
    serial: u32,
    /// The request that it has asked for, without an answer so far.
    wanted: Option<Request>,
    kept: Option<RequestId>,
    /// When it means to ask next. Any other timer is stale.
    next_question: Option<Seconds>,
}

impl Customer {
    fn ask(&mut self, cab: &mut Cab<'_>) {
        let reserve = self.wanted.and_then(|request| {
            Some((request.id, cab.itinerary().quote(cab.rules, &request, cab.now())?.pickup))
        });
        self.wanted = self.wanted.filter(|_| reserve.is_some());
        self.serial += 1;
        let spot = Spot::of(cab.itinerary(), cab.rules, cab.now());
        cab.tell_centre(Question {
            serial: self.serial,
            spot,
            reserve,
            kept: self.kept,
            missed: cab.missed(),
        });
    }

    /// Sets the timer for the next question, unless the taxi has nothing to ask.
    fn poll(&mut self, delay: Seconds, cab: &mut Cab<'_>) {
        self.next_question =
            asks_from(cab).map(|from| (from + delay).max(cab.now() + Seconds::from_millis(1)));
        if let Some(at) = self.next_question {
            cab.set_timer(at - cab.now(), 0);
        }
    }
}

/// From when a taxi has reason to ask, as long as nothing changes.
fn asks_from(cab: &Cab<'_>) -> Option<Seconds> {
    let from = cab.itinerary().available_from(cab.rules, cab.now())?;
    (cab.target().is_none() && cab.now() < cab.itinerary().shift.end).then_some(from.max(cab.now()))
}

impl Allocator for Customer {
    fn decide(&mut self, _: &mut Cab<'_>) {}

    /// Each taxi asks at its own moment of the tick, so that none is always first.
    fn handle_change(&mut self, cab: &mut Cab<'_>) {
        let is_too_late = |next| asks_from(cab).is_some_and(|from| from + cab.rules.tick < next);
        if self.next_question.is_none_or(is_too_late) {
            let delay = Seconds::from_f64(cab.random() * cab.rules.tick.as_f64());
            self.poll(delay, cab);
        }
    }

    fn handle_timer(&mut self, _: u32, cab: &mut Cab<'_>) {
        if self.next_question != Some(cab.now()) {
            return;
        }
        if cab.target().is_none() && cab.is_available() {
            self.ask(cab);
        }
        self.poll(cab.rules.tick, cab);
    }

    fn handle_message(&mut self, _: AgentId, message: &Parcel, cab: &mut Cab<'_>) {
        match message.open().filter(|_| cab.target().is_none()) {
            Some(Answer::Granted(request)) if self.wanted == Some(*request) => {
                let is_kept = cab.pursue(self.wanted.take());
                if is_kept {
                    self.kept = Some(request.id);
                    cab.promise_target();
                }
            }
            Some(Answer::List { requests, taxis }) => {
                let rivals = Rivals::new(cab.rules, taxis.iter().copied(), requests.iter());
                let offers = cost::offers(
                    cab.rules,
                    cab.itinerary(),
                    cab.now(),
                    (requests.iter(), 1),
                    requests.iter(),
                    &rivals,
                );
                self.wanted = cost::cheapest(offers, 1).first().map(|offer| offer.request);
                requests.iter().for_each(|request| cab.hear_ride(request));
                if self.wanted.is_some() { self.ask(cab) } else { cab.charge_if_too_low() }
            }
            _ => {}
        }
    }
}

pub(super) struct Portal {
    board: Board,
    rules: Arc<Rules>,
    /// Who holds each request, and until when.
    reservations: FxHashMap<RequestId, (AgentId, Seconds)>,
    /// Each taxi's last question, and what that reserved.
    customers: FxHashMap<AgentId, (u32, Option<RequestId>)>,
    /// Where each taxi last asked from, or will drop off what it reserved.
    spots: BTreeMap<AgentId, Spot>,
}

impl Portal {
    pub(super) fn new(rules: Arc<Rules>) -> Self {
        Self {
            board: Board::new(rules.clone()),
            rules,
            spots: BTreeMap::new(),
            reservations: FxHashMap::default(),
            customers: FxHashMap::default(),
        }
    }

    fn answer(&mut self, taxi: AgentId, question: &Question, now: Seconds) -> Option<Answer> {
        let (serial, reserved) = self.customers.entry(taxi).or_default();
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
        question.missed.into_iter().for_each(|request| self.board.close(request));
        let is_free = |request: RequestId| {
            self.reservations.get(&request).is_none_or(|holder| holder.1 < now)
        };
        if let Some((wanted, pickup)) = question.reserve
            && let Some(&request) = self.board.get(wanted).filter(|_| is_free(wanted))
        {
            *reserved = Some(wanted);
            self.reservations.insert(wanted, (taxi, pickup + self.rules.allocator.silence_s));
            self.spots.insert(
                taxi,
                Spot {
                    node: request.destination,
                    at: self.rules.arrival(request.origin, pickup, request.destination),
                },
            );
            self.board.note_busy(taxi);
            return Some(Answer::Granted(request));
        }
        let listed = self
            .board
            .open()
            .iter()
            .filter(|request| self.board.get(request.id).is_some() && is_free(request.id));
        let mut requests: Vec<_> = listed.copied().collect();
        requests.sort_by_key(Request::id);
        let mut taxis = Vec::new();
        if !requests.is_empty() && self.rules.allocator.cost.value == Cost::Cooperative {
            // One that has long been free and has not asked is off duty, charging or out of touch.
            let others = self.spots.iter().filter(|&(&other, spot)| {
                other != taxi && spot.at + self.rules.allocator.silence_s >= now
            });
            taxis.extend(others.map(|(_, spot)| spot.as_of(now)));
        }
        Some(Answer::List { requests, taxis })
    }
}

impl Agent<Taxiing> for Portal {
    fn handle_start(&mut self, context: &mut Context<'_>) {
        context.set_ticking(true);
    }

    fn handle_tick(&mut self, context: &mut Context<'_>) {
        self.board.sweep(context.now(), |_, _| {});
        self.reservations.retain(|&request, _| self.board.get(request).is_some());
    }

    fn handle_message(&mut self, from: AgentId, message: &Message, context: &mut Context<'_>) {
        let Message::Allocator(parcel) = message else {
            return self.board.handle_message(from, message, context);
        };
        if let Some(answer) =
            parcel.open().and_then(|question| self.answer(from, question, context.now()))
        {
            context.send(from, Message::parcel(answer));
        }
    }
}
