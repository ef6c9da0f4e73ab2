//! The tasks, the workers and their trips. They depend on the seed and not on the coordination, so
//! two ways to coordinate can be compared in pairs.

use super::scenario::{Scenario, Span};
use super::{Posting, TaskId, Tastes, Trip};
use crate::engine::Random;
use crate::network::NodeId;
use crate::routing::oracle::Oracle;
use crate::studies::crowd::Window;
use crate::units::Seconds;

/// However short the rest, one trip is over before the next begins.
const LEAST_REST: Seconds = Seconds::new(1);

pub(super) struct Demand {
    pub(super) tasks: Vec<Posting>,
    pub(super) workers: Vec<Profile>,
}

pub(super) struct Profile {
    pub(super) start: NodeId,
    pub(super) tastes: Tastes,
    /// Each is due within the simulated time.
    pub(super) trips: Vec<Trip>,
}

impl Demand {
    pub(super) fn draw(scenario: &Scenario, oracle: &Oracle, seed: u64) -> Self {
        let sampler = |name, index: usize| Sampler {
            random: Random::new(seed, name, index as u64),
            scenario,
            oracle,
        };
        Self {
            tasks: sampler("tasks", 0).tasks(),
            workers: (0..scenario.workers.count)
                .map(|worker| sampler("workers", worker).profile())
                .collect(),
        }
    }

    /// Drops the tasks that are posted, and the trips that begin, from `time` on.
    pub(super) fn truncate(&mut self, time: Seconds) {
        self.tasks.retain(|task| task.posted < time);
        self.workers.iter_mut().for_each(|it| it.trips.retain(|trip| trip.window.opens < time));
    }
}

struct Sampler<'a> {
    random: Random,
    scenario: &'a Scenario,
    oracle: &'a Oracle,
}

impl Sampler<'_> {
    /// A Poisson process, uniform over the nodes.
    fn tasks(mut self) -> Vec<Posting> {
        let settings = &self.scenario.tasks;
        let (mut tasks, mut clock) = (Vec::new(), 0.0);
        loop {
            clock += self.random.exponential() * 3600.0 / settings.per_hour;
            let posted = Seconds::from_f64(clock);
            if settings.per_hour == 0.0 || posted >= self.scenario.end() {
                return tasks;
            }
            let opens = posted + self.time(settings.notice_s);
            let [least, most] = settings.reward;
            tasks.push(Posting {
                id: TaskId(tasks.len()),
                posted,
                node: self.node(),
                window: Window { opens, closes: opens + self.time(settings.window_s) },
                duration: self.time(settings.duration_s),
                reward: least + self.random.below((most - least) as usize + 1) as u32,
                category: self.random.below(settings.categories),
            });
        }
    }

    fn profile(mut self) -> Profile {
        let settings = &self.scenario.workers;
        let tastes =
            (0..self.scenario.tasks.categories).map(|_| self.random.below(101) as u32).collect();
        let (start, mut trips) = (self.node(), Vec::new());
        let (mut origin, mut opens) = (start, self.time([Seconds::ZERO, settings.rest_s[1]]));
        loop {
            let destination = self.node();
            let closes =
                opens + self.oracle.time(origin, destination) + self.time(settings.spare_s);
            if closes > self.scenario.end() {
                return Profile { start, tastes: Tastes(tastes), trips };
            }
            trips.push(Trip { destination, window: Window { opens, closes } });
            (origin, opens) = (destination, closes + self.time(settings.rest_s).max(LEAST_REST));
        }
    }

    fn node(&mut self) -> NodeId {
        let places = self.oracle.streets().stopping_places();
        places[self.random.below(places.len())]
    }

    fn time(&mut self, [least, most]: Span) -> Seconds {
        self.random.between(least, most)
    }
}
