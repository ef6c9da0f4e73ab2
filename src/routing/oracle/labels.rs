//! Each node's times to and from its ancestors in the elimination tree, root first.
//!
//! Two nodes share the start of their lists, so a query is the least sum over two runs of memory.
//! Most nodes are on the fringe, in small trees that touch the core at two *gates* at most. Their
//! lists hold those gates and their own tree, not the whole core, which saves most of the memory.

use super::NEVER;
use super::elimination::Elimination;
use crate::network::{NodeId, Streets};

const GATES: usize = 2;
const NONE: u32 = u32::MAX;

/// How many ancestors are tried at once, without a branch.
const BLOCK: usize = 32;

#[derive(Debug, Clone, Copy, Default)]
struct Entry {
    /// Where its lists start.
    start: usize,
    /// Its place in a depth-first walk.
    place: u32,
    /// The root of its fringe tree, or `NONE` in the core.
    tree: u32,
    gates: [u32; GATES],
}

/// A node by which a route can leave or enter, and the time between it and the route's end.
#[derive(Debug, Clone, Copy)]
struct Door {
    start: usize,
    place: u32,
    time: i32,
}

/// The core nodes through which a node is left or reached. They fit in one line of the cache.
#[derive(Debug, Clone, Copy)]
#[repr(align(32))]
struct Doors([Door; GATES]);

impl Entry {
    fn door(&self, time: i32) -> Door {
        Door { start: self.start, place: self.place, time }
    }
}

pub(super) struct Labels {
    entries: Vec<Entry>,
    /// By node.
    exits: Vec<Doors>,
    entrances: Vec<Doors>,
    outward: Vec<i32>,
    inward: Vec<i32>,
    /// `shortest[k][place]` is the length of the shortest list among the `2^k` from `place` on.
    shortest: Vec<Vec<u32>>,
}

impl Labels {
    pub(super) fn of(streets: &Streets) -> Self {
        let elimination = Elimination::of(streets);
        let (entries, lengths) = lay_out(&elimination);
        let total = lengths.iter().map(|&length| length as usize).sum();
        let mut labels = Self {
            entries,
            exits: Vec::new(),
            entrances: Vec::new(),
            outward: vec![NEVER; total],
            inward: vec![NEVER; total],
            shortest: vec![lengths],
        };
        for &node in elimination.order.iter().rev() {
            labels.fill(node, &elimination);
        }
        (labels.exits, labels.entrances) =
            (labels.doors(&labels.outward), labels.doors(&labels.inward));
        for span in
            (0..).map(|level| 1 << level).take_while(|span| 2 * span < streets.vertices().len())
        {
            let below = labels.shortest.last().expect("the lengths come first");
            labels.shortest.push(
                below.iter().zip(&below[span..]).map(|(&one, &other)| one.min(other)).collect(),
            );
        }
        labels
    }

    /// Derives a node's lists from those of its neighbours above.
    fn fill(&mut self, node: u32, elimination: &Elimination) {
        let own = self.entries[node as usize];
        let last = own.start + self.shortest[0][own.place as usize] as usize - 1;
        (self.outward[last], self.inward[last]) = (0, 0);
        for link in &elimination.links[node as usize] {
            let above = self.entries[link.node as usize];
            let gate = own.gates.iter().position(|&gate| gate == link.node);
            for (times, step) in [(&mut self.outward, link.there), (&mut self.inward, link.back)] {
                if let Some(gate) = gate {
                    times[own.start + gate] = times[own.start + gate].min(step);
                } else if step < NEVER {
                    let (earlier, mine) = times.split_at_mut(own.start);
                    let theirs =
                        &earlier[above.start..][..self.shortest[0][above.place as usize] as usize];
                    mine.iter_mut()
                        .zip(theirs)
                        .for_each(|(time, onward)| *time = (*time).min(step + onward));
                }
            }
        }
    }

    /// The travel time in milliseconds.
    pub(super) fn time(&self, from: NodeId, to: NodeId) -> i32 {
        let mut best = NEVER;
        self.any_way(from, to, |spent, exit, entrance| {
            if spent < best {
                let (outward, inward) = self.shared(exit, entrance);
                best = best.min(
                    spent
                        + outward
                            .iter()
                            .zip(inward)
                            .map(|(up, down)| up + down)
                            .fold(NEVER, i32::min),
                );
            }
            false
        });
        best
    }

    /// Whether the travel time is at most `limit`. The ancestor that shows it is left in `witness`
    /// and tried first the next time, since it mostly serves the next node of a route too.
    pub(super) fn is_within(
        &self,
        from: NodeId,
        to: NodeId,
        limit: i32,
        witness: &mut usize,
    ) -> bool {
        self.any_way(from, to, |spent, exit, entrance| {
            spent <= limit && {
                let (outward, inward) = self.shared(exit, entrance);
                let fits = |(up, down): (&i32, &i32)| up + down <= limit - spent;
                let in_block = |(up, down): (&[i32], &[i32])| {
                    up.iter().zip(down).fold(false, |any, pair| any | fits(pair))
                };
                outward.get(*witness).zip(inward.get(*witness)).is_some_and(fits)
                    || outward
                        .chunks(BLOCK)
                        .zip(inward.chunks(BLOCK))
                        .position(in_block)
                        .is_some_and(|block| {
                            *witness = block * BLOCK
                                + outward
                                    .iter()
                                    .zip(inward)
                                    .skip(block * BLOCK)
                                    .take_while(|&pair| !fits(pair))
                                    .count();
                            true
                        })
            }
        })
    }

