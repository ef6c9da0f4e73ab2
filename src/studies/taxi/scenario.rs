//! The keys of a taxi scenario. Those left out have the values of the paper's set-up.

mod check;
mod demand;
mod fleet;
mod infrastructure;

use std::collections::BTreeMap;
use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub(crate) use self::demand::{DemandChannel, DemandKind, DemandSettings};
pub(crate) use self::fleet::{
    AllocatorSettings, BatterySettings, Commit, Cost, FleetChanges, FleetSettings, Idle,
    SolverKind, Start,
};
pub(crate) use self::infrastructure::{Prices, RoadsideSettings};
use crate::engine::{CellularSettings, RadioSettings, Runtime};
use crate::network::MapSettings;
use crate::units::{LatLon, Metres, Seconds};

/// Taxis that serve requests on a street map.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Scenario {
    /// The simulated time.
    pub(crate) duration_s: Seconds,
    /// The time between two decisions.
    pub(crate) tick_s: Seconds,
    /// The start of the run, which the results leave out.
    pub(crate) warmup_s: Seconds,
    /// How long the run goes on after `duration_s`, so that the requests made before can end.
    pub(crate) cooldown_s: Seconds,
    /// The time of day at which the run starts, from 0 to 24.
    pub(crate) start_hour: f64,
    pub(crate) runtime: Runtime,
    /// On `live`, the simulated seconds per real second. Left out: as fast as it goes.
    pub(crate) pace: Option<f64>,
    /// Whether the metrics count the expired requests by cause, which takes time.
    pub(crate) count_causes: bool,
    pub(crate) map: MapSettings,
    pub(crate) traffic: TrafficSettings,
    pub(crate) fleet: FleetSettings,
    /// Competing fleets by name, in place of the one. Each is `[fleet]` and `[allocator]` with changes.
    pub(crate) fleets: BTreeMap<String, FleetChanges>,
    pub(crate) battery: BatterySettings,
    pub(crate) demand: DemandSettings,
    pub(crate) allocator: AllocatorSettings,
    pub(crate) radio: RadioSettings,
    pub(crate) cellular: CellularSettings,
    pub(crate) roadside: RoadsideSettings,
    pub(crate) faults: FaultSettings,
    pub(crate) prices: Prices,
}

impl Default for Scenario {
    fn default() -> Self {
        Self {
            duration_s: Seconds::new(15_000),
            tick_s: Seconds::new(5),
            warmup_s: Seconds::ZERO,
            cooldown_s: Seconds::ZERO,
            start_hour: 0.0,
            runtime: Runtime::default(),
            pace: None,
            count_causes: false,
            map: MapSettings::default(),
            traffic: TrafficSettings::default(),
            fleet: FleetSettings::default(),
            fleets: BTreeMap::new(),
            battery: BatterySettings::default(),
            demand: DemandSettings::default(),
            allocator: AllocatorSettings::default(),
            radio: RadioSettings::default(),
            cellular: CellularSettings::default(),
            roadside: RoadsideSettings::default(),
            faults: FaultSettings::default(),
            prices: Prices::default(),
        }
    }
}

impl Scenario {
    /// The time of day at the start.
    pub(crate) fn start(&self) -> Seconds {
        Seconds::from_f64(self.start_hour * 3600.0)
    }

    /// When the run ends, after the cool-down.
    pub(crate) fn end(&self) -> Seconds {
        self.duration_s + self.cooldown_s
    }

    /// Whether a radio fleet has wired units or modems, and so a gateway at which they meet.
    pub(crate) fn has_gateway(&self) -> bool {
        self.roadside.wired_count() > 0 || self.fleet.modems > 0.0
    }

    /// The most people that any taxi carries. `None` if the sizes of parties count for no fleet.
    pub(crate) fn largest_party(&self) -> Option<u32> {
        let capacities: Vec<_> = self.each_fleet().iter().map(|it| it.1.capacity).collect();
        capacities.iter().flatten().next()?;
        capacities.iter().map(|capacity| capacity.unwrap_or(u32::MAX)).max()
    }

