//! A loaded network, and the best route through it.

mod isochrone;
mod matrix;
mod route;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use jiff::civil::Date;
use jiff::tz::TimeZone;

pub(crate) use self::isochrone::Band;
pub use self::matrix::Matrix;
pub(crate) use self::matrix::in_parallel;
pub(super) use self::route::Question;
use super::multimodal::Entrance;
use super::product::Product;
use super::{Direction, LocalTime, Modes, Multimodal, Place, Query};
use crate::InputError;
use crate::network::feed::Feed;
use crate::network::{
    Clock, Extent, MapFile, Mode, Need, Position, Profile, Streets, Timetable, Travel,
};
use crate::units::{LatLon, Metres, Seconds};

/// What a [`Planner`] is loaded from.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Sources {
    /// An OpenStreetMap file, or another network.
    pub map: PathBuf,
    /// The projection of a network that does not name its own.
    pub crs: Option<String>,
    /// For a [`Carpool`](super::Carpool): places that get a node where they join their street. It takes
    /// any other place to be at the nearest node along its street.
    pub places: Vec<LatLon>,
    /// GTFS feeds, as zip archives or folders.
    pub feeds: Vec<PathBuf>,
    /// The journeys that may be made. Only the streets that they need are loaded.
    pub modes: Modes,
    /// Questions will be about this date; with feeds, it must have one.
    pub moment: LocalTime,
    /// One driving speed for every street.
    pub speed_kmh: Option<f64>,
}

impl Sources {
    /// A map without feeds.
    pub fn new(map: impl Into<PathBuf>, modes: Modes) -> Self {
        let moment = LocalTime::default();
        Self {
            map: map.into(),
            crs: None,
            places: Vec::new(),
            feeds: Vec::new(),
            modes,
            moment,
            speed_kmh: None,
        }
    }

    /// The map's streets for each of `travels`.
    pub(crate) fn streets(
        &self,
        travels: &[Travel],
        extent: Extent,
    ) -> Result<Vec<Arc<Streets>>, InputError> {
        crate::network::check_speed(self.speed_kmh)?;
        let map = MapFile::read(&self.map, self.crs.as_deref())?;
        let build = |&travel: &Travel| {
            let speed_kmh = self.speed_kmh.filter(|_| travel.is_driving());
            let takes_ferries = travel != Travel::Walk || self.feeds.is_empty();
            map.streets(Profile { travel, speed_kmh, takes_ferries }, extent).map(Arc::new)
        };
        travels.iter().map(build).collect()
    }
}

/// Answers questions about journeys around one date. It can be shared between threads.
///
/// ```
/// use flotille::network::Travel;
/// use flotille::routing::{Modes, Planner, Query, Sources, Timing};
/// use flotille::units::Seconds;
///
/// let planner = Planner::load(&Sources::new("maps/town.osm.gz", Modes::only(Travel::Bike)))?;
/// let query = Query::new(Timing::Depart(Seconds::ZERO));
/// let route = planner.route("44.99,-30.01".parse()?, "45.01,-29.99".parse()?, &query)?;
/// assert!(route.length().km() > 2.7);
/// # Ok::<(), flotille::Error>(())
/// ```
#[derive(Debug)]
pub struct Planner {
    graph: Multimodal,
    modes: Modes,
    clock: Clock,
    connected: OnceLock<Option<Streets>>,
}

impl Planner {
    /// Reads the map and the feeds, and joins them.
    pub fn load(sources: &Sources) -> Result<Self, InputError> {
        let Sources { modes, feeds, moment, .. } = sources;
        let is_needed = |&travel: &Travel| {
            modes.uses(travel.into()) || (travel == Travel::Walk && !feeds.is_empty())
        };
        let travels: Vec<_> =
            [Travel::Walk, Travel::Bike, modes.driving()].into_iter().filter(is_needed).collect();
        check_modes(modes, feeds)?;
        Self::join(&sources.streets(&travels, Extent::Whole)?, feeds, modes.clone(), *moment)
    }

    /// Reads the feeds, and joins them to streets, of which those for walking come first.
    pub(crate) fn join(
        streets: &[Arc<Streets>],
        feeds: &[PathBuf],
        modes: Modes,
        moment: LocalTime,
    ) -> Result<Self, InputError> {
        let (timetable, clock) = match (feeds, moment.date) {
            ([], date) => {
                (Timetable::default(), Clock::new(TimeZone::UTC, date.unwrap_or(Date::ZERO)))
            }
            (_, Some(date)) => {
                let read = |path: &PathBuf| Ok((path.clone(), Feed::read(path)?));
                Timetable::of(
                    feeds.iter().map(read).collect::<Result<_, InputError>>()?,
                    moment.on(date),
                    streets[0].bounds(),
                )?
            }
            (_, None) => {
                let remedy = "give --depart or --arrive with a date, as in 2019-05-13T08:00";
                return Err(InputError::new("a timetable needs a date and a time", remedy));
            }
        };
        Ok(Self {
            graph: Multimodal::new(streets, timetable)?,
            modes,
            clock,
            connected: OnceLock::new(),
        })
    }

