//! OpenStreetMap files, reduced to nodes, barriers, streets, ferries, turn restrictions and, on
//! request, the outlines of buildings.
//!
//! A damaged file is an error, never a smaller map. Of several versions of an object the last counts.

mod outlines;
mod pbf;
mod restrictions;
mod roads;
mod write;
mod xml;

use std::cmp::Reverse;

pub(super) use self::roads::CREDIT;
use super::tags::Tags;
use crate::InputError;
use crate::units::LatLon;

/// The `generator` of a file whose streets are made up.
const GENERATOR: &str = "flotille map generate";
/// OpenStreetMap keeps positions in ten-millionths of a degree.
const UNITS_PER_DEGREE: f64 = 1e7;
/// The latitude of a node that is deleted.
const DELETED: i32 = i32::MAX;

/// The content of a map file. Once it is read, each list is sorted by id.
#[derive(Debug, Default)]
pub(crate) struct OsmMap {
    pub(super) nodes: Vec<Node>,
    barriers: Vec<Object<()>>,
    /// They may name nodes that the file lacks.
    pub(super) ways: Vec<Way>,
    restrictions: Vec<Relation>,
    parts: Parts,
    /// With outlines: the ways that nobody travels, any of which can be part of a building.
    other_ways: Vec<Way>,
    /// With outlines: the buildings that are made of several ways.
    multipolygons: Vec<Relation>,
    /// The id and version of each way, and each relation, that is deleted or of no use.
    unused: [Vec<(i64, u32)>; 2],
    pub(super) generated: bool,
}

/// What is kept of a file.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Parts {
    #[default]
    Streets,
    StreetsAndOutlines,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Node {
    pub(super) id: i64,
    version: u32,
    lat: i32,
    lon: i32,
}

/// A barrier, a way or a relation. A deleted one has no tags.
#[derive(Debug, Clone)]
pub(super) struct Object<M> {
    pub(super) id: i64,
    version: u32,
    pub(super) members: Vec<M>,
    pub(super) tags: Tags,
}

pub(super) type Way = Object<i64>;
type Relation = Object<Member>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Member {
    From(i64),
    ViaNode(i64),
    ViaWay(i64),
    To(i64),
    Outer(i64),
    Inner(i64),
}

impl OsmMap {
    /// `None` if the bytes are not a PBF.
    pub(super) fn from_pbf(bytes: &[u8], parts: Parts) -> Option<Result<Self, InputError>> {
        pbf::is_pbf(bytes).then(|| pbf::parse(bytes, parts).map(Self::sorted))
    }

    pub(super) fn from_xml(text: &str, parts: Parts) -> Result<Self, InputError> {
        xml::parse(text, parts).map(Self::sorted)
    }

    pub(super) fn generated(nodes: Vec<Node>, ways: Vec<Way>) -> Self {
        Self { nodes, ways, generated: true, ..Self::default() }
    }

    fn keeps(&self, way: &Way) -> bool {
        way.is_travelled() || self.parts == Parts::StreetsAndOutlines
    }

    fn add_way(&mut self, way: Way) {
        if way.is_travelled() {
            return self.ways.push(way);
        }
        self.unused[0].push((way.id, way.version));
        if self.keeps(&way) {
            self.other_ways.push(way);
        }
    }

    fn add_relation(&mut self, mut relation: Relation) {
        let is_ring = |member: &Member| matches!(member, Member::Outer(_) | Member::Inner(_));
        if relation.tags.get("type").starts_with("restriction") {
            relation.members.retain(|member| !is_ring(member));
            return self.restrictions.push(relation);
        }
        self.unused[1].push((relation.id, relation.version));
        let is_building =
            relation.tags.get("type") == "multipolygon" && relation.tags.is_building();
        if is_building && self.parts == Parts::StreetsAndOutlines {
            relation.members.retain(is_ring);
            self.multipolygons.push(relation);
        }
    }

    fn append(&mut self, mut other: Self) {
        self.nodes.append(&mut other.nodes);
        self.barriers.append(&mut other.barriers);
        self.ways.append(&mut other.ways);
        self.restrictions.append(&mut other.restrictions);
        self.other_ways.append(&mut other.other_ways);
        self.multipolygons.append(&mut other.multipolygons);
        self.unused.iter_mut().zip(&mut other.unused).for_each(|(own, more)| own.append(more));
    }

