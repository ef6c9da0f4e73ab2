//! The passengers of a run, all drawn before it starts, from streams that nothing else touches.
//! So one seed gives the same passengers whatever the fleet, the allocator or the radio.

mod clock;
mod columns;
mod records;
mod zones;

use std::sync::Arc;

use self::records::TripRecords;
use super::city::City;
use super::model::{Request, RequestId};
use super::scenario::{DemandKind, DemandSettings, Scenario};
use crate::InputError;
use crate::engine::Random;
use crate::input::Memo;
use crate::network::NodeId;
use crate::units::{LatLon, Seconds};

/// One request, with what only the world knows of it. Its index is its id.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Trip {
    pub(crate) issued: Seconds,
    pub(crate) deadline: Seconds,
    /// The origin and the destination as they were given, or else their nodes; not a number if neither is known.
    pub(crate) places: [LatLon; 2],
    /// Their nodes, or why the trip is rejected.
    pub(crate) ends: Result<[NodeId; 2], &'static str>,
}

impl Trip {
    /// The trip as agents know it, or why it is rejected.
    pub(crate) fn request(&self, id: RequestId) -> Result<Request, &'static str> {
        let [origin, destination] = self.ends?;
        Ok(Request { id, origin, destination, issued: self.issued, deadline: self.deadline })
    }
}

pub(crate) struct Demand {
    /// In order of time.
    pub(crate) trips: Vec<Trip>,
    pub(crate) skipped_rows: u64,
    pub(crate) warnings: Vec<String>,
}

/// The tables of trips that have been read.
#[derive(Default)]
pub(crate) struct TripFiles(Memo<String, TripRecords>);

impl TripFiles {
    pub(crate) fn get(&self, scenario: &Scenario) -> Result<Arc<TripRecords>, InputError> {
        let DemandSettings { file, columns, date, date_order, spread_s, zones, zone_id, .. } =
            &scenario.demand;
        let window =
            scenario.start() - spread_s.unwrap_or_default()..scenario.start() + scenario.end();
        let key =
            format!("{:?}", (file, columns, date, date_order, spread_s, zones, zone_id, &window));
        self.0.get(key, || {
            TripRecords::read(
                file.as_ref().expect("checked with the scenario"),
                &scenario.demand,
                window,
            )
        })
    }
}

impl Demand {
    pub(crate) fn draw(
        scenario: &Scenario,
        seed: u64,
        city: &City,
        sources: &[NodeId],
        files: &TripFiles,
    ) -> Result<Self, InputError> {
        let settings = &scenario.demand;
        let mut demand = match settings.kind {
            DemandKind::Sources => Self::generated(between_sources(scenario, seed, city, sources)),
            DemandKind::Uniform => Self::generated(door_to_door(scenario, seed, city)),
            DemandKind::File => {
                files.get(scenario)?.demand(scenario, seed, city.oracle.streets())?
            }
        };
        let (mut random, [shortest, longest]) =
            (Random::new(seed, "patience", 0), settings.patience_s.ends());
        demand
            .trips
            .iter_mut()
            .for_each(|trip| trip.deadline = trip.issued + random.between(shortest, longest));
        Ok(demand)
    }

    fn generated(trips: Vec<Trip>) -> Self {
        Self { trips, skipped_rows: 0, warnings: Vec::new() }
    }
}

fn trip(city: &City, issued: Seconds, ends: [NodeId; 2]) -> Trip {
    Trip {
        issued,
        deadline: issued,
        places: ends.map(|node| city.streets().lat_lon(node)),
        ends: Ok(ends),
    }
}

/// A Poisson process at the rate of each hour, by thinning one at the highest rate.
fn arrivals(scenario: &Scenario, seed: u64) -> impl Iterator<Item = Seconds> {
    let factors = scenario.demand.hourly_factors();
    let peak = factors.into_iter().fold(0.0, f64::max);
    let (mut random, mut clock) = (Random::new(seed, "arrivals", 0), 0.0);
    let candidates = std::iter::repeat_with(move || {
        clock += random.exponential() * 3600.0 / (scenario.demand.per_hour * peak);
        let hour = ((scenario.start_hour + clock / 3600.0) % 24.0) as usize;
        (clock, random.chance(factors[hour] / peak))
    });
    let in_time = candidates.take_while(|&(clock, _)| clock < scenario.end().as_f64());
    in_time.filter(|&(_, kept)| kept).map(|(clock, _)| Seconds::from_f64(clock))
}

/// Section 4.1 of the paper: requests that favour the busy source, and bursts there.
fn between_sources(scenario: &Scenario, seed: u64, city: &City, sources: &[NodeId]) -> Vec<Trip> {
    let settings = &scenario.demand;
    let from = |origin: usize, issued, random: &mut Random| {
        let destination = (origin + 1 + random.below(sources.len() - 1)) % sources.len();
        trip(city, issued, [sources[origin], sources[destination]])
    };
    let mut random = Random::new(seed, "places", 0);
    let steady = arrivals(scenario, seed).map(|issued| {
        let origin =
            if random.chance(settings.busy_share) { 0 } else { random.below(sources.len()) };
        from(origin, issued, &mut random)
    });
    let mut trips: Vec<_> = steady.collect();
    let (mut random, [fewest, most]) = (Random::new(seed, "bursts", 0), settings.burst_size.ends());
    for issued in
        (1..).map(|burst| settings.burst_every_s * burst).take_while(|&at| at < scenario.end())
    {
        let size = fewest as usize + random.below((most - fewest) as usize + 1);
        trips.extend((0..size).map(|_| from(0, issued, &mut random)));
    }
    trips.sort_by_key(|trip| trip.issued);
    trips
}

fn door_to_door(scenario: &Scenario, seed: u64, city: &City) -> Vec<Trip> {
    let (mut random, reach) = (
        Random::new(seed, "places", 0),
        scenario.demand.max_trip_m.unwrap_or(crate::units::Metres::MAX),
    );
    let draw = |issued| {
        let origin = city.random_node(&mut random);
        match city.random_node_near(origin, reach, origin, &mut random) {
            Some(destination) => trip(city, issued, [origin, destination]),
            None => {
                Trip { ends: Err("no destination within reach"), ..trip(city, issued, [origin; 2]) }
            }
        }
    };
    arrivals(scenario, seed).map(draw).collect()
}