    /// Offers each pair of nodes of one tree by which a route can go, with the time spent outside
    /// that tree, until `accept` takes one.
    #[inline]
    fn any_way(
        &self,
        from: NodeId,
        to: NodeId,
        mut accept: impl FnMut(i32, &Door, &Door) -> bool,
    ) -> bool {
        let (exits, entrances) = (&self.exits[from.index()].0, &self.entrances[to.index()].0);
        // Nodes of one fringe tree share their first door, so most queries need not load the entries.
        if exits[0].place == entrances[0].place {
            let (from, to) = (&self.entries[from.index()], &self.entries[to.index()]);
            if from.tree == to.tree && accept(0, &from.door(0), &to.door(0)) {
                return true;
            }
        }
        exits.iter().any(|exit| {
            entrances.iter().any(|entrance| {
                let spent = exit.time + entrance.time;
                spent < NEVER && accept(spent, exit, entrance)
            })
        })
    }

    /// By node. A core node is its own door. A missing gate is a shut door, the same for a whole tree.
    fn doors(&self, times: &[i32]) -> Vec<Doors> {
        let door = |entry: &Entry, door: usize| match entry.gates[door] {
            NONE if entry.tree == NONE => entry.door(if door == 0 { 0 } else { NEVER }),
            NONE => self.entries[entry.tree as usize].door(NEVER),
            gate => self.entries[gate as usize].door(times[entry.start + door]),
        };
        let doors = |entry| Doors(std::array::from_fn(|index| door(entry, index)));
        self.entries.iter().map(doors).collect()
    }

    /// The times up to each common ancestor and down from it, for two nodes of one tree.
    #[inline]
    fn shared(&self, from: &Door, to: &Door) -> (&[i32], &[i32]) {
        let (first, last) =
            (from.place.min(to.place) as usize + 1, from.place.max(to.place) as usize);
        if first > last {
            return (&[0], &[0]);
        }
        // The shortest list on the walk between them is that of a child of their lowest common ancestor.
        let level = (last + 1 - first).ilog2() as usize;
        let shared = self.shortest[level][first].min(self.shortest[level][last + 1 - (1 << level)])
            as usize
            - 1;
        (&self.outward[from.start..][..shared], &self.inward[to.start..][..shared])
    }
}

/// Each node's entry, and by place the length of its lists. Ancestors lie earlier in memory.
fn lay_out(elimination: &Elimination) -> (Vec<Entry>, Vec<u32>) {
    let Elimination { order, fringe, links, .. } = elimination;
    let mut ranks = vec![0; order.len()];
    order.iter().enumerate().for_each(|(rank, &node)| ranks[node as usize] = rank);
    let parent = |node: usize| {
        let rank = links[node].iter().map(|link| ranks[link.node as usize]).min()?;
        (ranks[node] >= *fringe || rank < *fringe).then(|| order[rank] as usize)
    };
    let mut sizes = vec![1; order.len()];
    for &node in order {
        parent(node as usize).into_iter().for_each(|parent| sizes[parent] += sizes[node as usize]);
    }

    let (mut entries, mut lengths) = (vec![Entry::default(); order.len()], vec![0; order.len()]);
    let (mut next_place, mut next_root) = (vec![0; order.len()], 0);
    for node in order.iter().rev().map(|&node| node as usize) {
        let gate = |index: usize| links[node].get(index).map_or(NONE, |link| link.node);
        let (inherited, length) = match parent(node) {
            Some(parent) => (entries[parent], lengths[entries[parent].place as usize] + 1),
            None if ranks[node] < *fringe => (
                Entry { tree: node as u32, gates: [gate(0), gate(1)], ..Entry::default() },
                GATES as u32 + 1,
            ),
            None => (Entry { tree: NONE, gates: [NONE; GATES], ..Entry::default() }, 1),
        };
        let free = parent(node).map_or(&mut next_root, |parent| &mut next_place[parent]);
        let place = std::mem::replace(free, *free + sizes[node]);
        (entries[node], lengths[place as usize], next_place[node]) =
            (Entry { place, ..inherited }, length, place + 1);
    }
    let starts: Vec<usize> = lengths
        .iter()
        .scan(0, |end, &length| Some(std::mem::replace(end, *end + length as usize)))
        .collect();
    entries.iter_mut().for_each(|entry| entry.start = starts[entry.place as usize]);
    (entries, lengths)
}
