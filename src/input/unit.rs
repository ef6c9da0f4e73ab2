//! The unit that a matrix states in its corner, as in `km` or `time (min)`.

use super::{Names, Remarks, Table, fold, quoted};
use crate::InputError;

/// What the cells of a matrix measure.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Quantity {
    Length,
    Time,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Unit {
    names: Names<'static>,
    quantity: Quantity,
    /// In metres or seconds.
    pub(crate) size: f64,
}

const fn unit(quantity: Quantity, size: f64, names: Names<'static>) -> Unit {
    Unit { names, quantity, size }
}

const UNITS: [Unit; 9] = [
    unit(Quantity::Length, 1.0, &["metres", "m", "metre", "meter", "meters"]),
    unit(Quantity::Time, 1.0, &["seconds", "s", "sec", "secs", "second", "secondes"]),
    unit(
        Quantity::Length,
        1e3,
        &["kilometres", "km", "kms", "kilometre", "kilometer", "kilometers"],
    ),
    unit(Quantity::Length, 1609.344, &["miles", "mi", "mile"]),
    unit(Quantity::Length, 0.9144, &["yards", "yd", "yds"]),
    unit(Quantity::Length, 0.3048, &["feet", "ft"]),
    unit(Quantity::Time, 1e-3, &["milliseconds", "ms"]),
    unit(Quantity::Time, 60.0, &["minutes", "min", "mins", "mn", "minute"]),
    unit(Quantity::Time, 3600.0, &["hours", "h", "hr", "hrs", "hour", "heures"]),
];

impl Quantity {
    /// Metres or seconds.
    pub(crate) fn usual_unit(self) -> Unit {
        UNITS[usize::from(self == Self::Time)]
    }
}

impl Unit {
    pub(crate) fn name(self) -> &'static str {
        self.names[0]
    }

    /// The unit that `label` states for the cells of a table, if any. A title above the table is too
    /// loose a text to convert by, so one that names another unit gets a warning.
    pub(crate) fn stated(
        table: &Table,
        label: &str,
        wanted: Quantity,
        remarks: &mut Remarks,
    ) -> Result<Option<Self>, InputError> {
        let usual = wanted.usual_unit();
        let remedy = format!("give {0}, and write `{0}` there", usual.name());
        match Self::named_in(label, 1)[..] {
            [unit] if unit.quantity == wanted => Ok(Some(unit)),
            [] => {
                let is_other = |it: &Self| it.quantity == wanted && *it != usual;
                if let Some(other) = Self::named_in(table.titles(), 2).into_iter().find(is_other) {
                    let (other, usual) = (other.name(), usual.name());
                    remarks.warn(
                        table.file(),
                        format!(
                            "the title speaks of {other}, but the cells are read as {usual}; \
                         only a unit in the corner of a matrix with labels converts them"
                        ),
                    );
                }
                Ok(None)
            }
            [unit] => {
                let what = if wanted == Quantity::Length { "distances" } else { "travel times" };
                let (label, unit) = (quoted(label), unit.name());
                let cause =
                    format!("{label} says that the cells are {unit}, but {what} are needed");
                Err(table.error_at_top(cause, remedy))
            }
            _ => Err(table.error_at_top(format!("{} names several units", quoted(label)), remedy)),
        }
    }

    /// The units among the words of a text that have at least `shortest` letters.
    fn named_in(text: &str, shortest: usize) -> Vec<Self> {
        let words = text.split(|mark: char| !mark.is_alphabetic() && !"'’".contains(mark));
        let words: Vec<String> = words.map(fold).filter(|word| word.len() >= shortest).collect();
        let is_named = |unit: &Self| words.iter().any(|word| unit.names.contains(&word.as_str()));
        UNITS.into_iter().filter(is_named).collect()
    }
}
