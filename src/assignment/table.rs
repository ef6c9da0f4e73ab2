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

/// All bids. In a matching, a task is its index in `tasks`.
pub(super) struct Table {
    tasks: Vec<usize>,
    /// Each agent's bids in turn, as the task's index and the cost.
    bids: Vec<(usize, i64)>,
    /// Where each agent's bids start, and where the last one's end.
    starts: Vec<usize>,
}

impl Table {
    pub(super) fn new(rows: &[impl AsRef<[Bid]>]) -> Self {
        let all = rows.iter().flat_map(AsRef::as_ref);
        let mut tasks: Vec<_> = all.clone().map(|bid| bid.task).collect();
        tasks.sort_unstable();
        let mut table = Self {
            bids: Vec::with_capacity(tasks.len()),
            starts: Vec::with_capacity(rows.len() + 1),
            tasks,
        };
        table.tasks.dedup();
        table.starts.push(0);
        for row in rows {
            for bid in row.as_ref() {
                table.bids.push((table.index_of(bid.task), bid.cost));
            }
            table.starts.push(table.bids.len());
        }
        table
    }

    pub(super) fn best(&self) -> Matching {
        let mut matching = Matching::of_tasks(self.tasks.len());
        self.agents().rev().for_each(|agent| matching.insert(Side::Agents, agent));
        matching.update(self);
        matching
    }

    pub(super) fn index_of(&self, task: usize) -> usize {
        self.tasks.partition_point(|&other| other < task)
    }

    pub(super) fn bid_of(&self, matching: &Matching, agent: usize) -> Option<Bid> {
        let index = matching.partner(Side::Agents, agent)?;
        Some(Bid { task: self.tasks[index], cost: self.lowest(agent, index)? })
    }

    pub(super) fn worth(&self, matching: &Matching) -> i128 {
        self.agents().filter_map(|agent| self.bid_of(matching, agent)).map(Bid::worth).sum()
    }

    fn agents(&self) -> std::ops::Range<usize> {
        0..self.starts.len() - 1
    }

    fn lowest(&self, agent: usize, task: usize) -> Option<i64> {
        self.row(agent).iter().filter(|bid| bid.0 == task).map(|bid| bid.1).min()
    }

    fn row(&self, agent: usize) -> &[(usize, i64)] {
        &self.bids[self.starts[agent]..self.starts[agent + 1]]
    }
}

impl Costs for &Table {
    const FLOORS_ARE_COSTS: bool = true;

    fn cost(&mut self, agent: usize, task: usize, _: u32) -> Option<i64> {
        self.lowest(agent, task)
    }

    fn ring(
        &mut self,
        side: Side,
        member: usize,
        _: u32,
        mut visit: impl FnMut(usize, i64, u32),
    ) -> Option<i64> {
        match side {
            Side::Agents => self.row(member).iter().for_each(|&(task, cost)| visit(task, cost, 0)),
            Side::Tasks => self
                .agents()
                .filter_map(|agent| Some((agent, self.lowest(agent, member)?)))
                .for_each(|(agent, cost)| visit(agent, cost, 0)),
        }
        None
    }
}
