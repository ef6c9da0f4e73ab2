//! Finding a person, a task or a place by what somebody typed for it.

use std::collections::HashMap;

use super::names::narrow;
use super::{did_you_mean, listed, name_key, quoted};
use crate::InputError;

/// Names, each for one thing. Case, accents and punctuation matter only where two names differ by
/// nothing else.
#[derive(Default)]
pub(crate) struct Directory<T> {
    names: Vec<String>,
    exact: HashMap<String, T>,
    /// `None` where several things share the loose form of a name.
    loose: HashMap<String, Option<T>>,
}

impl<T: Copy + PartialEq> Directory<T> {
    pub(crate) fn new<'a>(entries: impl IntoIterator<Item = (&'a str, T)>) -> Self {
        let mut directory =
            Self { names: Vec::new(), exact: HashMap::new(), loose: HashMap::new() };
        entries.into_iter().for_each(|(name, thing)| directory.add(name, thing));
        directory
    }

    /// Of equal names, the first holds.
    pub(crate) fn add(&mut self, name: &str, thing: T) {
        self.names.push(name.to_owned());
        self.exact.entry(name.to_owned()).or_insert(thing);
        let known = self.loose.entry(loose(name)).or_insert(Some(thing));
        known.take_if(|known| *known != thing);
    }

    /// Whether it has this name, letter for letter.
    pub(crate) fn spells(&self, name: &str) -> bool {
        self.exact.contains_key(name)
    }

    pub(crate) fn get(&self, name: &str) -> Option<T> {
        self.exact.get(name).copied().or_else(|| *self.loose.get(&loose(name))?)
    }

    /// `noun` is what the names stand for.
    pub(crate) fn require(&self, name: &str, noun: &str) -> Result<T, InputError> {
        self.get(name).ok_or_else(|| {
            let alike: Vec<_> = self.names.iter().filter(|it| loose(it) == loose(name)).collect();
            if !alike.is_empty() {
                let cause = format!("the {noun} {} may be any of {}", quoted(name), listed(&alike));
                return InputError::new(cause, "spell it exactly as one of them");
            }
            let remedy = did_you_mean(name, self.names.iter().map(String::as_str));
            InputError::new(format!("the {noun} {} is unknown", quoted(name)), remedy)
        })
    }
}

/// A name that is a number, as a spreadsheet may have reformatted it: `3`, `03`, `3,0`.
pub(crate) fn parse_numeral(text: &str) -> Option<f64> {
    let plain = |character| if character == ',' { '.' } else { character };
    let text: String = text.trim().chars().map(narrow).map(plain).collect();
    text.parse().ok().filter(|number: &f64| number.abs() < 1e15)
}

/// A whole number by its value, so that `1.0` is `1` and not `10`. But `1.10` is not `1.1`, and the
/// room `1E2` is not `100`.
fn loose(name: &str) -> String {
    let is_code = name.contains(['e', 'E']) && !name.contains('+');
    match parse_numeral(name).filter(|number| number.fract() == 0.0 && !is_code) {
        Some(number) => number.to_string(),
        None => name_key(name),
    }
}
