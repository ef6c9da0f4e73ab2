//! DPOP: tables of utility go up a pseudo-tree, and values come down.
//!
//! Agents who want the same tasks are nearly a clique, so the tree is a chain, in order of id, over
//! each group that shared tasks connect. Three prunings keep the result exact: of `n` agents each
//! needs only its `n` cheapest bids; a row is keyed by the *set* of tasks that it denies to those
//! above; and a row is dropped if one that denies a task less is as good. A table that is still too
//! large keeps its best rows, and a chain too long for the rounds is cut. Both are fallbacks.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::note::{Body, UtilityTable};
use super::state::{Algorithm, SolverState};
use super::{Bid, Note};

impl UtilityTable {
    pub(super) fn bytes(&self) -> usize {
        4 * self.tasks.len() + self.rows.len() * (self.tasks.len().div_ceil(8) + 8)
    }

    /// What an agent with nobody below it starts from.
    fn leaf() -> Self {
        Self { tasks: Vec::new(), rows: vec![(0, 0)] }
    }
}

/// An agent's place in its chain.
struct Link {
    parent: Option<usize>,
    child: Option<usize>,
    above: u32,
    below: u32,
    /// The tasks that those above may want.
    separator: BTreeSet<usize>,
}

/// How a row comes about: the child's row, and this agent's choice.
type Recipe = (usize, Option<Bid>);

#[derive(Default)]
pub(super) struct Dpop {
    max_rows: usize,
    link: Option<Link>,
    tables_heard: Vec<(usize, UtilityTable)>,
    values_heard: Vec<(usize, usize)>,
    asked_by: Vec<usize>,
    /// This agent's table, how each row comes about, and whether the child's table went into it.
    table: Option<(UtilityTable, Vec<Recipe>, bool)>,
    recipe: Option<Recipe>,
}

impl Algorithm for Dpop {
    fn receive(&mut self, from: usize, note: &Note) {
        match &note.body {
            Body::Utility(table) => self.tables_heard.push((from, table.clone())),
            &Body::Value(row) => self.values_heard.push((from, row)),
            Body::Again => self.asked_by.push(from),
            _ => {}
        }
    }

    fn step(&mut self, state: &mut SolverState) {
        let link = self.link.take().unwrap_or_else(|| Link::of(state));
        self.send_utility(&link, state);
        self.send_value(&link, state);
        self.asked_by.clear();
        self.link = Some(link);
    }
}

impl Dpop {
    pub(super) fn new(max_rows: usize) -> Self {
        Self { max_rows: max_rows.max(1), ..Self::default() }
    }

    /// Waits for the child's table for up to half of the rounds that the chain leaves spare.
    fn send_utility(&mut self, link: &Link, state: &mut SolverState) {
        let fresh = self.table.is_none();
        if fresh {
            let from_child = self
                .tables_heard
                .iter()
                .find(|heard| Some(heard.0) == link.child)
                .map(|heard| &heard.1);
            let spare_rounds = state.solving.len() as u32 - 2 * (link.above + link.below);
            if from_child.is_none()
                && link.child.is_some()
                && state.rounds_played() < link.below + spare_rounds / 2
            {
                if state.rounds_played() >= link.below {
                    state.send(link.child, Body::Again);
                }
                return;
            }
            let (table, recipes) =
                join(from_child.unwrap_or(&UtilityTable::leaf()), link, state, self.max_rows);
            self.table = Some((table, recipes, from_child.is_some()));
        }
        if let (Some(parent), Some((table, ..))) = (link.parent, &self.table)
            && (fresh || self.asked_by.contains(&parent))
        {
            state.send(Some(parent), Body::Utility(table.clone()));
        }
    }

    fn send_value(&mut self, link: &Link, state: &mut SolverState) {
        let Some((_, recipes, joined)) = &self.table else { return };
        let fresh = self.recipe.is_none();
        if fresh {
            let from_parent = self
                .values_heard
                .iter()
                .find(|heard| Some(heard.0) == link.parent)
                .map(|heard| heard.1);
            let row = from_parent.or(link.parent.is_none().then_some(0));
            self.recipe = row.and_then(|row| recipes.get(row).copied());
        }
        let Some((child_row, choice)) = self.recipe else {
            if state.rounds_played() >= link.below + 2 * link.above {
                state.send(link.parent, Body::Again);
            }
            return;
        };
        state.choice = choice;
        if link.child.is_some_and(|child| *joined && (fresh || self.asked_by.contains(&child))) {
            state.send(link.child, Body::Value(child_row));
        }
    }
}

