//! Numbers with a decimal point or comma, and with or without marks between thousands.

use super::names::narrow;

/// The longest spelling of a number that is tried, in bytes.
const LONGEST: usize = 64;

/// The mark before the decimals. The other of the two may stand between thousands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum DecimalMark {
    Point,
    Comma,
}

/// What a cell says, taken alone.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Reading {
    NotANumber,
    /// The same number under either mark: `12`, `1 200`.
    Plain(f64),
    /// A number under one mark only: `1,5`, `1,200.5`.
    Marked(f64, DecimalMark),
    /// Two numbers: `1,200`.
    Either {
        point: f64,
        comma: f64,
    },
}

pub(super) fn read(cell: &str) -> Reading {
    if let Some(reading) = read_as_programs_write(cell) {
        return reading;
    }
    match (parse(cell, DecimalMark::Point), parse(cell, DecimalMark::Comma)) {
        (Some(point), Some(comma)) if point == comma => Reading::Plain(point),
        (Some(point), Some(comma)) => Reading::Either { point, comma },
        (Some(value), None) => Reading::Marked(value, DecimalMark::Point),
        (None, Some(value)) => Reading::Marked(value, DecimalMark::Comma),
        (None, None) => Reading::NotANumber,
    }
}

/// The short way, for nearly every cell of a large file.
fn read_as_programs_write(cell: &str) -> Option<Reading> {
    let value = cell.parse().ok().filter(|value: &f64| value.is_finite())?;
    match cell.bytes().position(|byte| byte == b'.') {
        None => Some(Reading::Plain(value)),
        Some(point) if cell.len() - point == 4 => None,
        Some(_) => Some(Reading::Marked(value, DecimalMark::Point)),
    }
}

fn parse(cell: &str, mark: DecimalMark) -> Option<f64> {
    let (decimal, thousands) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let mut plain = [0; LONGEST];
    let mut length = 0;
    // The digits since the last mark between thousands, while still before the decimals.
    let mut group = Some(0);
    let mut grouped = false;
    for character in cell.chars().map(narrow) {
        if character == thousands || character.is_whitespace() || "'’".contains(character) {
            let digits = group?;
            let leads = (1..=3).contains(&digits) && plain[length - digits] != b'0';
            if !(if grouped { digits == 3 } else { leads }) {
                return None;
            }
            (group, grouped) = (Some(0), true);
            continue;
        }
        if character.is_ascii_digit() {
            group = group.map(|digits| digits + 1);
        } else if length > 0 || !"+-".contains(character) {
            if grouped && group.is_some_and(|digits| digits != 3) {
                return None;
            }
            group = None;
        }
        *plain.get_mut(length)? =
            if character == decimal { b'.' } else { character.try_into().ok()? };
        length += 1;
    }
    if grouped && group.is_some_and(|digits| digits != 3) {
        return None;
    }
    str::from_utf8(&plain[..length]).ok()?.parse().ok().filter(|value: &f64| value.is_finite())
}
