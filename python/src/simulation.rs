//! A run that Python steps.

use std::sync::{Arc, Mutex, MutexGuard, TryLockError};

use flotille::experiment;
use flotille::studies::taxi::{RequestState, RequestStatus, TaxiStatus};
use flotille::units::Seconds;
use pyo3::prelude::*;
use serde_json::{Value, json};

use crate::control::{Control, Progress};
use crate::errors::{failure, seconds};
use crate::experiment::Outcome;

#[pyclass(module = "flotille._native", frozen)]
pub struct Simulation {
    /// `None` once it is finished.
    inner: Mutex<Option<experiment::Simulation>>,
    control: Arc<Control>,
}

impl Simulation {
    pub fn new(inner: experiment::Simulation, control: Arc<Control>) -> Self {
        Self { inner: Mutex::new(Some(inner)), control }
    }

    fn slot(&self) -> PyResult<MutexGuard<'_, Option<experiment::Simulation>>> {
        match self.inner.try_lock() {
            Ok(slot) if !self.control.is_halted() => Ok(slot),
            Err(TryLockError::WouldBlock) => Err(failure(
                "the simulation is in the middle of a step: neither a policy nor another thread can look into it",
            )),
            _ => Err(failure("an exception cut a tick of this simulation short: start a new one")),
        }
    }

    fn with<T>(&self, work: impl FnOnce(&mut experiment::Simulation) -> T) -> PyResult<T> {
        self.slot()?.as_mut().map(work).ok_or_else(finished)
    }
}

fn finished() -> PyErr {
    failure("the simulation is finished: use what `finish` returned, or start a new one")
}

#[pymethods]
impl Simulation {
    fn now(&self) -> PyResult<f64> {
        self.with(|it| it.now().as_f64())
    }

    fn tick(&self) -> PyResult<f64> {
        self.with(|it| it.tick().as_f64())
    }

    fn is_over(&self) -> PyResult<bool> {
        self.with(|it| it.is_over())
    }

    fn warnings(&self) -> PyResult<Vec<String>> {
        self.with(|it| it.warnings().to_vec())
    }

    fn step_to(&self, py: Python<'_>, time_s: f64, progress: Progress) -> PyResult<()> {
        let time = seconds("time_s", time_s)?;
        self.with(|it| self.control.here(py, progress, || it.step_to(time)))?
    }

    fn finish(&self, py: Python<'_>, progress: Progress) -> PyResult<Outcome> {
        // It is given up only at its end, so that it can go on after Ctrl-C.
        self.with(|it| self.control.here(py, progress, || it.step_to(Seconds::MAX)))??;
        let ended = self.slot()?.take().ok_or_else(finished)?;
        self.control.aside(py, None, || ended.finish().map(Outcome))
    }

    /// As JSON.
    fn metrics(&self) -> PyResult<String> {
        self.with(|it| Value::from(it.metrics()).to_string())
    }

    /// By taxi, the parties that it has picked up.
    fn served(&self) -> PyResult<Vec<u32>> {
        self.with(|it| it.taxis().iter().map(|taxi| taxi.served).collect())
    }

    /// The latitude and the longitude of each zone's centre.
    fn zones(&self) -> PyResult<Vec<(f64, f64)>> {
        self.with(|it| {
            let Some(config) = it.fleet_config() else { return Vec::new() };
            let zones = config.zones();
            let places = (0..zones.count()).map(|zone| config.lat_lon(zones.centre(zone)));
            places.map(|place| (place.lat, place.lon)).collect()
        })
    }

    /// Rows of `flotille.simulation.TAXI_COLUMNS`, as JSON.
    fn taxis(&self) -> PyResult<String> {
        let row = |taxi: &TaxiStatus| {
            let TaxiStatus { id, place, activity, aboard, served, charge, .. } = taxi;
            json!([id, place.lat, place.lon, activity, aboard, served, charge])
        };
        self.with(|it| Value::from_iter(it.taxis().iter().map(row)).to_string())
    }

    /// Rows of `flotille.simulation.REQUEST_COLUMNS`, as JSON.
    fn requests(&self) -> PyResult<String> {
        let row = |RequestStatus { request, origin, destination, state, .. }: &RequestStatus| {
            let (state, taxi) = match state {
                RequestState::Waiting => ("waiting", None),
                RequestState::Aboard(taxi) => ("aboard", Some(taxi)),
                RequestState::Delivered => ("delivered", None),
                RequestState::Expired => ("expired", None),
                _ => ("other", None),
            };
            let (id, issued, deadline) = (request.id(), request.issued(), request.deadline());
            let (from, to) = (origin, destination);
            json!([id, issued, deadline, state, taxi, from.lat, from.lon, to.lat, to.lon])
        };
        self.with(|it| Value::from_iter(it.requests().iter().map(row)).to_string())
    }
}
