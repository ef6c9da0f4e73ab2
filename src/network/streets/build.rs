//! From the ways of a map to a street graph.

use std::sync::OnceLock;

use super::component::largest_component;
use super::{Dropped, NodeId, StreetArc, Streets};
use crate::InputError;
use crate::network::osm::Key;
use crate::network::travel::travel_time;
use crate::network::{Lists, OsmMap, Travel};
#[cfg(test)]
use crate::units::Point;
use crate::units::{LatLon, Projection, Seconds};

const SHORTEST_ARC: Seconds = Seconds::from_millis(1);

/// Arcs between the nodes of a file, before any is dropped.
#[derive(Default)]
struct Draft {
    arcs: Vec<(NodeId, StreetArc)>,
    names: Vec<Box<str>>,
    clipped_ways: usize,
}

impl Streets {
    pub(crate) fn of(
        map: &OsmMap,
        travel: Travel,
        speed_kmh: Option<f64>,
    ) -> Result<Self, InputError> {
        let draft = Draft::of(map, travel, speed_kmh);
        let cause = match (draft.arcs.is_empty(), draft.clipped_ways) {
            (true, 0) => "the map has no road to travel",
            (true, _) => "the map's ways lack their nodes, so it has no road to travel",
            (false, _) => "the map has only one-way dead ends, and no road there and back",
        };
        let node = |index: usize| (map.nodes[index].id, map.nodes[index].place());
        let streets = draft.finish(map.nodes.len(), node, travel, map.generated);
        let streets = streets.ok_or_else(|| {
            InputError::new(
                format!("{cause} {}", travel.manner()),
                "use a map that holds streets (ways tagged `highway`) and their nodes",
            )
        })?;
        let [west, east] = streets.bounds().map(|corner| corner.lon);
        if east - west > 180.0 {
            let remedy = "keep one side of it with `flotille map extract --box`";
            return Err(InputError::new("the streets cross the 180th meridian", remedy));
        }
        Ok(streets)
    }
}

#[cfg(test)]
impl Streets {
    /// A graph of nodes at `points` and of one-way arcs `(from, to, time)`, which must connect them.
    pub(crate) fn from_arcs(
        points: &[Point],
        arcs: impl IntoIterator<Item = (usize, usize, Seconds)>,
    ) -> Self {
        let arc = |(from, to, time): (usize, usize, Seconds)| {
            let length = points[from].distance_to(points[to]);
            let time = time.max(SHORTEST_ARC);
            (NodeId::new(from), StreetArc { node: NodeId::new(to), length, time, name: 0 })
        };
        let arcs = arcs.into_iter().filter(|arc| arc.0 != arc.1).map(arc).collect();
        let projection = Projection::around(LatLon::default());
        let node = |index: usize| (index as i64, projection.lat_lon(points[index]));
        let draft = Draft { arcs, names: vec!["".into()], clipped_ways: 0 };
        let streets = draft.finish(points.len(), node, Travel::Car, true);
        let streets = streets.filter(|streets| streets.node_count() == points.len());
        Self { projection, points: points.to_vec(), ..streets.expect("the arcs connect all nodes") }
    }

    pub(crate) fn for_travel(self, travel: Travel) -> Self {
        Self { travel, ..self }
    }
}

impl Draft {
    fn of(map: &OsmMap, travel: Travel, speed_kmh: Option<f64>) -> Self {
        let mut draft = Self { names: vec!["".into()], ..Self::default() };
        let mut nodes = Vec::new();
        for way in &map.ways {
            let Some(passage) = travel.passage(way) else { continue };
            let name = draft.add_name(way.tag(Key::Name));
            nodes.clear();
            nodes.extend(map.locate(way));
            draft.clipped_ways += usize::from(nodes.contains(&None));
            for pair in nodes.windows(2).filter(|pair| pair[0] != pair[1]) {
                let &[Some(from), Some(to)] = pair else { continue };
                let length = map.nodes[from].place().distance_to(map.nodes[to].place());
                for (from, to, speed) in [(from, to, passage.forward), (to, from, passage.backward)]
                {
                    let Some(speed) = speed else { continue };
                    let time = travel_time(length, speed_kmh.unwrap_or(speed)).max(SHORTEST_ARC);
                    let arc = StreetArc { node: NodeId::new(to), length, time, name };
                    draft.arcs.push((NodeId::new(from), arc));
                }
            }
        }
        draft
    }

