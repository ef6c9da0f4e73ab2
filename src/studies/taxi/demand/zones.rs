//! The zones that trip records name, and drawing a place on a zone's streets.

mod outlines;

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::InputError;
use crate::engine::Random;
use crate::input::{Names, Table, decode, decompress, read_bytes};
use crate::limits::simulation::{MAX_ZONE_BYTES, MAX_ZONES};
use crate::network::{Grid, Miss, NodeId, Streets, id_in};
use crate::units::{LatLon, Metres, Point};

#[rustfmt::skip]
const ID: Names = &[
    "zone_id", "LocationID", "area_numbe", "area_num_1", "community_area", "geoid", "geoid10", "geoid20", "taz", "id",
    "zone", "name", "OBJECTID",
];
const LAT: Names = &["lat", "latitude", "centroid_lat", "centre_lat", "center_lat", "y"];
const LON: Names =
    &["lon", "longitude", "lng", "long", "centroid_lon", "centre_lon", "center_lon", "x"];

/// Several zones may have one id, and then count as one.
pub(super) struct ZoneFile {
    path: PathBuf,
    zones: Vec<(i64, Shape)>,
}

enum Shape {
    /// The zone is all that lies nearer to this than to any other.
    Centre(LatLon),
    /// Outer rings and holes alike.
    Rings(Vec<Vec<LatLon>>),
}

/// By zone, its nodes, each with the length of street up to and including its own.
pub(super) struct ZoneStreets(FxHashMap<i64, Vec<(NodeId, f64)>>);

impl ZoneFile {
    /// `id` is the user's name for the field of the ids.
    pub(super) fn read(path: &Path, id: Option<&str>) -> Result<Self, InputError> {
        let zones = zones(path, id.as_ref().map_or(ID, std::slice::from_ref))
            .map_err(|error| error.in_file(path))?;
        let error = match zones.len() {
            1..=MAX_ZONES => return Ok(Self { path: path.to_owned(), zones }),
            0 => {
                InputError::new("the file has no zone", "give polygons or points, each with an id")
            }
            count => InputError::new(
                format!("{count} zones are past the limit of {MAX_ZONES}"),
                "keep those of the city",
            ),
        };
        Err(error.in_file(path))
    }

    /// The streets of each zone. One that is given by its centre has none if that is not `within` reach of a street.
    pub(super) fn on(
        &self,
        streets: &Streets,
        within: Metres,
        named: impl Iterator<Item = i64>,
    ) -> Result<ZoneStreets, InputError> {
        let (known, mut named) =
            (FxHashSet::from_iter(self.zones.iter().map(|zone| zone.0)), named.peekable());
        let refuse = |cause, remedy| Err(InputError::new(cause, remedy).in_file(&self.path));
        if named.peek().is_some() && !named.any(|id| known.contains(&id)) {
            return refuse(
                "none of the zones that the trips name is here",
                "name the field of the ids in `demand.zone_id`",
            );
        }
        let flat = |place| streets.projection().point(place);
        let mut nodes: Vec<_> =
            streets.stopping_places().iter().map(|&node| (streets.point(node), node)).collect();
        nodes.sort_by(|one, other| one.0.y.total_cmp(&other.0.y));
        let (mut members, mut centres) = (FxHashMap::<i64, Vec<NodeId>>::default(), Vec::new());
        for (id, shape) in &self.zones {
            match shape {
                Shape::Centre(centre) => {
                    centres.push((flat(*centre), *id, streets.node_for(*centre, within).ok()))
                }
                Shape::Rings(rings) => {
                    members.entry(*id).or_default().extend(inside(rings, flat, &nodes))
                }
            }
        }
        let corners = [f64::min, f64::max].map(|pick| {
            centres
                .iter()
                .map(|it| it.0)
                .reduce(|all, at| Point { x: pick(all.x, at.x), y: pick(all.y, at.y) })
                .unwrap_or_default()
        });
        let grid = Grid::new(corners, centres.iter().map(|&centre| (centre.0, centre)));
        for &(point, node) in nodes.iter().filter(|_| !centres.is_empty()) {
            let nearest = grid.nearest(
                point,
                (1e8, 0.0),
                |centre| Some(centre.0.distance_to(point).as_f64()),
                |one, other| one.1.cmp(&other.1),
            );
            if let Some((_, (_, id, Some(_)))) = nearest {
                members.entry(id).or_default().push(node);
            }
        }
        centres.iter().for_each(|&(_, id, node)| {
            _ = members.entry(id).or_insert_with(|| Vec::from_iter(node))
        });
        members.retain(|_, nodes| !nodes.is_empty());
        if members.is_empty() {
            return refuse(
                "no zone has a street of the map",
                "use zones and a map of one city, and check their projections",
            );
        }
        let weigh = |sum: &mut f64, node: NodeId| {
            *sum += street_length(streets, node);
            Some((node, *sum))
        };
        Ok(ZoneStreets(
            members
                .into_iter()
                .map(|(id, nodes)| (id, nodes.into_iter().scan(0.0, weigh).collect()))
                .collect(),
        ))
    }
}

