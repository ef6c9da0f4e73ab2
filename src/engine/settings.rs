//! The scenario keys that every study on the engine shares.

mod radio;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub(crate) use self::radio::{BuildingChoice, BuildingSource, RadioModel, RadioSettings};
pub(super) use self::radio::{DATA_RATES, LARGEST_PAYLOAD};
use crate::InputError;
use crate::limits::simulation::{MAX_DURATION, MAX_TICKS};
use crate::units::{LatLon, Metres, Seconds};

/// How agents are run.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Runtime {
    /// One after the other: a seed fixes every byte of the results.
    #[default]
    Lockstep,
    /// Each as a task of its own, in no promised order.
    Live,
}

/// The cellular link, which reaches everywhere.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct CellularSettings {
    /// The chance that a message is lost. Left out: `radio.loss`.
    pub(crate) loss: Option<f64>,
    /// The least time that a message takes.
    pub(crate) latency_s: Seconds,
    /// A message takes up to this much longer. Left out: `radio.jitter_s`.
    pub(crate) jitter_s: Option<Seconds>,
    /// The chance that a message arrives twice. Left out: `radio.duplication`.
    pub(crate) duplication: Option<f64>,
    /// When and where the link is down.
    pub(crate) outages: Vec<Outage>,
}

impl Default for CellularSettings {
    fn default() -> Self {
        Self {
            loss: None,
            latency_s: Seconds::from_millis(100),
            jitter_s: None,
            duplication: None,
            outages: Vec::new(),
        }
    }
}

impl CellularSettings {
    pub(crate) fn check(&self) -> Result<(), InputError> {
        check_share("cellular.loss", self.loss.unwrap_or_default())?;
        check_share("cellular.duplication", self.duplication.unwrap_or_default())?;
        check_positive("cellular.latency_s", self.latency_s)?;
        self.outages
            .iter()
            .try_for_each(|outage| outage.check().map_err(|error| error.at("cellular.outages")))
    }
}

/// A time without cellular service, everywhere or in a circle.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Outage {
    /// When it begins.
    #[serde(default)]
    pub(crate) start_s: Seconds,
    /// When it is over. Left out: never.
    pub(crate) end_s: Option<Seconds>,
    /// The middle of the circle. Left out: everywhere.
    pub(crate) centre: Option<LatLon>,
    /// The radius of the circle.
    pub(crate) radius_m: Option<Metres>,
}

impl Outage {
    fn check(&self) -> Result<(), InputError> {
        if self.end_s.is_some_and(|end| end < self.start_s) {
            return Err(InputError::new(
                "an outage ends before it starts",
                "swap `start_s` and `end_s`",
            ));
        }
        if self.centre.is_some() != self.radius_m.is_some()
            || self.centre.is_some_and(|place| !place.is_valid())
        {
            let remedy = "give both `centre = { lat = .., lon = .. }` and `radius_m`, or neither";
            return Err(InputError::new(
                "an outage's area is incomplete or not on the Earth",
                remedy,
            ));
        }
        Ok(())
    }
}

/// Refuses a value of `key` that is not from 0 to 1.
pub(crate) fn check_share(key: &str, share: f64) -> Result<(), InputError> {
    if (0.0..=1.0).contains(&share) {
        return Ok(());
    }
    Err(InputError::new(
        format!("{share} is out of range"),
        "give a share from 0 to 1, such as 0.3 for 30%",
    )
    .at(key))
}

fn check_positive(key: &str, time: Seconds) -> Result<(), InputError> {
    if time > Seconds::ZERO {
        return Ok(());
    }
    Err(InputError::new("a time of zero is out of range", "give at least 0.001").at(key))
}

/// Validates the keys `duration_s`, `cooldown_s`, `tick_s` and `pace`.
pub(crate) fn check_clock(
    [duration, cooldown]: [Seconds; 2],
    tick: Seconds,
    pace: Option<f64>,
) -> Result<(), InputError> {
    check_positive("duration_s", duration)?;
    check_positive("tick_s", tick)?;
    for (key, room, time) in
        [("duration_s", MAX_DURATION, duration), ("cooldown_s", MAX_DURATION - duration, cooldown)]
    {
        if time > room {
            let remedy = format!("give at most {}", room.as_f64());
            return Err(
                InputError::new("the run is longer than the limit of a year", remedy).at(key)
            );
        }
    }
    let ticks = (duration + cooldown).millis() / tick.millis();
    if ticks > MAX_TICKS {
        let cause = format!("the run has {ticks} ticks, past the limit of {MAX_TICKS}");
        return Err(
            InputError::new(cause, "lengthen `tick_s` or shorten `duration_s`").at("tick_s")
        );
    }
    if let Some(pace) = pace.filter(|pace| !(0.001..=1e9).contains(pace)) {
        let remedy = "give the simulated seconds per real second, at least 0.001";
        return Err(InputError::new(format!("{pace} is out of range"), remedy).at("pace"));
    }
    Ok(())
}
