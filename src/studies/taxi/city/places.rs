//! Choosing sources, chargers, roadside units and districts on a map that flotille has never seen.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::engine::Random;
use crate::network::{NodeId, Streets};
use crate::routing::{Direction, Graph, Search};
use crate::units::{Metres, Point, Seconds};

/// The paper's rides of 19, 36 and 48 ticks at 30 km/h: from the busy source to the second and to
/// the third, and between those two.
const PAPER_RIDES: [Metres; 3] = [Metres::new(792), Metres::new(1500), Metres::new(2000)];

/// No source lies farther than this from another by road, unless the map leaves no choice.
const REACH: Metres = Metres::new(2600);

/// The side of the squares in which street length is summed, three by three.
const DENSITY_CELL_M: f64 = 400.0;

/// Three sources are placed well enough if their six rides miss the paper's by this much in all.
const TOLERANCE: Metres = Metres::new(200);

/// How many of the densest areas are tried for the busy source.
const AREAS: usize = 12;

/// Clusters are found among at most this many places, in this many rounds.
const CLUSTERED: usize = 5000;
const CLUSTERING_ROUNDS: usize = 30;

/// Three sources at the paper's distances, around the densest part that allows it; any others scattered.
pub(crate) fn sources(streets: &Streets, count: usize) -> Vec<NodeId> {
    let mut best = (Metres::MAX, Vec::new());
    for busy in dense_areas(streets).take(AREAS) {
        best = best.min(triangle(streets, busy));
        if best.0 <= TOLERANCE {
            break;
        }
    }
    if count <= best.1.len() {
        return best.1[..count].to_vec();
    }
    let from_busy = Ranges::around(streets, best.1[0]);
    let near = stopping_places(streets)
        .filter(|&node| from_busy.miss(node, Metres::ZERO) <= PAPER_RIDES[2] * 2);
    streets.scatter(&best.1, near, count)
}

/// The busy source with its two best partners, and by how much their rides miss the paper's.
fn triangle(streets: &Streets, busy: NodeId) -> (Metres, Vec<NodeId>) {
    let from_busy = Ranges::around(streets, busy);
    let others = || stopping_places(streets).filter(move |&node| node != busy);
    // The best second source may leave no room for a third, so try the best in each quarter.
    let quarter = |node| {
        (
            streets.point(node).x < streets.point(busy).x,
            streets.point(node).y < streets.point(busy).y,
        )
    };
    let seconds = [(false, false), (false, true), (true, false), (true, true)]
        .into_iter()
        .filter_map(|side| {
            others()
                .filter(|&node| quarter(node) == side)
                .min_by_key(|&node| from_busy.miss(node, PAPER_RIDES[0]))
        });
    let complete = |second: NodeId| {
        let from_second = Ranges::around(streets, second);
        let miss =
            |third| from_busy.miss(third, PAPER_RIDES[1]) + from_second.miss(third, PAPER_RIDES[2]);
        let third = others().filter(|&node| node != second).min_by_key(|&node| miss(node));
        (from_busy.miss(second, PAPER_RIDES[0]) + third.map_or(Metres::ZERO, miss), second, third)
    };
    let mut best = None;
    for found in seconds.map(complete) {
        if best.insert(best.map_or(found, |best| found.min(best))).0 <= TOLERANCE {
            break;
        }
    }
    let (miss, second, third) = best.expect("a map has two nodes");
    (miss, [busy, second].into_iter().chain(third).collect())
}

/// The node nearest to the middle of each area, from the one with the most street to the least.
pub(crate) fn dense_areas(streets: &Streets) -> impl Iterator<Item = NodeId> {
    let mut lengths = BTreeMap::<_, Metres>::new();
    for node in stopping_places(streets) {
        *lengths.entry(cell(streets.point(node), DENSITY_CELL_M)).or_default() +=
            streets.arcs_from(node).iter().map(|arc| arc.length).sum();
    }
    let around = |&(column, row): &(i64, i64)| -> Metres {
        (0..9)
            .filter_map(|step| lengths.get(&(column - 1 + step % 3, row - 1 + step / 3)))
            .copied()
            .sum()
    };
    let mut cells: Vec<_> = lengths.keys().copied().collect();
    cells.sort_by_cached_key(|cell| Reverse(around(cell) + lengths[cell]));
    cells.into_iter().map(|(column, row)| {
        let middle = Point {
            x: (column as f64 + 0.5) * DENSITY_CELL_M,
            y: (row as f64 + 0.5) * DENSITY_CELL_M,
        };
        nearest(streets, stopping_places(streets), middle)
    })
}

