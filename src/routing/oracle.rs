//! The travel time between any two nodes in well under a microsecond, and the route that takes it.
//!
//! A destination that was [prepared](Oracle::prepare) has a plain table. All others are answered
//! from [labels](labels), which are built when first needed. Both give the same times, and a route
//! is read off the times alone, so no result depends on which of them answered.

mod elimination;
mod labels;
mod landmarks;
mod turns;

use std::sync::{Arc, OnceLock};

use self::labels::Labels;
pub(crate) use self::landmarks::{LandmarkTimes, Landmarks};
use self::turns::{Turn, Turns};
use super::{Graph, Search};
use crate::InputError;
use crate::network::{NodeId, StreetArc, Streets};
use crate::units::{Metres, Seconds};

/// Stands for "no way", in milliseconds; two of them add up without overflow. About 12 days.
const NEVER: i32 = i32::MAX / 2;

/// From one node to a prepared destination.
struct Row {
    time: i32,
    /// Which of the node's arcs to take.
    turn: u32,
}

pub(crate) struct Oracle {
    streets: Arc<Streets>,
    /// By destination, then by origin.
    tables: Vec<OnceLock<Box<[Row]>>>,
    labels: OnceLock<Labels>,
    turns: OnceLock<Turns>,
    landmarks: OnceLock<Arc<Landmarks>>,
}

impl Oracle {
    /// Refuses streets that take days to cross.
    pub(crate) fn new(streets: Arc<Streets>) -> Result<Self, InputError> {
        let never = Seconds::from_millis(NEVER.into());
        let all_arcs: Seconds =
            streets.nodes().flat_map(|node| streets.arcs_from(node)).map(|arc| arc.time).sum();
        if all_arcs >= never && farthest(&*streets) + farthest(&streets.reversed()) >= never {
            return Err(InputError::new(
                "it takes many days to drive across this map",
                "raise `map.speed_kmh`, or cut the map with `flotille map extract`",
            ));
        }
        let tables = streets.nodes().map(|_| OnceLock::new()).collect();
        let (labels, turns, landmarks) = Default::default();
        Ok(Self { streets, tables, labels, turns, landmarks })
    }

    pub(crate) fn streets(&self) -> &Streets {
        &self.streets
    }

    /// Makes times and routes to a much-used destination a mere look-up, at 8 bytes a node.
    pub(crate) fn prepare(&self, destination: NodeId) {
        self.tables[destination.index()].get_or_init(|| {
            let times = times_from(&self.streets, &self.streets.reversed(), destination);
            let row = |node: NodeId| {
                let (time, arcs) =
                    (times[node.index()], self.streets.arcs_from(node).iter().zip(0..));
                let fastest = arcs.filter(|(arc, _)| {
                    arc.time.millis() == i64::from(time - times[arc.node.index()])
                });
                Row {
                    time,
                    turn: fastest
                        .min_by_key(|(arc, _)| self.gap(arc, destination))
                        .map_or(u32::MAX, |turn| turn.1),
                }
            };
            self.streets.nodes().map(row).collect()
        });
    }

    #[inline]
    pub(crate) fn time(&self, from: NodeId, to: NodeId) -> Seconds {
        let millis = match self.tables[to.index()].get() {
            Some(table) => table[from.index()].time,
            None if from == to => 0,
            None => self.labels().time(from, to),
        };
        Seconds::from_millis(millis.into())
    }

    pub(crate) fn landmarks(&self) -> Arc<Landmarks> {
        self.landmarks.get_or_init(|| Arc::new(Landmarks::of(&self.streets))).clone()
    }

    fn labels(&self) -> &Labels {
        self.labels.get_or_init(|| Labels::of(&self.streets))
    }

    /// The arcs of a fastest route. Among equals it heads straightest for the destination, so the
    /// rest of a route is the route from there.
    pub(crate) fn route(&self, from: NodeId, to: NodeId) -> impl Iterator<Item = StreetArc> {
        let table = self.tables[to.index()].get();
        let (mut at, mut searched) = (from, table.is_none().then(|| self.searched_route(from, to)));
        std::iter::from_fn(move || {
            let Some(table) = table else { return searched.as_mut()?.next() };
            let arc = self.streets.arcs_from(at).get(table[at.index()].turn as usize)?;
            at = arc.node;
            Some(*arc)
        })
    }

    /// At each junction it asks the labels which way is still on time.
    fn searched_route(&self, from: NodeId, to: NodeId) -> impl Iterator<Item = StreetArc> {
        let (labels, turns) = (self.labels(), self.turns.get_or_init(|| Turns::of(&self.streets)));
        let (mut ahead, mut left) = (turns.from(from), self.time(from, to));
        let (mut behind, mut at, mut witness, mut options) = (from, from, 0, Vec::new());
        std::iter::from_fn(move || {
            if left == Seconds::ZERO {
                return None;
            }
            let turn = if let [only] = ahead {
                only
            } else {
                let onward =
                    ahead.iter().filter(|turn| turn.arc.node != behind && turn.arc.time <= left);
                options.clear();
                options.extend(onward.map(|turn| (self.gap(&turn.arc, to), turn)));
                straightest(&mut options, |arc| {
                    labels.is_within(arc.node, to, (left - arc.time).millis() as i32, &mut witness)
                })?
            };
            (behind, at) = (at, turn.arc.node);
            (ahead, left) = (turns.after(turn), left - turn.arc.time);
            Some(turn.arc)
        })
    }

