//! The k shortest paths against the thesis's examples, and against a list of all paths.

use proptest::prelude::*;

use super::*;
use crate::network::Travel;
use crate::routing::product::Product;
use crate::routing::testing::{Village, seconds};
use crate::routing::{Modes, Reading, Step};
use crate::units::Metres;

const G1: &str = "1-2:3 1-3:6 1-4:7 3-2:1 3-5:2 4-5:3 5-2:4 5-3:2 5-4:3";
const G2: &str = "1-2:1 1-3:4 1-4:2 2-3:2 2-5:3 3-2:2 3-5:2 4-5:1 5-2:3 5-3:2 5-4:1";
const G3: &str = "1-2:3 1-3:6 1-4:7 3-2:1 3-5:2 4-5:3 5-2:6 5-3:2 5-4:3";
const ONE_TO_TWO: Ends =
    Ends { origin: NodeId::new(1), destination: NodeId::new(2), time: Seconds::ZERO };

/// Arcs written as `from-to:cost`.
struct Example(&'static str);

impl Graph for Example {
    fn node_count(&self) -> usize {
        6
    }

    fn read(&self, node: NodeId, time: Seconds, reading: Reading, mut visit: impl FnMut(Step)) {
        for arc in self.0.split(' ') {
            let [from, to, cost] = [0, 2, 4].map(|at| usize::from(arc.as_bytes()[at] - b'0'));
            let (from, to) = reading.direction.order(NodeId::new(from), NodeId::new(to));
            if from == node {
                visit(Step {
                    node: to,
                    time: time + seconds(cost),
                    length: Metres::ZERO,
                    mode: None,
                });
            }
        }
    }
}

fn costs(paths: impl Iterator<Item = Path>, count: usize) -> Vec<i64> {
    paths.take(count).map(|path| path.time.millis() / 1000).collect()
}

#[test]
fn yen_lists_the_elementary_paths_of_g1_and_g3_and_ends() {
    assert_eq!(costs(Yen::new(&Example(G1), ONE_TO_TWO), 9), [3, 7, 12, 13, 14]);
    assert_eq!(costs(Yen::new(&Example(G3), ONE_TO_TWO), 9), [3, 7, 13, 14, 16]);
}

#[test]
fn rea_lists_the_paths_with_cycles_of_g2_and_g3() {
    assert_eq!(costs(Rea::new(&Example(G2), ONE_TO_TWO), 6), [1, 5, 6, 6, 7, 7]);
    assert_eq!(costs(Rea::new(&Example(G3), ONE_TO_TWO), 7), [3, 7, 11, 13, 14, 15, 16]);
}

#[test]
fn iea_lists_the_paths_with_cycles_of_g3_and_a_cut_puts_them_out_of_order() {
    assert_eq!(costs(Iea::new(&Example(G3), ONE_TO_TWO, 0), 7), [3, 7, 11, 13, 14, 15, 16]);
    assert_eq!(costs(Iea::new(&Example(G3), ONE_TO_TWO, 1), 5), [3, 7, 14, 13, 16]);
}

/// The time of every path that extends `path` and arrives before `bound`.
fn list(
    graph: &impl Graph,
    path: &Path,
    goal: NodeId,
    bound: Seconds,
    loops: bool,
    times: &mut Vec<Seconds>,
) {
    let last = path.nodes[path.nodes.len() - 1];
    if path.time >= bound || (!loops && path.has_loop(graph)) {
        return;
    }
    times.extend((last == goal).then_some(path.time));
    graph.follow(last, path.time, |step| {
        let longer = Path { nodes: [&path.nodes[..], &[step.node]].concat(), time: step.time };
        list(graph, &longer, goal, bound, loops, times);
    });
}

/// Asserts that `paths` are real and distinct, and that none is left out before the last.
fn assert_shortest(graph: &impl Graph, ends: Ends, paths: impl Iterator<Item = Path>, loops: bool) {
    const COUNT: usize = 25;
    let horizon = ends.time + seconds(260);
    let paths: Vec<_> = paths.take(COUNT).collect();
    for (rank, path) in paths.iter().enumerate() {
        assert_eq!(Path::along(graph, path.nodes.clone(), ends.time).as_ref(), Some(path));
        assert!(!paths[..rank].contains(path) && (loops || !path.has_loop(graph)));
    }
    let bound = paths.get(COUNT - 1).map_or(horizon, |last| last.time.min(horizon));
    let (start, mut all) = (Path { nodes: vec![ends.origin], time: ends.time }, Vec::new());
    list(graph, &start, ends.destination, bound, loops, &mut all);
    all.sort();
    assert_eq!(
        paths.iter().map(|path| path.time).filter(|&time| time < bound).collect::<Vec<_>>(),
        all
    );
}

proptest! {
    #![proptest_config(crate::seeded(200))]

    #[test]
    fn every_exact_method_gives_the_shortest_of_all_paths_in_both_directions(
        seed: u64,
        expression in prop::sample::select(&["(walk|transit)*", "walk (bus|rail)* walk", "walk bus walk"][..]),
        direction in prop::sample::select(&[Direction::Forward, Direction::Backward][..]),
    ) {
        let (network, modes) = (Village::new(seed, 7).network(), expression.parse::<Modes>().unwrap());
        let spot = |node| network.streets_for(Travel::Walk).spot_at(crate::network::Position::Node(NodeId::new(node)));
        let doors = |node, direction| network.entrances(Travel::Walk, spot(node), direction);
        let product = Product::new(&network, &modes, [&doors(0, Direction::Forward), &doors(3, Direction::Backward), &[]], false);
        let (graph, (origin, destination)) = (product.facing(direction), product.terminals(direction));
        let ends = Ends { origin, destination, time: direction.pick(Seconds::ZERO, Seconds::new(-240)) };
        assert_shortest(&graph, ends, Yen::new(&graph, ends), false);
        assert_shortest(&graph, ends, Rea::new(&graph, ends), true);
        assert_shortest(&graph, ends, Iea::new(&graph, ends, 0), true);
    }
}
