//! The dispatcher: it keeps its records up to date from the taxis' reports, asks its policy at each
//! tick, and sends an order to each taxi whose list has changed, until that is answered.
//!
//! A taxi that does not answer an order, or is overdue at a stop, is left out until it is heard again,
//! and the pick-ups on its list are open to the others.

use std::sync::Arc;

use super::centre::CentreState;
use super::orders::{Order, Receipt, Recharge, Report};
use crate::engine::{Agent, AgentId};
use crate::studies::taxi::model::{
    Action, Context, FleetConfig, Itinerary, Message, Request, Stop, StopKind, TaxiProtocol,
};
use crate::studies::taxi::policies::dispatch::{Centre, Dispatch, Records, Review, TaxiRecord};
use crate::studies::taxi::policies::rebalance::Rebalance;
use crate::units::Seconds;

/// The ticks between two looks at the charge of the idle taxis.
const CHARGE_REVIEW_TICKS: i64 = 6;

/// Where the dispatcher stands in its talk with one taxi.
#[derive(Clone, Default)]
struct Contact {
    /// The serials of the last report and of the last order.
    report: u32,
    order: u32,
    heard: Seconds,
    /// Whether a report has come since the last tick.
    has_news: bool,
    /// The last order, and since when orders have gone unanswered, until a report shows that it was read.
    unanswered: Option<(Vec<Stop>, Seconds)>,
}

impl Contact {
    /// The last moment at which the taxi is still counted on, if word from it is awaited.
    fn trusted_until(&self, itinerary: &Itinerary, config: &FleetConfig) -> Option<Seconds> {
        let at_stop = (!itinerary.stops.is_empty()).then(|| itinerary.due());
        let expected = self.unanswered.as_ref().map(|order| order.1).or(at_stop)?;
        Some(expected.max(self.heard) + config.allocator.silence_s + config.tick)
    }

    fn is_silent(&self, itinerary: &Itinerary, config: &FleetConfig, now: Seconds) -> bool {
        self.trusted_until(itinerary, config).is_some_and(|until| until < now)
    }

    /// When the taxi next needs a look, unless it reports.
    fn next_review(&self, record: &TaxiRecord, config: &FleetConfig, now: Seconds) -> Seconds {
        let (itinerary, start) = (&record.itinerary, now + config.latency);
        let trusted_until = self.trusted_until(itinerary, config);
        let is_on_the_move = trusted_until.is_some() || itinerary.due() > now;
        let next = match itinerary.available_from(config, start) {
            _ if self.unanswered.is_some() || (record.is_available && is_on_the_move) => {
                now + config.tick
            }
            Some(from) if from > start => from - config.latency,
            _ if record.is_available => itinerary.shift.end - config.latency,
            _ => Seconds::MAX,
        };
        let is_awaited =
            !record.is_silent && itinerary.stops.iter().any(|it| it.kind == StopKind::PickUp);
        trusted_until.filter(|_| is_awaited).map_or(next, |until| until.min(next))
    }
}

pub(crate) struct Dispatcher {
    config: Arc<FleetConfig>,
    policy: Box<dyn Dispatch>,
    centre: CentreState,
    records: Records,
    /// By agent.
    contacts: Vec<Contact>,
    /// By agent, when its record next needs a look. Most need none at most ticks.
    due: Vec<Seconds>,
    /// Taxis that may need an order at this tick.
    pending: Vec<AgentId>,
}

impl Agent<TaxiProtocol> for Dispatcher {
    fn handle_start(&mut self, context: &mut Context<'_>) {
        context.set_ticking(true);
    }

    fn handle_message(&mut self, from: AgentId, message: &Message, context: &mut Context<'_>) {
        let Message::Allocator(parcel) = message else {
            return self.centre.handle_message(from, message, context);
        };
        if let Some(report) = parcel.open::<Report>() {
            self.read_report(from, report, context);
            context.send(from, Message::parcel(Receipt(report.serial)));
        }
    }