    fn sorted(mut self) -> Self {
        self.nodes.sort_by_key(|node| (node.id, Reverse(node.version)));
        self.nodes.dedup_by_key(|node| node.id);
        self.nodes.retain(|node| node.lat != DELETED);
        let (mut unused, mut barriers) =
            (std::mem::take(&mut self.unused), std::mem::take(&mut self.barriers));
        barriers
            .retain(|it| self.find(it.id).is_some_and(|at| self.nodes[at].version == it.version));
        self.barriers = barriers;
        unused.iter_mut().for_each(|objects| objects.sort_unstable());
        keep_latest(&mut self.barriers, &[]);
        keep_latest(&mut self.ways, &unused[0]);
        keep_latest(&mut self.other_ways, &unused[0]);
        keep_latest(&mut self.restrictions, &unused[1]);
        keep_latest(&mut self.multipolygons, &unused[1]);
        self
    }

    fn find(&self, node: i64) -> Option<usize> {
        self.nodes.binary_search_by_key(&node, |node| node.id).ok()
    }

    /// Where in `nodes` each node of `way` stands.
    pub(super) fn locate<'a>(&'a self, way: &'a Way) -> impl Iterator<Item = Option<usize>> + 'a {
        // Nodes drawn one after the other have successive ids, which saves most of the searches.
        let mut next = 0;
        way.members.iter().map(move |&id| {
            if self.nodes.get(next).is_none_or(|node| node.id != id) {
                next = self.find(id)?;
            }
            next += 1;
            Some(next - 1)
        })
    }
}

/// Sorts by id, and drops what a later version replaces. Two extracts may each hold a part of one way.
fn keep_latest<M: PartialEq>(objects: &mut Vec<Object<M>>, unused: &[(i64, u32)]) {
    objects.sort_by_key(|it| (it.id, Reverse(it.version)));
    objects.dedup_by(|it, kept| {
        it.id == kept.id && (it.version < kept.version || it.members == kept.members)
    });
    objects.retain(|it| {
        let later = unused.get(unused.partition_point(|&other| other <= (it.id, it.version)));
        later.is_none_or(|later| later.0 != it.id)
    });
}

impl Node {
    /// `None` for a place that is not on the Earth.
    pub(super) fn new(id: i64, place: LatLon) -> Option<Self> {
        let units = |degrees: f64| (degrees * UNITS_PER_DEGREE).round() as i32;
        place.is_valid().then(|| Self {
            id,
            version: 0,
            lat: units(place.lat),
            lon: units(place.lon),
        })
    }

    pub(super) fn place(self) -> LatLon {
        let degrees = |units| f64::from(units) / UNITS_PER_DEGREE;
        LatLon { lat: degrees(self.lat), lon: degrees(self.lon) }
    }
}

impl<M> Object<M> {
    pub(super) fn new(id: i64, version: u32) -> Self {
        Self { id, version, members: Vec::new(), tags: Tags::default() }
    }
}

impl Way {
    fn is_travelled(&self) -> bool {
        !self.tags.get("highway").is_empty() || self.tags.is_ferry()
    }
}

impl Member {
    fn new(role: &str, is_node: bool, id: i64) -> Option<Self> {
        match (role, is_node) {
            ("from", false) => Some(Self::From(id)),
            ("via", true) => Some(Self::ViaNode(id)),
            ("via", false) => Some(Self::ViaWay(id)),
            ("to", false) => Some(Self::To(id)),
            ("outer" | "", false) => Some(Self::Outer(id)),
            ("inner", false) => Some(Self::Inner(id)),
            _ => None,
        }
    }

    /// Its role, its type and its id.
    fn parts(self) -> (&'static str, &'static str, i64) {
        match self {
            Self::From(id) => ("from", "way", id),
            Self::ViaNode(id) => ("via", "node", id),
            Self::ViaWay(id) => ("via", "way", id),
            Self::To(id) => ("to", "way", id),
            Self::Outer(id) => ("outer", "way", id),
            Self::Inner(id) => ("inner", "way", id),
        }
    }
}
