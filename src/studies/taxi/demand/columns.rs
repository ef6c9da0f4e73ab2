//! The names under which cities publish the ends of trips, and reading those.

use crate::InputError;
use crate::input::{CellError, Column, Names, Row, Table};
use crate::network::id_in;
use crate::studies::taxi::scenario::DemandSettings;
use crate::units::LatLon;

#[rustfmt::skip]
const ANGLES: [Names; 4] = [
    &["origin_lat", "origin_latitude", "pickup_latitude", "pickup_lat", "pickup_centroid_latitude", "start_lat",
        "start_latitude", "from_lat"],
    &["origin_lon", "origin_lng", "origin_longitude", "pickup_longitude", "pickup_lon", "pickup_lng", "pickup_long",
        "pickup_centroid_longitude", "start_lon", "start_lng", "start_longitude", "from_lon", "from_lng"],
    &["destination_lat", "destination_latitude", "dest_lat", "dropoff_latitude", "dropoff_lat",
        "dropoff_centroid_latitude", "end_lat", "end_latitude", "to_lat"],
    &["destination_lon", "destination_lng", "destination_longitude", "dest_lon", "dest_lng", "dropoff_longitude",
        "dropoff_lon", "dropoff_lng", "dropoff_long", "dropoff_centroid_longitude", "end_lon", "end_lng",
        "end_longitude", "to_lon", "to_lng"],
];
const NODES: [Names; 2] = [
    &["origin_node", "start_node", "from_node", "pickup_node", "start", "origin"],
    &["destination_node", "end_node", "to_node", "dropoff_node", "end", "destination"],
];
#[rustfmt::skip]
const ZONES: [Names; 2] = [
    &["origin_zone", "PULocationID", "pickup_zone", "pickup_location_id", "start_zone", "from_zone",
        "pickup_community_area", "pickup_census_tract"],
    &["destination_zone", "DOLocationID", "dropoff_zone", "dropoff_location_id", "end_zone", "to_zone",
        "dropoff_community_area", "dropoff_census_tract"],
];
const POLYLINE: Names = &["polyline"];

/// One end of a trip, as its row gives it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct End {
    pub(super) place: Option<LatLon>,
    /// That of its node or of its zone.
    pub(super) id: Option<i64>,
}

/// Where the ends of a table's trips are.
#[derive(Default)]
pub(super) struct EndColumns {
    angles: Option<[Column; 4]>,
    ids: Option<[Column; 2]>,
    /// A list of `[longitude, latitude]`, from the origin to the destination.
    polyline: Option<Column>,
    pub(super) are_zones: bool,
}

/// The user's name for a column, or else the common ones.
pub(super) fn names<'a>(own: &'a Option<String>, common: Names<'a>) -> Vec<&'a str> {
    own.as_deref().map_or_else(|| common.to_vec(), |own| vec![own])
}

/// A column that must be there. The remedy adds that the scenario can name it.
pub(super) fn require(table: &Table, names: Names<'_>, key: &str) -> Result<Column, InputError> {
    table.require(names).map_err(|error| {
        let remedy = format!("{}; or give its name in `demand.columns.{key}`", error.remedy());
        table.error_at_top(error.cause().to_owned(), remedy)
    })
}

impl EndColumns {
    /// Those of the four angles, the two nodes, the two zones and the polyline.
    pub(super) fn names(settings: &DemandSettings) -> Vec<Vec<&str>> {
        let it = &settings.columns;
        let angles = [&it.origin_lat, &it.origin_lon, &it.destination_lat, &it.destination_lon];
        let own = angles.into_iter().chain([
            &it.origin_node,
            &it.destination_node,
            &it.origin_zone,
            &it.destination_zone,
            &None,
        ]);
        own.zip(ANGLES.into_iter().chain(NODES).chain(ZONES).chain([POLYLINE]))
            .map(|(own, common)| names(own, common))
            .collect()
    }

