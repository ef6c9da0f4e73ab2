//! The truth of the week: where workers are, who is ill, and which missions are still to be done.

use std::sync::Arc;

use super::agenda::{Agenda, Condition, Shift, WeekConfig, midnight};
use super::coordinator::Coordinator;
use super::log::{Refusal, RunLog, WorldEvent};
use super::market::Market;
use super::mishaps::Mishaps;
use super::protocol::{Action, Care, Percept, ReliableLink, agent_of, worker_of};
use super::scenario::{Allocator, AllocatorSettings, Scenario};
use super::worker::{Recourse, Worker};
use crate::engine::{AgentId, Random, World, WorldContext};
use crate::studies::reliable::Retry;
use crate::studies::roster::problem::{Day, MissionId, PlaceId, Problem, Roster, WorkerId};
use crate::studies::roster::search::Leg;
use crate::units::{Point, Seconds};

/// The time of day at which a worker falls ill.
const WAKING: Seconds = Seconds::new(6 * 3600);

pub(super) enum Event {
    Illness { worker: WorkerId, well_on: Day },
    Cancellation(MissionId),
    AtTheDoor(WorkerId, MissionId),
    Overrun { worker: WorkerId, until: Seconds },
    Free(WorkerId),
}

/// A worker's body.
#[derive(Clone, Default)]
struct WorkerState {
    /// Where it is, or is going.
    place: PlaceId,
    /// The working day to which its work counts, until it goes back to the centre.
    shift: Option<Shift>,
    is_busy: bool,
    well_on: Day,
}

impl WorkerState {
    fn working_day(&self) -> Day {
        self.shift.map(|shift| shift.day).unwrap_or_default()
    }
}

pub(super) struct Town {
    book: WeekConfig,
    plan: Roster,
    allocator: AllocatorSettings,
    mishaps: Mishaps,
    bodies: Vec<WorkerState>,
    /// For each mission, why one who comes now is turned away, if they are.
    closed: Vec<Option<Refusal>>,
    log: RunLog,
}

impl World for Town {
    type Protocol = Care;
    type Event = Event;

    fn handle_start(&mut self, context: &mut WorldContext<Self>) {
        self.spawn_agents(context);
        for &(worker, day, well_on) in &self.mishaps.illnesses {
            context.schedule(midnight(day) + WAKING, Event::Illness { worker, well_on });
        }
        for mission in self.book.problem.mission_ids() {
            if let Some(notice) = self.mishaps.notices[mission] {
                context.schedule(self.book.start(mission) - notice, Event::Cancellation(mission));
            }
        }
    }

    fn handle_event(&mut self, event: Event, context: &mut WorldContext<Self>) {
        match event {
            Event::Illness { worker, well_on } => {
                self.bodies[worker].well_on = well_on;
                self.announce(WorldEvent::Illness { worker, until_s: midnight(well_on) }, context);
                context.tell(agent_of(worker), Percept::Ill { well_on });
            }
            Event::Cancellation(mission) => {
                self.closed[mission] = Some(Refusal::Cancelled);
                self.announce(WorldEvent::Cancellation { mission }, context);
                if let Some(worker) = self.plan[mission] {
                    context.tell(agent_of(worker), Percept::Cancelled(mission));
                }
            }
            Event::AtTheDoor(worker, mission) => self.knock(worker, mission, context),
            Event::Overrun { worker, until } => {
                context.tell(agent_of(worker), Percept::Overrun { until })
            }
            Event::Free(worker) => {
                self.bodies[worker].is_busy = false;
                context.tell(agent_of(worker), Percept::Free);
            }
        }
    }

    fn handle_action(&mut self, agent: AgentId, action: Action, context: &mut WorldContext<Self>) {
        let worker = worker_of(agent);
        match action {
            _ if self.bodies[worker].is_busy => {}
            Action::GoBack => {
                let arrival = self.travel(worker, PlaceId::CENTRE, context);
                self.bodies[worker].shift = None;
                context.schedule(arrival, Event::Free(worker));
            }
            Action::Attend(mission) => {
                self.bodies[worker].shift =
                    Some(self.book.shift(self.bodies[worker].shift, mission));
                let arrival = self.travel(worker, self.book.place(mission), context);
                context.schedule(
                    arrival.max(self.book.start(mission)),
                    Event::AtTheDoor(worker, mission),
                );
            }
        }
    }

