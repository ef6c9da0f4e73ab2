//! TOML files, read into typed settings, with errors that name the line and the key.

use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use toml::de::{DeTable, DeValue};

use super::{decode, did_you_mean, file, fold, quoted};
use crate::InputError;
use crate::limits::files::MAX_TOML_BYTES;

/// Each costs another reading of the table.
const MOST_RESPELLINGS: usize = 32;

/// A TOML file whose syntax is sound.
#[derive(Debug, Clone)]
pub(crate) struct Document {
    file: PathBuf,
    text: String,
    table: toml::Table,
}

impl Document {
    pub(crate) fn open(path: &Path) -> Result<Self, InputError> {
        let text = decode(file::read_at_most(path, MAX_TOML_BYTES)?);
        Self::parse(path, text.map_err(|error| error.in_file(path))?)
    }

    /// Parses text that errors will attribute to `file`.
    pub(crate) fn parse(file: &Path, text: String) -> Result<Self, InputError> {
        match text.parse() {
            Ok(table) => Ok(Self { file: file.to_owned(), text, table }),
            Err(error) => Err(syntax_error(&text, &error).in_file(file)),
        }
    }

    pub(crate) fn file(&self) -> &Path {
        &self.file
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// The keys and values as the file has them.
    pub(crate) fn table(&self) -> &toml::Table {
        &self.table
    }

    /// The whole file as a `T`.
    pub(crate) fn read<T: DeserializeOwned>(&self) -> Result<T, InputError> {
        self.read_edited(&self.table)
    }

    /// A copy of [`Self::table`], with keys set or removed, as a `T`.
    pub(crate) fn read_edited<T: DeserializeOwned>(
        &self,
        edited: &toml::Table,
    ) -> Result<T, InputError> {
        deserialize(edited.clone()).map_err(|error| self.locate(error, edited))
    }

    /// Adds the file and the line to an error whose place is a key, such as `tasks[2].reward`. A
    /// value that was changed in `edited` is not the file's, and gets no line.
    pub(crate) fn locate(&self, error: InputError, edited: &toml::Table) -> InputError {
        let key = error.place().filter(|_| error.file().is_none());
        let key = key.filter(|key| shown_at(&self.table, key) == shown_at(edited, key));
        match key.and_then(|key| Some((self.line_of(key)?, key))) {
            Some((line, key)) => InputError::new(error.cause(), error.remedy())
                .at(format!("line {line}, {key}"))
                .showing(line, self.text.lines().nth(line - 1).unwrap_or_default()),
            None => error,
        }
        .in_file(&self.file)
    }

    fn line_of(&self, key: &str) -> Option<usize> {
        let root = DeValue::Table(DeTable::parse(&self.text).ok()?.into_inner());
        Some(line_at(&self.text, offset_of(&root, &steps(key).collect::<Vec<_>>())?))
    }
}

/// A table as a `T`. The place of an error is the dotted key at fault. A word that is one of a few
/// choices may be written in any case, and with `_` for `-`.
pub(crate) fn deserialize<T: DeserializeOwned>(table: toml::Table) -> Result<T, InputError> {
    let (mut root, mut respellings) = (toml::Value::Table(table), 0..MOST_RESPELLINGS);
    loop {
        let error = match serde_path_to_error::deserialize(root.clone()) {
            Ok(read) => return Ok(read),
            Err(error) => error,
        };
        let (key, message) = (error.path().to_string(), error.inner().message());
        if respellings.next().and_then(|_| respell(&mut root, &key, message)).is_none() {
            let explained = explain(message);
            return Err(if error.path().iter().len() > 0 { explained.at(key) } else { explained });
        }
    }
}

/// Puts at `key` the choice that differs from the word there only in its spelling, if there is one.
fn respell(root: &mut toml::Value, key: &str, message: &str) -> Option<()> {
    let mut names = message.strip_prefix("unknown variant")?.split('`').skip(1).step_by(2);
    let word = names.next()?;
    let choice = names.find(|choice| fold(choice) == fold(word))?;
    let value = steps(key).try_fold(root, |value, step| match value {
        toml::Value::Array(items) => items.get_mut(step.parse::<usize>().ok()?),
        _ => value.get_mut(step),
    })?;
    (value.as_str() == Some(word)).then(|| *value = choice.into())
}

/// Where the value at these steps starts. A quoted name, as in `"fleet.size" = 8`, spans several.
fn offset_of(value: &DeValue<'_>, steps: &[&str]) -> Option<usize> {
    (1..=steps.len()).find_map(|length| {
        let (name, rest) = (steps[..length].join("."), &steps[length..]);
        let inner = match value {
            DeValue::Array(items) => items.get(name.parse::<usize>().ok()?)?,
            _ => value.get(name.as_str())?,
        };
        if rest.is_empty() { Some(inner.span().start) } else { offset_of(inner.get_ref(), rest) }
    })
}

fn steps(key: &str) -> impl Iterator<Item = &str> {
    key.split(['.', '[', ']']).filter(|step| !step.is_empty())
}

/// The value at a key, as text, so that `nan` equals itself.
fn shown_at(table: &toml::Table, key: &str) -> Option<String> {
    let mut steps = steps(key);
    let first = table.get(steps.next()?)?;
    let value = steps.try_fold(first, |value, step| match value {
        toml::Value::Array(items) => items.get(step.parse::<usize>().ok()?),
        _ => value.get(step),
    });
    value.map(ToString::to_string)
}

fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

fn syntax_error(text: &str, error: &toml::de::Error) -> InputError {
    let number = line_at(text, error.span().map_or(0, |span| span.start));
    let line = text.lines().nth(number - 1).unwrap_or_default().trim();
    let is_decimal_comma = |bytes: &[u8]| matches!(bytes, [b'0'..=b'9', b',', b'0'..=b'9']);
    let remedy = if line.contains(['“', '”', '‘', '’', '«']) {
        "use straight quotes, as in \"text\""
    } else if line.contains(['\u{a0}', '\u{202f}']) {
        "retype the spaces on this line: one is a no-break space"
    } else if line.contains('\\') {
        "write a path with `/`, or put it in 'single quotes'"
    } else if !line.contains('[') && line.as_bytes().windows(3).any(is_decimal_comma) {
        "write decimals with a point, as in 0.5, and lists in [brackets]"
    } else {
        "write one `key = value` a line, each key once, with text in \"quotes\""
    };
    let cause = format!("{} is not valid TOML: {}", quoted(line), error.message().trim());
    InputError::new(cause, remedy).at(format!("line {number}"))
}

/// Turns one of serde's messages into a cause and a remedy.
fn explain(message: &str) -> InputError {
    let message = message.trim();
    let mut names = message.split('`').skip(1).step_by(2);
    let name = names.next().unwrap_or_default();
    if message.starts_with("unknown field") {
        InputError::new(format!("unknown key {}", quoted(name)), did_you_mean(name, names))
    } else if message.starts_with("unknown variant") {
        InputError::new(format!("unknown value {}", quoted(name)), did_you_mean(name, names))
    } else if message.starts_with("missing field") {
        InputError::new(format!("the key `{name}` is missing"), format!("add `{name} = …`"))
    } else if let Some((found, expected)) = message.rsplit_once(", expected ") {
        let cause = match found.split_once(": ") {
            Some(("invalid type" | "invalid value", value)) => format!("{value} does not fit here"),
            _ => found.to_owned(),
        };
        let cause = cause.replacen("floating point `", "number `", 1);
        InputError::new(cause, format!("give {}", in_plain_words(expected)))
    } else {
        InputError::new(message, "correct the value")
    }
}

fn in_plain_words(expected: &str) -> &str {
    match expected {
        "u8" => "a whole number from 0 to 255",
        "u16" => "a whole number from 0 to 65,535",
        "u32" => "a whole number from 0 to 4,294,967,295",
        "u64" | "usize" => "a whole number, 0 or more",
        "i32" | "i64" => "a whole number",
        "f32" | "f64" => "a number, without quotes or a unit",
        "a boolean" => "`true` or `false`",
        "a string" | "path string" | "string or table" => "text in \"quotes\"",
        "a sequence" => "a list in [brackets]",
        _ if expected == "a map" || expected.starts_with("struct ") => "a table of keys",
        _ => expected,
    }
}
