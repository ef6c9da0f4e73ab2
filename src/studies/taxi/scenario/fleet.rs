//! The tables `[fleet]`, `[fleets.NAME]`, `[battery]` and `[allocator]`.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Interval, PlaceList, Places};
use crate::assignment::Budget;
use crate::input::{Defaulted, fold};
use crate::units::{Metres, Seconds};

/// The taxis.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct FleetSettings {
    /// How many there are.
    pub(crate) size: u32,
    /// The parties that one can carry at once.
    pub(crate) seats: u32,
    /// The people that one can carry at once. Left out: the sizes of parties do not count.
    pub(crate) capacity: Option<u32>,
    pub(crate) start: Start,
    /// In place of `start`: places that are dealt to the taxis in turn.
    pub(crate) start_at: Option<PlaceList>,
    pub(crate) idle: Idle,
    /// The only places at which idle taxis wait.
    pub(crate) stands: Option<PlaceList>,
    /// A table of the trips of earlier days, from which `forecast` knows what to expect.
    pub(crate) history: Option<PathBuf>,
    /// How far a wandering taxi strays from where it fell idle, in a straight line.
    pub(crate) wander_radius_m: Metres,
    /// How long a taxi believes in a request after anybody last heard it announced.
    pub(crate) belief_s: Seconds,
    /// A taxi ignores rumours from farther off. Left out: none with sources or under `mesh`, else the circle that holds 32 taxis.
    pub(crate) horizon_m: Option<Metres>,
    /// How long a taxi stands at each pick-up and drop-off.
    pub(crate) boarding_s: Seconds,
    /// The longest wait that a taxi accepts to cause. Left out: the passenger's patience.
    pub(crate) max_wait_s: Option<Seconds>,
    /// How much longer than the direct one a shared ride may take: 0.5 is half as long again.
    pub(crate) max_detour: f64,
    /// The most by which a party may arrive later than by an immediate, direct ride.
    pub(crate) max_delay_s: Option<Seconds>,
    /// A list of `[start, end]`, dealt to the taxis in turn. Left out: all work the whole run.
    pub(crate) shifts_s: Vec<[Seconds; 2]>,
    /// The share of a radio fleet that also has a cellular link.
    pub(crate) modems: f64,
}

impl FleetSettings {
    /// How many of its first so many taxis have a modem.
    pub(crate) fn modems_among(&self, taxis: usize) -> usize {
        (self.modems * taxis as f64).round() as usize
    }
}

impl Default for FleetSettings {
    fn default() -> Self {
        Self {
            size: 16,
            seats: 1,
            capacity: None,
            start: Start::Sources,
            start_at: None,
            idle: Idle("wander".to_owned()),
            stands: None,
            history: None,
            wander_radius_m: Metres::new(2000),
            belief_s: Seconds::new(600),
            horizon_m: None,
            boarding_s: Seconds::ZERO,
            max_wait_s: None,
            max_detour: 0.5,
            max_delay_s: None,
            shifts_s: Vec::new(),
            modems: 0.0,
        }
    }
}

/// Where taxis start.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Start {
    /// Spread evenly over the sources, or anywhere if there are none.
    Sources,
    /// On random nodes.
    Anywhere,
}

/// What a taxi does without a request: `stay`, `wander`, `rebalance`, `forecast`, or the name of a policy of your own.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(from = "String")]
#[schemars(extend("examples" = Idle::BUILT_IN))]
pub(crate) struct Idle(pub(crate) String);

impl Idle {
    const BUILT_IN: [&str; 4] = ["stay", "wander", "rebalance", "forecast"];
}

/// Like any other choice among a few words, a built-in name may be written in any case.
impl From<String> for Idle {
    fn from(name: String) -> Self {
        Self(
            Self::BUILT_IN
                .into_iter()
                .find(|&known| known == fold(&name))
                .map_or(name, String::from),
        )
    }
}

/// How one of several fleets differs from `[fleet]` and `[allocator]`.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct FleetChanges {
    /// In place of `fleet.size`.
    size: Option<u32>,
    /// In place of `fleet.seats`.
    seats: Option<u32>,
    /// In place of `fleet.capacity`.
    capacity: Option<u32>,
    /// In place of `fleet.idle`.
    idle: Option<Idle>,
    /// In place of `allocator.kind`.
    allocator: Option<String>,
    /// In place of `allocator.cost`.
    cost: Option<Defaulted<Cost>>,
    /// In place of `allocator.solver`.
    solver: Option<SolverKind>,
}

