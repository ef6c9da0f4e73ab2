//! Skills and specialties, which are equal however their case, accents and order are written.

use std::collections::BTreeSet;

use crate::input::name_key;

/// A specialty.
#[derive(Debug, Clone)]
pub(crate) struct Label {
    pub(crate) text: String,
    pub(super) key: String,
}

impl Label {
    pub(crate) fn new(text: &str) -> Self {
        Self { text: text.to_owned(), key: name_key(text) }
    }
}

impl PartialEq for Label {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

/// The skills that a worker has, or that a mission needs all of.
#[derive(Debug, Clone)]
pub(crate) struct Skills {
    pub(crate) text: String,
    pub(super) keys: BTreeSet<String>,
}

impl Skills {
    /// One skill, or several, as in `LSF + LPC`.
    pub(crate) fn new(text: &str) -> Self {
        Self { text: text.to_owned(), keys: names(text).into_iter().map(name_key).collect() }
    }

    pub(crate) fn include(&self, needed: &Self) -> bool {
        needed.keys.is_subset(&self.keys)
    }

    /// Each skill as it is written.
    pub(crate) fn names(&self) -> Vec<&str> {
        names(&self.text)
    }
}

impl PartialEq for Skills {
    fn eq(&self, other: &Self) -> bool {
        self.keys == other.keys
    }
}

/// A plus joins two names, but is part of one that it ends, as in `C++` or `B+`.
fn names(text: &str) -> Vec<&str> {
    let mut names = Vec::new();
    for part in text.split([',', ';', '/', '|', '\n']) {
        let mut start = 0;
        for (at, _) in part.match_indices('+') {
            let next = part[at + 1..].trim_start();
            if !next.is_empty() && !next.starts_with('+') && !part[..at].ends_with('+') {
                names.push(part[start..at].trim());
                start = at + 1;
            }
        }
        names.push(part[start..].trim());
    }
    names.retain(|name| !name.is_empty());
    if names.is_empty() { vec![text] } else { names }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plus_that_ends_a_name_does_not_split_it() {
        assert_eq!(names("C++ + B+, LSF+LPC"), ["C++", "B+", "LSF", "LPC"]);
        assert!(!Skills::new("C + B").include(&Skills::new("C++")));
        assert!(Skills::new("Méds; hoist; stoma").include(&Skills::new("hoist + meds")));
    }
}
