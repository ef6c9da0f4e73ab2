//! The paper's exact search (algorithms 1 and 2): every valid trajectory, depth first.
//!
//! The paper gives up on a branch, and on a candidate, when the direct way is too slow, which needs
//! the triangle inequality. Here they are given up when every way is.

use super::graph::{Graph, Node, Profit, Time};
use crate::studies::budget::Budget;

const WORK_PER_CANDIDATE: u64 = 5;

/// Improves `best`, and says whether the search ended.
pub(super) fn search(graph: &Graph, best: &mut Vec<Node>, budget: &mut Budget) -> bool {
    let mut search = Search {
        graph,
        last_chances: graph.last_chances(),
        everything: graph.total_profit(),
        path: vec![0],
        record: graph.profit_of(best),
        best,
    };
    search.expand(graph.earliest[0], 0, &graph.tasks().collect::<Vec<_>>(), budget)
}

struct Search<'a> {
    graph: &'a Graph,
    last_chances: Vec<Time>,
    everything: Profit,
    path: Vec<Node>,
    best: &'a mut Vec<Node>,
    record: Profit,
}

impl Search<'_> {
    fn expand(
        &mut self,
        time: Time,
        profit: Profit,
        candidates: &[Node],
        budget: &mut Budget,
    ) -> bool {
        let (graph, last) = (self.graph, self.path[self.path.len() - 1]);
        if profit > self.record && graph.start_after(last, time, graph.destination()).is_some() {
            *self.best = [&self.path[..], &[graph.destination()]].concat();
            self.record = profit;
        }
        let mut rest = Vec::new();
        for &task in candidates {
            if self.record == self.everything {
                break;
            }
            let Some(start) = graph.start_after(last, time, task) else { continue };
            let is_left = |&&other: &&Node| other != task && start <= self.last_chances[other];
            rest.clear();
            rest.extend(candidates.iter().filter(is_left));
            self.path.push(task);
            let ended = budget.spend(WORK_PER_CANDIDATE * (4 + candidates.len() as u64))
                && self.expand(start, profit + graph.profit[task], &rest, budget);
            self.path.pop();
            if !ended {
                return false;
            }
        }
        true
    }
}
