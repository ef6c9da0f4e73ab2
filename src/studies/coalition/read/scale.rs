//! Ratings on a survey's scale, such as 1 to 5.

use std::fmt;
use std::str::FromStr;

use crate::InputError;
use crate::input::quoted;

/// The worst and the best rating that a table can hold. They become -1 and 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Scale {
    worst: i32,
    best: i32,
}

impl Scale {
    pub(super) const OWN: Self = Self { worst: -1, best: 1 };
    pub(super) const SURVEY: Self = Self { worst: 1, best: 5 };

    pub(super) fn holds(self, value: f64) -> bool {
        (f64::from(self.worst.min(self.best))..=f64::from(self.worst.max(self.best)))
            .contains(&value)
    }

    /// A value of this scale, from -1 to 1.
    pub(super) fn convert(self, value: f64) -> Result<f64, InputError> {
        let (worst, best) = (f64::from(self.worst), f64::from(self.best));
        if self.holds(value) {
            return Ok((2.0 * value - (worst + best)) / (best - worst));
        }
        Err(InputError::new(
            format!("the rating {value} is outside [{worst}, {best}]"),
            "correct it, or give the worst and the best rating, as in `--scale 0..10` or `problem.scale = \"0..10\"`",
        ))
    }
}

impl FromStr for Scale {
    type Err = InputError;

    fn from_str(text: &str) -> Result<Self, InputError> {
        let ends = text.split_once("..").or_else(|| text.split_once([',', '-']));
        let ends =
            ends.and_then(|(worst, best)| worst.trim().parse().ok().zip(best.trim().parse().ok()));
        ends.filter(|ends| ends.0 != ends.1).map(|(worst, best)| Self { worst, best }).ok_or_else(
            || {
                let cause = format!("{} is not a scale", quoted(text));
                InputError::new(cause, "give the worst and the best rating, as in 1..5")
            },
        )
    }
}

impl fmt::Display for Scale {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "from {} (worst) to {} (best)", self.worst, self.best)
    }
}
