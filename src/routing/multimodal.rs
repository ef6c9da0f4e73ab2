//! Streets and timetables joined into one time-dependent graph.
//!
//! There is a layer of nodes for each way of travelling along streets, two nodes for each stop (just
//! alighted, and waiting to board), and one for each hop of a pattern from a call to the next. The
//! time at a hop is when the vehicle sets off on it, which tells which run it is.

mod build;
mod changes;
mod express;
mod legs;
mod links;

use std::sync::Arc;

use self::links::{Junctions, Link, Links};
use super::{Direction, Graph, Reading, Step};
use crate::network::{self, Door, Mode, NodeId, Position, Streets, Timetable, Travel};
use crate::units::{LatLon, Seconds};

/// Everything that one traveller can use.
#[derive(Debug)]
pub(crate) struct Multimodal {
    layers: Vec<Layer>,
    timetable: Timetable,
    first_stop: usize,
    /// The pattern of each hop, and the position of the call that it leaves.
    hops: Vec<(usize, usize)>,
    links: Links,
    junctions: Option<Junctions>,
}

/// A copy of a street graph. Travellers are on the layer of the mode in which they last moved.
#[derive(Debug)]
struct Layer {
    streets: Arc<Streets>,
    first: usize,
    /// The street nodes along a curve that keeps neighbours together, so that a search finds most
    /// of what it reads in the cache; and the place of each in that order.
    order: Vec<NodeId>,
    places: Vec<u32>,
    /// A second walking layer, from which no stop is reached; see [`changes`].
    is_final: bool,
}

/// The way between a place on the streets and a node at which a search starts or ends.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Entrance {
    pub(crate) node: NodeId,
    pub(crate) door: Door,
    pub(crate) travel: Travel,
    pub(crate) spot: network::Spot,
}

impl Entrance {
    /// `None` if the place is at the node.
    pub(crate) fn mode(&self) -> Option<Mode> {
        (!self.door.is_empty()).then(|| self.travel.into())
    }
}

/// What a node stands for.
#[derive(Debug, Clone, Copy)]
enum Spot<'a> {
    Street(&'a Streets, NodeId),
    Stop(usize),
    Hop { pattern: usize, position: usize },
}

impl Multimodal {
    pub(crate) fn timetable(&self) -> &Timetable {
        &self.timetable
    }

    pub(crate) fn has_transit(&self) -> bool {
        !self.hops.is_empty()
    }

    /// The street graphs, walking first.
    pub(crate) fn streets(&self) -> impl Iterator<Item = &Streets> {
        self.layers.iter().filter(|layer| !layer.is_final).map(|layer| &*layer.streets)
    }

    /// The ways by which a journey from a spot starts (`Forward`), or one to it ends.
    pub(crate) fn entrances(
        &self,
        travel: Travel,
        spot: network::Spot,
        direction: Direction,
    ) -> Vec<Entrance> {
        let (own, leaves) = (self.layer(travel), direction == Direction::Forward);
        let mut entrances = Vec::new();
        for door in own.streets.doors(spot.position, leaves) {
            let alike = self
                .layers
                .iter()
                .filter(|layer| layer.streets.travel() == travel && !(leaves && layer.is_final));
            let twins = self.twins(own, door.arc.node).filter(|_| !leaves);
            let nodes = alike.map(|layer| layer.node(door.arc.node)).chain(twins);
            entrances.extend(nodes.map(|node| Entrance { node, door, travel, spot }));
        }
        entrances
    }

    /// The nodes of [`Self::entrances`] at a node of the footways.
    pub(crate) fn footway_doors(&self, node: NodeId, direction: Direction) -> Vec<NodeId> {
        let spot = self.layers[0].streets.spot_at(Position::Node(node));
        self.entrances(Travel::Walk, spot, direction).iter().map(|it| it.node).collect()
    }

    pub(crate) fn streets_for(&self, travel: Travel) -> &Streets {
        &self.layer(travel).streets
    }

