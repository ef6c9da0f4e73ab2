//! Reading OpenStreetMap XML, as the website, Overpass, JOSM and osmium write it.

use std::borrow::Cow;
use std::str::FromStr;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, escape};

use super::{GENERATOR, Key, Node, OsmMap, Way, damaged, foreign};
use crate::InputError;
use crate::units::LatLon;

pub(super) fn parse(text: &str) -> Result<OsmMap, InputError> {
    let mut reader = Reader::from_str(text);
    let mut content = Content::default();
    content.map.generated = read_root(&mut reader)?;
    content.read(&mut reader).map_err(|error| {
        let read = text.bytes().take(reader.buffer_position() as usize);
        error.at(format!("line {}", 1 + read.filter(|&byte| byte == b'\n').count()))
    })?;
    Ok(content.map)
}

/// Reads up to `<osm>`, and tells whether the map is a generated one.
fn read_root(reader: &mut Reader<&[u8]>) -> Result<bool, InputError> {
    reader.config_mut().expand_empty_elements = true;
    let root = loop {
        match reader.read_event() {
            Ok(Event::Start(root)) if root.name().0 == "osm" => break root,
            Ok(Event::Start(_) | Event::Eof) | Err(_) => return Err(foreign()),
            Ok(_) => {}
        }
    };
    reader.config_mut().expand_empty_elements = false;
    let [generator] = attributes(&root, ["generator"])?;
    Ok(generator == GENERATOR)
}

#[derive(Default)]
struct Content {
    map: OsmMap,
    open_way: Option<Way>,
}

impl Content {
    fn read(&mut self, reader: &mut Reader<&[u8]>) -> Result<(), InputError> {
        loop {
            match reader.read_event().map_err(damaged)? {
                Event::Start(element) if element.name().0 == "way" => self.open(&element)?,
                Event::Start(element) | Event::Empty(element) => self.add(&element)?,
                Event::End(element) if element.name().0 == "way" => {
                    self.map.ways.extend(self.open_way.take().filter(Way::is_highway));
                }
                Event::End(element) if element.name().0 == "osm" => return Ok(()),
                Event::Text(remark) if remark.trim_start().starts_with("runtime error") => {
                    return Err(damaged("the Overpass server gave up before its end"));
                }
                Event::Eof => return Err(damaged("it ends before `</osm>`")),
                _ => {}
            }
        }
    }

    fn open(&mut self, way: &BytesStart) -> Result<(), InputError> {
        let [id, action, visible] = attributes(way, ["id", "action", "visible"])?;
        if !is_deleted(&action, &visible) {
            self.open_way = Some(Way::new(number("id", &id)?));
        }
        Ok(())
    }

    fn add(&mut self, element: &BytesStart) -> Result<(), InputError> {
        match (element.name().0, &mut self.open_way) {
            ("node", _) => {
                let [id, lat, lon, action, visible] =
                    attributes(element, ["id", "lat", "lon", "action", "visible"])?;
                if !is_deleted(&action, &visible) {
                    self.map.nodes.push(node(number("id", &id)?, &lat, &lon)?);
                }
            }
            ("nd", Some(way)) => {
                let [id, lat, lon] = attributes(element, ["ref", "lat", "lon"])?;
                let id = number("ref", &id)?;
                way.nodes.push(id);
                // Overpass's `out geom` gives positions here instead of in nodes.
                if !lat.is_empty() {
                    self.map.nodes.push(node(id, &lat, &lon)?);
                }
            }
            ("tag", Some(way)) => {
                let [key, value] = attributes(element, ["k", "v"])?;
                if let Some(key) = Key::named(&key) {
                    way.set(key, &escape::unescape(&value).unwrap_or(Cow::Borrowed(&value)));
                }
            }
            _ => {}
        }
        Ok(())
    }
}

/// Editors keep deleted objects in the file.
fn is_deleted(action: &str, visible: &str) -> bool {
    action == "delete" || visible == "false"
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

fn number<T: FromStr>(name: &str, text: &str) -> Result<T, InputError> {
    text.trim_ascii().parse().map_err(|_| damaged(format!("`{name}` is missing or not a number")))
}

/// The raw values of the attributes with these names, empty for those that are absent.
fn attributes<'a, const N: usize>(
    element: &'a BytesStart,
    names: [&str; N],
) -> Result<[Cow<'a, str>; N], InputError> {
    let mut values = [const { Cow::Borrowed("") }; N];
    for attribute in element.attributes().with_checks(false) {
        let attribute = attribute.map_err(damaged)?;
        if let Some(wanted) = names.iter().position(|&name| name == attribute.key.0) {
            values[wanted] = attribute.value;
        }
    }
    Ok(values)
}
