//! The best journey between two places, and the trade-off between its time and its transfers.

use std::iter::successors;

use super::Planner;
use crate::network::{Mode, NodeId};
use crate::routing::limited::{Limited, Limits};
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
    /// The network's nodes at which the search ends.
    far_doors: Vec<NodeId>,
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
        let product = self.product(&starts, &ends, query)?;
        let (direction, time) = query.timing.start();
        let (origin, destination) = product.terminals(direction);
        let (far_doors, ends) = (direction.pick(ends, starts), Ends { origin, destination, time });
        Ok(Question { planner: self, product, query: *query, direction, far_doors, ends })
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
        let Some(express) = self.planner.graph.express(&self.far_doors).filter(|_| is_free) else {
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
        let network = &self.planner.graph;
        let mut nodes: Vec<_> = path.nodes.iter().filter_map(|&node| self.base(node)).collect();
        let mut departure = self.ends.time;
        if self.direction == Direction::Backward {
            // Not `path.time`, which is a length when the search is by distance.
            let steps = network.reversed().replay(&nodes, self.ends.time).expect("it was found");
            departure = self.direction.clock(steps.last().map_or(self.ends.time, |step| step.time));
            nodes.reverse();
        }
        network.itinerary(&nodes, departure)
    }

    fn no_route(&self) -> Error {
        let Planner { graph, modes, .. } = self.planner;
        let lines = &graph.timetable().lines;
        let offered =
            Mode::ALL.into_iter().filter(|&mode| lines.iter().any(|line| line.mode == mode));
        let offered: Vec<_> = offered.map(Mode::name).collect();
        let hint = match offered.join(", ") {
            offered if offered.is_empty() => offered,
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
