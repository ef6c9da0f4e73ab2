//! The outlines of buildings: closed ways, and multipolygons whose rings are joined from several.

use rustc_hash::FxHashSet;

use super::{Member, OsmMap, Relation, Way};
use crate::network::buildings::Ring;
use crate::units::{LatLon, Projection};

impl OsmMap {
    /// The rings of each building on a flat map. One that is open, or lacks a way or a node, has none.
    pub(in crate::network) fn outlines(&self, projection: Projection) -> Vec<Vec<Ring>> {
        let flat = |ring: Vec<i64>| {
            let corner = |&id: &i64| Some(projection.point(self.nodes[self.find(id)?].place()));
            ring[1..].iter().map(corner).collect::<Option<Ring>>()
        };
        let rings = |ways: &[&Way]| joined(ways)?.into_iter().map(flat).collect::<Option<Vec<_>>>();
        let (mut outlines, mut in_multipolygons) = (Vec::new(), FxHashSet::default());
        for relation in &self.multipolygons {
            let ways = self.ways_of(relation).unwrap_or_default();
            let found = rings(&ways).unwrap_or_default();
            // Some maps repeat the tag on the outer way. A building in the courtyard is one of its own.
            let outer = relation.members.iter().filter(|it| matches!(it, Member::Outer(_)));
            in_multipolygons.extend(outer.filter(|_| !found.is_empty()).map(|it| it.parts().2));
            outlines.push(found);
        }
        let alone = self.building_ways().filter(|way| !in_multipolygons.contains(&way.id));
        outlines.extend(alone.map(|way| rings(&[way]).unwrap_or_default()));
        outlines
    }

    /// Adds to a cut the buildings that lie wholly `inside`.
    pub(super) fn copy_outlines(&self, inside: impl Fn(LatLon) -> bool, cut: &mut Self) {
        let is_inside = |way: &&Way| {
            self.locate(way).all(|at| at.is_some_and(|at| inside(self.nodes[at].place())))
        };
        let mut kept: Vec<_> = self.building_ways().filter(is_inside).collect();
        for relation in &self.multipolygons {
            if let Some(ways) = self.ways_of(relation).filter(|ways| ways.iter().all(is_inside)) {
                kept.extend(ways);
                cut.multipolygons.push(relation.clone());
            }
        }
        let streets: FxHashSet<_> = cut.ways.iter().map(|way| way.id).collect();
        for way in kept.into_iter().filter(|way| !streets.contains(&way.id)) {
            cut.nodes.extend(self.locate(way).flatten().map(|at| self.nodes[at]));
            let mut copy = Way { members: way.members.clone(), ..Way::new(way.id, 0) };
            way.tags
                .iter()
                .filter(|tag| tag.0 == "building")
                .for_each(|it| copy.tags.set(it.0, it.1));
            cut.other_ways.push(copy);
        }
    }

    pub(crate) fn building_count(&self) -> usize {
        self.building_ways().count() + self.multipolygons.len()
    }

    fn building_ways(&self) -> impl Iterator<Item = &Way> {
        self.other_ways.iter().chain(&self.ways).filter(|way| way.tags.is_building())
    }

    /// `None` if the file lacks one of them.
    fn ways_of(&self, relation: &Relation) -> Option<Vec<&Way>> {
        let way = |member: &Member| {
            [&self.other_ways, &self.ways].into_iter().find_map(|ways| {
                Some(&ways[ways.binary_search_by_key(&member.parts().2, |way| way.id).ok()?])
            })
        };
        relation.members.iter().map(way).collect()
    }
}

/// Joins ways end to end into rings, each of which ends on its first node. `None` if one stays open.
fn joined(ways: &[&Way]) -> Option<Vec<Vec<i64>>> {
    let (mut left, mut rings) = (ways.to_vec(), Vec::new());
    while let Some(first) = left.pop() {
        let mut ring = first.members.clone();
        while ring.first()? != ring.last()? {
            let end = ring.last();
            let meets = |way: &&Way| way.members.first() == end || way.members.last() == end;
            let next = &left.swap_remove(left.iter().position(meets)?).members;
            if next.first() == end {
                ring.extend(&next[1..]);
            } else {
                ring.extend(next.iter().rev().skip(1));
            }
        }
        rings.push(ring);
    }
    Some(rings)
}
