//! Users' files: finding them, decoding them, and reading tables as people save them.

pub(crate) mod bundled;
mod file;
mod memo;

pub(crate) use file::read_bytes;
pub(crate) use memo::Memo;