    #[cfg(test)]
    pub(crate) fn of(graph: Multimodal, modes: Modes) -> Self {
        Self {
            graph,
            modes,
            clock: Clock::new(TimeZone::UTC, Date::ZERO),
            connected: OnceLock::new(),
        }
    }

    /// A moment as questions and answers count it: from the midnight of the planner's date.
    pub fn time(&self, moment: LocalTime) -> Seconds {
        self.clock.time_of(moment.on(self.clock.date()))
    }

    /// What was wrong with the feeds, but did not keep them from being read.
    pub fn warnings(&self) -> &[String] {
        &self.graph.timetable().warnings
    }

    /// The streets for walking, or else for cycling, or else for driving: their largest part in which
    /// every node can be reached from every other. Routes use the other parts too.
    pub fn streets(&self) -> &Streets {
        self.connected.get_or_init(|| self.map().connected()).as_ref().unwrap_or(self.map())
    }

    /// All of those streets.
    pub(crate) fn map(&self) -> &Streets {
        self.graph.streets().next().expect("a network has streets")
    }

    pub(crate) fn graph(&self) -> &Multimodal {
        &self.graph
    }

    pub(crate) fn clock(&self) -> &Clock {
        &self.clock
    }

    /// The ways by which a journey from `place` starts (`Forward`), or one to it ends.
    pub(crate) fn doors(
        &self,
        place: Place,
        query: &Query,
        direction: Direction,
    ) -> Result<Vec<Entrance>, InputError> {
        let opens = |streets: &&Streets| self.modes.opens_with(streets.travel().into(), direction);
        let (mut doors, mut failure) = (Vec::<Entrance>::new(), None);
        let mut on_foot = None;
        for streets in self.graph.streets().filter(opens) {
            match (
                place.on(streets, query.snap_within, direction.pick(Need::Leave, Need::Reach)),
                on_foot,
            ) {
                (Ok(spot), None) if streets.travel() == Travel::Walk => {
                    on_foot = Some(spot.place);
                    doors = self.graph.entrances(Travel::Walk, spot, direction);
                }
                (Err(error), None) if streets.travel() == Travel::Walk => return Err(error),
                // Whoever may walk gets to a vehicle on foot, unless it can be at the very place.
                (Ok(spot), Some(own)) if spot.place.distance_to(own) > Metres::new(1) => {}
                (Ok(spot), _) => {
                    doors.extend(self.graph.entrances(streets.travel(), spot, direction))
                }
                (Err(error), _) => failure = Some(error),
            }
        }
        failure.filter(|_| doors.is_empty()).map_or(Ok(doors), Err)
    }

    /// The same for a position on [`Self::map`].
    pub(super) fn doors_at(&self, position: Position, direction: Direction) -> Vec<Entrance> {
        self.graph.entrances(self.map().travel(), self.map().spot_at(position), direction)
    }

    /// The ways between two places on one piece of street that pass no node.
    fn direct(&self, starts: &[Entrance], ends: &[Entrance]) -> Vec<Entrance> {
        let way = |start: &Entrance| {
            let end = ends.iter().find(|end| end.travel == start.travel)?;
            Some(Entrance {
                door: self
                    .graph
                    .streets_for(start.travel)
                    .direct(start.spot.position, end.spot.position)?,
                ..*start
            })
        };
        starts.iter().filter_map(way).collect()
    }

    /// The journeys between doors.
    fn product(
        &self,
        starts: &[Entrance],
        ends: &[Entrance],
        query: &Query,
    ) -> Result<Product<'_, Multimodal>, InputError> {
        if query.by_distance && self.graph.has_transit() {
            let cause = "the shortest distance is not sought over timetables";
            return Err(
                InputError::new(cause, "use `--by time`, or travel without transit").at("--by")
            );
        }
        Ok(Product::new(
            &self.graph,
            &self.modes,
            [starts, ends, &self.direct(starts, ends)],
            query.by_distance,
        ))
    }
}

fn check_modes(modes: &Modes, feeds: &[PathBuf]) -> Result<(), InputError> {
    let on_streets = |direction| {
        [Mode::Walk, Mode::Bike, Mode::Car]
            .into_iter()
            .any(|mode| modes.opens_with(mode, direction))
    };
    if !on_streets(Direction::Forward)
        || !on_streets(Direction::Backward)
        || (modes.uses_transit() && !modes.uses(Mode::Walk))
    {
        return Err(InputError::new(
            format!(
                "the mode expression `{}` leaves no way to walk to or from a stop",
                modes.text()
            ),
            "stops are reached on foot: write `walk` around rides, as in `walk bus walk`",
        ));
    }
    if modes.uses_transit() && feeds.is_empty() {
        return Err(InputError::new("transit needs a timetable", "give a GTFS feed with --gtfs"));
    }
    Ok(())
}
