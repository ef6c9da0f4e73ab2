//! Networks that come as nodes and directed edges, with lengths, times and permissions of their own.

pub(super) mod graphml;
pub(super) mod matsim;
mod roads;
pub(super) mod sumo;
pub(super) mod tables;

use std::collections::BTreeMap;

use super::Crs;
use super::access::Access;
use crate::InputError;
use crate::input::{CellError, Column, Names, Row, quoted};
use crate::limits::network::{EDGE_METRES, PLANE_METRES};
use crate::units::{LatLon, Point, Projection};

pub(super) const EDGE: Names = &["edge", "edge_id", "link", "link_id", "way", "way_id", "id"];
pub(super) const FROM: Names = &["from", "from_node", "from_node_id", "source", "u", "start_node"];
pub(super) const TO: Names = &["to", "to_node", "to_node_id", "target", "v", "end_node"];
pub(super) const TIME: Names = &["time_s", "travel_time_s", "travel_time", "edge_tt", "seconds"];
pub(super) const SPEED: Names = &["speed_kmh", "speed_kph", "kmh"];

/// Ids that are not whole numbers become numbers below this.
const NAMED_IDS: i64 = -(1 << 62);

/// An easting and a northing; after [`EdgeList::place`], a longitude and a latitude.
type Xy = [f64; 2];

#[derive(Default)]
pub(super) struct EdgeList {
    nodes: BTreeMap<i64, Xy>,
    links: Vec<Link>,
    /// Runs of links, each with whom it is forbidden to, by [`Travel`](super::Travel).
    bans: Vec<(Vec<usize>, [bool; 4])>,
    /// As the file names it.
    crs: Option<String>,
    /// Whether the coordinates are degrees whatever the projection is said to be.
    is_in_degrees: bool,
    is_plane: bool,
    credit: &'static str,
}

/// One direction of a street.
#[derive(Clone)]
struct Link {
    id: i64,
    ends: [i64; 2],
    /// The points between its ends.
    shape: Vec<Xy>,
    /// `None`: as it is drawn.
    metres: Option<f64>,
    pace: Option<Pace>,
    /// By [`Travel`](super::Travel).
    access: [Access; 4],
    allows_stopping: bool,
    name: Box<str>,
}

/// How quickly it is driven.
#[derive(Clone, Copy)]
enum Pace {
    Seconds(f64),
    Kmh(f64),
}

/// The number that stands for the id of a node or an edge, which is itself if it is a whole number.
pub(crate) fn id_of(text: &str) -> i64 {
    let hash = || {
        text.bytes().fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        })
    };
    let digits = text.strip_prefix('-').unwrap_or(text);
    let is_plain = text == "0" || digits.starts_with(|first: char| ('1'..='9').contains(&first));
    text.parse().ok().filter(|_| is_plain).unwrap_or_else(|| i64::MIN + (hash() >> 2) as i64)
}

/// Whether a number stands for an id that is text.
pub(crate) fn is_named_id(id: i64) -> bool {
    id < NAMED_IDS
}

/// The same for a cell, in which data frames may write 12 as `12.0`.
pub(crate) fn id_in(row: &Row<'_>, column: Column) -> Result<i64, CellError> {
    let text = row.filled(column)?;
    let whole = text.strip_suffix(".0").or(text.strip_suffix(",0")).map(id_of);
    Ok(whole.filter(|&id| !is_named_id(id)).unwrap_or_else(|| id_of(text)))
}

impl Link {
    /// Straight, and open to all.
    fn new(id: i64, ends: [i64; 2]) -> Self {
        let (shape, metres, pace, name) = Default::default();
        Self {
            id,
            ends,
            shape,
            metres,
            pace,
            access: [Access::Open; 4],
            allows_stopping: true,
            name,
        }
    }

    fn reversed(&self) -> Self {
        Self {
            ends: [self.ends[1], self.ends[0]],
            shape: self.shape.iter().rev().copied().collect(),
            ..self.clone()
        }
    }
}

impl EdgeList {
    fn add_node(&mut self, id: i64, name: &str, at: Xy) -> Result<(), InputError> {
        if !at.iter().all(|value| value.is_finite()) {
            return Err(InputError::new(
                format!("node {} has no finite position", quoted(name)),
                "give it one",
            ));
        } else if *self.nodes.entry(id).or_insert(at) != at {
            let cause = format!("node {} is given twice, in two places", quoted(name));
            return Err(InputError::new(cause, "give each node an id of its own"));
        }
        Ok(())
    }

