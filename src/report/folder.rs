//! A result folder. No file in it is ever half-written, and earlier results are never touched.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, Write};
use std::path::{Component, Path, PathBuf};

use crate::{Error, InputError, Result};

/// The file that a process locks while it writes in a folder.
pub(crate) const LOCK: &str = ".lock";

/// The end of a file's name until it is whole.
const UNFINISHED: &str = ".unfinished";

/// Where results go.
#[derive(Debug, Clone)]
pub(crate) enum Destination {
    /// A new numbered folder under `output/`.
    Numbered,
    At(PathBuf),
}

impl Destination {
    /// Makes the folder if need be, and says whether it had to.
    pub(crate) fn create(&self, name: &str) -> Result<(PathBuf, bool)> {
        match self {
            Self::Numbered => Ok((create_numbered(Path::new("output"), &slug(name))?, true)),
            Self::At(path) if path.is_dir() => Ok((path.clone(), false)),
            Self::At(path) if path.exists() => {
                let remedy = "name a folder that is new or empty";
                Err(InputError::new("this is a file, not a folder", remedy).in_file(path).into())
            }
            Self::At(path) => {
                fs::create_dir_all(path).map_err(cannot_write(path))?;
                Ok((path.clone(), true))
            }
        }
    }
}

fn create_numbered(parent: &Path, stem: &str) -> Result<PathBuf> {
    fs::create_dir_all(parent).map_err(cannot_write(parent))?;
    let number_of = |entry: fs::DirEntry| -> Option<u32> {
        entry.file_name().to_str()?.strip_prefix(stem)?.strip_prefix('-')?.parse().ok()
    };
    let taken = fs::read_dir(parent).map_err(cannot_write(parent))?.flatten().filter_map(number_of);
    let mut number = u64::from(taken.max().unwrap_or(0));
    loop {
        number += 1;
        let path = parent.join(format!("{stem}-{number:03}"));
        match fs::create_dir(&path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            result => return result.map_err(cannot_write(&path)).map(|()| path),
        }
    }
}

/// A folder being written. One that was claimed and never kept is emptied again.
#[derive(Debug)]
pub(crate) struct Folder {
    path: PathBuf,
    claim: Option<Claim>,
}

#[derive(Debug)]
struct Claim {
    _lock: File,
    made_folder: bool,
    files: Vec<PathBuf>,
}

impl Folder {
    /// Takes a new or empty folder. Do so before the work, so that a refusal costs nothing.
    pub(crate) fn claim(destination: &Destination, name: &str) -> Result<Self> {
        let (path, made_folder) = destination.create(name)?;
        require_empty(&path)?;
        let lock = lock(&path.join(LOCK), File::try_lock)?;
        let claim = Some(Claim { _lock: lock, made_folder, files: Vec::new() });
        let folder = Self { path, claim };
        // Another process may have come and gone since the first look.
        require_empty(&folder.path).map(|()| folder)
    }