impl FleetChanges {
    pub(crate) fn applied_to(
        &self,
        fleet: &FleetSettings,
        allocator: &AllocatorSettings,
    ) -> (FleetSettings, AllocatorSettings) {
        let fleet = FleetSettings {
            size: self.size.unwrap_or(fleet.size),
            seats: self.seats.unwrap_or(fleet.seats),
            capacity: self.capacity.or(fleet.capacity),
            idle: self.idle.as_ref().unwrap_or(&fleet.idle).clone(),
            ..fleet.clone()
        };
        let allocator = AllocatorSettings {
            kind: self.allocator.as_ref().unwrap_or(&allocator.kind).clone(),
            cost: self.cost.unwrap_or(allocator.cost),
            solver: self.solver.unwrap_or(allocator.solver),
            ..*allocator
        };
        (fleet, allocator)
    }
}

/// Batteries and chargers.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct BatterySettings {
    /// How far a full battery goes. Left out: taxis never charge.
    pub(crate) range_km: Option<f64>,
    /// The share of the range that a taxi starts with.
    pub(crate) start_charge: Interval<f64>,
    /// An idle taxi goes to charge if it would reach the charger with less than this share.
    pub(crate) charge_below: f64,
    /// The kilometres of range that an hour at a plug adds.
    pub(crate) charging_kmh: f64,
    /// Where the chargers are. Given a number: at the sources first, then spread over the map.
    pub(crate) chargers: Places,
    /// The plugs of each charger.
    pub(crate) plugs: u32,
}

impl Default for BatterySettings {
    fn default() -> Self {
        Self {
            range_km: None,
            start_charge: Interval::Between([0.5, 1.0]),
            charge_below: 0.2,
            charging_kmh: 250.0,
            chargers: Places::Count(1),
            plugs: 2,
        }
    }
}

/// Who decides which taxi takes which request.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct AllocatorSettings {
    /// `central`, `batch`, `portal`, `dcop`, `greedy`, `auction`, `mesh`, `hybrid`, or the name of one of your own.
    pub(crate) kind: String,
    pub(crate) cost: Defaulted<Cost>,
    /// Left out: `at-pickup` with one seat or under `batch`, else `at-assignment`.
    pub(crate) commit: Option<Commit>,
    /// The weight of space against time in the cooperative cost.
    pub(crate) alpha: f64,
    pub(crate) solver: SolverKind,
    /// The rounds of messages that a solver has in a tick.
    pub(crate) rounds: u32,
    /// The most rows in a DPOP table.
    pub(crate) dpop_rows: u32,
    /// A taxi this near the end of its ride can take the next. Left out: 60 for `auction`, 300 for `mesh`, else 0; no limit with pooling under `at-assignment` or `batch`.
    pub(crate) lookahead_s: Option<Seconds>,
    /// How long an answer or an arrival may be overdue before others stop counting on it.
    pub(crate) silence_s: Seconds,
    /// How much work `batch` does at a tick: the taxis that it keeps in mind for each request.
    pub(crate) effort: u32,
    /// How far `batch` values a request by the length of its ride: 0 all alike, 1 in proportion. Less serves more parties, but fewer long rides.
    pub(crate) ride_weight: f64,
}

impl Default for AllocatorSettings {
    fn default() -> Self {
        let budget = Budget::default();
        Self {
            kind: "central".to_owned(),
            cost: Defaulted::to(Cost::Cooperative),
            commit: None,
            alpha: 0.5,
            solver: SolverKind::Leader,
            rounds: budget.rounds,
            dpop_rows: budget.dpop_rows as u32,
            lookahead_s: None,
            silence_s: Seconds::new(30),
            effort: 12,
            ride_weight: 0.5,
        }
    }
}

impl AllocatorSettings {
    /// Under `dcop`, how many exchanges of messages a tick must hold, with one to spare.
    pub(crate) fn exchanges(&self) -> i64 {
        if self.solver == SolverKind::Leader { 8 } else { i64::from(self.rounds) + 2 }
    }
}

/// From when an assignment is final.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Commit {
    /// Until the party is aboard, another taxi can be given it.
    AtPickup,
    /// The taxi promises the pick-up, and is then free to take a further request.
    AtAssignment,
}

/// What it costs to give a request to a taxi.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Cost {
    /// The paper's: low if few taxis are closer, and if few requests would have waited longer.
    Cooperative,
    /// The time until the pick-up, and with pooling the delay to all aboard.
    PickupTime,
}

/// How a connected set solves its matching under `dcop`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum SolverKind {
    /// One taxi collects the costs and solves it exactly.
    Leader,
    /// Max-Sum with an all-different factor.
    MaxSum,
    /// Max-Sum with at-most-one factors.
    BinaryMaxSum,
    /// Dynamic programming along a chain of taxis.
    Dpop,
    /// Stochastic local search.
    Dsa,
    /// Local search by maximum gain.
    Mgm,
}
