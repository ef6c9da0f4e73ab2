//! A valid path with its slack, and the two things done to one: shedding tasks until it is on time,
//! and filling it until nothing more fits.

use super::graph::{Graph, Node, Profit, Time};

/// A valid path from the origin to the destination.
#[derive(Clone, Default)]
pub(super) struct Route {
    nodes: Vec<Node>,
    /// By position: the start if the worker never dawdles, and the last that keeps the rest valid.
    starts: Vec<Time>,
    latest: Vec<Time>,
    profit: Profit,
    /// The sum of the steps: the time spent travelling and working.
    busy: Time,
}

/// The cheapest way to add a task to a route.
#[derive(Clone, Copy)]
pub(super) struct Insertion {
    pub(super) task: Node,
    /// How much the task is wanted. The greatest appeal per added time goes in first.
    pub(super) appeal: f64,
    after: usize,
    added: Time,
}

impl Insertion {
    pub(super) fn new(task: Node, appeal: f64) -> Self {
        Self { task, appeal, after: 0, added: 0 }
    }

    fn merit(&self) -> f64 {
        self.appeal / self.added.max(1) as f64
    }
}

impl Route {
    /// A route from any path, without its repeats and without what makes it late.
    pub(super) fn salvaged(graph: &Graph, path: &[Node]) -> Option<Self> {
        let mut seen = vec![false; graph.len()];
        let first_visit = |&node: &Node| !std::mem::replace(&mut seen[node], true);
        let mut route = Self::default();
        let nodes = path.iter().copied().filter(first_visit);
        route.edit(graph, &[], |path| path.extend(nodes)).then_some(route)
    }

    pub(super) fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub(super) fn starts(&self) -> &[Time] {
        &self.starts
    }

    pub(super) fn profit(&self) -> Profit {
        self.profit
    }

    pub(super) fn busy(&self) -> Time {
        self.busy
    }

    /// Lets `change` rewrite the path, then sheds tasks, those in `spared` last, until it is on
    /// time. On `false` that failed, and the route must be edited again before it is read.
    pub(super) fn edit(
        &mut self,
        graph: &Graph,
        spared: &[Node],
        change: impl FnOnce(&mut Vec<Node>),
    ) -> bool {
        change(&mut self.nodes);
        self.starts.clear();
        while let Some(late) = self.time_onwards(graph) {
            let Some(position) = self.least_missed(graph, late, spared) else { return false };
            self.nodes.remove(position);
            self.starts.truncate(position);
        }
        self.take_stock(graph);
        true
    }

    /// Extends `starts` to the end, or up to the first position that is late, which it returns.
    fn time_onwards(&mut self, graph: &Graph) -> Option<usize> {
        if self.starts.is_empty() {
            self.starts.push(graph.earliest[0]);
        }
        for position in self.starts.len()..self.nodes.len() {
            let (from, to) = (self.nodes[position - 1], self.nodes[position]);
            let Some(start) = graph.start_after(from, self.starts[position - 1], to) else {
                return Some(position);
            };
            self.starts.push(start);
        }
        None
    }

    fn take_stock(&mut self, graph: &Graph) {
        self.latest.clear();
        self.latest.extend(self.nodes.iter().map(|&node| graph.latest[node]));
        self.busy = 0;
        for position in (1..self.nodes.len()).rev() {
            let step = graph.step(self.nodes[position - 1], self.nodes[position]);
            self.latest[position - 1] = self.latest[position - 1].min(self.latest[position] - step);
            self.busy += step;
        }
        self.profit = graph.profit_of(&self.nodes);
    }

