//! The five interleaved searches.
//!
//! They run from the end at which the passengers' times are known. With arrival times that is
//! backwards, on a negated clock, and the words here (pick-up, earlier) are those of that view.
//!
//! 1. Each passenger's way to every pick-up.
//! 2. The driver's way to every pick-up.
//! 3. The shared ride, from every node that all have reached.
//! 4. The driver's way on from every drop-off, searched from its end as far as 2 and 3 ask.
//! 5. The passengers' ways on from every drop-off.
//!
//! The driver's three parts are one drive over the roads' vertices, so no halt dodges a rule.
//!
//! Every label has a bound on the score of any carpool that uses it, and the search with the least
//! bound goes next. The score is the sum of the travel times, plus a constant.

use super::last_legs::{Apart, LastLegs, Parting, Together};
use super::problem::{Person, Problem};
use super::rules::Dominance;
use crate::network::{NodeId, Position, Streets};
use crate::routing::{Direction, Fronts, Graph, LabelId, Search, Step};
use crate::units::Seconds;

/// A carpool, in real time and on the vertices of the roads.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Plan {
    pub(crate) pickup: NodeId,
    pub(crate) dropoff: NodeId,
    /// When the ride starts.
    pub(crate) start: Seconds,
    /// When it ends.
    pub(crate) end: Seconds,
    /// The sum of the travel times.
    pub(crate) total: Seconds,
}

/// A label of the shared ride.
#[derive(Debug, Clone, Copy)]
struct Aboard {
    /// The earliest that all can be here in the car.
    time: Seconds,
    /// How long the driver has driven, which is less than has passed if there was a wait.
    driven: Seconds,
}

/// Who has reached a pick-up so far.
#[derive(Clone, Copy, Default)]
struct Gathering {
    /// A bit a person.
    present: u32,
    last: Seconds,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Turn {
    ToPickup(usize),
    Approach,
    Ride,
    LastLegs,
}

struct Searches<'a, L> {
    problem: &'a Problem<'a>,
    roads: &'a Streets,
    to_pickup: Vec<Search>,
    approach: Search,
    ride: Fronts<Aboard>,
    onward: Search,
    last_legs: L,
    gatherings: Vec<Gathering>,
    partings: Vec<(LabelId, Aboard, Parting)>,
    direct: Seconds,
    /// No ride starts before this.
    first_start: Seconds,
}

impl Problem<'_> {
    /// The best carpool whose travel times add up to less than `bound`.
    pub(super) fn solve(&self, bound: Seconds) -> Option<Plan> {
        let share_an_end = self.passengers.iter().all(|one| one.far == self.passengers[0].far);
        if share_an_end && self.last_leg_limit().is_none() {
            Searches::new(self, Together::new(self)).run(bound)
        } else {
            Searches::new(self, Apart::new(self)).run(bound)
        }
    }

    /// A driver with a deadline is given one policy for the slack, which is the best only for one
    /// passenger on foot. And a limit on the last legs may be met only by a worse ride to a stop.
    pub(super) fn is_exact(&self) -> bool {
        let has_transit = self.carpool.walking.graph().has_transit();
        self.rules.dominance == Dominance::Exact
            && !(self.driver_has_deadline && (has_transit || self.passengers.len() > 1))
            && !(self.last_leg_limit().is_some() && has_transit)
    }

    /// Backwards, the real way to the pick-up is the last leg.
    pub(super) fn last_leg_limit(&self) -> Option<Seconds> {
        self.direction.pick(None, self.rules.max_access)
    }

    /// The known times that the score includes.
    fn starts(&self) -> impl Iterator<Item = Seconds> {
        let driver = (!self.driver_has_deadline).then_some(&self.driver);
        self.passengers.iter().chain(driver).map(|person| person.time)
    }

    /// Time and driving both count if one is minimised and the other limited. Keeping one label a
    /// node all the same is the thesis's filter, and a heuristic.
    fn ride_dominance(&self) -> fn(&Aboard, &Aboard) -> bool {
        let is_limited = self.driver_has_deadline || self.rules.max_detour.is_some();
        match self.rules.dominance {
            Dominance::Exact if is_limited => {
                |old, new| old.time <= new.time && old.driven <= new.driven
            }
            _ => |_, _| true,
        }
    }
}

