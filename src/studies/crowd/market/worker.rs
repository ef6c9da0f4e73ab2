//! The worker. It always has a plan that meets its deadline, be it only the way to its destination,
//! and checks every offer against its own watch before it follows it.

use super::claims::{Claims, Heard, KnownClaims};
use super::leg::Leg;
use super::planner::{LastTimes, Planner};
use super::scenario::{Kind, Scenario};
use super::{
    Action, Enquiry, Market, Message, Offer, PLATFORM, Percept, Posting, Prospect, TaskId, Tastes,
    Trip, TripLeft,
};
use crate::engine::{Agent, AgentId, Context};
use crate::network::NodeId;
use crate::units::Seconds;

pub(super) struct Worker {
    planner: Planner,
    tastes: Tastes,
    /// The chance of declining a trajectory.
    reluctance: f64,
    /// Whether it passes on the claims of others.
    relays: bool,
    leg: Leg,
    trip: Option<Trip>,
    state: State,
    /// The tasks still to start, in order.
    plan: Vec<Posting>,
    version: u64,
    /// The tasks that it does not want to be offered again on this trip.
    declined: Vec<TaskId>,
    next_enquiry: Seconds,
    known_claims: KnownClaims,
    times: LastTimes,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Standing,
    /// For a task, or for the destination.
    Heading(Option<TaskId>),
    Working {
        until: Seconds,
    },
}

impl Worker {
    pub(super) fn new(
        planner: Planner,
        tastes: Tastes,
        scenario: &Scenario,
        start: NodeId,
    ) -> Self {
        Self {
            planner,
            tastes,
            reluctance: scenario.workers.decline,
            relays: scenario.radio.allows_relaying(),
            leg: Leg::standing_at(start),
            trip: None,
            state: State::Standing,
            plan: Vec::new(),
            version: 0,
            declined: Vec::new(),
            next_enquiry: Seconds::ZERO,
            known_claims: KnownClaims::default(),
            times: LastTimes::default(),
        }
    }

    fn uses_radio(&self) -> bool {
        self.planner.settings.kind == Kind::Radio
    }

    /// `None` between trips.
    fn trip_left(&self, now: Seconds) -> Option<TripLeft> {
        let (node, reached) = self.leg.next_stop(now);
        let free_at = if let State::Working { until } = self.state { until } else { reached };
        Some(TripLeft { node, free_at, trip: self.trip? })
    }

    /// Takes tasks out of the plan, and says whether there were any. The rest can only start sooner.
    fn give_up(&mut self, is_lost: impl Fn(TaskId) -> bool) -> bool {
        self.plan.extract_if(.., |task| is_lost(task.id)).count() > 0
    }

    /// Accepts or declines what an offer makes possible, and says whether the plan changed.
    fn consider(
        &mut self,
        offer: &Offer,
        trip_left: TripLeft,
        context: &mut Context<'_, Market>,
    ) -> bool {
        let proposed = match offer {
            Offer::Nothing => None,
            Offer::Trajectory(tasks) => Some(tasks.clone()),
            Offer::Listing(tasks) => {
                let claimed = self.known_claims.claimed(context.id());
                let is_free =
                    |it: &Prospect| !self.is_known(it.task.id) && !claimed.contains(&it.task.id);
                let free: Vec<Prospect> = tasks.iter().copied().filter(is_free).collect();
                let utility = |task: &Posting| self.tastes.utility(task);
                self.planner.improve(
                    trip_left,
                    &self.plan,
                    free.into_iter(),
                    utility,
                    &mut self.times,
                )
            }
        };
        let timetable = self.planner.timetable(trip_left, &proposed.unwrap_or_default());
        let proposed: Vec<Posting> = timetable.into_iter().map(|(task, _)| task).collect();
        let is_declined = |task: &Posting| self.declined.contains(&task.id);
        if self.tastes.total(&proposed) <= self.tastes.total(&self.plan)
            || proposed.iter().any(is_declined)
        {
            return false;
        }
        let accepted = !context.random().chance(self.reluctance);
        context.act(Action::Respond { accepted });
        if accepted {
            self.plan = proposed;
        } else {
            let new: Vec<TaskId> =
                proposed.iter().map(|task| task.id).filter(|&task| !self.is_known(task)).collect();
            self.declined.extend(new);
        }
        accepted
    }

    fn is_known(&self, task: TaskId) -> bool {
        self.declined.contains(&task) || self.plan.iter().any(|planned| planned.id == task)
    }

