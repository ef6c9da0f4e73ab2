//! The world of a negotiation. Nothing is physical here, so it only listens, and it listens on after
//! the solver has called the end, until all is quiet: an end called too soon would show.

use std::collections::BTreeSet;
use std::convert::Infallible;
use std::sync::Arc;

use super::activity::ActivityAgent;
use super::individual::IndividualAgent;
use super::peer::ReliableAgent;
use super::solver::SolverAgent;
use super::{Addresses, Event, Negotiation};
use crate::engine::{AgentId, World, WorldContext};
use crate::studies::coalition::group::{Group, Rule};
use crate::studies::coalition::ties::Ties;
use crate::studies::coalition::{Matching, Problem};
use crate::units::{Point, Seconds};

pub(super) struct Referee {
    pub(super) problem: Arc<Problem>,
    pub(super) rule: Rule,
    pub(super) ties: Ties,
    patience: Option<Seconds>,
    /// What each individual holds to be its activity.
    pub(super) beliefs: Matching,
    believers: Vec<usize>,
    /// Whom each activity holds to be its members.
    lists: Vec<BTreeSet<usize>>,
    /// When the solver first called the end, and with what.
    pub(super) agreement: Option<(Seconds, Matching)>,
    /// How often a list, or the number of believers, passed a capacity.
    pub(super) overfills: u64,
    pub(super) withdrawals: u64,
    /// The individuals in an activity after each change.
    pub(super) history: Vec<(Seconds, usize)>,
}

impl Referee {
    pub(super) fn new(
        problem: Arc<Problem>,
        rule: Rule,
        ties: Ties,
        patience: Option<Seconds>,
    ) -> Self {
        Self {
            ties,
            rule,
            patience,
            beliefs: Matching::all_at_home(&problem),
            believers: vec![0; problem.activities.len()],
            lists: vec![BTreeSet::new(); problem.activities.len()],
            agreement: None,
            overfills: 0,
            withdrawals: 0,
            history: vec![(Seconds::ZERO, 0)],
            problem,
        }
    }

    /// The individuals whose own view differs from that of an activity, or from the solver's result.
    pub(super) fn disagreements(&self) -> usize {
        let mut listed_by = vec![Vec::new(); self.beliefs.0.len()];
        for (activity, list) in self.lists.iter().enumerate() {
            list.iter().for_each(|&individual| listed_by[individual].push(activity));
        }
        let announced = self.agreement.as_ref().map_or(&self.beliefs, |(_, matching)| matching);
        let differs = |&one: &usize| {
            listed_by[one] != self.beliefs.0[one].as_slice()
                || announced.0[one] != self.beliefs.0[one]
        };
        (0..listed_by.len()).filter(differs).count()
    }

    fn count_overfill(&mut self, activity: usize, size: usize) {
        self.overfills += u64::from(size > self.problem.activities[activity].capacity);
    }
}

impl World for Referee {
    type Protocol = Negotiation;
    type Event = Infallible;

    fn handle_start(&mut self, context: &mut WorldContext<Self>) {
        let (individuals, activities) = self.problem.size();
        let addresses = Addresses { activities };
        context.spawn(
            ReliableAgent::new(SolverAgent::new(self.ties.order(), addresses), self.patience),
            None,
        );
        for (index, activity) in self.problem.activities.iter().enumerate() {
            let agent =
                ActivityAgent::new(index, addresses, Group::new(activity.capacity, self.rule));
            context.spawn(ReliableAgent::new(agent, self.patience), None);
        }
        for index in 0..individuals {
            context.spawn(
                ReliableAgent::new(
                    IndividualAgent::new(&self.problem, &self.ties, index, addresses),
                    self.patience,
                ),
                None,
            );
        }
    }

    fn handle_event(&mut self, event: Infallible, _stage: &mut WorldContext<Self>) {
        match event {}
    }

    fn handle_action(&mut self, _agent: AgentId, event: Event, context: &mut WorldContext<Self>) {
        context.trace(&event);
        match event {
            Event::Believes { individual, activity } => {
                let before = std::mem::replace(&mut self.beliefs.0[individual], activity);
                before.into_iter().for_each(|left| self.believers[left] -= 1);
                if let Some(joined) = activity {
                    self.believers[joined] += 1;
                    self.count_overfill(joined, self.believers[joined]);
                }
                let placed = self.history.last().map_or(0, |last| last.1);
                self.history
                    .push((context.now(), placed + activity.iter().len() - before.iter().len()));
            }
            Event::Admits { activity, individual } => {
                self.lists[activity].insert(individual);
                self.count_overfill(activity, self.lists[activity].len());
            }
            Event::Dismisses { activity, individual } => {
                self.lists[activity].remove(&individual);
                self.withdrawals += 1;
            }
            Event::Agreed { matching } => {
                _ = self.agreement.get_or_insert((context.now(), matching))
            }
        }
    }

    fn position(&mut self, _agent: AgentId, _now: Seconds) -> Option<Point> {
        None
    }
}
