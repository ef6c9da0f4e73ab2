//! GraphML as OSMnx saves it. An edge keeps the tags of its ways, and those say who may use it.

use rustc_hash::FxHashMap;

use super::{EdgeList, Link, Pace, Xy, id_of, points};
use crate::InputError;
use crate::input::quoted;
use crate::network::Travel;
use crate::network::access::{Access, allows_stopping};
use crate::network::osm::CREDIT;
use crate::network::tags::Tags;
use crate::network::xml::{Part, attributes, each_part, number, unescaped};

#[derive(Default)]
struct Reader {
    list: EdgeList,
    /// The name of each key, by its id.
    keys: FxHashMap<String, String>,
    is_undirected: bool,
    /// Of the open node or edge: its id or its ends, and its values by name.
    ids: [String; 2],
    values: Vec<(String, String)>,
    is_in_value: bool,
    /// The ends of each link, as they are written.
    ends: Vec<[String; 2]>,
}

pub(in crate::network) fn parse(text: &str) -> Result<EdgeList, InputError> {
    let mut reader = Reader::default();
    each_part(text, &mut |part| reader.read(part))?;
    let Reader { mut list, ends, .. } = reader;
    for (link, names) in list.links.iter().zip(&ends) {
        list.check_ends(link.ends, [&names[0], &names[1]])?;
    }
    // A geometry holds its ends, and may run either way.
    for link in list.links.iter_mut().filter(|link| link.shape.len() > 1) {
        let gap = |at: Xy| {
            (0..2).map(|axis| (at[axis] - list.nodes[&link.ends[0]][axis]).abs()).sum::<f64>()
        };
        if gap(link.shape[0]) > gap(link.shape[link.shape.len() - 1]) {
            link.shape.reverse();
        }
        link.shape.pop();
        link.shape.remove(0);
    }
    Ok(list)
}

impl Reader {
    fn read(&mut self, part: Part<'_>) -> Result<(), InputError> {
        match part {
            Part::Open(element) => match element.name().0 {
                "key" => {
                    let [id, name] = attributes(element, ["id", "attr.name"])?;
                    self.keys.insert(id.into(), name.into());
                }
                "graph" => {
                    self.is_undirected = attributes(element, ["edgedefault"])?[0] == "undirected"
                }
                name @ ("node" | "edge") => {
                    let names = if name == "node" { ["id", ""] } else { ["source", "target"] };
                    self.ids = attributes(element, names)?.map(|id| unescaped(&id).into());
                    self.values.clear();
                }
                "data" => {
                    let name = self.keys.get(&*attributes(element, ["key"])?[0]);
                    self.values.push((name.cloned().unwrap_or_default(), String::new()));
                    self.is_in_value = true;
                }
                _ => {}
            },
            Part::Text(text) => self
                .values
                .last_mut()
                .filter(|_| self.is_in_value)
                .into_iter()
                .for_each(|value| value.1 += text),
            Part::Close("data") => {
                self.is_in_value = false;
                if let Some((_, crs)) = self.values.pop_if(|value| value.0 == "crs") {
                    self.list.crs = Some(crs);
                }
            }
            Part::Close("node") => {
                let (Some(x), Some(y)) = (
                    self.number("x")?.or(self.number("lon")?),
                    self.number("y")?.or(self.number("lat")?),
                ) else {
                    let cause = format!("node {} has no `x` and `y`", quoted(&self.ids[0]));
                    return Err(InputError::new(
                        cause,
                        "save the graph with OSMnx's `save_graphml`",
                    ));
                };
                self.list.add_node(id_of(&self.ids[0]), &self.ids[0], [x, y])?;
            }
            Part::Close("edge") => self.add_edge()?,
            Part::Close(_) => {}
        }
        Ok(())
    }

    fn value(&self, name: &str) -> &str {
        self.values.iter().find(|value| value.0 == name).map_or("", |value| value.1.trim())
    }

    fn number(&self, name: &str) -> Result<Option<f64>, InputError> {
        Some(self.value(name))
            .filter(|&text| !text.is_empty() && text != "nan")
            .map(|text| number(name, text))
            .transpose()
    }

    fn add_edge(&mut self) -> Result<(), InputError> {
        let is_one_way = self.value("oneway").eq_ignore_ascii_case("true");
        // An undirected graph keeps the direction of a one-way street in `from` and `to`.
        if self.is_undirected && self.value("from") == self.ids[1] {
            self.ids.reverse();
        }
        let id = items(self.value("osmid")).next().map_or(self.list.links.len() as i64 + 1, id_of);
        let mut link = Link::new(id, [0, 1].map(|end| id_of(&self.ids[end])));
        let geometry =
            self.value("geometry").trim_end_matches(')').rsplit('(').next().unwrap_or_default();
        (link.shape, link.metres) = (points(geometry, ',', ' ')?, self.number("length")?);
        link.name = items(self.value("name")).next().unwrap_or_default().into();
        link.pace = self
            .number("travel_time")?
            .map(Pace::Seconds)
            .or(self.number("speed_kph")?.map(Pace::Kmh));
        if !self.value("highway").is_empty() {
            self.list.credit = CREDIT;
            self.apply_tags(&mut link);
        }
        if self.is_undirected && !is_one_way {
            self.list.add_link(link.reversed())?;
            self.ends.push([self.ids[1].clone(), self.ids[0].clone()]);
        }
        self.ends.push(self.ids.clone());
        self.list.add_link(link)
    }

    /// An edge that joins ways of several classes is open to those who may use them all.
    fn apply_tags(&self, link: &mut Link) {
        let mut slowest = f64::MAX;
        for class in items(self.value("highway")) {
            let mut tags = Tags::default();
            tags.set("highway", class);
            for (name, value) in
                self.values.iter().filter(|it| it.0 != "highway" && it.0 != "oneway")
            {
                Tags::key(name)
                    .into_iter()
                    .for_each(|key| tags.set(key, &Vec::from_iter(items(value)).join(";")));
            }
            link.allows_stopping &= allows_stopping(&tags);
            for travel in Travel::ALL {
                let way = travel.uses(&tags)[0];
                let access = way.map_or(Access::Closed, |it| {
                    if it.is_local { Access::Local } else { Access::Open }
                });
                link.access[travel as usize] = link.access[travel as usize].min(access);
                slowest =
                    way.filter(|_| travel.is_driving()).map_or(slowest, |it| slowest.min(it.kmh));
            }
        }
        link.pace.get_or_insert(Pace::Kmh(slowest));
    }
}

/// The items of a value that may be a list in Python's spelling.
fn items(value: &str) -> impl Iterator<Item = &str> {
    let list = value.trim().strip_prefix('[').and_then(|it| it.strip_suffix(']'));
    let items = list.unwrap_or(value).split(move |letter| letter == ',' && list.is_some());
    items
        .map(|item| item.trim().trim_matches(['\'', '"']))
        .filter(|item| !item.is_empty() && *item != "nan")
}
