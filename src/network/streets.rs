//! The street graph for one way of travelling.
//!
//! Every node can reach every other. There are no loops and no parallel arcs, and every arc takes at
//! least a millisecond. Nodes are numbered in the order of their OpenStreetMap ids, so a map gives
//! the same graph in any format.

mod build;
mod component;
mod scatter;
mod snap;

use std::path::Path;
use std::sync::OnceLock;

use super::Grid;
use super::travel::check_speed;
use super::{Lists, OsmMap, Travel};
use crate::InputError;
use crate::units::{LatLon, Metres, Point, Projection, Seconds};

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
    /// An index into `Streets::names`.
    name: u32,
}

/// The largest strongly connected part of a map, for one way of travelling.
#[derive(Debug)]
pub struct Streets {
    travel: Travel,
    osm_ids: Vec<i64>,
    places: Vec<LatLon>,
    points: Vec<Point>,
    projection: Projection,
    outgoing: Lists<StreetArc>,
    incoming: Lists<StreetArc>,
    /// The first is empty, for streets without a name.
    names: Vec<Box<str>>,
    dropped: Dropped,
    generated: bool,
    grid: OnceLock<Grid<(Point, NodeId)>>,
}

/// What a map holds for this way of travelling that its graph does not.
#[derive(Debug, Clone, Default)]
pub(crate) struct Dropped {
    /// Nodes outside the largest strongly connected part.
    pub(crate) nodes: usize,
    /// The ends of each segment that touches one.
    pub(crate) segments: Vec<[LatLon; 2]>,
    /// Ways that name nodes which the file lacks.
    pub(crate) clipped_ways: usize,
}

impl Streets {
    /// Reads a `.osm.pbf`, `.osm` or `.osm.gz` file. `speed_kmh` replaces the speed of every street.
    pub fn load(path: &Path, travel: Travel, speed_kmh: Option<f64>) -> Result<Self, InputError> {
        check_speed(speed_kmh)?;
        Self::of(&OsmMap::read(path)?, travel, speed_kmh).map_err(|error| error.in_file(path))
    }

    /// The way of travelling that the graph is for.
    pub fn travel(&self) -> Travel {
        self.travel
    }

    /// How many nodes there are: at least two.
    pub fn node_count(&self) -> usize {
        self.places.len()
    }

    /// Every node.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = NodeId> + Clone + use<> {
        (0..self.node_count()).map(NodeId::new)
    }

    /// Where a node is on the Earth.
    pub fn lat_lon(&self, node: NodeId) -> LatLon {
        self.places[node.index()]
    }

    /// Where a node is on the flat map.
    pub fn point(&self, node: NodeId) -> Point {
        self.points[node.index()]
    }

    /// The arcs that leave a node, sorted by their other end.
    #[inline]
    pub fn arcs_from(&self, node: NodeId) -> &[StreetArc] {
        self.outgoing.of(node.index())
    }

    /// The arcs that reach a node, sorted by their other end.
    #[inline]
    pub fn arcs_to(&self, node: NodeId) -> &[StreetArc] {
        self.incoming.of(node.index())
    }

    /// The arc from one node to another, if they are neighbours in that direction.
    pub fn arc(&self, from: NodeId, to: NodeId) -> Option<&StreetArc> {
        self.arcs_from(from).iter().find(|arc| arc.node == to)
    }

    /// The OpenStreetMap id of a node.
    pub fn osm_id(&self, node: NodeId) -> i64 {
        self.osm_ids[node.index()]
    }

    /// The node with this OpenStreetMap id, if it was kept.
    pub fn node_with_osm_id(&self, id: i64) -> Option<NodeId> {
        self.osm_ids.binary_search(&id).ok().map(NodeId::new)
    }

    /// The length of all streets, with two-way streets counted once.
    pub fn length(&self) -> Metres {
        self.segments().map(|(_, arc)| arc.length).sum()
    }

    /// Whom to credit under a picture of the map.
    pub fn credit(&self) -> &'static str {
        if self.generated {
            "Generated streets, not a real place."
        } else {
            "Map data © OpenStreetMap contributors, Open Database License."
        }
    }

    /// The flat map, which is centred on the box around the nodes.
    pub(crate) fn projection(&self) -> Projection {
        self.projection
    }

    /// The name of the street that an arc is part of; may be empty.
    pub(crate) fn name(&self, arc: &StreetArc) -> &str {
        &self.names[arc.name as usize]
    }

    pub(crate) fn dropped(&self) -> &Dropped {
        &self.dropped
    }

    /// A sentence on what of the map was left out, if anything was.
    pub(crate) fn dropped_note(&self) -> Option<String> {
        let Dropped { nodes, segments, clipped_ways } = &self.dropped;
        let length: Metres = segments.iter().map(|[from, to]| from.distance_to(*to)).sum();
        let unconnected = format!(
            "Dropped {nodes} of {} nodes ({:.1} km of street) that cannot be both reached and left {}.",
            nodes + self.node_count(),
            length.km(),
            self.travel.manner(),
        );
        let clipped = format!("Ways cut short where the file lacks their nodes: {clipped_ways}.");
        match (nodes, clipped_ways) {
            (0, 0) => None,
            (_, 0) => Some(unconnected),
            (0, _) => Some(clipped),
            _ => Some(format!("{unconnected} {clipped}")),
        }
    }

    /// The south-west and north-east corners of the box around the nodes.
    pub(crate) fn bounds(&self) -> [LatLon; 2] {
        build::bounds(&self.places)
    }

    /// Every street once, joined from crossing to crossing, for drawing.
    pub(crate) fn polylines(&self) -> Vec<Vec<Point>> {
        let segments: Vec<_> = self.segments().map(|(from, arc)| [from, arc.node]).collect();
        let ends = segments.iter().enumerate();
        let touching = Lists::new(
            self.node_count(),
            ends.flat_map(|(segment, ends)| ends.map(|end| (end.index(), segment))),
        );
        let mut drawn = vec![false; segments.len()];
        let mut lines = Vec::new();
        // Crossings come first; what is left after them is a ring.
        let crossings = self.nodes().filter(|node| touching.of(node.index()).len() != 2);
        for start in crossings.chain(self.nodes()) {
            for &first in touching.of(start.index()) {
                let (mut line, mut at, mut segment) = (Vec::new(), start, first);
                while !std::mem::replace(&mut drawn[segment], true) {
                    line.push(self.point(at));
                    at = segments[segment][usize::from(segments[segment][0] == at)];
                    if let &[one, other] = touching.of(at.index()) {
                        segment = if one == segment { other } else { one };
                    }
                }
                if !line.is_empty() {
                    line.push(self.point(at));
                    lines.push(line);
                }
            }
        }
        lines
    }

    /// One arc for each pair of neighbours.
    fn segments(&self) -> impl Iterator<Item = (NodeId, &StreetArc)> {
        let arcs =
            self.nodes().flat_map(|from| self.arcs_from(from).iter().map(move |arc| (from, arc)));
        arcs.filter(|&(from, arc)| from < arc.node || self.arc(arc.node, from).is_none())
    }
}
