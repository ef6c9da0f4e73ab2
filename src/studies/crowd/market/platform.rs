//! The platform: the paper's database of open tasks and, when central, its recommender.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::planner::{LastTimes, Planner};
use super::scenario::Kind;
use super::{Enquiry, Market, Message, Offer, Percept, Posting, Prospect, TaskId, TripLeft};
use crate::engine::{Agent, AgentId, Context};
use crate::studies::crowd::Utility;
use crate::units::Seconds;

pub(super) struct Platform {
    planner: Planner,
    /// The tasks that nobody has started.
    open: BTreeMap<TaskId, Posting>,
    holds: FxHashMap<TaskId, Hold>,
    /// The newest version of each worker's plan that was heard of.
    versions: FxHashMap<AgentId, u64>,
    outlooks: FxHashMap<AgentId, Outlook>,
}

/// What a worker could do when it last asked. A task that is out of reach stays so for the whole trip.
#[derive(Default)]
struct Outlook {
    asked_from: Option<TripLeft>,
    prospects: Vec<Prospect>,
    /// The first task that was not yet looked at.
    unseen: usize,
    times: LastTimes,
}

/// A reservation.
struct Hold {
    worker: AgentId,
    utility: Utility,
    /// The holder is on its way there, so the task is not moved to another.
    is_next: bool,
    until: Seconds,
}

impl Platform {
    pub(super) fn new(planner: Planner) -> Self {
        let (open, holds, versions, outlooks) = Default::default();
        Self { planner, open, holds, versions, outlooks }
    }

    /// What the market gains if the worker who asks has a task, unless it may not have it.
    fn gain(&self, worker: AgentId, enquiry: &Enquiry, task: &Posting) -> Option<Utility> {
        let utility = enquiry.tastes.utility(task);
        match self.holds.get(&task.id).filter(|hold| hold.worker != worker) {
            None => Some(utility),
            Some(hold) if hold.is_next || self.planner.settings.kind != Kind::Central => None,
            Some(hold) => utility.excess_over(hold.utility),
        }
    }

    fn reserve(
        &mut self,
        worker: AgentId,
        enquiry: &Enquiry,
        plan: &[Posting],
        context: &mut Context<'_, Market>,
    ) {
        let until = context.now() + self.planner.settings.lease_s;
        for (position, task) in plan.iter().enumerate() {
            let hold = Hold {
                worker,
                utility: enquiry.tastes.utility(task),
                is_next: position == 0,
                until,
            };
            if let Some(outbid) = self.holds.insert(task.id, hold) {
                context.send(outbid.worker, Message::Reassigned(task.id));
            }
        }
    }

    /// Brings a worker's prospects up to date. Enquiries may overtake each other.
    fn look_out(&self, outlook: &mut Outlook, trip_left: TripLeft) {
        let follows =
            |last: TripLeft| last.trip == trip_left.trip && last.free_at <= trip_left.free_at;
        if !outlook.asked_from.replace(trip_left).is_some_and(follows) {
            (outlook.prospects, outlook.unseen) = (Vec::new(), 0);
        }
        outlook.prospects.retain_mut(|old| {
            self.open.contains_key(&old.task.id)
                && self.planner.renewed(trip_left, *old).map(|new| *old = new).is_some()
        });
        for (id, &task) in self.open.range(TaskId(outlook.unseen)..) {
            outlook.prospects.extend(self.planner.prospect(trip_left, task));
            outlook.unseen = id.0 + 1;
        }
    }

    fn offer(
        &self,
        worker: AgentId,
        enquiry: &Enquiry,
        plan: &[Posting],
        outlook: &mut Outlook,
    ) -> Offer {
        self.look_out(outlook, enquiry.trip_left);
        let gain = |task: &Posting| self.gain(worker, enquiry, task);
        let is_new = |task: &Posting| {
            plan.iter().all(|own| own.id != task.id) && !enquiry.declined.contains(&task.id)
        };
        let others = outlook
            .prospects
            .iter()
            .copied()
            .filter(|it| is_new(&it.task) && gain(&it.task).is_some());
        if self.planner.settings.kind == Kind::Central {
            let better = self.planner.improve(
                enquiry.trip_left,
                plan,
                others,
                |task| gain(task).unwrap_or_default(),
                &mut outlook.times,
            );
            return better.map_or(Offer::Nothing, Offer::Trajectory);
        }
        Offer::Listing(others.collect())
    }
}

impl Agent<Market> for Platform {
    fn handle_percept(&mut self, percept: Percept, _context: &mut Context<'_, Market>) {
        match percept {
            Percept::Posted(task) => _ = self.open.insert(task.id, task),
            Percept::Taken(task) => _ = self.open.remove(&task),
            _ => unreachable!("the platform makes no trips"),
        }
    }

    fn handle_message(
        &mut self,
        worker: AgentId,
        message: &Message,
        context: &mut Context<'_, Market>,
    ) {
        let Message::Enquiry(enquiry) = message else {
            unreachable!("the platform is sent only enquiries")
        };
        let (now, newest) = (context.now(), self.versions.entry(worker).or_default());
        if enquiry.version < *newest {
            return;
        }
        *newest = enquiry.version;
        self.open.retain(|_, task| task.window.closes >= now);
        self.holds.retain(|_, hold| hold.worker != worker && hold.until > now);

        let may_have = |task: &Posting| {
            self.open.contains_key(&task.id) && self.gain(worker, enquiry, task).is_some()
        };
        let (plan, lost): (Vec<Posting>, Vec<Posting>) =
            enquiry.plan.iter().copied().partition(may_have);
        if matches!(self.planner.settings.kind, Kind::Central | Kind::Portal) {
            self.reserve(worker, enquiry, &plan, context);
        }
        let mut outlook = self.outlooks.remove(&worker).unwrap_or_default();
        let offer = self.offer(worker, enquiry, &plan, &mut outlook);
        self.outlooks.insert(worker, outlook);
        let lost = lost.into_iter().map(TaskId::from).collect();
        context.send(worker, Message::Answer { version: enquiry.version, lost, offer });
    }
}
