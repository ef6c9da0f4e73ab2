//! The passengers of a run, all drawn before it starts, from streams that nothing else touches.
//! So one seed gives the same passengers whatever the fleet, the allocator or the radio.

mod clock;
mod columns;
mod records;
mod terms;
mod zones;

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use self::records::TripRecords;
use self::terms::Terms;
use super::city::City;
use super::model::{History, Request, RequestId};
use super::scenario::{DemandKind, DemandSettings, Scenario};
use crate::InputError;
use crate::engine::Random;
use crate::input::Memo;
use crate::limits::simulation::MAX_DURATION;
use crate::network::NodeId;
use crate::units::{LatLon, Seconds};

/// One request, with what only the world knows of it. Its index is its id.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Trip {
    pub(crate) issued: Seconds,
    /// Its wait counts from here.
    pub(crate) earliest: Seconds,
    pub(crate) deadline: Seconds,
    pub(crate) people: u32,
    /// The origin and the destination as they were given, or else their nodes; not a number if neither is known.
    pub(crate) places: [LatLon; 2],
    /// Their nodes, or why the trip is rejected.
    pub(crate) ends: Result<[NodeId; 2], &'static str>,
}

impl Trip {
    pub(crate) const TOO_LARGE: &str = "party too large for any taxi";

    /// One person, who leaves at once.
    pub(crate) fn new(
        issued: Seconds,
        places: [LatLon; 2],
        ends: Result<[NodeId; 2], &'static str>,
    ) -> Self {
        Self { issued, earliest: issued, deadline: issued, people: 1, places, ends }
    }

    /// The trip as agents know it, or why it is rejected.
    pub(crate) fn request(&self, id: RequestId) -> Result<Request, &'static str> {
        let [origin, destination] = self.ends?;
        let Self { issued, earliest, deadline, people, .. } = *self;
        Ok(Request { id, origin, destination, issued, deadline, earliest, people })
    }
}

#[derive(Default)]
pub(crate) struct Demand {
    /// In order of time.
    pub(crate) trips: Vec<Trip>,
    /// The longest that a request can stay open, whatever the seed.
    pub(crate) longest_open: Seconds,
    pub(crate) skipped_rows: u64,
    pub(crate) warnings: Vec<String>,
}

/// The tables of trips that have been read.
#[derive(Default)]
pub(crate) struct TripFiles(Memo<String, TripRecords>);

impl TripFiles {
    /// The trips of the simulated time.
    pub(crate) fn get(&self, scenario: &Scenario) -> Result<Arc<TripRecords>, InputError> {
        let (settings, start) = (&scenario.demand, scenario.start());
        let file = settings.file.as_ref().expect("checked with the scenario");
        self.read(
            file,
            settings,
            start - settings.spread_s.unwrap_or_default()..start + scenario.end(),
        )
    }

    fn read(
        &self,
        file: &Path,
        settings: &DemandSettings,
        window: Range<Seconds>,
    ) -> Result<Arc<TripRecords>, InputError> {
        let DemandSettings { columns, date, date_order, spread_s, zones, zone_id, .. } = settings;
        let key =
            format!("{:?}", (file, columns, date, date_order, spread_s, zones, zone_id, &window));
        self.0.get(key, || TripRecords::read(file, settings, window))
    }

    /// The days of `fleet.history` before the run's own, and what is odd about the file.
    pub(crate) fn history(
        &self,
        scenario: &Scenario,
        city: &City,
    ) -> Result<(History, Option<String>), InputError> {
        let Some(file) = &scenario.fleet.history else { return Ok(Default::default()) };
        let mut settings = DemandSettings { date: None, ..scenario.demand.clone() };
        (settings.columns.people, settings.columns.earliest, settings.columns.patience_s) =
            (None, None, None);
        let past = self.read(file, &settings, Seconds::ZERO..MAX_DURATION)?;
        let own = (settings.kind == DemandKind::File).then(|| self.get(scenario)).transpose()?;
        let mut origins = past.origins(city.oracle.streets(), settings.trip_snap())?;
        match own.as_ref().map(|own| (own, own.date.zip(past.date))) {
            Some((_, Some((run, first)))) => {
                origins.retain(|it| it.0 < Seconds::new(run.duration_since(first).as_secs()))
            }
            Some((own, None)) if past.repeats(own) => origins.clear(),
            _ => {}
        }
        if origins.is_empty() {
            let remedy =
                "give `fleet.history` the trips of earlier days, or run a later `demand.date`";
            return Err(
                InputError::new("no trip is from before the day of the run", remedy).in_file(file)
            );
        }
        let share = if own.is_some() { settings.sample } else { 1.0 };
        Ok((History::new(&origins, share, scenario.start()), past.skipped.warning(file)))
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
        let trips = match scenario.demand.kind {
            DemandKind::Sources => between_sources(scenario, seed, city, sources),
            DemandKind::Uniform => door_to_door(scenario, seed, city),
            DemandKind::File => {
                return files.get(scenario)?.demand(scenario, seed, city.oracle.streets());
            }
        };
        let trips = trips.into_iter().map(|trip| (trip, Terms::default())).collect();
        Ok(Self {
            trips: terms::complete(trips, scenario, seed),
            longest_open: Terms::default().longest_open(&scenario.demand),
            ..Self::default()
        })
    }
}

fn trip(city: &City, issued: Seconds, ends: [NodeId; 2]) -> Trip {
    Trip::new(issued, ends.map(|node| city.streets().lat_lon(node)), Ok(ends))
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
