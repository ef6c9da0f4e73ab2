//! A floor on the best carpool of two, from searches that are made once for each person.
//!
//! A market has a pair for each driver and passenger, and most of them are no good or not the best.
//! A pair's floor is one pass over the driver's meeting points, where its carpool is five searches.

use super::{Carpool, Rules, Traveller};
use crate::network::{NodeId, Position};
use crate::routing::{Direction, Graph, Search};
use crate::units::Seconds;

/// The passenger's deadlines, as the time by which each beats travelling alone. More of them tell the
/// waits for transit better, at a search each.
const GAINS: [Seconds; 3] = [Seconds::ZERO, Seconds::new(300), Seconds::new(700)];

/// Stands for a time that is too long to keep, or unknown.
const LONG: u16 = u16::MAX;

/// The meeting points that a driver can pass within the limit on the detour.
pub(crate) struct Corridor {
    departure: Seconds,
    /// The most that the driver may drive.
    limit: Seconds,
    points: Vec<Passing>,
}

struct Passing {
    footway: NodeId,
    driven: Seconds,
    rest: Seconds,
}

/// How soon a passenger can be at each node of the footways, and at the destination from there.
pub(crate) struct Reach {
    departure: Seconds,
    deadlines: [Seconds; GAINS.len()],
    /// The least time to the destination from a node that has none of its own.
    farthest: u16,
    nodes: Vec<Times>,
}

/// In whole seconds, rounded towards hope.
#[derive(Clone, Copy)]
struct Times {
    /// From the departure until the passenger is here; `LONG` beyond the limit.
    access: u16,
    /// From here to the destination, without waits.
    onward: u16,
    /// After the departure: whoever is here this late misses that deadline.
    too_late: [u16; GAINS.len()],
}

fn whole(time: Seconds) -> u16 {
    (time.millis() / 1000).clamp(0, i64::from(LONG - 1)) as u16
}

fn seconds(whole: u16) -> Seconds {
    Seconds::new(whole.into())
}

impl Carpool {
    /// For a driver with a departure. `None` if an end is off the map.
    pub(crate) fn corridor(&self, driver: &Traveller, rules: &Rules) -> Option<Corridor> {
        let roads = self.driving.streets();
        let search = |place: super::Place, is_start| {
            let node = place.node_on(self.driving.map(), rules.snap_within).ok()?;
            let doors = roads.doors(Position::Node(node), is_start);
            let doors = Vec::from_iter(doors.iter().map(|door| door.arc.node));
            Some((Search::new(roads, &doors, Seconds::ZERO), doors))
        };
        let ((mut there, starts), (mut onward, _)) =
            (search(driver.from, true)?, search(driver.to, false)?);
        let direct = onward.first_of(&roads.reversed(), starts.into_iter())?.0;
        let limit = rules.max_detour.map_or(Seconds::MAX / 2, |detour| direct + detour);
        onward.settle_until(&roads.reversed(), limit);
        let within = roads.edited(|_, _, step| {
            onward.has_time_to_spare(step.node, step.time - limit).then_some(step)
        });
        let settled = std::iter::from_fn(|| there.settle(&within));
        let points = settled.filter_map(|(vertex, driven)| {
            Some(Passing {
                footway: self.footway(vertex)?,
                driven,
                rest: onward.best_time(vertex)?,
            })
        });
        Some(Corridor { departure: driver.timing.start().1, limit, points: points.collect() })
    }

    /// The memory that a [`Reach`] takes.
    pub(crate) fn reach_bytes(&self) -> usize {
        self.road_at.len() * size_of::<Times>()
    }

