//! Inserting a request into a list of stops: every pair of places is tried, and the one with the
//! least sum of drop-off times that keeps all promises wins.

use super::{Itinerary, Purpose, Quote, Stop, Waypoint};
use crate::studies::taxi::request::Request;
use crate::studies::taxi::rules::Rules;
use crate::units::Seconds;

pub(super) fn insert(
    itinerary: &Itinerary,
    rules: &Rules,
    request: &Request,
    now: Seconds,
) -> Option<Quote> {
    let (start, own) = (itinerary.anchor(now), itinerary.stops_for(rules, request));
    let known = |stop: &Stop| stop.request.id == request.id;
    if itinerary.promised().any(known)
        || rules.arrival(start.node, start.at, request.origin) > own[0].latest
    {
        return None;
    }
    let stops: Vec<_> = itinerary.promised().copied().chain(own).collect();
    let promised = stops.len() - 2;
    let mut planner = Planner::new(itinerary, rules, &stops, now);
    let before = planner.time(0..promised)?;
    let mut best: Option<(Seconds, Seconds, (usize, usize))> = None;
    let earliest = if itinerary.can_share(rules) { 0 } else { promised };
    let can_append = itinerary.can_append(rules, now);
    // A ride that shares nothing is one more in the queue, wherever it goes in.
    let is_shared = |&(first, second): &(usize, usize)| {
        let count = |purpose| stops[..first].iter().filter(|it| it.purpose == purpose).count();
        first < second
            || itinerary.aboard as usize + count(Purpose::PickUp) > count(Purpose::DropOff)
    };
    let slots = (earliest..=promised)
        .flat_map(|first| (first..=promised).map(move |second| (first, second)));
    for (first, second) in slots.filter(|slots| can_append || is_shared(slots)) {
        let order = (0..first)
            .chain([promised])
            .chain(first..second)
            .chain([promised + 1])
            .chain(second..promised);
        if let Some(total) =
            planner.time(order.clone()).filter(|&total| best.is_none_or(|best| total < best.0))
            && planner.has_charge(order)
        {
            best = Some((total, planner.times[promised], (first, second)));
        }
    }
    let (total, pickup, slots) = best?;
    let direct = rules.direct_dropoff(pickup, planner.hop(promised, promised + 1));
    Some(Quote { pickup, delay: (total - before - direct).max(Seconds::ZERO), slots })
}

/// Whether the battery lasts for `fewer` stops, and they break no promise that all of them keep.
pub(super) fn can_do_with(
    itinerary: &Itinerary,
    rules: &Rules,
    fewer: &[Stop],
    now: Seconds,
) -> bool {
    let is_on_time =
        |stops: &[Stop]| Planner::new(itinerary, rules, stops, now).time(0..stops.len()).is_some();
    Planner::new(itinerary, rules, fewer, now).has_charge(0..fewer.len())
        && (is_on_time(fewer) || !is_on_time(&itinerary.stops))
}

/// Times orders of the same stops, which are named by their index.
struct Planner<'a> {
    itinerary: &'a Itinerary,
    rules: &'a Rules,
    stops: &'a [Stop],
    start: Waypoint,
    /// Driving times, once looked up: a row for each stop, and a last one for the start.
    hops: Vec<Option<Seconds>>,
    /// When each stop was reached in the last order that was timed.
    times: Vec<Seconds>,
}

impl<'a> Planner<'a> {
    fn new(itinerary: &'a Itinerary, rules: &'a Rules, stops: &'a [Stop], now: Seconds) -> Self {
        let (hops, times) =
            (vec![None; stops.len() * (stops.len() + 1)], vec![Seconds::ZERO; stops.len()]);
        Self { itinerary, rules, stops, start: itinerary.anchor(now), hops, times }
    }

    fn hop(&mut self, from: usize, to: usize) -> Seconds {
        let origin = self.stops.get(from).map_or(self.start.node, |stop| stop.node);
        *self.hops[from * self.stops.len() + to]
            .get_or_insert_with(|| self.rules.city.oracle.time(origin, self.stops[to].node))
    }

    /// The sum of the drop-off times, unless the order breaks a promise or needs too many seats.
    fn time(&mut self, order: impl Iterator<Item = usize>) -> Option<Seconds> {
        let (mut from, mut departure) = (self.stops.len(), self.start.at);
        let (mut aboard, mut total) = (self.itinerary.aboard, Seconds::ZERO);
        for to in order {
            let Stop { purpose, request, mut latest, .. } = self.stops[to];
            let arrival = self.rules.speeds.arrival(departure, self.hop(from, to));
            match purpose {
                Purpose::PickUp => aboard += 1,
                Purpose::DropOff => {
                    (aboard, total) = (aboard - 1, total + arrival);
                    if let Some(pickup) = self.stops.iter().position(|stop| {
                        stop.purpose == Purpose::PickUp && stop.request.id == request.id
                    }) {
                        latest =
                            self.rules.latest_dropoff(self.times[pickup], self.hop(pickup, to));
                    }
                }
                Purpose::Via => {}
            }
            if arrival > latest || aboard > self.rules.fleet.seats {
                return None;
            }
            (self.times[to], from, departure) =
                (arrival, to, arrival + self.rules.fleet.boarding_s);
        }
        Some(total)
    }

    fn has_charge(&self, order: impl Iterator<Item = usize>) -> bool {
        self.rules.battery.is_none() || {
            let nodes: Vec<_> = std::iter::once(self.start.node)
                .chain(order.map(|stop| self.stops[stop].node))
                .collect();
            self.rules.can_drive(self.itinerary.charge_at(self.start), &nodes)
        }
    }
}
