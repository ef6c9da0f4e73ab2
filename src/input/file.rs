//! Reading a whole file, from disk or from the bundle, and unpacking within limits.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use bzip2::bufread::MultiBzDecoder;
use flate2::bufread::MultiGzDecoder;

use super::{bundled, decode, nearest};
use crate::InputError;
use crate::limits::files::{
    ALWAYS_UNPACKED_BYTES, MAX_FILE_BYTES, MAX_STREAM_BYTES, MAX_UNPACKING_RATIO,
};

/// The bytes of a file, of which there is at least one.
pub(crate) fn read_bytes(path: &Path) -> Result<Cow<'static, [u8]>, InputError> {
    read_at_most(path, MAX_FILE_BYTES)
}

/// The text of a file, gzipped or not, as [`decode`] gives it.
pub(crate) fn read_text(path: &Path) -> Result<String, InputError> {
    decompress(read_bytes(path)?).and_then(decode).map_err(|error| error.in_file(path))
}

pub(super) fn read_at_most(path: &Path, limit: u64) -> Result<Cow<'static, [u8]>, InputError> {
    let content = match bundled::name(path) {
        Some(name) => bundled::content(&name)
            .map(Cow::Borrowed)
            .ok_or_else(|| InputError::new("no such file is bundled", "check the path")),
        None => read_from_disk(path, limit).map(Cow::Owned),
    };
    match content {
        Ok(bytes) if bytes.is_empty() => Err(empty().in_file(path)),
        content => content.map_err(|error| error.in_file(path)),
    }
}

fn read_from_disk(path: &Path, limit: u64) -> Result<Vec<u8>, InputError> {
    let unreadable = |error| unreadable(path, &error);
    let metadata = path.metadata().map_err(unreadable)?;
    if metadata.is_dir() {
        return Err(InputError::new("this is a folder, not a file", "name a file inside it"));
    }
    let limit = if metadata.is_file() { limit } else { limit.min(MAX_STREAM_BYTES) };
    if metadata.len() > limit {
        return Err(too_large(limit));
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    let file = File::open(path).map_err(unreadable)?;
    file.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > limit { Err(too_large(limit)) } else { Ok(bytes) }
}

/// Unpacks bytes that are packed by gzip or bzip2, and hands any others back as they are.
pub(crate) fn decompress(bytes: Cow<'_, [u8]>) -> Result<Cow<'_, [u8]>, InputError> {
    match *bytes {
        [0x1f, 0x8b, ..] => {
            unpack_stream(MultiGzDecoder::new(&*bytes), |it| bytes.len() - it.get_ref().len())
        }
        [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, ..] => {
            unpack_stream(MultiBzDecoder::new(&*bytes), |it| bytes.len() - it.get_ref().len())
        }
        _ => Ok(bytes),
    }
}

/// The ratio is checked on the way, since neither format says reliably what it holds.
fn unpack_stream<D: Read>(
    mut decoder: D,
    consumed: impl Fn(&D) -> usize,
) -> Result<Cow<'static, [u8]>, InputError> {
    const STEP: u64 = 1 << 20;
    let mut unpacked = Vec::new();
    while decoder.by_ref().take(STEP).read_to_end(&mut unpacked).map_err(damaged)? > 0 {
        check_unpacked_size(consumed(&decoder) as u64, unpacked.len() as u64)?;
    }
    Ok(Cow::Owned(unpacked))
}

/// Unpacks a member of an archive that is listed with these sizes, in bytes.
pub(crate) fn unpack(member: impl Read, packed: u64, unpacked: u64) -> Result<Vec<u8>, InputError> {
    check_unpacked_size(packed, unpacked)?;
    let mut bytes = Vec::with_capacity(unpacked.min(ALWAYS_UNPACKED_BYTES) as usize);
    member.take(unpacked + 1).read_to_end(&mut bytes).map_err(damaged)?;
    if bytes.len() as u64 > unpacked {
        return Err(damaged(io::Error::other("it holds more than it says")));
    }
    Ok(bytes)
}

fn check_unpacked_size(packed: u64, unpacked: u64) -> Result<(), InputError> {
    if unpacked > MAX_FILE_BYTES {
        return Err(too_large(MAX_FILE_BYTES));
    }
    if unpacked > packed.saturating_mul(MAX_UNPACKING_RATIO).max(ALWAYS_UNPACKED_BYTES) {
        return Err(InputError::new(
            format!("the archive unpacks past the limit of {MAX_UNPACKING_RATIO} times its size"),
            "if it is sound, unpack it yourself and name what comes out",
        ));
    }
    Ok(())
}

pub(super) fn empty() -> InputError {
    InputError::new("the file is empty", "save or download it again")
}

fn too_large(limit: u64) -> InputError {
    let cause = format!("the file holds more than the limit of {} MiB", limit >> 20);
    InputError::new(cause, "check that it is the right file, or cut it down to what you need")
}

fn damaged(error: io::Error) -> InputError {
    if error.kind() == io::ErrorKind::Unsupported || error.to_string().contains("not supported") {
        let cause =
            format!("the archive is packed by a method that flotille does not read ({error})");
        return InputError::new(cause, "unpack it, and name its folder or the file inside");
    }
    InputError::new(format!("the archive is damaged: {error}"), "download or pack it again")
}

fn unreadable(path: &Path, error: &io::Error) -> InputError {
    match error.kind() {
        io::ErrorKind::NotFound => {
            let remedy = similar_file(path).map(|name| format!("did you mean `{name}`?"));
            InputError::new("no such file", remedy.unwrap_or_else(|| "check the path".into()))
        }
        _ => InputError::new(
            format!("cannot read the file: {error}"),
            "check the path and its permissions",
        ),
    }
}

/// The name of a file in the same folder that is spelled nearly the same.
fn similar_file(path: &Path) -> Option<String> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let entries = folder.unwrap_or(Path::new(".")).read_dir().ok()?;
    let mut names: Vec<String> =
        entries.take(1000).filter_map(|entry| entry.ok()?.file_name().into_string().ok()).collect();
    names.sort();
    nearest(path.file_name()?.to_str()?, names.iter().map(String::as_str)).map(str::to_owned)
}
