//! The best journey between two places, and the trade-off between its time and its transfers.

use std::iter::successors;

use rustc_hash::FxHashSet;

use super::Planner;
use crate::network::{Mode, NodeId};
use crate::routing::limited::{Limited, Limits};
use crate::routing::multimodal::Entrance;
use crate::routing::paths::{Ends, Path};
use crate::routing::product::Product;
use crate::routing::{Direction, Graph, Itinerary, Multimodal, Place, Query, Search, Step};
use crate::units::Seconds;
use crate::{Error, InputError, Result};

/// A question put to the product graph, in the direction and on the clock of its known time.
pub(crate) struct Question<'a> {
    planner: &'a Planner,
    product: Product<'a, Multimodal>,
    query: Query,
    direction: Direction,
    /// The ways from the origin, and those to the destination.
    doors: [Vec<Entrance>; 2],
    pub(in crate::routing) ends: Ends,
}

impl Planner {
    /// The journey that arrives first, or leaves last, within the query's limits. Of several such,
    /// one with the fewest rides.
    pub fn route(&self, from: Place, to: Place, query: &Query) -> Result<Itinerary> {
        let question = self.question(from, to, query)?;
        Ok(question.itinerary(&question.best()?))
    }

    /// The best journey, then the best with fewer transfers than that, and so on.
    pub fn trade_off(&self, from: Place, to: Place, query: &Query) -> Result<Vec<Itinerary>> {
        let fewer = |last: &Itinerary| {
            let max_transfers = Some(last.transfers().checked_sub(1)?);
            self.route(from, to, &Query { max_transfers, ..*query }).ok()
        };
        Ok(successors(Some(self.route(from, to, query)?), fewer).collect())
    }

    pub(in crate::routing) fn question(
        &self,
        from: Place,
        to: Place,
        query: &Query,
    ) -> Result<Question<'_>, InputError> {
        let starts =
            self.doors(from, query, Direction::Forward).map_err(|error| error.at("--from"))?;
        let ends = self.doors(to, query, Direction::Backward).map_err(|error| error.at("--to"))?;
        self.question_between([starts, ends], query)
    }

    pub(in crate::routing) fn question_between(
        &self,
        doors: [Vec<Entrance>; 2],
        query: &Query,
    ) -> Result<Question<'_>, InputError> {
        let product = self.product(&doors[0], &doors[1], query)?;
        let (direction, time) = query.timing.start();
        let (origin, destination) = product.terminals(direction);
        Ok(Question {
            planner: self,
            product,
            query: *query,
            direction,
            doors,
            ends: Ends { origin, destination, time },
        })
    }
}

