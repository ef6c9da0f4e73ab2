//! Where a driver and passengers should meet and part so that their travel times, waits included,
//! add up to the least: the 2SPSPP of Bit-Monnot and Scano.

mod draw;
mod last_legs;
mod problem;
mod prospects;
mod rules;
mod search;
#[cfg(test)]
mod tests;

pub use self::problem::Carpool;
use self::problem::{Person, Problem};
pub(crate) use self::prospects::{Corridor, Reach};
pub use self::rules::{Dominance, Rules};
use self::search::Plan;
use super::{Direction, Itinerary, Modes, Place, Planner, Query, Sources, Timing};
use crate::limits::carpool::SEATS;
use crate::network::{Extent, Need, NodeId, Position, Travel};
use crate::units::{LatLon, Metres, Seconds};
use crate::{Error, InputError, Result};

/// An end of one part of a journey.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Halt {
    Place(Place),
    /// A meeting point, as the vertex of the roads at which the driver passes it.
    Road(NodeId),
}

impl Halt {
    pub(crate) fn near(place: LatLon) -> Self {
        Self::Place(Place::Near(place))
    }
}

/// One person's journey.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Traveller {
    /// Where it starts.
    pub from: Place,
    /// Where it ends.
    pub to: Place,
    /// Its travel time counts from the departure, or up to the arrival, that is given here.
    pub timing: Timing,
}

/// The best carpool.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Meeting {
    /// Where they meet.
    pub pickup: LatLon,
    /// Where they part; the same place if any shared ride would only cost more.
    pub dropoff: LatLon,
    /// The ride that they share.
    pub ride: Itinerary,
    /// The driver's part.
    pub driver: Party,
    /// Each passenger's part.
    pub passengers: Vec<Party>,
    /// The driving time beyond that of the direct route.
    pub detour: Seconds,
    /// Whether no other carpool within the limits is better.
    pub is_exact: bool,
}

/// What a carpool means for one person.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Party {
    /// The way to the pick-up.
    pub before: Itinerary,
    /// The way on from the drop-off.
    pub after: Itinerary,
    /// The wait at the pick-up.
    pub wait: Seconds,
    /// The travel time.
    pub time: Seconds,
    /// The travel time without the carpool.
    pub alone: Seconds,
}

impl Meeting {
    /// The sum of all travel times.
    pub fn total(&self) -> Seconds {
        self.parties().map(|party| party.time).sum()
    }

    /// By how much that is less than if all travelled alone; negative if it is more.
    pub fn saving(&self) -> Seconds {
        self.parties().map(|party| party.alone - party.time).sum()
    }

    /// Whether there is a ride, and it saves time overall.
    pub fn is_worth_it(&self) -> bool {
        !self.ride.legs.is_empty() && self.saving() > Seconds::ZERO
    }

    fn parties(&self) -> impl Iterator<Item = &Party> {
        self.passengers.iter().chain([&self.driver])
    }
}

impl Carpool {
    /// Reads the map and the feeds. The sources' modes are not used: passengers walk and take any transit.
    pub fn load(sources: &Sources) -> Result<Self, InputError> {
        let mut streets = sources.streets(&[Travel::Walk, Travel::Car], Extent::Connected)?;
        // The footways also get a node beside each new one of the roads, so that people can meet there.
        let (places, far) = (&sources.places, Metres::new(10_000));
        let kerbs = places
            .iter()
            .filter_map(|&place| Some(streets[1].spot(place, far, Need::Both).ok()?.place));
        let both: Vec<_> = kerbs
            .filter(|&kerb| streets[0].spot(kerb, Metres::new(1), Need::Both).is_ok())
            .chain(places.iter().copied())
            .collect();
        streets = vec![streets[0].with_nodes_at(&both, far), streets[1].with_nodes_at(places, far)];
        let walking =
            Planner::join(&streets[..1], &sources.feeds, Modes::transit(), sources.moment)?;
        let driving = Planner::join(&streets[1..], &[], Modes::only(Travel::Car), sources.moment)?;
        let carpool = Self::of(driving, walking);
        if carpool.meeting_points().next().is_none() {
            let cause = "the map's roads cannot be reached on foot, so there is nowhere to meet";
            return Err(
                InputError::new(cause, "use a map with ordinary streets").in_file(&sources.map)
            );
        }
        Ok(carpool)
    }

