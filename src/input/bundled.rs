//! The examples and maps inside the binary.
//!
//! They are named by paths that start with `bundled:`, such as `bundled:/maps/town.osm.gz`, and
//! such paths join like any other: a bundled scenario finds its map by `../maps/town.osm.gz`.

use std::path::{Component, Path, PathBuf};

const ROOT: &str = "bundled:";

/// Every bundled file, sorted by its name from the project's root.
pub(crate) static FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/bundled.rs"));

/// The path of the bundled file or folder with this name, such as `maps/town.osm.gz`.
pub(crate) fn path(name: &str) -> PathBuf {
    PathBuf::from(format!("{ROOT}/{name}"))
}

/// The name that a `bundled:` path stands for, or `None` for a path on disk.
pub(crate) fn name(path: &Path) -> Option<String> {
    let mut parts = Vec::new();
    for component in path.strip_prefix(ROOT).ok()?.components() {
        match component {
            Component::Normal(part) => parts.push(part.to_str()?),
            Component::ParentDir => drop(parts.pop()),
            _ => {}
        }
    }
    Some(parts.join("/"))
}

/// The content of the bundled file with this name.
pub(crate) fn content(name: &str) -> Option<&'static [u8]> {
    FILES.iter().find(|file| file.0 == name).map(|file| file.1)
}
