//! The arcs again, laid out for driving: a street between two junctions is one run of memory.
//!
//! On a city's map, reading off a route costs about as much as the cache misses on the way.

use std::ops::Range;

use crate::network::{NodeId, StreetArc, Streets};

/// An arc, and where the turns are that can follow it.
pub(super) struct Turn {
    pub(super) arc: StreetArc,
    onward: Range<u32>,
}

pub(super) struct Turns {
    turns: Vec<Turn>,
    /// By node, where all its arcs are.
    lists: Vec<Range<u32>>,
}

impl Turns {
    pub(super) fn of(streets: &Streets) -> Self {
        let mut layout = Self { turns: Vec::new(), lists: vec![0..0; streets.vertices().len()] };
        let (bends, junctions): (Vec<_>, Vec<_>) =
            streets.vertices().partition(|&node| is_bend(streets, node));
        for junction in junctions {
            let list = layout.append(streets.moves_from(junction));
            list.clone().for_each(|first| layout.append_street(streets, junction, first as usize));
            layout.lists[junction.index()] = list;
        }
        for bend in bends {
            layout.lists[bend.index()] = layout.append(streets.moves_from(bend));
        }
        for turn in layout.turns.iter_mut().filter(|turn| turn.onward.is_empty()) {
            turn.onward = layout.lists[turn.arc.node.index()].clone();
        }
        layout
    }

    /// Every arc that leaves a node.
    pub(super) fn from(&self, node: NodeId) -> &[Turn] {
        self.within(&self.lists[node.index()])
    }

    /// The arcs that leave the end of a turn, perhaps without the way back.
    #[inline]
    pub(super) fn after(&self, turn: &Turn) -> &[Turn] {
        self.within(&turn.onward)
    }

    #[inline]
    fn within(&self, places: &Range<u32>) -> &[Turn] {
        &self.turns[places.start as usize..places.end as usize]
    }

    /// Follows a turn through its bends, to the next junction.
    fn append_street(&mut self, streets: &Streets, mut behind: NodeId, mut last: usize) {
        while let at = self.turns[last].arc.node
            && is_bend(streets, at)
            && let Some(&arc) = streets.moves_from(at).iter().find(|arc| arc.node != behind)
        {
            self.turns[last].onward = self.append(&[arc]);
            (behind, last) = (at, self.turns.len() - 1);
        }
    }

    fn append(&mut self, arcs: &[StreetArc]) -> Range<u32> {
        let start = self.turns.len() as u32;
        self.turns.extend(arcs.iter().map(|&arc| Turn { arc, onward: 0..0 }));
        start..self.turns.len() as u32
    }
}

/// Whether one street, of one way or of two, is all that touches a node.
fn is_bend(streets: &Streets, node: NodeId) -> bool {
    match (streets.moves_from(node), streets.moves_to(node)) {
        ([_], [_]) => true,
        ([one, other], [first, second]) => [one.node, other.node] == [first.node, second.node],
        _ => false,
    }
}
