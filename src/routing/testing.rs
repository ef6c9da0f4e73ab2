//! Small random networks, and a judge that lists their journeys from the raw timetable, without
//! any graph or search.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::Multimodal;
use crate::engine::Random;
use crate::network::feed::{Call, Line, Stop, Transfer, TransferRule, Trip};
use crate::network::{Mode, NodeId, Run, Streets, Timetable, Travel, walking_time};
use crate::units::{Metres, Point, Seconds};

/// How long a walk takes, and how long it is.
type Walk = (Seconds, Metres);

/// One way of making a journey.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Journey {
    pub(crate) time: Seconds,
    pub(crate) walked: Metres,
    /// `b` for a bus, `r` for a train and `w` for a walk between two of them.
    pub(crate) word: String,
}

pub(crate) struct Village {
    pub(crate) footways: Arc<Streets>,
    pub(crate) roads: Arc<Streets>,
    stops: Vec<Stop>,
    trips: Vec<Trip>,
    transfers: Vec<Transfer>,
    walks: Vec<Vec<Walk>>,
    doors: Vec<Option<(usize, Walk)>>,
    arrivals: RefCell<BTreeMap<(usize, usize, Seconds), Seconds>>,
}

impl Village {
    /// Has overtaking runs, stops that are only served one way, a stop off the map and rules for changing.
    pub(crate) fn new(seed: u64, trip_count: usize) -> Self {
        let mut random = Random::new(seed, "village", 0);
        let mut below = |bound: usize| random.below(bound);
        let count = 5 + below(4);
        let mut point = |east: usize| Point { x: (east + below(20)) as f64, y: below(200) as f64 };
        let points: Vec<_> = (0..count).map(|node| point(node * 25)).collect();
        let mut pairs: Vec<_> = (0..count).map(|node| (node, (node + 1) % count)).collect();
        pairs.extend((0..3).map(|_| (below(count), below(count))));
        let on_foot = |&(one, other): &(usize, usize)| {
            let time = walking_time(points[one].distance_to(points[other]));
            [(one, other, time), (other, one, time)]
        };
        let footways =
            Streets::from_arcs(&points, pairs.iter().flat_map(on_foot)).for_travel(Travel::Walk);
        pairs.extend((0..6).map(|_| (below(count), below(count))));
        let roads = Streets::from_arcs(
            &points,
            pairs.iter().map(|&(from, to)| (from, to, seconds(3 + below(25)))),
        );

        let stop = |index: usize| {
            let Point { x, y } = points[below(count)];
            let north = if index == 0 { 2000 } else { below(3) * 4 };
            let place = footways.projection().lat_lon(Point { x, y: y + north as f64 });
            Stop { id: index.to_string(), place, ..Stop::default() }
        };
        let stops: Vec<_> = (0..6).map(stop).collect();
        let routes: [Vec<_>; 3] =
            std::array::from_fn(|_| (0..3 + below(2)).map(|_| below(6)).collect());
        let trips = (0..trip_count).map(|index| trip(index, &routes, &mut below)).collect();
        let mut transfers: Vec<_> = (0..below(5)).map(|_| transfer(&mut below)).collect();
        transfers.sort_by_key(|transfer| (transfer.from, transfer.to));
        transfers.dedup_by_key(|transfer| (transfer.from, transfer.to));
        let walks = all_pairs(&footways);
        let doors = stops.iter().map(|stop| door(&footways, stop)).collect();
        let (footways, roads, arrivals) = (footways.into(), roads.into(), RefCell::default());
        Self { footways, roads, stops, trips, transfers, walks, doors, arrivals }
    }

    /// The streets for walking, joined to the timetable.
    pub(crate) fn network(&self) -> Multimodal {
        let line = |mode| Line { id: String::new(), name: String::new(), mode };
        let mut timetable = Timetable {
            stops: self.stops.clone(),
            transfers: self.transfers.clone(),
            lines: [Mode::Bus, Mode::Bus, Mode::Rail].map(line).into(),
            trips: self.trips.clone(),
            ..Timetable::default()
        };
        timetable
            .group((0..self.trips.len()).map(|trip| Run { trip, shift: Seconds::ZERO }).collect());
        let doors: Vec<_> =
            self.doors.iter().map(|door| door.map(|door| NodeId::new(door.0))).collect();
        Multimodal::with_doors(std::slice::from_ref(&self.footways), timetable, &doors)
    }

    /// Every journey between two street nodes that starts at `time`, with the shortest walks.
    pub(crate) fn journeys(&self, from: usize, to: usize, time: Seconds) -> Vec<Journey> {
        let start = Journey { time, walked: Metres::ZERO, word: String::new() };
        let (mut alighted, mut open) = (BTreeSet::new(), vec![(None, start)]);
        let mut journeys = Vec::new();
        while let Some((at, so_far)) = open.pop() {
            let street = at.map_or(Some((from, Walk::default())), |stop| self.doors[stop]);
            journeys
                .extend(street.map(|(node, exit)| so_far.after(exit).after(self.walks[node][to])));
            for (trip, boarding) in self
                .trips
                .iter()
                .flat_map(|trip| (0..trip.calls.len()).map(move |call| (trip, call)))
            {
                let call = trip.calls[boarding];
                let ready = self.reach(at, street, call.stop, &so_far);
                let Some(ready) =
                    ready.filter(|ready| call.picks_up && ready.time <= call.departure)
                else {
                    continue;
                };
                for end in trip.calls[boarding + 1..].iter().filter(|end| end.drops_off) {
                    let word = format!("{}{}", ready.word, ["b", "b", "r"][trip.line]);
                    let next = (Some(end.stop), Journey { time: end.arrival, word, ..ready });
                    open.extend(alighted.insert(next.clone()).then_some(next));
                }
            }
        }
        journeys
    }

