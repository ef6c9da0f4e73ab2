//! A scenario file with settings laid over it. Errors point at the line or the option at fault.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::de::DeserializeOwned;
use toml::{Table, Value};

use super::catalogue::{self, AnyStudy};
use super::shared_keys::SharedKeys;
use super::sweep_keys::SweepKeys;
use super::{example_names, keys, schema};
use crate::InputError;
use crate::input::{self, Document, bundled, did_you_mean, fold, quoted};
use crate::report::SCENARIO;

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
#[derive(Clone)]
pub(super) struct Template {
    pub(super) file: Document,
    pub(super) study: Arc<dyn AnyStudy>,
    pub(super) settings: Vec<Setting>,
}

impl Template {
    /// Opens a file, or the bundled example of that name, or a result folder's scenario.
    pub(super) fn open(name: &Path) -> Result<Self, InputError> {
        Self::of(Document::open(&find(name)?)?)
    }

    /// Finds the study of a scenario.
    pub(super) fn of(file: Document) -> Result<Self, InputError> {
        let studies = catalogue::studies();
        let kind = file.table().get("kind").and_then(Value::as_str);
        if let Some(study) =
            studies.iter().find(|study| kind.is_some_and(|kind| fold(kind) == study.kind()))
        {
            return Ok(Self { study: study.clone(), file, settings: Vec::new() });
        }
        let cause = kind.map_or("the scenario must say its kind".into(), |kind| {
            format!("unknown kind {}", quoted(kind))
        });
        let remedy =
            did_you_mean(kind.unwrap_or_default(), studies.iter().map(|study| study.kind()));
        Err(file.locate(InputError::new(cause, remedy).at("kind"), file.table()))
    }

    /// Another scenario of the same study.
    pub(super) fn with_text(&self, text: &str) -> Result<Self, InputError> {
        let file = Document::parse(Path::new(SCENARIO), text.to_owned())?;
        Ok(Self { file, study: self.study.clone(), settings: Vec::new() })
    }

    pub(super) fn path(&self) -> &Path {
        self.file.file()
    }

    /// The folder that the file's own paths start from.
    pub(super) fn folder(&self) -> &Path {
        self.path().parent().unwrap_or(Path::new(""))
    }

    /// Reads the value typed for a key. A name or a path stays text even if it looks like a number.
    pub(super) fn parse_value(&self, key: &str, text: &str) -> Value {
        let is_text = ["name", "sweep.baseline"].contains(&key) || self.holds_paths(key);
        match keys::parse_value(text) {
            Value::Array(_) if key == "name" => text.into(),
            value if !is_text || value.is_str() || value.is_array() => value,
            _ => text.into(),
        }
    }

    pub(super) fn holds_paths(&self, key: &str) -> bool {
        self.study.path_keys().contains(&keys::without_positions(key).as_str())
    }

    /// The `[sweep]` table, if there is one.
    pub(super) fn sweep(&self) -> Result<Option<SweepKeys>, InputError> {
        Ok(self.read::<SharedKeys>(&self.settings, |name| name == "kind" || name == "sweep")?.sweep)
    }

    pub(super) fn read<T: DeserializeOwned>(
        &self,
        settings: &[Setting],
        is_wanted: impl Fn(&str) -> bool,
    ) -> Result<T, InputError> {
        self.part(settings, is_wanted)
            .and_then(input::deserialize)
            .map_err(|error| self.locate(error, settings))
    }

    /// Some of the top-level keys and tables, with the settings applied.
    pub(super) fn part(
        &self,
        settings: &[Setting],
        is_wanted: impl Fn(&str) -> bool,
    ) -> Result<Table, InputError> {
        let entries = self.file.table().iter().filter(|(name, _)| is_wanted(name));
        let mut part = entries
            .map(|(name, value)| (name.clone(), self.normalised(name, value, self.folder())))
            .collect();
        for setting in settings
            .iter()
            .filter(|setting| is_wanted(keys::parts(&setting.key).next().unwrap_or_default()))
        {
            keys::set(&mut part, &setting.key, self.value_of(setting))?;
        }
        Ok(part)
    }

    /// The value of a setting as the study will see it.
    pub(super) fn value_of(&self, setting: &Setting) -> Value {
        let folder = match setting.origin {
            Origin::Option(_) => Path::new(""),
            Origin::File(_) => self.folder(),
        };
        self.normalised(&setting.key, &setting.value, folder)
    }

    /// Turns dates into text, and makes paths start from `folder`.
    fn normalised(&self, key: &str, value: &Value, folder: &Path) -> Value {
        let mut value = value.clone();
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
            return error.in_file(self.path());
        };
        let meant = error
            .cause()
            .starts_with("unknown key")
            .then(|| schema::meant(&*self.study, key))
            .flatten();
        let error = &meant.map_or(error.clone(), |meant| {
            InputError::new(error.cause(), format!("did you mean `{meant}`?"))
        });
        match settings.iter().rev().find(|setting| keys::overlap(&setting.key, key)) {
            Some(setting) => self.blame(&setting.origin, &setting.key, error),
            None => self.blame(&Origin::File(key.to_owned()), key, error),
        }
    }

    /// Places an error about `key` at its origin.
    pub(super) fn blame(&self, origin: &Origin, key: &str, error: &InputError) -> InputError {
        let error = InputError::new(error.cause(), error.remedy());
        match origin {
            Origin::Option(option @ ("--set" | "--vary")) => error.at(format!("{option} {key}")),
            Origin::Option(option) => error.at(*option),
            Origin::File(written) => self.file.locate(error.at(written), self.file.table()),
        }
    }
}

fn find(name: &Path) -> Result<PathBuf, InputError> {
    let word = name.to_string_lossy();
    if name.exists() && !name.is_dir() || bundled::name(name).is_some() {
        return Ok(name.to_owned());
    }
    let stored = Some(name.join(SCENARIO)).filter(|path| path.exists());
    stored.or_else(|| example_names::path(&word)).ok_or_else(|| {
        let cause = "this is neither a scenario file nor a bundled example";
        InputError::new(cause, did_you_mean(&word, example_names::scenarios())).in_file(name)
    })
}

fn resolve(folder: &Path, path: &Path) -> PathBuf {
    let path = match (path.strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ if bundled::name(path).is_some() => path.to_owned(),
        _ => folder.join(path),
    };
    bundled::name(&path).map_or(path, |name| bundled::path(&name))
}
