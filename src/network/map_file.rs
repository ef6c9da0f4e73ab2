//! Opening a map, whose format is told from its content, not its name.

use std::path::{Path, PathBuf};

use super::buildings::Ring;
use super::edge_list::{self, EdgeList};
use super::osm::Parts;
use super::{Crs, Extent, OsmMap, Profile, Streets, Travel, check_speed, xml};
use crate::InputError;
use crate::input::{decode, decompress, read_bytes};
use crate::units::Projection;

pub(crate) struct MapFile {
    path: PathBuf,
    content: Content,
}

enum Content {
    Osm(OsmMap),
    Edges(EdgeList),
}

impl MapFile {
    /// `crs` is the projection of a network, in place of any that it names.
    pub(crate) fn read(path: &Path, crs: Option<&str>) -> Result<Self, InputError> {
        let crs = crs.map(Crs::parse).transpose().map_err(|error| error.at("map.crs or --crs"))?;
        let content = if path.is_dir() {
            edge_list::tables::read(path).map(Content::Edges)
        } else {
            parse(path, Parts::Streets)
        };
        let mut content = content.map_err(|error| error.in_file(path))?;
        if let Content::Edges(edges) = &mut content {
            edges.place(crs).map_err(|error| error.in_file(path))?;
        }
        Ok(Self { path: path.to_owned(), content })
    }

    /// The files that are read of a folder, if it holds a network.
    pub(crate) fn parts(folder: &Path) -> Option<Vec<PathBuf>> {
        edge_list::tables::files(folder)
            .ok()
            .map(|(tables, crs)| tables.into_iter().chain(crs).collect())
    }

    pub(crate) fn streets(&self, profile: Profile, extent: Extent) -> Result<Streets, InputError> {
        check_speed(profile.speed_kmh)?;
        let roads = match &self.content {
            Content::Osm(map) => Ok(map.roads(profile)),
            Content::Edges(edges) => edges.roads(profile),
        };
        roads
            .and_then(|roads| Streets::of(roads, extent))
            .map_err(|error| error.in_file(&self.path))
    }

    /// The rings of each building in a file, on a flat map. Only OpenStreetMap has any.
    pub(crate) fn outlines(
        path: &Path,
        projection: Projection,
    ) -> Result<Vec<Vec<Ring>>, InputError> {
        Ok(read_with_outlines(path)?.map(|map| map.outlines(projection)).unwrap_or_default())
    }

    /// All of a file that `map extract` can keep.
    pub(crate) fn read_to_cut(path: &Path) -> Result<OsmMap, InputError> {
        read_with_outlines(path)?.ok_or_else(|| {
            let remedy = "cut the network with the program that made it";
            InputError::new("only maps of OpenStreetMap can be cut", remedy).in_file(path)
        })
    }
}

impl Streets {
    /// Reads a map of any format that flotille knows. `speed_kmh` replaces the speed of every street.
    pub fn load(path: &Path, travel: Travel, speed_kmh: Option<f64>) -> Result<Self, InputError> {
        MapFile::read(path, None)?.streets(Profile::new(travel, speed_kmh), Extent::Connected)
    }
}

/// `None` for a network of another format.
fn read_with_outlines(path: &Path) -> Result<Option<OsmMap>, InputError> {
    let content = (!path.is_dir()).then(|| parse(path, Parts::StreetsAndOutlines)).transpose();
    Ok(match content.map_err(|error| error.in_file(path))? {
        Some(Content::Osm(map)) => Some(map),
        _ => None,
    })
}

fn parse(path: &Path, parts: Parts) -> Result<Content, InputError> {
    let bytes = decompress(read_bytes(path)?)?;
    if bytes.starts_with(b"PK\x03\x04") {
        return Err(InputError::new(
            "this is a zip archive, not a map",
            "unpack it, and give the map inside",
        ));
    } else if let Some(map) = OsmMap::from_pbf(&bytes, parts) {
        return map.map(Content::Osm);
    }
    let text = decode(bytes).map_err(|_| foreign(""))?;
    match xml::root(&text).as_deref() {
        Some("osm") => OsmMap::from_xml(&text, parts).map(Content::Osm),
        Some("graphml") => edge_list::graphml::parse(&text).map(Content::Edges),
        Some("net") => edge_list::sumo::parse(&text).map(Content::Edges),
        Some("network") => edge_list::matsim::parse(&text).map(Content::Edges),
        Some("osmChange") => Err(InputError::new(
            "this is an osmChange file: a list of edits, not a map",
            "apply it to a map with `osmium apply-changes`, and give that",
        )),
        Some("nodes" | "edges") => Err(InputError::new(
            "this is a part of SUMO's plain XML, not a whole network",
            "build a .net.xml from it with `netconvert`",
        )),
        _ => Err(foreign(&text)),
    }
}

fn foreign(text: &str) -> InputError {
    let head: String = text.trim_start().chars().take(2000).collect();
    if head.starts_with('{') && head.contains("\"elements\"") {
        let remedy = "ask Overpass for `[out:xml]`, or export the map as .osm";
        return InputError::new("this is OpenStreetMap's JSON, which is not read", remedy);
    } else if head.starts_with("<?xml") && xml::root(text).is_none() {
        return xml::damaged("it ends before its first element");
    }
    InputError::new(
        "this is not an OpenStreetMap file, nor a network of OSMnx, SUMO or MATSim",
        "give a .osm.pbf, .osm, .graphml, .net.xml or network.xml file, or the folder that holds nodes.csv and edges.csv",
    )
}
