//! SUMO's `.net.xml`. A turn is allowed where a connection joins two lanes that admit the traveller.
//!
//! The lanes inside junctions are not read, so lengths are those of the edges, as in `sumolib`.

use quick_xml::events::BytesStart;
use rustc_hash::FxHashMap;

use super::{EdgeList, Link, Pace, Xy, id_of, open_if, points};
use crate::InputError;
use crate::network::Travel;
use crate::network::access::Access;
use crate::network::xml::{Part, attributes, each_part, number, unescaped};

/// By [`Travel`], who is admitted.
type Admitted = [bool; 4];

#[derive(Default)]
struct Reader {
    list: EdgeList,
    /// What was added to the projected coordinates.
    offset: Xy,
    /// The edge that is open, unless it lies inside a junction.
    open: Option<Link>,
    /// By link.
    lanes: Vec<Vec<Admitted>>,
    ends: Vec<[String; 2]>,
    numbers: FxHashMap<i64, usize>,
    turns: FxHashMap<[usize; 2], Admitted>,
}

pub(in crate::network) fn parse(text: &str) -> Result<EdgeList, InputError> {
    let mut reader = Reader::default();
    each_part(text, &mut |part| match part {
        Part::Open(element) => reader.open(element),
        Part::Close("edge") => reader.open.take().map_or(Ok(()), |link| reader.list.add_link(link)),
        _ => Ok(()),
    })?;
    reader.finish()
}

impl Reader {
    fn open(&mut self, element: &BytesStart) -> Result<(), InputError> {
        match element.name().0 {
            "location" => {
                let [offset, projection] = attributes(element, ["netOffset", "projParameter"])?;
                self.offset = points(&offset, ' ', ',')?.first().copied().unwrap_or_default();
                // Signs such as `!` stand for no projection.
                self.list.crs = (projection.len() > 1).then(|| unescaped(&projection).into());
            }
            "edge" if self.open.is_none() => {
                let [id, from, to, function, kind, name] =
                    attributes(element, ["id", "from", "to", "function", "type", "name"])?;
                if matches!(&*function, "" | "normal") {
                    let (id, ends) = (
                        id_of(&unescaped(&id)),
                        [from, to].map(|end| unescaped(&end).into_owned()),
                    );
                    let link = Link::new(id, [0, 1].map(|end| id_of(&ends[end])));
                    let (allows_stopping, name) =
                        (!kind.contains("motorway"), unescaped(&name).into());
                    self.open =
                        Some(Link { access: [Access::Closed; 4], allows_stopping, name, ..link });
                    self.numbers.insert(id, self.lanes.len());
                    self.lanes.push(Vec::new());
                    self.ends.push(ends);
                }
            }
            "lane" => self.add_lane(element)?,
            "junction" => {
                let [id, kind, x, y] = attributes(element, ["id", "type", "x", "y"])?;
                if kind != "internal" {
                    let id = unescaped(&id);
                    self.list.add_node(id_of(&id), &id, [number("x", &x)?, number("y", &y)?])?;
                }
            }
            "connection" => self.add_connection(element)?,
            _ => {}
        }
        Ok(())
    }

    /// An edge has the length and the line of its first lane, and the speed of the fastest that is driven.
    fn add_lane(&mut self, element: &BytesStart) -> Result<(), InputError> {
        let (Some(link), Some(lanes)) = (&mut self.open, self.lanes.last_mut()) else {
            return Ok(());
        };
        let ([speed, length, shape], admitted) =
            (attributes(element, ["speed", "length", "shape"])?, admitted(element)?);
        if lanes.is_empty() {
            (link.metres, link.shape) =
                (Some(number("length", &length)?), points(&shape, ' ', ',')?);
        }
        let kmh = 3.6 * number::<f64>("speed", &speed)?;
        let is_driven = admitted[Travel::Car as usize] || admitted[Travel::Taxi as usize];
        if is_driven && !matches!(link.pace, Some(Pace::Kmh(faster)) if faster >= kmh) {
            link.pace = Some(Pace::Kmh(kmh));
        }
        link.access = std::array::from_fn(|who| link.access[who].max(open_if(admitted[who])));
        lanes.push(admitted);
        Ok(())
    }

    fn add_connection(&mut self, element: &BytesStart) -> Result<(), InputError> {
        let [from, to, from_lane, to_lane] =
            attributes(element, ["from", "to", "fromLane", "toLane"])?;
        let [Some(&from), Some(&to)] =
            [from, to].map(|id| self.numbers.get(&id_of(&unescaped(&id))))
        else {
            return Ok(());
        };
        let lane = |link: usize, name, text| {
            Ok::<_, InputError>(
                self.lanes[link].get(number::<usize>(name, text)?).copied().unwrap_or_default(),
            )
        };
        let parts = [
            lane(from, "fromLane", &from_lane)?,
            lane(to, "toLane", &to_lane)?,
            admitted(element)?,
        ];
        for (who, may) in self.turns.entry([from, to]).or_default().iter_mut().enumerate() {
            *may |= parts.iter().all(|part| part[who]);
        }
        Ok(())
    }

    fn finish(self) -> Result<EdgeList, InputError> {
        let Self { mut list, offset, ends, turns, .. } = self;
        let mut exits = FxHashMap::<i64, Vec<usize>>::default();
        for (index, (link, names)) in list.links.iter().zip(&ends).enumerate() {
            list.check_ends(link.ends, [&names[0], &names[1]])?;
            exits.entry(link.ends[0]).or_default().push(index);
        }
        for (from, link) in list.links.iter().enumerate() {
            for &to in exits.get(&link.ends[1]).into_iter().flatten() {
                let mut banned =
                    turns.get(&[from, to]).copied().unwrap_or_default().map(|may| !may);
                banned[Travel::Walk as usize] = false;
                list.bans.extend(banned.contains(&true).then(|| (vec![from, to], banned)));
            }
        }
        for at in
            list.nodes.values_mut().chain(list.links.iter_mut().flat_map(|link| &mut link.shape))
        {
            *at = [at[0] - offset[0], at[1] - offset[1]];
        }
        Ok(list)
    }
}

/// A taxi may also go where passenger cars are invited by name.
fn admitted(element: &BytesStart) -> Result<Admitted, InputError> {
    let [allow, disallow] = attributes(element, ["allow", "disallow"])?;
    let names =
        |list: &str, class| list.split_whitespace().any(|name| name == class || name == "all");
    let admits =
        |class| if allow.is_empty() { !names(&disallow, class) } else { names(&allow, class) };
    Ok(Travel::ALL.map(|travel| match travel {
        Travel::Car => admits("passenger"),
        Travel::Bike => admits("bicycle"),
        Travel::Walk => admits("pedestrian"),
        Travel::Taxi => admits("taxi") || names(&allow, "passenger"),
    }))
}