    fn handle_tick(&mut self, context: &mut Context<'_>) {
        let now = context.now();
        (self.records.start, self.records.tick) =
            (now + self.config.latency, self.records.tick + 1);
        self.review_taxis(now);
        self.review_requests();
        self.ask_policy(context);
        for (request, is_open) in &self.records.request_changes {
            if *is_open && !self.records.holders.contains_key(&request.id) {
                self.centre.note_unserved(request);
            }
        }
        self.send_orders(context);
        if self.config.battery.is_some()
            && now.millis() / self.config.tick.millis() % CHARGE_REVIEW_TICKS == 0
        {
            self.review_charges(context);
        }
    }
}

impl Dispatcher {
    pub(crate) fn new(
        config: Arc<FleetConfig>,
        policy: Box<dyn Dispatch>,
        rebalancer: Box<dyn Rebalance>,
    ) -> Self {
        let (centre, records) =
            (CentreState::new(config.clone(), rebalancer), Records::new(config.clone()));
        Self {
            config,
            policy,
            centre,
            records,
            contacts: Vec::new(),
            due: Vec::new(),
            pending: Vec::new(),
        }
    }

    fn read_report(&mut self, from: AgentId, report: &Report, context: &mut Context<'_>) {
        let now = context.now();
        let (taxi, Report { serial, order, itinerary, .. }) = (from.index(), report);
        if self.contacts.len() <= taxi {
            self.contacts.resize(taxi + 1, Contact::default());
            self.records.taxis.resize_with(taxi + 1, || None);
            self.due.resize(taxi + 1, Seconds::MAX);
        }
        if *serial <= self.contacts[taxi].report {
            return;
        }
        report.overheard.iter().for_each(|&request| self.centre.add(request, context));
        self.learn_of_requests(from, report, now);
        let contact = &mut self.contacts[taxi];
        (contact.report, contact.heard, contact.has_news, self.due[taxi]) =
            (*serial, now, true, now);
        contact.unanswered.take_if(|_| *order == contact.order);
        let stops = match &mut contact.unanswered {
            Some((ordered, _)) => {
                *ordered = itinerary.update(ordered).0;
                ordered.clone()
            }
            None => itinerary.stops.clone(),
        };
        let itinerary = itinerary.clone();
        match &mut self.records.taxis[taxi] {
            Some(record) => record.itinerary = itinerary,
            unheard => {
                *unheard = Some(TaxiRecord {
                    itinerary,
                    stops: Vec::new(),
                    is_silent: false,
                    is_available: false,
                })
            }
        }
        self.records.set_stops(from, stops, &self.centre.open);
    }

    /// A report shows which requests the taxi has promised, given up, taken aboard or missed.
    fn learn_of_requests(&mut self, taxi: AgentId, report: &Report, now: Seconds) {
        let Report { itinerary, missed, .. } = report;
        let open = &mut self.centre.open;
        let is_promised = |request: &Request| itinerary.promised_pickups().any(|it| it == *request);
        let before =
            self.records.of(taxi).into_iter().flat_map(|it| it.itinerary.promised_pickups());
        before
            .filter(|request| !is_promised(request))
            .for_each(|request| open.release(request.id, taxi));
        itinerary.promised_pickups().for_each(|request| open.hold(request, taxi));
        let aboard = itinerary
            .promised()
            .filter(|it| it.kind == StopKind::DropOff && !is_promised(&it.request));
        aboard.map(|stop| stop.request.id).chain(*missed).for_each(|request| open.close(request));
        if !itinerary.stops.is_empty() || !itinerary.in_service {
            self.centre.note_busy(taxi, now);
        }
    }

    fn review_taxis(&mut self, now: Seconds) {
        self.records.reviews.clear();
        for taxi in 0..self.due.len() {
            if self.due[taxi] <= now {
                self.review(AgentId::new(taxi), now);
            }
        }
    }

