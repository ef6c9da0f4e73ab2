//! Laying out the nodes and arcs of a multimodal graph.

use std::sync::Arc;

use super::changes::{Access, Changes};
use super::links::{Columns, Draft};
use super::{Junctions, Layer, Link, Links, Multimodal};
use crate::InputError;
use crate::network::feed::Stop;
use crate::network::{NodeId, Streets, Timetable, walking_time};
use crate::routing::Graph;
use crate::units::{LatLon, Metres};

/// How far from the streets a stop may be and still be walked to. Others are only ridden through.
const STOP_REACH: Metres = Metres::new(300);

impl Multimodal {
    /// Joins street graphs and a timetable. If that has any stop, the first graph is for walking.
    pub(crate) fn new(streets: &[Arc<Streets>], timetable: Timetable) -> Result<Self, InputError> {
        let (mut streets, places) =
            (streets.to_vec(), Vec::from_iter(timetable.stops.iter().map(|stop| stop.place)));
        streets[0] = streets[0].with_nodes_at(&places, STOP_REACH);
        let doors: Vec<_> =
            places.iter().map(|&place| streets[0].node_for(place, STOP_REACH).ok()).collect();
        check_overlap(&timetable, &doors, &streets[0])?;
        Ok(Self::with_doors(&streets, timetable, &doors))
    }

    /// `doors` has, for each stop, the node of the footways from which it is reached.
    pub(crate) fn with_doors(
        streets: &[Arc<Streets>],
        timetable: Timetable,
        doors: &[Option<NodeId>],
    ) -> Self {
        let access = |(stop, door): (&Stop, &Option<NodeId>)| {
            let length = streets[0].lat_lon((*door)?).distance_to(stop.place);
            Some(Access { node: (*door)?, length, time: walking_time(length) })
        };
        let accesses: Vec<_> = timetable.stops.iter().zip(doors).map(access).collect();
        let needs_final_layer = timetable.transfers.iter().any(|transfer| {
            accesses[transfer.from].is_some_and(|access| access.could_evade(transfer.rule))
        });
        let copies = streets.iter().map(|streets| (streets, false));
        let (mut layers, mut first) = (Vec::new(), 0);
        for (streets, is_final) in copies.chain(needs_final_layer.then(|| (&streets[0], true))) {
            layers.push(Layer::new(streets.clone(), first, is_final));
            first += streets.vertices().len();
        }
        let mut graph = Self {
            layers,
            timetable,
            first_stop: first,
            hops: Vec::new(),
            links: Links::default(),
            junctions: None,
        };
        let mut links = graph.street_links();
        Changes::new(&graph, &accesses).add_to(&mut links);
        let mut columns = Columns::default();
        for pattern in 0..graph.timetable.patterns.len() {
            graph.add_pattern(pattern, &mut links, &mut columns);
        }
        let columns = Arc::new(columns);
        graph.links = Links::new(graph.node_count(), &links, columns.clone());
        graph.junctions = Junctions::of(&graph, &links, columns);
        graph
    }

    /// Each arc of a layer can also be entered from the same node of any other mode's layer.
    fn street_links(&self) -> Draft {
        let mut links = Draft::new();
        for layer in &self.layers {
            let (streets, mode) = (&layer.streets, Some(layer.streets.travel().into()));
            for vertex in streets.vertices() {
                for from in self
                    .twins(layer, vertex)
                    .filter(|_| !layer.is_final)
                    .chain([layer.node(vertex)])
                {
                    let arcs = streets.moves_from(vertex).iter();
                    links.extend(arcs.map(|arc| {
                        (from, Link::new(layer.node(arc.node), arc.time, arc.length, mode))
                    }));
                }
            }
        }
        links
    }

    fn add_pattern(&mut self, pattern: usize, links: &mut Draft, columns: &mut Columns) {
        let runs = &self.timetable.patterns[pattern];
        let calls = self.timetable.calls(runs).to_vec();
        let mode = self.timetable.lines[self.timetable.trips[runs[0].trip].line].mode;
        let (run_count, mut last) = (runs.len(), None);
        let mut column = |position: usize, end: usize| {
            let times = runs.iter().map(|&run| self.timetable.times(run, position)[end]);
            let start = columns.add(times, last);
            last = Some(start);
            start
        };
        let (arrivals, departures): (Vec<_>, Vec<_>) =
            (0..calls.len()).map(|position| (column(position, 0), column(position, 1))).unzip();

        for (position, ends) in calls.windows(2).enumerate() {
            let hop = NodeId::new(self.node_count());
            self.hops.push((pattern, position));
            let place = |end: usize| self.timetable.stops[ends[end].stop].place;
            let length = place(0).distance_to(place(1));
            let (waiting, alighted) = (self.waiting(ends[0].stop), self.alighted(ends[1].stop));
            let mut add = |from, node, leaves, length, mode| {
                let schedule = columns.schedule(departures[position], leaves, run_count);
                links.push((from, Link { node, length, mode, schedule }));
            };
            if ends[0].picks_up {
                add(waiting, hop, departures[position], Metres::ZERO, Some(mode));
            }
            if position + 2 < calls.len() {
                add(hop, NodeId::new(hop.index() + 1), departures[position + 1], length, None);
            }
            if ends[1].drops_off {
                add(hop, alighted, arrivals[position + 1], length, None);
            }
        }
    }
}

/// Refuses a feed none of whose stops can be walked to.
fn check_overlap(
    timetable: &Timetable,
    doors: &[Option<NodeId>],
    streets: &Streets,
) -> Result<(), InputError> {
    let misses =
        |feed: &&(_, std::ops::Range<usize>)| doors[feed.1.clone()].iter().all(Option::is_none);
    let Some((file, stops)) = timetable.sources.iter().find(misses) else { return Ok(()) };
    let mut places = timetable.stops[stops.clone()].iter().map(|stop| stop.place);
    let centre = streets.projection().lat_lon(Default::default());
    let nearest = places.clone().map(|place| place.distance_to(centre)).min().unwrap_or_default();
    let cause = format!(
        "the feed misses the map: no stop is within {} m of a street, and the nearest is {:.1} km from the map's centre",
        STOP_REACH.as_f64(),
        nearest.km()
    );
    let swapped = |LatLon { lat, lon }| streets.snap(LatLon { lat: lon, lon: lat }, STOP_REACH);
    let remedy = if places.any(|place| swapped(place).is_some()) {
        "`stop_lat` and `stop_lon` seem to be swapped: swap them back"
    } else {
        "use a map and a feed of the same area"
    };
    Err(InputError::new(cause, remedy).in_file(file))
}
