//! The k shortest paths, each method as an iterator that works only when asked for the next.

mod iea;
mod rea;
#[cfg(test)]
mod tests;
mod yen;

use rustc_hash::FxHashMap;

pub(super) use self::iea::Iea;
pub(super) use self::rea::Rea;
pub(super) use self::yen::Yen;
use super::{Direction, Graph};
use crate::network::NodeId;
use crate::units::Seconds;

/// A question between two nodes of a graph.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Ends {
    pub(super) origin: NodeId,
    pub(super) destination: NodeId,
    /// When the origin is left.
    pub(super) time: Seconds,
}

/// The nodes from an origin to a destination, and when that is reached.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Path {
    pub(super) nodes: Vec<NodeId>,
    pub(super) time: Seconds,
}

impl Path {
    /// The path along `nodes` from `start`, unless a last run is missed.
    pub(super) fn along(graph: &impl Graph, nodes: Vec<NodeId>, start: Seconds) -> Option<Self> {
        let time = graph.replay(&nodes, start)?.last().map_or(start, |step| step.time);
        Some(Self { nodes, time })
    }

    /// Whether it passes a node twice, or leaves a line only to board it again at the same stop.
    pub(super) fn has_loop(&self, graph: &impl Graph) -> bool {
        let positions: FxHashMap<_, _> = self.nodes.iter().zip(0..).collect();
        let is_rejoined = |(at, &node): (usize, &NodeId)| {
            let onward = graph.onward(node, Direction::Forward);
            onward.and_then(|onward| positions.get(&onward)).is_some_and(|&later| later > at + 1)
        };
        positions.len() < self.nodes.len() || self.nodes.iter().enumerate().any(is_rejoined)
    }
}
