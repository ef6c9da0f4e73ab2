//! The product of a graph and a mode automaton, on which a plain search is DRegLC.
//!
//! Two more nodes stand before every start and behind every end of the journey, so that searches
//! have one origin and one destination however many states accept.

use super::modes::{States, members};
use super::multimodal::Entrance;
use super::{Direction, Graph, Modes, Reading, Step, as_time};
use crate::network::NodeId;
use crate::units::Seconds;

/// The journeys through a graph that a mode expression allows.
pub(super) struct Product<'a, G> {
    graph: &'a G,
    modes: &'a Modes,
    /// A node's state is in this many of its lowest bits.
    state_bits: u32,
    /// By [`Direction`], the nodes next to its first terminal, each with the way between them.
    doors: [Vec<(NodeId, Entrance)>; 2],
    /// Each metre counts as a second, so that the quickest path is the shortest.
    by_length: bool,
}

impl<'a, G: Graph> Product<'a, G> {
    /// Journeys by any of `starts` and any of `ends`, or by one of the `direct` ways that pass no node.
    pub(super) fn new(
        graph: &'a G,
        modes: &'a Modes,
        [starts, ends, direct]: [&[Entrance]; 3],
        by_length: bool,
    ) -> Self {
        let state_bits = modes.state_count().next_power_of_two().trailing_zeros();
        let mut product = Self { graph, modes, state_bits, doors: Default::default(), by_length };
        product.doors =
            [product.lift(starts, Direction::Forward), product.lift(ends, Direction::Backward)];
        if let Some(way) = product.best_of(direct) {
            let (origin, destination) = product.terminals(Direction::Forward);
            product.doors[0].push((destination, way));
            product.doors[1].push((origin, way));
        }
        product
    }

    /// The same journeys through another graph on the same nodes.
    pub(super) fn over<H: Graph>(&self, graph: &'a H) -> Product<'a, H> {
        let Self { modes, state_bits, by_length, .. } = *self;
        Product { graph, modes, state_bits, doors: self.doors.clone(), by_length }
    }

    pub(super) fn cost(&self, way: &Entrance) -> Seconds {
        if self.by_length { as_time(way.door.arc.length) } else { way.door.arc.time }
    }

    /// The best of the ways that are a whole journey by themselves.
    pub(super) fn best_of(&self, ways: &[Entrance]) -> Option<Entrance> {
        let is_whole = |way: &&Entrance| {
            self.states_behind(way, Direction::Forward) & self.modes.first(Direction::Backward) != 0
        };
        ways.iter().filter(is_whole).min_by_key(|way| self.cost(way)).copied()
    }

    /// The way between the first terminal of a direction and a node next to it.
    pub(super) fn door(&self, node: NodeId, direction: Direction) -> Option<&Entrance> {
        self.doors[direction as usize].iter().find(|door| door.0 == node).map(|door| &door.1)
    }

    /// The nodes that a search in this direction starts from and ends at.
    pub(super) fn terminals(&self, direction: Direction) -> (NodeId, NodeId) {
        let first = self.graph.node_count() << self.state_bits;
        direction.order(NodeId::new(first), NodeId::new(first + 1))
    }

    /// The nodes of `ways` in each state in which a journey can start (`Forward`) or end by them.
    pub(super) fn lift(&self, ways: &[Entrance], direction: Direction) -> Vec<(NodeId, Entrance)> {
        let lift = |&way: &Entrance| {
            members(self.states_behind(&way, direction))
                .map(move |state| (self.join(way.node, state), way))
        };
        let mut lifted: Vec<_> = ways.iter().flat_map(lift).collect();
        lifted.sort_by_key(|(node, way)| (*node, self.cost(way)));
        lifted.dedup_by_key(|door| door.0);
        lifted
    }

    fn states_behind(&self, way: &Entrance, direction: Direction) -> States {
        let first = self.modes.first(direction);
        way.mode().map_or(first, |mode| {
            members(first).fold(0, |all, state| all | self.modes.next(state, mode, direction))
        })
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
        let jump = |node, way: &Entrance| Step {
            node,
            time: time + self.cost(way),
            length: way.door.arc.length,
            mode: way.mode(),
        };
        if node == entry {
            return self.doors[direction as usize]
                .iter()
                .for_each(|(first, way)| visit(jump(*first, way)));
        } else if node == exit {
            return;
        } else if let Some(way) = self.door(node, direction.opposite()) {
            visit(jump(exit, way));
        }
        let (base, state) = self.split(node);
        self.graph.read(base, time, reading, |mut step| {
            if self.by_length {
                step.time = time + as_time(step.length);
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
