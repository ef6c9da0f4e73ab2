//! From a path of nodes to the legs that a person reads.

use super::{Entrance, Multimodal, Spot};
use crate::network::{Mode, NodeId, Run};
use crate::routing::itinerary::{Itinerary, Leg, Ride};
use crate::routing::{Graph, Step};
use crate::units::{LatLon, Metres, Seconds};

impl Multimodal {
    /// The journey of someone who sets off at `departure` and never dawdles: by `head` to the first of
    /// `nodes`, and by `tail` from the last. Without nodes, `head` is the whole way.
    pub(crate) fn itinerary(
        &self,
        [head, tail]: [&Entrance; 2],
        nodes: &[NodeId],
        departure: Seconds,
    ) -> Itinerary {
        let (mut legs, mut now) = (Vec::new(), departure);
        let first = nodes.first().map_or(tail.spot.place, |&node| self.lat_lon(node));
        self.pass(head, [head.spot.place, first], &mut now, &mut legs);
        let (steps, mut boarded) =
            (self.replay(nodes, now).expect("a search found that the path can be made"), None);
        for (&from, step) in nodes.iter().zip(&steps) {
            match (step.mode, self.spot(from), self.spot(step.node)) {
                (Some(_), _, Spot::Hop { pattern, position }) => {
                    let runs = &self.timetable.patterns[pattern];
                    let run = runs
                        .partition_point(|&run| self.timetable.times(run, position)[1] < step.time);
                    boarded = Some((runs[run], position));
                }
                (Some(mode), ..) => {
                    let ends = [from, step.node].map(|node| self.lat_lon(node));
                    extend(
                        &mut legs,
                        mode,
                        ends,
                        [now, step.time],
                        step.length,
                        self.street_name(from, step),
                    );
                }
                (None, Spot::Hop { position, .. }, Spot::Stop(_)) => {
                    let (run, first) = boarded.take().expect("whoever alights has boarded");
                    self.add_rides(run, first, position + 1, &mut legs);
                }
                (None, ..) => {}
            }
            now = step.time;
        }
        if let Some(&last) = nodes.last() {
            self.pass(tail, [self.lat_lon(last), tail.spot.place], &mut now, &mut legs);
        }
        legs.retain(|leg| leg.mode != Mode::Walk || leg.length > Metres::ZERO);
        Itinerary { departure, arrival: now, legs, gaps: [head.spot.gap, tail.spot.gap] }
    }

    fn pass(&self, way: &Entrance, ends: [LatLon; 2], now: &mut Seconds, legs: &mut Vec<Leg>) {
        let (arc, Some(mode)) = (&way.door.arc, way.mode()) else { return };
        extend(
            legs,
            mode,
            ends,
            [*now, *now + arc.time],
            arc.length,
            self.streets_for(way.travel).name(arc),
        );
        *now += arc.time;
    }

    fn street_name(&self, from: NodeId, step: &Step) -> &str {
        let arc = || {
            let ((before, from), (streets, to)) =
                (self.street_node(from)?, self.street_node(step.node)?);
            let from = if before.travel() == streets.travel() {
                from
            } else {
                streets.node_with_osm_id(before.map_id(from)?)?
            };
            Some(streets.name(streets.move_between(from, to)?))
        };
        arc().unwrap_or_default()
    }

    /// A leg for each of the feed's trips that a run makes between two of its calls.
    fn add_rides(&self, run: Run, boarding: usize, alighting: usize, legs: &mut Vec<Leg>) {
        let (timetable, whole) = (&self.timetable, &self.timetable.trips[run.trip]);
        let mut start = 0;
        for &trip in
            if whole.parts.is_empty() { std::slice::from_ref(&run.trip) } else { &whole.parts }
        {
            let trip = &timetable.trips[trip];
            let (first, last) = (boarding.max(start), alighting.min(start + trip.calls.len() - 1));
            if first < last {
                let (line, stops) =
                    (&timetable.lines[trip.line], [first, last].map(|at| whole.calls[at].stop));
                let [from, to] = stops.map(|stop| &timetable.stops[stop]);
                let ride = Ride {
                    feed: timetable
                        .feeds
                        .iter()
                        .find(|feed| feed.1.contains(&stops[0]))
                        .map(|feed| feed.0.clone())
                        .unwrap_or_default(),
                    route_id: line.id.clone(),
                    trip_id: trip.id.clone(),
                    line: line.name.clone(),
                    headsign: trip.headsign_at(first - start).into(),
                    from_stop: from.id.clone(),
                    from_name: from.name.clone(),
                    to_stop: to.id.clone(),
                    to_name: to.name.clone(),
                    stays_aboard: first > boarding,
                };
                let path: Vec<_> = whole.calls[first..=last]
                    .iter()
                    .map(|call| timetable.stops[call.stop].place)
                    .collect();
                legs.push(Leg {
                    mode: line.mode,
                    departure: timetable.times(run, first)[1],
                    arrival: timetable.times(run, last)[0],
                    length: path.windows(2).map(|hop| hop[0].distance_to(hop[1])).sum(),
                    path,
                    ride: Some(ride),
                    streets: Vec::new(),
                });
            }
            start += trip.calls.len();
        }
    }
}

/// Adds a piece of street to the last leg, or to a new one if that is in another mode.
fn extend(
    legs: &mut Vec<Leg>,
    mode: Mode,
    [from, to]: [LatLon; 2],
    [departure, arrival]: [Seconds; 2],
    length: Metres,
    name: &str,
) {
    if legs.last().is_none_or(|leg| leg.mode != mode) {
        legs.push(Leg {
            mode,
            departure,
            arrival,
            length: Metres::ZERO,
            path: vec![from],
            streets: Vec::new(),
            ride: None,
        });
    }
    let leg = legs.last_mut().expect("there is one now");
    (leg.arrival, leg.length) = (arrival, leg.length + length);
    leg.path.push(to);
    match leg.streets.last_mut() {
        Some((last, so_far)) if last == name => *so_far += length,
        _ if name.is_empty() => {}
        _ => leg.streets.push((name.into(), length)),
    }
}
