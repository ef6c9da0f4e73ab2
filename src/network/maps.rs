//! The `[map]` table of a scenario, and the maps that a command has loaded.

use std::path::PathBuf;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::travel::check_speed;
use super::{Streets, Travel};
use crate::InputError;
use crate::input::{Memo, bundled};

/// The streets that a scenario runs on.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct MapSettings {
    /// An OpenStreetMap file: `.osm.pbf`, `.osm` or `.osm.gz`.
    pub(crate) file: PathBuf,
    /// One driving speed for every street. Left out: from `maxspeed` and the class of the road.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0.1, max = 500))]
    pub(crate) speed_kmh: Option<f64>,
}

impl Default for MapSettings {
    /// The bundled town.
    fn default() -> Self {
        Self { file: bundled::path("maps/town.osm.gz"), speed_kmh: None }
    }
}

/// Loads each map once, however many runs use it.
#[derive(Default)]
pub(crate) struct Maps(Memo<(PathBuf, Travel, Option<u64>), Streets>);

impl Maps {
    /// Validates `settings` and gives their streets. `speed_kmh` is for cars alone.
    pub(crate) fn get(
        &self,
        settings: &MapSettings,
        travel: Travel,
    ) -> Result<Arc<Streets>, InputError> {
        check_speed(settings.speed_kmh).map_err(|error| error.at("map.speed_kmh"))?;
        let speed_kmh = settings.speed_kmh.filter(|_| travel == Travel::Car);
        let key = (settings.file.clone(), travel, speed_kmh.map(f64::to_bits));
        self.0.get(key, || Streets::load(&settings.file, travel, speed_kmh))
    }
}
