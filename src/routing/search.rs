//! Dijkstra's search, which can be paused, resumed and used again without allocating.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Graph;
use crate::network::NodeId;
use crate::units::Seconds;

/// Numbered things in order of time, and of number where times are equal.
#[derive(Debug, Default)]
pub(crate) struct Queue(BinaryHeap<Reverse<i128>>);

impl Queue {
    /// Both are packed into one integer, whose comparison needs no branch.
    #[inline]
    pub(crate) fn push(&mut self, time: Seconds, number: usize) {
        self.0.push(Reverse(i128::from(time.millis()) << 64 | number as i128));
    }

    #[inline]
    pub(crate) fn peek(&self) -> Option<(Seconds, usize)> {
        self.0.peek().map(|&Reverse(packed)| Self::unpack(packed))
    }

    #[inline]
    pub(crate) fn pop(&mut self) -> Option<(Seconds, usize)> {
        self.0.pop().map(|Reverse(packed)| Self::unpack(packed))
    }

    fn unpack(packed: i128) -> (Seconds, usize) {
        (Seconds::from_millis((packed >> 64) as i64), packed as u64 as usize)
    }
}

/// The earliest times at the nodes of one graph, found as far as they are asked for.
#[derive(Debug)]
pub(crate) struct Search {
    times: Vec<Seconds>,
    /// A source is its own parent.
    parents: Vec<NodeId>,
    reached: Vec<NodeId>,
    queue: Queue,
}

impl Search {
    /// A search of `graph` that is at each of `sources` at `time`.
    pub(crate) fn new(graph: &impl Graph, sources: &[NodeId], time: Seconds) -> Self {
        let mut search = Self {
            times: vec![Seconds::MAX; graph.node_count()],
            parents: vec![NodeId::default(); graph.node_count()],
            reached: Vec::new(),
            queue: Queue::default(),
        };
        search.restart(sources, time);
        search
    }

    /// Starts afresh, at a cost in proportion to what was explored.
    pub(crate) fn restart(&mut self, sources: &[NodeId], time: Seconds) {
        self.reached.drain(..).for_each(|node| self.times[node.index()] = Seconds::MAX);
        self.queue.0.clear();
        sources.iter().for_each(|&source| self.improve(source, time, source));
    }

    /// No node that is still to be settled is reached before this; `None` once there is none.
    pub(crate) fn horizon(&self) -> Option<Seconds> {
        self.queue.peek().map(|(time, _)| time)
    }

    /// Settles the next node in order of time, and gives it with its earliest time.
    pub(crate) fn settle(&mut self, graph: &impl Graph) -> Option<(NodeId, Seconds)> {
        let (time, index) = self.queue.pop()?;
        let node = NodeId::new(index);
        graph.follow(node, time, |step| self.improve(step.node, step.time, node));
        while self.queue.peek().is_some_and(|(time, index)| time > self.times[index]) {
            self.queue.pop();
        }
        Some((node, time))
    }

    /// Settles every node that is reached by `limit`.
    pub(crate) fn settle_until(&mut self, graph: &impl Graph, limit: Seconds) {
        while self.horizon().is_some_and(|time| time <= limit) {
            self.settle(graph);
        }
    }

    /// The earliest time at `node`, searching on until it is known.
    pub(crate) fn time_at(&mut self, graph: &impl Graph, node: NodeId) -> Option<Seconds> {
        while self.horizon().is_some_and(|time| time < self.times[node.index()]) {
            self.settle(graph);
        }
        self.best_time(node)
    }

    /// The one of `nodes` that is reached first, and when.
    pub(crate) fn first_of(
        &mut self,
        graph: &impl Graph,
        nodes: impl Iterator<Item = NodeId> + Clone,
    ) -> Option<(Seconds, NodeId)> {
        let best =
            |search: &Self| nodes.clone().map(|node| (search.times[node.index()], node)).min();
        while self.horizon().zip(best(self)).is_some_and(|(time, best)| time < best.0) {
            self.settle(graph);
        }
        best(self).filter(|best| best.0 != Seconds::MAX)
    }

    /// One more source, with a time of its own. No node may have been settled yet.
    pub(crate) fn add_source(&mut self, source: NodeId, time: Seconds) {
        self.improve(source, time, source);
    }

    /// The best time so far at `node`, which is final unless it is past the horizon.
    #[inline]
    pub(crate) fn best_time(&self, node: NodeId) -> Option<Seconds> {
        Some(self.times[node.index()]).filter(|&time| time != Seconds::MAX)
    }

    /// Whether someone at `node` at `time`, on the opposite clock to this search's, can still make
    /// its source in time.
    #[inline]
    pub(crate) fn has_time_to_spare(&self, node: NodeId, time: Seconds) -> bool {
        self.times[node.index()] + time <= Seconds::ZERO
    }

    /// Every node that has a time, settled or not.
    pub(crate) fn reached(&self) -> &[NodeId] {
        &self.reached
    }

    /// The node before a reached node on its best path; `None` for a source.
    pub(crate) fn parent(&self, node: NodeId) -> Option<NodeId> {
        Some(self.parents[node.index()]).filter(|&parent| parent != node)
    }

    /// The nodes from a source to a reached node.
    pub(crate) fn path_to(&self, node: NodeId) -> Vec<NodeId> {
        let mut path: Vec<_> = std::iter::successors(Some(node), |&at| self.parent(at)).collect();
        path.reverse();
        path
    }

    #[inline]
    fn improve(&mut self, node: NodeId, time: Seconds, parent: NodeId) {
        let best = &mut self.times[node.index()];
        if time < *best {
            if std::mem::replace(best, time) == Seconds::MAX {
                self.reached.push(node);
            }
            self.parents[node.index()] = parent;
            self.queue.push(time, node.index());
        }
    }
}
