//! The check of a setting that must lie between two bounds.

use std::fmt::Display;
use std::ops::RangeInclusive;

use crate::InputError;

/// Refuses a value of `key`, a dotted key or a flag, that is outside `range`.
pub(crate) fn check_range<T: PartialOrd + Display>(
    key: &str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<(), InputError> {
    if range.contains(&value) {
        return Ok(());
    }
    let remedy = format!("give a number from {} to {}", range.start(), range.end());
    Err(InputError::new(format!("{value} is out of range"), remedy).at(key))
}
