//! The tables in a folder, on disk or in the bundle.

use std::path::{Path, PathBuf};

use super::{bundled, fold};
use crate::InputError;

/// The files of a folder that may be tables, sorted. If there is no such folder on disk, those of
/// the bundled example with that name. `remedy` says what the folder should hold.
pub(crate) fn tables_in(folder: &Path, remedy: &str) -> Result<Vec<PathBuf>, InputError> {
    let mut paths: Vec<PathBuf> = match folder.read_dir() {
        Ok(entries) => entries.filter_map(|entry| Some(entry.ok()?.path())).collect(),
        Err(error) => {
            let example = bundled::name(folder)
                .map_or_else(|| Path::new("scenarios").join(folder), PathBuf::from);
            let inside = |name: &&str| Path::new(name).parent() == Some(&example);
            let names = bundled::FILES.iter().map(|file| file.0).filter(inside);
            let paths: Vec<PathBuf> = names.map(bundled::path).collect();
            if paths.is_empty() {
                return Err(InputError::new(format!("cannot read the folder: {error}"), remedy)
                    .in_file(folder));
            }
            paths
        }
    };
    let is_table = |ending: String| ["csv", "tsv", "txt", "gz"].contains(&&*ending);
    paths.retain(|path| path.extension().is_some_and(|it| is_table(fold(&it.to_string_lossy()))));
    // An editor's lock or a system's shadow of a file has nearly the file's name.
    paths.retain(|path| {
        !path.file_name().unwrap_or_default().to_string_lossy().starts_with(['.', '~'])
    });
    paths.sort();
    Ok(paths)
}

/// A file's name without its endings, folded.
pub(crate) fn stem(path: &Path) -> String {
    fold(&path.file_prefix().unwrap_or_default().to_string_lossy())
}
