//! The graph of vertices and the snapping, against searches and scans that know nothing of either.

use std::collections::BTreeSet;
use std::sync::Arc;

use pathfinding::prelude::dijkstra_all;
use proptest::prelude::*;

use super::{Need, Streets};
use crate::units::{Metres, Point, Seconds};

/// Four by four crossings, 100 m apart. With no node in mid-street, only the bans bind.
fn lattice() -> (Vec<Point>, Vec<(usize, usize)>) {
    let points = (0..16)
        .map(|node| Point { x: f64::from(node % 4) * 100.0, y: f64::from(node / 4) * 100.0 });
    let streets = (0..16).flat_map(|node| {
        [(node % 4 < 3).then_some((node, node + 1)), (node < 12).then_some((node, node + 4))]
    });
    let diagonals = [(0, 5), (3, 6), (12, 9), (15, 10)];
    (
        points.collect(),
        streets
            .flatten()
            .chain(diagonals)
            .flat_map(|(one, other)| [(one, other), (other, one)])
            .collect(),
    )
}

/// The milliseconds from one node of the lattice to another over the vertices.
fn legal_time(streets: &Streets, from: usize, to: usize) -> Option<i64> {
    let [from, to] = [from, to].map(|id| streets.node_with_osm_id(id as i64));
    let times = dijkstra_all(&from?, |&vertex| {
        Vec::from_iter(streets.moves_from(vertex).iter().map(|arc| (arc.node, arc.time.millis())))
    });
    streets.vertices_of(to?).filter_map(|vertex| Some(times.get(&vertex)?.1)).min()
}

proptest! {
    #![proptest_config(crate::seeded(48))]

    #[test]
    fn the_quickest_way_over_vertices_is_the_quickest_without_a_forbidden_run(
        times in prop::collection::vec(1..20_i64, 56),
        walks in prop::collection::vec((0..16_usize, prop::collection::vec(0..60_usize, 2..4)), 0..12),
        cuts in prop::collection::vec((0.0..300.0, 0.0..300.0), 0..20),
    ) {
        let (points, arcs) = lattice();
        let from = |node| arcs.iter().zip(&times).filter(move |(arc, _)| arc.0 == node).map(|(arc, &time)| (arc.1, 1000 * time));
        let walk = |(start, turns): &(usize, Vec<usize>)| turns.iter().fold(vec![*start], |mut walk, turn| {
            let exits: Vec<_> = from(walk[walk.len() - 1]).collect();
            walk.push(exits[turn % exits.len()].0);
            walk
        });
        let bans: Vec<_> = walks.iter().map(walk).collect();
        let timed = arcs.iter().zip(&times).map(|(&(from, to), &time)| (from, to, Seconds::new(time)));
        let streets = Arc::new(Streets::with_rules(&points, timed, &bans, |_| false).unwrap());
        let places: Vec<_> = cuts.iter().map(|&(x, y)| streets.projection().lat_lon(Point { x, y })).collect();
        let cut = streets.with_nodes_at(&places, Metres::new(100));
        for start in 0..16 {
            // A state is the last three nodes.
            let onward = |last: &Vec<usize>| {
                let runs = from(last[last.len() - 1]).map(|(next, time)| ([&last[..], &[next]].concat(), time));
                let legal = runs.filter(|(run, _)| !bans.iter().any(|ban| run.ends_with(ban)));
                Vec::from_iter(legal.map(|(run, time)| (run[run.len().saturating_sub(3)..].to_vec(), time)))
            };
            let expected = dijkstra_all(&vec![start], onward);
            for end in (0..16).filter(|&end| end != start) {
                let best = expected.iter().filter(|it| it.0.last() == Some(&end)).map(|it| it.1.1).min();
                prop_assert_eq!([legal_time(&streets, start, end), legal_time(&cut, start, end)], [best; 2]);
            }
        }
    }

    #[test]
    fn streets_for_access_only_are_driven_only_at_the_ends_of_a_way(times in prop::collection::vec(1..20_i64, 56)) {
        let ((points, arcs), inner) = (lattice(), BTreeSet::from([5, 6, 9, 10]));
        let timed = arcs.iter().zip(&times).map(|(&(from, to), &time)| (from, to, Seconds::new(time)));
        let streets = Streets::with_rules(&points, timed, &[], |ends| ends.iter().any(|end| inner.contains(end))).unwrap();
        // A state is a node, and whether the ring has been touched.
        let onward = |&(node, has_left): &(usize, bool)| {
            let exits = arcs.iter().zip(&times).filter(|(arc, _)| arc.0 == node && !(has_left && inner.contains(&node) && !inner.contains(&arc.1)));
            Vec::from_iter(exits.map(|(arc, time)| ((arc.1, has_left || !inner.contains(&arc.1)), 1000 * time)))
        };
        for (start, end) in (0..256).map(|pair| (pair / 16, pair % 16)).filter(|pair| pair.0 != pair.1) {
            let expected = dijkstra_all(&(start, !inner.contains(&start)), onward);
            prop_assert_eq!(legal_time(&streets, start, end), expected.iter().filter(|it| it.0.0 == end).map(|it| it.1.1).min());
        }
    }

    #[test]
    fn snapping_finds_what_a_scan_finds(
        nodes in prop::collection::vec((-900.0..900.0, -500.0..500.0), 3..40),
        (x, y, within) in (-1500.0..1500.0, -1500.0..1500.0, 0..2000_i64),
    ) {
        let (points, count) = (Vec::from_iter(nodes.iter().map(|&(x, y)| Point { x, y })), nodes.len());
        let streets = Streets::from_arcs(&points, (0..count).map(|node| (node, (node + 1) % count, Seconds::new(1))));
        let (point, within) = (Point { x, y }, Metres::new(within));
        let place = streets.projection().lat_lon(point);
        let node = streets.snap(place, within).map(|node| streets.point(node).distance_to(point));
        prop_assert_eq!(node, points.iter().map(|it| it.distance_to(point)).min().filter(|&it| it <= within));
        let along = (0..count * 4000).map(|at| points[at / 4000].towards(points[(at / 4000 + 1) % count], (at % 4000) as f64 / 4000.0));
        let nearest = along.map(|it| it.distance_to(point)).min().unwrap();
        match streets.spot(place, within, Need::Both) {
            Ok(spot) => prop_assert!((spot.gap - nearest).as_f64().abs() < 0.5),
            Err(_) => prop_assert!(nearest > within),
        }
    }
}
