//! For every vertex, the nearest by road of a few places, and the shortest way there.

use std::sync::Arc;

use crate::network::{NodeId, StreetArc, Streets};
use crate::routing::{Graph, Search};
use crate::units::{Metres, Seconds};

pub(crate) struct Catchment {
    pub(crate) places: Vec<NodeId>,
    streets: Arc<Streets>,
    search: Search,
    /// By vertex, the index of its place.
    nearest: Vec<u32>,
}

impl Catchment {
    pub(crate) fn new(streets: &Arc<Streets>, places: Vec<NodeId>) -> Self {
        let reversed = streets.reversed();
        let graph = reversed.by_length();
        let (mut search, mut nearest) =
            (Search::new(&graph, &[], Seconds::ZERO), vec![0; graph.node_count()]);
        for (vertex, index) in places
            .iter()
            .zip(0..)
            .flat_map(|(&place, index)| streets.vertices_of(place).map(move |it| (it, index)))
        {
            search.add_source(vertex, Seconds::ZERO);
            nearest[vertex.index()] = index;
        }
        while let Some((node, _)) = search.settle(&graph) {
            nearest[node.index()] = nearest[search.parent(node).unwrap_or(node).index()];
        }
        Self { places, streets: streets.clone(), search, nearest }
    }

    /// The index of the place nearest to a vertex.
    pub(crate) fn of(&self, vertex: NodeId) -> usize {
        self.nearest[self.start(vertex).index()] as usize
    }

    pub(crate) fn distance(&self, vertex: NodeId) -> Metres {
        let distance =
            self.search.best_time(self.start(vertex)).expect("streets are strongly connected");
        Metres::from_millimetres(distance.millis())
    }

    pub(crate) fn route(&self, from: NodeId) -> impl Iterator<Item = StreetArc> {
        let mut at = from;
        std::iter::from_fn(move || {
            let next = Some(self.start(at)).filter(|&start| start != at).or(self.search.parent(at));
            let next = next.or(Some(self.streets.node_of(at)).filter(|&node| node != at))?;
            Some(
                self.streets
                    .move_between(std::mem::replace(&mut at, next), next)
                    .copied()
                    .unwrap_or(StreetArc::halt(next)),
            )
        })
    }

    /// In an area for access only, a new drive starts where it may leave.
    fn start(&self, vertex: NodeId) -> NodeId {
        self.streets.restart(vertex).unwrap_or(vertex)
    }
}