    /// Writes in a folder that the caller has locked, where files may be replaced.
    pub(crate) fn reopen(path: &Path) -> Self {
        Self { path: path.to_owned(), claim: None }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// Stores a file under a relative name such as `charts/map.svg`.
    pub(crate) fn write(&mut self, name: &str, content: &[u8]) -> Result<()> {
        let path = self.path.join(name);
        self.stream(name, |out| out.write_all(content).map_err(cannot_write(&path)))
    }

    /// Stores what `fill` writes.
    pub(crate) fn stream<T>(
        &mut self,
        name: &str,
        fill: impl FnOnce(&mut (dyn Write + Send)) -> Result<T>,
    ) -> Result<T> {
        let path = self.path.join(name);
        let inside = Path::new(name).components().all(|part| matches!(part, Component::Normal(_)));
        if !inside || self.claim.is_some() && path.exists() {
            return Err(Error::Failed(format!("`{name}` cannot be the name of a new result file")));
        }
        self.claim.iter_mut().for_each(|claim| claim.files.push(path.clone()));
        fs::create_dir_all(path.parent().unwrap_or(&self.path)).map_err(cannot_write(&path))?;
        let draft = self.path.join(format!("{name}{UNFINISHED}"));
        let write = || {
            let file = File::create(&draft).map_err(cannot_write(&path))?;
            let mut out = BufWriter::with_capacity(1 << 16, file);
            let value = fill(&mut out)?;
            let synced = out.flush().and_then(|()| sync(out.get_ref()));
            synced.and_then(|()| fs::rename(&draft, &path)).map_err(cannot_write(&path))?;
            sync_name(&path);
            Ok(value)
        };
        write().inspect_err(|_| drop(fs::remove_file(&draft)))
    }

    /// Declares the results whole.
    pub(crate) fn keep(mut self) -> PathBuf {
        if let Some(claim) = &mut self.claim {
            claim.files.clear();
            claim.made_folder = false;
        }
        self.path.clone()
    }
}

impl Drop for Folder {
    /// Tidying up is best effort: the error that matters is the one that led here.
    fn drop(&mut self) {
        let Some(claim) = &self.claim else { return };
        for file in &claim.files {
            let _ = fs::remove_file(file);
            let parents = file.ancestors().skip(1).take_while(|parent| *parent != self.path);
            parents.for_each(|parent| drop(fs::remove_dir(parent)));
        }
        let _ = fs::remove_file(self.path.join(LOCK));
        if claim.made_folder {
            let _ = fs::remove_dir(&self.path);
        }
    }
}

/// Waits until a file's content is on the disk, where the file system can tell.
pub(crate) fn sync(file: &File) -> io::Result<()> {
    file.sync_all().or_else(|error| match error.kind() {
        io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput => Ok(()),
        _ => Err(error),
    })
}

/// Makes a new name outlast a power cut. Not every system opens a folder, and the file is whole anyway.
fn sync_name(path: &Path) {
    let parent = path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let _ = File::open(parent).and_then(|folder| folder.sync_all());
}

/// Writes a file outside any result folder. It is whole or not there, and replaces no other.
pub(crate) fn write_new(path: &Path, content: &[u8]) -> io::Result<()> {
    let draft = path.with_added_extension(format!("{}{UNFINISHED}", std::process::id()));
    let write = || {
        let mut file = File::create(&draft)?;
        file.write_all(content).and_then(|()| sync(&file))?;
        // A link fails where a renaming would replace, but not every file system has links.
        match fs::hard_link(&draft, path) {
            Err(_) if path.symlink_metadata().is_ok() => Err(io::ErrorKind::AlreadyExists.into()),
            Err(_) => fs::rename(&draft, path),
            Ok(()) => Ok(()),
        }
    };
    let written = write();
    let _ = fs::remove_file(&draft);
    written.inspect(|()| sync_name(path))
}

/// Refuses a folder that holds anything but what a killed process may have left.
pub(crate) fn require_empty(path: &Path) -> Result<()> {
    let is_leftover = |name: &str| name.starts_with(LOCK) || name.ends_with(UNFINISHED);
    let mut entries = fs::read_dir(path).map_err(cannot_write(path))?.flatten();
    if entries.all(|entry| is_leftover(&entry.file_name().to_string_lossy())) {
        return Ok(());
    }
    let cause = "the folder already holds other results or files, which are never overwritten";
    Err(InputError::new(cause, "name a folder that is new or empty").in_file(path).into())
}

/// Opens a file for appending and locks it with `take`, until it is dropped or the process dies.
pub(crate) fn lock(path: &Path, take: fn(&File) -> Result<(), TryLockError>) -> Result<File> {
    let file = File::options().read(true).append(true).create(true).open(path);
    let file = file.map_err(cannot_write(path))?;
    match take(&file) {
        Err(TryLockError::WouldBlock) => {
            let remedy = "wait for it to end, or name another folder";
            let error = InputError::new("another process is writing in this folder", remedy);
            Err(error.in_file(path.parent().unwrap_or(path)).into())
        }
        // Some cluster file systems have no locks, and are no less usable for it.
        Ok(()) | Err(TryLockError::Error(_)) => Ok(file),
    }
}

/// Names the path in an error of the system.
pub(crate) fn cannot_write(path: &Path) -> impl FnOnce(io::Error) -> Error + use<> {
    let path = path.to_owned();
    |source| Error::Write { path, source }
}

/// A user's text as part of a file name: its letters and digits, with `-` for the rest.
pub(crate) fn slug(text: &str) -> String {
    let words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    let joined = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-");
    if joined.is_empty() { "unnamed".to_owned() } else { joined.chars().take(60).collect() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_that_is_not_kept_leaves_nothing_behind() {
        let scratch = tempfile::tempdir().unwrap();
        let mut folder = Folder::claim(&Destination::At(scratch.path().join("out")), "").unwrap();
        folder.write("charts/one.svg", b"<svg/>").unwrap();
        drop(folder);
        assert_eq!(fs::read_dir(scratch.path()).unwrap().count(), 0);
    }

    #[test]
    fn a_new_file_replaces_none_and_leaves_no_draft() {
        let scratch = tempfile::tempdir().unwrap();
        let path = scratch.path().join("map.osm");
        write_new(&path, b"1").unwrap();
        assert_eq!(write_new(&path, b"2").unwrap_err().kind(), io::ErrorKind::AlreadyExists);
        assert_eq!(fs::read(path).unwrap(), b"1");
        assert_eq!(fs::read_dir(scratch.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_folder_is_refused_while_it_is_written_and_once_it_holds_results() {
        let scratch = tempfile::tempdir().unwrap();
        let destination = Destination::At(scratch.path().to_owned());
        let refusal = || Folder::claim(&destination, "").unwrap_err().to_string();
        let mut folder = Folder::claim(&destination, "").unwrap();
        assert!(refusal().contains("another process"));
        folder.write("one.csv", b"1").unwrap();
        assert!(folder.write("one.csv", b"2").is_err());
        assert!(folder.write("../two.csv", b"2").is_err());
        folder.keep();
        assert!(refusal().contains("already holds"));
        assert_eq!(fs::read(scratch.path().join("one.csv")).unwrap(), b"1");
    }
}
