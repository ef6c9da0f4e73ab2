//! The recursive enumeration algorithm (REA) of Jiménez and Marzal: the k shortest paths with
//! cycles, which may pass through the destination but never return to the origin.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::iter::successors;

use rustc_hash::FxHashMap;

use super::{Ends, Path};
use crate::network::NodeId;
use crate::routing::{Graph, Search};
use crate::units::Seconds;

/// A path to a node: its time there, and the path to a neighbour that it extends, by its rank.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Arrival {
    time: Seconds,
    after: Option<(NodeId, usize)>,
}

/// The paths to one node.
struct Ranking {
    found: Vec<Arrival>,
    /// The best unused path through each neighbour but that of the last one found.
    candidates: BinaryHeap<Reverse<Arrival>>,
    is_complete: bool,
}

pub(crate) struct Rea<'a, G> {
    graph: &'a G,
    ends: Ends,
    tree: Search,
    rankings: FxHashMap<NodeId, Ranking>,
    given: usize,
}

impl<'a, G: Graph> Rea<'a, G> {
    pub(crate) fn new(graph: &'a G, ends: Ends) -> Self {
        let tree = Search::new(graph, &[ends.origin], ends.time);
        Self { graph, ends, tree, rankings: FxHashMap::default(), given: 0 }
    }

    /// The path of this rank to a node, if it has been found.
    fn arrival(&mut self, node: NodeId, rank: usize) -> Option<Arrival> {
        if rank > 0 {
            return self.rankings.get(&node)?.found.get(rank).copied();
        }
        let time = self.tree.time_at(self.graph, node)?;
        Some(Arrival { time, after: self.tree.parent(node).map(|parent| (parent, 0)) })
    }

    fn extended(&mut self, from: NodeId, rank: usize, to: NodeId) -> Option<Reverse<Arrival>> {
        let step = self.graph.cross(from, to, self.arrival(from, rank)?.time)?;
        Some(Reverse(Arrival { time: step.time, after: Some((from, rank)) }))
    }

    fn ranking(&mut self, node: NodeId) -> &mut Ranking {
        if !self.rankings.contains_key(&node) {
            let first = self.arrival(node, 0).expect("the node lies on a path");
            let mut others = Vec::new();
            self.graph.bounds().follow(node, Seconds::ZERO, |step| others.push(step.node));
            others.retain(|&other| first.after != Some((other, 0)));
            let candidates =
                others.iter().filter_map(|&other| self.extended(other, 0, node)).collect();
            let is_complete = node == self.ends.origin;
            self.rankings.insert(node, Ranking { found: vec![first], candidates, is_complete });
        }
        self.rankings.get_mut(&node).expect("it was just added")
    }

    /// Finds one more path to `node`. The recursion is a list, since it is as deep as a path is long.
    fn find_next(&mut self, mut node: NodeId) {
        let mut waiting = Vec::new();
        while let Ranking { found, is_complete: false, .. } = self.ranking(node)
            && let Some((before, rank)) = found[found.len() - 1].after
        {
            waiting.push((node, before, rank + 1));
            if self.arrival(before, rank + 1).is_some() {
                break;
            }
            node = before;
        }
        for (node, before, rank) in waiting.into_iter().rev() {
            let successor = self.extended(before, rank, node);
            let ranking = self.ranking(node);
            ranking.candidates.extend(successor);
            match ranking.candidates.pop() {
                Some(Reverse(next)) => ranking.found.push(next),
                None => ranking.is_complete = true,
            }
        }
    }
}

impl<G: Graph> Iterator for Rea<'_, G> {
    type Item = Path;

    fn next(&mut self) -> Option<Path> {
        let (destination, rank) = (self.ends.destination, self.given);
        if rank > 0 {
            self.find_next(destination);
        }
        let time = self.arrival(destination, rank)?.time;
        self.given += 1;
        let back =
            successors(Some((destination, rank)), |&(node, rank)| self.arrival(node, rank)?.after);
        let mut nodes: Vec<_> = back.map(|(node, _)| node).collect();
        nodes.reverse();
        Some(Path { nodes, time })
    }
}
