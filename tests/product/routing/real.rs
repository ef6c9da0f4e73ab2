//! Real feeds, against their reference counts and against a second, naive reading of them.

use std::collections::HashMap;
use std::fs::File;
use std::io::read_to_string;

use flotille::network::{NodeId, Streets};
use flotille::routing::{Leg, Modes, Place, Planner, Query, Sources, Timing};
use flotille::units::{LatLon, Seconds};
use pathfinding::prelude::dijkstra_all;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use crate::maps::rows;
use crate::support::{flotille, reference};

type Row = HashMap<String, String>;

/// A stop shares a node that is within a metre, which can add two metres to a walk; and times are rounded.
const SLACK_S: f64 = 2.5;

/// The runs of Monday 13 May 2019 by trip id, each a list of calls.
#[derive(Default)]
struct Monday {
    stops: Vec<(String, LatLon)>,
    runs: HashMap<String, Vec<Vec<Call>>>,
}

#[derive(Clone, Copy)]
struct Call {
    stop: usize,
    arrival: f64,
    departure: f64,
}

fn table(feed: &str, name: &str) -> Vec<Row> {
    let mut archive = zip::ZipArchive::new(File::open(feed).unwrap()).unwrap();
    let text = archive.by_name(name).map(|file| read_to_string(file).unwrap()).unwrap_or_default();
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

/// NaN for a blank.
fn seconds(time: &str) -> f64 {
    time.split(':').fold(0.0, |sum, part| sum * 60.0 + part.parse().unwrap_or(f64::NAN))
}

impl Monday {
    fn add(&mut self, feed: &str) {
        let mut stops = HashMap::new();
        for row in table(feed, "stops.txt") {
            let place = LatLon {
                lat: row["stop_lat"].parse().unwrap(),
                lon: row["stop_lon"].parse().unwrap(),
            };
            stops.insert(row["stop_id"].clone(), self.stops.len());
            self.stops.push((row["stop_id"].clone(), place));
        }
        let mut rows = table(feed, "stop_times.txt");
        rows.sort_by_cached_key(|row| row["stop_sequence"].parse::<u32>().unwrap());
        let mut calls: HashMap<_, Vec<_>> = HashMap::new();
        for row in &rows {
            let (arrival, departure) =
                (seconds(&row["arrival_time"]), seconds(&row["departure_time"]));
            calls.entry(&row["trip_id"]).or_default().push(Call {
                stop: stops[&row["stop_id"]],
                arrival,
                departure,
            });
        }
        // None of these feeds has an exception on that day.
        let runs = |row: &&Row| {
            row["monday"] == "1" && (&*row["start_date"]..=&*row["end_date"]).contains(&"20190513")
        };
        let (calendar, frequencies) = (table(feed, "calendar.txt"), table(feed, "frequencies.txt"));
        let services: Vec<_> = calendar.iter().filter(runs).map(|row| &row["service_id"]).collect();
        for trip in
            table(feed, "trips.txt").iter().filter(|trip| services.contains(&&trip["service_id"]))
        {
            let calls = self.timed(&calls[&trip["trip_id"]]);
            let periods = frequencies.iter().filter(|row| row["trip_id"] == trip["trip_id"]);
            let starts = periods.flat_map(|row| {
                (seconds(&row["start_time"]) as i32..seconds(&row["end_time"]) as i32)
                    .step_by(row["headway_secs"].parse().unwrap())
            });
            let shifted = |shift: f64| {
                calls
                    .iter()
                    .map(|call| Call {
                        arrival: call.arrival + shift,
                        departure: call.departure + shift,
                        ..*call
                    })
                    .collect()
            };
            let runs: Vec<_> =
                starts.map(|start| shifted(f64::from(start) - calls[0].departure)).collect();
            self.runs
                .insert(trip["trip_id"].clone(), if runs.is_empty() { vec![calls] } else { runs });
        }
    }

    /// Where these feeds leave times blank, only the two ends are timed.
    fn timed(&self, calls: &[Call]) -> Vec<Call> {
        let hop = |pair: &[Call]| {
            self.stops[pair[0].stop].1.distance_to(self.stops[pair[1].stop].1).as_f64()
        };
        let hops: Vec<_> = calls.windows(2).map(hop).collect();
        let (start, end) = (calls[0].departure, calls[calls.len() - 1].arrival);
        let timed = |(at, call): (usize, &Call)| {
            let time =
                start + (end - start) * hops[..at].iter().sum::<f64>() / hops.iter().sum::<f64>();
            if call.arrival.is_nan() {
                Call { arrival: time, departure: time, ..*call }
            } else {
                *call
            }
        };
        calls.iter().enumerate().map(timed).collect()
    }

    fn has(&self, leg: &Leg) -> bool {
        let Some(ride) = &leg.ride else { return true };
        let is_at = |call: &Call, stop: &str, own: f64, time: Seconds| {
            self.stops[call.stop].0 == stop && (own - time.as_f64()).abs() <= 0.5001
        };
        self.runs.get(&ride.trip_id).into_iter().flatten().any(|run| {
            let mut calls = run.iter();
            calls.any(|call| is_at(call, &ride.from_stop, call.departure, leg.departure))
                && calls.any(|call| is_at(call, &ride.to_stop, call.arrival, leg.arrival))
        })
    }

    /// For each stop, the ends of the nearest footway within 300 m, and the metres to each.
    fn doors(&self, streets: &Streets) -> Vec<Vec<(NodeId, f64)>> {
        let doors = |&(_, place): &(String, LatLon)| {
            let east = place.lat.to_radians().cos();
            let flat = |node| {
                let LatLon { lat, lon } = streets.lat_lon(node);
                (111_195.0 * (lon - place.lon) * east, 111_195.0 * (lat - place.lat))
            };
            let mut best = (299.0, Vec::new());
            for (from, (x, y)) in streets.nodes().map(|node| (node, flat(node))) {
                for arc in streets.arcs_from(from).iter().filter(|_| x.abs() + y.abs() < 2000.0) {
                    let (dx, dy) = (flat(arc.node).0 - x, flat(arc.node).1 - y);
                    let share = (-(x * dx + y * dy) / (dx * dx + dy * dy)).clamp(0.0, 1.0);
                    let (gap, length) = ((x + share * dx).hypot(y + share * dy), dx.hypot(dy));
                    if gap < best.0 {
                        let ends = [(from, share), (arc.node, 1.0 - share)];
                        best = (gap, ends.map(|(node, share)| (node, gap + share * length)).into());
                    }
                }
            }
            best.1
        };
        self.stops.iter().map(doors).collect()
    }

    /// The earliest arrival by a walk, one ride and a walk.
    fn direct(&self, to_stops: &[f64], from_stops: &[f64], time: f64) -> f64 {
        let arrivals = self.runs.values().flatten().flat_map(|run| {
            let aboard =
                run.iter().skip_while(|call| time + to_stops[call.stop] + SLACK_S > call.departure);
            aboard.skip(1).map(|call| call.arrival + from_stops[call.stop])
        });
        arrivals.fold(f64::INFINITY, f64::min)
    }
}

/// The seconds on foot between a node and each stop.
fn walks(streets: &Streets, doors: &[Vec<(NodeId, f64)>], from: NodeId) -> Vec<f64> {
    let tree = dijkstra_all(&from, |&node| {
        streets.arcs_from(node).iter().map(|arc| (arc.node, arc.time.millis()))
    });
    let by_way_of = |&(node, metres): &(NodeId, f64)| {
        let millis = if node == from { 0 } else { tree.get(&node)?.1 };
        Some(millis as f64 / 1000.0 + metres * 3.6 / 5.0)
    };
    doors
        .iter()
        .map(|ends| ends.iter().filter_map(by_way_of).fold(f64::INFINITY, f64::min))
        .collect()
}

#[test]
#[ignore = "needs the reference data"]
fn every_feed_has_its_reference_counts() {
    for row in rows("data/transit/reference.csv").iter().chain(&rows("data/formats/reference.csv"))
    {
        let file = reference(&format!("data/{}", row["file"]));
        let counts =
            flotille(".", &["feed", &file, "--date", &row["service_date"], "--json"]).json();
        for (key, expected) in
            row.iter().filter(|(key, _)| !matches!(key.as_str(), "file" | "service_date"))
        {
            assert_eq!(&counts[key].to_string().replace(['"', '-'], ""), expected, "{file}: {key}");
        }
    }
}

#[test]
#[ignore = "needs the reference data"]
fn every_ride_is_a_real_run_and_no_route_loses_to_a_direct_trip() {
    // The naive walks also join stops in tunnels, and cut through ways that are for access only. That wins
    // so many of the journeys, and none on the same maps without those tags.
    for (city, feeds, excused) in
        [("porto-alegre", &["-bus", "-rail"][..], 9), ("sao-paulo", &[""], 22)]
    {
        let mut sources =
            Sources::new(reference(&format!("data/transit/{city}.osm.pbf")), Modes::transit());
        sources.moment = "2019-05-13T12:00".parse().unwrap();
        let mut monday = Monday::default();
        for feed in
            feeds.iter().map(|feed| reference(&format!("data/transit/{city}{feed}.gtfs.zip")))
        {
            monday.add(&feed);
            sources.feeds.push(feed.into());
        }
        let (planner, mut random) =
            (Planner::load(&sources).unwrap(), ChaCha8Rng::seed_from_u64(1));
        let streets = planner.streets();
        let doors = monday.doors(streets);
        let nodes = (0..100).map(|_| NodeId::new(random.random_range(0..streets.node_count())));
        // A node that was made for a stop has no id of its own.
        let places: Vec<_> = nodes
            .map(|node| streets.node_with_osm_id(streets.osm_id(node)).unwrap())
            .map(|node| (Place::Node(streets.osm_id(node)), walks(streets, &doors, node)))
            .collect();
        let (mut with_a_ride, mut beaten) = (0, 0);
        for _ in 0..1000 {
            let [from, to] = [(); 2].map(|()| &places[random.random_range(0..places.len())]);
            let time = Seconds::new(random.random_range(11 * 3600..15 * 3600));
            let route = planner.route(from.0, to.0, &Query::new(Timing::Depart(time))).unwrap();
            assert!(route.legs.iter().all(|leg| monday.has(leg)), "{route:?}");
            assert!(route.legs.windows(2).all(|pair| pair[0].arrival <= pair[1].departure));
            let direct = monday.direct(&from.1, &to.1, time.as_f64());
            beaten += usize::from(route.arrival.as_f64() > direct + SLACK_S);
            with_a_ride += usize::from(route.legs.iter().any(|leg| leg.ride.is_some()));
        }
        assert!(beaten <= excused, "{city}: {beaten} routes lose to a direct trip");
        assert!(with_a_ride > 500, "{city}: only {with_a_ride} routes have a ride");
    }
}
