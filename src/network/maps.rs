//! The `[map]` table of a scenario, and the maps that a command has loaded.

use std::path::PathBuf;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::travel::check_speed;
use super::{Extent, MapFile, Profile, Streets, Travel};
use crate::InputError;
use crate::input::{Memo, bundled};

/// The streets that a scenario runs on.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct MapSettings {
    /// An OpenStreetMap file, a network of OSMnx, SUMO or MATSim, or a folder with `nodes.csv` and `edges.csv`.
    pub(crate) file: PathBuf,
    /// The projection of a network that does not name its own, such as `EPSG:32632`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) crs: Option<String>,
    /// One driving speed for every street. Left out: from `maxspeed` and the class of the road.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0.1, max = 500))]
    pub(crate) speed_kmh: Option<f64>,
}

impl Default for MapSettings {
    /// The bundled town.
    fn default() -> Self {
        Self { file: bundled::path("maps/town.osm.gz"), crs: None, speed_kmh: None }
    }
}

/// What tells one map from another.
pub(crate) type MapKey = (PathBuf, Option<String>, Option<u64>);

impl MapSettings {
    pub(crate) fn key(&self) -> MapKey {
        (self.file.clone(), self.crs.clone(), self.speed_kmh.map(f64::to_bits))
    }
}

/// Loads each map once, however many runs use it.
#[derive(Default)]
pub(crate) struct Maps(Memo<(MapKey, Travel), Streets>);

impl Maps {
    /// Validates `settings` and gives their streets. `speed_kmh` is for driving alone.
    pub(crate) fn get(
        &self,
        settings: &MapSettings,
        travel: Travel,
    ) -> Result<Arc<Streets>, InputError> {
        check_speed(settings.speed_kmh).map_err(|error| error.at("map.speed_kmh"))?;
        let profile = Profile::new(travel, settings.speed_kmh.filter(|_| travel.is_driving()));
        let read = || MapFile::read(&settings.file, settings.crs.as_deref());
        self.0.get((settings.key(), travel), || read()?.streets(profile, Extent::Connected))
    }
}
