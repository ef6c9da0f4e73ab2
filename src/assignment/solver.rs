//! One agent's side of a negotiation, in three phases: hellos, the method's own rounds, and a last
//! quarter in which claims are settled, so that an unfinished or damaged solve still gives an answer.

use std::collections::BTreeMap;

use super::binary_max_sum::BinaryMaxSum;
use super::dpop::Dpop;
use super::local_search::{Dsa, Mgm};
use super::max_sum::MaxSum;
use super::note::{Body, Domain};
use super::state::{Algorithm, SolverState};
use super::{Bid, Note, Post};
use crate::engine::{Message, Random};

/// Each hello is sent twice, because all that follows leans on it.
const HELLO_ROUNDS: u32 = 2;

/// A distributed algorithm.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// One variable an agent and one all-different factor. Exact.
    MaxSum,
    /// One variable a bid, and at-most-one factors. Exact if the optimum is unique and rounds suffice.
    BinaryMaxSum,
    /// Dynamic programming along a chain of agents. Exact unless it falls back.
    Dpop,
    /// Local search in which agents move at random moments.
    Dsa,
    /// Local search in which only the greatest of rival gains moves, so that it never gets worse.
    Mgm,
}

/// What a negotiation may spend.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Budget {
    /// Rounds of messages. Fewer than [`Self::MIN_ROUNDS`] count as that many.
    pub rounds: u32,
    /// The most rows in a DPOP table.
    pub dpop_rows: usize,
}

impl Budget {
    /// Hellos, one exchange, and the settling of claims.
    pub const MIN_ROUNDS: u32 = 8;
}

impl Default for Budget {
    fn default() -> Self {
        Self { rounds: 40, dpop_rows: 256 }
    }
}

/// One agent's solver: a state machine without I/O.
///
/// Call [`step`](Self::step) once a round until [`is_over`](Self::is_over), and hand its posts to the
/// others' [`receive`](Self::receive). Notes may be lost, late or repeated. If none is, no two
/// agents end on one task.
pub struct Solver {
    state: SolverState,
    algorithm: Box<dyn Algorithm>,
    rounds: u32,
    rounds_used: u32,
}

impl Solver {
    /// The solver of agent `me`, which starts from the task that it `holds`, if any.
    pub fn new(
        method: Method,
        budget: Budget,
        seed: u64,
        me: usize,
        bids: &[Bid],
        holds: Option<usize>,
    ) -> Self {
        let mut bids = bids.to_vec();
        bids.sort_unstable_by_key(|bid| (bid.task, bid.cost));
        bids.dedup_by_key(|bid| bid.task);
        bids.sort_unstable();
        let rounds = budget.rounds.max(Budget::MIN_ROUNDS);
        let tasks = bids.iter().map(|bid| bid.task).collect();
        let domain = Domain { tasks, highest_cost: bids.last().map_or(0, |bid| bid.cost) };
        let state = SolverState {
            me,
            choice: bids.iter().copied().find(|bid| Some(bid.task) == holds),
            bids,
            round: 0,
            solving: HELLO_ROUNDS..rounds - (rounds / 4).max(3),
            domains: BTreeMap::from([(me, domain)]),
            claims: BTreeMap::new(),
            outbox: Vec::new(),
            random: Random::new(seed, "solver", me as u64),
            fell_back: false,
        };
        let algorithm: Box<dyn Algorithm> = match method {
            Method::MaxSum => Box::<MaxSum>::default(),
            Method::BinaryMaxSum => Box::<BinaryMaxSum>::default(),
            Method::Dpop => Box::new(Dpop::new(budget.dpop_rows)),
            Method::Dsa => Box::new(Dsa),
            Method::Mgm => Box::<Mgm>::default(),
        };
        Self { state, algorithm, rounds, rounds_used: 0 }
    }

    /// Takes a note from another agent.
    pub fn receive(&mut self, from: usize, note: &Note) {
        match &note.body {
            Body::Hello(domain) if self.state.round <= HELLO_ROUNDS => {
                self.state.domains.entry(from).or_insert_with(|| domain.clone());
            }
            Body::Hello(_) => {}
            &Body::Claim(bid) => {
                let claim = self.state.claims.entry(from).or_insert((note.round, bid));
                if claim.0 < note.round {
                    *claim = (note.round, bid);
                }
            }
            _ => self.algorithm.receive(from, note),
        }
    }

