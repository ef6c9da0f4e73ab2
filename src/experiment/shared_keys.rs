//! The keys that scenarios of every kind have.

use schemars::JsonSchema;
use serde::Deserialize;

use super::provenance::Provenance;
use super::sweep_keys::SweepKeys;

/// The keys that scenarios of every kind share.
#[derive(Deserialize, JsonSchema)]
pub(super) struct SharedKeys {
    /// The study to run.
    pub(super) kind: String,
    /// The title of the report, and the start of the result folder's name. Left out: the file's name.
    pub(super) name: Option<String>,
    /// Fixes every random draw. A sweep's replications take this seed and those that follow it.
    #[serde(default = "first_seed")]
    pub(super) seed: u64,
    /// What `flotille sweep` varies and charts.
    pub(super) sweep: Option<SweepKeys>,
    /// Written into a result's scenario: what the result was made with.
    pub(super) provenance: Option<Provenance>,
}

impl SharedKeys {
    pub(super) const NAMES: [&str; 5] = ["kind", "name", "seed", "sweep", "provenance"];
}

fn first_seed() -> u64 {
    1
}
