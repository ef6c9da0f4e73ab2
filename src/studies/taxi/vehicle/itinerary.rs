//! A taxi's list of stops.
//!
//! At most one request on the list, the *target*, can still be revised. All others are promised.
//! Under `commit = "at-pickup"` it stays a target until the pick-up; under `at-assignment` a taxi
//! promises it, and is free to take a further one.

use std::ops::Range;

use super::{Leg, Waypoint, pooling};
use crate::network::NodeId;
use crate::studies::taxi::request::{Request, RequestId};
use crate::studies::taxi::rules::Rules;
use crate::units::{Metres, Seconds};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    PickUp,
    DropOff,
    /// A stop that was called off, but without which a promise or the battery would not hold.
    Via,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Stop {
    pub(crate) purpose: Purpose,
    pub(crate) node: NodeId,
    pub(crate) request: Request,
    /// The promise. That of a drop-off is known only from the pick-up on.
    pub(crate) latest: Seconds,
}

/// How a taxi would serve a request.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Quote {
    pub(crate) pickup: Seconds,
    /// The time that sharing would cost all parties together.
    pub(crate) delay: Seconds,
    /// How many of the promised stops come before the pick-up, and before the drop-off.
    pub(crate) slots: (usize, usize),
}

/// All that a quote needs of a taxi whose next ride is not shared.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Departure {
    node: NodeId,
    at: Seconds,
    charge: Metres,
    shift_end: Seconds,
    promised: usize,
}

impl Departure {
    #[inline]
    pub(crate) fn quote(&self, rules: &Rules, request: &Request, now: Seconds) -> Option<Quote> {
        self.quote_arriving(
            rules,
            request,
            rules.arrival(self.node, self.at.max(now), request.origin),
        )
    }

    /// The same, for one who knows when the taxi would be at the origin.
    #[inline(always)]
    pub(crate) fn quote_arriving(
        &self,
        rules: &Rules,
        request: &Request,
        pickup: Seconds,
    ) -> Option<Quote> {
        let nodes = [self.node, request.origin, request.destination];
        let possible = pickup <= rules.latest_pickup(request).min(self.shift_end)
            && (rules.battery.is_none() || rules.can_drive(self.charge, &nodes));
        possible.then_some(Quote {
            pickup,
            delay: Seconds::ZERO,
            slots: (self.promised, self.promised),
        })
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Itinerary {
    /// It ends at the first stop, if there is one.
    pub(crate) leg: Leg,
    pub(crate) stops: Vec<Stop>,
    pub(crate) target: Option<Request>,
    pub(crate) aboard: u32,
    /// The taxi stands until then, for boarding.
    pub(crate) ready: Seconds,
    /// The reading of the odometer at which the battery is empty.
    pub(crate) empty_at: Metres,
    pub(crate) shift: Range<Seconds>,
    /// False while it is broken down or busy with charging.
    pub(crate) in_service: bool,
}

impl Itinerary {
    pub(crate) fn new(start: NodeId, charge: Metres, shift: Range<Seconds>) -> Self {
        Self {
            leg: Leg::parked_at(start),
            stops: Vec::new(),
            target: None,
            aboard: 0,
            ready: Seconds::ZERO,
            empty_at: charge,
            shift,
            in_service: true,
        }
    }

    /// Where and when it can set off in a new direction.
    pub(crate) fn anchor(&self, now: Seconds) -> Waypoint {
        let anchor = self.leg.anchor(now);
        Waypoint { at: anchor.at.max(self.ready), ..anchor }
    }

    pub(crate) fn charge_at(&self, waypoint: Waypoint) -> Metres {
        self.empty_at - waypoint.odometer
    }

    pub(crate) fn target_id(&self) -> Option<RequestId> {
        self.target.map(|request| request.id)
    }

    pub(crate) fn promised(&self) -> impl Iterator<Item = &Stop> + Clone {
        self.stops.iter().filter(|stop| Some(stop.request.id) != self.target_id())
    }

    /// Where and when it is free again; with pooling, past its next stop.
    pub(crate) fn free_spot(&self, rules: &Rules, now: Seconds) -> Waypoint {
        if self.promised().next().is_none() {
            return self.anchor(now);
        }
        let end = self.leg.end();
        let (node, at) = match self.promised().nth(1) {
            Some(_) if rules.fleet.seats == 1 => self.last_promise(rules, now),
            _ => (end.node, end.at.max(self.ready)),
        };
        Waypoint { node, at: now.max(at + rules.fleet.boarding_s), ..end }
    }

    /// When it would be at each of some stops, if it drove to them in turn.
    fn timetable<'a>(
        &self,
        rules: &'a Rules,
        now: Seconds,
        stops: impl Iterator<Item = &'a Stop>,
    ) -> impl Iterator<Item = (&'a Stop, Seconds)> {
        let start = self.anchor(now);
        stops.scan((start.node, start.at), |(node, departure), stop| {
            let arrival = rules.arrival(*node, *departure, stop.node);
            (*node, *departure) = (stop.node, arrival + rules.fleet.boarding_s);
            Some((stop, arrival))
        })
    }

    /// Each party that it is to fetch, and when.
    pub(crate) fn pickups<'a>(
        &'a self,
        rules: &'a Rules,
        now: Seconds,
    ) -> impl Iterator<Item = (Request, Seconds)> {
        let last = self.stops.iter().rposition(|stop| stop.purpose == Purpose::PickUp);
        let timed = self.timetable(rules, now, self.stops[..last.map_or(0, |at| at + 1)].iter());
        timed
            .filter(|(stop, _)| stop.purpose == Purpose::PickUp)
            .map(|(stop, at)| (stop.request, at))
    }

