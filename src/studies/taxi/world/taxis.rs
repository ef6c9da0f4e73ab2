//! Vehicles: they start, drive, break down and charge.

use super::{Happening, Stage, World};
use crate::engine::{AgentId, Radio, Random, Role};
use crate::studies::taxi::driver::Driver;
use crate::studies::taxi::events::{Event, Spell};
use crate::studies::taxi::protocol::{Activity, Percept};
use crate::studies::taxi::scenario::Start;
use crate::studies::taxi::vehicle::{Itinerary, Leg};
use crate::units::{Metres, Seconds};

pub(super) struct Taxi {
    pub(super) leg: Leg,
    pub(super) aboard: u32,
    activity: Activity,
    /// When the present spell began, and the odometer then.
    since: (Seconds, Metres),
    /// The reading of the odometer at which the battery is empty.
    empty_at: Metres,
    /// The stream of its breakdowns, if it has any.
    faults: Option<Box<Random>>,
}

impl Taxi {
    /// Whether it is neither broken down, off duty nor busy with its battery.
    pub(super) fn is_working(&self) -> bool {
        matches!(self.activity, Activity::Carrying | Activity::Fetching | Activity::Idle)
    }
}

impl<'a> World<'a> {
    /// A taxi's start does not depend on how many come after it, so fleets of two sizes pair up.
    pub(super) fn spawn_taxis(&mut self, stage: &mut Stage<'_, 'a>) {
        let (plan, scenario) = (self.plan, self.plan.scenario);
        let (mut places, mut charges) =
            (Random::new(plan.seed, "starts", 0), Random::new(plan.seed, "charges", 0));
        for (fleet, channel) in plan.fleets.iter().zip(0..) {
            let settings = &fleet.rules.fleet;
            for number in 0..fleet.taxis.len() {
                let start = match settings.start {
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
                let driver = Driver::new(fleet.rules.clone(), itinerary, (fleet.scheme.make)());
                let taxi = stage.spawn(Box::new(driver), fleet.rules.has_radio.then_some(radio));
                let faults = (scenario.faults.breakdowns_per_hour > 0.0)
                    .then(|| Box::new(Random::new(plan.seed, "breakdowns", taxi.index() as u64)));
                self.taxis.push(Taxi {
                    leg,
                    aboard: 0,
                    activity: Activity::Idle,
                    since: Default::default(),
                    empty_at: charge,
                    faults,
                });
                self.schedule_breakdown(taxi, stage);
            }
        }
    }

    pub(super) fn drive(
        &mut self,
        taxi: AgentId,
        leg: Leg,
        activity: Activity,
        stage: &mut Stage<'_, 'a>,
    ) {
        let (now, before) = (stage.now(), &self.taxis[taxi.index()]);
        assert_eq!(leg.anchor(now), before.leg.anchor(now), "a leg starts where the taxi is");
        self.begin(taxi, activity, stage).leg = leg;
    }

    pub(super) fn end_all_spells(&mut self, stage: &mut Stage<'_, 'a>) {
        (0..self.taxis.len()).for_each(|taxi| self.end_spell(AgentId::new(taxi), stage));
    }

    pub(super) fn end_spell(&mut self, taxi: AgentId, stage: &mut Stage<'_, 'a>) {
        let (now, state) = (stage.now(), &mut self.taxis[taxi.index()]);
        if state.since.0 == now {
            return;
        }
        let odometer = state.leg.odometer(now);
        let (since_s, before) = std::mem::replace(&mut state.since, (now, odometer));
        let charge_m = self.plan.battery.as_ref().map(|_| state.empty_at - odometer);
        let spell = Spell {
            taxi,
            activity: state.activity,
            aboard: state.aboard,
            since_s,
            length_m: odometer - before,
            charge_m,
            leg: &state.leg,
        };
        stage.trace(&Event::Spell(spell));
        self.observers.iter_mut().for_each(|observer| observer.observe(now, &Event::Spell(spell)));
    }

    fn begin(&mut self, taxi: AgentId, activity: Activity, stage: &mut Stage<'_, 'a>) -> &mut Taxi {
        self.end_spell(taxi, stage);
        stage.set_online(taxi, !matches!(activity, Activity::Broken | Activity::OffDuty));
        let state = &mut self.taxis[taxi.index()];
        state.activity = activity;
        state
    }

    fn schedule_breakdown(&mut self, taxi: AgentId, stage: &mut Stage<'_, 'a>) {
        if let Some(random) = &mut self.taxis[taxi.index()].faults {
            let wait = Seconds::from_f64(
                random.exponential() * 3600.0 / self.plan.scenario.faults.breakdowns_per_hour,
            );
            stage.schedule(stage.now() + wait, Happening::Breakdown(taxi));
        }
    }

    /// The taxi rolls on to the next node. One that is off duty or at a charger is spared.
    pub(super) fn break_down(&mut self, taxi: AgentId, stage: &mut Stage<'_, 'a>) {
        if matches!(
            self.taxis[taxi.index()].activity,
            Activity::OffDuty | Activity::Queuing | Activity::Charging
        ) {
            return self.schedule_breakdown(taxi, stage);
        }
        let (now, plan) = (stage.now(), self.plan);
        self.withdraw(taxi);
        let state = self.begin(taxi, Activity::Broken, stage);
        state.leg = state.leg.turn(now, now, std::iter::empty(), &plan.fleet_of(taxi).rules.speeds);
        stage.tell(taxi, Percept::Broken(state.leg.clone()));
        stage.schedule(now + plan.scenario.faults.repair_s, Happening::Repair(taxi));
        self.emit(&Event::BrokeDown { taxi }, stage);
    }

    pub(super) fn repair(&mut self, taxi: AgentId, stage: &mut Stage<'_, 'a>) {
        stage.tell(taxi, Percept::Repaired);
        self.schedule_breakdown(taxi, stage);
    }

    pub(super) fn queue_for_plug(&mut self, taxi: AgentId, stage: &mut Stage<'_, 'a>) {
        let charger = self.charger_of(taxi);
        self.begin(taxi, Activity::Queuing, stage);
        self.enqueue(taxi, charger, stage);
    }

    pub(super) fn unplug(&mut self, taxi: AgentId, stage: &mut Stage<'_, 'a>) {
        let charger = self.charger_of(taxi);
        let range = self.plan.battery.as_ref().expect("it was plugged in").range;
        let state = &mut self.taxis[taxi.index()];
        state.empty_at = state.leg.end().odometer + range;
        stage.tell(taxi, Percept::Charged { empty_at: state.empty_at });
        self.chargers[charger].free_plugs += 1;
        self.serve_queue(charger, stage);
    }

    /// First come, first served, and until the battery is full.
    pub(super) fn serve_queue(&mut self, charger: usize, stage: &mut Stage<'_, 'a>) {
        let (plan, charger) = (self.plan, &mut self.chargers[charger]);
        let Some((taxi, _)) = charger.queue.pop_front_if(|_| charger.free_plugs > 0) else {
            return;
        };
        charger.free_plugs -= 1;
        let state = self.begin(taxi, Activity::Charging, stage);
        let lacking = plan.battery.as_ref().expect("it queued").range
            - (state.empty_at - state.leg.end().odometer);
        stage.schedule(
            stage.now()
                + Seconds::from_f64(lacking.km() / plan.scenario.battery.charging_kmh * 3600.0),
            Happening::Charged(taxi),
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
