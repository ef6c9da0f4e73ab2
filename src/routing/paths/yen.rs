//! Yen's k shortest paths without loops, with Lawler's rule: a path is only deviated from at or
//! after the node where it left its own parent.
//!
//! Two things make it quick and leave it exact. A deviation is searched for only once it could be
//! the next path. And searches keep to the corridor from which the destination can be reached by a
//! deadline, which is put back when the paths before it run out.

use super::{Ends, Path};
use crate::network::NodeId;
use crate::routing::{Direction, Graph, Queue, Search};
use crate::units::Seconds;

const FIRST_SLACK: Seconds = Seconds::new(2);
/// Past this slack there is no deadline.
const LAST_SLACK: Seconds = Seconds::new(100_000);
/// Added to the number of a deviation in the queue, so that it follows paths of the same time.
const UNSOLVED: usize = usize::MAX / 2;
const FREE: usize = usize::MAX;

/// The best of the paths that share `nodes[..=fork]` and do not go on to any of `barred`.
struct Branch {
    nodes: Vec<NodeId>,
    times: Vec<Seconds>,
    fork: usize,
    barred: Vec<NodeId>,
}

pub(crate) struct Yen<'a, G> {
    graph: &'a G,
    ends: Ends,
    branches: Vec<Branch>,
    /// A branch, and the position at which to leave it.
    deviations: Vec<(usize, usize)>,
    /// Branches by their time, and deviations by a bound on theirs.
    queue: Queue,
    search: Search,
    corridor: Corridor,
    /// The position on the branch `marked` from which each node is out of bounds.
    closed_from: Vec<usize>,
    marked: Option<usize>,
}

/// The latest time at each node from which the destination is reached by the deadline.
struct Corridor {
    best: Seconds,
    deadline: Option<Seconds>,
    latest: Search,
}

impl<'a, G: Graph> Yen<'a, G> {
    pub(crate) fn new(graph: &'a G, ends: Ends) -> Self {
        let mut search = Search::new(graph, &[ends.origin], ends.time);
        let best = search.time_at(graph, ends.destination);
        let latest = Search::new(graph, &[], ends.time);
        let mut yen = Self {
            graph,
            ends,
            branches: Vec::new(),
            deviations: Vec::new(),
            queue: Queue::default(),
            search,
            corridor: Corridor {
                best: best.unwrap_or_default(),
                deadline: Some(Seconds::MAX * -1),
                latest,
            },
            closed_from: vec![FREE; graph.node_count()],
            marked: None,
        };
        if best.is_some() {
            yen.add_branch(Branch {
                nodes: Vec::new(),
                times: Vec::new(),
                fork: 0,
                barred: Vec::new(),
            });
        }
        yen
    }

    /// Completes a branch, which ends just before its fork, by the path that the search found.
    fn add_branch(&mut self, mut branch: Branch) {
        let spur = self.search.path_to(self.ends.destination);
        branch.times.extend(spur.iter().filter_map(|&node| self.search.best_time(node)));
        branch.nodes.extend(spur);
        self.queue.push(branch.times[branch.times.len() - 1], self.branches.len());
        self.branches.push(branch);
    }

    fn deviate(&mut self, deviation: usize) {
        let (parent, fork) = self.deviations[deviation];
        self.mark(parent);
        let Branch { nodes, times, .. } = &self.branches[parent];
        let inherited = Some(&self.branches[parent]).filter(|parent| parent.fork == fork);
        let mut barred = inherited.map_or_else(Vec::new, |parent| parent.barred.clone());
        barred.push(nodes[fork + 1]);
        let abandoned =
            self.graph.onward(nodes[fork], Direction::Forward).filter(|hop| barred.contains(hop));
        let rest = self.graph.edited(|from, _, step| {
            let is_closed = self.closed_from[step.node.index()] <= fork
                || Some(step.node) == abandoned
                || (from == nodes[fork] && barred.contains(&step.node));
            (!is_closed && self.corridor.holds(step.node, step.time)).then_some(step)
        });
        self.search.restart(&[nodes[fork]], times[fork]);
        if self.search.time_at(&rest, self.ends.destination).is_some() {
            let (nodes, times) = (nodes[..fork].to_vec(), times[..fork].to_vec());
            self.add_branch(Branch { nodes, times, fork, barred });
        } else if let Some(deadline) = self.corridor.deadline {
            self.queue.push(deadline + Seconds::from_millis(1), UNSOLVED + deviation);
        }
    }

    fn mark(&mut self, branch: usize) {
        let Self { graph, branches, closed_from, marked, .. } = self;
        let closed = |branch: usize| {
            branches[branch].nodes.iter().zip(0..).flat_map(|(&node, at)| {
                let onward = graph.onward(node, Direction::Forward).map(|hop| (hop, at + 1));
                onward.into_iter().chain([(node, at)])
            })
        };
        let before = marked.replace(branch);
        if before != Some(branch) {
            before
                .into_iter()
                .flat_map(closed)
                .for_each(|(node, _)| closed_from[node.index()] = FREE);
            for (node, at) in closed(branch) {
                closed_from[node.index()] = closed_from[node.index()].min(at);
            }
        }
    }
}

impl<G: Graph> Iterator for Yen<'_, G> {
    type Item = Path;

    fn next(&mut self) -> Option<Path> {
        loop {
            let (time, number) = self.queue.pop()?;
            if let Some(deviation) = number.checked_sub(UNSOLVED) {
                self.corridor.widen_to(time, self.graph, self.ends);
                self.deviate(deviation);
                continue;
            }
            let Branch { nodes, fork, .. } = &self.branches[number];
            for position in *fork..nodes.len() - 1 {
                self.queue.push(time, UNSOLVED + self.deviations.len());
                self.deviations.push((number, position));
            }
            return Some(Path { nodes: nodes.clone(), time });
        }
    }
}

impl Corridor {
    #[inline]
    fn holds(&self, node: NodeId, time: Seconds) -> bool {
        self.deadline.is_none() || self.latest.has_time_to_spare(node, time)
    }

    fn widen_to(&mut self, time: Seconds, graph: &impl Graph, ends: Ends) {
        if self.deadline.is_none_or(|deadline| time <= deadline) {
            return;
        }
        let slack = FIRST_SLACK.max((time - self.best) * 3);
        self.deadline = (slack <= LAST_SLACK).then_some(self.best + slack);
        if let Some(deadline) = self.deadline {
            self.latest.restart(&[ends.destination], Direction::Backward.clock(deadline));
            self.latest.settle_until(&graph.reversed(), Direction::Backward.clock(ends.time));
        }
    }
}