impl<'a, L: LastLegs> Searches<'a, L> {
    fn new(problem: &'a Problem, last_legs: L) -> Self {
        let Problem { carpool, direction, driver, .. } = *problem;
        let (roads, network) = (carpool.driving.streets(), carpool.walking.graph());
        let set_off = |one: &Person| {
            Search::new(network, &network.footway_doors(one.near, direction), one.time)
        };
        let doors = |node, direction| {
            Vec::from_iter(
                roads
                    .doors(Position::Node(node), direction == Direction::Forward)
                    .iter()
                    .map(|it| it.arc.node),
            )
        };
        let (near, count) = (doors(driver.near, direction), roads.vertices().len());
        let mut onward =
            Search::new(roads, &doors(driver.far, direction.opposite()), Seconds::ZERO);
        let direct = onward.first_of(&roads.facing(direction.opposite()), near.iter().copied());
        Self {
            problem,
            roads,
            to_pickup: problem.passengers.iter().map(set_off).collect(),
            approach: Search::new(roads, &near, Seconds::ZERO),
            ride: Fronts::new(count, problem.ride_dominance()).of_two_criteria(),
            onward,
            last_legs,
            gatherings: vec![Gathering::default(); count],
            partings: Vec::new(),
            direct: direct.expect("roads are strongly connected").0,
            first_start: problem.starts().max().expect("there is a passenger"),
        }
    }

    fn run(mut self, bound: Seconds) -> Option<Plan> {
        let constant: Seconds = self.problem.starts().sum();
        loop {
            let (score, turn) = self.next_turn().filter(|&(score, _)| score - constant < bound)?;
            match turn {
                Turn::ToPickup(passenger) => self.walk_to_pickup(passenger),
                Turn::Approach => self.drive_to_pickup(),
                Turn::Ride => self.ride_on(),
                Turn::LastLegs => {
                    if let Some(parting) = self.last_legs.advance() {
                        return Some(self.plan(parting, score - constant));
                    }
                }
            }
        }
    }

    fn next_turn(&self) -> Option<(Seconds, Turn)> {
        let Problem { driver, passengers, direction, rules, driver_has_deadline, .. } =
            self.problem;
        let bound = |time, driven| self.bound(Aboard { time, driven }, Seconds::ZERO);
        let walkers = self.to_pickup.iter().zip(passengers).zip(0..).filter_map(
            |((search, passenger), index)| {
                let time = search.horizon()?;
                let is_too_far = direction
                    .pick(rules.max_access, None)
                    .is_some_and(|most| time - passenger.time > most);
                let is_too_late = *driver_has_deadline && time > driver.time;
                (!is_too_far && !is_too_late)
                    .then(|| (bound(time, Seconds::ZERO), Turn::ToPickup(index)))
            },
        );
        let others = [
            self.approach
                .horizon()
                .map(|driven| (bound(driver.time + driven, driven), Turn::Approach)),
            self.ride.horizon().map(|score| (score, Turn::Ride)),
            self.last_legs.horizon().map(|score| (score, Turn::LastLegs)),
        ];
        walkers.chain(others.into_iter().flatten()).min()
    }

    /// The least score of a carpool with this label, whose driver has `rest` still to drive.
    fn bound(&self, label: Aboard, rest: Seconds) -> Seconds {
        let passengers = self.problem.passengers.len() as i64;
        match self.problem.driver_has_deadline {
            true => self.first_start * passengers + label.driven + rest,
            false => label.time.max(self.first_start) * (passengers + 1) + rest,
        }
    }

    fn walk_to_pickup(&mut self, passenger: usize) {
        let Problem { carpool, direction, .. } = self.problem;
        let (network, search) = (carpool.walking.graph(), &mut self.to_pickup[passenger]);
        let Some((node, time)) = search.settle(&network.facing(*direction)) else { return };
        let footway = network
            .street_node(node)
            .filter(|(streets, vertex)| direction.pick(true, streets.node_of(*vertex) == *vertex));
        let footway = footway.map(|(streets, vertex)| streets.node_of(vertex));
        if let Some(road) = footway.and_then(|footway| carpool.road_at[footway.index()]) {
            self.roads.vertices_of(road).for_each(|vertex| self.gather(passenger, vertex, time));
        }
    }