    /// Grows with the straight line from the end of an arc to a destination.
    #[inline]
    fn gap(&self, arc: &StreetArc, to: NodeId) -> u64 {
        self.streets.point(arc.node).squared_distance_to(self.streets.point(to)).to_bits()
    }

    /// The length of [`Self::route`].
    pub(crate) fn length(&self, from: NodeId, to: NodeId) -> Metres {
        self.route(from, to).map(|arc| arc.length).sum()
    }
}

/// The turn of least gap among those that are on time. One of them is, so the last needs no look-up.
fn straightest<'a>(
    options: &mut Vec<(u64, &'a Turn)>,
    mut is_on_time: impl FnMut(&StreetArc) -> bool,
) -> Option<&'a Turn> {
    loop {
        let (_, turn) = options.remove((0..options.len()).min_by_key(|&one| options[one].0)?);
        if options.is_empty() || is_on_time(&turn.arc) {
            return Some(turn);
        }
    }
}

/// By node, the milliseconds from `origin` over `graph`, which is the streets or their reverse.
fn times_from(streets: &Streets, graph: &impl Graph, origin: NodeId) -> Box<[i32]> {
    let mut search = Search::new(graph, &[origin], Seconds::ZERO);
    let time =
        |node| search.time_at(graph, node).expect("streets are strongly connected").millis() as i32;
    streets.nodes().map(time).collect()
}

/// The longest time from the first node to any other.
fn farthest(graph: &impl Graph) -> Seconds {
    let mut search = Search::new(graph, &[NodeId::new(0)], Seconds::ZERO);
    std::iter::from_fn(|| search.settle(graph)).last().map_or(Seconds::ZERO, |(_, time)| time)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::units::Point;

    /// A ring, in part two-way, with shortcuts: chains, dense knots and many ties.
    fn arcs() -> impl Strategy<Value = (usize, Vec<(usize, usize, i64)>)> {
        (2..60usize, 0..4usize).prop_flat_map(|(count, density)| {
            let shortcuts =
                prop::collection::vec((0..count, 0..count, 1..5i64), 0..=count * density);
            (0..=count, shortcuts).prop_map(move |(two_way, shortcuts)| {
                let ring = (0..count).map(|node| (node, (node + 1) % count, 3));
                let back = ring.clone().take(two_way).map(|(from, to, _)| (to, from, 2));
                (count, ring.chain(back).chain(shortcuts).collect())
            })
        })
    }

    fn floyd_warshall(count: usize, arcs: &[(usize, usize, i64)]) -> Vec<Vec<i64>> {
        let mut times: Vec<Vec<i64>> = (0..count)
            .map(|from| (0..count).map(|to| if from == to { 0 } else { 9999 }).collect())
            .collect();
        arcs.iter().for_each(|&(from, to, time)| times[from][to] = times[from][to].min(time));
        for via in 0..count {
            for (from, to) in (0..count).flat_map(|from| (0..count).map(move |to| (from, to))) {
                times[from][to] = times[from][to].min(times[from][via] + times[via][to]);
            }
        }
        times
    }

    proptest! {
        #![proptest_config(crate::seeded(100))]

        #[test]
        fn labels_and_tables_give_the_true_times_and_the_same_routes((count, arcs) in arcs()) {
            let points: Vec<_> = (0..count).map(|node| Point { x: (node % 7) as f64 * 50.0, y: (node / 7) as f64 * 50.0 }).collect();
            let streets = Arc::new(Streets::from_arcs(&points, arcs.iter().map(|&(from, to, time)| (from, to, Seconds::new(time)))));
            let [labelled, tabled] = [(); 2].map(|()| Oracle::new(streets.clone()).unwrap());
            let (expected, landmarks) = (floyd_warshall(count, &arcs), labelled.landmarks());
            for to in streets.nodes() {
                tabled.prepare(to);
                for from in streets.nodes() {
                    let time = Seconds::new(expected[from.index()][to.index()]);
                    let route: Vec<_> = labelled.route(from, to).collect();
                    prop_assert_eq!([labelled.time(from, to), tabled.time(from, to), route.iter().map(|arc| arc.time).sum()], [time; 3]);
                    prop_assert!(landmarks.floor(&landmarks.landmark_times(from), &landmarks.landmark_times(to)) <= time);
                    prop_assert_eq!(route.last().map_or(from, |arc| arc.node), to);
                    prop_assert_eq!(route, tabled.route(from, to).collect::<Vec<_>>());
                }
            }
            prop_assert!(tabled.labels.get().is_none());
        }
    }
}
