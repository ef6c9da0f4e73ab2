//! The keys of a carpool scenario.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::InputError;
use crate::engine::{CellularSettings, RadioSettings, Runtime, check_share};
use crate::input::check_range;
use crate::limits::carpool::{PEOPLE, ROUNDS, SEATS};
use crate::network::{MapSettings, check_speed};
use crate::routing::{Dominance, LocalTime, Rules};
use crate::units::Seconds;

const DAY_S: f64 = 86_400.0;

/// A morning of drivers and passengers.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Scenario {
    /// How agents are run.
    pub(super) runtime: Runtime,
    /// The streets.
    pub(super) map: MapSettings,
    /// What passengers can ride.
    pub(super) transit: Transit,
    /// Who travels.
    pub(super) people: People,
    /// How they pair up.
    pub(super) market: Terms,
    /// The short-range radio.
    pub(super) radio: RadioSettings,
    /// The link to the matcher or the portal.
    pub(super) cellular: CellularSettings,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Transit {
    /// GTFS feeds. Without any, passengers walk.
    pub(super) feeds: Vec<PathBuf>,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct People {
    /// The local time of the first departures; with feeds, it needs a date: 2026-03-02T07:30.
    pub(super) start: String,
    /// Departures are spread evenly over this long.
    pub(super) duration_s: Seconds,
    /// How many drivers are generated.
    pub(super) drivers: usize,
    /// How many passengers are generated.
    pub(super) passengers: usize,
    /// The share of generated trips that end in the fifth of the map nearest to its centre.
    pub(super) central_share: f64,
    /// A table of people, used instead of generated ones.
    pub(super) file: Option<PathBuf>,
}

impl Default for People {
    fn default() -> Self {
        let (start, duration_s) = ("07:30".into(), Seconds::new(3600));
        Self { start, duration_s, drivers: 40, passengers: 60, central_share: 0.6, file: None }
    }
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Terms {
    /// Who finds the pairs.
    pub(super) pairing: Pairing,
    /// Seats for passengers in each car for which `people.file` gives no `seats`.
    pub(super) seats: usize,
    /// How long before leaving a person appears.
    pub(super) notice_s: Seconds,
    /// How often offers, requests and unanswered bookings are repeated.
    pub(super) round_s: Seconds,
    /// The most driving time beyond the direct route.
    pub(super) max_detour_s: Seconds,
    /// The longest that a passenger takes to get to the pick-up.
    pub(super) max_access_s: Seconds,
    /// How long after the agreed time a person waits at the pick-up.
    pub(super) patience_s: Seconds,
    /// How meeting points are sought.
    pub(super) dominance: Dominance,
}

impl Default for Terms {
    fn default() -> Self {
        Self {
            pairing: Pairing::Central,
            seats: 3,
            notice_s: Seconds::new(600),
            round_s: Seconds::new(60),
            max_detour_s: Seconds::new(180),
            max_access_s: Seconds::new(600),
            patience_s: Seconds::new(180),
            dominance: Dominance::Exact,
        }
    }
}

/// Who finds the pairs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Pairing {
    /// A matcher, each round: the most pairs, then the most time saved.
    Central,
    /// A portal, which gives each passenger the best offer, first come first served.
    Portal,
    /// Passengers themselves, from the offers that reach them over the short-range radio.
    Radio,
}

impl Scenario {
    pub(super) fn start(&self) -> Result<LocalTime, InputError> {
        let start: Result<LocalTime, _> = self.people.start.parse();
        let dated = |start: LocalTime| match start.date {
            None if !self.transit.feeds.is_empty() => {
                Err(InputError::new("a timetable needs a date", "write it as 2026-03-02T07:30"))
            }
            _ => Ok(start),
        };
        start.and_then(dated).map_err(|error| error.at("people.start"))
    }

    pub(super) fn check(&self) -> Result<(), InputError> {
        let Self { people, market, .. } = self;
        check_speed(self.map.speed_kmh).map_err(|error| error.at("map.speed_kmh"))?;
        check_range("people.start", self.start()?.time.as_f64(), 0.0..=DAY_S)?;
        check_range("people.duration_s", people.duration_s.as_f64(), 0.0..=DAY_S)?;
        check_range("people.drivers", people.drivers, 0..=PEOPLE)?;
        check_range("people.passengers", people.passengers, 0..=PEOPLE)?;
        check_share("people.central_share", people.central_share)?;
        check_range("market.seats", market.seats, 1..=SEATS)?;
        check_range("market.notice_s", market.notice_s.as_f64(), 0.0..=DAY_S)?;
        check_range("market.patience_s", market.patience_s.as_f64(), 0.0..=DAY_S)?;
        let shortest_round = (market.notice_s / ROUNDS).as_f64().max(1.0);
        check_range("market.round_s", market.round_s.as_f64(), shortest_round..=DAY_S)?;
        self.radio.check()?;
        self.cellular.check()
    }
}

impl Terms {
    pub(super) fn rules(&self) -> Rules {
        let (max_detour, max_access) = (Some(self.max_detour_s), Some(self.max_access_s));
        Rules { max_detour, max_access, dominance: self.dominance, ..Rules::default() }
    }
}
