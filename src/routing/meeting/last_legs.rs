//! The fifth search: from which drop-off do the passengers finish best?

use rustc_hash::FxHashMap;

use super::problem::{Person, Problem};
use super::rules::Dominance;
use crate::network::NodeId;
use crate::routing::{Direction, Fronts, Graph, Multimodal, Queue, Search};
use crate::units::Seconds;

/// The best ride to one drop-off.
#[derive(Debug, Clone, Copy)]
pub(super) struct Parting {
    pub(super) number: usize,
    /// When the passengers are at the node of this label.
    pub(super) time: Seconds,
    /// The driver's share of the score, which nothing changes any more.
    pub(super) driver: Seconds,
}

pub(super) trait LastLegs {
    /// Adds a drop-off, at a node of the footways.
    fn offer(&mut self, footway: NodeId, parting: Parting);
    /// A bound on the score of what [`Self::advance`] will look at next.
    fn horizon(&self) -> Option<Seconds>;
    /// Does one step, and gives the number of the best parting if that bound is its true score.
    fn advance(&mut self) -> Option<usize>;
}

/// One passenger's far end, and the least time that it takes to get there.
struct Goal<'a> {
    network: &'a Multimodal,
    direction: Direction,
    doors: Vec<NodeId>,
    bounds: Search,
}

impl<'a> Goal<'a> {
    fn new(problem: &Problem<'a>, passenger: &Person) -> Self {
        let (network, direction) = (problem.carpool.walking.graph(), problem.direction);
        let doors = network.footway_doors(passenger.far, direction.opposite());
        Self { network, direction, bounds: Search::new(network, &doors, Seconds::ZERO), doors }
    }

    fn least_time_from(&mut self, node: NodeId) -> Option<Seconds> {
        self.bounds.time_at(&self.network.facing(self.direction).bounds(), node)
    }

    /// The earliest arrival from any of `starts`, if it is no later than `limit`.
    fn arrival(
        &mut self,
        search: &mut Search,
        starts: &[NodeId],
        time: Seconds,
        limit: Seconds,
    ) -> Option<Seconds> {
        let graph = self.network.facing(self.direction);
        self.bounds.settle_until(&graph.bounds(), limit - time);
        let corridor = graph.edited(|_, _, step| {
            self.bounds.has_time_to_spare(step.node, step.time - limit).then_some(step)
        });
        search.restart(starts, time);
        std::iter::from_fn(|| search.settle(&corridor))
            .find(|(node, _)| self.doors.contains(node))
            .map(|end| end.1)
    }
}

/// For passengers with one far end: one search from all drop-offs at once, the "best origin" problem.
pub(super) struct Together<'a> {
    goal: Goal<'a>,
    passengers: i64,
    fronts: Fronts<Parting>,
    /// Drop-offs beyond the reach of the goal's bounds, which are only widened once one of these
    /// could be the best; and their nodes, by the score so far.
    distant: FxHashMap<NodeId, Vec<Parting>>,
    by_score: Queue,
}

impl<'a> Together<'a> {
    pub(super) fn new(problem: &Problem<'a>) -> Self {
        // Labels at a node are settled in order of their score so far. The heuristic asks no more
        // of the older than that it is no later; but it may lose that lead by waiting for a vehicle.
        let dominates: fn(&Parting, &Parting) -> bool = match problem.rules.dominance {
            _ if !problem.carpool.walking.graph().has_transit() => |_, _| true,
            Dominance::Exact => |old, new| old.time <= new.time && old.driver <= new.driver,
            Dominance::Heuristic => |old, new| old.time <= new.time,
        };
        let goal = Goal::new(problem, &problem.passengers[0]);
        let fronts = Fronts::new(goal.network.node_count(), dominates);
        let (distant, by_score) = Default::default();
        Self { goal, passengers: problem.passengers.len() as i64, fronts, distant, by_score }
    }

    fn score(&self, label: Parting, rest: Seconds) -> Seconds {
        label.driver + (label.time + rest) * self.passengers
    }

    fn is_distant(&self, node: NodeId) -> bool {
        let bounds = &self.goal.bounds;
        bounds.horizon().is_some_and(|reach| bounds.best_time(node).is_none_or(|time| time > reach))
    }

    /// A bound on the score of the distant drop-offs.
    fn distant_horizon(&self) -> Option<Seconds> {
        Some(self.by_score.peek()?.0 + self.goal.bounds.horizon()? * self.passengers)
    }

