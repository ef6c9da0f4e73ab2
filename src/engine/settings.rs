//! The scenario keys that every study on the engine shares.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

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

/// The short-range radio.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct RadioSettings {
    /// How far a message carries in one hop.
    pub(crate) range_m: Metres,
    /// The chance that a receiver misses a message.
    pub(crate) loss: f64,
    /// A further chance of loss at full range, which falls with the square of the distance.
    pub(crate) edge_loss: f64,
    /// The share of the time that a receiver is deaf, in bursts.
    pub(crate) burst_share: f64,
    /// The mean length of such a burst.
    pub(crate) burst_s: Seconds,
    /// The least time that one hop takes.
    pub(crate) latency_s: Seconds,
    /// Each hop takes up to this much longer, so that messages overtake each other.
    pub(crate) jitter_s: Seconds,
    /// The chance that a message arrives twice.
    pub(crate) duplication: f64,
    /// The most hops that a relayed message makes. At 1 nobody passes on anything, not even as gossip.
    pub(crate) max_hops: u32,
}

impl Default for RadioSettings {
    fn default() -> Self {
        Self {
            range_m: Metres::new(300),
            loss: 0.0,
            edge_loss: 0.0,
            burst_share: 0.0,
            burst_s: Seconds::new(10),
            latency_s: Seconds::from_millis(2),
            jitter_s: Seconds::ZERO,
            duplication: 0.0,
            max_hops: 16,
        }
    }
}

impl RadioSettings {
    pub(crate) fn check(&self) -> Result<(), InputError> {
        check_share("radio.loss", self.loss)?;
        check_share("radio.edge_loss", self.edge_loss)?;
        check_share("radio.burst_share", self.burst_share)?;
        check_share("radio.duplication", self.duplication)?;
        check_positive("radio.burst_s", self.burst_s)?;
        check_positive("radio.latency_s", self.latency_s)?;
        if !(1..=1000).contains(&self.max_hops) {
            let cause = format!("{} is out of range", self.max_hops);
            return Err(InputError::new(cause, "give 1 (no relaying) to 1000").at("radio.max_hops"));
        }
        Ok(())
    }

    /// Whether agents may tell others what they were told.
    pub(crate) fn allows_relaying(&self) -> bool {
        self.max_hops > 1
    }

    /// The longest that a relayed message can be under way.
    pub(crate) fn crossing_time(&self) -> Seconds {
        (self.latency_s + self.jitter_s) * self.max_hops.into()
    }

    /// Resets all but what the cellular link inherits, for a run in which nobody has a radio.
    pub(crate) fn forget_short_range(&mut self) {
        *self = Self {
            loss: self.loss,
            jitter_s: self.jitter_s,
            duplication: self.duplication,
            ..Self::default()
        };
    }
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