impl Question<'_> {
    pub(in crate::routing) fn graph(&self) -> impl Graph {
        self.product.facing(self.direction)
    }

    /// The network's own node, whatever the state of the automaton.
    pub(in crate::routing) fn base(&self, node: NodeId) -> Option<NodeId> {
        self.product.base(node)
    }

    pub(in crate::routing) fn best(&self) -> Result<Path> {
        let is_free = self.query.limits() == Limits::default();
        let far_doors: Vec<_> =
            self.doors[self.direction.opposite() as usize].iter().map(|it| it.node).collect();
        let Some(express) = self.planner.graph.express(&far_doors).filter(|_| is_free) else {
            return self.best_node_by_node();
        };
        let (product, Ends { origin, destination, time }) =
            (self.product.over(&express), self.ends);
        let graph = product.facing(self.direction);
        let mut tree = Search::new(&graph, &[origin], time);
        let end = tree.time_at(&graph, destination).ok_or_else(|| self.no_route())?;
        tree.settle_until(&graph, end);
        Ok(self.with_fewest_rides(end, usize::MAX, |step| {
            self.base(step.node).is_some_and(|node| express.skips(node))
                || tree.has_time_to_spare(step.node, step.time)
        }))
    }

    fn best_node_by_node(&self) -> Result<Path> {
        let (graph, Ends { origin, destination, time }) = (self.graph(), self.ends);
        let mut tree = Search::new(&graph, &[origin], time);
        let end = tree.time_at(&graph, destination).ok_or_else(|| self.no_route())?;
        let (mut path, limits) =
            (Path { nodes: tree.path_to(destination), time: end }, self.query.limits());
        if !graph.replay(&path.nodes, time).is_some_and(|steps| limits.allow(&steps)) {
            let mut search = Limited::new(&graph, origin, time, limits).towards(destination);
            let arrival = search
                .find(|arrival| arrival.node == destination)
                .ok_or_else(|| self.too_tight())?;
            path = Path { nodes: search.path(&arrival), time: arrival.time };
        }
        let steps = graph.replay(&path.nodes, time).into_iter().flatten();
        let rides = steps.filter(|step| step.boards()).count();
        if rides == 0 {
            return Ok(path);
        }
        tree.settle_until(&graph, path.time);
        Ok(self.with_fewest_rides(path.time, rides, |step| {
            tree.has_time_to_spare(step.node, step.time)
        }))
    }

    /// Many journeys catch the same last vehicle. A search back from their `end`, by the steps that
    /// may be `in_time`, finds among them the fewest rides, and then the latest start.
    fn with_fewest_rides(
        &self,
        end: Seconds,
        most: usize,
        in_time: impl Fn(&Step) -> bool,
    ) -> Path {
        let graph = self.graph();
        let back = graph.reversed();
        let corridor = back.edited(|_, _, step| Some(step).filter(&in_time));
        let limits = Limits { rides: Some(most), ..self.query.limits() };
        let mut search = Limited::new(&corridor, self.ends.destination, end * -1, limits);
        let starts = search.by_ref().filter(|arrival| arrival.node == self.ends.origin);
        let fewest = starts.min_by_key(|arrival| arrival.rides).expect("a journey ends then");
        Path { nodes: search.path(&fewest).into_iter().rev().collect(), time: end }
    }

    pub(in crate::routing) fn itinerary(&self, path: &Path) -> Itinerary {
        let (network, mut lifted) = (&self.planner.graph, path.nodes.clone());
        if self.direction == Direction::Backward {
            lifted.reverse();
        }
        let mut nodes: Vec<_> = lifted.iter().filter_map(|&node| self.base(node)).collect();
        let door = |node, direction| {
            self.product.door(node, direction).expect("paths start and end by doors")
        };
        let head = door(lifted[1], Direction::Forward);
        let tail = match nodes[..] {
            [] => self.doors[1]
                .iter()
                .find(|end| end.travel == head.travel)
                .expect("the way is direct"),
            _ => door(lifted[lifted.len() - 2], Direction::Backward),
        };
        let mut departure = self.ends.time;
        if self.direction == Direction::Backward {
            // Not `path.time`, which is a length when the search is by distance.
            departure += nodes.last().map_or(Seconds::ZERO, |_| tail.door.arc.time);
            nodes.reverse();
            let steps = network.reversed().replay(&nodes, departure).expect("it was found");
            departure = self
                .direction
                .clock(steps.last().map_or(departure, |step| step.time) + head.door.arc.time);
            nodes.reverse();
        }
        network.itinerary([head, tail], &nodes, departure)
    }

    /// How often a path comes back to where it has been, which a graph's own nodes need not show: by
    /// a copy of a node, or past a place in mid-street.
    pub(in crate::routing) fn returns(&self, path: &Path) -> usize {
        let bases: Vec<_> = path.nodes.iter().filter_map(|&node| self.base(node)).collect();
        let node = |&base: &NodeId| {
            self.planner
                .graph
                .street_node(base)
                .map(|(streets, it)| (streets.travel(), streets.node_of(it)))
        };
        let nodes: Vec<_> = bases.iter().filter_map(node).collect();
        let passes = |doors: &[Entrance], pair: &[NodeId]| {
            let is_end = |base| {
                doors.iter().any(|way| way.mode().is_some() && node(&way.node) == node(base))
            };
            pair.iter().all(is_end)
        };
        let (near, far) = self.direction.order(&self.doors[0], &self.doors[1]);
        let turns = [(near, bases.first_chunk::<2>()), (far, bases.last_chunk())].into_iter();
        let turns =
            turns.filter(|(doors, pair)| pair.is_some_and(|pair| passes(doors, pair))).count();
        let is_copied = self.planner.graph.streets().any(|streets| streets.has_copies());
        turns + if is_copied { nodes.len() - FxHashSet::from_iter(&nodes).len() } else { 0 }
    }

    fn no_route(&self) -> Error {
        let Planner { graph, modes, .. } = self.planner;
        let lines = &graph.timetable().lines;
        let offered =
            Mode::ALL.into_iter().filter(|&mode| lines.iter().any(|line| line.mode == mode));
        let offered: Vec<_> = offered.map(Mode::name).collect();
        let hint = match offered.join(", ") {
            offered if offered.is_empty() => {
                " or the places: one-way streets, barriers or a gap in the map keep them apart"
                    .to_owned()
            }
            offered => format!(" or the time; the feeds offer: {offered}"),
        };
        Error::NoAnswer(format!("no route fits `{}`\n  help: change the modes{hint}", modes.text()))
    }

    fn too_tight(&self) -> Error {
        let flags = match (self.query.max_walk, self.query.max_transfers) {
            (Some(_), Some(_)) => "--max-walk-m or --max-transfers",
            (Some(_), None) => "--max-walk-m",
            (None, _) => "--max-transfers",
        };
        Error::NoAnswer(format!("no route keeps to the limits\n  help: raise {flags}"))
    }
}