    /// Bounds the time from one more node.
    fn widen(&mut self) {
        let Goal { network, direction, bounds, .. } = &mut self.goal;
        let Some((node, least)) = bounds.settle(&network.facing(*direction).bounds()) else {
            return;
        };
        let Some(labels) = self.distant.remove(&node) else { return };
        for label in labels {
            self.fronts.offer(self.score(label, least), node, label, None);
        }
        while self
            .by_score
            .peek()
            .is_some_and(|(_, node)| !self.distant.contains_key(&NodeId::new(node)))
        {
            self.by_score.pop();
        }
    }

    fn reach(&mut self, node: NodeId, label: Parting) {
        while self.is_distant(node) {
            self.widen();
        }
        if let Some(least) = self.goal.bounds.best_time(node) {
            self.fronts.offer(self.score(label, least), node, label, None);
        }
    }
}

impl LastLegs for Together<'_> {
    fn offer(&mut self, footway: NodeId, parting: Parting) {
        for door in self.goal.network.footway_doors(footway, self.goal.direction) {
            if self.is_distant(door) {
                self.distant.entry(door).or_default().push(parting);
                self.by_score.push(self.score(parting, Seconds::ZERO), door.index());
            } else {
                self.reach(door, parting);
            }
        }
    }

    fn horizon(&self) -> Option<Seconds> {
        self.fronts.horizon().into_iter().chain(self.distant_horizon()).min()
    }

    fn advance(&mut self) -> Option<usize> {
        if self.distant_horizon() == self.horizon() {
            self.widen();
            return None;
        }
        let (_, node, label) = self.fronts.settle()?;
        if self.goal.doors.contains(&node) {
            return Some(label.number);
        }
        let graph = self.goal.network.facing(self.goal.direction);
        graph.follow(node, label.time, |step| {
            self.reach(step.node, Parting { time: step.time, ..label })
        });
        None
    }
}

/// For passengers who part ways, or whose last legs are limited: branch and bound, with a search
/// for each passenger from each drop-off that could still be the best.
pub(super) struct Apart<'a> {
    goals: Vec<Goal<'a>>,
    limit: Seconds,
    candidates: Vec<Candidate>,
    queue: Queue,
    best: Seconds,
    search: Search,
}

struct Candidate {
    parting: Parting,
    doors: Vec<NodeId>,
    /// A bound on each passenger's arrival; empty once the true ones are in its score.
    arrivals: Vec<Seconds>,
}

impl<'a> Apart<'a> {
    pub(super) fn new(problem: &Problem<'a>) -> Self {
        Self {
            goals: problem
                .passengers
                .iter()
                .map(|passenger| Goal::new(problem, passenger))
                .collect(),
            limit: problem.last_leg_limit().unwrap_or(Seconds::MAX),
            candidates: Vec::new(),
            queue: Queue::default(),
            best: Seconds::MAX,
            search: Search::new(problem.carpool.walking.graph(), &[], Seconds::ZERO),
        }
    }
}

impl LastLegs for Apart<'_> {
    fn offer(&mut self, footway: NodeId, parting: Parting) {
        let doors = self.goals[0].network.footway_doors(footway, self.goals[0].direction);
        let bound = |goal: &mut Goal| {
            let least = doors.iter().filter_map(|&door| goal.least_time_from(door)).min()?;
            (least <= self.limit).then_some(parting.time + least)
        };
        if let Some(arrivals) = self.goals.iter_mut().map(bound).collect::<Option<Vec<_>>>() {
            self.queue.push(parting.driver + arrivals.iter().copied().sum(), self.candidates.len());
            self.candidates.push(Candidate { parting, doors, arrivals });
        }
    }

    fn horizon(&self) -> Option<Seconds> {
        self.queue.peek().map(|(score, _)| score)
    }

    fn advance(&mut self) -> Option<usize> {
        let (mut score, index) = self.queue.pop()?;
        let Candidate { parting, doors, arrivals } = &mut self.candidates[index];
        if arrivals.is_empty() {
            return Some(parting.number);
        }
        for (goal, bound) in self.goals.iter_mut().zip(std::mem::take(arrivals)) {
            let latest =
                (bound + self.best - score).min(parting.time + self.limit).min(Seconds::MAX / 2);
            score += goal.arrival(&mut self.search, doors, parting.time, latest)? - bound;
        }
        self.best = self.best.min(score);
        self.queue.push(score, index);
        None
    }
}
