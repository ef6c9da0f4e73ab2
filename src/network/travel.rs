//! Who may use a way, in which direction and how fast, read from its tags.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::osm::{Key, Way};
use crate::InputError;
use crate::limits::network::SPEED_KMH;
use crate::units::{Metres, Seconds};

const WALKING_KMH: f64 = 5.0;
const CYCLING_KMH: f64 = 15.0;
const KM_PER_MILE: f64 = 1.609_344;

/// A way of travelling along streets.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Travel {
    /// Driving.
    Car,
    /// Cycling, at 15 km/h.
    Bike,
    /// Walking, at 5 km/h.
    Walk,
}

/// The speeds along a way and against it, in km/h; `None` where that is forbidden.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Passage {
    pub(super) forward: Option<f64>,
    pub(super) backward: Option<f64>,
}

impl Travel {
    pub(crate) const ALL: [Self; 3] = [Self::Car, Self::Bike, Self::Walk];

    /// As in "reachable by car".
    pub(crate) fn manner(self) -> &'static str {
        match self {
            Self::Car => "by car",
            Self::Bike => "by bike",
            Self::Walk => "on foot",
        }
    }

    /// How `way` may be used, if at all.
    pub(super) fn passage(self, way: &Way) -> Option<Passage> {
        match self {
            Self::Car => driving(way),
            Self::Bike => cycling(way),
            Self::Walk => walking(way),
        }
    }
}

pub(crate) fn check_speed(speed_kmh: Option<f64>) -> Result<(), InputError> {
    match speed_kmh {
        Some(speed) if !SPEED_KMH.contains(&speed) => Err(InputError::new(
            format!("a speed of {speed} km/h is out of range"),
            format!("give a speed from {} to {} km/h", SPEED_KMH.start(), SPEED_KMH.end()),
        )),
        _ => Ok(()),
    }
}

/// Rounded up, so that nobody is faster than the street allows.
pub(super) fn travel_time(length: Metres, speed_kmh: f64) -> Seconds {
    Seconds::from_millis((length.millimetres() as f64 * 3.6 / speed_kmh).ceil() as i64)
}

pub(crate) fn walking_time(length: Metres) -> Seconds {
    travel_time(length, WALKING_KMH)
}

fn driving(way: &Way) -> Option<Passage> {
    let usual = usual_speed(way.tag(Key::Highway))?;
    let keys = [Key::Access, Key::MotorVehicle, Key::Motorcar];
    if keys.iter().any(|&key| matches!(way.tag(key), "no" | "private"))
        || way.tag(Key::Area) == "yes"
    {
        return None;
    }
    let both_ways = posted_speed(way.tag(Key::Maxspeed)).unwrap_or(usual);
    let speed = |key| posted_speed(way.tag(key)).unwrap_or(both_ways);
    let (forward, backward) = traffic_directions(way);
    Some(Passage {
        forward: forward.then(|| speed(Key::MaxspeedForward)),
        backward: backward.then(|| speed(Key::MaxspeedBackward)),
    })
}

fn cycling(way: &Way) -> Option<Passage> {
    let class = way.tag(Key::Highway);
    let usually = is_open_road(way) || matches!(class, "cycleway" | "path");
    if !permission(way, Key::Bicycle).unwrap_or(usually) || !is_built(class) {
        return None;
    }
    let contraflow =
        way.tag(Key::OnewayBicycle) == "no" || way.tag(Key::Cycleway).starts_with("opposite");
    let (forward, backward) = match way.tag(Key::OnewayBicycle) {
        "yes" => (true, false),
        _ if contraflow => (true, true),
        _ => traffic_directions(way),
    };
    Some(Passage {
        forward: forward.then_some(CYCLING_KMH),
        backward: backward.then_some(CYCLING_KMH),
    })
}

fn walking(way: &Way) -> Option<Passage> {
    let class = way.tag(Key::Highway);
    let usually = is_open_road(way) || is_path(class);
    let both_ways = Passage { forward: Some(WALKING_KMH), backward: Some(WALKING_KMH) };
    (permission(way, Key::Foot).unwrap_or(usually) && is_built(class)).then_some(both_ways)
}

/// The driving speed on a class of road without a posted limit; `None` if it is not for cars.
fn usual_speed(class: &str) -> Option<f64> {
    Some(match class {
        "motorway" => 100.0,
        "trunk" => 80.0,
        "motorway_link" => 60.0,
        "primary" | "secondary" | "trunk_link" => 50.0,
        "tertiary" | "primary_link" | "secondary_link" => 40.0,
        "unclassified" | "residential" | "tertiary_link" => 30.0,
        "living_street" => 10.0,
        _ => return None,
    })
}

