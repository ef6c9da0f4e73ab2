//! The physical truth: who is waiting, where each taxi is, who is aboard. It moves the taxis, and
//! settles pick-ups.

mod causes;
mod contests;
mod delays;
mod events;
mod parties;
mod taxis;

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use self::causes::Causes;
use self::delays::Delays;
pub(crate) use self::events::{ActivitySpan, Cause, Event, Observer};
pub(crate) use self::parties::Party;
use self::taxis::Taxi;
use super::agents::{Dispatcher, Gateway, Portal, Recipients, Source, TaxiAgent};
use super::catalogue::CentreKind;
use super::model::{Action, Activity, Location, RequestId, TaxiProtocol};
use super::plan::{Fleet, RunPlan};
use super::scenario::DemandChannel;
use crate::Result;
use crate::engine::{self, Agent, AgentId, Engine, Radio, Random, Role, Setup, WorldContext};
use crate::units::{Point, Seconds};

/// Sets up a run of a plan before an observer.
pub(crate) fn engine<O: Observer>(
    plan: &Arc<RunPlan>,
    observer: O,
    traces: bool,
) -> Result<Engine<World<O>>> {
    let scenario = &plan.scenario;
    let is_by_radio = scenario.demand.channel == DemandChannel::Radio;
    let gateway = |fleet: &Fleet| fleet.config.gateway.filter(|_| !is_by_radio);
    let recipients = Recipients {
        radio: is_by_radio && plan.fleets.iter().any(|fleet| fleet.config.has_radio),
        centres: plan
            .fleets
            .iter()
            .flat_map(|fleet| [fleet.config.centre, gateway(fleet)])
            .flatten()
            .collect(),
        round_trip: scenario.cellular.latency_s * 2,
    };
    let chargers = plan.battery.as_ref().map_or(0, |battery| battery.chargers.places.len());
    let world = World {
        plan: plan.clone(),
        observer,
        recipients: Arc::new(recipients),
        taxis: Vec::new(),
        places: Vec::new(),
        sources: Vec::new(),
        parties: Vec::with_capacity(plan.demand.trips.len()),
        chargers: vec![
            Charger { free_plugs: scenario.battery.plugs, queue: VecDeque::new() };
            chargers
        ],
        delays: scenario.traffic.has_delays().then(|| Delays::new(plan)),
        causes: plan.fleets[0].config.records_beliefs.then(Causes::default),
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
        site: plan.site.as_ref(),
        traces,
    };
    Engine::new(world, setup)
}

pub(crate) struct World<O> {
    pub(crate) plan: Arc<RunPlan>,
    pub(crate) observer: O,
    recipients: Arc<Recipients>,
    pub(crate) taxis: Vec<Taxi>,
    /// Where the agents after the taxis are.
    places: Vec<Option<Point>>,
    sources: Vec<AgentId>,
    /// By id, the requests that have been made so far.
    pub(crate) parties: Vec<Party>,
    chargers: Vec<Charger>,
    delays: Option<Delays>,
    causes: Option<Causes>,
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
pub(crate) enum WorldEvent {
    Requests,
    /// A booking is put to the fleets.
    Release(RequestId),
    /// For the causes of loss alone.
    Look(RequestId),
    Expiry(usize),
    /// A party chooses among the taxis that have come for it.
    Choice(RequestId),
    /// A taxi has queued at this charger for a moment.
    Turn(usize),
    /// A taxi, on the leg with this number, leaves a waypoint for an arc that is not as it expects.
    Delay {
        taxi: AgentId,
        serial: u32,
        waypoint: usize,
    },
    /// The next times of `traffic.file` begin to hold.
    Period(usize),
    Breakdown(AgentId),
    Repair(AgentId),
    Charged(AgentId),
    /// A period of downtime begins (1) or ends (-1).
    CentreFault(i32),
    WarmedUp,
    CoolingDown,
    End,
}

impl<O: Observer> World<O> {
    fn emit(&mut self, event: &Event<'_>, context: &mut WorldContext<Self>) {
        context.trace(event);
        self.observer.observe(context.now(), event);
    }

    fn spawn_centres(&mut self, context: &mut WorldContext<Self>) {
        for Fleet { spec, config, rebalancer, .. } in &self.plan.fleets {
            let centre: Box<dyn Agent<TaxiProtocol>> = match &spec.centre {
                Some(CentreKind::Dispatcher(make)) => {
                    Box::new(Dispatcher::new(config.clone(), make(config), rebalancer(config)))
                }
                Some(CentreKind::Portal) => {
                    Box::new(Portal::new(config.clone(), rebalancer(config)))
                }
                None => continue,
            };
            self.places.push(None);
            assert_eq!(
                Some(context.spawn(centre, None)),
                config.centre,
                "centres follow the taxis"
            );
        }
    }

    /// Adds the gateway and the roadside units of the fleet that has radios.
    fn spawn_infrastructure(&mut self, context: &mut WorldContext<Self>) {
        let (plan, is_wired) = (&self.plan, self.plan.scenario.roadside.wired);
        let Some(Fleet { config, .. }) = plan.fleets.iter().find(|fleet| fleet.spec.has_radio)
        else {
            return;
        };
        if let Some(address) = config.gateway {
            let units = (address.index() + 1..)
                .map(AgentId::new)
                .zip(plan.units.iter().copied().map(Location));
            let gateway = Gateway::new(config.clone(), units.filter(|_| is_wired));
            self.places.push(None);
            assert_eq!(
                context.spawn(Box::new(gateway), None),
                address,
                "the gateway follows the centres"
            );
        }
        for &node in &plan.units {
            let radio = Radio {
                range: plan.scenario.radio.range_m,
                role: if is_wired { Role::Wired } else { Role::Relay },
                channel: None,
            };
            self.places.push(Some(plan.city.streets().point(node)));
            context.spawn(Box::new(TaxiAgent::unit(config.clone(), node, is_wired)), Some(radio));
        }
    }

