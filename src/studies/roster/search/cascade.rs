//! The cascade: one stage of annealing for each objective, which bounds the stages after it.

use super::anneal::{Schedule, anneal};
use super::model::Model;
use super::moves::Neighbourhood;
use super::settings::{Method, Search};
use super::stage::{Aim, Candidate};
use super::threads::Threads;
use crate::studies::roster::objective::{Objective, Values};

/// The stages of one search.
pub(super) struct Cascade<'a> {
    model: &'a Model<'a>,
    settings: &'a Search,
    order: Vec<Objective>,
}

impl<'a> Cascade<'a> {
    pub(super) fn new(model: &'a Model<'a>, settings: &'a Search, order: Vec<Objective>) -> Self {
        Self { model, settings, order }
    }

    pub(super) fn stages(&self) -> usize {
        self.order.len()
    }

    /// Takes the restarts through every stage, and gives the best on the whole cascade.
    pub(super) fn descend(&self, mut candidates: Vec<Candidate>, pool: &Threads) -> Candidate {
        let mut aim = self.aim(self.order[0], Vec::new());
        for stage in 0..self.stages() {
            if stage > 0 {
                aim = self.next_aim(&aim, &aim.best(&candidates).values, self.order[stage]);
            }
            let name = format!("roster stage {stage}");
            candidates = pool.each(self.settings.restarts, &name, |restart, budget, random| {
                let own = &candidates[restart % candidates.len()];
                let (start, aim) = self.brief(own, &candidates, &aim);
                anneal(self.model, start, &aim, self.schedule(stage, restart), budget, random)
            });
        }
        aim.best(&candidates).clone()
    }

    /// Bounds the objective that was just annealed by the `leader`'s value and the tolerance. A
    /// strict bound follows the leader, who may have gained on that objective since its stage.
    fn next_aim(&self, done: &Aim, leader: &Values, objective: Objective) -> Aim {
        let bound = |it: Objective| (it, leader[it] * (1.0 + self.tolerance(it)));
        let kept =
            |&old: &(Objective, f64)| if self.tolerance(old.0) == 0.0 { bound(old.0) } else { old };
        self.aim(objective, done.bounds.iter().map(kept).chain([bound(done.objective)]).collect())
    }

    /// Where a restart goes on from, and what it is after.
    fn brief<'c>(
        &self,
        own: &'c Candidate,
        all: &'c [Candidate],
        aim: &Aim,
    ) -> (&'c Candidate, Aim) {
        match self.settings.method {
            _ if aim.admits(&own.values) => (own, aim.clone()),
            // One that fell behind joins the leader.
            Method::Exchange => (aim.best(all), aim.clone()),
            // The report's restarts never meet, so it holds on to what it has.
            Method::Report => {
                let loosened = |&(it, bound): &(Objective, f64)| (it, own.values[it].max(bound));
                (own, self.aim(aim.objective, aim.bounds.iter().map(loosened).collect()))
            }
        }
    }

    fn aim(&self, objective: Objective, bounds: Vec<(Objective, f64)>) -> Aim {
        let mut aim = Aim::new(objective, bounds, &self.order);
        // Without a tolerance, any gain on an earlier objective still comes first.
        let strict = aim.ranking.iter_mut().filter(|rank| self.tolerance(rank.0) == 0.0);
        strict.for_each(|(_, floor)| *floor = 0.0);
        aim
    }

    fn tolerance(&self, objective: Objective) -> f64 {
        if objective == Objective::Changes { 0.0 } else { self.settings.tolerance }
    }

    fn schedule(&self, stage: usize, restart: usize) -> Schedule {
        // The first stage decides most, and fairness has the most rugged landscape.
        let share = |stage: usize| {
            let rugged = self.order[stage] == Objective::Fairness;
            (if stage == 0 { 4 } else { 1 }) * if rugged { 3 } else { 1 }
        };
        let shares: u64 = (0..self.stages()).map(share).sum();
        let moves = self.settings.moves(self.model.problem) * share(stage) / shares;
        match self.settings.method {
            Method::Exchange => Schedule {
                neighbourhood: Neighbourhood::Exchanges,
                moves,
                trespass: restart % 2 == 1,
            },
            Method::Report => {
                Schedule { neighbourhood: Neighbourhood::Reassignment, moves, trespass: false }
            }
        }
    }
}
