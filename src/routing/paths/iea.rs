//! Scano's iterative enumeration algorithm (IEA): Dijkstra's search, in which a node may extend one
//! label, and one more each time that a path through it reaches the destination.
//!
//! Without a cycle cut it gives the k shortest paths with cycles that pass neither end twice. With
//! one, it is a heuristic: paths may come out of order, or not at all.

use std::iter::successors;

use rustc_hash::FxHashMap;

use super::{Ends, Path};
use crate::network::NodeId;
use crate::routing::{Direction, Graph, Queue};

#[derive(Clone, Copy)]
struct Label {
    node: NodeId,
    parent: Option<usize>,
}

pub(crate) struct Iea<'a, G> {
    graph: &'a G,
    ends: Ends,
    /// How many nodes before the current one a step may not return to.
    cycle_cut: usize,
    labels: Vec<Label>,
    queue: Queue,
    /// How many more labels each node may extend.
    marks: Vec<u32>,
    /// The labels that wait for a mark.
    held: FxHashMap<NodeId, Queue>,
}

impl<'a, G: Graph> Iea<'a, G> {
    pub(crate) fn new(graph: &'a G, ends: Ends, cycle_cut: usize) -> Self {
        let mut queue = Queue::default();
        queue.push(ends.time, 0);
        let (labels, marks) =
            (vec![Label { node: ends.origin, parent: None }], vec![1; graph.node_count()]);
        Self { graph, ends, cycle_cut, labels, queue, marks, held: FxHashMap::default() }
    }

    /// The nodes of a label's path, from its own back to the origin.
    fn ancestry(&self, label: usize) -> impl Iterator<Item = NodeId> {
        successors(Some(label), |&label| self.labels[label].parent)
            .map(|label| self.labels[label].node)
    }

    fn closes_cycle(&self, label: usize, next: NodeId) -> bool {
        let mut recent = self.ancestry(label).skip(1).take(self.cycle_cut);
        next == self.ends.origin
            || recent.any(|node| {
                node == next || self.graph.onward(node, Direction::Forward) == Some(next)
            })
    }

    fn add_mark(&mut self, node: NodeId) {
        self.marks[node.index()] += 1;
        if let Some((time, label)) = self.held.get_mut(&node).and_then(Queue::pop) {
            self.queue.push(time, label);
        }
    }
}

impl<G: Graph> Iterator for Iea<'_, G> {
    type Item = Path;

    fn next(&mut self) -> Option<Path> {
        loop {
            let (time, label) = self.queue.pop()?;
            let node = self.labels[label].node;
            if node == self.ends.destination {
                let mut nodes: Vec<_> = self.ancestry(label).collect();
                nodes.iter().for_each(|&node| self.add_mark(node));
                nodes.reverse();
                return Some(Path { nodes, time });
            }
            if self.marks[node.index()] == 0 {
                self.held.entry(node).or_default().push(time, label);
                continue;
            }
            self.marks[node.index()] -= 1;
            self.graph.follow(node, time, |step| {
                if !self.closes_cycle(label, step.node) {
                    self.queue.push(step.time, self.labels.len());
                    self.labels.push(Label { node: step.node, parent: Some(label) });
                }
            });
        }
    }
}
