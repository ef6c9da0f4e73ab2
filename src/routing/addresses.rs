//! A list of places on the streets, and the legal ways between them.

use std::sync::Arc;

use super::{Graph, Search};
use crate::InputError;
use crate::network::{NodeId, Streets};
use crate::units::{LatLon, Metres, Point, Seconds};

/// Places, each with a node where it joins its street.
pub(crate) struct Addresses {
    pub(crate) streets: Arc<Streets>,
    pub(crate) nodes: Vec<NodeId>,
}

impl Addresses {
    /// An error comes with the index of the place that joins no street `within` this distance.
    pub(crate) fn new(
        streets: &Arc<Streets>,
        places: &[LatLon],
        within: Metres,
    ) -> Result<Self, (usize, InputError)> {
        let streets = streets.with_nodes_at(places, within);
        let node = |(index, &place)| {
            streets
                .node_for(place, within)
                .map_err(|miss| (index, streets.explain(miss, place, within)))
        };
        Ok(Self { nodes: places.iter().enumerate().map(node).collect::<Result<_, _>>()?, streets })
    }

    /// How far the place with this index was moved.
    pub(crate) fn gap(&self, index: usize, place: LatLon) -> Metres {
        place.distance_to(self.streets.lat_lon(self.nodes[index]))
    }

    /// The time from each (a row) to each over `graph`, which is the streets, perhaps by length.
    pub(crate) fn times(&self, graph: &impl Graph) -> Vec<Vec<Seconds>> {
        let mut search = Search::new(graph, &[], Seconds::ZERO);
        let row = |&origin: &NodeId| {
            search.restart(&[origin], Seconds::ZERO);
            self.nodes
                .iter()
                .map(|&to| {
                    search
                        .first_of(graph, self.streets.vertices_of(to))
                        .expect("streets are connected")
                        .0
                })
                .collect()
        };
        self.nodes.iter().map(row).collect()
    }

    /// The quickest way between two of them, to draw.
    pub(crate) fn line(&self, from: usize, to: usize) -> Vec<Point> {
        let streets = &*self.streets;
        let mut search = Search::new(streets, &[self.nodes[from]], Seconds::ZERO);
        let (_, end) = search
            .first_of(streets, streets.vertices_of(self.nodes[to]))
            .expect("streets are connected");
        search.path_to(end).into_iter().map(|vertex| streets.point(vertex)).collect()
    }
}
