//! What only the charts need: the streets that were driven, and the fleet's time, bin by bin.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::network::NodeId;
use crate::studies::taxi::model::Activity;
use crate::studies::taxi::plan::RunPlan;
use crate::studies::taxi::world::{ActivitySpan, Event, Observer};
use crate::units::Seconds;

const BINS: i64 = 100;

pub(crate) struct FigureData {
    plan: Arc<RunPlan>,
    /// Each piece of street that was driven, and whether ever with a party aboard.
    pub(crate) driven: FxHashMap<[NodeId; 2], bool>,
    /// By bin, the taxi time of each activity.
    pub(crate) activities: Vec<[Seconds; Activity::ALL.len()]>,
    /// By number of parties aboard, the kilometres driven.
    pub(crate) loads: Vec<f64>,
}

impl FigureData {
    pub(crate) fn new(plan: Arc<RunPlan>) -> Self {
        let seats =
            plan.fleets.iter().map(|fleet| fleet.config.fleet.seats as usize).max().unwrap_or(1);
        Self {
            plan: plan.clone(),
            driven: FxHashMap::default(),
            activities: vec![Default::default(); BINS as usize],
            loads: vec![0.0; seats + 1],
        }
    }

    /// When a bin starts. The bins cover the run after the warm-up.
    pub(crate) fn edge(&self, bin: usize) -> Seconds {
        let scenario = &self.plan.scenario;
        scenario.warmup_s + (scenario.duration_s - scenario.warmup_s) * bin as i64 / BINS
    }
}

impl Observer for FigureData {
    fn observe(&mut self, now: Seconds, event: &Event<'_>) {
        let (
            &Event::ActivitySpan(ActivitySpan { activity, aboard, since_s, length_m, leg, .. }),
            scenario,
        ) = (event, &self.plan.scenario)
        else {
            return;
        };
        if !(scenario.warmup_s..scenario.duration_s).contains(&since_s) {
            return;
        }
        self.loads[aboard as usize] += length_m.km();
        for arc in leg
            .waypoints()
            .windows(2)
            .filter(|arc| arc[1].at > since_s && arc[0].at < now && arc[0].node != arc[1].node)
        {
            *self
                .driven
                .entry([arc[0].node.min(arc[1].node), arc[0].node.max(arc[1].node)])
                .or_default() |= aboard > 0;
        }
        let first = (since_s - scenario.warmup_s).millis() * BINS
            / (scenario.duration_s - scenario.warmup_s).millis();
        for bin in first as usize..BINS as usize {
            let (start, end) = (self.edge(bin), self.edge(bin + 1));
            if start >= now {
                break;
            }
            self.activities[bin][activity as usize] +=
                (end.min(now) - start.max(since_s)).max(Seconds::ZERO);
        }
    }
}
