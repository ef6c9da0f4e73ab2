//! What every search needs of a graph, and the views that turn one search into many.
//!
//! Searches only run forwards. A backward search is a forward search of the reversed graph on a
//! negated clock, on which the latest departure is the smallest time.

use crate::network::{Mode, NodeId, Streets};
use crate::units::{Metres, Seconds};

/// The crossing of one arc.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Step {
    /// Where it leads.
    pub(crate) node: NodeId,
    /// When it gets there, waiting included.
    pub(crate) time: Seconds,
    pub(crate) length: Metres,
    /// The mode of a street, or of a vehicle that is boarded here. Staying aboard, alighting and
    /// changing at a stop have none.
    pub(crate) mode: Option<Mode>,
}

impl Step {
    pub(crate) fn boards(&self) -> bool {
        self.mode.is_some_and(Mode::is_transit)
    }

    pub(crate) fn walked(&self) -> Metres {
        if self.mode == Some(Mode::Walk) { self.length } else { Metres::ZERO }
    }
}

/// A length as a search by length counts it.
pub(crate) fn as_time(length: Metres) -> Seconds {
    Seconds::from_millis(length.millimetres())
}

/// Which way a search runs.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Direction {
    /// From a departure, for the earliest arrival.
    #[default]
    Forward,
    /// From an arrival, for the latest departure.
    Backward,
}

impl Direction {
    pub(crate) fn opposite(self) -> Self {
        self.pick(Self::Backward, Self::Forward)
    }

    /// A time on this direction's clock, or the other way round.
    pub(crate) fn clock(self, time: Seconds) -> Seconds {
        time * self.pick(1, -1)
    }

    pub(crate) fn pick<T>(self, forward: T, backward: T) -> T {
        if self == Self::Forward { forward } else { backward }
    }

    /// Two ends, the one that a search starts from first.
    pub(crate) fn order<T>(self, origin: T, destination: T) -> (T, T) {
        if self == Self::Forward { (origin, destination) } else { (destination, origin) }
    }
}

/// How a graph's arcs are read.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Reading {
    pub(crate) direction: Direction,
    /// Every arc takes the least that it ever takes, with no waiting.
    pub(crate) optimistic: bool,
}

/// A directed graph without parallel arcs, on which leaving later never means arriving earlier.
pub(crate) trait Graph: Sized {
    fn node_count(&self) -> usize;

    /// Visits every step that can be taken from `node` at `time` or later.
    fn read(&self, node: NodeId, time: Seconds, reading: Reading, visit: impl FnMut(Step));

    /// From a node aboard a vehicle, the next one for whoever stays aboard.
    fn onward(&self, _node: NodeId, _direction: Direction) -> Option<NodeId> {
        None
    }

    /// [`Self::read`], forwards and by the timetable.
    #[inline]
    fn follow(&self, node: NodeId, time: Seconds, visit: impl FnMut(Step)) {
        self.read(node, time, Reading::default(), visit);
    }

    /// The step from one node to a neighbour.
    fn cross(&self, from: NodeId, to: NodeId, time: Seconds) -> Option<Step> {
        let mut found = None;
        self.follow(from, time, |step| found = found.or((step.node == to).then_some(step)));
        found
    }

    /// The steps along `nodes` for someone who is at the first at `time`, unless a last run is missed.
    fn replay(&self, nodes: &[NodeId], mut time: Seconds) -> Option<Vec<Step>> {
        let step =
            |pair: &[NodeId]| self.cross(pair[0], pair[1], time).inspect(|step| time = step.time);
        nodes.windows(2).map(step).collect()
    }

    /// The graph with a millisecond for each millimetre, so that searches find the shortest ways.
    fn by_length(&self) -> impl Graph {
        self.edited(|_, start, step| Some(Step { time: start + as_time(step.length), ..step }))
    }

    fn facing(&self, direction: Direction) -> View<'_, Self> {
        View { graph: self, reading: Reading { direction, optimistic: false } }
    }

    fn reversed(&self) -> View<'_, Self> {
        self.facing(Direction::Backward)
    }

    /// The graph reversed and without waiting: a search from a node bounds the times to it.
    fn bounds(&self) -> View<'_, Self> {
        View { graph: self, reading: Reading { direction: Direction::Backward, optimistic: true } }
    }

    /// The graph with each step passed through `edit`, which is also told where and when the step
    /// starts, and may drop it.
    fn edited<F: Fn(NodeId, Seconds, Step) -> Option<Step>>(&self, edit: F) -> Edited<'_, Self, F> {
        Edited { graph: self, edit }
    }
}

/// See [`Graph::facing`].
pub(crate) struct View<'a, G> {
    graph: &'a G,
    reading: Reading,
}

impl<G: Graph> Graph for View<'_, G> {
    fn node_count(&self) -> usize {
        self.graph.node_count()
    }

    #[inline]
    fn read(&self, node: NodeId, time: Seconds, reading: Reading, visit: impl FnMut(Step)) {
        let direction =
            self.reading.direction.pick(reading.direction, reading.direction.opposite());
        let optimistic = self.reading.optimistic || reading.optimistic;
        self.graph.read(node, time, Reading { direction, optimistic }, visit);
    }

    fn onward(&self, node: NodeId, direction: Direction) -> Option<NodeId> {
        self.graph.onward(node, self.reading.direction.pick(direction, direction.opposite()))
    }
}

/// See [`Graph::edited`].
pub(crate) struct Edited<'a, G, F> {
    graph: &'a G,
    edit: F,
}

impl<G: Graph, F: Fn(NodeId, Seconds, Step) -> Option<Step>> Graph for Edited<'_, G, F> {
    fn node_count(&self) -> usize {
        self.graph.node_count()
    }

    #[inline]
    fn read(&self, node: NodeId, time: Seconds, reading: Reading, mut visit: impl FnMut(Step)) {
        self.graph.read(node, time, reading, |step| {
            if let Some(step) = (self.edit)(node, time, step) {
                visit(step);
            }
        });
    }
}

/// The nodes of this graph are the streets' vertices, so that a search keeps to their rules.
impl Graph for Streets {
    fn node_count(&self) -> usize {
        self.vertices().len()
    }

    #[inline]
    fn read(&self, node: NodeId, time: Seconds, reading: Reading, mut visit: impl FnMut(Step)) {
        let arcs = match reading.direction {
            Direction::Forward => self.moves_from(node),
            Direction::Backward => self.moves_to(node),
        };
        let mode = Some(self.travel().into());
        for arc in arcs {
            visit(Step { node: arc.node, time: time + arc.time, length: arc.length, mode });
        }
    }
}
