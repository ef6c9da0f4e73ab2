//! Cutting a map by a box, and writing one as OpenStreetMap XML.

use std::io::{self, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use quick_xml::escape::escape;
use rustc_hash::FxHashMap;

use super::{GENERATOR, Member, OsmMap, Relation, Way};
use crate::network::Travel;
use crate::network::tags::Tags;
use crate::units::LatLon;

const ATTRIBUTION: &str = r#"generator="flotille map extract" copyright="OpenStreetMap contributors" attribution="https://www.openstreetmap.org/copyright" license="https://opendatacommons.org/licenses/odbl/1-0/""#;

impl OsmMap {
    /// The parts of the ways that people drive, ride or walk whose nodes are all `inside`, with their
    /// barriers and turn restrictions, and the buildings that are wholly inside.
    ///
    /// A way that is cut in several keeps its id for the first part; the others get unused ids.
    pub(crate) fn cut(&self, inside: impl Fn(LatLon) -> bool) -> Self {
        let is_used = |way: &&Way| {
            let is_used_by = |travel: &Travel| {
                travel.uses(&way.tags) != [None; 2] || travel.has_conditional_rule(&way.tags)
            };
            Travel::ALL.iter().any(is_used_by)
        };
        let mut unused_id = [&self.ways, &self.other_ways]
            .into_iter()
            .filter_map(|ways| ways.last())
            .fold(0, |id, way| way.id.max(id));
        let mut cut =
            Self { generated: self.generated, barriers: self.barriers.clone(), ..Self::default() };
        let mut parts_of = FxHashMap::<i64, Vec<usize>>::default();
        for way in self.ways.iter().filter(is_used) {
            let nodes = self.locate(way).map(|index| Some(self.nodes[index?]));
            let nodes: Vec<_> =
                nodes.map(|node| node.filter(|node| inside(node.place()))).collect();
            let parts = nodes.split(Option::is_none).filter(|part| part.len() > 1);
            for (number, part) in parts.enumerate() {
                unused_id = unused_id.saturating_add(i64::from(number > 0));
                cut.nodes.extend(part.iter().flatten());
                parts_of.entry(way.id).or_default().push(cut.ways.len());
                let (id, members) = (
                    if number == 0 { way.id } else { unused_id },
                    part.iter().flatten().map(|node| node.id),
                );
                let is_whole = part.len() == nodes.len();
                let mut tags = Tags::default();
                // A ferry's duration is that of its whole way.
                way.tags
                    .iter()
                    .filter(|tag| is_whole || tag.0 != "duration")
                    .for_each(|(key, value)| tags.set(key, value));
                cut.ways.push(Way { members: members.collect(), tags, ..Way::new(id, 0) });
            }
        }
        cut.restrictions = self
            .restrictions
            .iter()
            .filter_map(|it| cut.restriction_on_parts(it, &parts_of))
            .collect();
        self.copy_outlines(inside, &mut cut);
        cut.sorted()
    }

    /// A restriction with each of its ways replaced by the part that touches its vias, if all are left.
    fn restriction_on_parts(
        &self,
        restriction: &Relation,
        parts_of: &FxHashMap<i64, Vec<usize>>,
    ) -> Option<Relation> {
        let parts = |id| parts_of.get(&id).into_iter().flatten().map(|&part| &self.ways[part]);
        let vias = restriction.members.iter().flat_map(|&member| match member {
            Member::ViaNode(id) => vec![id],
            Member::ViaWay(id) => parts(id).flat_map(|way| way.members.iter().copied()).collect(),
            _ => Vec::new(),
        });
        let vias: Vec<_> = vias.collect();
        let touching =
            |id| Some(parts(id).find(|way| way.members.iter().any(|node| vias.contains(node)))?.id);
        let members = restriction.members.iter().map(|&member| match member {
            Member::From(id) => touching(id).map(Member::From),
            Member::To(id) => touching(id).map(Member::To),
            Member::ViaWay(id) => (parts(id).count() == 1).then_some(member),
            _ => Some(member),
        });
        Some(Relation { members: members.collect::<Option<_>>()?, ..restriction.clone() })
    }

    pub(crate) fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn way_count(&self) -> usize {
        self.ways.len()
    }

    /// The bytes of a `.osm` file, or of a `.osm.gz` file if `packed`.
    pub(crate) fn to_xml(&self, packed: bool) -> Vec<u8> {
        let write = || {
            let mut xml = Vec::new();
            self.write_xml(&mut xml)?;
            if !packed {
                return Ok(xml);
            }
            let mut packer = GzEncoder::new(Vec::new(), Compression::best());
            packer.write_all(&xml)?;
            packer.finish()
        };
        write().expect("writing to memory does not fail")
    }

    fn write_xml(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        if self.generated {
            writeln!(out, "<!-- Generated streets: this is not a real place. -->")?;
            writeln!(out, r#"<osm version="0.6" generator="{GENERATOR}">"#)?;
        } else {
            writeln!(out, r#"<osm version="0.6" {ATTRIBUTION}>"#)?;
        }
        for node in &self.nodes {
            let LatLon { lat, lon } = node.place();
            write!(out, r#"<node id="{}" lat="{lat:.7}" lon="{lon:.7}""#, node.id)?;
            match self.barriers.binary_search_by_key(&node.id, |barrier| barrier.id) {
                Ok(barrier) => writeln!(out, ">{}</node>", tags(&self.barriers[barrier].tags))?,
                Err(_) => writeln!(out, "/>")?,
            }
        }
        let mut ways: Vec<_> = self.ways.iter().chain(&self.other_ways).collect();
        let mut relations: Vec<_> = self.restrictions.iter().chain(&self.multipolygons).collect();
        ways.sort_by_key(|way| way.id);
        relations.sort_by_key(|relation| relation.id);
        for way in ways {
            write!(out, r#"<way id="{}">"#, way.id)?;
            way.members.iter().try_for_each(|node| write!(out, r#"<nd ref="{node}"/>"#))?;
            writeln!(out, "{}</way>", tags(&way.tags))?;
        }
        for relation in relations {
            write!(out, r#"<relation id="{}">"#, relation.id)?;
            for (role, kind, id) in relation.members.iter().map(|member| member.parts()) {
                write!(out, r#"<member type="{kind}" ref="{id}" role="{role}"/>"#)?;
            }
            writeln!(out, "{}</relation>", tags(&relation.tags))?;
        }
        writeln!(out, "</osm>")
    }
}

fn tags(tags: &Tags) -> String {
    let tag = |(key, value): (_, &str)| {
        format!(r#"<tag k="{key}" v="{}"/>"#, escape(value.replace(char::is_control, " ")))
    };
    tags.iter().map(tag).collect()
}
