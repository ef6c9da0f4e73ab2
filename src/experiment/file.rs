//! A scenario file: finding it, parsing it, and knowing the line of each key.

use std::path::{Path, PathBuf};

use toml::de::{DeTable, DeValue};
use toml::{Table, Value};

use super::{examples, keys, mistake};
use crate::InputError;
use crate::input::{self, bundled};
use crate::limits::experiment::MAX_SCENARIO_BYTES;

/// A scenario as it was written.
pub(super) struct ScenarioFile {
    pub(super) path: PathBuf,
    pub(super) text: String,
    /// A table.
    pub(super) keys: Value,
}

impl ScenarioFile {
    /// Opens a file, a folder's `scenario.toml`, or else the bundled example of that name.
    pub(super) fn open(name: &Path) -> Result<Self, InputError> {
        let path = find(name)?;
        if path.metadata().is_ok_and(|file| file.len() > MAX_SCENARIO_BYTES) {
            let cause = format!("a scenario may hold at most {} MB", MAX_SCENARIO_BYTES >> 20);
            let remedy = "give the TOML scenario here, and name maps and tables inside it";
            return Err(InputError::new(cause, remedy).in_file(path));
        }
        let text = input::read_text(&path)?;
        match text.parse::<Table>() {
            Ok(keys) => Ok(Self { path, text, keys: keys.into() }),
            Err(error) => Err(not_toml(&text, &error).in_file(path)),
        }
    }

    /// The folder that the file's own paths start from.
    pub(super) fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    /// The file's name without its extension.
    pub(super) fn stem(&self) -> String {
        self.path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// Places `error` at `key` of this file, on its line if it has one.
    pub(super) fn blame(&self, key: &str, error: &InputError) -> InputError {
        let parts: Vec<_> = keys::parts(key).collect();
        let root = DeTable::parse(&self.text).map(|root| DeValue::Table(root.into_inner()));
        let place = match root.ok().and_then(|root| offset(&root, &parts)) {
            Some(offset) => format!("line {}, {key}", line_at(&self.text, offset)),
            None => key.to_owned(),
        };
        InputError::new(error.cause(), error.remedy()).in_file(&self.path).at(place)
    }
}

fn find(name: &Path) -> Result<PathBuf, InputError> {
    let word = name.to_string_lossy();
    let examples = examples::names();
    if name.exists() && !name.is_dir() || bundled::name(name).is_some() {
        Ok(name.to_owned())
    } else if examples.contains(&&*word) {
        Ok(bundled::path(&format!("scenarios/{word}.toml")))
    } else if name.is_dir() {
        Ok(name.join("scenario.toml"))
    } else {
        let remedy = mistake::unknown_word("example", &word, &examples).remedy().to_owned();
        Err(InputError::new("there is no such file, nor such a bundled example", remedy)
            .in_file(name))
    }
}

fn not_toml(text: &str, error: &toml::de::Error) -> InputError {
    let line = line_at(text, error.span().map_or(0, |span| span.start));
    let remedy = match text.lines().nth(line - 1).unwrap_or_default() {
        line if line.contains('\\') => "write a path with `/`, or between single quotes",
        line if line.contains(['“', '”', '‘', '’']) => "use straight quotes: \"",
        _ => {
            "write each key once, as `key = value`, with text in quotes and decimals after a point"
        }
    };
    InputError::new(format!("this is not valid TOML: {}", error.message()), remedy)
        .at(format!("line {line}"))
}

fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// Where a key's value starts. A name in quotes, such as `"fleet.size"`, spans several parts.
fn offset(value: &DeValue<'_>, parts: &[&str]) -> Option<usize> {
    (1..=parts.len()).find_map(|taken| {
        let (name, rest) = (parts[..taken].join("."), &parts[taken..]);
        let inner = match value {
            DeValue::Array(_) => value.get(name.parse::<usize>().ok()?)?,
            _ => value.get(name.as_str())?,
        };
        if rest.is_empty() { Some(inner.span().start) } else { offset(inner.get_ref(), rest) }
    })
}
