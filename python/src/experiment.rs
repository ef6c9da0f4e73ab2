//! Runs and sweeps.

use std::path::PathBuf;
use std::sync::Arc;

use flotille::experiment::{self, Sweep};
use flotille::studies::taxi::Taxis;
use pyo3::prelude::*;
use serde_json::json;

use crate::control::{Control, Progress};
use crate::errors::{exception, failure};
use crate::fleet_env::FleetBoard;
use crate::policies;
use crate::rebalancing_env::ZoneBoard;
use crate::simulation::Simulation;

/// The policy through which an environment's agent acts.
#[derive(FromPyObject)]
enum Board {
    Zones(Py<ZoneBoard>),
    Fleet(Py<FleetBoard>),
}

#[pyclass(module = "flotille._native", frozen)]
pub struct Experiment {
    inner: experiment::Experiment,
    control: Arc<Control>,
    has_policies: bool,
}

#[pymethods]
impl Experiment {
    /// `scenario` is a path or a name, or with `is_text` the scenario itself. Values are TOML.
    #[new]
    fn new(
        scenario: PathBuf,
        is_text: bool,
        settings: Vec<(String, String)>,
        policies: Vec<(String, String, Py<PyAny>)>,
        board: Option<(String, Board)>,
    ) -> PyResult<Self> {
        let opened = match is_text {
            true => experiment::Experiment::parse(&scenario.to_string_lossy()),
            false => experiment::Experiment::open(scenario),
        };
        let (control, has_policies) = (Arc::new(Control::default()), !policies.is_empty());
        let mut taxis = match board {
            Some((name, Board::Zones(board))) => board.get().add_to(Taxis::default(), &name),
            Some((name, Board::Fleet(board))) => board.get().add_to(Taxis::default(), &name),
            None => Taxis::default(),
        };
        for policy in policies {
            taxis = policies::add(taxis, policy, control.clone())?;
        }
        let watcher = control.clone();
        let inner = opened.map_err(exception)?.with_taxis(taxis).watch(move |it| watcher.watch(it));
        let inner = settings.iter().fold(inner, |inner, (key, value)| inner.set(key, value));
        Ok(Self { inner, control, has_policies })
    }

    /// Every key, as TOML and as JSON.
    fn keys(&self) -> PyResult<(String, String)> {
        let text = self.inner.to_toml().map_err(exception)?;
        let table: toml::Table = text.parse().map_err(|why| failure(format!("{why}")))?;
        Ok((text, json!(table).to_string()))
    }

    fn run(
        &self,
        py: Python<'_>,
        out: Option<PathBuf>,
        details: bool,
        progress: Progress,
    ) -> PyResult<Outcome> {
        let inner = self.with(details);
        let run = move || out.map_or_else(|| inner.run(), |out| inner.run_into(out)).map(Outcome);
        if !self.has_policies {
            return self.control.aside(py, progress, run);
        }
        // Ctrl-C could not stop this thread from reading a city, so a start without policies reads it first.
        let inner = self.inner.clone();
        self.control.set_halted(true);
        self.control.aside(py, None, move || inner.simulation().map(drop))?;
        self.control.set_halted(false);
        self.control.here(py, progress, run)
    }

    /// Without a seed it reads the inputs. With one, it starts an episode in place of any earlier one.
    fn simulation(&self, py: Python<'_>, seed: Option<u64>, details: bool) -> PyResult<Simulation> {
        let inner = seed.iter().fold(self.with(details), |inner, seed| inner.set("seed", seed));
        self.control.set_halted(false);
        let start = move || inner.simulation();
        let started = match seed {
            None => self.control.aside(py, None, start)?,
            Some(_) => self.control.here(py, None, start)?,
        };
        Ok(Simulation::new(started, self.control.clone()))
    }

    /// How it ended, as JSON.
    fn sweep(
        &self,
        py: Python<'_>,
        out: PathBuf,
        vary: Vec<(String, Vec<String>)>,
        jobs: Option<usize>,
        progress: Progress,
    ) -> PyResult<String> {
        let inner = vary.iter().fold(self.inner.clone(), |it, (key, values)| it.vary(key, values));
        let inner = jobs.into_iter().fold(inner, experiment::Experiment::jobs);
        let sweep = move || inner.sweep(out).map(|sweep| describe(&sweep));
        if !self.has_policies {
            return self.control.aside(py, progress, sweep);
        }
        // The thread then keeps its Python state. To make one for each call takes longer than most calls.
        self.control.aside(py, progress, || Python::attach(|py| py.detach(sweep)))
    }
}

impl Experiment {
    fn with(&self, details: bool) -> experiment::Experiment {
        if details { self.inner.clone().with_details() } else { self.inner.clone() }
    }
}

/// Writes in `folder` the report of the runs in `others`, and returns what a sweep does.
#[pyfunction]
pub fn merge(py: Python<'_>, folder: PathBuf, others: Vec<PathBuf>) -> PyResult<String> {
    Control::default().aside(py, None, move || Ok(describe(&Sweep::merge(folder, &others)?)))
}

fn describe(sweep: &Sweep) -> String {
    let Sweep { title, resumed, computed, failed, missing, findings, warnings, .. } = sweep;
    let all = json!({
        "title": title, "resumed": resumed, "computed": computed, "failed": failed,
        "missing": missing, "findings": findings, "warnings": warnings, "overview": sweep.overview(),
    });
    all.to_string()
}

#[pyclass(module = "flotille._native", frozen)]
pub struct Outcome(pub flotille::report::Outcome);

#[pymethods]
impl Outcome {
    /// All but the tables and the charts, as JSON.
    fn describe(&self) -> String {
        let Self(outcome) = self;
        let all = json!({
            "title": outcome.title(), "metrics": outcome.metrics(), "headlines": outcome.headlines(),
            "findings": outcome.findings(), "warnings": outcome.warnings(),
        });
        all.to_string()
    }

    fn tables(&self, py: Python<'_>) -> PyResult<Vec<(&str, Vec<u8>)>> {
        py.detach(|| self.0.tables()).map_err(exception)
    }

    fn charts(&self, py: Python<'_>) -> PyResult<Vec<(&str, String)>> {
        py.detach(|| self.0.charts()).map_err(exception)
    }
}
