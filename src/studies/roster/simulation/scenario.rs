//! The keys of a roster scenario.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::mishaps::MishapSettings;
use crate::InputError;
use crate::engine::{CellularSettings, RadioSettings, Runtime};
use crate::input::{DateOrder, check_range};
use crate::studies::roster::generate::Blueprint;
use crate::studies::roster::read::{Files, MatrixOrder};
use crate::studies::roster::rules::Rules;
use crate::studies::roster::search::Search;
use crate::units::{LatLon, Seconds};

/// A week of home care, planned and then played.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Scenario {
    /// How agents are run.
    pub(super) runtime: Runtime,
    /// The files of the week.
    pub(super) week: WeekSettings,
    /// The week that is invented if no files are named.
    pub(super) generate: Blueprint,
    /// The working-time rules, which the plan and every reassignment respect.
    pub(super) rules: Rules,
    /// How the week is planned.
    pub(super) plan: Search,
    /// What goes wrong.
    pub(super) mishaps: MishapSettings,
    /// Who mends it.
    pub(super) allocator: AllocatorSettings,
    /// Only `loss`, `jitter_s` and `duplication` count, as defaults for the cellular link.
    pub(super) radio: RadioSettings,
    /// The link that all messages take.
    pub(super) cellular: CellularSettings,
}

impl Scenario {
    pub(super) fn check(&self) -> Result<(), InputError> {
        self.generate.check(|name| format!("generate.{name}"))?;
        self.rules.check("rules.")?;
        self.plan.check("plan.")?;
        self.mishaps.check()?;
        check_range("allocator.attempts", self.allocator.attempts, 1..=100)?;
        check_range("allocator.retry_s", self.allocator.retry_s.as_f64(), 1.0..=86_400.0)?;
        check_range("allocator.bidding_s", self.allocator.bidding_s.as_f64(), 1.0..=86_400.0)?;
        self.radio.check()?;
        self.cellular.check()?;
        if self.cellular.outages.iter().any(|outage| outage.centre.is_some()) {
            let cause = "an outage has an area, but workers have no position";
            return Err(InputError::new(cause, "give only its times").at("cellular.outages"));
        }
        Ok(())
    }
}

/// Where the week comes from.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct WeekSettings {
    /// The table of workers. Left out, with `missions`: the week is invented.
    pub(super) workers: Option<PathBuf>,
    /// The table of missions.
    pub(super) missions: Option<PathBuf>,
    /// The matrix of distances, in metres.
    pub(super) distances: Option<PathBuf>,
    /// A street map on which distances are measured instead, from the missions' coordinates.
    pub(super) map: Option<PathBuf>,
    /// Where on that map each day starts and ends.
    pub(super) centre: Option<LatLon>,
    /// A roster to play as it is. Left out: one is searched for.
    pub(super) roster: Option<PathBuf>,
    /// Which comes first in dates such as 01/02/2027. Left out: as the dates show.
    pub(super) date_order: Option<DateOrder>,
    /// What a matrix without labels follows. Left out: ids if they count from 1, or else rows.
    pub(super) matrix_order: Option<MatrixOrder>,
    /// The seed of the invented week and of the plan. The scenario's own seed draws the mishaps.
    pub(super) seed: u64,
}

impl Default for WeekSettings {
    fn default() -> Self {
        let (workers, missions, distances, map, centre, roster, date_order, matrix_order) =
            Default::default();
        Self {
            workers,
            missions,
            distances,
            map,
            centre,
            roster,
            date_order,
            matrix_order,
            seed: 1,
        }
    }
}

impl WeekSettings {
    /// `None` if the week is to be invented.
    pub(super) fn files(&self) -> Result<Option<Files>, InputError> {
        let missing = |key, other| {
            let remedy = format!("give `{key}` too, or remove `{other}`");
            Err(InputError::new(format!("`{other}` is given without `{key}`"), remedy).at(other))
        };
        match self {
            Self { map: Some(_), centre: None, .. } => missing("week.centre", "week.map"),
            Self { workers: Some(workers), missions: Some(missions), distances, .. } => {
                let (workers, missions) = (workers.clone(), missions.clone());
                Ok(Some(Files { workers, missions, distances: distances.clone() }))
            }
            Self { workers: Some(_), .. } => missing("week.missions", "week.workers"),
            Self { missions: Some(_), .. } => missing("week.workers", "week.missions"),
            Self { distances: Some(_), .. } => missing("week.missions", "week.distances"),
            Self { map: Some(_), .. } => missing("week.missions", "week.map"),
            _ => Ok(None),
        }
    }
}

/// How missions change hands during the week.
#[derive(Debug, Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct AllocatorSettings {
    /// Who finds another worker for a mission.
    pub(super) kind: Allocator,
    /// How often a message is sent before its sender gives up on a receipt.
    pub(super) attempts: u32,
    /// How long a sender waits for a receipt.
    pub(super) retry_s: Seconds,
    /// Under `peers`, how long a worker waits for colleagues' bids.
    pub(super) bidding_s: Seconds,
}

impl Default for AllocatorSettings {
    fn default() -> Self {
        let (retry_s, bidding_s) = (Seconds::new(60), Seconds::new(180));
        Self { kind: Allocator::Coordinator, attempts: 3, retry_s, bidding_s }
    }
}

/// Who finds another worker for a mission.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Allocator {
    /// Nobody: the plan stands.
    None,
    /// A coordinator, who knows the whole plan and may move a second mission to make room.
    Coordinator,
    /// The worker who cannot go, by calling for bids among colleagues.
    Peers,
}
