//! Candidates from two trees, one from the origin and one to the destination: the via-node and the
//! plateau method.
//!
//! A plateau is a stretch that lies in both trees. All its nodes give the same route, so each
//! plateau, be it of one node, is one candidate. Under timetables the second tree is that of the
//! latest departures for the deadline, so times are estimates until the route is replayed.

use crate::network::NodeId;
use crate::routing::paths::{Ends, Path};
use crate::routing::{Graph, Search};
use crate::units::Seconds;

pub(super) struct Trees<'a, G> {
    graph: &'a G,
    ends: Ends,
    outward: Search,
    homeward: Search,
}

struct Plateau {
    first: NodeId,
    /// How much later than the deadline the route through it arrives; never above zero.
    lateness: Seconds,
    duration: Seconds,
}

impl<'a, G: Graph> Trees<'a, G> {
    pub(super) fn grow(graph: &'a G, ends: Ends, deadline: Seconds) -> Self {
        let mut outward = Search::new(graph, &[ends.origin], ends.time);
        outward.settle_until(graph, deadline);
        let back = graph.reversed();
        let corridor = back
            .edited(|_, _, step| outward.has_time_to_spare(step.node, step.time).then_some(step));
        let mut homeward = Search::new(graph, &[ends.destination], deadline * -1);
        homeward.settle_until(&corridor, Seconds::MAX);
        Self { graph, ends, outward, homeward }
    }

    pub(super) fn by_time(self) -> impl Iterator<Item = Path> {
        self.ranked(|plateau| Some(plateau.lateness))
    }

    /// By the time spent off the plateau.
    pub(super) fn by_plateau(self) -> impl Iterator<Item = Path> {
        self.ranked(|plateau| {
            (plateau.duration > Seconds::ZERO).then_some(plateau.lateness - plateau.duration)
        })
    }

    fn ranked(self, rank: fn(&Plateau) -> Option<Seconds>) -> impl Iterator<Item = Path> {
        let plateaus = self.homeward.reached().iter().filter_map(|&node| self.plateau_from(node));
        let mut ranked: Vec<_> =
            plateaus.filter_map(|plateau| Some((rank(&plateau)?, plateau.first))).collect();
        ranked.sort_unstable();
        ranked.into_iter().filter_map(move |(_, node)| self.path_through(node))
    }

    /// The plateau that starts at a node, unless it lies inside one or is a U-turn.
    fn plateau_from(&self, first: NodeId) -> Option<Plateau> {
        let next = |&node: &NodeId| {
            self.homeward.parent(node).filter(|&next| self.outward.parent(next) == Some(node))
        };
        let before = self.outward.parent(first);
        if before.is_some_and(|before| next(&before) == Some(first))
            || before == self.homeward.parent(first)
        {
            return None;
        }
        let last = std::iter::successors(Some(first), next).last()?;
        let time = self.outward.best_time(first)?;
        let (lateness, duration) =
            (time + self.homeward.best_time(first)?, self.outward.best_time(last)? - time);
        Some(Plateau { first, lateness, duration })
    }

    fn path_through(&self, node: NodeId) -> Option<Path> {
        let mut nodes = self.outward.path_to(node);
        nodes.extend(self.homeward.path_to(node).into_iter().rev().skip(1));
        Path::along(self.graph, nodes, self.ends.time)
    }
}
