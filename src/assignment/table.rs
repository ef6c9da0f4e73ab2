//! Problems that are given whole, as a list of bids for each agent.

use super::{Bid, Costs, Matching, Side};

/// The best assignment: for each agent its task, if it has one.
///
/// Of two bids by one agent on one task, the lower counts.
pub fn solve(bids: &[impl AsRef<[Bid]>]) -> Vec<Option<usize>> {
    let table = Table::new(bids);
    let matching = table.best();
    (0..bids.len()).map(|agent| table.bid_of(&matching, agent).map(Bid::task)).collect()
}

/// Bids that can be looked up from either side. In a matching, a task is its index in `tasks`.
pub(super) struct Table {
    tasks: Vec<usize>,
    agents: usize,
    /// The agent, the task's index and the cost, sorted.
    by_agent: Vec<(usize, usize, i64)>,
    /// The task's index, the agent and the cost, sorted.
    by_task: Vec<(usize, usize, i64)>,
}

impl Table {
    pub(super) fn new(bids: &[impl AsRef<[Bid]>]) -> Self {
        let all = bids.iter().enumerate().flat_map(|(agent, bids)| {
            bids.as_ref().iter().map(move |bid| (bid.task, agent, bid.cost))
        });
        let mut by_task: Vec<_> = all.collect();
        by_task.sort_unstable();
        by_task.dedup_by_key(|entry| (entry.0, entry.1));
        let mut tasks = Vec::new();
        for entry in &mut by_task {
            if tasks.last() != Some(&entry.0) {
                tasks.push(entry.0);
            }
            entry.0 = tasks.len() - 1;
        }
        let mut by_agent: Vec<_> =
            by_task.iter().map(|&(task, agent, cost)| (agent, task, cost)).collect();
        by_agent.sort_unstable();
        Self { tasks, agents: bids.len(), by_agent, by_task }
    }

    /// Places the larger side first, for free, so that each search starts on the smaller one.
    pub(super) fn best(&self) -> Matching {
        let mut sides = [(Side::Tasks, self.tasks.len()), (Side::Agents, self.agents)];
        sides.sort_by_key(|side| std::cmp::Reverse(side.1));
        let mut matching = Matching::default();
        for (side, count) in sides {
            (0..count).rev().for_each(|member| matching.insert(side, member));
        }
        matching.update(self);
        matching
    }

    pub(super) fn index_of(&self, task: usize) -> usize {
        self.tasks.partition_point(|&other| other < task)
    }

    pub(super) fn bid_of(&self, matching: &Matching, agent: usize) -> Option<Bid> {
        let index = matching.partner(Side::Agents, agent)?;
        Some(Bid { task: self.tasks[index], cost: self.cost(agent, index)? })
    }

    pub(super) fn worth(&self, matching: &Matching) -> i128 {
        (0..self.agents).filter_map(|agent| self.bid_of(matching, agent)).map(Bid::worth).sum()
    }
}

impl Costs for Table {
    fn cost(&self, agent: usize, task: usize) -> Option<i64> {
        let found = self.by_agent.binary_search_by_key(&(agent, task), |entry| (entry.0, entry.1));
        found.ok().map(|index| self.by_agent[index].2)
    }

    fn ring(
        &self,
        side: Side,
        member: usize,
        _: u32,
        mut visit: impl FnMut(usize, i64),
    ) -> Option<i64> {
        let entries = if side == Side::Agents { &self.by_agent } else { &self.by_task };
        let own = entries[entries.partition_point(|entry| entry.0 < member)..].iter();
        own.take_while(|entry| entry.0 == member).for_each(|entry| visit(entry.1, entry.2));
        None
    }
}