    fn of(driving: Planner, walking: Planner) -> Self {
        let (roads, footways) = (driving.map(), walking.map());
        let (mut footway_at, mut road_at) =
            (vec![None; roads.node_count()], vec![None; footways.node_count()]);
        let mapped = roads
            .stopping_places()
            .iter()
            .filter_map(|&road| Some((road, footways.node_with_osm_id(roads.map_id(road)?)?)));
        let beside = |road| {
            let (place, near) = (roads.lat_lon(road), Metres::new(2));
            let footway = footways
                .node_for(place, near)
                .ok()
                .filter(|&it| footways.lat_lon(it).distance_to(place) <= near)?;
            roads.spot(place, near, Need::Both).is_ok().then_some((road, footway))
        };
        for (road, footway) in mapped
            .chain(roads.nodes().filter(|&road| roads.map_id(road).is_none()).filter_map(beside))
        {
            if *road_at[footway.index()].get_or_insert(road) == road {
                footway_at[road.index()] = Some(footway);
            }
        }
        Self { footway_at, road_at, driving, walking }
    }

    /// One person's way between two ends.
    pub(crate) fn route(
        &self,
        by_car: bool,
        [from, to]: [Halt; 2],
        query: &Query,
    ) -> Result<Itinerary> {
        let planner = self.planner(by_car);
        let doors = |halt, direction| -> Result<_> {
            let position = match halt {
                Halt::Place(place) => {
                    Position::Node(place.node_on(planner.map(), query.snap_within)?)
                }
                Halt::Road(vertex) if by_car => Position::Vertex(vertex),
                Halt::Road(vertex) => {
                    Position::Node(self.footway(vertex).expect("people meet where they can walk"))
                }
            };
            let mut doors = planner.doors_at(position, direction);
            if let Halt::Place(Place::Near(place)) = halt {
                doors.iter_mut().for_each(|way| way.spot.gap = place.distance_to(way.spot.place));
            }
            Ok(doors)
        };
        let question = planner.question_between(
            [doors(from, Direction::Forward)?, doors(to, Direction::Backward)?],
            query,
        )?;
        Ok(question.itinerary(&question.best()?))
    }

    /// The node of the footways at a vertex of the roads, if people can meet there.
    fn footway(&self, vertex: NodeId) -> Option<NodeId> {
        self.footway_at[self.driving.map().node_of(vertex).index()]
    }

    /// The planner for passengers, whose clock is the carpool's.
    pub fn walking(&self) -> &Planner {
        &self.walking
    }

    /// The planner for drivers.
    pub fn driving(&self) -> &Planner {
        &self.driving
    }

    /// The planner for drivers, or that for passengers.
    pub(crate) fn planner(&self, by_car: bool) -> &Planner {
        if by_car { &self.driving } else { &self.walking }
    }

    /// The map's own nodes of the roads at which people can meet.
    pub(crate) fn meeting_points(&self) -> impl Iterator<Item = NodeId> {
        let roads = self.driving.map();
        roads.nodes().filter(|&node| self.footway(node).is_some() && roads.map_id(node).is_some())
    }

    /// The best pick-up and drop-off, even if all would do better alone. Either every passenger has
    /// a departure or every one an arrival.
    pub fn meet(
        &self,
        driver: &Traveller,
        passengers: &[Traveller],
        rules: &Rules,
    ) -> Result<Meeting> {
        let problem = self.problem(driver, passengers, rules)?;
        let exactly = || Problem {
            rules: Rules { dominance: Dominance::Exact, ..*rules },
            ..problem.clone()
        };
        let solve = |problem: &Problem| Some((problem.solve(Seconds::MAX)?, problem.is_exact()));
        let found = solve(&problem)
            .or_else(|| (rules.dominance != Dominance::Exact).then(|| solve(&exactly()))?);
        let (plan, is_exact) = found.ok_or_else(|| exactly().what_to_relax())?;

        let halts = [plan.pickup, plan.dropoff].map(Halt::Road);
        let ride = self.route(true, halts, &Query::new(Timing::Depart(plan.start)))?;
        let party = |by_car, traveller| {
            let route = |ends, timing| {
                self.route(
                    by_car,
                    ends,
                    &Query { snap_within: rules.snap_within, ..Query::new(timing) },
                )
            };
            Party::of(&route, traveller, halts, &ride)
        };
        let driver = party(true, driver)?;
        let driven = driver.before.duration() + ride.duration() + driver.after.duration();
        Ok(Meeting {
            pickup: self.driving.streets().lat_lon(plan.pickup),
            dropoff: self.driving.streets().lat_lon(plan.dropoff),
            passengers: passengers.iter().map(|one| party(false, one)).collect::<Result<_>>()?,
            detour: driven - driver.alone,
            driver,
            ride,
            is_exact,
        })
    }

