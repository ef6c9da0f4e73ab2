//! MATSim's `network.xml`, with its modes and its `disallowedNextLinks`.

use std::collections::BTreeMap;

use quick_xml::events::BytesStart;
use rustc_hash::FxHashMap;

use super::{EdgeList, Link, Pace, id_of, open_if};
use crate::InputError;
use crate::network::Travel;
use crate::network::access::Access;
use crate::network::xml::{Part, attributes, damaged, each_part, number, unescaped};

#[derive(Default)]
struct Reader {
    list: EdgeList,
    /// The name and the text of the attribute that is open.
    attribute: Option<(String, String)>,
    /// A link, the ids of those that may not follow it in turn, and for which mode.
    bans: Vec<(usize, Vec<String>, String)>,
}

pub(in crate::network) fn parse(text: &str) -> Result<EdgeList, InputError> {
    let mut reader = Reader::default();
    each_part(text, &mut |part| match part {
        Part::Open(element) => reader.open(element),
        Part::Text(text) => {
            reader.attribute.iter_mut().for_each(|attribute| attribute.1 += text);
            Ok(())
        }
        Part::Close(_) => {
            reader.attribute.take().map_or(Ok(()), |(name, text)| reader.set(&name, text.trim()))
        }
    })?;
    Ok(reader.finish())
}

fn is_for(travel: Travel, mode: &str) -> bool {
    match travel {
        Travel::Car => mode == "car",
        Travel::Bike => matches!(mode, "bike" | "bicycle"),
        Travel::Walk => mode == "walk",
        Travel::Taxi => matches!(mode, "car" | "taxi" | "drt"),
    }
}

impl Reader {
    fn open(&mut self, element: &BytesStart) -> Result<(), InputError> {
        match element.name().0 {
            "node" => {
                let [id, x, y] = attributes(element, ["id", "x", "y"])?;
                let id = unescaped(&id);
                self.list.add_node(id_of(&id), &id, [number("x", &x)?, number("y", &y)?])?;
            }
            "link" => {
                let [id, from, to, length, speed, modes] =
                    attributes(element, ["id", "from", "to", "length", "freespeed", "modes"])?;
                let [id, from, to] = [&id, &from, &to].map(|id| unescaped(id));
                let mut link = Link::new(id_of(&id), [id_of(&from), id_of(&to)]);
                self.list.check_ends(link.ends, [&from, &to])?;
                let modes = if modes.is_empty() { "car" } else { &modes };
                link.access = Travel::ALL.map(|travel| {
                    open_if(modes.split(',').any(|mode| is_for(travel, mode.trim())))
                });
                link.metres = Some(number("length", &length)?);
                let is_driven = link.access[Travel::Taxi as usize] == Access::Open;
                link.pace = Some(Pace::Kmh(3.6 * number::<f64>("freespeed", &speed)?))
                    .filter(|_| is_driven);
                self.list.add_link(link)?;
            }
            "attribute" => {
                self.attribute =
                    Some((attributes(element, ["name"])?[0].to_string(), String::new()))
            }
            _ => {}
        }
        Ok(())
    }

    fn set(&mut self, name: &str, text: &str) -> Result<(), InputError> {
        match (name, self.list.links.last_mut()) {
            // `Atlantis` is MATSim's name for no projection.
            ("coordinateReferenceSystem", _) if text != "Atlantis" => {
                self.list.crs = Some(text.into())
            }
            ("type" | "osm:way:highway", Some(link)) => {
                link.allows_stopping = !text.contains("motorway")
            }
            ("disallowedNextLinks", Some(_)) => {
                let by_mode: BTreeMap<String, Vec<Vec<String>>> = serde_json::from_str(text)
                    .map_err(|_| damaged("`disallowedNextLinks` is not lists of links by mode"))?;
                for (mode, runs) in by_mode {
                    let runs = runs.into_iter().filter(|run| !run.is_empty());
                    self.bans
                        .extend(runs.map(|run| (self.list.links.len() - 1, run, mode.clone())));
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn finish(self) -> EdgeList {
        let Self { mut list, bans, .. } = self;
        let numbers: FxHashMap<_, _> =
            list.links.iter().zip(0..).map(|(link, number)| (link.id, number)).collect();
        for (first, next, mode) in bans {
            let run: Option<_> = [Some(first)]
                .into_iter()
                .chain(next.iter().map(|id| numbers.get(&id_of(id)).copied()))
                .collect();
            list.bans.extend(run.map(|run| (run, Travel::ALL.map(|travel| is_for(travel, &mode)))));
        }
        // Most networks name neither, since MATSim does not route them on links.
        for travel in [Travel::Bike, Travel::Walk].map(|travel| travel as usize) {
            if list.links.iter().all(|link| link.access[travel] == Access::Closed) {
                let streets = list.links.iter_mut().filter(|link| link.allows_stopping);
                streets.for_each(|link| link.access[travel] = link.access[Travel::Car as usize]);
            }
        }
        list
    }
}
