//! The strong local search: ruin and refill under simulated annealing, in a small population.
//!
//! An *episode* anneals one route: a new one, or the start of one survivor joined to the end of
//! another. Episodes grow longer, so a short search and a long one need no settings of their own.

use super::graph::{Graph, Node};
use super::route::{Insertion, Route};
use super::ruin::Ruin;
use crate::engine::Random;
use crate::studies::budget::Budget;

const SURVIVORS: usize = 20;
/// The share of episodes that start afresh although there are enough survivors to breed.
const FRESH: f64 = 0.2;
/// Of two routes that share more than this part of their arcs, only the better survives.
const ALIKE: f64 = 0.65;
/// Steps of an episode for each task of its route: in the first episode, and at most.
const STEPS_PER_TASK: (usize, usize) = (4, 20);
/// The first temperature of an episode, as a share of a task's mean profit.
const HEAT: f64 = 0.3;
/// Busy time costs this share of what it earns on average, so that shorter routes are preferred.
const PRICE_OF_TIME: f64 = 0.3;
/// Chance takes up to this share off a task's appeal.
const NOISE: f64 = 0.7;
const WORK_PER_GAP: u64 = 4;

/// How long a search goes on without finding anything better.
#[derive(Clone, Copy)]
pub(super) enum Patience {
    Glance,
    Short,
    Full,
}

impl Patience {
    /// The fruitless episodes that end the search, if the best path has this many nodes.
    fn episodes(self, nodes: usize) -> usize {
        match self {
            Self::Glance => 1,
            Self::Short => 2 * nodes,
            Self::Full => nodes.max(10).pow(2),
        }
    }
}

/// A search that can be taken up again.
pub(super) struct LocalSearch<'a> {
    graph: &'a Graph,
    random: Random,
    ruin: Ruin<'a>,
    /// The quickest route, from which new ones are made.
    bare: Route,
    /// The best first.
    survivors: Vec<Route>,
    episodes: usize,
    offers: Vec<Insertion>,
    is_taken: Vec<bool>,
}

impl<'a> LocalSearch<'a> {
    pub(super) fn new(graph: &'a Graph, seed: u64) -> Self {
        let bare = Route::salvaged(graph, &graph.quickest_path());
        Self {
            graph,
            random: Random::new(seed, "search", 0),
            ruin: Ruin::new(graph),
            bare: bare.expect("the quickest path is valid"),
            survivors: Vec::new(),
            episodes: 0,
            offers: Vec::new(),
            is_taken: vec![false; graph.len()],
        }
    }

    /// Improves `best` until patience or the budget runs out, or it holds every task.
    pub(super) fn improve(
        &mut self,
        best: &mut Vec<Node>,
        patience: Patience,
        budget: &mut Budget,
    ) {
        let (graph, mut fruitless) = (self.graph, 0);
        while graph.profit_of(best) < graph.total_profit()
            && fruitless < patience.episodes(best.len())
        {
            let start = self
                .offspring()
                .unwrap_or_else(|| self.ruin.scattered(&self.bare, &mut self.random));
            let route = self.anneal(start, budget);
            (self.episodes, fruitless) = (self.episodes + 1, fruitless + 1);
            if route.profit() > graph.profit_of(best) {
                (*best, fruitless) = (route.nodes().to_vec(), 0);
            }
            self.select(route);
            if budget.is_spent() {
                break;
            }
        }
    }

    /// One survivor up to some moment, and another from then on.
    fn offspring(&mut self) -> Option<Route> {
        if self.episodes < SURVIVORS || self.random.chance(FRESH) {
            return None;
        }
        let mut parent = || &self.survivors[self.random.below(self.survivors.len())];
        let (first, second) = (parent(), parent());
        let cut = 1 + self.random.below(first.nodes().len() - 1);
        let resumed = second.starts().partition_point(|&start| start < first.starts()[cut]);
        let resumed = resumed.clamp(1, second.nodes().len() - 1);
        Route::salvaged(self.graph, &[&first.nodes()[..cut], &second.nodes()[resumed..]].concat())
    }

    /// Lets a route replace the survivors that are like it, unless one of them is better.
    fn select(&mut self, route: Route) {
        let mut next = vec![None; self.graph.len()];
        route.nodes().windows(2).for_each(|arc| next[arc[0]] = Some(arc[1]));
        let is_alike = |other: &Route| {
            let arcs = other.nodes().windows(2);
            arcs.clone().filter(|arc| next[arc[0]] == Some(arc[1])).count() as f64
                > ALIKE * arcs.len() as f64
        };
        let rank = self.survivors.partition_point(|other| other.profit() > route.profit());
        if !self.survivors[..rank].iter().any(is_alike) {
            self.survivors.retain(|other| !is_alike(other));
            self.survivors.insert(rank, route);
            self.survivors.truncate(SURVIVORS);
        }
    }

    /// The best route met while cooling from `current`.
    fn anneal(&mut self, mut current: Route, budget: &mut Budget) -> Route {
        self.refill(&mut current, budget);
        let length = current.nodes().len() - 1;
        let steps = length * (STEPS_PER_TASK.0 + self.episodes).min(STEPS_PER_TASK.1);
        let hottest = HEAT * current.profit() as f64 / length as f64;
        let price = PRICE_OF_TIME * current.profit() as f64 / current.busy().max(1) as f64;
        let value = |route: &Route| route.profit() as f64 - price * route.busy() as f64;

        let (mut best, mut trial) = (current.clone(), current.clone());
        for step in 0..steps {
            if !budget.spend(WORK_PER_GAP * (100 + 10 * length as u64)) {
                break;
            }
            if !self.ruin.disturb(&current, &mut trial, &mut self.random) {
                continue;
            }
            self.refill(&mut trial, budget);
            if (trial.profit(), -trial.busy()) > (best.profit(), -best.busy()) {
                best.clone_from(&trial);
            }
            let temperature = hottest * (1.0 - step as f64 / steps as f64);
            let tolerance = -temperature * libm::log(1.0 - self.random.unit());
            if value(&trial) >= value(&current) - tolerance {
                std::mem::swap(&mut current, &mut trial);
            }
        }
        best
    }

    /// Fills a route. A task's appeal is its profit or, half the time, the square of it.
    fn refill(&mut self, route: &mut Route, budget: &mut Budget) {
        let graph = self.graph;
        self.is_taken.fill(false);
        route.nodes().iter().for_each(|&node| self.is_taken[node] = true);
        let squared = self.random.chance(0.5);
        self.offers.clear();
        for task in graph.tasks().filter(|&task| !self.is_taken[task] && graph.profit[task] > 0) {
            let profit = graph.profit[task] as f64;
            let luck = 1.0 - NOISE * self.random.unit();
            self.offers
                .push(Insertion::new(task, luck * profit * if squared { profit } else { 1.0 }));
        }
        let tried = route.fill(graph, &mut self.offers);
        budget.spend(WORK_PER_GAP * (tried + 3 * graph.len()) as u64);
    }
}
