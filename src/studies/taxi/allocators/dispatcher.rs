//! `central`, the dispatcher's side: at each tick, the exact matching of the requests and the taxis
//! that it has heard of, and an order to each taxi whose part in it has changed.
//!
//! A taxi that does not answer an order, or is overdue at a stop, is left out until it is heard again.

use std::sync::Arc;

use super::board::Board;
use super::central::{Order, Receipt, Report};
use super::market::Market;
use crate::assignment;
use crate::engine::{Agent, AgentId};
use crate::studies::taxi::cost::{self, Rivals, Spot};
use crate::studies::taxi::protocol::{Context, Message, Taxiing};
use crate::studies::taxi::request::RequestId;
use crate::studies::taxi::rules::Rules;
use crate::studies::taxi::scenario::Cost;
use crate::studies::taxi::vehicle::Itinerary;
use crate::units::Seconds;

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
        let market = (rules.allocator.cost == Cost::PickupTime).then(|| Market::new(rules.clone()));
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
        };
        let record = self.records[taxi].get_or_insert_with(blank);
        if *serial <= record.report {
            return;
        }
        (record.itinerary, record.report, record.heard) = (itinerary.clone(), *serial, now);
        record.has_news = true;
        record.unanswered.take_if(|_| *order == record.order);
        self.due[taxi] = now;
        overheard.iter().for_each(|&request| self.board.add(request));
        itinerary
            .promised()
            .map(|stop| stop.request.id)
            .chain(*missed)
            .for_each(|request| self.board.close(request));
        if !itinerary.stops.is_empty() || !itinerary.in_service {
            self.board.note_busy(from);
        }
    }

    /// Settles whether a taxi takes part, as of `start`, when orders that leave now arrive.
    fn review(&mut self, taxi: usize, now: Seconds, start: Seconds) {
        let record = self.records[taxi].as_mut().expect("only taxis that were heard are due");
        let itinerary = &record.itinerary;
        let arrival = itinerary.leg.end().at.max(itinerary.ready);
        let expected = record
            .unanswered
            .map(|order| order.1)
            .or((!itinerary.stops.is_empty()).then_some(arrival));
        let is_silent = expected.is_some_and(|expected| {
            expected.max(record.heard) + self.rules.allocator.silence_s + self.rules.tick < now
        });
        record.is_available = !is_silent && itinerary.is_available(&self.rules, start);
        let has_news = std::mem::take(&mut record.has_news);
        let is_unsettled = expected.is_some() || arrival > now;
        self.due[taxi] = match itinerary.available_from(&self.rules) {
            _ if record.unanswered.is_some() || (record.is_available && is_unsettled) => {
                now + self.rules.tick
            }
            Some(from) if from > start => from - self.rules.latency,
            _ if record.is_available => itinerary.shift.end - self.rules.latency,
            _ => Seconds::MAX,
        };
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
            let keeps_place = !may_differ
                || (self.rules.fleet.seats == 1
                    && market.request_of(taxi).map_or(!has_news, as_planned));
            market.place_taxi(taxi, record.is_available.then_some(itinerary), start, keeps_place);
        }
        if may_differ || !record.is_available {
            self.pending.push(taxi);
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
    }
}
