//! A worker's way to one place. The world has the true one; the worker reckons its own.

use crate::network::{NodeId, Streets};
use crate::routing::oracle::Oracle;
use crate::units::{Point, Seconds};

/// The nodes passed, each with its time. The worker stays at the last.
pub(super) struct Leg(Vec<(NodeId, Seconds)>);

impl Leg {
    pub(super) fn standing_at(node: NodeId) -> Self {
        Self(vec![(node, Seconds::ZERO)])
    }

    /// The first node at which the worker can change course, and when.
    pub(super) fn next_stop(&self, now: Seconds) -> (NodeId, Seconds) {
        let (node, time) = self.0[self.ahead(now)];
        (node, time.max(now))
    }

    /// Finishes the stretch of street under way, and takes the fastest route to `goal` from there.
    pub(super) fn turn_to(&mut self, goal: NodeId, now: Seconds, oracle: &Oracle) {
        let (node, mut time) = self.next_stop(now);
        let behind = self.0[..self.ahead(now)].last().copied().filter(|_| time > now);
        self.0 = behind.into_iter().chain([(node, time)]).collect();
        self.0.extend(oracle.route(node, goal).map(|arc| {
            time += arc.time;
            (arc.node, time)
        }));
    }

    pub(super) fn arrival(&self) -> Seconds {
        self.0[self.0.len() - 1].1
    }

    pub(super) fn position(&self, now: Seconds, streets: &Streets) -> Point {
        let ahead = self.ahead(now);
        let ((from, left), (to, due)) = (self.0[ahead.saturating_sub(1)], self.0[ahead]);
        let share = if left < now && now < due {
            (now - left).as_f64() / (due - left).as_f64()
        } else {
            1.0
        };
        streets.point(from).towards(streets.point(to), share)
    }

    fn ahead(&self, now: Seconds) -> usize {
        self.0.partition_point(|&(_, time)| time < now).min(self.0.len() - 1)
    }
}
