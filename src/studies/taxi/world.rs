//! The physical truth: who is waiting, where each taxi is, who is aboard. It referees pick-ups.

mod contests;
mod parties;
mod taxis;

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use self::parties::Party;
use self::taxis::Taxi;
use super::events::{Event, Observer};
use super::plan::Plan;
use super::protocol::{Action, Taxiing};
use super::request::RequestId;
use super::source::{Audience, Source};
use crate::Result;
use crate::engine::{self, AgentId, Radio, Random, Role, Setup, Traffic};
use crate::studies::Run;
use crate::units::{Point, Seconds};

type Stage<'s, 'w> = engine::Stage<'s, World<'w>>;

/// Plays a plan to its end before some observers.
pub(super) fn simulate<'a>(
    plan: &'a Plan<'a>,
    observers: Vec<&'a mut dyn Observer>,
    run: Run<'_>,
) -> Result<Traffic> {
    let scenario = plan.scenario;
    let audience = Audience {
        radio: plan.fleets.iter().any(|fleet| fleet.rules.has_radio),
        centres: plan.fleets.iter().filter_map(|fleet| fleet.rules.centre).collect(),
        round_trip: scenario.cellular.latency_s * 2,
    };
    let chargers = plan.battery.as_ref().map_or(0, |battery| battery.chargers.places.len());
    let mut world = World {
        plan,
        observers,
        audience: Arc::new(audience),
        taxis: Vec::new(),
        places: Vec::new(),
        sources: Vec::new(),
        parties: Vec::with_capacity(plan.demand.trips.len()),
        chargers: vec![
            Charger { free_plugs: scenario.battery.plugs, queue: VecDeque::new() };
            chargers
        ],
        centre_faults: 0,
        contests: BTreeMap::new(),
        draws: Random::new(plan.seed, "contests", 0),
    };
    let setup = Setup {
        seed: plan.seed,
        runtime: scenario.runtime,
        pace: scenario.pace,
        duration: scenario.end(),
        tick: scenario.tick_s,
        radio: &scenario.radio,
        cellular: &scenario.cellular,
        projection: Some(plan.city.streets().projection()),
        trace: run.trace,
        progress: run.progress,
    };
    engine::simulate(&mut world, setup)
}

struct World<'a> {
    plan: &'a Plan<'a>,
    observers: Vec<&'a mut dyn Observer>,
    audience: Arc<Audience>,
    taxis: Vec<Taxi>,
    /// Where the agents after the taxis are.
    places: Vec<Option<Point>>,
    sources: Vec<AgentId>,
    /// By id, the requests that have been made so far.
    parties: Vec<Party>,
    chargers: Vec<Charger>,
    /// How many periods of downtime hold the centres just now.
    centre_faults: i32,
    /// The taxis that stand before each party which has yet to choose one.
    contests: BTreeMap<RequestId, Vec<AgentId>>,
    draws: Random,
}

#[derive(Clone)]
struct Charger {
    free_plugs: u32,
    /// Each taxi, and when it came.
    queue: VecDeque<(AgentId, Seconds)>,
}

/// What the world does by itself.
enum Happening {
    Requests,
    Expiry(usize),
    /// A party chooses among the taxis that have come for it.
    Choice(RequestId),
    /// A taxi has queued at this charger for a moment.
    Turn(usize),
    Breakdown(AgentId),
    Repair(AgentId),
    Charged(AgentId),
    /// A period of downtime begins (1) or ends (-1).
    CentreFault(i32),
    WarmedUp,
    CoolingDown,
    End,
}

impl<'a> World<'a> {
    fn emit(&mut self, event: &Event<'_>, stage: &mut Stage<'_, 'a>) {
        stage.trace(event);
        self.show(event, stage.now());
    }

    fn show(&mut self, event: &Event<'_>, now: Seconds) {
        self.observers.iter_mut().for_each(|observer| observer.observe(now, event));
    }

