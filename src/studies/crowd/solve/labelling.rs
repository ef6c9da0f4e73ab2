//! The strong exact method: labelling over paths that may repeat tasks, tightened until the best
//! one repeats none.
//!
//! Each node *watches* a few tasks, at first none. A path remembers a task for as long as it passes
//! only nodes that watch it, and may not return to a task that it remembers. After a pass, the
//! cycles of its best paths are forbidden by having their nodes watch the repeated task.
//!
//! Passes run forwards and backwards in turn, and each prunes by the one before: a label lives only
//! if a label from the other end completes it to more than the best valid path known. That is sound,
//! because a valid path that beats the best known is never pruned, only dominated, at each of its
//! nodes, by a label that remembers nothing but tasks of that path.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::front::{Front, Label, LabelId, Memory};
use super::graph::{Graph, Node, Profit, Time};
use super::route::Route;
use crate::limits::crowd as limits;
use crate::studies::budget::Budget;

/// The work of trying to extend a label along one arc, and of storing the result.
const WORK_PER_ARC: u64 = 30;
const WORK_PER_LABEL: u64 = 200;
/// How many of its best paths have their cycles forbidden after a pass.
const PATHS_PER_PASS: usize = 5;

/// A proof under way. It can be taken up again when its budget ran out.
pub(super) struct Proof {
    /// The graph in the direction of the next pass, and the other one.
    graph: Graph,
    opposite: Graph,
    backwards: bool,
    /// For each node, the tasks that it watches, in the order of a memory's bits.
    watched: Vec<Vec<Node>>,
    /// For each node, those that may follow it on a path that beats the best known.
    successors: Vec<Vec<Node>>,
    /// The fronts of the last pass, by this direction's numbers.
    completions: Option<Vec<Front>>,
    /// No valid path has more profit.
    ceiling: Profit,
}

/// What one pass leaves behind.
struct Pass {
    fronts: Vec<Front>,
    /// `used[from * nodes + to]`: whether a label passed the arc and could be completed.
    used: Vec<bool>,
}

impl Proof {
    pub(super) fn new(graph: &Graph) -> Self {
        let follows = |from: Node| {
            let possible = |&to: &Node| graph.start_after(from, graph.earliest[from], to).is_some();
            (0..graph.len()).filter(possible).collect()
        };
        Self {
            graph: graph.clone(),
            opposite: graph.reversed(),
            backwards: false,
            watched: vec![Vec::new(); graph.len()],
            successors: (0..graph.len()).map(follows).collect(),
            completions: None,
            ceiling: graph.total_profit(),
        }
    }

    /// Improves `best` where it can, and says whether it is now proved optimal.
    pub(super) fn pursue(&mut self, best: &mut Vec<Node>, budget: &mut Budget) -> bool {
        while self.ceiling > self.forward_graph().profit_of(best) {
            let to_beat = self.forward_graph().profit_of(best);
            let Some(pass) = self.pass(to_beat, budget) else { return false };
            let arrivals = pass.fronts[self.graph.destination()].labels();
            self.ceiling = arrivals.iter().map(|label| label.profit).fold(to_beat, Profit::max);
            let mut tightened = false;
            for path in self.best_paths(&pass.fronts) {
                tightened |= self.forbid_cycles(&path);
                self.salvage(path, best);
            }
            self.turn_round(pass);
            if !tightened {
                break;
            }
        }
        self.ceiling <= self.forward_graph().profit_of(best)
    }

    fn forward_graph(&self) -> &Graph {
        if self.backwards { &self.opposite } else { &self.graph }
    }

    /// Labels every path that could beat `to_beat`, in order of time.
    fn pass(&self, to_beat: Profit, budget: &mut Budget) -> Option<Pass> {
        let (graph, nodes) = (&self.graph, self.graph.len());
        let bits = Bits::new(&self.watched, graph);
        let mut fronts = vec![Front::default(); nodes];
        let mut used = vec![false; nodes * nodes];
        let start = Label { time: graph.earliest[0], profit: 0, memory: 0, parent: <_>::default() };
        fronts[0].admit(start, &mut 0);
        let mut agenda = BinaryHeap::from([Reverse((start.time, 0))]);
        let (mut labels, mut work) = (0, (nodes * nodes) as u64);

        while let Some(Reverse((now, from))) = agenda.pop() {
            let Some((parent, label)) = fronts[from].settle(from, now) else { continue };
            for &to in &self.successors[from] {
                let Some(time) = graph.start_after(from, label.time, to) else { continue };
                if label.memory & bits.of(from, to) != 0 {
                    continue;
                }
                // The cap ends cycles that take no time, and understates no valid path.
                let profit = self.ceiling.min(label.profit + graph.profit[to]);
                // Both halves count the profit of the node where they meet.
                let wanted = to_beat + 1 - profit + graph.profit[to];
                let rest = self.completions.as_ref().map(|fronts| &fronts[to]);
                if rest.is_some_and(|rest| rest.record_by(-time) < Some(wanted)) {
                    continue;
                }
                let memory = bits.carry(label.memory, from, to, time);
                work += WORK_PER_ARC * 3;
                if rest.is_some_and(|rest| !rest.offers(-time, wanted, memory, &mut work)) {
                    continue;
                }
                used[from * nodes + to] = true;
                if fronts[to].admit(Label { time, profit, memory, parent }, &mut work) {
                    agenda.push(Reverse((time, to)));
                    work += WORK_PER_LABEL;
                }
            }
            labels += 1;
            work += WORK_PER_ARC * self.successors[from].len() as u64;
            if !budget.spend(std::mem::take(&mut work)) || labels + agenda.len() > limits::LABELS {
                return None;
            }
        }
        Some(Pass { fronts, used })
    }

