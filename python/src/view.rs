//! What every policy can ask of the map, and what an idle policy sees.

use std::sync::Arc;

use flotille::studies::taxi::{FleetConfig, IdleTaxi, Location, Request};
use flotille::units::{LatLon, Metres};
use pyo3::PyClass;
use pyo3::prelude::*;

use crate::arrays::Packed;
use crate::errors::{bad_input, seconds};
use crate::loan::{Lent, Loan, ended};

/// The most cells in a table of travel times: 800 MB.
const MOST_CELLS: usize = 100_000_000;

/// The fields of `flotille.Request`.
pub type RequestFields = (usize, usize, usize, f64, f64, f64, u32);

pub fn fields_of(request: &Request) -> RequestFields {
    (
        request.id().index(),
        request.pickup().index(),
        request.dropoff().index(),
        request.issued().as_f64(),
        request.earliest().as_f64(),
        request.deadline().as_f64(),
        request.people(),
    )
}

pub fn location(config: &FleetConfig, index: i64) -> PyResult<Location> {
    usize::try_from(index).ok().and_then(|index| config.location(index)).ok_or_else(|| {
        let remedy = "take one from a request, a taxi, `zones` or `locate`";
        bad_input(format!("{index} is no location of this map"), remedy)
    })
}

#[pyclass(module = "flotille._native", frozen, subclass)]
pub struct View(pub Arc<Loan>);

impl View {
    /// A view of a subclass.
    pub fn of<T: PyClass<BaseType = Self>>(
        py: Python<'_>,
        loan: Arc<Loan>,
        make: fn(Arc<Loan>) -> T,
    ) -> PyResult<Py<T>> {
        Py::new(py, PyClassInitializer::from(Self(loan.clone())).add_subclass(make(loan)))
    }

    fn config<T>(&self, work: impl FnOnce(&FleetConfig) -> PyResult<T>) -> PyResult<T> {
        self.0.with(|lent| match lent {
            Lent::Centre(centre, _) => work(centre.config()),
            Lent::Cab(cab, _) => work(cab.config()),
            Lent::Idle(taxi) => work(taxi.config()),
            Lent::Config(config) => work(config),
        })
    }
}

#[pymethods]
impl View {
    /// The tick, the seats, the boarding time and the time to cross a connected set.
    fn terms(&self) -> PyResult<(f64, u32, f64, f64)> {
        self.config(|config| {
            let [tick, boarding, crossing] =
                [config.tick(), config.boarding(), config.crossing_time()].map(|it| it.as_f64());
            Ok((tick, config.seats(), boarding, crossing))
        })
    }

    fn travel_time(&self, origin: i64, destination: i64, departure_s: f64) -> PyResult<f64> {
        self.config(|config| {
            let (from, to) = (location(config, origin)?, location(config, destination)?);
            Ok(config.travel_time(from, to, seconds("departure_s", departure_s)?).as_f64())
        })
    }

    fn travel_times(
        &self,
        py: Python<'_>,
        origins: Vec<i64>,
        destinations: Vec<i64>,
        departure_s: f64,
    ) -> PyResult<Packed> {
        if origins.len().saturating_mul(destinations.len()) > MOST_CELLS {
            let cause = format!("the table is past the limit of {MOST_CELLS} cells");
            return Err(bad_input(cause, "ask for fewer places at once"));
        }
        self.config(|config| {
            let all = |indices: &[i64]| -> PyResult<Vec<_>> {
                indices.iter().map(|&index| location(config, index)).collect()
            };
            let (from, to) = (all(&origins)?, all(&destinations)?);
            let departure = seconds("departure_s", departure_s)?;
            let table = py.detach(|| config.travel_times(&from, &to, departure));
            Ok(Packed::of_floats(table.iter().flatten().map(|time| time.as_f64())))
        })
    }

    fn distance(&self, origin: i64, destination: i64) -> PyResult<f64> {
        self.config(|config| {
            Ok(config.distance(location(config, origin)?, location(config, destination)?).as_f64())
        })
    }

    fn lat_lon(&self, place: i64) -> PyResult<(f64, f64)> {
        self.config(|config| {
            let LatLon { lat, lon } = config.lat_lon(location(config, place)?);
            Ok((lat, lon))
        })
    }

    fn locate(&self, lat: f64, lon: f64) -> PyResult<Option<usize>> {
        let place = LatLon { lat, lon };
        if !place.is_valid() {
            let remedy = "latitudes run from -90 to 90, longitudes from -180 to 180";
            return Err(bad_input(format!("{lat}, {lon} is not on the Earth"), remedy));
        }
        self.config(|config| Ok(config.locate(place).map(Location::index)))
    }

    fn zones(&self) -> PyResult<Vec<usize>> {
        self.config(|config| {
            let zones = config.zones();
            Ok((0..zones.count()).map(|zone| zones.centre(zone).index()).collect())
        })
    }

    fn zone_of(&self, place: i64) -> PyResult<usize> {
        self.config(|config| Ok(config.zones().of(location(config, place)?)))
    }
}

#[pyclass(module = "flotille._native", frozen, extends = View)]
pub struct IdleView(pub Arc<Loan>);

impl IdleView {
    fn taxi<T>(&self, work: impl FnOnce(&mut IdleTaxi<'_>) -> PyResult<T>) -> PyResult<T> {
        self.0.with(|lent| if let Lent::Idle(taxi) = lent { work(taxi) } else { Err(ended()) })
    }
}

#[pymethods]
impl IdleView {
    /// Its id, the time, its location, and where and since when it waits.
    fn state(&self) -> PyResult<(usize, f64, usize, usize, f64)> {
        self.taxi(|taxi| {
            let (id, now, parking) = (taxi.id().index(), taxi.now().as_f64(), taxi.parking());
            Ok((
                id,
                now,
                taxi.location().index(),
                parking.location.index(),
                parking.since_s.as_f64(),
            ))
        })
    }

    fn random(&self) -> PyResult<f64> {
        self.taxi(|taxi| Ok(taxi.random()))
    }

    fn random_location(&self, centre: i64, radius_m: f64) -> PyResult<Option<usize>> {
        if !(0.0..=1e7).contains(&radius_m) {
            return Err(bad_input(format!("{radius_m} is no radius"), "give metres from 0 to 1e7"));
        }
        self.taxi(|taxi| {
            let centre = location(taxi.config(), centre)?;
            Ok(taxi.random_location(centre, Metres::from_f64(radius_m)).map(Location::index))
        })
    }
}