    fn add_link(&mut self, link: Link) -> Result<(), InputError> {
        let refuse = |cause: String| Err(InputError::new(cause, "correct it, or remove the edge"));
        match (link.metres, link.pace) {
            (Some(metres), _) if !(0.0..=EDGE_METRES).contains(&metres) => {
                refuse(format!("a length of {metres} m is not from 0 to {EDGE_METRES}"))
            }
            (_, Some(Pace::Seconds(time))) if !(0.0..=86_400.0).contains(&time) => {
                refuse(format!("a time of {time} s is not from 0 to a day"))
            }
            (_, Some(Pace::Kmh(speed))) if speed.is_nan() || speed <= 0.0 => {
                refuse(format!("a speed of {speed} km/h is not above 0"))
            }
            _ if !link.shape.as_flattened().iter().all(|value| value.is_finite()) => {
                refuse("a point of the edge is not finite".into())
            }
            _ => {
                self.links.push(link);
                Ok(())
            }
        }
    }

    /// Refuses an end that is no node. `names` are as the file writes them.
    fn check_ends(&self, ends: [i64; 2], names: [&str; 2]) -> Result<(), InputError> {
        let unknown = ends.iter().zip(names).find(|end| !self.nodes.contains_key(end.0));
        unknown.map_or(Ok(()), |(_, name)| {
            let cause = format!("an edge ends at {}, which is not among the nodes", quoted(name));
            Err(InputError::new(cause, "add the node, or check that the file is whole"))
        })
    }

    /// Puts every point on the Earth: by a projection, as degrees, or on a plane around 0,0.
    pub(super) fn place(&mut self, given: Option<Crs>) -> Result<(), InputError> {
        let crs = match (given, &self.crs) {
            _ if self.is_in_degrees => Some(Crs::degrees()),
            (Some(crs), _) => Some(crs),
            (None, Some(own)) => Some(Crs::parse(own).map_err(|error| {
                InputError::new(
                    error.cause(),
                    format!("with `map.crs` or --crs, {}", error.remedy()),
                )
            })?),
            (None, None) => self.looks_like_degrees().then(Crs::degrees),
        };
        self.is_plane = crs.is_none();
        let middle = [0, 1].map(|axis| {
            let values = || self.nodes.values().map(|at| at[axis]);
            values().fold(f64::MAX, f64::min).midpoint(values().fold(f64::MIN, f64::max))
        });
        let on_plane = |[x, y]: Xy| {
            let point = Point { x: x - middle[0], y: y - middle[1] };
            if point.x.abs().max(point.y.abs()) > PLANE_METRES / 2.0 {
                let cause = format!(
                    "the network names no projection, and is wider than the limit of {} km",
                    PLANE_METRES / 1000.0
                );
                return Err(InputError::new(
                    cause,
                    "give coordinates in metres, or the projection with `map.crs` or --crs",
                ));
            }
            Ok(Projection::around(LatLon::default()).lat_lon(point))
        };
        for at in
            self.nodes.values_mut().chain(self.links.iter_mut().flat_map(|link| &mut link.shape))
        {
            let place = crs.as_ref().map_or_else(|| on_plane(*at), |crs| crs.place(*at))?;
            *at = [place.lon, place.lat];
        }
        Ok(())
    }

    /// Whether the edges' own lengths are those that degrees would give, within a factor of ten.
    fn looks_like_degrees(&self) -> bool {
        let drawn = |link: &Link| {
            lat_lon(self.nodes[&link.ends[0]])
                .distance_to(lat_lon(self.nodes[&link.ends[1]]))
                .as_f64()
        };
        let measured = self.links.iter().filter_map(|link| Some([link.metres?, drawn(link)]));
        let [own, drawn] =
            measured.fold([0.0; 2], |sums, link| [sums[0] + link[0], sums[1] + link[1]]);
        let is_town_sized = || {
            self.nodes
                .values()
                .zip(self.nodes.values().skip(1))
                .all(|(one, other)| lat_lon(*one).distance_to(lat_lon(*other)).km() < 100.0)
        };
        self.nodes.values().all(|&at| lat_lon(at).is_valid())
            && if own > 0.0 { drawn < 10.0 * own } else { is_town_sized() }
    }
}

fn lat_lon([lon, lat]: Xy) -> LatLon {
    LatLon { lat, lon }
}

/// Points as `x,y x,y` or as `x y, x y`. A third number, the height, is passed over.
fn points(text: &str, between_points: char, between_numbers: char) -> Result<Vec<Xy>, InputError> {
    let point = |text: &str| {
        let mut numbers = text.split(between_numbers).filter(|it| !it.trim().is_empty());
        let mut next = || super::xml::number("shape", numbers.next().unwrap_or_default());
        Ok([next()?, next()?])
    };
    text.split(between_points).filter(|it| !it.trim().is_empty()).map(point).collect()
}

fn open_if(is_open: bool) -> Access {
    if is_open { Access::Open } else { Access::Closed }
}
