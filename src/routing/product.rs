//! The product of a graph and a mode automaton, on which a plain search is DRegLC.
//!
//! Two more nodes stand before every start and behind every end of the journey, so that searches
//! have one origin and one destination however many states accept.

use super::modes::members;
use super::{Direction, Graph, Modes, Reading, Step};
use crate::network::NodeId;
use crate::units::{Metres, Seconds};

/// The journeys through a graph that a mode expression allows.
pub(super) struct Product<'a, G> {
    graph: &'a G,
    modes: &'a Modes,
    /// A node's state is in this many of its lowest bits.
    state_bits: u32,
    starts: Vec<NodeId>,
    ends: Vec<NodeId>,
    /// Each metre counts as a second, so that the quickest path is the shortest.
    by_length: bool,
}

impl<'a, G: Graph> Product<'a, G> {
    /// Journeys from any of the graph's `starts` to any of its `ends`.
    pub(super) fn new(graph: &'a G, modes: &'a Modes, starts: &[NodeId], ends: &[NodeId]) -> Self {
        let state_bits = modes.state_count().next_power_of_two().trailing_zeros();
        let mut product =
            Self { graph, modes, state_bits, starts: vec![], ends: vec![], by_length: false };
        product.starts = product.lift(starts, Direction::Forward);
        product.ends = product.lift(ends, Direction::Backward);
        product
    }

    /// The same journeys through another graph on the same nodes.
    pub(super) fn over<H: Graph>(&self, graph: &'a H) -> Product<'a, H> {
        let Self { modes, state_bits, by_length, .. } = *self;
        let (starts, ends) = (self.starts.clone(), self.ends.clone());
        Product { graph, modes, state_bits, starts, ends, by_length }
    }

    pub(super) fn by_length(self, by_length: bool) -> Self {
        Self { by_length, ..self }
    }

    /// The nodes that a search in this direction starts from and ends at.
    pub(super) fn terminals(&self, direction: Direction) -> (NodeId, NodeId) {
        let first = self.graph.node_count() << self.state_bits;
        direction.order(NodeId::new(first), NodeId::new(first + 1))
    }

    /// The graph's `nodes` in each state in which a journey starts (`Forward`) or ends.
    pub(super) fn lift(&self, nodes: &[NodeId], direction: Direction) -> Vec<NodeId> {
        let states = || members(self.modes.first(direction));
        nodes.iter().flat_map(|&node| states().map(move |state| self.join(node, state))).collect()
    }

    /// Whether the modes so far make a whole journey for a search in this direction.
    pub(super) fn may_end_at(&self, node: NodeId, direction: Direction) -> bool {
        self.modes.first(direction.opposite()) >> self.split(node).1 & 1 == 1
    }

    /// The graph's own node; `None` for a terminal.
    pub(super) fn base(&self, node: NodeId) -> Option<NodeId> {
        Some(self.split(node).0).filter(|base| base.index() < self.graph.node_count())
    }

    #[inline]
    fn join(&self, node: NodeId, state: usize) -> NodeId {
        NodeId::new(node.index() << self.state_bits | state)
    }

    #[inline]
    fn split(&self, node: NodeId) -> (NodeId, usize) {
        (NodeId::new(node.index() >> self.state_bits), node.index() & ((1 << self.state_bits) - 1))
    }
}

impl<G: Graph> Graph for Product<'_, G> {
    fn node_count(&self) -> usize {
        (self.graph.node_count() << self.state_bits) + 2
    }

    #[inline]
    fn read(&self, node: NodeId, time: Seconds, reading: Reading, mut visit: impl FnMut(Step)) {
        let direction = reading.direction;
        let (entry, exit) = self.terminals(direction);
        let (firsts, lasts) = direction.order(&self.starts, &self.ends);
        let jump = |node| Step { node, time, length: Metres::ZERO, mode: None };
        if node == entry {
            return firsts.iter().for_each(|&first| visit(jump(first)));
        } else if node == exit {
            return;
        } else if lasts.contains(&node) {
            visit(jump(exit));
        }
        let (base, state) = self.split(node);
        self.graph.read(base, time, reading, |mut step| {
            if self.by_length {
                step.time = time + Seconds::from_millis(step.length.millimetres());
            }
            let states =
                step.mode.map_or(1 << state, |mode| self.modes.next(state, mode, direction));
            members(states)
                .for_each(|state| visit(Step { node: self.join(step.node, state), ..step }));
        });
    }

    fn onward(&self, node: NodeId, direction: Direction) -> Option<NodeId> {
        Some(self.join(self.graph.onward(self.base(node)?, direction)?, self.split(node).1))
    }
}
