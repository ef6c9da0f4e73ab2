//! Binary Max-Sum: a yes-or-no variable for each bid, under an at-most-one factor for its agent and
//! another for its task, which the lowest id among the task's bidders hosts.
//!
//! Such a factor needs only the best and the second best of what comes in to answer all its
//! variables, so a round takes linear time.

use std::collections::BTreeMap;

use super::note::Body;
use super::state::{Algorithm, SolverState};
use super::{Bid, Note};

/// The share of its last wish that an agent keeps, which stops near-equal bids from oscillating.
const DAMPING: f64 = 0.3;

#[derive(Default)]
pub(super) struct BinaryMaxSum {
    /// In the order of the bids.
    variables: Vec<Variable>,
    /// As a host: by task and bidder, the round and the value of the last wish.
    wishes: BTreeMap<(usize, usize), (u32, f64)>,
}

struct Variable {
    task: usize,
    host: usize,
    weight: f64,
    /// How much more the agent wants this task than its next best.
    wish: Option<f64>,
    /// The round and the value of the best of the others' wishes.
    price: (u32, f64),
}

impl Variable {
    fn profit(&self) -> f64 {
        self.weight - self.price.1
    }
}

impl Algorithm for BinaryMaxSum {
    fn receive(&mut self, from: usize, note: &Note) {
        match &note.body {
            Body::Wishes(wishes) => {
                for &(task, wish) in wishes {
                    keep_later(self.wishes.entry((task, from)).or_default(), (note.round, wish));
                }
            }
            Body::Prices(prices) => {
                for &(task, price) in prices {
                    if let Some(variable) =
                        self.variables.iter_mut().find(|variable| variable.task == task)
                    {
                        keep_later(&mut variable.price, (note.round, price));
                    }
                }
            }
            _ => {}
        }
    }

    fn step(&mut self, state: &mut SolverState) {
        if self.variables.is_empty() {
            self.variables = variables(state);
        }
        if state.rounds_played().is_multiple_of(2) {
            let best = self
                .variables
                .iter()
                .zip(&state.bids)
                .max_by(|one, other| one.0.profit().total_cmp(&other.0.profit()));
            if state.rounds_played() > 0 {
                state.choice =
                    best.filter(|(variable, _)| variable.profit() > 0.0).map(|(_, &bid)| bid);
            }
            let wishes = self.agent_factor();
            self.post(state, wishes, Body::Wishes);
        } else {
            let prices = self.task_factors();
            self.post(state, prices, Body::Prices);
        }
    }
}

fn keep_later(kept: &mut (u32, f64), heard: (u32, f64)) {
    if kept.0 <= heard.0 {
        *kept = heard;
    }
}

/// Values by receiver, each with its task.
type Batches = BTreeMap<usize, Vec<(usize, f64)>>;

impl BinaryMaxSum {
    fn agent_factor(&mut self) -> Batches {
        let leaders = Leaders::of(self.variables.iter().map(Variable::profit));
        let mut batches = Batches::new();
        for variable in &mut self.variables {
            let fresh = variable.weight - leaders.without(variable.profit());
            let wish = variable.wish.map_or(fresh, |last| DAMPING * last + (1.0 - DAMPING) * fresh);
            batches
                .entry(variable.host)
                .or_default()
                .push((variable.task, *variable.wish.insert(wish)));
        }
        batches
    }

    fn task_factors(&self) -> Batches {
        let wishes: Vec<_> =
            self.wishes.iter().map(|(&(task, agent), &(_, wish))| (task, agent, wish)).collect();
        let mut batches = Batches::new();
        for bidders in wishes.chunk_by(|one, other| one.0 == other.0) {
            let leaders = Leaders::of(bidders.iter().map(|bidder| bidder.2));
            for &(task, agent, wish) in bidders {
                batches.entry(agent).or_default().push((task, leaders.without(wish)));
            }
        }
        batches
    }

    fn post(
        &mut self,
        state: &mut SolverState,
        batches: Batches,
        body: fn(Vec<(usize, f64)>) -> Body,
    ) {
        for (to, values) in batches {
            if to == state.me {
                self.receive(to, &Note { round: state.round, body: body(values) });
            } else {
                state.send(Some(to), body(values));
            }
        }
    }
}

fn variables(state: &mut SolverState) -> Vec<Variable> {
    let mut hosts = BTreeMap::new();
    for (&agent, domain) in state.domains.iter().rev() {
        hosts.extend(domain.tasks.iter().map(|&task| (task, agent)));
    }
    // The least reward that puts one more task before any saving; a larger one converges more slowly.
    let highest =
        state.domains.values().map(|domain| domain.highest_cost).max().unwrap_or_default() as f64;
    let most_pairs = hosts.len().min(state.domains.len()) as f64;
    let reward = (highest + 1.0) * most_pairs;
    // Where agents outnumber tasks, prices end near the reward, so start from there.
    let price = (0, if state.domains.len() > hosts.len() { reward } else { 0.0 });
    let variable = |bid: &Bid| {
        // Sums to less than one unit of cost over any assignment.
        let tie_break = state.random.unit() / most_pairs;
        Variable {
            task: bid.task,
            host: hosts[&bid.task],
            weight: reward - bid.cost as f64 - tie_break,
            wish: None,
            price,
        }
    };
    state.bids.iter().map(variable).collect()
}

/// The two greatest of some values, and of zero, which stands for "none of them".
struct Leaders(f64, f64);

impl Leaders {
    fn of(values: impl Iterator<Item = f64>) -> Self {
        values.fold(Self(0.0, 0.0), |Self(first, second), value| {
            Self(first.max(value), second.max(first.min(value)))
        })
    }

    /// The greatest once `value` is left out.
    fn without(&self, value: f64) -> f64 {
        if value >= self.0 { self.1 } else { self.0 }
    }
}
