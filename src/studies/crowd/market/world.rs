//! The physical truth: where the workers are, and which tasks are taken. Whatever a worker believes,
//! a task goes to the first who stands at it within its window.

use super::demand::Demand;
use super::leg::Leg;
use super::log::{Event, RunLog};
use super::planner::Planner;
use super::platform::Platform;
use super::scenario::{Kind, Scenario};
use super::worker::Worker;
use super::{Action, Market, PLATFORM, Percept, TaskId};
use crate::engine::{AgentId, Radio, Role, Traffic, World, WorldContext};
use crate::units::{Point, Seconds};

pub(super) struct Town {
    pub(super) demand: Demand,
    pub(super) planner: Planner,
    pub(super) scenario: Scenario,
    bodies: Vec<WorkerState>,
    is_taken: Vec<bool>,
    pub(super) log: RunLog,
    pub(super) traffic_before_cooldown: Option<Traffic>,
}

/// A worker as the world sees it.
struct WorkerState {
    leg: Leg,
    /// Counts its legs, so that the end of one that was left is ignored.
    legs: u64,
    /// Counts the trips that it has ended.
    trip: usize,
    may_move: bool,
}

pub(super) enum WorldEvent {
    Posting(TaskId),
    CoolingDown,
    Departure {
        worker: usize,
    },
    /// A worker stands at its destination, or at a task whose window has opened.
    Arrival {
        worker: usize,
        leg: u64,
        task: Option<TaskId>,
    },
    EndOfWork {
        worker: usize,
    },
}

fn address(worker: usize) -> AgentId {
    AgentId::new(worker + 1)
}

impl Town {
    pub(super) fn new(demand: Demand, planner: Planner, scenario: Scenario) -> Self {
        let body =
            |start| WorkerState { leg: Leg::standing_at(start), legs: 0, trip: 0, may_move: false };
        Self {
            bodies: demand.workers.iter().map(|profile| body(profile.start)).collect(),
            is_taken: vec![false; demand.tasks.len()],
            log: RunLog::new(demand.workers.len(), scenario.duration_s),
            traffic_before_cooldown: None,
            demand,
            planner,
            scenario,
        }
    }

    fn record(&mut self, event: Event, context: &mut WorldContext<Self>) {
        context.trace(&event);
        self.log.record(context.now(), event);
    }

    fn rest(&mut self, worker: usize, context: &mut WorldContext<Self>) {
        self.bodies[worker].may_move = false;
        if let Some(trip) = self.demand.workers[worker].trips.get(self.bodies[worker].trip) {
            context.schedule(trip.window.opens, WorldEvent::Departure { worker });
        }
    }

    fn head_for(&mut self, worker: usize, task: Option<TaskId>, context: &mut WorldContext<Self>) {
        let body = &mut self.bodies[worker];
        let (goal, opens) = match task.map(|task| &self.demand.tasks[task.0]) {
            Some(task) => (task.node, task.window.opens),
            None => (self.demand.workers[worker].trips[body.trip].destination, Seconds::ZERO),
        };
        body.leg.turn_to(goal, context.now(), &self.planner.oracle);
        body.legs += 1;
        context.schedule(
            body.leg.arrival().max(opens),
            WorldEvent::Arrival { worker, leg: body.legs, task },
        );
        self.record(Event::HeadsFor { worker, task }, context);
    }

    fn attempt(&mut self, worker: usize, task: TaskId, context: &mut WorldContext<Self>) {
        let posting = &self.demand.tasks[task.0];
        if self.is_taken[task.0] || context.now() > posting.window.closes {
            context.tell(address(worker), Percept::Refused);
            return self.record(Event::Refused { worker, task }, context);
        }
        (self.is_taken[task.0], self.bodies[worker].may_move) = (true, false);
        context.tell(address(worker), Percept::Started);
        context.tell(PLATFORM, Percept::Taken(task));
        context.schedule(context.now() + posting.duration, WorldEvent::EndOfWork { worker });
        self.record(Event::Paid { worker, task }, context);
    }

    fn end_trip(&mut self, worker: usize, context: &mut WorldContext<Self>) {
        self.record(Event::Arrives { worker }, context);
        context.tell(address(worker), Percept::TripEnds);
        self.bodies[worker].trip += 1;
        self.rest(worker, context);
    }
}

impl World for Town {
    type Protocol = Market;
    type Event = WorldEvent;

    fn handle_start(&mut self, context: &mut WorldContext<Self>) {
        context.spawn(Box::new(Platform::new(self.planner.clone())), None);
        let radio = (self.planner.settings.kind == Kind::Radio).then_some(Radio {
            range: self.scenario.radio.range_m,
            role: Role::Relay,
            channel: None,
        });
        for worker in 0..self.bodies.len() {
            let profile = &self.demand.workers[worker];
            let agent = Worker::new(
                self.planner.clone(),
                profile.tastes.clone(),
                &self.scenario,
                profile.start,
            );
            context.spawn(Box::new(agent), radio);
            self.rest(worker, context);
        }
        self.demand
            .tasks
            .iter()
            .for_each(|task| context.schedule(task.posted, WorldEvent::Posting(task.id)));
        if self.scenario.cooldown_s > Seconds::ZERO {
            context.schedule(self.scenario.duration_s, WorldEvent::CoolingDown);
        }
    }

    fn handle_event(&mut self, event: WorldEvent, context: &mut WorldContext<Self>) {
        match event {
            WorldEvent::Posting(task) => {
                context.tell(PLATFORM, Percept::Posted(self.demand.tasks[task.0]))
            }
            WorldEvent::CoolingDown => self.traffic_before_cooldown = Some(context.traffic()),
            WorldEvent::Departure { worker } => {
                self.bodies[worker].may_move = true;
                let trip = self.demand.workers[worker].trips[self.bodies[worker].trip];
                context.tell(address(worker), Percept::TripBegins(trip));
            }
            WorldEvent::Arrival { worker, leg, .. } if leg != self.bodies[worker].legs => {}
            WorldEvent::Arrival { worker, task: Some(task), .. } => {
                self.attempt(worker, task, context)
            }
            WorldEvent::Arrival { worker, task: None, .. } => self.end_trip(worker, context),
            WorldEvent::EndOfWork { worker } => {
                self.bodies[worker].may_move = true;
                context.tell(address(worker), Percept::Finished);
            }
        }
    }

    fn handle_action(&mut self, agent: AgentId, action: Action, context: &mut WorldContext<Self>) {
        let worker = agent.index() - 1;
        match action {
            Action::HeadFor(task) if self.bodies[worker].may_move => {
                self.head_for(worker, task, context)
            }
            Action::HeadFor(_) => {}
            Action::Respond { accepted } => {
                self.record(Event::Responds { worker, accepted }, context)
            }
        }
    }

    fn position(&mut self, agent: AgentId, now: Seconds) -> Option<Point> {
        let body = &self.bodies[agent.index().checked_sub(1)?];
        Some(body.leg.position(now, self.planner.oracle.streets()))
    }
}
