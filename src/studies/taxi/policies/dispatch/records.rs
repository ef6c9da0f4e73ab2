//! What a dispatcher has heard and what it has decided, and the checks on a change to the latter.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::engine::AgentId;
use crate::studies::taxi::model::{
    FleetConfig, Itinerary, OpenRequests, Refusal, Request, RequestId, Stop, StopKind,
};
use crate::units::Seconds;

/// The whole list of stops that one taxi is to follow.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Plan {
    /// The taxi.
    pub taxi: AgentId,
    /// In order. It holds the promised stops, and both stops of each other request.
    pub stops: Vec<Stop>,
}

impl Plan {
    /// A plan that is checked only when it is returned.
    pub fn new(taxi: AgentId, stops: Vec<Stop>) -> Self {
        Self { taxi, stops }
    }
}

pub(crate) struct TaxiRecord {
    /// As it was last reported.
    pub(crate) itinerary: Itinerary,
    /// What it is meant to do: the stops that it reported, or those of an order that it has yet to answer.
    pub(crate) stops: Vec<Stop>,
    pub(crate) is_silent: bool,
    /// Whether it is in touch, and has a seat free or is within the look-ahead.
    pub(crate) is_available: bool,
}

impl TaxiRecord {
    /// Whether it is on duty, and neither charging nor broken down as far as is known.
    pub(crate) fn is_working(&self, now: Seconds) -> bool {
        self.itinerary.in_service && self.itinerary.shift.contains(&now)
    }

    pub(crate) fn takes_orders(&self, now: Seconds) -> bool {
        !self.is_silent && self.is_working(now)
    }
}

/// A taxi that was looked at in this tick. Any other follows its record, and is as available as it was.
#[derive(Clone, Copy)]
pub(crate) struct Review {
    pub(crate) taxi: usize,
    /// Whether a report has come since the last tick.
    pub(crate) has_news: bool,
    pub(crate) has_unanswered_order: bool,
    /// Whether it can have strayed from its record: it has news, is out of touch, or is overdue.
    pub(crate) may_differ: bool,
}

pub(crate) struct Records {
    pub(crate) config: Arc<FleetConfig>,
    /// When the orders of this tick arrive.
    pub(crate) start: Seconds,
    /// Counts the ticks.
    pub(crate) tick: u64,
    /// By agent.
    pub(crate) taxis: Vec<Option<TaxiRecord>>,
    /// The taxi whose target each request is.
    pub(crate) holders: FxHashMap<RequestId, AgentId>,
    /// The requests that came (true) or went in this tick.
    pub(crate) request_changes: Vec<(Request, bool)>,
    pub(crate) reviews: Vec<Review>,
}

impl Records {
    pub(crate) fn new(config: Arc<FleetConfig>) -> Self {
        let (start, tick, taxis, holders, request_changes, reviews) = Default::default();
        Self { config, start, tick, taxis, holders, request_changes, reviews }
    }

    pub(crate) fn of(&self, taxi: AgentId) -> Option<&TaxiRecord> {
        self.taxis.get(taxi.index())?.as_ref()
    }

    /// Gives a taxi that has a record these stops, less the targets that are not open or are another's.
    pub(crate) fn set_stops(&mut self, taxi: AgentId, mut stops: Vec<Stop>, open: &OpenRequests) {
        self.drop_targets(taxi, |_| true);
        stops.retain(|stop| {
            let request = stop.request.id;
            stop.is_promised
                || (open.get(request).is_some()
                    && *self.holders.entry(request).or_insert(taxi) == taxi)
        });
        self.taxis[taxi.index()].as_mut().expect("the taxi was heard").stops = stops;
    }

    /// Takes some targets off a taxi's list.
    pub(crate) fn drop_targets(&mut self, taxi: AgentId, drops: impl Fn(RequestId) -> bool) {
        let record = self.taxis[taxi.index()].as_mut().expect("the taxi was heard");
        for stop in record.stops.extract_if(.., |stop| !stop.is_promised && drops(stop.request.id))
        {
            self.holders.remove(&stop.request.id);
        }
    }