    /// Adds a source that stays, or a phone.
    fn spawn_source(
        &mut self,
        source: Source,
        at: Point,
        context: &mut WorldContext<Self>,
    ) -> AgentId {
        self.places.push(Some(at));
        let radio =
            Radio { range: self.plan.scenario.radio.range_m, role: Role::Beacon, channel: None };
        context.spawn(Box::new(source), self.recipients.radio.then_some(radio))
    }
}

impl<O: Observer> engine::World for World<O> {
    type Protocol = TaxiProtocol;
    type Event = WorldEvent;

    fn handle_start(&mut self, context: &mut WorldContext<Self>) {
        let plan = self.plan.clone();
        let scenario = &plan.scenario;
        self.handle_event(WorldEvent::Period(0), context);
        self.spawn_taxis(context);
        context.meter_agents();
        self.spawn_centres(context);
        self.spawn_infrastructure(context);
        for &node in &plan.sources {
            let source = self.spawn_source(
                Source::new(self.recipients.clone(), Some(node)),
                plan.city.streets().point(node),
                context,
            );
            self.sources.push(source);
        }
        for &[start, end] in &scenario.faults.centre_down_s {
            context.schedule(start, WorldEvent::CentreFault(1));
            context.schedule(end, WorldEvent::CentreFault(-1));
        }
        if scenario.warmup_s > Seconds::ZERO {
            context.schedule(scenario.warmup_s, WorldEvent::WarmedUp);
        }
        context.schedule(Seconds::ZERO, WorldEvent::Requests);
        if scenario.cooldown_s > Seconds::ZERO {
            context.schedule(scenario.duration_s, WorldEvent::CoolingDown);
        }
        context.schedule(scenario.end(), WorldEvent::End);
    }

    fn handle_event(&mut self, event: WorldEvent, context: &mut WorldContext<Self>) {
        match event {
            WorldEvent::Requests => self.issue_requests(context),
            WorldEvent::Release(request) => self.release(request, context),
            WorldEvent::Look(request) => self.look_at_taxis(request, context.now()),
            WorldEvent::Expiry(request) => self.expire(request, context),
            WorldEvent::Choice(request) => self.settle_contest(request, context),
            WorldEvent::Turn(charger) => self.serve_queue(charger, context),
            WorldEvent::Delay { taxi, serial, waypoint } => {
                self.delay(taxi, serial, waypoint, context)
            }
            WorldEvent::Period(span) => self
                .plan
                .times
                .begin(span)
                .into_iter()
                .for_each(|end| context.schedule(end, WorldEvent::Period(span + 1))),
            WorldEvent::Breakdown(taxi) => self.break_down(taxi, context),
            WorldEvent::Repair(taxi) => self.repair(taxi, context),
            WorldEvent::Charged(taxi) => self.unplug(taxi, context),
            WorldEvent::CentreFault(change) => {
                self.centre_faults += change;
                let centres =
                    self.plan.fleets.iter().flat_map(|it| [it.config.centre, it.config.gateway]);
                centres
                    .flatten()
                    .for_each(|centre| context.set_online(centre, self.centre_faults == 0));
            }
            WorldEvent::WarmedUp => {
                self.end_all_spans(context);
                self.emit(&Event::WarmedUp { traffic: context.traffic() }, context);
            }
            WorldEvent::CoolingDown => {
                self.end_all_spans(context);
                self.emit(&Event::CoolingDown { traffic: context.traffic() }, context);
            }
            WorldEvent::End => self.end_all_spans(context),
        }
    }

    fn handle_action(&mut self, taxi: AgentId, action: Action, context: &mut WorldContext<Self>) {
        match action {
            Action::Drive(leg, activity, arrival) => {
                self.drive(taxi, leg, activity, arrival, context)
            }
            Action::Refused { taxi, reason } => {
                self.emit(&Event::Refused { taxi, reason }, context)
            }
            Action::Expect(request, pickup_s) => {
                self.emit(&Event::Expects { request, taxi, pickup_s }, context)
            }
            Action::Overdue(request) => {
                self.causes.iter_mut().for_each(|causes| causes.overdue(request));
                self.emit(&Event::Overdue { request, taxi }, context)
            }
            Action::RecordHeard(request) => {
                self.causes.iter_mut().for_each(|causes| causes.hear(request, taxi, context.now()))
            }
            Action::RecordOrder(request, taxi) => {
                self.causes.iter_mut().for_each(|causes| causes.order(request, taxi))
            }
            Action::PickUp(request) => self.hail(taxi, request, context),
            Action::DropOff(request) => self.drop_off(taxi, request, context),
            Action::PlugIn => self.queue_for_plug(taxi, context),
            Action::Negotiated { rounds, fell_back } => {
                self.emit(&Event::Negotiated { taxi, rounds, fell_back }, context)
            }
            Action::RecordBeliefs { requests, target, pickups } => {
                if let Some(causes) = &mut self.causes {
                    requests.iter().for_each(|&request| causes.hear(request, taxi, context.now()));
                    let is_broken = self.taxis[taxi.index()].activity == Activity::Broken;
                    causes.list(taxi, pickups.iter().map(|it| it.0).collect(), is_broken);
                }
                let (requests, pickups) = (&requests[..], &pickups[..]);
                self.observer
                    .observe(context.now(), &Event::Believes { taxi, requests, target, pickups })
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