    /// Adds a source that stays, or a phone.
    fn spawn_source(&mut self, source: Source, at: Point, stage: &mut Stage<'_, 'a>) -> AgentId {
        self.places.push(Some(at));
        let radio =
            Radio { range: self.plan.scenario.radio.range_m, role: Role::Beacon, channel: None };
        stage.spawn(Box::new(source), self.audience.radio.then_some(radio))
    }
}

impl<'a> engine::World for World<'a> {
    type Protocol = Taxiing;
    type Event = Happening;

    fn handle_start(&mut self, stage: &mut Stage<'_, 'a>) {
        let (plan, scenario) = (self.plan, self.plan.scenario);
        self.spawn_taxis(stage);
        for fleet in &plan.fleets {
            if let Some(make) = fleet.scheme.centre {
                self.places.push(None);
                assert_eq!(
                    Some(stage.spawn(make(fleet.rules.clone()), None)),
                    fleet.rules.centre,
                    "centres follow the taxis"
                );
            }
        }
        for &node in &plan.sources {
            let source = self.spawn_source(
                Source::new(self.audience.clone(), Some(node)),
                plan.city.streets().point(node),
                stage,
            );
            self.sources.push(source);
        }
        for &[start, end] in &scenario.faults.centre_down_s {
            stage.schedule(start, Happening::CentreFault(1));
            stage.schedule(end, Happening::CentreFault(-1));
        }
        if scenario.warmup_s > Seconds::ZERO {
            stage.schedule(scenario.warmup_s, Happening::WarmedUp);
        }
        stage.schedule(Seconds::ZERO, Happening::Requests);
        if scenario.cooldown_s > Seconds::ZERO {
            stage.schedule(scenario.duration_s, Happening::CoolingDown);
        }
        stage.schedule(scenario.end(), Happening::End);
    }

    fn handle_event(&mut self, happening: Happening, stage: &mut Stage<'_, 'a>) {
        match happening {
            Happening::Requests => self.issue_requests(stage),
            Happening::Expiry(request) => self.expire(request, stage),
            Happening::Choice(request) => self.settle_contest(request, stage),
            Happening::Turn(charger) => self.serve_queue(charger, stage),
            Happening::Breakdown(taxi) => self.break_down(taxi, stage),
            Happening::Repair(taxi) => self.repair(taxi, stage),
            Happening::Charged(taxi) => self.unplug(taxi, stage),
            Happening::CentreFault(change) => {
                self.centre_faults += change;
                self.audience
                    .centres
                    .iter()
                    .for_each(|&centre| stage.set_online(centre, self.centre_faults == 0));
            }
            Happening::WarmedUp => {
                self.end_all_spells(stage);
                self.emit(&Event::WarmedUp { traffic: stage.traffic() }, stage);
            }
            Happening::CoolingDown => {
                self.end_all_spells(stage);
                self.emit(&Event::CoolingDown { traffic: stage.traffic() }, stage);
            }
            Happening::End => self.end_all_spells(stage),
        }
    }

    fn handle_action(&mut self, taxi: AgentId, action: Action, stage: &mut Stage<'_, 'a>) {
        match action {
            Action::Drive(leg, activity) => self.drive(taxi, leg, activity, stage),
            Action::PickUp(request) => self.hail(taxi, request, stage),
            Action::DropOff(request) => self.drop_off(taxi, request, stage),
            Action::PlugIn => self.queue_for_plug(taxi, stage),
            Action::Negotiated { rounds, fell_back } => {
                self.emit(&Event::Negotiated { taxi, rounds, fell_back }, stage)
            }
            Action::Confide { requests, target, pickups } => {
                let (requests, pickups) = (&requests[..], &pickups[..]);
                self.show(&Event::Believes { taxi, requests, target, pickups }, stage.now())
            }
        }
    }

    fn position(&mut self, agent: AgentId, now: Seconds) -> Option<Point> {
        match self.taxis.get(agent.index()) {
            Some(taxi) => Some(taxi.leg.position(now, self.plan.city.streets())),
            None => self.places[agent.index() - self.taxis.len()],
        }
    }
}
