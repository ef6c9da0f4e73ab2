//! Reading a whole file, from disk or from the bundle.

use std::borrow::Cow;
use std::path::Path;

use super::bundled;
use crate::InputError;

/// The bytes of a file.
pub(crate) fn read_bytes(path: &Path) -> Result<Cow<'static, [u8]>, InputError> {
    let content = match bundled::name(path) {
        Some(name) => bundled::content(&name)
            .map(Cow::Borrowed)
            .ok_or_else(|| "no such bundled file".to_owned()),
        None => std::fs::read(path).map(Cow::Owned).map_err(|error| error.to_string()),
    };
    content.map_err(|why| {
        InputError::new(format!("cannot read the file: {why}"), "check the path").in_file(path)
    })
}
