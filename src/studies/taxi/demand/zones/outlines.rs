//! Zones from a shapefile or from GeoJSON.

use std::io::Cursor;
use std::path::Path;

use serde_json::Value;
use shapefile::ShapeReader;
use shapefile::dbase::{self, FieldValue};
use zip::ZipArchive;

use super::Shape;
use crate::InputError;
use crate::input::{Names, decode, fold, quoted, read_bytes, unpack};
use crate::network::{Crs, id_of};

type Zones = Result<Vec<(i64, Shape)>, InputError>;

pub(super) fn zipped_shapefile(bytes: &[u8], id: Names<'_>) -> Zones {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let names: Vec<_> =
        archive.file_names().map(|name| name.unwrap_or_default().to_lowercase()).collect();
    let stems: Vec<_> = names
        .iter()
        .filter(|name| !name.starts_with("__macosx"))
        .filter_map(|name| name.strip_suffix(".shp"))
        .collect();
    let [stem] = stems[..] else {
        return Err(InputError::new(
            format!("the archive holds {} shapefiles, not one", stems.len()),
            "unpack it, and name the file of the zones",
        ));
    };
    let mut part = |ending: &str| {
        let Some(index) = names.iter().position(|name| *name == format!("{stem}.{ending}")) else {
            return Ok(None);
        };
        let member = archive.by_index(index).map_err(damaged)?;
        let (packed, unpacked) = (member.compressed_size(), member.size());
        unpack(member, packed, unpacked).map(Some)
    };
    shapefile(&part("shp")?.unwrap_or_default(), part("dbf")?, part("prj")?, id)
}

/// `shapes` is the content of `path`, beside which the other parts lie.
pub(super) fn shapefile_beside(path: &Path, shapes: &[u8], id: Names<'_>) -> Zones {
    let part = |ending: &str| {
        let paths =
            [ending.to_owned(), ending.to_uppercase()].map(|ending| path.with_extension(ending));
        paths
            .iter()
            .find(|path| path.is_file())
            .map(|path| read_bytes(path).map(Into::into))
            .transpose()
    };
    shapefile(shapes, part("dbf")?, part("prj")?, id)
}

fn shapefile(
    shapes: &[u8],
    fields: Option<Vec<u8>>,
    projection: Option<Vec<u8>>,
    id: Names<'_>,
) -> Zones {
    let fields = fields.ok_or_else(|| {
        InputError::new(
            "the shapefile lacks its .dbf, which holds the zones' ids",
            "keep its .shp, .dbf and .prj together",
        )
    })?;
    let crs = projection.map_or_else(|| Ok(Crs::degrees()), |text| Crs::parse(&decode(text)?))?;
    let mut fields = dbase::Reader::new(Cursor::new(fields)).map_err(damaged)?;
    let name = field(fields.fields().iter().map(|field| field.name()), id)?.to_owned();
    let (records, shapes) = (
        fields.read().map_err(damaged)?,
        ShapeReader::new(Cursor::new(shapes)).and_then(ShapeReader::read).map_err(damaged)?,
    );
    if records.len() != shapes.len() {
        return Err(damaged(format!("it has {} shapes and {} rows", shapes.len(), records.len())));
    }
    let mut zones = Vec::new();
    for (record, shape) in records.iter().zip(shapes) {
        let id = match record.get(&name) {
            Some(FieldValue::Character(Some(text))) => text.trim().to_owned(),
            Some(FieldValue::Numeric(Some(number)) | FieldValue::Double(number)) => {
                number.to_string()
            }
            Some(FieldValue::Float(Some(number))) => number.to_string(),
            Some(FieldValue::Integer(number)) => number.to_string(),
            _ => return Err(lacks_id(zones.len(), &name)),
        };
        macro_rules! rings {
            ($polygon:expr) => {
                Shape::Rings(
                    $polygon
                        .rings()
                        .iter()
                        .map(|ring| {
                            ring.points().iter().map(|at| crs.place([at.x, at.y])).collect()
                        })
                        .collect::<Result<_, _>>()?,
                )
            };
        }
        let shape = match shape {
            shapefile::Shape::NullShape => Shape::Rings(Vec::new()),
            shapefile::Shape::Point(at) => Shape::Centre(crs.place([at.x, at.y])?),
            shapefile::Shape::PointZ(at) => Shape::Centre(crs.place([at.x, at.y])?),
            shapefile::Shape::Polygon(polygon) => rings!(polygon),
            shapefile::Shape::PolygonM(polygon) => rings!(polygon),
            shapefile::Shape::PolygonZ(polygon) => rings!(polygon),
            _ => return Err(not_an_area(zones.len())),
        };
        zones.push((id_of(&id), shape));
    }
    Ok(zones)
}