    /// Each fleet's name, which is empty for a fleet without rivals, and its settings.
    pub(crate) fn each_fleet(&self) -> Vec<(&str, FleetSettings, AllocatorSettings)> {
        if self.fleets.is_empty() {
            return vec![("", self.fleet.clone(), self.allocator.clone())];
        }
        let fleets = self
            .fleets
            .iter()
            .map(|(name, changes)| (name, changes.applied_to(&self.fleet, &self.allocator)));
        fleets.map(|(name, (fleet, allocator))| (name.as_str(), fleet, allocator)).collect()
    }
}

/// How fast the streets are.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct TrafficSettings {
    /// 24 factors on every street's speed, one for each hour from midnight. Left out: all 1.
    pub(crate) speed_by_hour: Vec<f64>,
    /// A table of travel times for each edge and period of the day.
    pub(crate) file: Option<PathBuf>,
    /// By how much a street's true time scatters around the expected one: its deviation over its mean.
    pub(crate) noise: f64,
    /// How many incidents start in an hour, on the whole map.
    pub(crate) incidents_per_hour: f64,
    /// How long an incident lasts.
    pub(crate) incident_s: Seconds,
    /// How far around it the streets are slowed.
    pub(crate) incident_radius_m: Metres,
    /// The share of their speed that they keep.
    pub(crate) incident_speed: f64,
    /// A pick-up counts as late if it is more than this after the time that its taxi first expected.
    pub(crate) late_after_s: Seconds,
}

impl Default for TrafficSettings {
    fn default() -> Self {
        Self {
            speed_by_hour: Vec::new(),
            file: None,
            noise: 0.0,
            incidents_per_hour: 0.0,
            incident_s: Seconds::new(1800),
            incident_radius_m: Metres::new(150),
            incident_speed: 0.2,
            late_after_s: Seconds::new(60),
        }
    }
}

impl TrafficSettings {
    /// Whether a drive can take another time than was expected when it began.
    pub(crate) fn has_delays(&self) -> bool {
        self.file.is_some() || self.noise > 0.0 || self.incidents_per_hour > 0.0
    }
}

/// A list of `{ lat = .., lon = .. }`, or a table with the columns `lat` and `lon`, or `node`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected a file, or a list of { lat = .., lon = .. }")]
pub(crate) enum PlaceList {
    File(PathBuf),
    List(Vec<LatLon>),
}

/// What breaks, beside the links.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct FaultSettings {
    /// When the dispatcher, the portal or the gateway is down: a list of `[start, end]`.
    pub(crate) centre_down_s: Vec<[Seconds; 2]>,
    /// How often each working taxi breaks down.
    pub(crate) breakdowns_per_hour: f64,
    /// How long it then stands still and silent.
    pub(crate) repair_s: Seconds,
}

impl Default for FaultSettings {
    fn default() -> Self {
        Self { centre_down_s: Vec::new(), breakdowns_per_hour: 0.0, repair_s: Seconds::new(900) }
    }
}

/// A number of places for flotille to choose, or a list of `{ lat = .., lon = .. }`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected a whole number, or a list of { lat = .., lon = .. }")]
pub(crate) enum Places {
    Count(usize),
    List(Vec<LatLon>),
}

impl Places {
    pub(crate) fn listed(&self) -> &[LatLon] {
        if let Self::List(places) = self { places } else { &[] }
    }
    pub(crate) fn count(&self) -> usize {
        match self {
            Self::Count(count) => *count,
            Self::List(places) => places.len(),
        }
    }
}

/// One value, or `[lowest, highest]` to draw from.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(
    untagged,
    expecting = "expected a number that is not negative, or two as [lowest, highest]"
)]
pub(crate) enum Interval<T> {
    Exactly(T),
    Between([T; 2]),
}

impl<T: Copy> Interval<T> {
    pub(crate) fn ends(self) -> [T; 2] {
        match self {
            Self::Exactly(value) => [value; 2],
            Self::Between(ends) => ends,
        }
    }
}
