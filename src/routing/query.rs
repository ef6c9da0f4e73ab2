//! The words of a question: places, times and limits.

use std::fmt;
use std::str::FromStr;

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime};

use super::Direction;
use super::limited::Limits;
use crate::InputError;
use crate::input::{DateOrder, parse_moment, parse_time, quoted};
use crate::network::{Need, NodeId, Position, Spot, Streets, id_of, is_named_id};
use crate::units::{LatLon, Metres, Seconds};

/// Where a journey starts or ends: `LAT,LON` or `node:OSM_ID`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Place {
    /// The nearest point of a street at which one can get in.
    Near(LatLon),
    /// The street node with this id in the map.
    Node(i64),
}

impl Place {
    /// How far a place may be from the streets, unless the user says otherwise.
    pub(crate) const USUAL_REACH: Metres = Metres::new(1000);

    /// Where it joins the streets.
    pub(crate) fn on(
        self,
        streets: &Streets,
        within: Metres,
        need: Need,
    ) -> Result<Spot, InputError> {
        match self {
            Self::Near(place) => streets
                .spot(place, within, need)
                .map_err(|miss| streets.explain(miss, place, within)),
            Self::Node(_) => Ok(streets.spot_at(Position::Node(self.node_on(streets, within)?))),
        }
    }

    /// The node nearest to it along its street.
    pub(crate) fn node_on(self, streets: &Streets, within: Metres) -> Result<NodeId, InputError> {
        match self {
            Self::Near(place) => {
                streets.node_for(place, within).map_err(|miss| streets.explain(miss, place, within))
            }
            Self::Node(id) => streets.node_with_osm_id(id).ok_or_else(|| {
                let node =
                    if is_named_id(id) { "the node".to_owned() } else { format!("node {id}") };
                InputError::new(
                    format!(
                        "{node} is not on a street of the map that can be reached and left {}",
                        streets.travel().manner()
                    ),
                    "give LAT,LON instead, which snaps to the nearest such street",
                )
            }),
        }
    }
}

impl FromStr for Place {
    type Err = InputError;

    fn from_str(text: &str) -> Result<Self, InputError> {
        let angle = |text: &str| text.trim().parse().ok().filter(|angle: &f64| angle.is_finite());
        let place = match (text.trim().strip_prefix("node:"), text.split_once(',')) {
            (Some(id), _) => {
                Some(id.trim()).filter(|id| !id.is_empty()).map(|id| Self::Node(id_of(id)))
            }
            (_, Some((lat, lon))) => {
                angle(lat).zip(angle(lon)).map(|(lat, lon)| Self::Near(LatLon { lat, lon }))
            }
            _ => None,
        };
        place.ok_or_else(|| {
            let remedy = "write LAT,LON in degrees, as in 60.17,24.94, or node:OSM_ID";
            InputError::new(format!("{} is not a place", quoted(text)), remedy)
        })
    }
}

/// What the clocks show where the feed is: `2019-05-13T08:00`, or without a feed just `08:00`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LocalTime {
    pub(crate) date: Option<Date>,
    pub(crate) time: Seconds,
}

impl LocalTime {
    /// The moment, taking `date` if it has none of its own.
    pub(crate) fn on(self, date: Date) -> DateTime {
        let midnight = self.date.unwrap_or(date).at(0, 0, 0, 0);
        midnight.saturating_add(SignedDuration::from_millis(self.time.millis()))
    }
}

impl FromStr for LocalTime {
    type Err = InputError;

    fn from_str(text: &str) -> Result<Self, InputError> {
        let fault = |what| {
            InputError::new(
                format!("{} {what}", quoted(text)),
                "write the local time as 2019-05-13T08:00",
            )
        };
        if let Some(time) = parse_time(text) {
            return Ok(Self { date: None, time });
        }
        let moment = match [DateOrder::DayFirst, DateOrder::MonthFirst]
            .map(|order| parse_moment(text, order))
        {
            [Some(one), Some(other)] if one != other => {
                return Err(fault("may have the day or the month first"));
            }
            [Some(moment), _] | [_, Some(moment)] => moment,
            [None, None] => return Err(fault("is not a date and a time")),
        };
        match moment.offset {
            Some(_) => Err(fault("names a time zone, but times are those of the feed's own")),
            None if !text.contains([':', 'h']) => Err(fault("has no time of day")),
            None => Ok(Self { date: Some(moment.date), time: moment.time }),
        }
    }
}

/// The end of a journey whose time is known, counted from the midnight of the planner's date.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Timing {
    /// Leave then, and arrive as early as possible.
    Depart(Seconds),
    /// Arrive by then, and leave as late as possible.
    Arrive(Seconds),
}

impl Timing {
    /// The direction of a search from the known end, and the time on its clock.
    pub(crate) fn start(self) -> (Direction, Seconds) {
        match self {
            Self::Depart(time) => (Direction::Forward, time),
            Self::Arrive(time) => (Direction::Backward, Direction::Backward.clock(time)),
        }
    }
}

/// All of a question but its places.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Query {
    /// When to leave or to arrive.
    pub timing: Timing,
    /// Seek the shortest way instead of the quickest; not with timetables.
    pub by_distance: bool,
    /// The most walking in the whole journey.
    pub max_walk: Option<Metres>,
    /// The most rides after the first.
    pub max_transfers: Option<usize>,
    /// How far a place may be from the street that it joins.
    pub snap_within: Metres,
}

impl Query {
    /// The quickest way, without limits.
    pub fn new(timing: Timing) -> Self {
        let snap_within = Place::USUAL_REACH;
        Self { timing, by_distance: false, max_walk: None, max_transfers: None, snap_within }
    }

    pub(super) fn limits(&self) -> Limits {
        Limits { rides: self.max_transfers.map(|most| most.saturating_add(1)), walk: self.max_walk }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Near(LatLon { lat, lon }) => write!(out, "{lat},{lon}"),
            Self::Node(id) if is_named_id(*id) => write!(out, "a node"),
            Self::Node(id) => write!(out, "node:{id}"),
        }
    }
}
