//! The bundled examples.

use crate::input::bundled;

/// The names by which commands know the examples.
pub(super) fn names() -> Vec<&'static str> {
    let stem = |name: &'static str| name.strip_prefix("scenarios/")?.strip_suffix(".toml");
    let mut names: Vec<_> = bundled::FILES.iter().filter_map(|file| stem(file.0)).collect();
    names.retain(|name| !name.contains('/'));
    names.sort_unstable();
    names
}
