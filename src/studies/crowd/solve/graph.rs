//! A problem as the searches want it: plain integers, and only the tasks that can be reached.
//!
//! Node 0 is the origin and the last node the destination. The time at a node is when its work
//! starts, and a *step* leads from one start to the next: a duration plus a travel time. Nothing
//! here assumes the triangle inequality.

use crate::studies::crowd::{Place, Problem, Task};
use crate::units::Seconds;

pub(super) type Node = usize;
/// Milliseconds.
pub(super) type Time = i64;
/// Utility, in multiples of the greatest divisor that all utilities share.
pub(super) type Profit = i64;

/// The step where there is no way.
pub(super) const NEVER: Time = Seconds::MAX.millis();

#[derive(Clone)]
pub(super) struct Graph {
    places: Vec<Place>,
    /// No valid trajectory starts the node sooner.
    pub(super) earliest: Vec<Time>,
    /// No valid trajectory starts the node later.
    pub(super) latest: Vec<Time>,
    pub(super) profit: Vec<Profit>,
    /// Row by row: `outward[from][to]` and `inward[to][from]` are the same step.
    outward: Vec<Time>,
    inward: Vec<Time>,
}

impl Graph {
    /// `None` if no trajectory meets the deadline.
    pub(super) fn new(problem: &Problem) -> Option<Self> {
        let whole = Self::over(problem, Place::all(problem.tasks().len()).collect());
        let earliest = whole.earliest_starts().0;
        let mirrored = whole.reversed().earliest_starts().0;
        let latest: Vec<Time> = mirrored.iter().rev().map(|time| -time).collect();
        let usable = |&node: &Node| earliest[node] <= latest[node];
        let kept: Vec<Node> = (0..whole.len()).filter(usable).collect();
        if kept.first() != Some(&0) || kept.last() != Some(&whole.destination()) {
            return None;
        }
        Some(Self {
            earliest: kept.iter().map(|&node| earliest[node]).collect(),
            latest: kept.iter().map(|&node| latest[node]).collect(),
            ..Self::over(problem, kept.iter().map(|&node| whole.places[node]).collect())
        })
    }

    fn over(problem: &Problem, places: Vec<Place>) -> Self {
        let task = |place: Place| match place {
            Place::Task(index) => Some(&problem.tasks()[index]),
            _ => None,
        };
        let each = |value: &dyn Fn(Option<&Task>) -> i64| -> Vec<i64> {
            places.iter().map(|&place| value(task(place))).collect()
        };
        let window = |task: Option<&Task>| task.map_or(problem.trip(), |task| task.window);
        let utility = each(&|task| task.map_or(0, |task| task.utility.millionths()));
        let unit = utility.iter().copied().fold(0, greatest_common_divisor).max(1);
        let duration = each(&|task| task.map_or(0, |task| task.duration.millis()));

        let count = places.len();
        let (mut outward, mut inward) = (vec![NEVER; count * count], vec![NEVER; count * count]);
        for from in 0..count - 1 {
            for to in (1..count).filter(|&to| to != from) {
                let travel = problem.travel(places[from], places[to]).millis();
                outward[from * count + to] = NEVER.min(duration[from] + travel);
                inward[to * count + from] = outward[from * count + to];
            }
        }
        Self {
            earliest: each(&|task| window(task).opens.millis()),
            latest: each(&|task| window(task).closes.millis()),
            profit: utility.iter().map(|utility| utility / unit).collect(),
            places,
            outward,
            inward,
        }
    }

    /// The same trajectories from end to start: times are negated, and nodes are [`Self::mirror`]ed.
    pub(super) fn reversed(&self) -> Self {
        let backwards = |values: &[i64]| values.iter().rev().copied().collect();
        let negated = |times: &[Time]| times.iter().rev().map(|time| -time).collect();
        Self {
            places: self.places.iter().rev().copied().collect(),
            earliest: negated(&self.latest),
            latest: negated(&self.earliest),
            profit: backwards(&self.profit),
            outward: backwards(&self.inward),
            inward: backwards(&self.outward),
        }
    }

    /// The number of this node in the reversed graph.
    pub(super) fn mirror(&self, node: Node) -> Node {
        self.destination() - node
    }

    pub(super) fn len(&self) -> usize {
        self.places.len()
    }

    pub(super) fn destination(&self) -> Node {
        self.len() - 1
    }

    pub(super) fn tasks(&self) -> std::ops::Range<Node> {
        1..self.destination()
    }

    pub(super) fn step(&self, from: Node, to: Node) -> Time {
        self.outward[from * self.len() + to]
    }

    /// The steps into `task` and out of it. They are read from the rows of the other two nodes: a
    /// route has few, so its rows stay in the cache while every task is tried.
    pub(super) fn detour(&self, before: Node, task: Node, after: Node) -> (Time, Time) {
        (self.step(before, task), self.inward[after * self.len() + task])
    }

    fn steps_into(&self, node: Node) -> &[Time] {
        &self.inward[node * self.len()..][..self.len()]
    }

    /// When `to` starts if `from` started at `time`, unless that is too late.
    pub(super) fn start_after(&self, from: Node, time: Time, to: Node) -> Option<Time> {
        let start = self.earliest[to].max(time + self.step(from, to));
        (start <= self.latest[to]).then_some(start)
    }

    /// For each node, the time after which it is out of reach from anywhere, by any way.
    pub(super) fn last_chances(&self) -> Vec<Time> {
        let shortest_into = |node| self.steps_into(node).iter().copied().fold(NEVER, Time::min);
        (0..self.len()).map(|node| self.latest[node] - shortest_into(node)).collect()
    }

    pub(super) fn total_profit(&self) -> Profit {
        self.profit.iter().sum()
    }

    pub(super) fn profit_of(&self, path: &[Node]) -> Profit {
        path.iter().map(|&node| self.profit[node]).sum()
    }

    /// The problem's indices of the tasks on a path.
    pub(super) fn sequence(&self, path: &[Node]) -> Vec<usize> {
        let index = |&node: &Node| match self.places[node] {
            Place::Task(index) => Some(index),
            _ => None,
        };
        path.iter().filter_map(index).collect()
    }

    /// The valid path that arrives first. It is the direct one, unless tasks are short cuts.
    pub(super) fn quickest_path(&self) -> Vec<Node> {
        let parents = self.earliest_starts().1;
        let back = |&node: &Node| (node != 0).then(|| parents[node]);
        let mut path: Vec<_> = std::iter::successors(Some(self.destination()), back).collect();
        path.reverse();
        path
    }

    /// Dijkstra's search from the origin: each node's first start, or [`NEVER`], and its parent.
    fn earliest_starts(&self) -> (Vec<Time>, Vec<Node>) {
        let (mut starts, mut parents) = (vec![NEVER; self.len()], vec![0; self.len()]);
        let mut open: Vec<Node> = (0..self.len()).collect();
        starts[0] = self.earliest[0];
        while let Some(first) = (0..open.len()).min_by_key(|&slot| starts[open[slot]]) {
            let from = open.swap_remove(first);
            for &to in &open {
                let start = self.start_after(from, starts[from], to).unwrap_or(NEVER);
                if start < starts[to] {
                    (starts[to], parents[to]) = (start, from);
                }
            }
        }
        (starts, parents)
    }
}

fn greatest_common_divisor(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
