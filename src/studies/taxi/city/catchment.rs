//! For every node, the nearest by road of a few places, and the shortest way there.

use super::places::by_length;
use crate::network::{NodeId, StreetArc, Streets};
use crate::routing::{Graph, Search};
use crate::units::{Metres, Seconds};

pub(crate) struct Catchment {
    pub(crate) places: Vec<NodeId>,
    search: Search,
    /// By node, the index of its place.
    nearest: Vec<u32>,
}

impl Catchment {
    pub(crate) fn new(streets: &Streets, places: Vec<NodeId>) -> Self {
        let reversed = streets.reversed();
        let graph = by_length(&reversed);
        let mut search = Search::new(&graph, &places, Seconds::ZERO);
        let mut nearest = vec![0; streets.node_count()];
        places.iter().zip(0..).for_each(|(place, index)| nearest[place.index()] = index);
        while let Some((node, _)) = search.settle(&graph) {
            nearest[node.index()] = nearest[search.parent(node).unwrap_or(node).index()];
        }
        Self { places, search, nearest }
    }

    /// The index of the place nearest to a node.
    pub(crate) fn of(&self, node: NodeId) -> usize {
        self.nearest[node.index()] as usize
    }

    pub(crate) fn distance(&self, node: NodeId) -> Metres {
        Metres::from_millimetres(
            self.search.best_time(node).expect("streets are strongly connected").millis(),
        )
    }

    pub(crate) fn route(
        &self,
        streets: &Streets,
        mut at: NodeId,
    ) -> impl Iterator<Item = StreetArc> {
        std::iter::from_fn(move || {
            streets.arc(at, self.search.parent(at)?).copied().inspect(|arc| at = arc.node)
        })
    }
}
