//! The ways of travelling along streets.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::InputError;
use crate::limits::network::SPEED_KMH;
use crate::units::{Metres, Seconds};

pub(super) const WALKING_KMH: f64 = 5.0;
const CYCLING_KMH: f64 = 15.0;

/// A way of travelling along streets.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Travel {
    /// Driving.
    Car,
    /// Cycling, at 15 km/h.
    Bike,
    /// Walking, at 5 km/h.
    Walk,
    /// Driving, also where only taxis or public service vehicles may.
    Taxi,
}

impl Travel {
    pub(crate) const ALL: [Self; 4] = [Self::Car, Self::Bike, Self::Walk, Self::Taxi];

    /// As in "reachable by car".
    pub(crate) fn manner(self) -> &'static str {
        match self {
            Self::Car => "by car",
            Self::Bike => "by bike",
            Self::Walk => "on foot",
            Self::Taxi => "by taxi",
        }
    }

    /// The speed of those who do not go at that of the street.
    pub(super) fn own_kmh(self) -> Option<f64> {
        match self {
            Self::Car | Self::Taxi => None,
            Self::Bike => Some(CYCLING_KMH),
            Self::Walk => Some(WALKING_KMH),
        }
    }

    pub(crate) fn is_driving(self) -> bool {
        self.own_kmh().is_none()
    }
}

pub(crate) fn check_speed(speed_kmh: Option<f64>) -> Result<(), InputError> {
    match speed_kmh {
        Some(speed) if !SPEED_KMH.contains(&speed) => Err(InputError::new(
            format!("a speed of {speed} km/h is out of range"),
            format!("give a speed from {} to {} km/h", SPEED_KMH.start(), SPEED_KMH.end()),
        )),
        _ => Ok(()),
    }
}

/// Rounded up, so that nobody is faster than the street allows.
pub(super) fn travel_time(length: Metres, speed_kmh: f64) -> Seconds {
    Seconds::from_millis((length.millimetres() as f64 * 3.6 / speed_kmh).ceil() as i64)
}

pub(crate) fn walking_time(length: Metres) -> Seconds {
    travel_time(length, WALKING_KMH)
}
