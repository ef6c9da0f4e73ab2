//! The bundled examples: listing them, and writing one out with its data.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use toml::Value;

use super::keys;
use super::scenario::Template;
use crate::input::{self, bundled};
use crate::report::Folder;
use crate::{InputError, Result};

/// Says where the maps come from, and on what terms.
const MAP_CREDITS: &str = "maps/README.md";

/// The names by which commands know the examples.
pub(crate) fn names() -> Vec<&'static str> {
    let stem = |name: &'static str| name.strip_prefix("scenarios/")?.strip_suffix(".toml");
    let is_scenario =
        |content: &[u8]| content.split(|&byte| byte == b'\n').any(|line| line.starts_with(b"kind"));
    let mut names: Vec<_> = (bundled::FILES.iter())
        .filter_map(|(name, content)| {
            stem(name).filter(|stem| !stem.contains('/') && is_scenario(content))
        })
        .collect();
    names.sort_unstable();
    names
}

/// The path of the example with this name, if there is one.
pub(super) fn path(name: &str) -> Option<PathBuf> {
    names().contains(&name).then(|| bundled::path(&format!("scenarios/{name}.toml")))
}

/// The first comment line of an example.
pub(crate) fn description(name: &str) -> String {
    let text = path(name).and_then(|path| input::read_text(&path).ok()).unwrap_or_default();
    text.lines().find_map(|line| line.strip_prefix('#')).unwrap_or_default().trim().to_owned()
}

/// Writes an example and the data that it names, and returns their paths, the scenario's first.
/// A file that is already there must be the same.
pub(crate) fn write(name: &str, folder: &Path) -> Result<Vec<PathBuf>> {
    let unknown = || {
        InputError::new(
            format!("there is no example {}", input::quoted(name)),
            input::did_you_mean(name, names()),
        )
    };
    let template = Template::open(&path(name).ok_or_else(unknown)?)?;
    let (text, data) = with_data_beside_it(&template);
    let files: Vec<_> =
        std::iter::once((format!("{name}.toml"), text.as_bytes())).chain(data).collect();
    for (name, content) in &files {
        let path = folder.join(name);
        if path.exists() && fs::read(&path).ok().as_deref() != Some(content) {
            let cause = "another file of this name is already there, and is never overwritten";
            return Err(InputError::new(cause, "name another folder").in_file(path).into());
        }
    }
    for (name, content) in &files {
        Folder::reopen(folder).write(name, content)?;
    }
    Ok(files.iter().map(|(name, _)| folder.join(name)).collect())
}

/// The text of a scenario, changed to find its data in its own folder, and that data by name.
fn with_data_beside_it(template: &Template) -> (String, BTreeMap<String, &'static [u8]>) {
    let (mut text, mut data) = (template.file.text.clone(), BTreeMap::new());
    let beside = |name: &str| name.strip_prefix("scenarios/").unwrap_or(name).to_owned();
    keys::visit("", &mut template.file.keys.clone(), &mut |key, value| {
        let Value::String(written) = value else { return };
        let is_path = template.study.path_keys().iter().any(|path_key| key.ends_with(path_key));
        let Some(name) = bundled::name(&template.file.folder().join(&written)).filter(|_| is_path)
        else {
            return;
        };
        text = text.replace(&format!("\"{written}\""), &format!("\"{}\"", beside(&name)));
        let is_needed = |file: &str| {
            Path::new(file).starts_with(&name) || file == MAP_CREDITS && name.starts_with("maps/")
        };
        data.extend(
            bundled::FILES
                .iter()
                .filter(|file| is_needed(file.0))
                .map(|file| (beside(file.0), file.1)),
        );
    });
    (text, data)
}
