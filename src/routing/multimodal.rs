//! Streets and timetables joined into one time-dependent graph.
//!
//! There is a layer of nodes for each way of travelling along streets, two nodes for each stop (just
//! alighted, and waiting to board), and one for each hop of a pattern from a call to the next. The
//! time at a hop is when the vehicle sets off on it, which tells which run it is.

mod build;
mod changes;
mod legs;

use std::sync::Arc;

use super::{Direction, Graph, Reading, Step};
use crate::network::{Lists, Mode, NodeId, Streets, Timetable, Travel};
use crate::units::{LatLon, Metres, Seconds};

/// Everything that one traveller can use.
#[derive(Debug)]
pub(crate) struct Multimodal {
    layers: Vec<Layer>,
    timetable: Timetable,
    first_stop: usize,
    /// The pattern of each hop, and the position of the call that it leaves.
    hops: Vec<(usize, usize)>,
    outgoing: Lists<Link>,
    incoming: Lists<Link>,
    schedules: Vec<Schedule>,
    /// Columns of times, a row a run, that schedules point into.
    times: Vec<Seconds>,
}

/// A copy of a street graph. Travellers are on the layer of the mode in which they last moved.
#[derive(Debug)]
struct Layer {
    streets: Arc<Streets>,
    first: usize,
    /// A second walking layer, from which no stop is reached; see [`changes`].
    is_final: bool,
}

/// An arc, in few bytes, since searches spend their time reading these.
#[derive(Debug, Clone, Copy)]
struct Link {
    node: NodeId,
    least_millis: u32,
    millimetres: u32,
    /// An index into `schedules`, or [`Link::UNSCHEDULED`].
    schedule: u32,
    mode: Option<Mode>,
}

/// When each run enters an arc and when it leaves it: the starts of two rising columns of times.
#[derive(Debug, Clone, Copy)]
struct Schedule {
    enters: usize,
    leaves: usize,
    runs: usize,
}

/// What a node stands for.
#[derive(Debug, Clone, Copy)]
enum Spot<'a> {
    Street(&'a Streets, NodeId),
    Stop(usize),
    Hop { pattern: usize, position: usize },
}

impl Link {
    const UNSCHEDULED: u32 = u32::MAX;

    fn new(node: NodeId, least: Seconds, length: Metres, mode: Option<Mode>) -> Self {
        let narrow = |value: i64| u32::try_from(value).unwrap_or(u32::MAX);
        let (least_millis, millimetres) = (narrow(least.millis()), narrow(length.millimetres()));
        Self { node, least_millis, millimetres, schedule: Self::UNSCHEDULED, mode }
    }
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

    /// The nodes at which a journey from a street node starts (`Forward`), or one to it ends.
    pub(crate) fn doors(&self, travel: Travel, node: NodeId, direction: Direction) -> Vec<NodeId> {
        let own = self.layer(travel);
        match direction {
            Direction::Forward => vec![own.node(node)],
            Direction::Backward => self.nodes_with_osm_id(own.streets.osm_id(node)).collect(),
        }
    }

    /// As [`Self::doors`], on a graph whose only streets are for walking.
    pub(crate) fn footway_doors(&self, node: NodeId, direction: Direction) -> Vec<NodeId> {
        let layers = self.layers.iter().take(direction.pick(1, usize::MAX));
        layers.map(|layer| layer.node(node)).collect()
    }

    /// The street graph and the node of it that a node is a copy of, if any.
    pub(crate) fn street_node(&self, node: NodeId) -> Option<(&Streets, NodeId)> {
        let layer = self.layers.iter().rfind(|layer| layer.first <= node.index())?;
        let own = NodeId::new(node.index() - layer.first);
        (node.index() < self.first_stop).then_some((&layer.streets, own))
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

    fn nodes_with_osm_id(&self, id: i64) -> impl Iterator<Item = NodeId> {
        self.layers
            .iter()
            .filter_map(move |layer| Some(layer.node(layer.streets.node_with_osm_id(id)?)))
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

    /// The other end of a scheduled arc by the first run that can be caught.
    #[inline]
    fn catch(&self, schedule: Schedule, time: Seconds, direction: Direction) -> Option<Seconds> {
        let column = |start: usize| &self.times[start..start + schedule.runs];
        let (enters, leaves) = (column(schedule.enters), column(schedule.leaves));
        match direction {
            Direction::Forward => leaves.get(enters.partition_point(|&run| run < time)).copied(),
            Direction::Backward => {
                let in_time = leaves.partition_point(|&run| run <= direction.clock(time));
                Some(direction.clock(enters[in_time.checked_sub(1)?]))
            }
        }
    }
}

impl Layer {
    fn node(&self, street_node: NodeId) -> NodeId {
        NodeId::new(self.first + street_node.index())
    }
}

impl Graph for Multimodal {
    fn node_count(&self) -> usize {
        self.first_hop() + self.hops.len()
    }

    #[inline]
    fn read(&self, node: NodeId, time: Seconds, reading: Reading, mut visit: impl FnMut(Step)) {
        for link in reading.direction.pick(&self.outgoing, &self.incoming).of(node.index()) {
            let arrival = if link.schedule == Link::UNSCHEDULED || reading.optimistic {
                Some(time + Seconds::from_millis(link.least_millis.into()))
            } else {
                self.catch(self.schedules[link.schedule as usize], time, reading.direction)
            };
            if let Some(time) = arrival {
                let length = Metres::from_millimetres(link.millimetres.into());
                visit(Step { node: link.node, time, length, mode: link.mode });
            }
        }
    }

    fn onward(&self, node: NodeId, direction: Direction) -> Option<NodeId> {
        let (pattern, _) = self.hop(node)?;
        let next = NodeId::new(direction.pick(node.index() + 1, node.index() - 1));
        (self.hop(next)?.0 == pattern).then_some(next)
    }
}