impl ZoneStreets {
    /// A node of each zone, by its length of street. The two differ if they can.
    pub(super) fn draw(
        &self,
        zones: [Option<i64>; 2],
        random: &mut Random,
    ) -> [Result<NodeId, Miss>; 2] {
        let mut node = |zone: Option<i64>| {
            let nodes = zone.and_then(|zone| self.0.get(&zone)).ok_or(Miss::TooFar)?;
            let at = random.unit() * nodes[nodes.len() - 1].1;
            Ok(nodes[nodes.partition_point(|node| node.1 <= at).min(nodes.len() - 1)].0)
        };
        let origin = node(zones[0]);
        let destination = (0..20).map(|_| node(zones[1])).find(|it| *it != origin || it.is_err());
        [origin, destination.unwrap_or(origin)]
    }
}

/// Half of each street to the next of the map's own nodes, whether it is one-way or not.
fn street_length(streets: &Streets, node: NodeId) -> f64 {
    let one_way = streets.arcs_to(node).iter().filter(|arc| streets.arc(node, arc.node).is_none());
    let length = |arc: &crate::network::StreetArc| {
        let (mut behind, mut arc, mut metres) = (node, arc, 0.0);
        while streets.map_id(arc.node).is_none() && metres < 1e4 {
            let Some(next) = streets
                .arcs_from(arc.node)
                .iter()
                .chain(streets.arcs_to(arc.node))
                .find(|it| it.node != behind)
            else {
                break;
            };
            (metres, behind, arc) = (metres + arc.length.as_f64().max(0.1), arc.node, next);
        }
        (metres + arc.length.as_f64()) / 2.0
    };
    streets.arcs_from(node).iter().chain(one_way).map(length).sum()
}

/// Those of `nodes`, which run from south to north, from which a line to the west crosses the rings an odd number of times.
fn inside(
    rings: &[Vec<LatLon>],
    flat: impl Fn(LatLon) -> Point,
    nodes: &[(Point, NodeId)],
) -> Vec<NodeId> {
    let mut crossed = Vec::new();
    for (&one, &other) in rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)))
    {
        let (one, other) = (flat(one), flat(other));
        let [first, end] = [one.y.min(other.y), one.y.max(other.y)]
            .map(|y| nodes.partition_point(|node| node.0.y < y));
        let is_east =
            |at: Point| at.x > one.x + (at.y - one.y) / (other.y - one.y) * (other.x - one.x);
        crossed.extend(nodes[first..end].iter().filter(|node| is_east(node.0)).map(|node| node.1));
    }
    crossed.sort_unstable();
    crossed
        .chunk_by(NodeId::eq)
        .filter(|times| times.len() % 2 == 1)
        .map(|times| times[0])
        .collect()
}

fn zones(path: &Path, id: Names<'_>) -> Result<Vec<(i64, Shape)>, InputError> {
    let bytes = decompress(read_bytes(path)?)?;
    if bytes.len() > MAX_ZONE_BYTES {
        return Err(InputError::new(
            format!("the file is past the limit of {} MiB", MAX_ZONE_BYTES >> 20),
            "keep the zones of the city, or simplify them",
        ));
    } else if bytes.starts_with(b"PK") {
        return outlines::zipped_shapefile(&bytes, id);
    } else if bytes.starts_with(&[0, 0, 0x27, 0x0a]) {
        return outlines::shapefile_beside(path, &bytes, id);
    }
    let text = decode(bytes)?;
    if text.trim_start().starts_with('{') {
        return outlines::geojson(&text, id);
    }
    let table = Table::from_bytes(path, text.into_bytes(), &[id, LAT, LON])?;
    let ((id, lat, lon), mut zones) =
        ((table.require(id)?, table.require(LAT)?, table.require(LON)?), Vec::new());
    table.each_row(|row| {
        zones.push((id_in(row, id)?, Shape::Centre(row.lat_lon(lat, lon)?)));
        Ok(())
    })?;
    Ok(zones)
}
