//! Tarjan's strongly connected components, without recursion: a street can be very long.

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

/// By node, whether it can be reached from any of `starts`.
pub(super) fn reached(arcs: &Lists<u32>, starts: &[u32]) -> Vec<bool> {
    let (mut is_reached, mut open) = (vec![false; arcs.count()], starts.to_vec());
    while let Some(node) = open.pop() {
        if !std::mem::replace(&mut is_reached[node as usize], true) {
            open.extend(arcs.of(node as usize));
        }
    }
    is_reached
}

/// The nodes of the largest strongly connected component.
pub(super) fn largest_component(arcs: &Lists<u32>) -> Vec<u32> {
    // A node's rank is its place in `open`, from 1.
    let mut ranks = vec![UNSEEN; arcs.count()];
    let (mut open, mut visits, mut largest) = (Vec::new(), Vec::new(), Vec::new());
    for root in 0..arcs.count() {
        if ranks[root] == UNSEEN && !arcs.of(root).is_empty() {
            visits.push(Visit { node: root, next_arc: 0, earliest: CLOSED });
        }
        while let Some(visit) = visits.last_mut() {
            if ranks[visit.node] == UNSEEN {
                open.push(visit.node as u32);
                ranks[visit.node] = open.len() as u32;
                visit.earliest = open.len() as u32;
            }
            if let Some(arc) = arcs.of(visit.node).get(visit.next_arc) {
                visit.next_arc += 1;
                let node = *arc as usize;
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
                component.iter().for_each(|member| ranks[*member as usize] = CLOSED);
                if component.len() > largest.len() {
                    largest = component;
                }
            } else if let Some(parent) = visits.last_mut() {
                parent.earliest = parent.earliest.min(earliest);
            }
        }
    }

    largest
}
