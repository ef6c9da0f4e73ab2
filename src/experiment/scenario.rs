//! From a file and the settings laid over it to a scenario that can run.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use schemars::JsonSchema;
use serde::Deserialize;
use toml::{Table, Value};

use super::catalogue::{self, AnyScenario, AnyStudy};
use super::file::ScenarioFile;
use super::provenance::Provenance;
use super::{keys, mistake};
use crate::input::bundled;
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
    #[schemars(skip)]
    pub(super) sweep: Option<Table>,
    /// Written into a result's scenario: what the result was made with.
    pub(super) provenance: Option<Provenance>,
}

impl SharedKeys {
    pub(super) const NAMES: [&str; 5] = ["kind", "name", "seed", "sweep", "provenance"];
}

fn first_seed() -> u64 {
    1
}

/// A value given to a key from outside the key's own line.
#[derive(Debug, Clone)]
pub(super) struct Setting {
    pub(super) key: String,
    pub(super) value: Value,
    pub(super) origin: Origin,
}

/// Where a setting was written, which is also where its paths start from.
#[derive(Debug, Clone)]
pub(super) enum Origin {
    /// An option such as `--set`.
    Option(&'static str),
    /// This key of the scenario file.
    File(String),
}

/// A scenario file, its study, and the settings that hold for all its runs.
pub(super) struct Template {
    pub(super) file: ScenarioFile,
    pub(super) study: Arc<dyn AnyStudy>,
    pub(super) settings: Vec<Setting>,
}

/// A scenario whose keys are all known and of the right type.
pub(super) struct Scenario<'a> {
    template: &'a Template,
    settings: Vec<Setting>,
    pub(super) shared: SharedKeys,
    pub(super) own: Box<dyn AnyScenario>,
}

impl Template {
    pub(super) fn open(name: &Path) -> Result<Self, InputError> {
        let file = ScenarioFile::open(name)?;
        let studies = catalogue::studies();
        let kinds: Vec<_> = studies.iter().map(|study| study.kind()).collect();
        let Some(kind) = file.keys.get("kind").and_then(Value::as_str) else {
            let remedy =
                format!("start the file with `kind = \"...\"`, one of {}", kinds.join(", "));
            return Err(InputError::new("the scenario has no `kind`", remedy).in_file(&file.path));
        };
        match studies.into_iter().find(|study| study.kind() == kind) {
            Some(study) => Ok(Self { file, study, settings: Vec::new() }),
            None => Err(file.blame("kind", &mistake::unknown_word("kind", kind, &kinds))),
        }
    }

    /// Reads the value typed for a key. A name or a path stays text even if it looks like a number.
    pub(super) fn parse_value(&self, key: &str, text: &str) -> Value {
        match keys::parse_value(text) {
            value @ (Value::String(_) | Value::Array(_)) => value,
            _ if key == "name" || self.holds_paths(key) => text.into(),
            value => value,
        }
    }

    pub(super) fn holds_paths(&self, key: &str) -> bool {
        self.study.path_keys().contains(&keys::without_positions(key).as_str())
    }

    /// The scenario with `more` settings laid over the template's own.
    pub(super) fn scenario(&self, more: &[Setting]) -> Result<Scenario<'_>, InputError> {
        let settings = [&self.settings, more].concat();
        let (shared, own) = self.read(&settings).map_err(|error| self.locate(error, &settings))?;
        Ok(Scenario { template: self, settings, shared, own })
    }

    fn read(&self, settings: &[Setting]) -> Result<(SharedKeys, Box<dyn AnyScenario>), InputError> {
        let mut root = self.normalised("", self.file.keys.clone(), self.file.folder());
        for setting in settings {
            keys::set(&mut root, &setting.key, self.value_of(setting))?;
        }
        let Value::Table(root) = root else { unreachable!("a TOML file is a table") };
        let (shared, own): (Vec<_>, Vec<_>) =
            root.into_iter().partition(|(name, _)| SharedKeys::NAMES.contains(&name.as_str()));
        let shared: SharedKeys = mistake::deserialize(Table::from_iter(shared), &*self.study)?;
        if shared.kind != self.study.kind() {
            let remedy = "start from a scenario of the other kind";
            return Err(InputError::new("a scenario cannot change its kind", remedy).at("kind"));
        }
        Ok((shared, self.study.clone().read(Table::from_iter(own))?))
    }

    /// The value of a setting as the study will see it.
    pub(super) fn value_of(&self, setting: &Setting) -> Value {
        let folder = match setting.origin {
            Origin::Option(_) => Path::new(""),
            Origin::File(_) => self.file.folder(),
        };
        self.normalised(&setting.key, setting.value.clone(), folder)
    }

    /// Turns dates into text, and makes paths start from `folder`.
    fn normalised(&self, key: &str, mut value: Value, folder: &Path) -> Value {
        keys::visit(key, &mut value, &mut |key, value| match value {
            Value::Datetime(date) => *value = date.to_string().into(),
            Value::String(path) if self.holds_paths(key) => {
                *path = resolve(folder, Path::new(path)).to_string_lossy().into_owned();
            }
            _ => {}
        });
        value
    }

    /// Moves an error that is placed at a dotted key to where that key got its value.
    pub(super) fn locate(&self, error: InputError, settings: &[Setting]) -> InputError {
        let (None, Some(key)) = (error.file(), error.place()) else {
            return error.in_file(&self.file.path);
        };
        let setting = settings.iter().rev().find(|setting| keys::overlap(&setting.key, key));
        match setting.map(|setting| (&setting.origin, &setting.key)) {
            Some((Origin::Option(option), key)) => {
                InputError::new(error.cause(), error.remedy()).at(format!("{option} {key}"))
            }
            Some((Origin::File(written), _)) => self.file.blame(written, &error),
            None => self.file.blame(key, &error),
        }
    }
}

fn resolve(folder: &Path, path: &Path) -> PathBuf {
    let path = match (path.strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ if bundled::name(path).is_some() => path.to_owned(),
        _ => folder.join(path),
    };
    bundled::name(&path).map_or(path, |name| bundled::path(&name))
}

impl Scenario<'_> {
    pub(super) fn name(&self) -> String {
        self.shared.name.clone().unwrap_or_else(|| self.template.file.stem())
    }

    pub(super) fn study(&self) -> &dyn AnyStudy {
        &*self.template.study
    }

    /// Validates values and files, and returns warnings.
    pub(super) fn check(&self) -> Result<Vec<String>, InputError> {
        let locate = |error| self.template.locate(error, &self.settings);
        let mut warnings = match &self.shared.provenance {
            Some(provenance) => provenance.changes().map_err(locate)?,
            None => Vec::new(),
        };
        warnings.extend(self.own.check().map_err(locate)?);
        Ok(warnings)
    }

    pub(super) fn run(&self, run: Run<'_>) -> Result<Outcome> {
        self.own.run(run).map_err(|error| match error {
            Error::Input(error) => self.template.locate(error, &self.settings).into(),
            other => other,
        })
    }
}
