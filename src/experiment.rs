//! Scenario files, runs and sweeps.

mod catalogue;
pub(crate) mod examples;
mod file;
mod keys;
mod mistake;
mod provenance;
mod scenario;
pub(crate) mod schema;
mod single;

use std::path::Path;

use scenario::{Origin, Setting, Template};
pub(crate) use single::{Finished, RunOptions};

use crate::Result;
use crate::report::{Destination, Outcome};

/// A scenario, with changes to its keys, ready to be run or swept.
pub struct Experiment {
    template: Template,
}

impl Experiment {
    /// Opens a scenario file, or the bundled example of that name.
    pub fn open(scenario: impl AsRef<Path>) -> Result<Self> {
        Ok(Self { template: Template::open(scenario.as_ref())? })
    }

    /// Gives a dotted key a value, written as after `--set KEY=`. Mistakes show when it runs.
    #[must_use]
    pub fn set(mut self, key: &str, value: impl ToString) -> Self {
        let value = self.template.parse_value(key, &value.to_string());
        let setting = Setting { key: key.to_owned(), value, origin: Origin::Option("--set") };
        self.template.settings.push(setting);
        self
    }

    /// Runs the scenario once, and stores nothing.
    pub fn run(&self) -> Result<Outcome> {
        self.run_quietly(None)
    }

    /// Runs the scenario once, and stores its results in a folder that is new or empty.
    pub fn run_into(&self, folder: impl AsRef<Path>) -> Result<Outcome> {
        self.run_quietly(Some(Destination::At(folder.as_ref().to_owned())))
    }

    fn run_quietly(&self, destination: Option<Destination>) -> Result<Outcome> {
        Ok(self.run_with(RunOptions { destination, trace: false, progress: &|_| {} })?.outcome)
    }

    pub(crate) fn run_with(&self, options: RunOptions<'_>) -> Result<Finished> {
        single::run(&self.template.scenario(&[])?, options)
    }

    /// Validates the scenario and its files without running it, and returns warnings.
    pub fn check(&self) -> Result<Vec<String>> {
        Ok(self.template.scenario(&[])?.check()?)
    }
}
