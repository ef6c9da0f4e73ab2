//! `central`, the dispatcher's side: at each tick, the exact matching of the requests and the taxis
//! that it has heard of, and an order to each taxi whose part in it has changed.
//!
//! A taxi that does not answer an order, or is overdue at a stop, is left out until it is heard again,
//! and the pick-ups that it promised are open to the others.

use std::sync::Arc;

use super::board::Board;
use super::central::{Order, Receipt, Recharge, Report};
use super::market::Market;
use crate::assignment;
use crate::engine::{Agent, AgentId};
use crate::studies::taxi::cost::{self, Rivals, Spot};
use crate::studies::taxi::protocol::{Context, Message, Taxiing};
use crate::studies::taxi::request::{Request, RequestId};
use crate::studies::taxi::rules::Rules;
use crate::studies::taxi::scenario::{Commit, Cost};
use crate::studies::taxi::vehicle::{Itinerary, Purpose};
use crate::units::Seconds;

/// The ticks between two looks at the charge of the idle taxis.
const CHARGE_REVIEW_TICKS: i64 = 6;

/// What the dispatcher knows of one taxi.
pub(super) struct Record {
    pub(super) itinerary: Itinerary,
    report: u32,
    heard: Seconds,
    /// Whether a report has come since the last tick.
    has_news: bool,
    order: u32,
    /// The last order, and since when orders have gone unanswered, until a report shows that it was read.
    unanswered: Option<(Option<RequestId>, Seconds)>,
    /// When the taxi would pick up the request that it was last matched with.
    planned: Option<Seconds>,
    is_available: bool,
    /// Whether it could add a ride after its stops, when it was last looked at.
    can_append: bool,
}

impl Record {
    /// When it reaches the end of the leg that it reported.
    fn arrival(&self) -> Seconds {
        self.itinerary.leg.end().at.max(self.itinerary.ready)
    }

    /// The last moment at which it is still counted on, if word from it is awaited.
    fn trusted_until(&self, rules: &Rules) -> Option<Seconds> {
        let at_stop = (!self.itinerary.stops.is_empty()).then(|| self.arrival());
        let expected = self.unanswered.map(|order| order.1).or(at_stop)?;
        Some(expected.max(self.heard) + rules.allocator.silence_s + rules.tick)
    }

    fn is_silent(&self, rules: &Rules, now: Seconds) -> bool {
        self.trusted_until(rules).is_some_and(|until| until < now)
    }
}

fn promised_pickups(itinerary: &Itinerary) -> impl Iterator<Item = Request> {
    itinerary.promised().filter(|stop| stop.purpose == Purpose::PickUp).map(|stop| stop.request)
}

pub(super) struct Dispatcher {
    rules: Arc<Rules>,
    board: Board,
    /// By agent.
    records: Vec<Option<Record>>,
    /// By agent, when its record next needs a look. Most need none at most ticks.
    due: Vec<Seconds>,
    /// Pick-up times can be matched by what has changed; the cooperative cost changes all over.
    market: Option<Market>,
    /// Taxis that may need an order at this tick.
    pending: Vec<usize>,
    /// By agent, its request in the latest cooperative matching.
    matched: Vec<Option<RequestId>>,
}

impl Dispatcher {
    pub(super) fn new(rules: Arc<Rules>) -> Self {
        let market =
            (rules.allocator.cost.value == Cost::PickupTime).then(|| Market::new(rules.clone()));
        Self {
            board: Board::new(rules.clone()),
            rules,
            records: Vec::new(),
            due: Vec::new(),
            market,
            pending: Vec::new(),
            matched: Vec::new(),
        }
    }