    /// With `demand.zones` the ends are zones. Otherwise they are nodes, coordinates or both.
    pub(super) fn of(table: &Table, settings: &DemandSettings) -> Result<Self, InputError> {
        let (names, own) = (Self::names(settings), &settings.columns);
        let keys = ANGLES.into_iter().chain(NODES).chain(ZONES).map(|names| names[0]);
        let required: Vec<_> =
            names.iter().zip(keys).map(|(names, key)| require(table, names, key)).collect();
        let pair = |first: usize| {
            Ok::<_, InputError>([required[first].clone()?, required[first + 1].clone()?])
        };
        let angles = pair(0)
            .and_then(|[lat, lon]| pair(2).map(|[to_lat, to_lon]| [lat, lon, to_lat, to_lon]));
        if settings.zones.is_some() {
            let plain = || {
                Some([table.column(&["origin", "start"])?, table.column(&["destination", "end"])?])
            };
            let ids = pair(6)
                .or_else(|error| plain().filter(|_| own.origin_zone.is_none()).ok_or(error))?;
            return Ok(Self { ids: Some(ids), are_zones: true, ..Self::default() });
        }
        let is_named = own.origin_node.is_some() || own.destination_node.is_some();
        let ids = if is_named { Some(pair(4)?) } else { pair(4).ok() };
        let has_an_angle = names[..4].iter().any(|names| table.column(names).is_some())
            || [&own.origin_lat, &own.origin_lon, &own.destination_lat, &own.destination_lon]
                .iter()
                .any(|it| it.is_some());
        match (angles, table.column(POLYLINE), pair(6)) {
            (Ok(angles), ..) => Ok(Self { angles: Some(angles), ids, ..Self::default() }),
            (Err(error), ..) if has_an_angle && !is_named => Err(error),
            (_, polyline, _) if ids.is_some() || polyline.is_some() => {
                Ok(Self { ids, polyline, ..Self::default() })
            }
            (_, _, Ok([origin, destination])) => Err(table.error_at_top(
                format!(
                    "`{}` and `{}` name zones, and the trips have no coordinates",
                    table.name(origin),
                    table.name(destination)
                ),
                "give the zones with `demand.zones`: a shapefile, GeoJSON, or a table of centres",
            )),
            (Err(error), ..) => Err(error),
        }
    }

    pub(super) fn all(&self) -> Vec<Column> {
        self.angles
            .into_iter()
            .flatten()
            .chain(self.ids.into_iter().flatten())
            .chain(self.polyline)
            .collect()
    }

    /// Each end has a place or an id.
    pub(super) fn read(&self, row: &Row<'_>) -> Result<[End; 2], CellError> {
        let end = |side: usize| {
            let id = self.ids.map(|ids| id_in(row, ids[side]));
            let place = match (self.angles, self.polyline) {
                (Some(angles), _) => Some(row.lat_lon(angles[2 * side], angles[2 * side + 1])),
                (_, line) => line.map(|line| end_of_polyline(row, line, side)),
            };
            match (place, id) {
                (Some(Err(CellError::Unreadable { .. })), Some(Ok(id))) => {
                    Ok(End { place: None, id: Some(id) })
                }
                (Some(place), id) => Ok(End { place: Some(place?), id: id.and_then(Result::ok) }),
                (None, id) => Ok(End { place: None, id: id.transpose()? }),
            }
        };
        Ok([end(0)?, end(1)?])
    }
}

fn end_of_polyline(row: &Row<'_>, column: Column, side: usize) -> Result<LatLon, CellError> {
    let read = |text: &str| {
        let points = text
            .strip_prefix('[')?
            .strip_suffix(']')?
            .trim()
            .strip_prefix('[')?
            .strip_suffix(']')?;
        let (lon, lat) =
            [points.split_once(']')?.0, points.rsplit_once('[')?.1][side].split_once(',')?;
        Some(LatLon { lat: lat.trim().parse().ok()?, lon: lon.trim().parse().ok()? })
            .filter(|place| place.is_valid())
    };
    read(row.filled(column)?).ok_or_else(|| {
        row.unreadable(column, "a line of two points or more", "write it as [[lon,lat],[lon,lat]]")
    })
}
