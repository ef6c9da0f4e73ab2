//! Finding a feed's files in a zip archive or a folder, however deep they lie.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use zip::ZipArchive;

use crate::InputError;
use crate::input::{Column, Table, read_bytes, unpack};
use crate::limits::network::{FEED_FOLDER_ENTRIES, FEEDS_IN_AN_ARCHIVE};

/// The file by which a feed is recognised.
const LANDMARK: &str = "stop_times.txt";

type Archive = ZipArchive<Cursor<Arc<[u8]>>>;

/// The files of one feed.
#[derive(Clone)]
pub(super) struct Source {
    path: PathBuf,
    archive: Option<Archive>,
    /// The path of each file from `path`, and its index in the archive.
    files: Vec<(PathBuf, usize)>,
}

impl Source {
    /// The topmost feeds of an archive or a folder or, if it has none, those of the archives in it.
    pub(super) fn all_in(path: &Path) -> Result<Vec<Result<Self, InputError>>, InputError> {
        let mut source = if path.is_dir() {
            Self {
                path: path.into(),
                archive: None,
                files: list(path)?.into_iter().zip(0..).collect(),
            }
        } else {
            Self::of_archive(path.into(), read_bytes(path)?)?
        };
        let is_zip =
            |file: &Path| file.extension().is_some_and(|end| end.eq_ignore_ascii_case("zip"));
        let mut zips: Vec<_> =
            source.files.iter().filter(|file| is_zip(&file.0)).cloned().collect();
        if zips.is_empty() || source.find(LANDMARK).is_some() {
            return Ok(source.split()?.into_iter().map(Ok).collect());
        }
        check_count(zips.len())?;
        zips.sort();
        let mut sources = Vec::new();
        for inner in zips {
            let name = path.join(&inner.0);
            match source
                .bytes(&inner)
                .and_then(|bytes| Self::of_archive(name.clone(), bytes)?.split())
            {
                Ok(own) => sources.extend(own.into_iter().map(Ok)),
                Err(error) => sources.push(Err(error.in_file(name))),
            }
        }
        Ok(sources)
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    /// A file that the feed must have, and the columns that the file must have.
    pub(super) fn required<const N: usize>(
        &mut self,
        name: &str,
        columns: [&str; N],
    ) -> Result<(Table, [Column; N]), InputError> {
        self.if_present(name, columns)?.ok_or_else(|| missing(name).in_file(&self.path))
    }

    /// Like [`Self::required`], for a file that may be absent or empty.
    pub(super) fn if_present<const N: usize>(
        &mut self,
        name: &str,
        columns: [&str; N],
    ) -> Result<Option<(Table, [Column; N])>, InputError> {
        let Some(table) = self.optional(name, &columns)? else { return Ok(None) };
        let found: Result<Vec<_>, _> = columns.iter().map(|&name| table.require(&[name])).collect();
        let found = found?.try_into().expect("there is a column for each name");
        Ok(Some((table, found)))
    }

    /// A file that may be absent or empty, whose header holds some of `columns`.
    pub(super) fn optional(
        &mut self,
        name: &str,
        columns: &[&str],
    ) -> Result<Option<Table>, InputError> {
        let Some(file) = self.find(name).cloned() else { return Ok(None) };
        let path = self.path.join(&file.0);
        let bytes = self.bytes(&file).map_err(|error| error.in_file(&path))?;
        if bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes).trim_ascii().is_empty() {
            return Ok(None);
        }
        let known: Vec<_> = columns.iter().map(std::slice::from_ref).collect();
        Table::from_bytes(&path, bytes, &known).map(Some)
    }

    fn of_archive(path: PathBuf, bytes: Cow<'static, [u8]>) -> Result<Self, InputError> {
        let archive = ZipArchive::new(Cursor::new(Arc::from(bytes))).map_err(|error| {
            InputError::new(
                format!("this is not a GTFS feed, or it is truncated ({error})"),
                "give the feed's whole .zip file, or a folder with its .txt files",
            )
        })?;
        let names = archive.file_names().zip(0..);
        let files =
            names.filter_map(|(name, index)| Some((name.ok()?.replace('\\', "/").into(), index)));
        let files =
            files.filter(|(name, _): &(PathBuf, _)| !name.starts_with("__MACOSX")).collect();
        Ok(Self { path, archive: Some(archive), files })
    }

