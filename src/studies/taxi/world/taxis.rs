//! Vehicles: they start, drive, break down and charge.

use super::events::{ActivitySpan, Event, Observer};
use super::{World, WorldEvent};
use crate::engine::{AgentId, Radio, Random, Role, WorldContext};
use crate::studies::taxi::agents::TaxiAgent;
use crate::studies::taxi::model::{Activity, Arrival, Itinerary, Leg, Percept};
use crate::studies::taxi::plan::RunPlan;
use crate::studies::taxi::scenario::Start;
use crate::units::{Metres, Seconds};

pub(crate) struct Taxi {
    pub(crate) leg: Leg,
    /// What it is to be told at the end of that.
    pub(crate) arrival: Option<Arrival>,
    /// The parties in it, and the people in those.
    pub(crate) aboard: u32,
    pub(crate) people: u32,
    pub(crate) activity: Activity,
    /// When the present span began, and the odometer then.
    since: (Seconds, Metres),
    /// The reading of the odometer at which the battery is empty.
    pub(crate) empty_at: Metres,
    /// When it last fell idle.
    pub(crate) idle_since: Seconds,
    /// The stream of its breakdowns, if it has any.
    faults: Option<Box<Random>>,
}

impl Taxi {
    /// Its present span, as far as `now`.
    pub(crate) fn span(&self, taxi: AgentId, plan: &RunPlan, now: Seconds) -> ActivitySpan<'_> {
        let (odometer, (since_s, before)) = (self.leg.odometer(now), self.since);
        let charge_m = plan.battery.as_ref().map(|_| self.empty_at - odometer);
        let Self { activity, aboard, ref leg, .. } = *self;
        ActivitySpan { taxi, activity, aboard, since_s, length_m: odometer - before, charge_m, leg }
    }

    /// Whether it is neither broken down, off duty nor busy with its battery.
    pub(crate) fn is_working(&self) -> bool {
        matches!(self.activity, Activity::Carrying | Activity::Fetching | Activity::Idle)
    }
}

impl<O: Observer> World<O> {
    /// A taxi's start does not depend on how many come after it, so fleets of two sizes pair up.
    pub(crate) fn spawn_taxis(&mut self, context: &mut WorldContext<Self>) {
        let plan = self.plan.clone();
        let scenario = &plan.scenario;
        let (mut places, mut charges) =
            (Random::new(plan.seed, "starts", 0), Random::new(plan.seed, "charges", 0));
        for (fleet, channel) in plan.fleets.iter().zip(0..) {
            let settings = &fleet.config.fleet;
            for number in 0..fleet.taxis.len() {
                let start = match settings.start {
                    _ if !plan.starts.is_empty() => plan.starts[number % plan.starts.len()],
                    Start::Sources if !plan.sources.is_empty() => {
                        plan.sources[number % plan.sources.len()]
                    }
                    _ => plan.city.random_node(&mut places),
                };
                let charge = plan.battery.as_ref().map_or(Metres::MAX, |battery| {
                    let [lowest, highest] = scenario.battery.start_charge.ends();
                    let share = lowest + (highest - lowest) * charges.unit();
                    Metres::from_f64(battery.range.as_f64() * share)
                        .max(battery.chargers.distance(start))
                });
                let shifts = &settings.shifts_s;
                let [from, until] = if shifts.is_empty() {
                    [Seconds::ZERO, Seconds::MAX]
                } else {
                    shifts[number % shifts.len()]
                };
                let itinerary = Itinerary::new(start, charge, from..until);
                let leg = itinerary.leg.clone();
                let radio = Radio {
                    range: scenario.radio.range_m,
                    role: Role::Relay,
                    channel: Some(channel),
                };
                let (allocator, rebalancer) =
                    ((fleet.spec.make)(&fleet.config), (fleet.rebalancer)(&fleet.config));
                let agent = TaxiAgent::new(fleet.config.clone(), itinerary, allocator, rebalancer);
                let taxi = context.spawn(Box::new(agent), fleet.config.has_radio.then_some(radio));
                let faults = (scenario.faults.breakdowns_per_hour > 0.0)
                    .then(|| Box::new(Random::new(plan.seed, "breakdowns", taxi.index() as u64)));
                self.taxis.push(Taxi {
                    leg,
                    arrival: None,
                    aboard: 0,
                    people: 0,
                    idle_since: Seconds::ZERO,
                    activity: Activity::Idle,
                    since: Default::default(),
                    empty_at: charge,
                    faults,
                });
                self.schedule_breakdown(taxi, context);
            }
        }
    }

    /// Moves a taxi along the way that it has chosen. Until it is at the end, it costs nothing.
    pub(crate) fn drive(
        &mut self,
        taxi: AgentId,
        leg: Leg,
        activity: Activity,
        arrival: Option<Arrival>,
        context: &mut WorldContext<Self>,
    ) {
        let (now, before) = (context.now(), &self.taxis[taxi.index()]);
        assert_eq!(leg.anchor(now), before.leg.anchor(now), "a leg starts where the taxi is");
        let state = self.begin(taxi, activity, context);
        (state.leg, state.arrival) = (leg, arrival);
        arrival.into_iter().for_each(|arrival| self.watch(taxi, arrival, context));
    }