    /// The most profitable whole paths of a pass, the best first.
    fn best_paths(&self, fronts: &[Front]) -> Vec<Vec<Node>> {
        let destination = self.graph.destination();
        let path_to = |label: &Label| {
            let back = |id: &LabelId| (id.node() != 0).then(|| id.label(fronts).parent);
            let ids = std::iter::successors(Some(label.parent), back);
            let mut path: Vec<Node> =
                [destination].into_iter().chain(ids.map(LabelId::node)).collect();
            path.reverse();
            path
        };
        fronts[destination].labels().iter().rev().take(PATHS_PER_PASS).map(path_to).collect()
    }

    /// Has the nodes inside each cycle watch its task, and says whether any had room for it.
    fn forbid_cycles(&mut self, path: &[Node]) -> bool {
        let mut tightened = false;
        for (end, &task) in path.iter().enumerate() {
            let Some(start) = path[..end].iter().rposition(|&node| node == task) else { continue };
            for &node in &path[start + 1..end] {
                let watched = &mut self.watched[node];
                if !watched.contains(&task) && watched.len() < Memory::BITS as usize {
                    watched.push(task);
                    tightened = true;
                }
            }
        }
        tightened
    }

    /// Makes a valid path of one that may repeat tasks, and keeps it if it beats `best`.
    fn salvage(&self, mut path: Vec<Node>, best: &mut Vec<Node>) {
        if self.backwards {
            path = path.iter().rev().map(|&node| self.graph.mirror(node)).collect();
        }
        let graph = self.forward_graph();
        if let Some(route) = Route::salvaged(graph, &path)
            && route.profit() > graph.profit_of(best)
        {
            *best = route.nodes().to_vec();
        }
    }

    /// Renumbers everything for a pass in the other direction.
    fn turn_round(&mut self, mut pass: Pass) {
        let nodes = self.graph.len();
        let mirror = |node| self.graph.mirror(node);
        let follows = |from: Node| {
            (0..nodes).filter(|&to| pass.used[mirror(to) * nodes + mirror(from)]).collect()
        };
        self.successors = (0..nodes).map(follows).collect();
        self.watched.reverse();
        self.watched.iter_mut().flatten().for_each(|task| *task = mirror(*task));
        pass.fronts.reverse();
        self.completions = Some(pass.fronts);
        std::mem::swap(&mut self.graph, &mut self.opposite);
        self.backwards = !self.backwards;
    }
}

/// Translates memories from one node's bits to another's.
struct Bits<'a> {
    watched: &'a [Vec<Node>],
    /// `positions[node * nodes + task]`, or a position past the last if the task is not watched.
    positions: Vec<u8>,
    last_chances: Vec<Time>,
}

impl<'a> Bits<'a> {
    fn new(watched: &'a [Vec<Node>], graph: &Graph) -> Self {
        let mut positions = vec![u8::MAX; watched.len() * watched.len()];
        for (node, tasks) in watched.iter().enumerate() {
            for (position, &task) in tasks.iter().enumerate() {
                positions[node * watched.len() + task] = position as u8;
            }
        }
        Self { watched, positions, last_chances: graph.last_chances() }
    }

    /// The bit of `task` in memories at `node`, or none.
    fn of(&self, node: Node, task: Node) -> Memory {
        let position = self.positions[node * self.watched.len() + task];
        Memory::checked_shl(1, position.into()).unwrap_or(0)
    }

    /// What a path remembers on reaching `to` at `time`. It forgets what is out of reach by then.
    fn carry(&self, mut memory: Memory, from: Node, to: Node, time: Time) -> Memory {
        let bit = |task: Node| if time <= self.last_chances[task] { self.of(to, task) } else { 0 };
        let mut carried = bit(from);
        while memory != 0 {
            carried |= bit(self.watched[from][memory.trailing_zeros() as usize]);
            memory &= memory - 1;
        }
        carried
    }
}