    /// The street graph and the vertex of it that a node is a copy of, if any.
    pub(crate) fn street_node(&self, node: NodeId) -> Option<(&Streets, NodeId)> {
        let layer = self.layers.iter().rfind(|layer| layer.first <= node.index())?;
        Some((&layer.streets, *layer.order.get(node.index() - layer.first)?))
    }

    pub(crate) fn lat_lon(&self, node: NodeId) -> LatLon {
        match self.spot(node) {
            Spot::Street(streets, node) => streets.lat_lon(node),
            Spot::Stop(stop) => self.timetable.stops[stop].place,
            Spot::Hop { pattern, position } => {
                let calls = self.timetable.calls(&self.timetable.patterns[pattern]);
                self.timetable.stops[calls[position].stop].place
            }
        }
    }

    fn spot(&self, node: NodeId) -> Spot<'_> {
        match (self.street_node(node), self.hop(node)) {
            (Some((streets, node)), _) => Spot::Street(streets, node),
            (_, Some((pattern, position))) => Spot::Hop { pattern, position },
            _ => Spot::Stop((node.index() - self.first_stop) / 2),
        }
    }

    fn hop(&self, node: NodeId) -> Option<(usize, usize)> {
        self.hops.get(node.index().checked_sub(self.first_hop())?).copied()
    }

    fn layer(&self, travel: Travel) -> &Layer {
        let layer = self.layers.iter().find(|layer| layer.streets.travel() == travel);
        layer.expect("the network has the layers that its modes need")
    }

    /// Where those who came in another mode are at a node, and can start afresh in a layer's.
    fn twins<'a>(&'a self, layer: &'a Layer, vertex: NodeId) -> impl Iterator<Item = NodeId> + 'a {
        let id = layer.streets.map_id(vertex).filter(|_| layer.streets.node_of(vertex) == vertex);
        let others =
            self.layers.iter().filter(|other| other.streets.travel() != layer.streets.travel());
        let nodes =
            others.filter_map(move |other| Some((other, other.streets.node_with_osm_id(id?)?)));
        nodes.flat_map(|(other, node)| {
            other.streets.vertices_of(node).map(|vertex| other.node(vertex))
        })
    }

    fn alighted(&self, stop: usize) -> NodeId {
        NodeId::new(self.first_stop + 2 * stop)
    }

    fn waiting(&self, stop: usize) -> NodeId {
        NodeId::new(self.first_stop + 2 * stop + 1)
    }

    fn first_hop(&self) -> usize {
        self.first_stop + 2 * self.timetable.stops.len()
    }
}

impl Layer {
    fn new(streets: Arc<Streets>, first: usize, is_final: bool) -> Self {
        let mut order: Vec<_> = streets.vertices().collect();
        split(&mut order, &streets, true);
        let mut places = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(node, place)| places[node.index()] = place);
        Self { streets, first, order, places, is_final }
    }

    fn node(&self, street_node: NodeId) -> NodeId {
        NodeId::new(self.first + self.places[street_node.index()] as usize)
    }
}

/// Orders nodes as the leaves of a k-d tree.
fn split(nodes: &mut [NodeId], streets: &Streets, by_east: bool) {
    if nodes.len() > 4 {
        let key = |&node: &NodeId| {
            let point = streets.point(node);
            (if by_east { point.x } else { point.y } as i64, node)
        };
        let (before, _, after) = nodes.select_nth_unstable_by_key(nodes.len() / 2, key);
        split(before, streets, !by_east);
        split(after, streets, !by_east);
    }
}

impl Graph for Multimodal {
    fn node_count(&self) -> usize {
        self.first_hop() + self.hops.len()
    }

    #[inline]
    fn read(&self, node: NodeId, time: Seconds, reading: Reading, visit: impl FnMut(Step)) {
        self.links.read(node, time, reading, visit);
    }

    fn onward(&self, node: NodeId, direction: Direction) -> Option<NodeId> {
        let (pattern, _) = self.hop(node)?;
        let next = NodeId::new(direction.pick(node.index() + 1, node.index() - 1));
        (self.hop(next)?.0 == pattern).then_some(next)
    }
}
