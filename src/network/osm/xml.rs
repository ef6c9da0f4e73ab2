//! Reading OpenStreetMap XML, as the website, Overpass, JOSM and osmium write it.

use quick_xml::events::BytesStart;

use super::{DELETED, GENERATOR, Member, Node, Object, OsmMap, Parts, Relation, Way};
use crate::InputError;
use crate::network::tags::Tags;
use crate::network::xml::{Part, attributes, damaged, each_part, number, unescaped};
use crate::units::LatLon;

pub(super) fn parse(text: &str, parts: Parts) -> Result<OsmMap, InputError> {
    let mut content = Content { map: OsmMap { parts, ..OsmMap::default() }, ..Content::default() };
    each_part(text, &mut |part| match part {
        Part::Open(element) => content.open(element),
        Part::Text(remark) if remark.trim_start().starts_with("runtime error") => {
            Err(damaged("the Overpass server gave up before its end"))
        }
        Part::Text(_) => Ok(()),
        Part::Close(name) => {
            content.close(name);
            Ok(())
        }
    })?;
    Ok(content.map)
}

/// The map so far, and what is known of the object that is open.
#[derive(Default)]
struct Content {
    map: OsmMap,
    id: i64,
    version: u32,
    /// Editors and files of history keep deleted objects.
    is_deleted: bool,
    tags: Tags,
    nodes: Vec<i64>,
    members: Vec<Member>,
}

impl Content {
    fn open(&mut self, element: &BytesStart) -> Result<(), InputError> {
        match element.name().0 {
            "osm" => self.map.generated = attributes(element, ["generator"])?[0] == GENERATOR,
            "error" => return Err(damaged("the server gave up before its end")),
            name @ ("node" | "way" | "relation") => {
                let [id, lat, lon, version, action, visible] =
                    attributes(element, ["id", "lat", "lon", "version", "action", "visible"])?;
                (self.id, self.version) = (number("id", &id)?, version.parse().unwrap_or(0));
                (self.is_deleted, self.tags) =
                    (action == "delete" || visible == "false", Tags::default());
                self.nodes.clear();
                if name == "node" {
                    let (id, version) = (self.id, self.version);
                    let found = if self.is_deleted {
                        Node { id, version, lat: DELETED, lon: 0 }
                    } else {
                        node(id, &lat, &lon)?
                    };
                    self.map.nodes.push(Node { version, ..found });
                }
            }
            "nd" => {
                let [id, lat, lon] = attributes(element, ["ref", "lat", "lon"])?;
                // Overpass's `out geom` gives positions here, and in a relation's members nothing else.
                if !id.is_empty() || lat.is_empty() {
                    let id = number("ref", &id)?;
                    self.nodes.push(id);
                    self.map
                        .nodes
                        .extend((!lat.is_empty()).then(|| node(id, &lat, &lon)).transpose()?);
                }
            }
            "member" => {
                let [kind, id, role] = attributes(element, ["type", "ref", "role"])?;
                self.members.extend(Member::new(&role, kind == "node", number("ref", &id)?));
            }
            "tag" if !self.is_deleted => {
                let [key, value] = attributes(element, ["k", "v"])?;
                Tags::key(&key).into_iter().for_each(|key| self.tags.set(key, &unescaped(&value)));
            }
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, name: &str) {
        let Self { map, id, version, tags, nodes, members, .. } = self;
        let (id, version, mut tags) = (*id, *version, || std::mem::take(tags));
        match name {
            "node" => {
                let node = Object { tags: tags(), ..Object::new(id, version) };
                map.barriers.extend(Some(node).filter(|it| !it.tags.get("barrier").is_empty()));
            }
            "way" => map.add_way(Way { id, version, members: std::mem::take(nodes), tags: tags() }),
            "relation" => map.add_relation(Relation {
                id,
                version,
                members: std::mem::take(members),
                tags: tags(),
            }),
            _ => {}
        }
    }
}

fn node(id: i64, lat: &str, lon: &str) -> Result<Node, InputError> {
    let place = LatLon { lat: number("lat", lat)?, lon: number("lon", lon)? };
    Node::new(id, place).ok_or_else(|| {
        InputError::new(
            format!("node {id} lies at {},{}, which is not on the Earth", place.lat, place.lon),
            "give latitudes from -90 to 90 and longitudes from -180 to 180, in degrees",
        )
    })
}
