//! The exact search under limits on rides and on walking.

use super::{Fronts, Graph, Search, Step, as_time};
use crate::network::NodeId;
use crate::units::{Metres, Seconds};

/// The most that a journey may ask of a traveller.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Limits {
    pub(super) rides: Option<usize>,
    pub(super) walk: Option<Metres>,
}

/// What is not limited is not counted, so that it does not keep labels apart.
#[derive(Clone, Copy)]
struct Effort {
    time: Seconds,
    rides: usize,
    walked: Metres,
}

impl Limits {
    pub(super) fn allow(self, steps: &[Step]) -> bool {
        let start = Effort { time: Seconds::ZERO, rides: 0, walked: Metres::ZERO };
        steps.iter().try_fold(start, |effort, step| self.extend(effort, step)).is_some()
    }

    fn extend(self, effort: Effort, step: &Step) -> Option<Effort> {
        let rides = effort.rides + usize::from(self.rides.is_some() && step.boards());
        let walked = effort.walked + self.walk.map_or(Metres::ZERO, |_| step.walked());
        let allowed = self.rides.is_none_or(|most| rides <= most)
            && self.walk.is_none_or(|most| walked <= most);
        allowed.then_some(Effort { time: step.time, rides, walked })
    }
}

/// Every way of reaching each node within the limits that no other beats, in order of time.
pub(super) struct Limited<'a, G> {
    graph: &'a G,
    limits: Limits,
    fronts: Fronts<Effort>,
    /// The least walking from each node to the destination, a second for a metre.
    walk_ahead: Option<Search>,
}

/// One way of reaching a node.
pub(super) struct Arrival {
    pub(super) node: NodeId,
    pub(super) time: Seconds,
    /// Zero unless rides are limited.
    pub(super) rides: usize,
    /// Zero unless walking is limited.
    walked: Metres,
    label: super::LabelId,
}

impl<'a, G: Graph> Limited<'a, G> {
    pub(super) fn new(graph: &'a G, origin: NodeId, time: Seconds, limits: Limits) -> Self {
        // Labels are settled in order of time, so an older one is never later.
        let dominates =
            |older: &Effort, new: &Effort| older.rides <= new.rides && older.walked <= new.walked;
        let mut fronts = Fronts::new(graph.node_count(), dominates);
        fronts.offer(time, origin, Effort { time, rides: 0, walked: Metres::ZERO }, None);
        Self { graph, limits, fronts, walk_ahead: None }
    }

    /// Gives up early on whatever cannot reach `destination` within the limit on walking.
    pub(super) fn towards(mut self, destination: NodeId) -> Self {
        self.walk_ahead = self.limits.walk.map(|most| {
            let bounds = self.graph.bounds();
            let walking = bounds
                .edited(|_, sum, step| Some(Step { time: sum + as_time(step.walked()), ..step }));
            let mut search = Search::new(&walking, &[destination], Seconds::ZERO);
            search.settle_until(&walking, as_time(most));
            search
        });
        self
    }

    pub(super) fn path(&self, arrival: &Arrival) -> Vec<NodeId> {
        self.fronts.trace(arrival.label).1
    }
}

impl<G: Graph> Iterator for Limited<'_, G> {
    type Item = Arrival;

    fn next(&mut self) -> Option<Arrival> {
        let (label, node, effort) = self.fronts.settle()?;
        self.graph.follow(node, effort.time, |step| {
            let Some(next) = self.limits.extend(effort, &step) else { return };
            let can_finish =
                self.walk_ahead.as_ref().zip(self.limits.walk).is_none_or(|(ahead, most)| {
                    ahead
                        .best_time(step.node)
                        .is_some_and(|ahead| ahead <= as_time(most - next.walked))
                });
            if can_finish {
                self.fronts.offer(step.time, step.node, next, Some(label));
            }
        });
        Some(Arrival { node, time: effort.time, rides: effort.rides, walked: effort.walked, label })
    }
}

/// Hands `visit` the nodes in order of time, some of them several times, for as long as it says to go on.
/// Where walking is limited, it is also told how much has been done.
pub(super) fn explore(
    graph: &impl Graph,
    origin: NodeId,
    time: Seconds,
    limits: Limits,
    mut visit: impl FnMut(NodeId, Seconds, Metres) -> bool,
) {
    if limits == Limits::default() {
        let mut search = Search::new(graph, &[origin], time);
        while search.settle(graph).is_some_and(|(node, time)| visit(node, time, Metres::ZERO)) {}
    } else {
        Limited::new(graph, origin, time, limits)
            .all(|arrival| visit(arrival.node, arrival.time, arrival.walked));
    }
}