    /// Workers are kilometres apart, and use the cellular link alone.
    fn position(&mut self, _agent: AgentId, _now: Seconds) -> Option<Point> {
        None
    }
}

impl Town {
    pub(super) fn new(
        problem: Arc<Problem>,
        plan: Roster,
        scenario: &Scenario,
        mishaps: Mishaps,
        seed: u64,
    ) -> Self {
        let ranks = Random::new(seed, "ties", 0).ranks(problem.workers.len()).into();
        Self {
            plan,
            allocator: scenario.allocator,
            mishaps,
            bodies: vec![WorkerState::default(); problem.workers.len()],
            closed: vec![None; problem.missions.len()],
            log: RunLog::new(&problem),
            book: WeekConfig { problem, ranks, patience: scenario.mishaps.patience_s },
        }
    }

    pub(super) fn into_ledger(self) -> RunLog {
        self.log
    }

    fn spawn_agents(&self, context: &mut WorldContext<Self>) {
        let (problem, settings) = (&self.book.problem, &self.allocator);
        let retry = Some(Retry { pause: settings.retry_s, attempts: Some(settings.attempts) });
        let agenda = |worker| {
            let missions =
                problem.mission_ids().filter(|&id| self.plan[id] == Some(worker)).collect();
            Agenda { worker, missions, condition: Condition::default() }
        };
        let agendas: Vec<Agenda> = problem.worker_ids().map(agenda).collect();
        for agenda in &agendas {
            let recourse = match settings.kind {
                Allocator::None => Recourse::Nobody,
                Allocator::Coordinator => Recourse::Coordinator(AgentId::new(agendas.len())),
                Allocator::Peers => Recourse::Peers(Market::new(settings.bidding_s)),
            };
            let worker =
                Worker::new(self.book.clone(), agenda.clone(), ReliableLink::new(retry), recourse);
            context.spawn(Box::new(worker), None);
        }
        if settings.kind == Allocator::Coordinator {
            context.spawn(
                Box::new(Coordinator::new(self.book.clone(), agendas, ReliableLink::new(retry))),
                None,
            );
        }
    }

    /// Sets a worker on the way, and gives the time of arrival.
    fn travel(
        &mut self,
        worker: WorkerId,
        to: PlaceId,
        context: &mut WorldContext<Self>,
    ) -> Seconds {
        let body = &mut self.bodies[worker];
        let Leg { distance, time } = Leg::between(&self.book.problem, body.place, to);
        (body.place, body.is_busy) = (to, true);
        let day = body.working_day();
        self.announce(
            WorldEvent::Trip { worker, day, distance_m: distance, duration_s: time },
            context,
        );
        context.now() + time
    }

    fn knock(&mut self, worker: WorkerId, mission: MissionId, context: &mut WorldContext<Self>) {
        let (now, problem) = (context.now(), &self.book.problem);
        let is_fit = self.bodies[worker].well_on <= self.book.day(mission)
            && problem.workers[worker].may_take(&problem.missions[mission]);
        let refusal = self.closed[mission]
            .or((now > self.book.deadline(mission)).then_some(Refusal::TooLate))
            .or((!is_fit).then_some(Refusal::Unfit));
        if let Some(reason) = refusal {
            self.announce(WorldEvent::TurnedAway { worker, mission, reason }, context);
            return context.schedule(now, Event::Free(worker));
        }
        self.closed[mission] = Some(Refusal::Taken);
        let planned_end = self.book.end(mission, now);
        let until = planned_end + self.mishaps.overruns[mission];
        if until > planned_end {
            context.schedule(planned_end, Event::Overrun { worker, until });
        }
        context.schedule(until, Event::Free(worker));
        let (day, lateness_s) = (self.bodies[worker].working_day(), now - self.book.start(mission));
        self.announce(
            WorldEvent::Visit { worker, mission, day, lateness_s, duration_s: until - now },
            context,
        );
    }

    fn announce(&mut self, event: WorldEvent, context: &mut WorldContext<Self>) {
        context.trace(&event);
        self.log.record(context.now(), event);
    }
}