    /// A source for each of the topmost feeds. Where there are several, each is called by its folder.
    fn split(self) -> Result<Vec<Self>, InputError> {
        let depth = |folder: &&Path| folder.components().count();
        let mut folders: Vec<_> = self.named(LANDMARK).filter_map(|file| file.0.parent()).collect();
        let topmost = folders.iter().map(depth).min().ok_or_else(|| missing(LANDMARK))?;
        folders.retain(|folder| depth(folder) == topmost);
        folders.sort();
        folders.dedup();
        check_count(folders.len())?;
        let feed = |&folder: &&Path| {
            let root = if folders.len() > 1 { folder } else { Path::new("") };
            let own = self.files.iter().filter(|file| file.0.parent() == Some(folder));
            let files = own
                .filter_map(|(name, index)| {
                    Some((name.strip_prefix(root).ok()?.to_owned(), *index))
                })
                .collect();
            let path = if folders.len() > 1 { self.path.join(root) } else { self.path.clone() };
            Self { path, archive: self.archive.clone(), files }
        };
        Ok(folders.iter().map(feed).collect())
    }

    fn named(&self, name: &str) -> impl Iterator<Item = &(PathBuf, usize)> {
        let fits =
            move |file: &Path| file.file_name().is_some_and(|own| own.eq_ignore_ascii_case(name));
        self.files.iter().filter(move |file| fits(&file.0))
    }

    fn find(&self, name: &str) -> Option<&(PathBuf, usize)> {
        self.named(name).next()
    }

    fn bytes(
        &mut self,
        (name, index): &(PathBuf, usize),
    ) -> Result<Cow<'static, [u8]>, InputError> {
        let Some(archive) = &mut self.archive else {
            let path = self.path.join(name);
            let is_empty = path.metadata().is_ok_and(|file| file.len() == 0);
            return if is_empty { Ok(Cow::default()) } else { read_bytes(&path) };
        };
        let member = archive.by_index(*index).map_err(|error| {
            InputError::new(
                format!("cannot unpack it: {error}"),
                "unpack the feed, and name its folder",
            )
        })?;
        let (packed, unpacked) = (member.compressed_size(), member.size());
        unpack(member, packed, unpacked).map(Cow::Owned)
    }
}

/// The files under a folder, level by level, as far as the limit allows.
fn list(root: &Path) -> Result<Vec<PathBuf>, InputError> {
    let (mut files, mut folders, mut seen) = (Vec::new(), VecDeque::from([PathBuf::new()]), 0);
    while let Some(folder) = folders.pop_front() {
        let entries = root.join(&folder).read_dir().map_err(|error| {
            InputError::new(format!("cannot read a folder: {error}"), "check its permissions")
        })?;
        for entry in entries.flatten().take(FEED_FOLDER_ENTRIES - seen) {
            seen += 1;
            match entry.file_type() {
                Ok(kind) if kind.is_dir() => folders.push_back(folder.join(entry.file_name())),
                _ => files.push(folder.join(entry.file_name())),
            }
        }
    }
    Ok(files)
}

fn check_count(feeds: usize) -> Result<(), InputError> {
    let cause = format!("there are {feeds} feeds here, past the limit of {FEEDS_IN_AN_ARCHIVE}");
    (feeds <= FEEDS_IN_AN_ARCHIVE)
        .then_some(())
        .ok_or_else(|| InputError::new(cause, "name those that you need, each by itself"))
}

fn missing(name: &str) -> InputError {
    InputError::new(
        format!("this is not a whole GTFS feed: {name} is missing or empty"),
        "give the feed's .zip file, or a folder with its .txt files",
    )
}