pub(crate) fn districts(streets: &Streets, side_m: f64) -> Vec<NodeId> {
    let mut members = BTreeMap::<_, Vec<_>>::new();
    stopping_places(streets)
        .for_each(|node| members.entry(cell(streets.point(node), side_m)).or_default().push(node));
    let middle = |nodes: &Vec<NodeId>| {
        let mean = |axis: fn(Point) -> f64| {
            nodes.iter().map(|&node| axis(streets.point(node))).sum::<f64>() / nodes.len() as f64
        };
        nearest(
            streets,
            nodes.iter().copied(),
            Point { x: mean(|point| point.x), y: mean(|point| point.y) },
        )
    };
    members.values().map(middle).collect()
}

/// Up to `count` different ones of `nodes`, each in the middle of those that are nearest to it: k-means, started by k-means++.
pub(crate) fn clusters(streets: &Streets, nodes: &[NodeId], count: usize) -> Vec<NodeId> {
    let nodes: Vec<_> =
        nodes.iter().copied().step_by(nodes.len().div_ceil(CLUSTERED).max(1)).collect();
    let points: Vec<_> = nodes.iter().map(|&node| streets.point(node)).collect();
    let (mut middles, mut gaps, mut random) =
        (Vec::new(), vec![1e12; points.len()], Random::new(0, "clusters", 0));
    while middles.len() < count {
        let mut left = random.unit() * gaps.iter().sum::<f64>();
        let is_drawn = |gap: &f64| {
            left -= gap;
            left < 0.0
        };
        let Some(drawn) = gaps.iter().position(is_drawn) else { break };
        middles.push(points[drawn]);
        gaps.iter_mut()
            .zip(&points)
            .for_each(|(gap, it)| *gap = gap.min(it.squared_distance_to(points[drawn])));
    }
    for _ in 0..CLUSTERING_ROUNDS {
        let mut means: Vec<_> = middles.iter().map(|&middle| (middle, 0.0)).collect();
        for &point in &points {
            let gap = |index: &usize| middles[*index].squared_distance_to(point).to_bits();
            let (mean, members) =
                &mut means[(0..middles.len()).min_by_key(gap).expect("a place was drawn")];
            *members += 1.0;
            *mean = mean.towards(point, 1.0 / *members);
        }
        middles = means.into_iter().map(|mean| mean.0).collect();
    }
    let mut found: Vec<_> =
        middles.into_iter().map(|middle| nearest(streets, nodes.iter().copied(), middle)).collect();
    found.sort_unstable();
    found.dedup();
    found
}

fn cell(point: Point, side: f64) -> (i64, i64) {
    ((point.x / side).floor() as i64, (point.y / side).floor() as i64)
}

fn nearest(streets: &Streets, nodes: impl Iterator<Item = NodeId>, point: Point) -> NodeId {
    nodes.min_by_key(|&node| streets.point(node).distance_to(point)).expect("there are nodes")
}

fn stopping_places(streets: &Streets) -> impl Iterator<Item = NodeId> {
    streets.stopping_places().iter().copied()
}

/// The distances by road from a node and back to it, as far as `REACH`.
struct Ranges<'a>(&'a Streets, [Search; 2]);

impl<'a> Ranges<'a> {
    fn around(streets: &'a Streets, node: NodeId) -> Self {
        Self(
            streets,
            [Direction::Forward, Direction::Backward].map(|direction| {
                let facing = streets.facing(direction);
                let graph = facing.by_length();
                let mut search = Search::new(
                    &graph,
                    &direction.pick(vec![node], streets.vertices_of(node).collect()),
                    Seconds::ZERO,
                );
                search.settle_until(&graph, Seconds::from_millis(REACH.millimetres()));
                search
            }),
        )
    }

    /// By how much the ways there and back, together, miss `wanted`.
    fn miss(&self, node: NodeId, wanted: Metres) -> Metres {
        let length = |search: &Search| {
            self.0
                .vertices_of(node)
                .filter_map(|vertex| search.best_time(vertex))
                .min()
                .map_or(10 * REACH.millimetres(), Seconds::millis)
        };
        self.1
            .iter()
            .map(|search| Metres::from_millimetres((length(search) - wanted.millimetres()).abs()))
            .sum()
    }
}
