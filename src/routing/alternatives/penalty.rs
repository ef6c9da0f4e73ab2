//! Candidates by the penalty method.
//!
//! The penalty is on every arc into a node that a candidate has used. So it also falls on arcs that
//! rejoin a route, which discourages small detours beside it.

use crate::routing::paths::{Ends, Path};
use crate::routing::{Graph, Search, Step};

/// By how many hundredths of its own time an arc is slowed for each use.
const PENALTY_PERCENT: i64 = 12;

pub(super) fn paths(graph: &impl Graph, ends: Ends) -> impl Iterator<Item = Path> {
    let mut uses = vec![0_i64; graph.node_count()];
    let mut search = Search::new(graph, &[], ends.time);
    std::iter::from_fn(move || {
        let slowed = graph.edited(|_, time, step| {
            let delay = (step.time - time) * (uses[step.node.index()] * PENALTY_PERCENT) / 100;
            Some(Step { time: step.time + delay, ..step })
        });
        search.restart(&[ends.origin], ends.time);
        search.time_at(&slowed, ends.destination)?;
        let nodes = search.path_to(ends.destination);
        nodes.iter().for_each(|node| uses[node.index()] += 1);
        Path::along(graph, nodes, ends.time)
    })
}