    /// The best carpool of two whose travel times add up to less than `bound`, without itineraries.
    pub(crate) fn plan(
        &self,
        driver: &Traveller,
        passenger: &Traveller,
        rules: &Rules,
        bound: Seconds,
    ) -> Option<Plan> {
        self.problem(driver, &[*passenger], rules).ok()?.solve(bound)
    }

    /// One of [`Self::meeting_points`], as a place that the footways know too.
    fn place(&self, node: NodeId) -> Place {
        Place::Node(self.driving.streets().osm_id(node))
    }

    fn problem(
        &self,
        driver: &Traveller,
        passengers: &[Traveller],
        rules: &Rules,
    ) -> Result<Problem<'_>, InputError> {
        if !(1..=SEATS).contains(&passengers.len()) {
            let cause = format!("there are {} passengers", passengers.len());
            return Err(InputError::new(cause, format!("give 1 to {SEATS}")));
        }
        let direction = passengers[0].timing.start().0;
        if passengers.iter().any(|passenger| passenger.timing.start().0 != direction) {
            let cause = "some passengers have a departure and some an arrival";
            return Err(InputError::new(cause, "give all passengers the same kind of time"));
        }
        let snap = |planner: &Planner, who: &str, one: &Traveller| {
            let node = |place: Place, end| {
                place
                    .node_on(planner.map(), rules.snap_within)
                    .map_err(|error| error.at(format!("--{who}-{end}")))
            };
            let (near, far) = direction.order(node(one.from, "from")?, node(one.to, "to")?);
            let (Timing::Depart(time) | Timing::Arrive(time)) = one.timing;
            Ok::<_, InputError>(Person { near, far, time: direction.clock(time) })
        };
        Ok(Problem {
            carpool: self,
            direction,
            driver: snap(&self.driving, "driver", driver)?,
            driver_has_deadline: driver.timing.start().0 != direction,
            passengers: passengers
                .iter()
                .map(|one| snap(&self.walking, "passenger", one))
                .collect::<Result<_, _>>()?,
            rules: *rules,
        })
    }
}

impl Party {
    fn of(
        route: &dyn Fn([Halt; 2], Timing) -> Result<Itinerary>,
        traveller: &Traveller,
        [pickup, dropoff]: [Halt; 2],
        ride: &Itinerary,
    ) -> Result<Self> {
        let [from, to] = [traveller.from, traveller.to].map(Halt::Place);
        let (direction, start) = traveller.timing.start();
        let meeting = direction.pick(traveller.timing, Timing::Arrive(ride.departure));
        let before = route([from, pickup], meeting)?;
        let after = route([dropoff, to], Timing::Depart(ride.arrival))?;
        let alone = route([from, to], traveller.timing)?;
        let time = |first: &Itinerary, last: &Itinerary| match direction {
            Direction::Forward => last.arrival - start,
            Direction::Backward => direction.clock(first.departure) - start,
        };
        let wait = ride.departure - before.arrival;
        Ok(Self { wait, time: time(&before, &after), alone: time(&alone, &alone), before, after })
    }
}

impl Problem<'_> {
    fn what_to_relax(&self) -> Error {
        let Rules { max_detour, max_access, .. } = self.rules;
        let works = |max_detour, max_access| {
            let rules = Rules { max_detour, max_access, ..self.rules };
            Self { rules, ..self.clone() }.solve(Seconds::MAX).is_some()
        };
        let remedy = match (works(None, max_access), works(max_detour, None)) {
            (true, true) => "raise --max-detour-s or --max-access-s",
            (true, false) => "raise --max-detour-s",
            (false, true) => "raise --max-access-s",
            (false, false) if works(None, None) => "raise both --max-detour-s and --max-access-s",
            (false, false) => {
                "no limit is in the way: give an earlier departure or a later arrival"
            }
        };
        Error::NoAnswer(format!("no carpool fits the times and limits\n  help: {remedy}"))
    }
}
