//! Routes and matrices.

use std::path::PathBuf;
use std::sync::Arc;

use flotille::InputError;
use flotille::network::Travel;
use flotille::routing::{Leg, LocalTime, Modes, Place, Planner, Query, Sources, Timing};
use flotille::units::Metres;
use pyo3::prelude::*;
use serde_json::{Value, json};

use crate::arrays::Packed;
use crate::control::{Control, Progress};

/// The map, and how and when to travel on it: `flotille.routes.Journey`, checked.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Journey {
    map: PathBuf,
    crs: Option<String>,
    gtfs: Vec<PathBuf>,
    speed_kmh: Option<f64>,
    mode: String,
    modes: Option<String>,
    by: String,
    depart: Option<String>,
    arrive: Option<String>,
    max_walk_m: Option<f64>,
    max_transfers: Option<usize>,
    snap_m: f64,
}

fn parse<T: std::str::FromStr<Err = InputError>>(text: &str, name: &str) -> Result<T, InputError> {
    text.parse().map_err(|error: InputError| error.at(name))
}

impl Journey {
    fn load(self) -> Result<(Planner, Query), InputError> {
        let modes = match (&self.modes, self.mode.as_str()) {
            (Some(expression), _) => parse(expression, "modes")?,
            (None, "car") => Modes::only(Travel::Car),
            (None, "taxi") => Modes::only(Travel::Taxi),
            (None, "walk") => Modes::only(Travel::Walk),
            (None, "bike") => Modes::only(Travel::Bike),
            (None, _) => Modes::transit(),
        };
        let (moment, timing): (_, fn(_) -> _) = match (&self.depart, &self.arrive) {
            (Some(time), _) => (parse(time, "depart")?, Timing::Depart),
            (None, Some(time)) => (parse(time, "arrive")?, Timing::Arrive),
            (None, None) => (LocalTime::default(), Timing::Depart),
        };
        let mut sources = Sources::new(self.map, modes);
        (sources.crs, sources.feeds) = (self.crs, self.gtfs);
        (sources.speed_kmh, sources.moment) = (self.speed_kmh, moment);
        let planner = Planner::load(&sources)?;
        let mut query = Query::new(timing(planner.time(moment)));
        (query.by_distance, query.max_transfers) = (self.by == "distance", self.max_transfers);
        query.max_walk = self.max_walk_m.map(Metres::from_f64);
        query.snap_within = Metres::from_f64(self.snap_m);
        Ok((planner, query))
    }
}

/// The fields of `flotille.Route`, as JSON.
#[pyfunction]
pub fn route(
    py: Python<'_>,
    journey: Journey,
    origin: String,
    destination: String,
) -> PyResult<String> {
    Control::default().aside(py, None, move || {
        let (from, to) = (parse(&origin, "origin")?, parse(&destination, "destination")?);
        let (planner, query) = journey.load()?;
        let route = planner.route(from, to, &query)?;
        let all = json!({
            "distance_m": route.length(), "duration_s": route.duration(),
            "depart_s": route.departure, "arrive_s": route.arrival,
            "walk_m": route.walked(), "transfers": route.transfers(),
            "from_gap_m": route.gaps[0], "to_gap_m": route.gaps[1],
            "legs": Value::from_iter(route.legs.iter().map(describe)),
            "warnings": planner.warnings(),
        });
        Ok(all.to_string())
    })
}

fn describe(leg: &Leg) -> Value {
    let path = Value::from_iter(leg.path.iter().map(|place| json!([place.lat, place.lon])));
    let mut all = json!({
        "mode": leg.mode.name(), "depart_s": leg.departure, "arrive_s": leg.arrival,
        "distance_m": leg.length, "path": path,
    });
    if let (Some(all), Value::Object(ride)) = (all.as_object_mut(), json!(leg.ride)) {
        all.extend(ride);
    }
    all
}

/// The cells, NaN where there is no route, and the warnings. Each place comes with what to call it.
#[pyfunction]
pub fn matrix(
    py: Python<'_>,
    journey: Journey,
    origins: Vec<(String, String)>,
    destinations: Vec<(String, String)>,
    progress: Progress,
) -> PyResult<(Packed, Vec<String>)> {
    let places = |all: Vec<(String, String)>| -> Result<Vec<(Place, String)>, InputError> {
        all.into_iter().map(|(place, name)| Ok((parse(&place, &name)?, name))).collect()
    };
    let control = Arc::new(Control::default());
    let told = control.clone();
    control.aside(py, progress, move || {
        let (origins, destinations) = (places(origins)?, places(destinations)?);
        let (planner, query) = journey.load()?;
        let matrix = planner.matrix(&origins, &destinations, &query, &|it| told.note_share(it))?;
        let pairs =
            (0..origins.len()).flat_map(|from| (0..destinations.len()).map(move |to| (from, to)));
        let cells =
            pairs.map(|(from, to)| matrix.time(from, to).map_or(f64::NAN, |it| it.as_f64()));
        Ok((Packed::of_floats(cells), [planner.warnings(), &matrix.warnings].concat()))
    })
}