    /// Settles whether a taxi takes part, as of when orders that leave now arrive.
    fn review(&mut self, id: AgentId, now: Seconds) {
        let (taxi, config, start) = (id.index(), &*self.config, self.records.start);
        let (contact, record) = (&mut self.contacts[taxi], self.records.taxis[taxi].as_mut());
        let record = record.expect("only taxis that were heard are due");
        record.is_silent = contact.is_silent(&record.itinerary, config, now);
        record.is_available = !record.is_silent && record.itinerary.is_available(config, start);
        self.due[taxi] = contact.next_review(record, config, now);

        let (has_news, has_unanswered_order) =
            (std::mem::take(&mut contact.has_news), contact.unanswered.is_some());
        let may_differ = has_news || has_unanswered_order || record.itinerary.due() < start;
        self.pending.extend((may_differ || !record.is_available).then_some(id));
        if record.is_silent {
            record.itinerary.promised_pickups().for_each(|it| self.centre.open.release(it.id, id));
        }
        if !record.takes_orders(start) {
            self.records.drop_targets(id, |_| true);
        }
        self.records.reviews.push(Review { taxi, has_news, has_unanswered_order, may_differ });
    }

    /// Takes the requests that have ended off the lists.
    fn review_requests(&mut self) {
        let records = &mut self.records;
        records.request_changes.clear();
        self.centre.open.sweep(records.start, |request, is_open| {
            records.request_changes.push((*request, is_open))
        });
        let ended =
            records.holders.iter().filter(|(request, _)| self.centre.open.get(**request).is_none());
        for (request, taxi) in Vec::from_iter(ended.map(|(&request, &taxi)| (request, taxi))) {
            records.drop_targets(taxi, |target| target == request);
            self.pending.push(taxi);
        }
    }

    fn ask_policy(&mut self, context: &mut Context<'_>) {
        let open = &self.centre.open;
        let plans = self.policy.dispatch(&mut Centre {
            records: &self.records,
            open,
            random: context.random(),
        });
        if plans.is_empty() {
            return;
        }
        let (changed, refused) = self.records.adopt(plans, open);
        self.pending.extend(changed);
        for (plan, reason) in refused {
            context.act(Action::Refused { taxi: plan.taxi, reason });
            self.policy.handle_refusal(&plan, reason);
        }
    }

    /// Orders each pending taxi to follow its list, unless it is known to be doing so.
    fn send_orders(&mut self, context: &mut Context<'_>) {
        self.pending.sort_unstable();
        self.pending.dedup();
        for taxi in self.pending.drain(..) {
            let (contact, record) = (&mut self.contacts[taxi.index()], self.records.of(taxi));
            let TaxiRecord { itinerary, stops, .. } =
                record.expect("only taxis that were heard have lists");
            match &contact.unanswered {
                None if Stop::are_same(stops, &itinerary.stops) => continue,
                Some((ordered, _)) if Stop::are_same(stops, ordered) => {}
                _ => contact.order += 1,
            }
            let since = contact.unanswered.as_ref().map_or(context.now(), |order| order.1);
            contact.unanswered = Some((stops.clone(), since));
            self.due[taxi.index()] = context.now() + self.config.tick;
            Stop::targets(stops).for_each(|it| self.centre.record_order(it, taxi, context));
            context.send(taxi, Message::parcel(Order::new(contact.order, stops.clone())));
        }
    }

    /// Sends to a charger the idle taxis that are too low for most of the recent rides.
    fn review_charges(&self, context: &mut Context<'_>) {
        for (taxi, (contact, record)) in self.contacts.iter().zip(&self.records.taxis).enumerate() {
            let is_too_low = |record: &TaxiRecord| {
                self.centre.rides.call_for_charging(
                    &self.config,
                    &record.itinerary,
                    self.records.start,
                )
            };
            if contact.unanswered.is_none() && record.as_ref().is_some_and(is_too_low) {
                context
                    .send(AgentId::new(taxi), Message::parcel(Recharge { report: contact.report }));
            }
        }
    }
}
