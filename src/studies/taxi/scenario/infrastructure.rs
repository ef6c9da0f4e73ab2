//! The tables `[roadside]` and `[prices]`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Places;

/// Fixed radios that store and relay, and decide nothing.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct RoadsideSettings {
    /// Where they stand. Given a number: at the sources, or else spread over the demand.
    pub(crate) units: Places,
    /// Whether they reach each other, and the cellular network, by wire.
    pub(crate) wired: bool,
    /// Whether taxis know where they are.
    pub(crate) known: bool,
}

impl Default for RoadsideSettings {
    fn default() -> Self {
        Self { units: Places::Count(0), wired: false, known: true }
    }
}

impl RoadsideSettings {
    pub(crate) fn wired_count(&self) -> usize {
        if self.wired { self.units.count() } else { 0 }
    }
}

/// What things cost, in any one currency. What is left out costs nothing.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Prices {
    /// A taxi's cellular modem and its contract, for 24 hours.
    pub(crate) modem_per_day: Option<f64>,
    /// A million bytes to or from a taxi, over the cellular link.
    pub(crate) megabyte: Option<f64>,
    /// The bytes that are billed with each such message, beside its content.
    pub(crate) header_bytes: u32,
    /// A taxi's short-range radio, for 24 hours.
    pub(crate) radio_per_day: Option<f64>,
    /// A roadside unit, for 24 hours.
    pub(crate) unit_per_day: Option<f64>,
    /// Its wire, on top of that.
    pub(crate) wire_per_day: Option<f64>,
    /// What a party pays for a ride.
    pub(crate) fare: Option<f64>,
    /// What it pays on top of that for each kilometre of the direct route.
    pub(crate) fare_per_km: Option<f64>,
    /// What each kilometre costs to drive, loaded or empty.
    pub(crate) driving_per_km: Option<f64>,
}

impl Prices {
    /// Each price by its key; those of communication are the first five.
    pub(crate) fn all(&self) -> [(&'static str, Option<f64>); 8] {
        [
            ("modem_per_day", self.modem_per_day),
            ("megabyte", self.megabyte),
            ("radio_per_day", self.radio_per_day),
            ("unit_per_day", self.unit_per_day),
            ("wire_per_day", self.wire_per_day),
            ("fare", self.fare),
            ("fare_per_km", self.fare_per_km),
            ("driving_per_km", self.driving_per_km),
        ]
    }

    pub(crate) fn has_communication(&self) -> bool {
        self.all()[..5].iter().any(|price| price.1.is_some())
    }

    pub(crate) fn has_fare(&self) -> bool {
        self.fare.or(self.fare_per_km).is_some()
    }
}
