//! A scenario that can run: the keys that all kinds share, and its study's own.

use schemars::JsonSchema;
use serde::Deserialize;

use super::catalogue::{AnyScenario, AnyStudy};
use super::provenance::Provenance;
use super::sweep::SweepKeys;
use super::template::{Setting, Template};
use crate::report::Outcome;
use crate::studies::Run;
use crate::{Error, InputError, Result};

/// The keys that scenarios of every kind share.
#[derive(Deserialize, JsonSchema)]
pub(super) struct SharedKeys {
    /// The study to run.
    pub(super) kind: String,
    /// The title of the report, and the start of the result folder's name. Left out: the file's name.
    pub(super) name: Option<String>,
    /// Fixes every random draw. A sweep's replications take this seed and those that follow it.
    #[serde(default = "first_seed")]
    pub(super) seed: u64,
    /// What `flotille sweep` varies and charts.
    pub(super) sweep: Option<SweepKeys>,
    /// Written into a result's scenario: what the result was made with.
    pub(super) provenance: Option<Provenance>,
}

impl SharedKeys {
    pub(super) const NAMES: [&str; 5] = ["kind", "name", "seed", "sweep", "provenance"];
}

fn first_seed() -> u64 {
    1
}

/// A scenario whose keys are all known and of the right type.
pub(super) struct Scenario<'a> {
    pub(super) template: &'a Template,
    pub(super) settings: Vec<Setting>,
    pub(super) shared: SharedKeys,
    pub(super) own: Box<dyn AnyScenario>,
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

    fn locate(&self, error: InputError) -> InputError {
        self.template.locate(error, &self.settings)
    }

    pub(super) fn run(&self, run: Run<'_>) -> Result<Outcome> {
        self.own.run(run).map_err(|error| match error {
            Error::Input(error) => self.locate(error).into(),
            other => other,
        })
    }
}
