//! The true times of the streets, which no agent knows in advance: by period, with noise and incidents.
//!
//! They depend on the seed, the street and the time alone, so all fleets and policies meet the same traffic.
//! A taxi finds out a few seconds of its way at a time.

use super::events::Observer;
use super::{World, WorldEvent};
use crate::engine::{AgentId, Random, WorldContext};
use crate::network::NodeId;
use crate::studies::taxi::model::{Arrival, Percept, Waypoint};
use crate::studies::taxi::plan::RunPlan;
use crate::units::{Point, Seconds};

/// How long a street keeps one draw of its noise.
const NOISE_SLOT: Seconds = Seconds::new(300);
/// A taxi learns the times of the arcs that it enters within this.
const SIGHT: Seconds = Seconds::new(10);
/// A smaller difference from what was expected is rounding.
const ROUNDING: Seconds = Seconds::from_millis(5);

pub(crate) struct Delays {
    /// The deviation of the logarithm of the noise.
    sigma: f64,
    /// When each starts, in order, and where.
    incidents: Vec<(Seconds, Point)>,
}

impl Delays {
    /// Some incidents are under way when the run starts.
    pub(crate) fn new(plan: &RunPlan) -> Self {
        let (traffic, mut random) =
            (&plan.scenario.traffic, Random::new(plan.seed, "incidents", 0));
        let mut clock = -traffic.incident_s.as_f64();
        let incidents = std::iter::from_fn(|| {
            clock += random.exponential() * 3600.0 / traffic.incidents_per_hour;
            (clock < plan.scenario.end().as_f64()).then(|| {
                (
                    Seconds::from_f64(clock),
                    plan.city.streets().point(plan.city.random_node(&mut random)),
                )
            })
        });
        Self {
            sigma: libm::log1p(traffic.noise * traffic.noise).sqrt(),
            incidents: incidents.collect(),
        }
    }

    /// When one who leaves a waypoint is at the next vertex; `None` if that is a wait or a halt.
    fn arrival(&self, plan: &RunPlan, from: Waypoint, to: NodeId) -> Option<Seconds> {
        let (streets, traffic) = (plan.city.streets(), &plan.scenario.traffic);
        let arc = streets.move_between(from.node, to)?;
        let mut factor = 1.0;
        if self.sigma > 0.0 {
            let draw = (streets.edge_of(arc) as u64) << 32
                | (from.at.millis() / NOISE_SLOT.millis()) as u64;
            factor = libm::exp(
                self.sigma * (Random::new(plan.seed, "noise", draw).normal() - self.sigma / 2.0),
            );
        }
        let [first, end] = [from.at - traffic.incident_s, from.at]
            .map(|time| self.incidents.partition_point(|it| it.0 <= time));
        let ends = [from.node, to].map(|node| streets.point(node));
        let slowed = self.incidents[first..end]
            .iter()
            .map(|it| share_within(ends, it.1, traffic.incident_radius_m.as_f64()))
            .fold(0.0, f64::max);
        factor *= 1.0 + slowed * (1.0 / traffic.incident_speed - 1.0);
        let time = Seconds::from_f64(plan.times.arc_time(arc, from.at).as_f64() * factor);
        Some(
            plan.fleets[0]
                .config
                .speeds
                .arrival(from.at, time)
                .max(from.at + Seconds::from_millis(1)),
        )
    }
}

/// The share of a straight line that lies in a circle.
fn share_within([from, to]: [Point; 2], centre: Point, radius: f64) -> f64 {
    let square = from.squared_distance_to(to).max(1e-12);
    let nearest =
        ((centre.x - from.x) * (to.x - from.x) + (centre.y - from.y) * (to.y - from.y)) / square;
    let half = ((radius * radius - from.towards(to, nearest).squared_distance_to(centre)).max(0.0)
        / square)
        .sqrt();
    (nearest + half).clamp(0.0, 1.0) - (nearest - half).clamp(0.0, 1.0)
}

impl<O: Observer> World<O> {
    /// Waits for a taxi to enter the first arc that is not as it expects, or else to reach the end of its leg.
    pub(crate) fn watch(
        &self,
        taxi: AgentId,
        Arrival { serial, ready }: Arrival,
        context: &mut WorldContext<Self>,
    ) {
        let (leg, now) = (&self.taxis[taxi.index()].leg, context.now());
        let surprise = self.delays.as_ref().and_then(|delays| {
            let differs = |pair: &[Waypoint]| {
                delays
                    .arrival(&self.plan, pair[0], pair[1].node)
                    .is_some_and(|at| at.max(pair[1].at) - at.min(pair[1].at) > ROUNDING)
            };
            leg.waypoints().windows(2).position(|pair| pair[0].at >= now && differs(pair))
        });
        match surprise {
            Some(waypoint) => context.schedule(
                leg.waypoints()[waypoint].at,
                WorldEvent::Delay { taxi, serial, waypoint },
            ),
            None => context.tell_at(leg.end().at.max(ready), taxi, Percept::Arrived(serial)),
        }
    }

    /// Gives the arcs just ahead of a waypoint their true times, unless the taxi has taken another leg.
    pub(crate) fn delay(
        &mut self,
        taxi: AgentId,
        serial: u32,
        waypoint: usize,
        context: &mut WorldContext<Self>,
    ) {
        let (state, now) = (&mut self.taxis[taxi.index()], context.now());
        let Some((arrival, delays)) =
            state.arrival.filter(|it| it.serial == serial).zip(self.delays.as_ref())
        else {
            return;
        };
        state.leg = state.leg.retimed(waypoint, |from, to| {
            delays.arrival(&self.plan, Some(from).filter(|it| it.at < now + SIGHT)?, to)
        });
        context.tell(taxi, Percept::Delayed(serial, state.leg.clone()));
        self.watch(taxi, arrival, context);
    }
}
