//! From a path of nodes to the legs that a person reads.

use super::{Multimodal, Spot};
use crate::network::{Mode, NodeId};
use crate::routing::itinerary::{Itinerary, Leg, Ride};
use crate::routing::{Graph, Step};
use crate::units::{Metres, Seconds};

impl Multimodal {
    /// The journey along `nodes` of someone who sets off at `departure` and never dawdles.
    pub(crate) fn itinerary(&self, nodes: &[NodeId], departure: Seconds) -> Itinerary {
        let steps =
            self.replay(nodes, departure).expect("a search found that the path can be made");
        let mut legs: Vec<Leg> = Vec::new();
        let mut now = departure;
        for (&from, step) in nodes.iter().zip(&steps) {
            match (step.mode, legs.last_mut()) {
                (Some(mode), _) if mode.is_transit() => legs.push(self.board(mode, step)),
                (Some(mode), Some(leg)) if leg.mode == mode => self.extend(leg, from, step),
                (Some(mode), _) => {
                    let mut leg = self.open(mode, from, now);
                    self.extend(&mut leg, from, step);
                    legs.push(leg);
                }
                (None, Some(leg)) if self.hop(from).is_some() => self.extend(leg, from, step),
                (None, _) => {}
            }
            now = step.time;
        }
        legs.retain(|leg| leg.mode != Mode::Walk || leg.length > Metres::ZERO);
        Itinerary { departure, arrival: now, legs }
    }

    fn open(&self, mode: Mode, node: NodeId, time: Seconds) -> Leg {
        let path = vec![self.lat_lon(node)];
        let (length, streets) = (Metres::ZERO, Vec::new());
        Leg { mode, departure: time, arrival: time, length, path, streets, ride: None }
    }

    fn board(&self, mode: Mode, step: &Step) -> Leg {
        let timetable = &self.timetable;
        let (pattern, position) = self.hop(step.node).expect("boarding leads to a hop");
        let runs = &timetable.patterns[pattern];
        let run = runs[runs.partition_point(|&run| timetable.times(run, position)[1] < step.time)];
        let trip = &timetable.trips[run.trip];
        let (line, stop) = (&timetable.lines[trip.line], trip.calls[position].stop);
        let feed = timetable.feeds.iter().find(|feed| feed.1.contains(&stop));
        let ride = Ride {
            feed: feed.map(|feed| feed.0.clone()).unwrap_or_default(),
            route_id: line.id.clone(),
            trip_id: trip.id.clone(),
            line: line.name.clone(),
            headsign: trip.headsign_at(position).into(),
            from_stop: timetable.stops[stop].id.clone(),
            from_name: timetable.stops[stop].name.clone(),
            ..Ride::default()
        };
        Leg { ride: Some(ride), ..self.open(mode, step.node, step.time) }
    }

    fn extend(&self, leg: &mut Leg, from: NodeId, step: &Step) {
        leg.arrival = step.time;
        leg.length += step.length;
        leg.path.push(self.lat_lon(step.node));
        match (self.spot(from), self.spot(step.node), &mut leg.ride) {
            (_, Spot::Stop(stop), Some(ride)) => {
                let stop = &self.timetable.stops[stop];
                (ride.to_stop, ride.to_name) = (stop.id.clone(), stop.name.clone());
            }
            (Spot::Street(before, from), Spot::Street(streets, to), _) => {
                let from = streets.node_with_osm_id(before.osm_id(from));
                let name =
                    from.and_then(|from| streets.arc(from, to)).map_or("", |arc| streets.name(arc));
                match leg.streets.last_mut() {
                    Some((last, length)) if last == name => *length += step.length,
                    _ if name.is_empty() => {}
                    _ => leg.streets.push((name.into(), step.length)),
                }
            }
            _ => {}
        }
    }
}