fn is_road(class: &str) -> bool {
    usual_speed(class).is_some() || matches!(class, "service" | "track" | "road")
}

fn is_path(class: &str) -> bool {
    matches!(class, "footway" | "pedestrian" | "path" | "steps" | "cycleway" | "bridleway")
        || matches!(class, "corridor" | "platform" | "elevator")
}

/// Not planned, under construction or the like.
fn is_built(class: &str) -> bool {
    is_road(class) || is_path(class)
}

/// A road that is not kept for motor vehicles.
fn is_open_road(way: &Way) -> bool {
    let class = way.tag(Key::Highway);
    is_road(class) && !class.starts_with("motorway") && way.tag(Key::Motorroad) != "yes"
}

/// What the signs say for walkers or cyclists: their own tag overrules `access`.
fn permission(way: &Way, own: Key) -> Option<bool> {
    match (way.tag(own), way.tag(Key::Access)) {
        ("yes" | "designated" | "permissive" | "destination", _) => Some(true),
        ("no" | "private", _) | (_, "no" | "private") => Some(false),
        _ => None,
    }
}

fn traffic_directions(way: &Way) -> (bool, bool) {
    match way.tag(Key::Oneway) {
        "yes" | "true" | "1" => (true, false),
        "-1" => (false, true),
        "no" | "false" | "0" => (true, true),
        _ => (true, way.tag(Key::Junction) != "roundabout" && way.tag(Key::Highway) != "motorway"),
    }
}

/// A `maxspeed` in km/h. Of several values the first counts; words such as `none` give nothing.
fn posted_speed(text: &str) -> Option<f64> {
    let text = text.split([';', '|']).next()?.trim();
    let digits = text.find(|letter: char| !letter.is_ascii_digit() && letter != '.');
    let (number, unit) = text.split_at(digits.unwrap_or(text.len()));
    let factor = match unit.trim() {
        "" | "km/h" | "kmh" | "kph" => 1.0,
        "mph" => KM_PER_MILE,
        _ => return None,
    };
    Some(number.parse::<f64>().ok()? * factor).filter(|speed| SPEED_KMH.contains(speed))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn speeds(travel: Travel, tags: &str) -> Option<(Option<f64>, Option<f64>)> {
        let mut way = Way::new(1);
        for (key, value) in tags.split(',').filter_map(|tag| tag.split_once('=')) {
            way.set(Key::named(key).unwrap(), value);
        }
        travel.passage(&way).map(|passage| (passage.forward, passage.backward))
    }

    #[test]
    fn posted_speeds_are_read_in_both_units_and_nonsense_is_passed_over() {
        assert_eq!(posted_speed("50"), Some(50.0));
        assert_eq!(posted_speed("25 mph"), Some(40.2336));
        assert_eq!(posted_speed("30;50"), Some(30.0));
        for text in ["", "none", "DE:urban", "0", "-5", "1e9"] {
            assert_eq!(posted_speed(text), None, "{text}");
        }
    }

    #[test]
    fn motorways_and_roundabouts_are_one_way_unless_tagged_otherwise() {
        let car = |tags| speeds(Travel::Car, tags).unwrap();
        assert_eq!(car("highway=motorway,oneway=reversible"), (Some(100.0), None));
        assert_eq!(car("highway=motorway_link"), (Some(60.0), Some(60.0)));
        assert_eq!(car("highway=primary,junction=roundabout,maxspeed=20"), (Some(20.0), None));
        assert_eq!(car("highway=primary,junction=roundabout,oneway=no").1, Some(50.0));
        assert_eq!(car("highway=residential,oneway=-1"), (None, Some(30.0)));
    }

    #[test]
    fn walkers_and_cyclists_follow_their_own_signs() {
        assert_eq!(speeds(Travel::Walk, "highway=motorway"), None);
        assert_eq!(speeds(Travel::Walk, "highway=service,access=private"), None);
        assert!(speeds(Travel::Walk, "highway=service,access=private,foot=yes").is_some());
        assert_eq!(speeds(Travel::Bike, "highway=footway"), None);
        assert_eq!(speeds(Travel::Bike, "highway=primary,oneway=yes"), Some((Some(15.0), None)));
        let contraflow = speeds(Travel::Bike, "highway=primary,oneway=yes,oneway:bicycle=no");
        assert_eq!(contraflow, Some((Some(15.0), Some(15.0))));
    }
}
