//! Tarjan's strongly connected components, without recursion: a street can be very long.

use super::{NodeId, StreetArc};
use crate::network::Lists;

const UNSEEN: u32 = 0;
const CLOSED: u32 = u32::MAX;

/// A node whose arcs are being followed.
struct Visit {
    node: usize,
    next_arc: usize,
    /// The earliest open node known to be reachable from it.
    earliest: u32,
}

/// The nodes of the largest strongly connected component, sorted.
pub(super) fn largest_component(arcs: &Lists<StreetArc>) -> Vec<NodeId> {
    // A node's rank is its place in `open`, from 1.
    let mut ranks = vec![UNSEEN; arcs.count()];
    let (mut open, mut visits, mut largest) = (Vec::new(), Vec::new(), Vec::new());
    for root in 0..arcs.count() {
        if ranks[root] == UNSEEN && !arcs.of(root).is_empty() {
            visits.push(Visit { node: root, next_arc: 0, earliest: CLOSED });
        }
        while let Some(visit) = visits.last_mut() {
            if ranks[visit.node] == UNSEEN {
                open.push(NodeId::new(visit.node));
                ranks[visit.node] = open.len() as u32;
                visit.earliest = open.len() as u32;
            }
            if let Some(arc) = arcs.of(visit.node).get(visit.next_arc) {
                visit.next_arc += 1;
                let node = arc.node.index();
                match ranks[node] {
                    UNSEEN => visits.push(Visit { node, next_arc: 0, earliest: CLOSED }),
                    rank => visit.earliest = visit.earliest.min(rank),
                }
                continue;
            }
            let Visit { node, earliest, .. } = *visit;
            visits.pop();
            if earliest == ranks[node] {
                let component = open.split_off(earliest as usize - 1);
                component.iter().for_each(|member| ranks[member.index()] = CLOSED);
                if component.len() > largest.len() {
                    largest = component;
                }
            } else if let Some(parent) = visits.last_mut() {
                parent.earliest = parent.earliest.min(earliest);
            }
        }
    }
    largest.sort_unstable();
    largest
}