    /// For a passenger with a departure, who would take `alone` without a carpool.
    pub(crate) fn reach(
        &self,
        passenger: &Traveller,
        alone: Seconds,
        rules: &Rules,
    ) -> Option<Reach> {
        let (network, departure) = (self.walking.graph(), passenger.timing.start().1);
        let doors = |place: super::Place, direction| {
            let node = place.node_on(self.walking.map(), rules.snap_within).ok()?;
            Some(network.footway_doors(node, direction))
        };
        let (starts, ends) =
            (doors(passenger.from, Direction::Forward)?, doors(passenger.to, Direction::Backward)?);
        let unknown = Times { access: LONG, onward: LONG, too_late: [0; GAINS.len()] };
        let mut nodes = vec![unknown; self.road_at.len()];
        let mut search = Search::new(network, &starts, departure);
        // Each copy of a node counts, which can only make a time more hopeful.
        let mut note = |search: &Search, until: Seconds, set: &dyn Fn(&mut Times, Seconds)| {
            for &node in search.reached() {
                let time = search.best_time(node).filter(|&time| time <= until);
                if let Some(((streets, vertex), time)) = network.street_node(node).zip(time) {
                    set(&mut nodes[streets.node_of(vertex).index()], time);
                }
            }
        };
        let until = rules.max_access.map_or(Seconds::MAX / 2, |most| departure + most);
        search.settle_until(&network.facing(Direction::Forward), until);
        note(&search, until, &|it, time| it.access = it.access.min(whole(time - departure)));

        search.restart(&ends, Seconds::ZERO);
        search.settle_until(&network.bounds(), alone);
        note(&search, alone, &|it, time| it.onward = it.onward.min(whole(time)));

        let (backward, deadlines) =
            (Direction::Backward, GAINS.map(|gain| departure + alone - gain));
        for (index, deadline) in deadlines.into_iter().enumerate() {
            search.restart(&ends, backward.clock(deadline));
            search.settle_until(&network.facing(backward), backward.clock(departure));
            note(&search, backward.clock(departure), &|it, time| {
                let too_late = whole(backward.clock(time) - departure) + 1;
                it.too_late[index] = it.too_late[index].max(too_late);
            });
        }
        Some(Reach { departure, deadlines, farthest: whole(alone), nodes })
    }

    /// The passenger of a ride between two vertices of the roads arrives no sooner than this.
    /// `None` if they cannot be at the pick-up by its start.
    pub(crate) fn least_arrival(
        &self,
        reach: &Reach,
        [pickup, dropoff]: [NodeId; 2],
        [start, end]: [Seconds; 2],
    ) -> Option<Seconds> {
        reach.at(self.footway(pickup)?).filter(|&time| time <= start)?;
        Some(reach.arrival(self.footway(dropoff)?, end))
    }
}

impl Reach {
    /// No sooner can the passenger be at a node; `None` if it is too far for a pick-up.
    fn at(&self, footway: NodeId) -> Option<Seconds> {
        let access = self.nodes[footway.index()].access;
        (access != LONG).then(|| self.departure + seconds(access))
    }

    /// No sooner can a passenger who is at a node at `time` be at the destination.
    fn arrival(&self, footway: NodeId, time: Seconds) -> Seconds {
        let Times { onward, too_late, .. } = self.nodes[footway.index()];
        let is_missed =
            |it: &(u16, Seconds)| it.0 != LONG && time >= self.departure + seconds(it.0);
        let missed = too_late.into_iter().zip(self.deadlines).filter(is_missed).map(|it| it.1);
        missed.fold(time + seconds(onward.min(self.farthest)), Seconds::max)
    }

    /// No carpool with this driver has a smaller sum of travel times; `None` if there is none.
    pub(crate) fn least_total(&self, corridor: &Corridor) -> Option<Seconds> {
        let Corridor { departure, limit, points } = corridor;
        // Over all pick-ups, the least: wait of the driver, start, start plus the rest, and way there.
        let pickups = points.iter().filter_map(|point| {
            let start = self.at(point.footway)?.max(*departure + point.driven);
            Some([start - *departure - point.driven, start, start + point.rest, point.driven])
        });
        let [wait, start, finish, driven] =
            pickups.reduce(|one, other| std::array::from_fn(|it| one[it].min(other[it])))?;
        let totals = points.iter().filter(|point| driven + point.rest <= *limit).map(|point| {
            let end = start.max(*departure + point.driven + wait).max(finish - point.rest);
            end + point.rest + self.arrival(point.footway, end)
        });
        Some(totals.min()? - *departure - self.departure)
    }
}
