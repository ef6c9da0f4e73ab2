//! The table `[demand]`.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Interval, Places};
use crate::input::DateOrder;
use crate::units::{Metres, Seconds};

/// The passengers.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct DemandSettings {
    pub(crate) kind: DemandKind,
    pub(crate) channel: DemandChannel,
    /// How long a passenger waits before giving up.
    pub(crate) patience_s: Interval<Seconds>,
    /// Weights on parties of one, two and more people, where a table of trips does not say. Left out: all alone.
    pub(crate) party_sizes: Vec<f64>,
    /// The share of requests that are bookings, where a table of trips does not say.
    pub(crate) booked_share: f64,
    /// How long before its earliest pick-up such a booking is made.
    pub(crate) notice_s: Interval<Seconds>,
    /// How long before its earliest pick-up, at most, a booking is put to the fleets.
    pub(crate) release_s: Seconds,
    /// The mean rate of requests, without the bursts.
    pub(crate) per_hour: f64,
    /// 24 weights on that rate, one for each hour from midnight. Left out: all equal.
    pub(crate) rate_by_hour: Vec<f64>,
    /// Where rides start and end. The first is the busy one.
    pub(crate) sources: Places,
    /// The share of requests that start at the busy source. The rest start at any, that one too.
    pub(crate) busy_share: f64,
    /// The time between two bursts at the busy source.
    pub(crate) burst_every_s: Seconds,
    /// The requests in a burst.
    pub(crate) burst_size: Interval<u32>,
    /// The longest `uniform` trip, in a straight line. Left out: across the map.
    pub(crate) max_trip_m: Option<Metres>,
    /// How far a place may be from the nearest road. Left out: 1,000, but 250 in trip records.
    pub(crate) snap_m: Option<Metres>,
    /// A table of trips, as CSV or Parquet.
    pub(crate) file: Option<PathBuf>,
    /// The names of its columns, where they are not common ones.
    pub(crate) columns: Columns,
    /// The day of the file on which the run starts, such as `2015-01-15`. Left out: its first.
    pub(crate) date: Option<String>,
    /// How to read a date such as 01/02/2024, where the file does not settle it.
    pub(crate) date_order: Option<DateOrder>,
    /// The share of its trips to take, drawn by the seed.
    pub(crate) sample: f64,
    /// Each of its trips is moved later by a random time below this, to undo a publisher's rounding.
    pub(crate) spread_s: Option<Seconds>,
    /// The zones that it names: a shapefile, zipped or not, GeoJSON, or a table of centres.
    pub(crate) zones: Option<PathBuf>,
    /// The field of that file which holds a zone's id, where it is not a common one.
    pub(crate) zone_id: Option<String>,
}

impl Default for DemandSettings {
    fn default() -> Self {
        Self {
            kind: DemandKind::Sources,
            channel: DemandChannel::Radio,
            patience_s: Interval::Between([Seconds::new(350), Seconds::new(700)]),
            party_sizes: Vec::new(),
            booked_share: 0.0,
            notice_s: Interval::Exactly(Seconds::new(1800)),
            release_s: Seconds::new(600),
            per_hour: 218.0,
            rate_by_hour: Vec::new(),
            sources: Places::Count(3),
            busy_share: 0.5,
            burst_every_s: Seconds::new(500),
            burst_size: Interval::Between([0, 10]),
            max_trip_m: None,
            snap_m: None,
            file: None,
            columns: Columns::default(),
            date: None,
            date_order: None,
            sample: 1.0,
            spread_s: None,
            zones: None,
            zone_id: None,
        }
    }
}

/// Where requests come from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum DemandKind {
    /// Between a few sources, as in the paper.
    Sources,
    /// From door to door, between random nodes.
    Uniform,
    /// From door to door, as a table of trips says.
    File,
}

/// How a party's request reaches a fleet that has radios.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum DemandChannel {
    /// Its source or its phone announces it to the radios in range.
    Radio,
    /// It is sent to the fleet's gateway, and enters through wired roadside units and modems.
    Cellular,
}

/// The names of the columns of a table of trips.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Columns {
    /// When the request is made, in seconds from midnight.
    pub(crate) time_s: Option<String>,
    /// When the request is made, as a date and a time, or a time of day.
    pub(crate) time: Option<String>,
    /// The date, where the time has none.
    pub(crate) date: Option<String>,
    /// The origin's node.
    pub(crate) origin_node: Option<String>,
    /// The destination's node.
    pub(crate) destination_node: Option<String>,
    /// The origin's zone.
    pub(crate) origin_zone: Option<String>,
    /// The destination's zone.
    pub(crate) destination_zone: Option<String>,
    /// The origin's latitude.
    pub(crate) origin_lat: Option<String>,
    /// The origin's longitude.
    pub(crate) origin_lon: Option<String>,
    /// The destination's latitude.
    pub(crate) destination_lat: Option<String>,
    /// The destination's longitude.
    pub(crate) destination_lon: Option<String>,
    /// The size of the party.
    pub(crate) people: Option<String>,
    /// The earliest pick-up of a booking, written like the time of the request. Left out: there is none.
    pub(crate) earliest: Option<String>,
    /// How long the party waits, in place of `demand.patience_s`. Left out: that holds for all.
    pub(crate) patience_s: Option<String>,
}

impl DemandSettings {
    /// The factors on `per_hour` for each hour of the day, whose mean is 1.
    pub(crate) fn hourly_factors(&self) -> [f64; 24] {
        let mean = self.rate_by_hour.iter().sum::<f64>() / 24.0;
        std::array::from_fn(|hour| self.rate_by_hour.get(hour).map_or(1.0, |weight| weight / mean))
    }

    /// Whether any request can have an earliest pick-up.
    pub(crate) fn has_bookings(&self) -> bool {
        self.booked_share > 0.0 || self.columns.earliest.is_some()
    }

    /// How far a source or a charger may be from a road.
    pub(crate) fn place_snap(&self) -> Metres {
        self.snap_m.unwrap_or(Metres::new(1000))
    }

    /// How far the ends of a recorded trip may be from a road.
    pub(crate) fn trip_snap(&self) -> Metres {
        self.snap_m.unwrap_or(Metres::new(250))
    }
}
