//! The street graph for one way of travelling.
//!
//! There are no loops and no parallel arcs, and every arc takes at least a millisecond. Nodes are
//! numbered in the order of their ids, so a map gives the same graph in any format.
//!
//! The public methods show the plain graph. Searches run on its *vertices*: the nodes, and after
//! them the [copies](states) by which turn restrictions and access-only streets are kept to.

mod build;
mod component;
mod describe;
mod periods;
mod scatter;
mod snap;
mod states;
#[cfg(test)]
mod tests;

use std::sync::{Arc, OnceLock};

pub(crate) use self::periods::Periods;
use self::snap::SegmentIndex;
pub(crate) use self::snap::{Door, Miss, Need, Position, Spot, gap_warning};
use super::roads::{About, Roads};
use super::{Grid, Lists, Travel};
use crate::units::{LatLon, Metres, Point, Projection, Seconds};

/// Set for a lane on which one can drive from the core and back to it.
const ROUND_TRIP: u8 = 4;

/// A node of a graph.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(u32);

impl NodeId {
    /// The node with this index.
    pub const fn new(index: usize) -> Self {
        Self(index as u32)
    }

    /// Its place among the nodes of its graph, from 0.
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// A piece of street between two neighbouring nodes, in one direction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct StreetArc {
    /// The other end.
    pub node: NodeId,
    /// Its length.
    pub length: Metres,
    /// How long it takes.
    pub time: Seconds,
    lane: u32,
}

impl StreetArc {
    /// Halting at a vertex, so as to go on from another of the same node. A stop starts a new drive.
    pub(crate) const fn halt(node: NodeId) -> Self {
        Self { node, length: Metres::ZERO, time: Seconds::from_millis(1), lane: u32::MAX }
    }
}

/// How much of a map a graph holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    /// The largest part in which every node can be reached from every other.
    Connected,
    Whole,
}

/// The streets of a map for one way of travelling: from [`Streets::load`], the largest strongly
/// connected part. Its arcs show neither forbidden turns nor which streets are for access only.
#[derive(Debug, Clone)]
pub struct Streets {
    roads: Arc<Roads>,
    extent: Extent,
    node_count: usize,
    /// How many of the nodes are the map's own.
    mapped_count: usize,
    /// By vertex.
    road_nodes: Vec<u32>,
    points: Vec<Point>,
    outgoing: Lists<StreetArc>,
    incoming: Lists<StreetArc>,
    /// By node.
    copies: Lists<NodeId>,
    /// For each of the last vertices, which cannot be left, where a new drive starts there.
    restarts: Vec<NodeId>,
    /// By node of the roads.
    nodes_of_roads: Vec<Option<NodeId>>,
    is_main: Vec<bool>,
    /// By lane, how it is linked to the core.
    lane_links: Vec<u8>,
    projection: Projection,
    lazy: Arc<Lazy>,
}

/// What is worked out when it is first needed.
#[derive(Debug, Default)]
struct Lazy {
    plain_arcs: OnceLock<[Lists<StreetArc>; 2]>,
    nodes: OnceLock<Grid<(Point, NodeId)>>,
    segments: OnceLock<SegmentIndex>,
    stopping_places: OnceLock<Vec<NodeId>>,
}

impl Streets {
    /// The way of travelling that the graph is for.
    pub fn travel(&self) -> Travel {
        self.roads.travel
    }

    /// How many nodes there are: at least two.
    pub fn node_count(&self) -> usize {
        self.node_count
    }