    fn read_report(&mut self, from: AgentId, report: &Report, now: Seconds) {
        let taxi = from.index();
        if self.records.len() <= taxi {
            self.records.resize_with(taxi + 1, || None);
            self.due.resize(taxi + 1, Seconds::MAX);
        }
        let Report { serial, order, itinerary, missed, overheard } = report;
        let blank = || Record {
            itinerary: itinerary.clone(),
            report: 0,
            heard: now,
            has_news: true,
            order: 0,
            unanswered: None,
            planned: None,
            is_available: false,
            can_append: false,
        };
        let record = self.records[taxi].get_or_insert_with(blank);
        if *serial <= record.report {
            return;
        }
        let is_kept = |request: &Request| promised_pickups(itinerary).any(|kept| kept == *request);
        for request in promised_pickups(&record.itinerary).filter(|request| !is_kept(request)) {
            self.board.release(request.id, from);
        }
        (record.itinerary, record.report, record.heard) = (itinerary.clone(), *serial, now);
        record.has_news = true;
        record.unanswered.take_if(|_| *order == record.order);
        self.due[taxi] = now;
        overheard.iter().for_each(|&request| self.board.add(request));
        promised_pickups(itinerary).for_each(|request| self.board.hold(request, from));
        let dropoffs = itinerary.promised().filter(|stop| stop.purpose == Purpose::DropOff);
        let aboard = dropoffs.map(|stop| stop.request).filter(|request| !is_kept(request));
        aboard
            .map(|request| request.id)
            .chain(*missed)
            .for_each(|request| self.board.close(request));
        if !itinerary.stops.is_empty() || !itinerary.in_service {
            self.board.note_busy(from);
        }
    }

    /// Settles whether a taxi takes part, as of `start`, when orders that leave now arrive.
    fn review(&mut self, taxi: usize, now: Seconds, start: Seconds) {
        let record = self.records[taxi].as_mut().expect("only taxis that were heard are due");
        let (arrival, trusted_until) = (record.arrival(), record.trusted_until(&self.rules));
        let (is_silent, itinerary) = (record.is_silent(&self.rules, now), &record.itinerary);
        record.is_available = !is_silent && itinerary.is_available(&self.rules, start);
        let has_news = std::mem::take(&mut record.has_news);
        let is_unsettled = trusted_until.is_some() || arrival > now;
        self.due[taxi] = match itinerary.available_from(&self.rules, start) {
            _ if record.unanswered.is_some() || (record.is_available && is_unsettled) => {
                now + self.rules.tick
            }
            Some(from) if from > start => from - self.rules.latency,
            _ if record.is_available => itinerary.shift.end - self.rules.latency,
            _ => Seconds::MAX,
        };
        if let Some(until) =
            trusted_until.filter(|_| !is_silent && promised_pickups(itinerary).next().is_some())
        {
            self.due[taxi] = self.due[taxi].min(until);
        }
        // Only a taxi that is overdue or out of touch can have strayed from the plan without a report.
        let may_differ = has_news || record.unanswered.is_some() || arrival < start;
        if let Some(market) = &mut self.market {
            let as_planned = |matched| {
                let on_course = itinerary
                    .target
                    .filter(|target| target.id == matched && record.unanswered.is_none());
                on_course
                    .and_then(|target| itinerary.quote(&self.rules, &target, start))
                    .map(|quote| quote.pickup)
                    == record.planned.or(Some(Seconds::MAX))
            };
            // A detour for the target grows cheaper as it is driven, and so can any other.
            let can_append = itinerary.can_append(&self.rules, start);
            let costs_can_fall = self.rules.fleet.seats > 1
                && (can_append != std::mem::replace(&mut record.can_append, can_append)
                    || (itinerary.target.is_some() && itinerary.promised().next().is_some()));
            let keeps_place = !(may_differ || costs_can_fall)
                || (self.rules.fleet.seats == 1
                    && market.request_of(taxi).map_or(!has_news, as_planned));
            market.place_taxi(taxi, record.is_available.then_some(itinerary), start, keeps_place);
        }
        if may_differ || !record.is_available {
            self.pending.push(taxi);
        }
    }

    /// Opens the pick-ups that were promised by taxis which have just fallen silent.
    fn release_broken_promises(&mut self, now: Seconds) {
        let due = self.due.iter().enumerate().filter(|&(_, &due)| due <= now);
        for (taxi, record) in due.filter_map(|(taxi, _)| Some((taxi, self.records[taxi].as_ref()?)))
        {
            if record.is_silent(&self.rules, now) {
                promised_pickups(&record.itinerary)
                    .for_each(|request| self.board.release(request.id, AgentId::new(taxi)));
            }
        }
    }

    /// Sends to a charger the idle taxis that are too low for most of the recent rides.
    fn review_charges(&self, start: Seconds, context: &mut Context<'_>) {
        for (taxi, record) in self.records.iter().enumerate() {
            let Some(record) = record.as_ref().filter(|it| it.unanswered.is_none()) else {
                continue;
            };
            if self.board.rides.call_for_charging(&self.rules, &record.itinerary, start) {
                context
                    .send(AgentId::new(taxi), Message::parcel(Recharge { report: record.report }));
            }
        }
    }

