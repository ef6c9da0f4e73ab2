//! The ways in which the local search disturbs a route before it fills it again.

use super::graph::{Graph, Node, Time};
use super::route::Route;
use crate::engine::Random;

/// How many of the nearest tasks count as a task's neighbours.
const NEIGHBOURS: usize = 16;
/// The most tasks that are forced in at once, and that are cut out in one stretch.
const MOST_FORCED: usize = 4;
const MOST_CUT: usize = 10;
/// A reordering is the shortest of this many drawn at random.
const REORDERINGS: usize = 40;

pub(super) struct Ruin<'a> {
    graph: &'a Graph,
    /// For each node, the tasks that can come right before or after it, the nearest first.
    neighbours: Vec<Vec<Node>>,
}

impl<'a> Ruin<'a> {
    pub(super) fn new(graph: &'a Graph) -> Self {
        let gap = |from: Node, to: Node| {
            graph.start_after(from, graph.earliest[from], to)?;
            Some(graph.step(from, to).max(graph.earliest[to] - graph.latest[from]))
        };
        let nearest = |node: Node| {
            let apart =
                |task| Some((gap(node, task).into_iter().chain(gap(task, node)).min()?, task));
            let mut tasks: Vec<_> = graph.tasks().filter_map(apart).collect();
            tasks.sort_unstable();
            tasks.iter().take(NEIGHBOURS).map(|&(_, task)| task).collect()
        };
        Self { graph, neighbours: (0..graph.len()).map(nearest).collect() }
    }

    /// A bare route with a few tasks from anywhere, so that new routes differ.
    pub(super) fn scattered(&self, bare: &Route, random: &mut Random) -> Route {
        let (mut route, mut trial) = (bare.clone(), Route::default());
        for _ in 0..3 {
            if self.force(&route, &mut trial, &[self.any_task(random)]) {
                std::mem::swap(&mut route, &mut trial);
            }
        }
        route
    }

    /// Makes `trial` a disturbed copy of `route`, or gives `false`.
    pub(super) fn disturb(&self, route: &Route, trial: &mut Route, random: &mut Random) -> bool {
        let tasks = route.nodes().len() - 2;
        match if tasks < 2 { 0 } else { random.below(100) } {
            0..10 => {
                let task = self.any_task(random);
                let others =
                    self.neighbours[task].iter().filter(|near| !route.nodes().contains(near));
                let cluster = [&task].into_iter().chain(others).take(1 + random.below(MOST_FORCED));
                self.force(route, trial, &cluster.copied().collect::<Vec<_>>())
            }
            10..25 => self.reorder(route, trial, random),
            _ => self.cut(route, trial, random),
        }
    }

    fn any_task(&self, random: &mut Random) -> Node {
        1 + random.below(self.graph.tasks().len())
    }

    /// Cuts out a stretch and, half the time, a second: one that passes near the first, or any.
    fn cut(&self, route: &Route, trial: &mut Route, random: &mut Random) -> bool {
        trial.edit(self.graph, &[], |path| {
            route.nodes().clone_into(path);
            let centre = 1 + random.below(path.len() - 2);
            let neighbours = self.neighbours[path[centre]].iter();
            cut_around(path, centre, random);
            if path.len() > 2 && random.chance(0.5) {
                let mut near =
                    neighbours.filter_map(|near| path.iter().position(|node| node == near));
                let near = if random.chance(0.5) { near.nth(random.below(3)) } else { None };
                let centre = near.unwrap_or_else(|| 1 + random.below(path.len() - 2));
                cut_around(path, centre, random);
            }
        })
    }

    /// Puts tasks where they suit best, at the expense of others.
    fn force(&self, route: &Route, trial: &mut Route, tasks: &[Node]) -> bool {
        trial.edit(self.graph, tasks, |path| {
            route.nodes().clone_into(path);
            path.retain(|node| !tasks.contains(node));
            tasks.iter().for_each(|&task| path.insert(self.best_gap(path, task) + 1, task));
        })
    }

    /// The gap of a path where the detour to a task, plus being early or late for it, is least.
    fn best_gap(&self, path: &[Node], task: Node) -> usize {
        let graph = self.graph;
        let on_time = |node: Node, time: Time| time.clamp(graph.earliest[node], graph.latest[node]);
        let costs = path.windows(2).scan(graph.earliest[0], |time, arc| {
            let (there, direct) = (graph.step(arc[0], task), graph.step(arc[0], arc[1]));
            let mistimed = (*time + there - on_time(task, *time + there)).abs();
            *time = on_time(arc[1], *time + direct);
            Some(there + graph.step(task, arc[1]) - direct + mistimed)
        });
        costs.enumerate().min_by_key(|&(_, cost)| cost).map_or(0, |(gap, _)| gap)
    }

    /// Reverses a stretch, or exchanges two that follow each other.
    fn reorder(&self, route: &Route, trial: &mut Route, random: &mut Random) -> bool {
        let (graph, nodes) = (self.graph, route.nodes());
        let step = |from: usize, to: usize| graph.step(nodes[from], nodes[to]);
        let draw = |_| {
            let mut cuts = [(); 3].map(|()| 1 + random.below(nodes.len() - 1));
            cuts.sort_unstable();
            let [start, middle, end] = cuts;
            if end - start < 2 || graph.earliest[nodes[end - 1]] > graph.latest[nodes[start]] {
                return None;
            }
            let ends = step(start - 1, start) + step(end - 1, end);
            let reversed = (step(start - 1, end - 1) + step(start, end) - ends, start..end, None);
            if middle == start || middle == end {
                return Some(reversed);
            }
            let joined = step(start - 1, middle) + step(end - 1, start) + step(middle - 1, end);
            let exchanged =
                (joined - ends - step(middle - 1, middle), start..end, Some(middle - start));
            Some(if exchanged.0 < reversed.0 { exchanged } else { reversed })
        };
        let shortest = (0..REORDERINGS).filter_map(draw).min_by_key(|change| change.0);
        let Some((_, stretch, shift)) = shortest else { return false };
        trial.edit(graph, &[], |path| {
            nodes.clone_into(path);
            match shift {
                Some(shift) => path[stretch].rotate_left(shift),
                None => path[stretch].reverse(),
            }
        })
    }
}

/// Removes a stretch of tasks that holds the position `centre`.
fn cut_around(path: &mut Vec<Node>, centre: usize, random: &mut Random) {
    let tasks = path.len() - 2;
    let length = 1 + random.below(tasks.min(MOST_CUT));
    let first = centre.saturating_sub(random.below(length)).clamp(1, tasks + 1 - length);
    path.drain(first..first + length);
}