impl Link {
    fn of(state: &mut SolverState) -> Self {
        let group = group_of(state);
        let mut chains = group.chunks(state.solving.len().div_ceil(2));
        let chain =
            chains.find(|chain| chain.contains(&state.me)).expect("an agent is in its group");
        state.fell_back |= chain.len() < group.len();
        let above = chain.partition_point(|&agent| agent < state.me);
        let domains_above = chain[..above].iter().map(|agent| &state.domains[agent].tasks);
        Self {
            parent: chain[..above].last().copied(),
            child: chain.get(above + 1).copied(),
            above: above as u32,
            below: (chain.len() - above - 1) as u32,
            separator: domains_above
                .flat_map(|tasks| tasks.iter().take(chain.len()).copied())
                .collect(),
        }
    }
}

/// The agents that shared tasks connect to this one, in order.
fn group_of(state: &SolverState) -> Vec<usize> {
    let (mut group, mut wanted) = (BTreeSet::new(), BTreeSet::<usize>::new());
    let mut joining = Some(state.me);
    while let Some(agent) = joining {
        group.insert(agent);
        wanted.extend(&state.domains[&agent].tasks);
        let mut outsiders = state.domains.iter().filter(|(other, _)| !group.contains(other));
        joining = outsiders
            .find(|(_, domain)| domain.tasks.iter().any(|task| wanted.contains(task)))
            .map(|(&other, _)| other);
    }
    group.into_iter().collect()
}

/// Adds this agent's bids to its child's table, and projects out the tasks that nobody above wants.
fn join(
    child: &UtilityTable,
    link: &Link,
    state: &mut SolverState,
    max_rows: usize,
) -> (UtilityTable, Vec<Recipe>) {
    let bids = &state.bids[..state.bids.len().min((link.above + 1 + link.below) as usize)];
    let used =
        |task: &usize| child.tasks.contains(task) || bids.iter().any(|bid| bid.task == *task);
    let mut tasks: Vec<_> = link.separator.iter().copied().filter(used).collect();
    state.fell_back |= tasks.len() > u128::BITS as usize;
    tasks.truncate(u128::BITS as usize);
    let bit = |tasks: &[usize], task| tasks.binary_search(&task).map_or(0, |index| 1u128 << index);
    let renamed: Vec<_> = child.tasks.iter().map(|&task| bit(&tasks, task)).collect();
    let option = |&bid: &Bid| (Some(bid), bit(&child.tasks, bid.task), bit(&tasks, bid.task));
    let options: Vec<_> = bids.iter().map(option).chain([(None, 0, 0)]).collect();

    let mut best = FxHashMap::<u128, (i128, Recipe)>::default();
    for (row, &(taken, worth)) in child.rows.iter().enumerate() {
        let denied = bits(taken).fold(0, |set, bit| set | renamed[bit.trailing_zeros() as usize]);
        for &(bid, _, own) in options.iter().filter(|option| option.1 & taken == 0) {
            let candidate = (worth + bid.map_or(0, Bid::worth), (row, bid));
            let entry = best.entry(denied | own).or_insert(candidate);
            if entry.0 < candidate.0 {
                *entry = candidate;
            }
        }
    }
    let dominated = |set: u128, worth| {
        bits(set).any(|bit| best.get(&(set ^ bit)).is_some_and(|other| other.0 >= worth))
    };
    let mut rows: Vec<_> =
        best.iter().map(|(&set, &(worth, recipe))| (Reverse(worth), set, recipe)).collect();
    rows.sort_unstable_by_key(|row| (row.0, row.1));
    let mut kept = rows.into_iter().filter(|row| !dominated(row.1, row.0.0));
    let (rows, recipes) = kept
        .by_ref()
        .take(max_rows)
        .map(|(Reverse(worth), set, recipe)| ((set, worth), recipe))
        .unzip();
    state.fell_back |= kept.next().is_some();
    (UtilityTable { tasks, rows }, recipes)
}

/// Each bit of a set, alone.
fn bits(mut set: u128) -> impl Iterator<Item = u128> {
    std::iter::from_fn(move || {
        let lowest = set & set.wrapping_neg();
        set ^= lowest;
        (lowest != 0).then_some(lowest)
    })
}