    fn drive_to_pickup(&mut self) {
        let (roads, limit) = (self.roads.facing(self.problem.direction), self.driving_limit());
        if limit < Seconds::MAX {
            self.onward.settle_until(&roads.reversed(), limit);
        }
        let is_within = |step: &Step| {
            limit == Seconds::MAX || self.onward.has_time_to_spare(step.node, step.time - limit)
        };
        let corridor = roads.edited(|_, _, step| Some(step).filter(is_within));
        let Some((node, driven)) = self.approach.settle(&corridor) else { return };
        let Problem { driver, driver_has_deadline, passengers, .. } = self.problem;
        let time = if *driver_has_deadline { self.first_start } else { driver.time + driven };
        self.gather(passengers.len(), node, time);
    }

    /// Someone, the driver being the last, is at a node. Once all are, it is a pick-up.
    fn gather(&mut self, person: usize, node: NodeId, time: Seconds) {
        let Gathering { present, last } = self.gatherings[node.index()];
        if present >> person & 1 == 1 {
            return;
        }
        let (present, last) =
            (present | 1 << person, if present == 0 { time } else { last.max(time) });
        self.gatherings[node.index()] = Gathering { present, last };
        if present.count_ones() as usize > self.problem.passengers.len() {
            let driven = self.approach.best_time(node).expect("the driver is among them");
            self.offer(node, Aboard { time: last, driven }, None);
        }
    }

    fn ride_on(&mut self) {
        let Some((id, node, label)) = self.ride.settle() else { return };
        if let Some(footway) = self.problem.carpool.footway(node).filter(|_| self.ride.is_first(id))
        {
            let rest = self.rest(node).expect("it was offered");
            let (time, driver) = match self.problem.driver_has_deadline {
                true => (self.problem.driver.time - rest, label.driven + rest),
                false => (label.time, label.time + rest),
            };
            let parting = Parting { number: self.partings.len(), time, driver };
            self.partings.push((id, label, parting));
            self.last_legs.offer(footway, parting);
        }
        let roads = self.roads;
        roads.facing(self.problem.direction).follow(node, Seconds::ZERO, |step| {
            let next = Aboard { time: label.time + step.time, driven: label.driven + step.time };
            self.offer(step.node, next, Some(id));
        });
    }

    /// Keeps a label of the ride only if the driver can still finish within the limits.
    fn offer(&mut self, node: NodeId, label: Aboard, parent: Option<LabelId>) {
        let Some(rest) = self.rest(node) else { return };
        let is_late =
            self.problem.driver_has_deadline && label.time + rest > self.problem.driver.time;
        if !is_late && label.driven + rest <= self.driving_limit() {
            self.ride.offer(self.bound(label, rest), node, label, parent);
        }
    }

    /// `None` where the driver could not get out again, as in an area for access only.
    fn rest(&mut self, node: NodeId) -> Option<Seconds> {
        let back = self.roads.facing(self.problem.direction.opposite());
        self.onward.time_at(&back, node)
    }

    fn driving_limit(&self) -> Seconds {
        self.problem.rules.max_detour.map_or(Seconds::MAX, |detour| self.direct + detour)
    }

    fn plan(&self, parting: usize, total: Seconds) -> Plan {
        let (id, last, Parting { time, .. }) = self.partings[parting];
        let ((first, nodes), direction) = (self.ride.trace(id), self.problem.direction);
        let (met, parted) = (nodes[0], nodes[nodes.len() - 1]);
        let (pickup, dropoff) = direction.order(met, parted);
        let [met_at, parted_at] =
            [time - (last.driven - first.driven), time].map(|time| direction.clock(time));
        let (start, end) = direction.order(met_at, parted_at);
        Plan { pickup, dropoff, start, end, total }
    }
}
