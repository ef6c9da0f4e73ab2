//! How a signal at 5.89 GHz weakens with distance.
//!
//! Losses are worked out as gains, which are factors, so that the common laws need no logarithm.

use std::f64::consts::{LN_10, PI};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

const GHZ: f64 = 5.89;
const LIGHT_M_S: f64 = 299_792_458.0;

/// The law of path loss.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema, clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum PathLoss {
    /// With the square of the distance, as in Veins
    FreeSpace,
    /// WINNER+ B1 in line of sight, with antennas 1.5 m high
    WinnerB1,
    /// 3GPP TR 37.885, urban: other laws hold behind a building or a vehicle
    #[serde(rename = "tr-37885", alias = "tr37885")]
    #[value(name = "tr-37885", alias = "tr37885")]
    Tr37885,
}

/// The factor that so many decibels are. Also from dBm to milliwatts.
#[inline]
pub(super) fn factor(decibels: f64) -> f64 {
    libm::exp(decibels * (LN_10 / 10.0))
}

#[inline]
pub(super) fn decibels(factor: f64) -> f64 {
    10.0 * libm::log10(factor)
}

/// One law, with its gains at a metre.
#[derive(Debug, Clone, Copy)]
pub(super) enum Law {
    FreeSpace {
        gain: f64,
    },
    /// At this frequency and height, the law before the break is never above its floor, `near`.
    WinnerB1 {
        near: f64,
        far: f64,
    },
    Tr37885 {
        in_sight: f64,
        behind_building: f64,
    },
}

impl Law {
    pub(super) fn new(path_loss: PathLoss) -> Self {
        let gain = |constant: f64, per_decade: f64, ghz: f64| {
            factor(-constant - per_decade * libm::log10(ghz))
        };
        match path_loss {
            PathLoss::FreeSpace => {
                Self::FreeSpace { gain: gain(0.0, 20.0, 4.0 * PI * GHZ * 1e9 / LIGHT_M_S) }
            }
            PathLoss::WinnerB1 => {
                Self::WinnerB1 { near: gain(46.4, 20.0, GHZ / 5.0), far: gain(7.56, 2.7, GHZ) }
            }
            PathLoss::Tr37885 => Self::Tr37885 {
                in_sight: gain(38.77, 18.2, GHZ),
                behind_building: gain(36.85, 18.9, GHZ),
            },
        }
    }

    /// The gain in line of sight, from the square of the distance in metres.
    #[inline]
    pub(super) fn in_sight(self, squared: f64) -> f64 {
        match self {
            Self::FreeSpace { gain } => gain / squared.max(1.0),
            Self::WinnerB1 { near, far } => {
                let inverse = 1.0 / squared.max(9.0);
                (far * inverse).min(near) * inverse
            }
            Self::Tr37885 { in_sight, .. } => in_sight * libm::pow(squared.max(1.0), -0.835),
        }
    }

    /// The gain behind a building, where that has a law of its own.
    pub(super) fn behind_building(self, squared: f64) -> Option<f64> {
        let Self::Tr37885 { behind_building, .. } = self else { return None };
        Some(behind_building / (squared.max(1.0) * squared.max(1.0).sqrt()))
    }

    /// The metres at which the gain in line of sight has fallen to `gain`.
    pub(super) fn distance(self, gain: f64) -> f64 {
        match self {
            Self::FreeSpace { gain: at_a_metre } => (at_a_metre / gain).sqrt(),
            Self::WinnerB1 { near, far } => (near / gain).min((far / gain).sqrt()).sqrt(),
            Self::Tr37885 { in_sight, .. } => libm::pow(in_sight / gain, 1.0 / 1.67),
        }
    }
}

/// Under TR 37.885, the chance that no vehicle stands between two radios in one street.
pub(super) fn chance_of_clear_street(metres: f64) -> f64 {
    (1.05 * libm::exp(-0.0114 * metres)).min(1.0)
}

/// Under TR 37.885, the mean and the deviation in dB of the loss behind a car, which is as high as
/// the antennas, or behind a lorry.
pub(super) fn blockage_db(metres: f64, is_lorry: bool) -> (f64, f64) {
    let (mean, deviation) = if is_lorry { (9.0, 4.5) } else { (5.0, 4.0) };
    (mean + (15.0 * libm::log10(metres) - 41.0).max(0.0), deviation)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn winner_b1_is_the_greatest_of_its_three_published_laws() {
        for metres in [0.5_f64, 3.0, 40.0, 78.0, 79.0, 81.0, 82.0, 287.8, 2000.0] {
            let (log_d, log_f) = (metres.max(3.0).log10(), GHZ.log10());
            let law = if metres < 78.53 {
                27.0 + 22.7 * log_d + 20.0 * log_f
            } else {
                7.56 + 40.0 * log_d + 2.7 * log_f
            };
            let expected = law.max(46.4 + 20.0 * log_d + 20.0 * (GHZ / 5.0).log10());
            assert!(
                (decibels(Law::new(PathLoss::WinnerB1).in_sight(metres * metres)) + expected).abs()
                    < 1e-9
            );
        }
    }

    #[test]
    fn the_distance_for_a_gain_undoes_each_law() {
        for law in [PathLoss::FreeSpace, PathLoss::WinnerB1, PathLoss::Tr37885].map(Law::new) {
            for metres in [10.0, 300.0] {
                assert!((law.distance(law.in_sight(metres * metres)) - metres).abs() < 1e-6);
            }
        }
    }
}
