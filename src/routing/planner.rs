//! A loaded network, and the best route through it.

mod isochrone;
mod matrix;
mod route;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::sync::Arc;

use jiff::civil::Date;
use jiff::tz::TimeZone;

pub(crate) use self::isochrone::Band;
pub(crate) use self::matrix::in_parallel;
pub(super) use self::route::Question;
use super::product::Product;
use super::{Direction, LocalTime, Modes, Multimodal, Place, Query};
use crate::InputError;
use crate::network::feed::Feed;
use crate::network::{Clock, Mode, NodeId, OsmMap, Streets, Timetable, Travel, check_speed};
use crate::units::Seconds;

/// What a [`Planner`] is loaded from.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Sources {
    /// An OpenStreetMap file.
    pub map: PathBuf,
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
        Self { map: map.into(), feeds: Vec::new(), modes, moment, speed_kmh: None }
    }

    /// The map's streets for each of `travels`.
    pub(crate) fn streets(&self, travels: &[Travel]) -> Result<Vec<Arc<Streets>>, InputError> {
        check_speed(self.speed_kmh)?;
        let map = OsmMap::read(&self.map)?;
        let build = |&travel: &Travel| {
            let streets =
                Streets::of(&map, travel, self.speed_kmh.filter(|_| travel == Travel::Car));
            streets.map(Arc::new).map_err(|error| error.in_file(&self.map))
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
}

impl Planner {
    /// Reads the map and the feeds, and joins them.
    pub fn load(sources: &Sources) -> Result<Self, InputError> {
        let Sources { modes, feeds, moment, .. } = sources;
        let is_needed = |&travel: &Travel| {
            modes.uses(travel.into()) || (travel == Travel::Walk && !feeds.is_empty())
        };
        let travels: Vec<_> =
            [Travel::Walk, Travel::Bike, Travel::Car].into_iter().filter(is_needed).collect();
        check_modes(modes, feeds)?;
        Self::join(&sources.streets(&travels)?, feeds, modes.clone(), *moment)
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
                let feeds = feeds.iter().map(|feed| Feed::read(feed)).collect::<Result<_, _>>()?;
                Timetable::of(feeds, moment.on(date))?
            }
            (_, None) => {
                let remedy = "give --depart or --arrive with a date, as in 2019-05-13T08:00";
                return Err(InputError::new("a timetable needs a date and a time", remedy));
            }
        };
        Ok(Self { graph: Multimodal::new(streets, timetable)?, modes, clock })
    }

    #[cfg(test)]
    pub(crate) fn of(graph: Multimodal, modes: Modes) -> Self {
        Self { graph, modes, clock: Clock::new(TimeZone::UTC, Date::ZERO) }
    }

    /// A moment as questions and answers count it: from the midnight of the planner's date.
    pub fn time(&self, moment: LocalTime) -> Seconds {
        self.clock.time_of(moment.on(self.clock.date()))
    }

    /// What was wrong with the feeds, but did not keep them from being read.
    pub fn warnings(&self) -> &[String] {
        &self.graph.timetable().warnings
    }

    /// The streets for walking, or else for cycling, or else for driving.
    pub fn streets(&self) -> &Streets {
        self.graph.streets().next().expect("a network has streets")
    }

    pub(crate) fn graph(&self) -> &Multimodal {
        &self.graph
    }

    pub(crate) fn clock(&self) -> &Clock {
        &self.clock
    }

    /// The graph's nodes at which a journey from `place` starts (`Forward`), or one to it ends.
    fn doors(
        &self,
        place: Place,
        query: &Query,
        direction: Direction,
    ) -> Result<Vec<NodeId>, InputError> {
        let opens = |streets: &&Streets| self.modes.opens_with(streets.travel().into(), direction);
        let mut candidates: Vec<_> = self.graph.streets().filter(opens).collect();
        // Whoever may walk gets to a vehicle on foot, not by snapping to its streets.
        if candidates.first().is_some_and(|first| first.travel() == Travel::Walk) {
            candidates.truncate(1);
        }
        let (mut doors, mut failure) = (Vec::new(), None);
        for streets in candidates {
            match place.on(streets, query.snap_within) {
                Ok(node) => doors.extend(self.graph.doors(streets.travel(), node, direction)),
                Err(error) => failure = Some(error),
            }
        }
        doors.sort();
        doors.dedup();
        failure.filter(|_| doors.is_empty()).map_or(Ok(doors), Err)
    }

    /// The journeys between doors.
    fn product(
        &self,
        starts: &[NodeId],
        ends: &[NodeId],
        query: &Query,
    ) -> Result<Product<'_, Multimodal>, InputError> {
        if query.by_distance && self.graph.has_transit() {
            let cause = "the shortest distance is not sought over timetables";
            return Err(
                InputError::new(cause, "use `--by time`, or travel without transit").at("--by")
            );
        }
        Ok(Product::new(&self.graph, &self.modes, starts, ends).by_length(query.by_distance))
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
