//! The physical truth: where the workers are, and which tasks are taken. Whatever a worker believes,
//! a task goes to the first who stands at it within its window.

use super::demand::Demand;
use super::ledger::{Event, Ledger};
use super::leg::Leg;
use super::planner::Planner;
use super::platform::Platform;
use super::scenario::{Kind, Scenario};
use super::worker::Worker;
use super::{Action, Market, PLATFORM, Percept, TaskId};
use crate::engine::{AgentId, Radio, Role, Stage, Traffic, World};
use crate::units::{Point, Seconds};

pub(super) struct Town<'a> {
    demand: &'a Demand,
    planner: Planner,
    scenario: &'a Scenario,
    bodies: Vec<Body>,
    is_taken: Vec<bool>,
    pub(super) ledger: Ledger,
    pub(super) traffic_before_cooldown: Option<Traffic>,
}

/// A worker as the world sees it.
struct Body {
    leg: Leg,
    /// Counts its legs, so that the end of one that was left is ignored.
    legs: u64,
    /// Counts the trips that it has ended.
    trip: usize,
    may_move: bool,
}

pub(super) enum Happening {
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

impl<'a> Town<'a> {
    pub(super) fn new(demand: &'a Demand, planner: Planner, scenario: &'a Scenario) -> Self {
        let body = |start| Body { leg: Leg::standing_at(start), legs: 0, trip: 0, may_move: false };
        Self {
            demand,
            planner,
            scenario,
            bodies: demand.workers.iter().map(|profile| body(profile.start)).collect(),
            is_taken: vec![false; demand.tasks.len()],
            ledger: Ledger::new(demand.workers.len(), scenario.duration_s),
            traffic_before_cooldown: None,
        }
    }

    fn record(&mut self, event: Event, stage: &mut Stage<'_, Self>) {
        stage.trace(&event);
        self.ledger.record(stage.now(), event);
    }

    fn rest(&mut self, worker: usize, stage: &mut Stage<'_, Self>) {
        self.bodies[worker].may_move = false;
        if let Some(trip) = self.demand.workers[worker].trips.get(self.bodies[worker].trip) {
            stage.schedule(trip.window.opens, Happening::Departure { worker });
        }
    }

    fn head_for(&mut self, worker: usize, task: Option<TaskId>, stage: &mut Stage<'_, Self>) {
        let body = &mut self.bodies[worker];
        let (goal, opens) = match task.map(|task| &self.demand.tasks[task.0]) {
            Some(task) => (task.node, task.window.opens),
            None => (self.demand.workers[worker].trips[body.trip].destination, Seconds::ZERO),
        };
        body.leg.turn_to(goal, stage.now(), &self.planner.oracle);
        body.legs += 1;
        stage.schedule(
            body.leg.arrival().max(opens),
            Happening::Arrival { worker, leg: body.legs, task },
        );
        self.record(Event::HeadsFor { worker, task }, stage);
    }

    fn attempt(&mut self, worker: usize, task: TaskId, stage: &mut Stage<'_, Self>) {
        let posting = &self.demand.tasks[task.0];
        if self.is_taken[task.0] || stage.now() > posting.window.closes {
            stage.tell(address(worker), Percept::Refused);
            return self.record(Event::Refused { worker, task }, stage);
        }
        (self.is_taken[task.0], self.bodies[worker].may_move) = (true, false);
        stage.tell(address(worker), Percept::Started);
        stage.tell(PLATFORM, Percept::Taken(task));
        stage.schedule(stage.now() + posting.duration, Happening::EndOfWork { worker });
        self.record(Event::Paid { worker, task }, stage);
    }

    fn end_trip(&mut self, worker: usize, stage: &mut Stage<'_, Self>) {
        self.record(Event::Arrives { worker }, stage);
        stage.tell(address(worker), Percept::TripEnds);
        self.bodies[worker].trip += 1;
        self.rest(worker, stage);
    }
}

impl World for Town<'_> {
    type Protocol = Market;
    type Event = Happening;

    fn handle_start(&mut self, stage: &mut Stage<'_, Self>) {
        stage.spawn(Box::new(Platform::new(self.planner.clone())), None);
        let radio = (self.planner.settings.kind == Kind::Radio).then_some(Radio {
            range: self.scenario.radio.range_m,
            role: Role::Relay,
            channel: None,
        });
        for (worker, profile) in self.demand.workers.iter().enumerate() {
            let agent = Worker::new(
                self.planner.clone(),
                profile.tastes.clone(),
                self.scenario,
                profile.start,
            );
            stage.spawn(Box::new(agent), radio);
            self.rest(worker, stage);
        }
        self.demand
            .tasks
            .iter()
            .for_each(|task| stage.schedule(task.posted, Happening::Posting(task.id)));
        if self.scenario.cooldown_s > Seconds::ZERO {
            stage.schedule(self.scenario.duration_s, Happening::CoolingDown);
        }
    }

    fn handle_event(&mut self, happening: Happening, stage: &mut Stage<'_, Self>) {
        match happening {
            Happening::Posting(task) => {
                stage.tell(PLATFORM, Percept::Posted(self.demand.tasks[task.0]))
            }
            Happening::CoolingDown => self.traffic_before_cooldown = Some(stage.traffic()),
            Happening::Departure { worker } => {
                self.bodies[worker].may_move = true;
                let trip = self.demand.workers[worker].trips[self.bodies[worker].trip];
                stage.tell(address(worker), Percept::TripBegins(trip));
            }
            Happening::Arrival { worker, leg, .. } if leg != self.bodies[worker].legs => {}
            Happening::Arrival { worker, task: Some(task), .. } => {
                self.attempt(worker, task, stage)
            }
            Happening::Arrival { worker, task: None, .. } => self.end_trip(worker, stage),
            Happening::EndOfWork { worker } => {
                self.bodies[worker].may_move = true;
                stage.tell(address(worker), Percept::Finished);
            }
        }
    }

    fn handle_action(&mut self, agent: AgentId, action: Action, stage: &mut Stage<'_, Self>) {
        let worker = agent.index() - 1;
        match action {
            Action::HeadFor(task) if self.bodies[worker].may_move => {
                self.head_for(worker, task, stage)
            }
            Action::HeadFor(_) => {}
            Action::Respond { accepted } => {
                self.record(Event::Responds { worker, accepted }, stage)
            }
        }
    }

    fn position(&mut self, agent: AgentId, now: Seconds) -> Option<Point> {
        let body = &self.bodies[agent.index().checked_sub(1)?];
        Some(body.leg.position(now, self.planner.oracle.streets()))
    }
}
