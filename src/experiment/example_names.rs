//! Finding a bundled example by its name.

use std::path::PathBuf;

use crate::input::bundled;

/// Each example's name, and the content of the file that ends its name with `suffix`.
pub(super) fn ending_in(suffix: &str) -> impl Iterator<Item = (&'static str, &'static [u8])> {
    bundled::FILES.iter().filter_map(move |(file, content)| {
        let name = file.strip_prefix("scenarios/")?.strip_suffix(suffix)?;
        (!name.contains('/')).then_some((name, *content))
    })
}

/// The names of the bundled scenarios.
pub(super) fn scenarios() -> impl Iterator<Item = &'static str> {
    ending_in(".toml").map(|(name, _)| name)
}

/// The path of the bundled scenario with this name, if there is one.
pub(super) fn path(name: &str) -> Option<PathBuf> {
    scenarios().any(|known| known == name).then(|| bundled::path(&format!("scenarios/{name}.toml")))
}