    /// Acts on a plan that changed, and tells whoever should know.
    fn publish(&mut self, context: &mut Context<'_, Market>) {
        self.version += 1;
        self.steer(context);
        self.enquire(context);
        if let Some(claims) = self.renew_claims(context) {
            context.flood(Message::Claims(vec![claims]));
        }
    }

    fn steer(&mut self, context: &mut Context<'_, Market>) {
        let Some(trip) = self.trip else { return };
        let (next, goal) =
            self.plan.first().map_or((None, trip.destination), |task| (Some(task.id), task.node));
        if self.state != State::Heading(next) && !matches!(self.state, State::Working { .. }) {
            self.state = State::Heading(next);
            self.leg.turn_to(goal, context.now(), &self.planner.oracle);
            context.act(Action::HeadFor(next));
        }
    }

    fn enquire(&mut self, context: &mut Context<'_, Market>) {
        let Some(trip_left) = self.trip_left(context.now()) else { return };
        let (plan, declined, tastes) =
            (self.plan.clone(), self.declined.clone(), self.tastes.clone());
        context.send(
            PLATFORM,
            Message::Enquiry(Enquiry { version: self.version, plan, declined, trip_left, tastes }),
        );
        self.enquire_after(self.planner.settings.retry_s, context);
    }

    fn enquire_after(&mut self, delay: Seconds, context: &mut Context<'_, Market>) {
        self.next_enquiry = context.now() + delay;
        context.set_timer(delay, ());
    }

    fn renew_claims(&mut self, context: &Context<'_, Market>) -> Option<Heard> {
        let trip_left = self.trip_left(context.now()).filter(|_| self.uses_radio())?;
        let timetable = self.planner.timetable(trip_left, &self.plan);
        let claims = Heard::from(Claims {
            worker: context.id(),
            issued_s: context.now(),
            version: self.version,
            starts_s: timetable.into_iter().map(|(task, start)| (task.id, start)).collect(),
        });
        self.known_claims.forget_before(context.now() - self.planner.settings.lease_s);
        self.known_claims.learn(std::slice::from_ref(&claims));
        Some(claims)
    }

    /// Learns claims, yields the tasks that others would start first, and says whether there were any.
    fn hear(&mut self, all: &[Heard], own: AgentId) -> bool {
        self.known_claims.learn(all)
            && self
                .plan
                .extract_if(.., |task| self.known_claims.is_forestalled(task.id, own))
                .count()
                > 0
    }
}

impl Agent<Market> for Worker {
    fn handle_percept(&mut self, percept: Percept, context: &mut Context<'_, Market>) {
        self.state = State::Standing;
        match percept {
            Percept::TripBegins(trip) => {
                self.trip = Some(trip);
                self.declined.clear();
                context.set_ticking(self.uses_radio());
            }
            Percept::Started => {
                let task = self.plan.remove(0);
                self.state = State::Working { until: context.now() + task.duration };
            }
            Percept::Refused => self.declined.push(self.plan.remove(0).id),
            Percept::Finished => {}
            Percept::TripEnds => {
                self.trip = None;
                context.set_ticking(false);
            }
            Percept::Posted(_) | Percept::Taken(_) => {
                unreachable!("only the platform senses those")
            }
        }
        self.publish(context);
    }

    fn handle_message(
        &mut self,
        _from: AgentId,
        message: &Message,
        context: &mut Context<'_, Market>,
    ) {
        let Some(trip_left) = self.trip_left(context.now()) else { return };
        let changed = match message {
            Message::Answer { version, lost, offer } if *version == self.version => {
                self.enquire_after(self.planner.settings.update_s, context);
                self.give_up(|task| lost.contains(&task)) | self.consider(offer, trip_left, context)
            }
            Message::Reassigned(lost) => self.give_up(|task| task == *lost),
            Message::Claims(all) => self.hear(all, context.id()),
            Message::Answer { .. } | Message::Enquiry(_) => false,
        };
        if changed {
            self.publish(context);
        }
    }

    fn handle_timer(&mut self, (): (), context: &mut Context<'_, Market>) {
        if context.now() == self.next_enquiry {
            self.enquire(context);
        }
    }

    fn handle_tick(&mut self, context: &mut Context<'_, Market>) {
        let own = self.renew_claims(context);
        context.broadcast(Message::Claims(if self.relays {
            self.known_claims.all()
        } else {
            Vec::from_iter(own)
        }));
    }
}
