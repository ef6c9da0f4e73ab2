//! The keys of a TOML problem.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Deserializer, de};
use toml::Value;

use crate::InputError;
use crate::input::{bundled, parse_time, quoted};
use crate::network::{Travel, check_speed};
use crate::units::Seconds;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Settings {
    #[serde(default, alias = "depart_s")]
    pub(super) depart: Instant,
    #[serde(alias = "deadline_s")]
    pub(super) deadline: Instant,
    pub(super) origin: Option<Coordinates>,
    pub(super) destination: Option<Coordinates>,
    pub(super) tasks_file: Option<PathBuf>,
    #[serde(default)]
    pub(super) tasks: Vec<TaskKeys>,
    #[serde(default)]
    pub(super) travel: TravelKeys,
}

/// On the plane, or on the Earth.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Coordinates {
    pub(super) x_m: Option<f64>,
    pub(super) y_m: Option<f64>,
    pub(super) lat: Option<f64>,
    pub(super) lon: Option<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct TaskKeys {
    #[serde(deserialize_with = "name_or_number")]
    pub(super) id: String,
    pub(super) x_m: Option<f64>,
    pub(super) y_m: Option<f64>,
    pub(super) lat: Option<f64>,
    pub(super) lon: Option<f64>,
    #[serde(alias = "opens_s")]
    pub(super) opens: Option<Instant>,
    #[serde(alias = "closes_s")]
    pub(super) closes: Option<Instant>,
    pub(super) duration_s: Seconds,
    pub(super) utility: f64,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct TravelKeys {
    pub(super) speed_kmh: Option<f64>,
    map: Option<PathBuf>,
    pub(super) crs: Option<String>,
    pub(super) mode: Option<Travel>,
    pub(super) matrix_file: Option<PathBuf>,
    /// What the matrix calls the two ends, if not `origin` and `destination`.
    pub(super) origin: Option<String>,
    pub(super) destination: Option<String>,
    pub(super) matrix_s: Option<Vec<Vec<f64>>>,
}

/// Where travel times come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TravelKind {
    Plane,
    Matrix,
    Map,
}

impl TravelKeys {
    /// Refuses keys that contradict each other, or that would have no effect.
    pub(super) fn kind(&self) -> Result<TravelKind, InputError> {
        check_speed(self.speed_kmh).map_err(|error| error.at("travel.speed_kmh"))?;
        let refuse =
            |key: &str, cause: &str, remedy: &str| Err(InputError::new(cause, remedy).at(key));
        let matrices =
            usize::from(self.matrix_file.is_some()) + usize::from(self.matrix_s.is_some());
        if self.matrix_file.is_none() && (self.origin.is_some() || self.destination.is_some()) {
            let cause = "`origin` and `destination` here name places of a `matrix_file`";
            return refuse("travel", cause, "give positions above the line `[travel]`");
        }
        match (self.map.is_some(), matrices) {
            (true, 0) => Ok(TravelKind::Map),
            (false, 0 | 1) if self.mode.is_some() => {
                refuse("travel.mode", "a mode of travel needs a map", "add `map`, or remove `mode`")
            }
            (false, 0) => Ok(TravelKind::Plane),
            (false, 1) if self.speed_kmh.is_some() => {
                refuse("travel.speed_kmh", "a matrix holds times, so no speed applies", "remove it")
            }
            (false, 1) => Ok(TravelKind::Matrix),
            _ => refuse(
                "travel",
                "travel times are given in more than one way",
                "keep one of `map`, `matrix_file` and `matrix_s`",
            ),
        }
    }

    /// The map's file, or else the bundled map of that name.
    pub(super) fn map_path(&self, folder: &Path) -> Option<PathBuf> {
        let written = self.map.as_ref()?;
        let (file, name) = (folder.join(written), format!("maps/{}.osm.gz", written.display()));
        Some(if !file.exists() && bundled::content(&name).is_some() {
            bundled::path(&name)
        } else {
            file
        })
    }
}

/// A number of seconds, or a time on the clock such as `"08:30"`.
#[derive(Clone, Copy, Default)]
pub(super) struct Instant {
    pub(super) time: Seconds,
    pub(super) is_clock: bool,
}

impl<'de> Deserialize<'de> for Instant {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = match Value::deserialize(deserializer)? {
            Value::String(text) => text,
            Value::Datetime(time) => time.to_string(),
            number => {
                let time = number
                    .try_into()
                    .map_err(|error: toml::de::Error| de::Error::custom(error.message()))?;
                return Ok(Self { time, is_clock: false });
            }
        };
        let expected = "a time such as \"08:30\", or a number of seconds without quotes";
        let refuse =
            || de::Error::custom(format!("{} is not a time, expected {expected}", quoted(&text)));
        Ok(Self { time: parse_time(&text).ok_or_else(refuse)?, is_clock: true })
    }
}

fn name_or_number<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    match Value::deserialize(deserializer)? {
        Value::String(name) => Ok(name),
        Value::Integer(number) => Ok(number.to_string()),
        other => {
            Err(de::Error::custom(format!("{other} is no id, expected text or a whole number")))
        }
    }
}