    /// Adopts the plans that can be carried out together. Returns their taxis, and the other plans
    /// with the reasons. Of two plans for one taxi the later counts.
    pub(crate) fn adopt(
        &mut self,
        plans: Vec<Plan>,
        open: &OpenRequests,
    ) -> (Vec<AgentId>, Vec<(Plan, Refusal)>) {
        let (mut sound, mut refused) = (BTreeMap::new(), Vec::new());
        for plan in plans {
            match self.check(&plan, open) {
                Ok((stops, _)) => _ = sound.insert(plan.taxi, stops),
                Err(reason) => refused.push((plan, reason)),
            }
        }
        // A taxi whose plan is refused keeps its targets, which can be in the way of a further plan.
        while let Some((taxi, request)) = self.first_conflict(&sound) {
            let stops = sound.remove(&taxi).unwrap_or_default();
            refused.push((Plan::new(taxi, stops), Refusal::GivenTwice(request)));
        }
        let taxis: Vec<_> = sound.keys().copied().collect();
        taxis.iter().for_each(|&taxi| self.drop_targets(taxi, |_| true));
        sound.into_iter().for_each(|(taxi, stops)| self.set_stops(taxi, stops, open));
        (taxis, refused)
    }

    /// A taxi that is given a request which another keeps, or is given too.
    fn first_conflict(&self, plans: &BTreeMap<AgentId, Vec<Stop>>) -> Option<(AgentId, RequestId)> {
        let mut given = FxHashMap::default();
        let mut all = plans
            .iter()
            .flat_map(|(&taxi, stops)| Stop::targets(stops).map(move |it| (taxi, it.id)));
        all.find(|&(taxi, request)| {
            let keeps = |holder: &AgentId| {
                plans
                    .get(holder)
                    .is_none_or(|stops| Stop::targets(stops).any(|it| it.id == request))
            };
            let is_kept =
                self.holders.get(&request).is_some_and(|holder| *holder != taxi && keeps(holder));
            is_kept || given.insert(request, taxi).is_some()
        })
    }

    /// The stops of one plan with their promises, and when the taxi would be at each.
    pub(crate) fn check(
        &self,
        plan: &Plan,
        open: &OpenRequests,
    ) -> Result<(Vec<Stop>, Vec<Seconds>), Refusal> {
        let record = self.of(plan.taxi).filter(|record| record.takes_orders(self.start));
        let itinerary = &record.ok_or(Refusal::TaxiAbsent)?.itinerary;
        let stops: Vec<_> = (0..plan.stops.len())
            .map(|at| self.stop(itinerary, &plan.stops, at, open))
            .collect::<Result<_, _>>()?;
        let is_dropped =
            |own: &&Stop| own.kind != StopKind::Via && stops.iter().all(|it| it.key() != own.key());
        if let Some(dropped) = itinerary.promised().find(is_dropped) {
            return Err(Refusal::PromiseDropped(dropped.request.id));
        }
        let times = match itinerary.check(&self.config, &stops, self.start) {
            Err(_) if self.is_as_quoted(itinerary, &stops) => itinerary
                .timetable(&self.config, self.start, stops.iter())
                .map(|(_, at)| at)
                .collect(),
            times => times?,
        };
        Ok((stops, times))
    }

    /// Whether a list is a taxi's promises alone, or has one ride among them as it was quoted. A quote
    /// reckons that a drop-off which is overdue on the record has been made.
    fn is_as_quoted(&self, itinerary: &Itinerary, stops: &[Stop]) -> bool {
        let Some(request) = Stop::targets(stops).next() else {
            return Stop::are_same(stops, itinerary.promised());
        };
        let quote = itinerary.quote(&self.config, request, self.start);
        quote.is_some_and(|it| {
            Stop::are_same(stops, &itinerary.with_target(&self.config, request, it))
        })
    }

    /// The taxi's own form of one stop of a list, if it is in its place there.
    fn stop(
        &self,
        itinerary: &Itinerary,
        list: &[Stop],
        at: usize,
        open: &OpenRequests,
    ) -> Result<Stop, Refusal> {
        let (stop, id) = (&list[at], list[at].request.id);
        let has = |part: &[Stop], kind| part.iter().any(|other| other.key() == (kind, id));
        let promised = itinerary.promised().find(|own| own.is(stop)).copied();
        let is_in_place = match stop.kind {
            StopKind::Via => promised.is_some(),
            kind if has(&list[..at], kind) => false,
            StopKind::PickUp => has(&list[at..], StopKind::DropOff),
            StopKind::DropOff => promised.is_some() || has(&list[..at], StopKind::PickUp),
        };
        let is_taken = itinerary.promised().any(|own| own.request.id == id);
        match promised {
            _ if !is_in_place => Err(Refusal::BrokenRide(id)),
            Some(own) => Ok(own),
            None => {
                let request = open.get(id).filter(|_| !is_taken).ok_or(Refusal::NotOpen(id))?;
                Ok(itinerary.stops_for(&self.config, request)
                    [usize::from(stop.kind == StopKind::DropOff)])
            }
        }
    }
}
