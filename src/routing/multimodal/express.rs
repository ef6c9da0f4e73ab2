//! The network without the footway nodes at which a walker has no choice: those along a street
//! between two junctions, and those in dead ends. They are most of a real map.
//!
//! A search of it finds the true times at the nodes that are kept, and at its destination.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::links::{Columns, Draft, Junctions};
use super::{Link, Links, Multimodal};
use crate::network::{Mode, NodeId, Travel};
use crate::routing::{Graph, Reading, Step};
use crate::units::Seconds;

/// The network for journeys to one destination. Unlike other graphs it may have parallel arcs, so
/// its paths cannot be replayed.
pub(crate) struct Express<'a> {
    graph: &'a Multimodal,
    junctions: &'a Junctions,
    /// The kept nodes at which one turns off for the destination.
    exits: Vec<NodeId>,
}

impl Junctions {
    /// `None` unless all streets are footways. The ends of one that is walked one way only are kept.
    pub(super) fn of(graph: &Multimodal, draft: &Draft, columns: Arc<Columns>) -> Option<Self> {
        if !graph.has_transit() || graph.streets().any(|streets| streets.travel() != Travel::Walk) {
            return None;
        }
        let is_street = |node: NodeId| node.index() < graph.first_stop;
        let mut is_kept = vec![false; graph.node_count()];
        let mut degrees = vec![0; graph.first_stop];
        let mut links = Draft::new();
        for &(from, link) in draft {
            if is_street(from) && is_street(link.node) {
                degrees[from.index()] += 1;
                if graph.cross(link.node, from, Seconds::ZERO).is_none() {
                    (is_kept[from.index()], is_kept[link.node.index()]) = (true, true);
                }
            } else {
                (is_kept[from.index()], is_kept[link.node.index()]) = (true, true);
                links.push((from, link));
            }
        }
        let streets = graph.edited(|_, _, step| is_street(step.node).then_some(step));
        strip_dead_ends(&streets, &is_kept, &mut degrees);
        is_kept.iter_mut().zip(&degrees).for_each(|(is_kept, &degree)| *is_kept |= degree > 2);

        let through = streets.edited(|_, _, step| {
            (degrees[step.node.index()] > 0 || is_kept[step.node.index()]).then_some(step)
        });
        for from in (0..graph.first_stop).filter(|&node| is_kept[node]).map(NodeId::new) {
            through.follow(from, Seconds::ZERO, |first| {
                let Step { node, time, length, .. } =
                    next_junction(&through, &is_kept, from, first);
                links.push((from, Link::new(node, time, length, Some(Mode::Walk))));
            });
        }
        Some(Self { links: Links::new(graph.node_count(), &links, columns), is_kept })
    }
}

/// Sets the degree of each node of a dead end to 0, and lowers that of the node which it leaves.
fn strip_dead_ends(streets: &impl Graph, is_kept: &[bool], degrees: &mut [u32]) {
    let mut open: Vec<_> = (0..degrees.len()).collect();
    while let Some(node) = open.pop() {
        if degrees[node] == 1 && !is_kept[node] {
            degrees[node] = 0;
            streets.follow(NodeId::new(node), Seconds::ZERO, |step| {
                let degree = &mut degrees[step.node.index()];
                *degree = degree.saturating_sub(1);
                open.push(step.node.index());
            });
        }
    }
}

/// The whole way from a kept node, by its `first` step, to the next that is kept.
fn next_junction(streets: &impl Graph, is_kept: &[bool], mut behind: NodeId, first: Step) -> Step {
    let mut way = first;
    while !is_kept[way.node.index()] {
        let so_far = way;
        streets.follow(so_far.node, so_far.time, |step| {
            if step.node != behind {
                way = Step { length: so_far.length + step.length, ..step };
            }
        });
        behind = so_far.node;
    }
    way
}

impl Multimodal {
    /// The quicker network for searches that end at `doors`, if there is one.
    pub(crate) fn express(&self, doors: &[NodeId]) -> Option<Express<'_>> {
        let mut express =
            Express { graph: self, junctions: self.junctions.as_ref()?, exits: Vec::new() };
        let mut open: Vec<_> = doors.iter().copied().filter(|&door| express.skips(door)).collect();
        let mut seen: FxHashSet<_> = open.iter().copied().collect();
        while let Some(node) = open.pop() {
            self.follow(node, Seconds::ZERO, |step| match express.skips(step.node) {
                true => open.extend(seen.insert(step.node).then_some(step.node)),
                false => express.exits.push(step.node),
            });
        }
        Some(express)
    }
}

impl Express<'_> {
    /// Whether a search may pass the node without reaching it.
    #[inline]
    pub(crate) fn skips(&self, node: NodeId) -> bool {
        !self.junctions.is_kept[node.index()]
    }
}

impl Graph for Express<'_> {
    fn node_count(&self) -> usize {
        self.graph.node_count()
    }

    #[inline]
    fn read(&self, node: NodeId, time: Seconds, reading: Reading, visit: impl FnMut(Step)) {
        let in_full = self.skips(node) || self.exits.contains(&node);
        let links = if in_full { &self.graph.links } else { &self.junctions.links };
        links.read(node, time, reading, visit);
    }
}
