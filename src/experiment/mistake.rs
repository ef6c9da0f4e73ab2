//! Says in a user's words why keys do not fit a scenario, and what was probably meant.

use serde::de::DeserializeOwned;
use toml::Table;

use super::catalogue::AnyStudy;
use super::{keys, schema};
use crate::InputError;

/// Serde's names for what it expected or found, and ours.
const PLAIN_WORDS: &[(&str, &str)] = &[
    ("invalid type: ", "found "),
    ("invalid value: ", "found "),
    ("floating point", "the number"),
    ("found integer", "found the number"),
    ("found string", "found the text"),
    ("found sequence", "found a list"),
    ("found map", "found a table"),
    ("a sequence", "a list"),
    ("expected a string", "expected a text"),
    ("expected a boolean", "expected true or false"),
    ("expected f64", "expected a number"),
    ("expected i64", "expected a whole number"),
    ("expected i32", "expected a whole number"),
    ("expected usize", "expected a whole number, 0 or more"),
    ("expected u64", "expected a whole number, 0 or more"),
    ("expected u32", "expected a whole number from 0 to 4,294,967,295"),
    ("expected u16", "expected a whole number from 0 to 65,535"),
    ("expected u8", "expected a whole number from 0 to 255"),
];

/// Reads keys of a scenario of `study`. An error has the dotted key as its place.
pub(super) fn deserialize<T: DeserializeOwned>(
    keys: Table,
    study: &dyn AnyStudy,
) -> Result<T, InputError> {
    serde_path_to_error::deserialize(keys).map_err(|error| {
        let key = error.path().to_string();
        explain(key.trim_matches('.'), error.inner().message(), &schema::keys(study))
    })
}

fn explain(key: &str, message: &str, known: &[schema::Key]) -> InputError {
    let mut quoted = message.split('`').skip(1).step_by(2);
    let (word, choices) = (quoted.next().unwrap_or_default(), quoted.collect::<Vec<_>>());
    if message.starts_with("unknown field") {
        let key = if key.ends_with(word) { key.to_owned() } else { keys::join(key, word) };
        return unknown_key(&key, word, &choices, known).at(key);
    }
    if message.starts_with("unknown variant") {
        return unknown_word("value", word, &choices).at(key);
    }
    if message.starts_with("missing field") {
        let key = keys::join(key, word);
        return InputError::new("this key is missing", meaning(&key, known)).at(key);
    }
    let cause = if message.contains("untagged enum") || message.contains("wanted exactly 1") {
        "the value has the wrong form".to_owned()
    } else if message.contains("expected struct") {
        "found a single value, expected a table of keys".to_owned()
    } else {
        PLAIN_WORDS.iter().fold(message.to_owned(), |text, (from, to)| text.replace(from, to))
    };
    InputError::new(cause, meaning(key, known)).at(key)
}

fn unknown_key(key: &str, name: &str, siblings: &[&str], known: &[schema::Key]) -> InputError {
    let table = key.strip_suffix(name).unwrap_or_default();
    let elsewhere = known.iter().find(|other| keys::parts(&other.name).last() == Some(name));
    let remedy = match (elsewhere, nearest(name, siblings)) {
        (Some(other), None) => format!("did you mean `{}`?", other.name),
        (_, Some(sibling)) => format!("did you mean `{table}{sibling}`?"),
        (None, None) => format!("the keys here are {}", siblings.join(", ")),
    };
    InputError::new("unknown key", remedy)
}

/// An error for a `word` that is none of the `choices`, each of which is a `noun`.
pub(super) fn unknown_word(noun: &str, word: &str, choices: &[&str]) -> InputError {
    let remedy = match nearest(word, choices) {
        Some(choice) => format!("did you mean `{choice}`? The choices are {}", choices.join(", ")),
        None => format!("the choices are {}", choices.join(", ")),
    };
    InputError::new(format!("unknown {noun} `{word}`"), remedy)
}

fn nearest<'a>(word: &str, choices: &[&'a str]) -> Option<&'a str> {
    let word: String = word.to_lowercase().chars().take(100).collect();
    let scored = choices.iter().map(|&choice| (strsim::jaro_winkler(&word, choice), choice));
    let best = scored.rev().max_by(|one, other| one.0.total_cmp(&other.0))?;
    (best.0 >= 0.78).then_some(best.1)
}

fn meaning(key: &str, known: &[schema::Key]) -> String {
    let name = keys::without_positions(key);
    match known.iter().find(|known| known.name == name && !known.description.is_empty()) {
        Some(known) => format!("`{name}` is described as: {}", known.description),
        None => "`flotille schema` describes every key".to_owned(),
    }
}
