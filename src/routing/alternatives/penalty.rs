//! Candidates by the penalty method.
//!
//! The penalty is on every arc into a node that a candidate has used. So it also falls on arcs that
//! rejoin a route, which discourages small detours beside it. A used ride costs it too if it ends
//! at another stop. It is kept off the clock, where it would make the traveller miss connections.

use crate::routing::paths::{Ends, Path};
use crate::routing::{Direction, Fronts, Graph};
use crate::units::Seconds;

/// How many hundredths of its own time an arc costs more for each use.
const PENALTY_PERCENT: i64 = 12;

#[derive(Clone, Copy)]
struct Label {
    time: Seconds,
    penalty: Seconds,
}

pub(super) fn paths(graph: &impl Graph, ends: Ends) -> impl Iterator<Item = Path> {
    let mut uses = vec![0; graph.node_count()];
    std::iter::from_fn(move || {
        let path = cheapest(graph, ends, &uses)?;
        path.nodes.iter().for_each(|node| uses[node.index()] += 1);
        Some(path)
    })
}

/// Keeps one label a node: that with the least time and penalty together.
fn cheapest(graph: &impl Graph, ends: Ends, uses: &[i64]) -> Option<Path> {
    let mut fronts = Fronts::new(graph.node_count(), |_, _| true);
    fronts.offer(ends.time, ends.origin, Label { time: ends.time, penalty: Seconds::ZERO }, None);
    loop {
        let (id, node, Label { time, penalty }) = fronts.settle()?;
        if node == ends.destination {
            return Some(Path { nodes: fronts.trace(id).1, time });
        }
        let is_aboard = graph.onward(node, Direction::Forward).is_some();
        let rides = if is_aboard { uses[node.index()] } else { 0 };
        graph.follow(node, time, |step| {
            let percent = uses[step.node.index()].max(rides) * PENALTY_PERCENT;
            let penalty = penalty + (step.time - time) * percent / 100;
            let label = Label { time: step.time, penalty };
            fronts.offer(step.time + penalty, step.node, label, Some(id));
        });
    }
}
