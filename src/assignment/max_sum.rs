//! Max-Sum with one variable an agent and one all-different factor, hosted by the lowest id.
//!
//! The factor graph is a star, so one exchange is exact. The factor finds its marginals by matching,
//! not by listing assignments, and adds one consistent optimum to break the variables' ties.

use std::collections::BTreeMap;

use super::note::Body;
use super::state::{Algorithm, SolverState};
use super::table::Table;
use super::{Bid, Matching, Note, Side};

#[derive(Default)]
pub(super) struct MaxSum {
    /// The factor's message to this variable, once it has come.
    marginals: Option<(Vec<i128>, Option<usize>)>,
    /// As the host: each variable's message, those who wait for an answer, and the answers.
    costs: BTreeMap<usize, Vec<Bid>>,
    waiting: Vec<usize>,
    answers: Option<BTreeMap<usize, Body>>,
}

impl Algorithm for MaxSum {
    fn receive(&mut self, from: usize, note: &Note) {
        match &note.body {
            Body::Costs(bids) => {
                self.costs.entry(from).or_insert_with(|| bids.clone());
                self.waiting.push(from);
            }
            Body::Marginals { losses, tie } => self.marginals = Some((losses.clone(), *tie)),
            _ => {}
        }
    }

    fn step(&mut self, state: &mut SolverState) {
        let host = *state.domains.keys().next().expect("an agent has its own domain");
        if host == state.me {
            self.act_as_factor(state);
        } else if self.marginals.is_none() && state.rounds_played().is_multiple_of(2) {
            state.send(Some(host), Body::Costs(state.bids.clone()));
        }
        if let Some((losses, tie)) = &self.marginals {
            let beliefs =
                state.bids.iter().zip(losses).map(|(&bid, loss)| (bid.worth() - loss, Some(bid)));
            let best = beliefs
                .chain([(0, None)])
                .max_by_key(|&(belief, bid)| (belief, bid.map(Bid::task) == *tie));
            state.choice = best.and_then(|(_, bid)| bid);
        }
    }
}

impl MaxSum {
    /// Waits for every variable, but for no more than half of its rounds.
    fn act_as_factor(&mut self, state: &mut SolverState) {
        self.costs.entry(state.me).or_insert_with(|| state.bids.clone());
        let complete = state.domains.keys().all(|agent| self.costs.contains_key(agent));
        if self.answers.is_none()
            && (complete || 2 * state.rounds_played() >= state.solving.len() as u32)
        {
            let answers = self.answers.insert(marginals(&self.costs));
            if let Some(Body::Marginals { losses, tie }) = answers.remove(&state.me) {
                self.marginals = Some((losses, tie));
            }
        }
        let Some(answers) = &self.answers else { return };
        self.waiting.sort_unstable();
        self.waiting.dedup();
        for (agent, answer) in
            self.waiting.drain(..).filter_map(|agent| answers.get_key_value(&agent))
        {
            state.send(Some(*agent), answer.clone());
        }
    }
}

/// For each agent and each of its bids: by how much the others' best falls without that task.
fn marginals(costs: &BTreeMap<usize, Vec<Bid>>) -> BTreeMap<usize, Body> {
    let table = Table::new(&costs.values().collect::<Vec<_>>());
    let best = table.best();
    let without = |matching: &Matching, side, member| {
        let mut rest = matching.clone();
        rest.remove(side, member);
        rest.update(&table);
        rest
    };
    let answer = |(row, (&agent, bids)): (usize, (&usize, &Vec<Bid>))| {
        let others = without(&best, Side::Agents, row);
        let worth = table.worth(&others);
        let loss = |bid: &Bid| match table.index_of(bid.task) {
            task if others.partner(Side::Tasks, task).is_none() => 0,
            task => worth - table.worth(&without(&others, Side::Tasks, task)),
        };
        (
            agent,
            Body::Marginals {
                losses: bids.iter().map(loss).collect(),
                tie: table.bid_of(&best, row).map(Bid::task),
            },
        )
    };
    costs.iter().enumerate().map(answer).collect()
}
