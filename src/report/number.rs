//! Numbers as people read them. Files keep every digit; pages and terminals use these.

use super::outcome::{Metric, Unit};

/// Stands for a value that is undefined.
pub(crate) const UNDEFINED: &str = "–";

/// A number to about four significant digits, with its thousands set apart.
pub(crate) fn readable(value: f64) -> String {
    if value.fract() == 0.0 {
        return with_decimals(value, 0);
    }
    with_decimals(value, (3.0 - value.abs().log10().floor()).clamp(0.0, 6.0) as usize)
}

/// A number with its thousands set apart.
pub(crate) fn with_decimals(value: f64, decimals: usize) -> String {
    let mut text = format!("{:.decimals$}", value.abs());
    let whole_digits = text.find('.').unwrap_or(text.len());
    for position in (1..whole_digits).rev().filter(|at| (whole_digits - at).is_multiple_of(3)) {
        text.insert(position, ',');
    }
    if value < 0.0 && text.contains(|digit| ('1'..='9').contains(&digit)) {
        text.insert(0, '-');
    }
    text
}

impl Unit {
    /// What follows a number of this unit, if anything.
    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::Count | Self::Share | Self::Plain => "",
            Self::Seconds => "s",
            Self::Hours => "h",
            Self::Kilometres => "km",
        }
    }

    /// A value of this unit, without the symbol.
    pub(crate) fn number(self, value: f64) -> String {
        if self == Self::Share { with_decimals(value, 3) } else { readable(value) }
    }
}

impl Metric {
    /// The value and its unit: `312.4 s`.
    pub(crate) fn readable(&self) -> String {
        let Some(value) = self.value else { return UNDEFINED.to_owned() };
        format!("{} {}", self.unit.number(value), self.unit.symbol()).trim_end().to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_four_digits_and_group_their_thousands() {
        let texts = [1_234_567.0, -1234.56, 12.345_67, 0.012_345_6, -1e-9, 100.0].map(readable);
        assert_eq!(texts, ["1,234,567", "-1,235", "12.35", "0.01235", "0.000000", "100"]);
    }
}