    /// Where and when it would reach the last of its promised stops, without its target.
    fn last_promise(&self, rules: &Rules, now: Seconds) -> (NodeId, Seconds) {
        let end = self.leg.end();
        let is_at_end_of_leg = self.promised().nth(1).is_none()
            && self.stops.first().is_none_or(|first| Some(first.request.id) != self.target_id());
        if is_at_end_of_leg {
            return (end.node, end.at);
        }
        let last = self.timetable(rules, now, self.promised()).last();
        last.map_or((end.node, end.at), |(stop, at)| (stop.node, at))
    }

    /// Whether a further request may go in among its promised stops.
    pub(super) fn can_share(&self, rules: &Rules) -> bool {
        rules.fleet.seats > 1 && self.promised().count() + 2 <= 2 * rules.fleet.seats as usize
    }

    /// From when a further request may go after its promised stops; `None` if not before they change.
    fn appends_from(&self, rules: &Rules, now: Seconds) -> Option<Seconds> {
        match rules.lookahead {
            Some(lookahead) => Some(self.last_promise(rules, now).1 - lookahead),
            None => self.can_share(rules).then_some(Seconds::ZERO),
        }
    }

    pub(crate) fn can_append(&self, rules: &Rules, now: Seconds) -> bool {
        self.promised().next().is_none()
            || self.appends_from(rules, now).is_some_and(|from| from <= now)
    }

    /// From when it can take a request, as long as nothing changes; `None` if it cannot.
    pub(crate) fn available_from(&self, rules: &Rules, now: Seconds) -> Option<Seconds> {
        let has_room = self.promised().next().is_none() || self.can_share(rules);
        let from = if has_room { Seconds::ZERO } else { self.appends_from(rules, now)? };
        self.in_service.then_some(from.max(self.shift.start))
    }

    pub(crate) fn is_available(&self, rules: &Rules, now: Seconds) -> bool {
        now < self.shift.end && self.available_from(rules, now).is_some_and(|from| from <= now)
    }

    /// The best way to serve a request in place of the target, within all promises and the battery.
    pub(crate) fn quote(&self, rules: &Rules, request: &Request, now: Seconds) -> Option<Quote> {
        match self.is_available(rules, now).then(|| self.departure(rules, now))? {
            Some(departure) => departure.quote(rules, request, now),
            None => pooling::insert(self, rules, request, now),
        }
    }

    /// `None` if a further request would have to fit in among its stops.
    pub(crate) fn departure(&self, rules: &Rules, now: Seconds) -> Option<Departure> {
        let (free, promised) = (self.free_spot(rules, now), self.promised().count());
        let (charge, shift_end) = (self.charge_at(free), self.shift.end);
        (promised == 0 || (promised == 1 && rules.fleet.seats == 1)).then_some(Departure {
            node: free.node,
            at: free.at,
            charge,
            shift_end,
            promised,
        })
    }

    /// The two stops of a request.
    pub(super) fn stops_for(&self, rules: &Rules, request: &Request) -> [Stop; 2] {
        [
            Stop {
                purpose: Purpose::PickUp,
                node: request.origin,
                request: *request,
                latest: rules.latest_pickup(request).min(self.shift.end),
            },
            Stop {
                purpose: Purpose::DropOff,
                node: request.destination,
                request: *request,
                latest: Seconds::MAX,
            },
        ]
    }

    /// Makes a request the target, as quoted.
    pub(crate) fn aim_at(&mut self, rules: &Rules, request: &Request, quote: Quote) {
        let (former, [pickup, dropoff]) = (self.target_id(), self.stops_for(rules, request));
        self.stops.retain(|stop| Some(stop.request.id) != former);
        self.stops.insert(quote.slots.1, dropoff);
        self.stops.insert(quote.slots.0, pickup);
        self.target = Some(*request);
    }

    /// Takes a request that is not aboard off the list.
    pub(crate) fn call_off(&mut self, rules: &Rules, request: RequestId, now: Seconds) {
        self.target.take_if(|target| target.id == request);
        let rest: Vec<_> =
            self.stops.iter().copied().filter(|stop| stop.request.id != request).collect();
        let has_one_ride_left = rest.len() <= usize::from(rules.fleet.seats == 1);
        if has_one_ride_left || pooling::can_do_with(self, rules, &rest, now) {
            self.stops = rest;
        } else {
            for stop in self.stops.iter_mut().filter(|stop| stop.request.id == request) {
                (stop.purpose, stop.latest) = (Purpose::Via, Seconds::MAX);
            }
        }
    }

    /// Leaves the first stop behind, having done what it was for.
    pub(crate) fn complete_stop(&mut self, rules: &Rules, now: Seconds) {
        let Stop { purpose, request, .. } = self.stops.remove(0);
        self.ready = now + rules.fleet.boarding_s;
        match purpose {
            Purpose::PickUp => {
                self.aboard += 1;
                self.target.take_if(|target| target.id == request.id);
                let latest = rules.latest_dropoff(
                    now,
                    rules.city.oracle.time(request.origin, request.destination),
                );
                let dropoff = self
                    .stops
                    .iter_mut()
                    .find(|stop| stop.purpose == Purpose::DropOff && stop.request.id == request.id);
                dropoff.expect("a pick-up is followed by its drop-off").latest = latest;
            }
            Purpose::DropOff => self.aboard -= 1,
            Purpose::Via => {}
        }
    }
}
