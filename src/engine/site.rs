//! What the physical radio knows of a map: its buildings, and the streets that other cars are on.

use std::sync::Arc;

use super::settings::{BuildingSource, RadioModel, RadioSettings};
use crate::InputError;
use crate::input::Memo;
use crate::network::{Buildings, MapFile, MapKey, MapSettings, Streets, Travel, blocks};
use crate::units::Point;

/// A map with fewer outlines than this for each kilometre of street has next to none.
const NEXT_TO_NONE_PER_KM: f64 = 0.1;

/// With fewer than this, its outlines are probably incomplete: one for every 200 m of street.
const FEW_PER_KM: f64 = 5.0;

#[derive(Default)]
pub(crate) struct Site {
    pub(crate) buildings: Buildings,
    pub(crate) streets: Vec<Vec<Point>>,
    /// What its buildings are, for a report.
    pub(crate) note: String,
    /// If they may not be what the user expects.
    pub(crate) warning: Option<String>,
}

impl Site {
    /// `streets` are those of `map`, and say how it is flattened.
    pub(crate) fn new(
        map: &MapSettings,
        streets: &Streets,
        source: BuildingSource,
    ) -> Result<Self, InputError> {
        let (lines, km) = (streets.polylines(), streets.length().km());
        let outlines = match source {
            BuildingSource::Auto | BuildingSource::Outlines => {
                MapFile::outlines(&map.file, streets.projection())?
            }
            BuildingSource::Blocks | BuildingSource::None => Vec::new(),
        };
        let (found, buildings) = (outlines.len(), Buildings::new(outlines));
        let count = buildings.outlines().len();
        let density = format!("The map has {count} outlines of buildings on {km:.0} km of street");
        let site = |buildings, note, warning| {
            Ok(Self { buildings, streets: lines.clone(), note, warning })
        };
        match source {
            BuildingSource::None => {
                site(buildings, "No buildings block the radio.".to_owned(), None)
            }
            BuildingSource::Outlines if count == 0 => {
                let remedy = "use a map that has some, or let the blocks between its streets stand in with `blocks`";
                Err(InputError::new("the map has no outlines of buildings", remedy)
                    .in_file(&map.file))
            }
            BuildingSource::Outlines | BuildingSource::Auto
                if source == BuildingSource::Outlines
                    || count as f64 >= NEXT_TO_NONE_PER_KM * km =>
            {
                let broken = match found - count {
                    0 => String::new(),
                    broken => format!(
                        " {broken} more are left out, being open, incomplete or self-crossing."
                    ),
                };
                let are_few = source == BuildingSource::Auto && (count as f64) < FEW_PER_KM * km;
                let warning = format!(
                    "{density}. If that is not all, the radio reaches too far: try `radio.buildings = \"blocks\"`."
                );
                site(
                    buildings,
                    format!("{density}, and they block the radio.{broken}"),
                    are_few.then_some(warning),
                )
            }
            _ => {
                let buildings = Buildings::new(blocks(&lines));
                let stand_in = format!(
                    "{} blocks between the streets stand in for buildings",
                    buildings.outlines().len()
                );
                let warning = format!(
                    "{density}, so {stand_in}. To choose, set `radio.buildings` to `blocks` or `none`."
                );
                site(
                    buildings,
                    format!("For the radio, {stand_in}."),
                    (source == BuildingSource::Auto).then_some(warning),
                )
            }
        }
    }
}

/// Makes each site once, however many runs use it. A site is known by its map and that map's middle.
#[derive(Default)]
pub(crate) struct Sites(Memo<(MapKey, Travel, BuildingSource, [u64; 2]), Site>);

impl Sites {
    /// `None` for a model that needs none.
    pub(crate) fn get(
        &self,
        radio: &RadioSettings,
        map: &MapSettings,
        streets: &Streets,
    ) -> Result<Option<Arc<Site>>, InputError> {
        if radio.model == RadioModel::Disc {
            return Ok(None);
        }
        let (source, middle) =
            (radio.buildings.source(), streets.projection().lat_lon(Point::default()));
        let key = (map.key(), streets.travel(), source, [middle.lat, middle.lon].map(f64::to_bits));
        self.0.get(key, || Site::new(map, streets, source)).map(Some)
    }
}