    fn add_name(&mut self, name: &str) -> u32 {
        if name.is_empty() {
            return 0;
        }
        self.names.push(name.into());
        self.names.len() as u32 - 1
    }

    /// Keeps the largest strongly connected part, if it has an arc.
    fn finish(
        self,
        node_count: usize,
        node: impl Fn(usize) -> (i64, LatLon),
        travel: Travel,
        generated: bool,
    ) -> Option<Streets> {
        let all = Lists::new(node_count, self.arcs.iter().map(|&(from, arc)| (from.index(), arc)));
        let kept = Some(largest_component(&all)).filter(|kept| kept.len() > 1)?;
        let mut renumbered = vec![None; node_count];
        for (new, old) in kept.iter().enumerate() {
            renumbered[old.index()] = Some(NodeId::new(new));
        }
        let (dropped_nodes, segments) = left_out(&self.arcs, &renumbered);
        let segments = segments.iter().map(|ends| ends.map(|end| node(end.index()).1)).collect();

        let mut arcs = self.arcs;
        arcs.clear();
        for (new, old) in kept.iter().enumerate() {
            let first = arcs.len();
            arcs.extend(all.of(old.index()).iter().filter_map(|&arc| {
                Some((NodeId::new(new), StreetArc { node: renumbered[arc.node.index()]?, ..arc }))
            }));
            arcs[first..].sort_by_key(|(_, arc)| (arc.node, arc.time));
        }
        arcs.dedup_by_key(|(from, arc)| (*from, arc.node));

        let (osm_ids, places): (_, Vec<_>) = kept.iter().map(|old| node(old.index())).unzip();
        let [low, high] = bounds(&places);
        let centre = LatLon { lat: low.lat.midpoint(high.lat), lon: low.lon.midpoint(high.lon) };
        let projection = Projection::around(centre);
        let reversed = |&(from, arc): &(NodeId, StreetArc)| {
            (arc.node.index(), StreetArc { node: from, ..arc })
        };
        Some(Streets {
            travel,
            osm_ids,
            points: places.iter().map(|&place| projection.point(place)).collect(),
            places,
            projection,
            outgoing: Lists::new(kept.len(), arcs.iter().map(|&(from, arc)| (from.index(), arc))),
            incoming: Lists::new(kept.len(), arcs.iter().map(reversed)),
            names: self.names,
            dropped: Dropped { nodes: dropped_nodes, segments, clipped_ways: self.clipped_ways },
            generated,
            grid: OnceLock::new(),
        })
    }
}

/// How many nodes with arcs are not kept, and the segments that touch them.
fn left_out(arcs: &[(NodeId, StreetArc)], kept: &[Option<NodeId>]) -> (usize, Vec<[NodeId; 2]>) {
    let is_dropped = |node: &NodeId| kept[node.index()].is_none();
    let segments = arcs.iter().map(|&(from, arc)| [from.min(arc.node), from.max(arc.node)]);
    let mut segments: Vec<_> = segments.filter(|ends| ends.iter().any(is_dropped)).collect();
    segments.sort_unstable();
    segments.dedup();
    let mut nodes: Vec<_> = segments.iter().flatten().copied().filter(is_dropped).collect();
    nodes.sort_unstable();
    nodes.dedup();
    (nodes.len(), segments)
}

pub(super) fn bounds(places: &[LatLon]) -> [LatLon; 2] {
    places.iter().fold([places[0]; 2], |[low, high], place| {
        [
            LatLon { lat: low.lat.min(place.lat), lon: low.lon.min(place.lon) },
            LatLon { lat: high.lat.max(place.lat), lon: high.lon.max(place.lon) },
        ]
    })
}