    /// The position whose removal wins the most time for the one that is `late`, per profit lost.
    fn least_missed(&self, graph: &Graph, late: usize, spared: &[Node]) -> Option<usize> {
        let arrival = self.starts[late - 1] + graph.step(self.nodes[late - 1], self.nodes[late]);
        let delay = arrival - graph.latest[self.nodes[late]];
        // Time that is won before a wait is lost again in it.
        let mut winnable = Time::MAX;
        let mut best = None;
        for position in (1..=late.min(self.nodes.len() - 2)).rev() {
            let [before, task, after] = [0, 1, 2].map(|offset| self.nodes[position - 1 + offset]);
            let reached = self.starts.get(position).copied().unwrap_or(arrival);
            let saved = reached + graph.step(task, after)
                - (self.starts[position - 1] + graph.step(before, after));
            let won = if position == late { saved.max(delay) } else { saved.min(winnable) };
            let merit = won as f64 / (graph.profit[task] as f64 + 1e-3);
            let merit = if spared.contains(&task) { merit.min(0.0) } else { merit };
            if best.is_none_or(|(most, _)| merit > most) {
                best = Some((merit, position));
            }
            winnable = winnable.min(reached - graph.earliest[task]);
            if winnable <= 0 {
                break;
            }
        }
        best.map(|(_, position)| position)
    }

    /// Adds tasks of `offers` while any fits, and returns the number of gaps that it tried.
    pub(super) fn fill(&mut self, graph: &Graph, offers: &mut Vec<Insertion>) -> usize {
        let mut tried = 0;
        offers.retain_mut(|offer| self.place(graph, offer, &mut tried));
        let best = |offers: &[Insertion]| {
            let merits = offers.iter().map(Insertion::merit).enumerate();
            merits.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
        };
        while let Some(index) = best(offers) {
            let Insertion { task, after: split, .. } = offers.swap_remove(index);
            self.nodes.insert(split + 1, task);
            self.starts.truncate(split + 1);
            self.time_onwards(graph);
            self.take_stock(graph);
            tried += 2 * self.nodes.len() + 5 * offers.len();
            // Only the two new gaps can beat an offer's gap, if that one is still wide enough.
            offers.retain_mut(|offer| {
                let gap_is_gone = offer.after == split;
                offer.after += usize::from(offer.after > split);
                if gap_is_gone || self.added_time(graph, offer.task, offer.after).is_none() {
                    return self.place(graph, offer, &mut tried);
                }
                for after in [split, split + 1] {
                    let added = self.added_time(graph, offer.task, after);
                    if let Some(added) = added.filter(|&added| added < offer.added) {
                        (offer.after, offer.added) = (after, added);
                    }
                }
                true
            });
        }
        tried
    }

    /// Finds the cheapest gap for an offer, and says whether there is one.
    fn place(&self, graph: &Graph, offer: &mut Insertion, tried: &mut usize) -> bool {
        let task = offer.task;
        let first = self.latest[1..].partition_point(|&latest| latest < graph.earliest[task]);
        let gaps = self.nodes[first..].windows(2).zip(&self.starts[first..]);
        let (opens, closes) = (graph.earliest[task], graph.latest[task]);
        offer.added = Time::MAX;
        *tried += 8;
        for (offset, ((ends, &before), &limit)) in gaps.zip(&self.latest[first + 1..]).enumerate() {
            if before > closes {
                break;
            }
            *tried += 1;
            let (there, onwards) = graph.detour(ends[0], task, ends[1]);
            if opens.max(before + there) <= closes.min(limit - onwards) {
                let added = there + onwards - graph.step(ends[0], ends[1]);
                if added < offer.added {
                    (offer.after, offer.added) = (first + offset, added);
                }
            }
        }
        offer.added < Time::MAX
    }

    /// The busy time that `task` adds in the gap after a position, if it fits there.
    fn added_time(&self, graph: &Graph, task: Node, after: usize) -> Option<Time> {
        let (before, next) = (self.nodes[after], self.nodes[after + 1]);
        let (there, onwards) = graph.detour(before, task, next);
        let start = graph.earliest[task].max(self.starts[after] + there);
        (start <= graph.latest[task].min(self.latest[after + 1] - onwards))
            .then(|| there + onwards - graph.step(before, next))
    }
}