    /// The earliest arrival by any journey.
    pub(crate) fn earliest(&self, from: usize, to: usize, time: Seconds) -> Seconds {
        let list =
            || self.journeys(from, to, time).iter().map(|journey| journey.time).min().unwrap();
        *self.arrivals.borrow_mut().entry((from, to, time)).or_insert_with(list)
    }

    /// The latest departure by any journey: a walk that ends at the deadline, or one that just
    /// catches a vehicle.
    pub(crate) fn latest(&self, from: usize, to: usize, deadline: Seconds) -> Seconds {
        let just_in_time = |call: &Call| {
            let (door, entry) = self.doors[call.stop]?;
            Some(call.departure - entry.0 - self.walks[from][door].0)
        };
        let on_foot = deadline - self.walks[from][to].0;
        let calls = self.trips.iter().flat_map(|trip| &trip.calls);
        let later =
            calls.filter_map(just_in_time).filter(|time| (on_foot..=deadline).contains(time));
        later.filter(|&time| self.earliest(from, to, time) <= deadline).max().unwrap_or(on_foot)
    }

    /// The journey as it stands on reaching a stop, from another (`at`) or from the start.
    fn reach(
        &self,
        at: Option<usize>,
        street: Option<(usize, Walk)>,
        stop: usize,
        so_far: &Journey,
    ) -> Option<Journey> {
        let rule = self.transfers.iter().find(|rule| (Some(rule.from), rule.to) == (at, stop));
        let straight = self.stops[at.unwrap_or(stop)].place.distance_to(self.stops[stop].place);
        let mut journey = match rule.map(|transfer| transfer.rule) {
            Some(TransferRule::Forbidden) => return None,
            Some(TransferRule::Takes(time)) => so_far.after((time, straight)),
            _ if at == Some(stop) => so_far.clone(),
            Some(TransferRule::Walk) => so_far.after((walking_time(straight), straight)),
            None => {
                let ((node, exit), (door, entry)) = street.zip(self.doors[stop])?;
                so_far.after(exit).after(self.walks[node][door]).after(entry)
            }
        };
        journey.word.extend(at.is_some_and(|at| at != stop).then_some('w'));
        Some(journey)
    }
}

/// The footway node nearest to a stop, and the walk between them.
fn door(footways: &Streets, stop: &Stop) -> Option<(usize, Walk)> {
    let distance = |node: NodeId| (footways.lat_lon(node).distance_to(stop.place), node);
    let (length, node) = footways.nodes().map(distance).min()?;
    (length <= Metres::new(300)).then(|| (node.index(), (walking_time(length), length)))
}

impl Journey {
    fn after(&self, (time, length): Walk) -> Self {
        Self { time: self.time + time, walked: self.walked + length, word: self.word.clone() }
    }

    pub(crate) fn rides(&self) -> usize {
        self.word.chars().filter(|&letter| letter != 'w').count()
    }
}

pub(crate) fn seconds(count: usize) -> Seconds {
    Seconds::new(count as i64)
}

/// The time and length of the quickest way between any two nodes, by Floyd and Warshall.
pub(crate) fn all_pairs(streets: &Streets) -> Vec<Vec<(Seconds, Metres)>> {
    let direct = |from, to| match streets.arc(from, to) {
        Some(arc) => (arc.time, arc.length),
        None if from == to => Walk::default(),
        None => (Seconds::MAX, Metres::ZERO),
    };
    let mut best: Vec<Vec<_>> =
        streets.nodes().map(|from| streets.nodes().map(|to| direct(from, to)).collect()).collect();
    let count = best.len();
    for (via, from, to) in
        (0..count.pow(3)).map(|turn| (turn / count / count, turn / count % count, turn % count))
    {
        let (first, second) = (best[from][via], best[via][to]);
        best[from][to] = best[from][to].min((first.0 + second.0, first.1 + second.1));
    }
    best
}

fn trip(index: usize, routes: &[Vec<usize>; 3], below: &mut impl FnMut(usize) -> usize) -> Trip {
    let (line, mut time) = (below(3), seconds(below(30) * 5));
    let call = |&stop: &usize| {
        let arrival = time + seconds(5 + below(4) * 5);
        time = arrival + seconds(below(2) * 5);
        Call { stop, arrival, departure: time, picks_up: below(12) > 0, drops_off: below(12) > 0 }
    };
    Trip {
        id: index.to_string(),
        line,
        calls: routes[line].iter().map(call).collect(),
        ..Trip::default()
    }
}

fn transfer(below: &mut impl FnMut(usize) -> usize) -> Transfer {
    let from = below(6);
    let rules =
        [TransferRule::Walk, TransferRule::Forbidden, TransferRule::Takes(seconds(below(90)))];
    Transfer { from, to: [from, below(6)][below(2)], rule: rules[below(4).min(2)] }
}