    pub(crate) fn end_all_spans(&mut self, context: &mut WorldContext<Self>) {
        (0..self.taxis.len()).for_each(|taxi| self.end_span(AgentId::new(taxi), context));
    }

    pub(crate) fn end_span(&mut self, taxi: AgentId, context: &mut WorldContext<Self>) {
        let (now, state) = (context.now(), &mut self.taxis[taxi.index()]);
        if state.since.0 == now {
            return;
        }
        let span = state.span(taxi, &self.plan, now);
        context.trace(&Event::ActivitySpan(span));
        self.observer.observe(now, &Event::ActivitySpan(span));
        state.since = (now, state.since.1 + span.length_m);
    }

    fn begin(
        &mut self,
        taxi: AgentId,
        activity: Activity,
        context: &mut WorldContext<Self>,
    ) -> &mut Taxi {
        self.end_span(taxi, context);
        context.set_online(taxi, !matches!(activity, Activity::Broken | Activity::OffDuty));
        let state = &mut self.taxis[taxi.index()];
        if state.activity != Activity::Idle {
            state.idle_since = context.now();
        }
        (state.activity, state.arrival) = (activity, None);
        state
    }

    fn schedule_breakdown(&mut self, taxi: AgentId, context: &mut WorldContext<Self>) {
        if let Some(random) = &mut self.taxis[taxi.index()].faults {
            let wait = Seconds::from_f64(
                random.exponential() * 3600.0 / self.plan.scenario.faults.breakdowns_per_hour,
            );
            context.schedule(context.now() + wait, WorldEvent::Breakdown(taxi));
        }
    }

    /// The taxi rolls on to the next node. One that is off duty or at a charger is spared.
    pub(crate) fn break_down(&mut self, taxi: AgentId, context: &mut WorldContext<Self>) {
        if matches!(
            self.taxis[taxi.index()].activity,
            Activity::OffDuty | Activity::Queuing | Activity::Charging
        ) {
            return self.schedule_breakdown(taxi, context);
        }
        let (now, plan) = (context.now(), self.plan.clone());
        self.withdraw(taxi);
        let state = self.begin(taxi, Activity::Broken, context);
        state.leg =
            state.leg.turn(now, now, std::iter::empty(), &plan.fleet_of(taxi).config.speeds);
        context.tell(taxi, Percept::Broken(state.leg.clone()));
        context.schedule(now + plan.scenario.faults.repair_s, WorldEvent::Repair(taxi));
        self.emit(&Event::BrokeDown { taxi }, context);
    }

    pub(crate) fn repair(&mut self, taxi: AgentId, context: &mut WorldContext<Self>) {
        context.tell(taxi, Percept::Repaired);
        self.schedule_breakdown(taxi, context);
    }

    pub(crate) fn queue_for_plug(&mut self, taxi: AgentId, context: &mut WorldContext<Self>) {
        let charger = self.charger_of(taxi);
        self.begin(taxi, Activity::Queuing, context);
        self.enqueue(taxi, charger, context);
    }

    pub(crate) fn unplug(&mut self, taxi: AgentId, context: &mut WorldContext<Self>) {
        let charger = self.charger_of(taxi);
        let range = self.plan.battery.as_ref().expect("it was plugged in").range;
        let state = &mut self.taxis[taxi.index()];
        state.empty_at = state.leg.end().odometer + range;
        context.tell(taxi, Percept::Charged { empty_at: state.empty_at });
        self.chargers[charger].free_plugs += 1;
        self.serve_queue(charger, context);
    }

    /// First come, first served, and until the battery is full.
    pub(crate) fn serve_queue(&mut self, charger: usize, context: &mut WorldContext<Self>) {
        let (plan, charger) = (self.plan.clone(), &mut self.chargers[charger]);
        let Some((taxi, _)) = charger.queue.pop_front_if(|_| charger.free_plugs > 0) else {
            return;
        };
        charger.free_plugs -= 1;
        let state = self.begin(taxi, Activity::Charging, context);
        let lacking = plan.battery.as_ref().expect("it queued").range
            - (state.empty_at - state.leg.end().odometer);
        context.schedule(
            context.now()
                + Seconds::from_f64(lacking.km() / plan.scenario.battery.charging_kmh * 3600.0),
            WorldEvent::Charged(taxi),
        );
    }

    fn charger_of(&self, taxi: AgentId) -> usize {
        let chargers =
            &self.plan.battery.as_ref().expect("only taxis with a battery charge").chargers;
        let node = self.taxis[taxi.index()].leg.end().node;
        assert_eq!(chargers.places[chargers.of(node)], node, "a taxi plugs in only at a charger");
        chargers.of(node)
    }
}