pub(super) fn geojson(text: &str, id: Names<'_>) -> Zones {
    let all: Value = serde_json::from_str(text).map_err(damaged)?;
    let features = all["features"].as_array().ok_or_else(|| {
        InputError::new("this is not a FeatureCollection of GeoJSON", "save the zones as one")
    })?;
    let crs =
        all["crs"]["properties"]["name"].as_str().map_or_else(|| Ok(Crs::degrees()), Crs::parse)?;
    let Some(first) = features.first() else { return Ok(Vec::new()) };
    let name = field(
        first["properties"]
            .as_object()
            .into_iter()
            .flatten()
            .map(|it| it.0.as_str())
            .chain(first.get("id").map(|_| "id")),
        id,
    )?;
    let zone = |(number, feature): (usize, &Value)| {
        let id = match feature["properties"].get(name).or(feature.get(name)) {
            Some(Value::String(text)) => id_of(text.trim()),
            Some(Value::Number(value)) => id_of(&value.as_f64().unwrap_or_default().to_string()),
            _ => return Err(lacks_id(number, name)),
        };
        let point = |at: &Value| {
            crs.place(at[0].as_f64().zip(at[1].as_f64()).ok_or_else(|| not_an_area(number))?.into())
        };
        let ring = |ring: &Value| items(ring).map(point).collect::<Result<Vec<_>, _>>();
        let (geometry, coordinates) = (&feature["geometry"], &feature["geometry"]["coordinates"]);
        let shape = match geometry["type"].as_str() {
            Some("Point") => Shape::Centre(point(coordinates)?),
            Some("Polygon") => {
                Shape::Rings(items(coordinates).map(ring).collect::<Result<_, _>>()?)
            }
            Some("MultiPolygon") => Shape::Rings(
                items(coordinates).flat_map(items).map(ring).collect::<Result<_, _>>()?,
            ),
            None if geometry.is_null() => Shape::Rings(Vec::new()),
            _ => return Err(not_an_area(number)),
        };
        Ok((id, shape))
    };
    features.iter().enumerate().map(zone).collect()
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

/// The field with the earliest of the names.
fn field<'a>(
    fields: impl Iterator<Item = &'a str> + Clone,
    names: Names<'_>,
) -> Result<&'a str, InputError> {
    names.iter().find_map(|name| fields.clone().find(|field| fold(field) == fold(name))).ok_or_else(
        || {
            let all = Vec::from_iter(fields.take(20).map(quoted)).join(", ");
            InputError::new(
                format!("no field is named `{}` among {all}", names[0]),
                "name the field of the ids in `demand.zone_id`",
            )
        },
    )
}

fn lacks_id(index: usize, field: &str) -> InputError {
    InputError::new(format!("it has nothing in {}", quoted(field)), "give each zone an id")
        .at(format!("zone {}", index + 1))
}

fn not_an_area(index: usize) -> InputError {
    InputError::new(
        "it is neither a polygon nor a point",
        "give each zone its outline or its centre",
    )
    .at(format!("zone {}", index + 1))
}

fn damaged(how: impl std::fmt::Display) -> InputError {
    InputError::new(format!("the file is truncated or damaged: {how}"), "download or save it again")
}
