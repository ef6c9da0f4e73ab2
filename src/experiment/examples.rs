//! The bundled examples: listing them, and writing one out with its data.
//!
//! An example is a scenario, `scenarios/NAME.toml`, or a solver's input: a folder with a `README.md`.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use toml::Value;

use super::example_names::{ending_in, path};
use super::keys;
use super::template::Template;
use crate::input::{self, bundled};
use crate::report::Folder;
use crate::{InputError, Result};

/// Says where the maps come from, and on what terms.
const MAP_CREDITS: &str = "maps/README.md";

/// The first line of each example, by its name.
pub(crate) fn descriptions() -> BTreeMap<&'static str, String> {
    let first_line = |content| {
        String::from_utf8_lossy(content)
            .lines()
            .next()
            .unwrap_or_default()
            .trim_start_matches(['#', ' '])
            .to_owned()
    };
    ending_in("/README.md")
        .chain(ending_in(".toml"))
        .map(|(name, content)| (name, first_line(content)))
        .collect()
}

/// Writes an example and the data that it names, and returns their paths, a scenario's first.
/// A file that is already there must be the same.
pub(crate) fn write(name: &str, folder: &Path) -> Result<Vec<PathBuf>> {
    let known = descriptions();
    if !known.contains_key(name) {
        let cause = format!("there is no example {}", input::quoted(name));
        return Err(InputError::new(cause, input::did_you_mean(name, known.into_keys())).into());
    }
    let files = match path(name) {
        Some(path) => with_its_data(name, &Template::open(&path)?),
        None => inside(&format!("scenarios/{name}")).collect(),
    };
    for (name, content) in &files {
        let path = folder.join(name);
        if path.exists() && fs::read(&path).ok().as_ref() != Some(content) {
            let cause = "another file of this name is already there, and is never overwritten";
            return Err(InputError::new(cause, "name another folder").in_file(path).into());
        }
    }
    for (name, content) in &files {
        Folder::reopen(folder).write(name, content)?;
    }
    Ok(files.iter().map(|(name, _)| folder.join(name)).collect())
}

/// The name that a bundled file gets when it is written out.
fn beside(name: &str) -> &str {
    name.strip_prefix("scenarios/").unwrap_or(name)
}

/// A bundled file, or those of a bundled folder.
fn inside(name: &str) -> impl Iterator<Item = (String, Vec<u8>)> {
    let files = bundled::FILES.iter().filter(move |(file, _)| Path::new(file).starts_with(name));
    files.map(|(file, content)| (beside(file).to_owned(), content.to_vec()))
}

/// A scenario, changed to find its data in its own folder, then that data.
fn with_its_data(name: &str, template: &Template) -> Vec<(String, Vec<u8>)> {
    let (mut text, mut data) = (template.file.text().to_owned(), BTreeMap::new());
    keys::visit("", &mut template.file.table().clone().into(), &mut |key, value| {
        if let Value::String(written) = value
            && template.study.path_keys().iter().any(|path_key| key.ends_with(path_key))
            && let Some(name) = bundled::name(&template.folder().join(&written))
        {
            text = text.replace(&format!("\"{written}\""), &format!("\"{}\"", beside(&name)));
            data.extend(
                inside(&name).chain(inside(MAP_CREDITS).filter(|_| name.starts_with("maps/"))),
            );
        }
    });
    [(format!("{name}.toml"), text.into_bytes())].into_iter().chain(data).collect()
}