    /// Plays one round, and returns what to send.
    pub fn step(&mut self) -> impl Iterator<Item = Post> {
        if self.state.round == HELLO_ROUNDS {
            self.take_stock();
        }
        if !self.is_over() {
            let state = &mut self.state;
            match state.round {
                ..HELLO_ROUNDS => state.send(None, Body::Hello(state.domains[&state.me].clone())),
                round if round < state.solving.end => self.algorithm.step(state),
                _ => self.settle(),
            }
            self.rounds_used += u32::from(!self.state.outbox.is_empty());
            self.state.round += 1;
        }
        self.state.outbox.drain(..)
    }

    /// Whether its rounds are spent, it has nothing to bid on, or it heard nobody else.
    pub fn is_over(&self) -> bool {
        self.state.round >= self.rounds || self.state.bids.is_empty()
    }

    /// The task that it would take now.
    pub fn choice(&self) -> Option<usize> {
        self.state.choice.filter(|&bid| !self.state.is_beaten(bid)).map(Bid::task)
    }

    /// In how many rounds it has sent a note.
    pub fn rounds_used(&self) -> u32 {
        self.rounds_used
    }

    /// Whether DPOP had to cut a table or the chain short, and so may have missed the optimum.
    pub fn fell_back(&self) -> bool {
        self.state.fell_back
    }

    /// Among `n` agents, no optimum needs more than each one's `n` cheapest bids. One alone is done.
    fn take_stock(&mut self) {
        let (agents, state) = (self.state.domains.len(), &mut self.state);
        state.bids.truncate(agents);
        state.domains.values_mut().for_each(|domain| domain.tasks.truncate(agents));
        state.choice = if agents == 1 {
            state.bids.first().copied()
        } else {
            state.choice.filter(|bid| state.bids.contains(bid))
        };
        if agents == 1 {
            state.round = self.rounds;
        }
    }

    /// Says its choice twice. Then it yields to a better claim, and takes a task that nobody claims.
    fn settle(&mut self) {
        let state = &mut self.state;
        let (before, played) = (state.choice, state.round - state.solving.end);
        if played > 0 && before.is_none_or(|bid| state.is_beaten(bid)) {
            // A choice made in the last round could not be checked against the others'.
            let free = state.bids.iter().copied().find(|bid| state.rival(bid.task).is_none());
            state.choice = free.filter(|_| state.round + 1 < self.rounds);
        }
        let contested =
            state.choice.is_some_and(|bid| played < 2 || state.rival(bid.task).is_some());
        if contested || state.choice != before {
            state.announce();
        }
    }
}

/// How a negotiation over a perfect network ended.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Negotiation {
    /// For each agent its task, if it has one.
    pub choices: Vec<Option<usize>>,
    /// The rounds in which somebody sent a note.
    pub rounds: u32,
    /// Notes sent; one to all counts once.
    pub messages: u64,
    /// Their size.
    pub bytes: u64,
    /// How many agents [fell back](Solver::fell_back).
    pub fallbacks: usize,
}

/// Runs a solver for each list of bids, over a network that loses nothing.
pub fn negotiate(
    bids: &[impl AsRef<[Bid]>],
    method: Method,
    budget: Budget,
    seed: u64,
) -> Negotiation {
    let solver = |me: usize| Solver::new(method, budget, seed, me, bids[me].as_ref(), None);
    let mut solvers: Vec<_> = (0..bids.len()).map(solver).collect();
    let mut result = Negotiation::default();
    while !solvers.iter().all(Solver::is_over) {
        let posts = play_round(&mut solvers, || true);
        result.rounds += u32::from(!posts.is_empty());
        result.messages += posts.len() as u64;
        result.bytes += posts.iter().map(|(_, post)| post.note.bytes() as u64).sum::<u64>();
    }
    result.choices = solvers.iter().map(Solver::choice).collect();
    result.fallbacks = solvers.iter().filter(|solver| solver.fell_back()).count();
    result
}

/// Steps every solver, delivers each copy for which `arrives` says so, and returns who sent what.
pub(super) fn play_round(
    solvers: &mut [Solver],
    mut arrives: impl FnMut() -> bool,
) -> Vec<(usize, Post)> {
    let posts: Vec<_> = solvers
        .iter_mut()
        .enumerate()
        .flat_map(|(from, solver)| solver.step().map(move |post| (from, post)))
        .collect();
    for (from, post) in &posts {
        for (to, solver) in solvers.iter_mut().enumerate() {
            if post.to.map_or(to != *from, |addressee| addressee == to) && arrives() {
                solver.receive(*from, &post.note);
            }
        }
    }
    posts
}
