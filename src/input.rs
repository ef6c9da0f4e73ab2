//! Users' files: finding them, decoding them, and reading tables as people save them.
//!
//! Whatever a spreadsheet or an editor does to a file is undone here, once, for every reader. What
//! could mean two things is refused with its cause, never guessed.

pub(crate) mod bundled;
mod calendar;
mod defaulted;
mod directory;
mod document;
mod file;
mod folder;
mod memo;
mod names;
mod number;
mod range;
mod remarks;
mod sheet;
mod skipped;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod unit;

pub(crate) use calendar::{DateOrder, Moment, parse_moment, parse_time, parse_weekday};
pub(crate) use defaulted::Defaulted;
pub(crate) use directory::{Directory, parse_numeral};
pub(crate) use document::{Document, deserialize};
pub(crate) use file::{decompress, read_bytes, read_text, unpack};
pub(crate) use folder::{stem, tables_in};
pub(crate) use memo::Memo;
pub(crate) use names::{did_you_mean, fold, listed, name_key, nearest, quoted};
pub(crate) use range::check_range;
pub(crate) use remarks::Remarks;
pub(crate) use sheet::Sheet;
pub(crate) use skipped::Skipped;
pub(crate) use table::{CellError, Column, Dates, Names, Row, Table};
pub(crate) use text::decode;
pub(crate) use unit::{Quantity, Unit};
