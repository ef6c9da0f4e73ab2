//! Cutting a map by a box, and writing one as OpenStreetMap XML.

use std::io::{self, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use quick_xml::escape::escape;

use super::{GENERATOR, OsmMap, Way};
use crate::network::Travel;
use crate::units::LatLon;

const ATTRIBUTION: &str = r#"generator="flotille map extract" copyright="OpenStreetMap contributors" attribution="https://www.openstreetmap.org/copyright" license="https://opendatacommons.org/licenses/odbl/1-0/""#;

impl OsmMap {
    /// The parts of the ways that people drive, ride or walk whose nodes are all `inside`.
    ///
    /// A way that is cut in several keeps its id for the first part; the others get unused ids.
    pub(crate) fn cut(&self, inside: impl Fn(LatLon) -> bool) -> Self {
        let is_used = |way: &&Way| Travel::ALL.iter().any(|travel| travel.passage(way).is_some());
        let mut unused_id = self.ways.last().map_or(0, |way| way.id.max(0));
        let mut cut = Self { generated: self.generated, ..Self::default() };
        for way in self.ways.iter().filter(is_used) {
            let nodes = self.locate(way).map(|index| Some(self.nodes[index?]));
            let nodes: Vec<_> =
                nodes.map(|node| node.filter(|node| inside(node.place()))).collect();
            let parts = nodes.split(Option::is_none).filter(|part| part.len() > 1);
            for (number, part) in parts.enumerate() {
                unused_id = unused_id.saturating_add(i64::from(number > 0));
                cut.nodes.extend(part.iter().flatten());
                cut.ways.push(Way {
                    id: if number == 0 { way.id } else { unused_id },
                    nodes: part.iter().flatten().map(|node| node.id).collect(),
                    tags: way.tags.clone(),
                });
            }
        }
        cut.sort();
        cut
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
            writeln!(out, r#"<node id="{}" lat="{lat:.7}" lon="{lon:.7}"/>"#, node.id)?;
        }
        for way in &self.ways {
            write!(out, r#"<way id="{}">"#, way.id)?;
            for node in &way.nodes {
                write!(out, r#"<nd ref="{node}"/>"#)?;
            }
            for (key, value) in &way.tags {
                let value = value.replace(char::is_control, " ");
                write!(out, r#"<tag k="{}" v="{}"/>"#, key.name(), escape(value))?;
            }
            writeln!(out, "</way>")?;
        }
        writeln!(out, "</osm>")
    }
}
