//! What one radio has heard of the others: who its neighbours are, and by whom far ones were heard.

use rustc_hash::FxHashMap;

use super::air::StationId;
use super::phy::Micros;
use crate::units::Point;

/// How long an entry lasts, as in GeoNetworking.
const LIFETIME: Micros = 20_000_000;

/// Where a station said it was, and when.
#[derive(Clone, Copy)]
pub(super) struct Sighting {
    pub(super) at: Point,
    pub(super) time: Micros,
}

impl Sighting {
    fn holds(&self, now: Micros) -> bool {
        now - self.time <= LIFETIME
    }
}

/// No answer depends on the order of its maps.
#[derive(Default)]
pub(super) struct LocationTable {
    neighbours: FxHashMap<StationId, Sighting>,
    /// For the origin of each forwarded message, the neighbour that brought its latest.
    paths: FxHashMap<StationId, (Sighting, StationId)>,
}

impl LocationTable {
    #[inline]
    pub(super) fn hear_neighbour(&mut self, station: StationId, sighting: Sighting) {
        self.neighbours.insert(station, sighting);
    }

    pub(super) fn hear_through(
        &mut self,
        origin: StationId,
        sighting: Sighting,
        neighbour: StationId,
    ) {
        let path = self.paths.entry(origin).or_insert((sighting, neighbour));
        if path.0.time < sighting.time {
            *path = (sighting, neighbour);
        }
    }

    /// For one that no longer answers.
    pub(super) fn forget_neighbour(&mut self, station: StationId) {
        self.neighbours.remove(&station);
    }

    pub(super) fn forget_old(&mut self, now: Micros) {
        self.neighbours.retain(|_, sighting| sighting.holds(now));
        self.paths.retain(|_, path| path.0.holds(now));
    }

    pub(super) fn has_neighbour_beside(&self, these: &[StationId], now: Micros) -> bool {
        self.neighbours
            .iter()
            .any(|(station, sighting)| sighting.holds(now) && !these.contains(station))
    }

    /// The neighbour to give a message for `to`: itself, or the one that brought its latest message,
    /// whichever was heard later; else the one nearest to where it was, if that is nearer than `here`.
    pub(super) fn next_hop(&self, to: StationId, here: Point, now: Micros) -> Option<StationId> {
        let neighbour = |station| self.neighbours.get(&station).filter(|it| it.holds(now));
        let Some(&(origin, through)) = self.paths.get(&to).filter(|path| path.0.holds(now)) else {
            return neighbour(to).map(|_| to);
        };
        match (neighbour(to), neighbour(through)) {
            (Some(direct), other) if other.is_none() || direct.time >= origin.time => Some(to),
            (_, Some(_)) => Some(through),
            (_, None) => {
                let known = self.neighbours.iter().filter(|it| it.1.holds(now));
                let gaps = known.map(|(&station, it)| (it.at.distance_to(origin.at), station));
                gaps.min().filter(|best| best.0 < here.distance_to(origin.at)).map(|best| best.1)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_goes_back_along_a_flood_then_by_position_and_then_has_no_way() {
        let (mut table, here) = (LocationTable::default(), Point::default());
        let seen = |x| Sighting { at: Point { x, y: 0.0 }, time: 0 };
        [(1, -50.0), (2, 100.0), (3, 200.0)]
            .into_iter()
            .for_each(|(station, x)| table.hear_neighbour(station, seen(x)));
        table.hear_through(9, seen(900.0), 2);
        assert_eq!([table.next_hop(1, here, 0), table.next_hop(8, here, 0)], [Some(1), None]);
        assert_eq!(table.next_hop(9, here, LIFETIME + 1), None);
        for expected in [Some(2), Some(3), None] {
            assert_eq!(table.next_hop(9, here, 0), expected);
            table.forget_neighbour(expected.unwrap_or(1));
        }
    }
}
