//! A scenario that can run: the keys that all kinds share, and its study's own.

use std::path::Path;

use toml::{Table, Value};

use super::catalogue::{AnyScenario, AnyStudy};
use super::keys;
use super::provenance::{self, Provenance};
use super::shared_keys::SharedKeys;
use super::template::{Setting, Template};
use crate::input::fold;
use crate::studies::{Run, Running};
use crate::{Error, InputError, Result};

/// A scenario whose keys are all known and of the right type.
pub(super) struct Scenario<'a> {
    pub(super) template: &'a Template,
    pub(super) settings: Vec<Setting>,
    pub(super) shared: SharedKeys,
    pub(super) own: Box<dyn AnyScenario>,
}

impl Template {
    /// The scenario with `more` settings laid over the template's own.
    pub(super) fn scenario(&self, more: &[Setting]) -> Result<Scenario<'_>, InputError> {
        let settings = [&self.settings, more].concat();
        let is_shared = |name: &str| SharedKeys::NAMES.contains(&name);
        let shared: SharedKeys = self.read(&settings, |name| is_shared(name) && name != "sweep")?;
        if fold(&shared.kind) != self.study.kind() {
            let error = InputError::new(
                "a scenario cannot change its kind",
                "start from one of the other kind",
            );
            return Err(self.locate(error.at("kind"), &settings));
        }
        let own = self
            .part(&settings, |name| !is_shared(name))
            .and_then(|own| self.study.clone().read(own));
        let own = own.map_err(|error| self.locate(error, &settings))?;
        Ok(Scenario { template: self, settings, shared, own })
    }
}

impl Scenario<'_> {
    pub(super) fn name(&self) -> String {
        let stem = self.template.path().file_stem().unwrap_or_default();
        self.shared.name.clone().unwrap_or_else(|| stem.to_string_lossy().into_owned())
    }

    pub(super) fn study(&self) -> &dyn AnyStudy {
        &*self.template.study
    }

    /// Validates values and files, and returns warnings.
    pub(super) fn check(&self) -> Result<Vec<String>, InputError> {
        self.own.check().map_err(|error| self.locate(error))
    }

    /// For a result's scenario, a warning about each thing that differs from its provenance.
    pub(super) fn changes(&self) -> Result<Vec<String>, InputError> {
        let changes = self.shared.provenance.as_ref().map(Provenance::changes);
        changes.unwrap_or(Ok(Vec::new())).map_err(|error| self.locate(error))
    }

    /// Both kinds of warning.
    pub(super) fn warnings(&self) -> Result<Vec<String>, InputError> {
        Ok([self.changes()?, self.check()?].concat())
    }

    /// The content of `scenario.toml`. Its inputs are added to `provenance`.
    pub(super) fn resolved(&self, provenance: &mut Provenance, sweep: Option<Value>) -> Table {
        let mut own = self.own.keys();
        provenance.record("", &mut own, self.study().path_keys());
        let mut root = self.with_shared_keys(&own);
        root.extend(sweep.map(|sweep| ("sweep".into(), sweep)));
        root.insert(
            "provenance".into(),
            Value::try_from(&*provenance).expect("provenance is plain data"),
        );
        root
    }

    /// Every key of one run, with paths that hold in any working folder. No input is read.
    pub(super) fn every_key(&self) -> Table {
        let mut own = self.own.keys();
        keys::visit("", &mut own, &mut |key, value| match value {
            Value::String(path) if self.template.holds_paths(key) => {
                *path = provenance::absolute(Path::new(path)).to_string_lossy().into_owned();
            }
            _ => {}
        });
        self.with_shared_keys(&own)
    }

    fn with_shared_keys(&self, own: &Value) -> Table {
        let mut root = Table::new();
        root.insert("kind".into(), self.study().kind().into());
        root.insert("name".into(), self.name().into());
        root.insert("seed".into(), (self.shared.seed as i64).into());
        root.extend(own.as_table().cloned().unwrap_or_default());
        root
    }

    fn locate(&self, error: InputError) -> InputError {
        self.template.locate(error, &self.settings)
    }

    pub(super) fn start(&self, run: Run) -> Result<Box<dyn Running>> {
        self.own.start(run).map_err(|error| match error {
            Error::Input(error) => self.locate(error).into(),
            other => other,
        })
    }
}