    fn match_cooperatively(&mut self, start: Seconds) {
        self.pending.extend(
            self.matched.drain(..).enumerate().filter_map(|(taxi, request)| request.map(|_| taxi)),
        );
        let requests = self.board.open();
        let known = self
            .records
            .iter()
            .enumerate()
            .filter_map(|(taxi, record)| Some((taxi, record.as_ref()?)));
        let available: Vec<_> = known
            .clone()
            .filter(|(_, record)| !requests.is_empty() && record.is_available)
            .collect();
        if available.is_empty() {
            return;
        }
        let working = known
            .map(|(_, record)| &record.itinerary)
            .filter(|itinerary| itinerary.in_service && itinerary.shift.contains(&start));
        let spots: Vec<_> =
            working.map(|itinerary| Spot::of(itinerary, &self.rules, start)).collect();
        let rivals = Rivals::new(&self.rules, spots.into_iter(), requests.iter());
        let bids_of = |(_, record): &(usize, &Record)| {
            let offers = cost::offers(
                &self.rules,
                &record.itinerary,
                start,
                (requests.iter(), available.len()),
                requests.iter(),
                &rivals,
            );
            cost::cheapest(offers, available.len()).iter().map(cost::Offer::bid).collect::<Vec<_>>()
        };
        self.matched.resize(self.records.len(), None);
        for (&(taxi, _), request) in available
            .iter()
            .zip(assignment::solve(&available.iter().map(bids_of).collect::<Vec<_>>()))
        {
            self.matched[taxi] = request.map(RequestId::new);
            self.pending.extend(request.map(|_| taxi));
        }
    }

    /// Orders a taxi to do what the matching says, unless it is known to be doing so.
    fn command(&mut self, taxi: usize, start: Seconds, context: &mut Context<'_>) {
        let record = self.records[taxi].as_mut().expect("only taxis that were heard are matched");
        let wanted = match &self.market {
            Some(market) => market.request_of(taxi),
            None => self.matched.get(taxi).copied().flatten(),
        };
        let request = wanted.and_then(|request| self.board.get(request)).copied();
        record.planned = request
            .filter(|_| self.market.is_some())
            .and_then(|request| record.itinerary.quote(&self.rules, &request, start))
            .map(|quote| quote.pickup);
        match record.unanswered {
            None if wanted == record.itinerary.target_id() => return,
            Some((ordered, _)) if ordered == wanted => {}
            _ => record.order += 1,
        }
        record.unanswered =
            Some((wanted, record.unanswered.map_or(context.now(), |order| order.1)));
        self.due[taxi] = context.now() + self.rules.tick;
        context.send(AgentId::new(taxi), Message::parcel(Order { serial: record.order, request }));
    }
}

impl Agent<Taxiing> for Dispatcher {
    fn handle_start(&mut self, context: &mut Context<'_>) {
        context.set_ticking(true);
    }

    fn handle_message(&mut self, from: AgentId, message: &Message, context: &mut Context<'_>) {
        let Message::Allocator(parcel) = message else {
            return self.board.handle_message(from, message, context);
        };
        if let Some(report) = parcel.open::<Report>() {
            self.read_report(from, report, context.now());
            context.send(from, Message::parcel(Receipt(report.serial)));
        }
    }

    fn handle_tick(&mut self, context: &mut Context<'_>) {
        let (now, start) = (context.now(), context.now() + self.rules.latency);
        if self.rules.commit == Commit::AtAssignment {
            self.release_broken_promises(now);
        }
        self.board.sweep(start, |request, is_open| {
            self.market.iter_mut().for_each(|market| market.place_request(request, is_open))
        });
        for taxi in 0..self.due.len() {
            if self.due[taxi] <= now {
                self.review(taxi, now, start);
            }
        }
        match &mut self.market {
            Some(market) => self.pending.extend(market.update(&self.board, &self.records, start)),
            None => self.match_cooperatively(start),
        }
        let mut pending = std::mem::take(&mut self.pending);
        pending.sort_unstable();
        pending.dedup();
        pending.drain(..).for_each(|taxi| self.command(taxi, start, context));
        self.pending = pending;
        let ticks = now.millis() / self.rules.tick.millis();
        if self.rules.battery.is_some() && ticks % CHARGE_REVIEW_TICKS == 0 {
            self.review_charges(start, context);
        }
    }
}