    /// Every node.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = NodeId> + Clone + use<> {
        (0..self.node_count()).map(NodeId::new)
    }

    /// Where a node is on the Earth.
    pub fn lat_lon(&self, node: NodeId) -> LatLon {
        self.roads.places[self.road_nodes[node.index()] as usize]
    }

    /// Where a node is on the flat map.
    pub fn point(&self, node: NodeId) -> Point {
        self.points[node.index()]
    }

    /// The arcs that leave a node, sorted by their other end.
    pub fn arcs_from(&self, node: NodeId) -> &[StreetArc] {
        self.plain_arcs().map_or(&self.outgoing, |arcs| &arcs[0]).of(node.index())
    }

    /// The arcs that reach a node, sorted by their other end.
    pub fn arcs_to(&self, node: NodeId) -> &[StreetArc] {
        self.plain_arcs().map_or(&self.incoming, |arcs| &arcs[1]).of(node.index())
    }

    /// The arc from one node to another, if they are neighbours in that direction.
    pub fn arc(&self, from: NodeId, to: NodeId) -> Option<&StreetArc> {
        self.arcs_from(from).iter().find(|arc| arc.node == to)
    }

    /// The map's id of a node. One that flotille added along a street has that of a node of the street.
    pub fn osm_id(&self, node: NodeId) -> i64 {
        let ahead = |&[behind, at]: &[NodeId; 2]| {
            let arcs = self.arcs_from(at).iter().chain(self.arcs_to(at));
            Some([at, arcs.min_by_key(|arc| (arc.node == behind, arc.node))?.node])
        };
        let mut along =
            std::iter::successors(Some([self.node_of(node); 2]), ahead).take(self.node_count);
        along.find_map(|[_, at]| self.map_id(at)).unwrap_or(self.roads.ids[0])
    }

    /// The node with this id in the map, if it was kept.
    pub fn node_with_osm_id(&self, id: i64) -> Option<NodeId> {
        self.nodes_of_roads[self.roads.ids.binary_search(&id).ok()?]
    }

    /// Whom to credit under a picture of the map.
    pub fn credit(&self) -> &'static str {
        Some(self.roads.about.credit)
            .filter(|it| !it.is_empty())
            .unwrap_or("The network's file names no source.")
    }

    /// The same map with only its largest strongly connected part, if it holds more and has one.
    pub(crate) fn connected(&self) -> Option<Self> {
        (self.extent == Extent::Whole)
            .then(|| Self::build((*self.roads).clone(), Extent::Connected))?
    }

    pub(crate) fn about(&self) -> &About {
        &self.roads.about
    }

    /// The flat map, which is centred on the box around the nodes.
    pub(crate) fn projection(&self) -> Projection {
        self.projection
    }

    /// The id of a vertex's node, if that is one of the map's own.
    pub(crate) fn map_id(&self, vertex: NodeId) -> Option<i64> {
        self.roads.ids.get(self.road_nodes[vertex.index()] as usize).copied()
    }

    /// The map's own nodes at which one can get in, in its connected part.
    pub(crate) fn stopping_places(&self) -> &[NodeId] {
        self.lazy.stopping_places.get_or_init(|| {
            let mut allows = vec![false; self.roads.places.len()];
            let segments = self.roads.segments.iter().filter(|it| it.allows_stopping);
            segments.flat_map(|it| it.ends).for_each(|end| allows[end as usize] = true);
            let road = |node: &NodeId| self.road_nodes[node.index()] as usize;
            let main = self.nodes().take(self.mapped_count).filter(|node| self.is_main[road(node)]);
            let allowed: Vec<_> = main.clone().filter(|node| allows[road(node)]).collect();
            if allowed.len() > 1 { allowed } else { self.nodes().collect() }
        })
    }

    fn plain_arcs(&self) -> Option<&[Lists<StreetArc>; 2]> {
        let side = |arcs: &Lists<StreetArc>| {
            let own = |node| self.vertices_of(node).flat_map(|vertex| arcs.of(vertex.index()));
            let plain = |arc: &StreetArc| StreetArc { node: self.node_of(arc.node), ..*arc };
            let mut all: Vec<_> = self
                .nodes()
                .flat_map(|node| own(node).map(move |arc| (node.index(), plain(arc))))
                .collect();
            all.sort_unstable_by_key(|(node, arc)| (*node, arc.node));
            all.dedup();
            Lists::new(self.node_count, all.into_iter())
        };
        self.has_copies().then(|| {
            self.lazy.plain_arcs.get_or_init(|| [&self.outgoing, &self.incoming].map(side))
        })
    }
}

/// The graph that searches run on.
impl Streets {
    pub(crate) fn vertices(&self) -> impl ExactSizeIterator<Item = NodeId> + Clone + use<> {
        (0..self.points.len()).map(NodeId::new)
    }

    #[inline]
    pub(crate) fn has_copies(&self) -> bool {
        self.points.len() > self.node_count
    }

    /// The arcs that may be taken from a vertex, sorted by the vertex at their other end.
    #[inline]
    pub(crate) fn moves_from(&self, vertex: NodeId) -> &[StreetArc] {
        self.outgoing.of(vertex.index())
    }

    #[inline]
    pub(crate) fn moves_to(&self, vertex: NodeId) -> &[StreetArc] {
        self.incoming.of(vertex.index())
    }

    /// `None` for a [halt](StreetArc::halt).
    pub(crate) fn move_between(&self, from: NodeId, to: NodeId) -> Option<&StreetArc> {
        self.moves_from(from).iter().find(|arc| arc.node == to)
    }

    #[inline]
    pub(crate) fn node_of(&self, vertex: NodeId) -> NodeId {
        if vertex.index() < self.node_count {
            return vertex;
        }
        self.nodes_of_roads[self.road_nodes[vertex.index()] as usize]
            .expect("a copy's node is kept")
    }

    #[inline]
    pub(crate) fn copies_of(&self, node: NodeId) -> &[NodeId] {
        self.copies.of(node.index())
    }

    /// A node and its copies, at any of which one has arrived there.
    pub(crate) fn vertices_of(&self, node: NodeId) -> impl Iterator<Item = NodeId> + Clone {
        std::iter::once(node).chain(self.copies_of(node).iter().copied())
    }

    /// Where a new drive starts at a vertex that is inside an area for access only.
    #[inline]
    pub(crate) fn restart(&self, vertex: NodeId) -> Option<NodeId> {
        self.restarts
            .get((vertex.index() + self.restarts.len()).checked_sub(self.points.len())?)
            .copied()
    }

    /// The name of the street that an arc is part of; may be empty.
    pub(crate) fn name(&self, arc: &StreetArc) -> &str {
        &self.roads.edges[self.edge_of(arc)].name
    }

    /// The number of the way or the edge that an arc is part of.
    pub(crate) fn edge_of(&self, arc: &StreetArc) -> usize {
        self.roads.passage(arc.lane).expect("arcs follow lanes that may be used").edge as usize
    }
}
