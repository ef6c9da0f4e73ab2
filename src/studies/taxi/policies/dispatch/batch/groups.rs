//! The groups of requests that one taxi could serve together.
//!
//! Those nearest to what it has come first. The others grow a request at a time, from those whose
//! every part is feasible.

use rustc_hash::FxHashMap;

use super::packing::{Bidder, Group, MOST_TASKS};
use super::{bits, targets};
use crate::studies::taxi::{KnownTaxi, Request, Sequencer};
use crate::units::Seconds;

/// Beyond those that differ from its own by a request, a taxi tries this many groups for each unit of effort.
const GROUPS_PER_EFFORT: usize = 4;

/// What it costs to take a request from its taxi, since the orders may be lost.
const CHANGE_OF_TAXI: Seconds = Seconds::new(10);

/// A group is a set of places in `tasks`.
pub(super) struct Groups<'a> {
    taxi: &'a KnownTaxi<'a>,
    sequencer: &'a mut Sequencer,
    requests: &'a [Request],
    /// Places in `requests`, the taxi's targets first.
    tasks: Vec<usize>,
    /// The group of its targets.
    own: u64,
    /// Of each group that was tried, unless it is infeasible.
    costs: FxHashMap<u64, Option<Seconds>>,
    feasible: Vec<u64>,
    members: Vec<Request>,
}

impl<'a> Groups<'a> {
    /// `None` if the taxi cannot even keep its promises.
    pub(super) fn of(
        taxi: &'a KnownTaxi<'a>,
        mut tasks: Vec<usize>,
        requests: &'a [Request],
        sequencer: &'a mut Sequencer,
    ) -> Option<Self> {
        tasks.truncate(MOST_TASKS);
        let own = (1 << targets(taxi).count().min(tasks.len())) - 1;
        let (costs, feasible, members) = Default::default();
        let mut groups = Self { taxi, sequencer, requests, tasks, own, costs, feasible, members };
        groups.is_feasible(0).then_some(groups)
    }

    pub(super) fn into_bidder(mut self, effort: usize) -> Option<Bidder> {
        let (all, own) = ((1 << self.tasks.len()) - 1, self.own);
        self.is_feasible(own);
        let singles = bits(all)
            .filter(|task| self.is_feasible(1 << task))
            .fold(0, |set, task| set | 1 << task);
        for kept in std::iter::once(own).chain(bits(own).map(|task| own & !(1 << task))) {
            if self.is_feasible(kept) {
                bits(singles & !own).for_each(|task| _ = self.is_feasible(kept | 1 << task));
            }
        }
        let (budget, mut next) = (self.costs.len() + GROUPS_PER_EFFORT * effort, 1);
        while let Some(&group) = self.feasible.get(next).filter(|_| self.costs.len() < budget) {
            next += 1;
            for larger in
                bits(singles & u64::MAX << group.ilog2() << 1).map(|task| group | 1 << task)
            {
                let is_ruled_out =
                    |task: usize| self.costs.get(&(larger & !(1 << task))) == Some(&None);
                if !bits(larger).any(is_ruled_out) {
                    self.is_feasible(larger);
                }
            }
        }
        let promises = self.costs[&0]?;
        let group = |&members: &u64| {
            let kept = CHANGE_OF_TAXI * (members & own).count_ones().into();
            Some(Group { members, cost: (self.costs[&members]? - promises - kept).millis() })
        };
        let groups = self.feasible.iter().filter_map(group).collect();
        let first = self.feasible.iter().position(|&group| group == own).unwrap_or(0);
        Some(Bidder { tasks: self.tasks, groups, first })
    }

    fn is_feasible(&mut self, group: u64) -> bool {
        let cost = self.costs.entry(group).or_insert_with(|| {
            self.members.clear();
            self.members.extend(bits(group).map(|member| self.requests[self.tasks[member]]));
            self.sequencer.cost(self.taxi, &self.members).inspect(|_| self.feasible.push(group))
        });
        cost.is_some()
    }
}
