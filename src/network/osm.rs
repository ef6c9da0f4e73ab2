//! OpenStreetMap files, reduced to nodes and the ways tagged `highway`.
//!
//! The format is told from the content, not the name. A damaged file is an error, never a smaller map.

mod pbf;
mod write;
mod xml;

use std::borrow::Cow;
use std::path::Path;

use crate::InputError;
use crate::input::{decode, gunzip, read_bytes};
use crate::units::LatLon;

/// The `generator` of a file whose streets are made up.
const GENERATOR: &str = "flotille map generate";
/// OpenStreetMap keeps positions in ten-millionths of a degree.
const UNITS_PER_DEGREE: f64 = 1e7;

/// The content of a map file.
#[derive(Debug, Default)]
pub(crate) struct OsmMap {
    /// Sorted by id.
    pub(super) nodes: Vec<Node>,
    /// Sorted by id. They may name nodes that the file lacks.
    pub(super) ways: Vec<Way>,
    pub(super) generated: bool,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Node {
    pub(super) id: i64,
    lat: i32,
    lon: i32,
}

#[derive(Debug, Clone)]
pub(super) struct Way {
    pub(super) id: i64,
    pub(super) nodes: Vec<i64>,
    tags: Vec<(Key, Box<str>)>,
}

macro_rules! keys {
    ($($key:ident = $name:literal,)*) => {
        /// The tags that flotille reads.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(super) enum Key { $($key),* }

        impl Key {
            pub(super) fn named(name: &str) -> Option<Self> {
                match name { $($name => Some(Self::$key),)* _ => None }
            }

            fn name(self) -> &'static str {
                match self { $(Self::$key => $name),* }
            }
        }
    };
}

keys! {
    Access = "access",
    Area = "area",
    Bicycle = "bicycle",
    Cycleway = "cycleway",
    Foot = "foot",
    Highway = "highway",
    Junction = "junction",
    Maxspeed = "maxspeed",
    MaxspeedBackward = "maxspeed:backward",
    MaxspeedForward = "maxspeed:forward",
    MotorVehicle = "motor_vehicle",
    Motorcar = "motorcar",
    Motorroad = "motorroad",
    Name = "name",
    Oneway = "oneway",
    OnewayBicycle = "oneway:bicycle",
}

impl OsmMap {
    pub(crate) fn read(path: &Path) -> Result<Self, InputError> {
        let mut map = Self::parse(read_bytes(path)?).map_err(|error| error.in_file(path))?;
        map.sort();
        Ok(map)
    }

    fn sort(&mut self) {
        self.nodes.sort_by_key(|node| node.id);
        self.nodes.dedup_by_key(|node| node.id);
        self.ways.sort_by_key(|way| way.id);
    }

    fn parse(bytes: Cow<[u8]>) -> Result<Self, InputError> {
        let packed = |packer: &str| {
            let cause = format!("this is a {packer} archive, not an OpenStreetMap file");
            Err(InputError::new(cause, "unpack it, and give the .osm or .osm.pbf file inside"))
        };
        let bytes = gunzip(bytes)?;
        match *bytes {
            [b'B', b'Z', b'h', ..] => packed("bzip2"),
            [b'P', b'K', 3, 4, ..] => packed("zip"),
            _ if pbf::is_pbf(&bytes) => pbf::parse(&bytes),
            _ => xml::parse(&decode(bytes).map_err(|_| foreign())?),
        }
    }

    /// Where in `nodes` each node of `way` stands.
    pub(super) fn locate<'a>(&'a self, way: &'a Way) -> impl Iterator<Item = Option<usize>> + 'a {
        // Nodes drawn one after the other have successive ids, which saves most of the searches.
        let mut next = 0;
        way.nodes.iter().map(move |&id| {
            if self.nodes.get(next).is_none_or(|node| node.id != id) {
                next = self.nodes.binary_search_by_key(&id, |node| node.id).ok()?;
            }
            next += 1;
            Some(next - 1)
        })
    }
}

impl Node {
    /// `None` for a place that is not on the Earth.
    pub(super) fn new(id: i64, place: LatLon) -> Option<Self> {
        let units = |degrees: f64| (degrees * UNITS_PER_DEGREE).round() as i32;
        place.is_valid().then(|| Self { id, lat: units(place.lat), lon: units(place.lon) })
    }

    pub(super) fn place(self) -> LatLon {
        let degrees = |units| f64::from(units) / UNITS_PER_DEGREE;
        LatLon { lat: degrees(self.lat), lon: degrees(self.lon) }
    }
}

impl Way {
    pub(super) fn new(id: i64) -> Self {
        Self { id, nodes: Vec::new(), tags: Vec::new() }
    }

    pub(super) fn set(&mut self, key: Key, value: &str) {
        self.tags.push((key, value.into()));
    }

    /// The value of a tag, empty if the way lacks it.
    pub(super) fn tag(&self, key: Key) -> &str {
        self.tags.iter().find(|tag| tag.0 == key).map_or("", |tag| &tag.1)
    }

    fn is_highway(&self) -> bool {
        !self.tag(Key::Highway).is_empty()
    }
}

fn foreign() -> InputError {
    InputError::new(
        "this is not an OpenStreetMap file",
        "give a .osm.pbf, .osm or .osm.gz file, such as an export of openstreetmap.org",
    )
}

fn damaged(how: impl std::fmt::Display) -> InputError {
    InputError::new(
        format!("the map is truncated or damaged: {how}"),
        "download or export the map again",
    )
}
