//! Contracts every node, keeping all shortcuts, as a customisable contraction hierarchy does.
//!
//! A node's neighbours when it goes are all among its ancestors in the *elimination tree*, in which
//! its parent is the first of them to go. Any fastest route climbs such links to a common ancestor
//! of its ends, and comes down again.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::NEVER;
use crate::network::Streets;

/// Fringe nodes stack no higher than this, which keeps their labels short.
const FRINGE_HEIGHT: u32 = 24;

/// A street or a shortcut to a neighbour, with its times in milliseconds.
#[derive(Debug, Clone, Copy)]
pub(super) struct Link {
    pub(super) node: u32,
    pub(super) there: i32,
    pub(super) back: i32,
}

pub(super) struct Elimination {
    /// The nodes in the order in which they went.
    pub(super) order: Vec<u32>,
    /// How many of the first went with at most two neighbours: bends, dead ends and the like.
    pub(super) fringe: usize,
    /// By node, its links when it went, sorted by neighbour.
    pub(super) links: Vec<Vec<Link>>,
    /// By node, the height of its subtree.
    heights: Vec<u32>,
    gone: Vec<bool>,
}

impl Elimination {
    pub(super) fn of(streets: &Streets) -> Self {
        let (mut links, mut merged) = (Vec::new(), Vec::new());
        for node in streets.vertices() {
            let link = |arc: &crate::network::StreetArc| {
                (arc.node.index() as u32, arc.time.millis().min(NEVER.into()) as i32)
            };
            let there = streets.moves_from(node).iter().map(link).map(|(node, there)| Link {
                node,
                there,
                back: NEVER,
            });
            let back = streets.moves_to(node).iter().map(link).map(|(node, back)| Link {
                node,
                there: NEVER,
                back,
            });
            merge(there, back, &mut merged);
            links.push(merged.clone());
        }
        let count = links.len();
        let mut state = Self {
            order: Vec::new(),
            fringe: 0,
            links,
            heights: vec![0; count],
            gone: vec![false; count],
        };
        state.contract_by(|degree, height| {
            (degree <= 2 && height < FRINGE_HEIGHT).then_some(height)
        });
        state.fringe = state.order.len();
        state.heights.fill(0);
        // Few neighbours make few shortcuts, and low trees make short labels.
        state.contract_by(|degree, height| Some(4 * degree + height));
        state
    }

    /// Contracts the nodes that have a key, the least first.
    fn contract_by(&mut self, key: impl Fn(u32, u32) -> Option<u32>) {
        let entry = |state: &Self, node: u32| {
            let (index, gone) = (node as usize, state.gone[node as usize]);
            key(state.links[index].len() as u32, state.heights[index])
                .filter(|_| !gone)
                .map(|key| Reverse((key, node)))
        };
        let mut queue: BinaryHeap<_> =
            (0..self.links.len() as u32).filter_map(|node| entry(self, node)).collect();
        let mut merged = Vec::new();
        while let Some(next @ Reverse((_, node))) = queue.pop() {
            if entry(self, node) != Some(next) {
                continue;
            }
            let links = std::mem::take(&mut self.links[node as usize]);
            for via in &links {
                let neighbour = via.node as usize;
                let shortcut = |onward: &Link| Link {
                    node: onward.node,
                    there: NEVER.min(via.back + onward.there),
                    back: NEVER.min(onward.back + via.there),
                };
                let kept = self.links[neighbour].iter().copied().filter(|link| link.node != node);
                merge(
                    kept,
                    links.iter().filter(|onward| onward.node != via.node).map(shortcut),
                    &mut merged,
                );
                self.links[neighbour].clone_from(&merged);
                self.heights[neighbour] =
                    self.heights[neighbour].max(self.heights[node as usize] + 1);
                queue.extend(entry(self, via.node));
            }
            (self.links[node as usize], self.gone[node as usize]) = (links, true);
            self.order.push(node);
        }
    }
}

/// Merges two sorted lists, and keeps the quicker of two links to one node.
fn merge(
    one: impl Iterator<Item = Link>,
    other: impl Iterator<Item = Link>,
    merged: &mut Vec<Link>,
) {
    merged.clear();
    let mut other = other.peekable();
    for mut link in one {
        while let Some(next) = other.next_if(|next| next.node <= link.node) {
            if next.node < link.node {
                merged.push(next);
            } else {
                (link.there, link.back) = (link.there.min(next.there), link.back.min(next.back));
            }
        }
        merged.push(link);
    }
    merged.extend(other);
}
