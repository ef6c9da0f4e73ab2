//! The policies that a scenario can name. A built-in one is a file in `policies`, and a line here.

use std::sync::Arc;

use super::agents::{Follower, Hybrid, PortalClient};
use super::model::FleetConfig;
use super::policies::allocate::{Allocator, Auction, Dcop, Gossip, Greedy, Mesh};
use super::policies::dispatch::{Batch, Dispatch, FullMatching, IncrementalMatching};
use super::policies::rebalance::{ExpectedWait, Forecast, Rebalance, Stay, Wander};
use super::scenario::{AllocatorSettings, Commit, Cost, Idle, SolverKind};
use crate::InputError;
use crate::assignment::{Budget, Method};
use crate::input::{did_you_mean, quoted};
use crate::units::Seconds;

type Make<T> = Arc<dyn Fn(&FleetConfig) -> Box<T> + Send + Sync>;

pub(crate) type MakeRebalancer = Make<dyn Rebalance>;

/// What stands at the other end of a fleet's cellular link.
#[derive(Clone)]
pub(crate) enum CentreKind {
    Dispatcher(Make<dyn Dispatch>),
    Portal,
}

/// A value of `allocator.kind`: what runs in each taxi, and what else the fleet needs.
#[derive(Clone)]
pub(crate) struct AllocatorSpec {
    pub(crate) name: String,
    pub(crate) make: Make<dyn Allocator>,
    /// Only taxis with a radio have ticks.
    pub(crate) has_radio: bool,
    pub(crate) is_sparing: bool,
    pub(crate) centre: Option<CentreKind>,
    /// The default of `allocator.lookahead_s`, unless pooled rides are promised or batched.
    lookahead: Seconds,
    pub(crate) is_batch: bool,
}

impl AllocatorSpec {
    /// Taxis with a radio and no centre.
    pub(crate) fn by_radio<A: Allocator + 'static>(
        name: &str,
        make: impl Fn(&FleetConfig) -> A + Send + Sync + 'static,
    ) -> Self {
        Self {
            name: name.to_owned(),
            make: Arc::new(move |config| Box::new(make(config))),
            has_radio: true,
            is_sparing: A::gossip() == Gossip::Sparing,
            centre: None,
            lookahead: Seconds::ZERO,
            is_batch: false,
        }
    }

    /// Taxis without a radio, which obey a dispatcher.
    pub(crate) fn dispatched(
        name: &str,
        make: impl Fn(&FleetConfig) -> Box<dyn Dispatch> + Send + Sync + 'static,
    ) -> Self {
        let centre = Some(CentreKind::Dispatcher(Arc::new(make)));
        Self { has_radio: false, centre, ..Self::by_radio(name, |_| Follower::default()) }
    }

    /// Whether it is a dispatcher of the user's, whose plans can be refused.
    pub(crate) fn counts_refusals(&self) -> bool {
        matches!(self.centre, Some(CentreKind::Dispatcher(_)))
            && !self.is_batch
            && !["central", "hybrid"].contains(&&*self.name)
    }

    /// The key `allocator.commit`, or its default.
    pub(crate) fn commit(&self, settings: &AllocatorSettings, seats: u32) -> Commit {
        let is_revised = seats == 1 || self.is_batch;
        settings.commit.unwrap_or(if is_revised { Commit::AtPickup } else { Commit::AtAssignment })
    }

    /// The key `allocator.lookahead_s`, or its default. `None` is no limit.
    pub(crate) fn lookahead(&self, settings: &AllocatorSettings, seats: u32) -> Option<Seconds> {
        let queues_rides =
            seats > 1 && (self.is_batch || self.commit(settings, seats) == Commit::AtAssignment);
        settings.lookahead_s.or((!queues_rides).then_some(self.lookahead))
    }
}

pub(crate) struct Catalogue {
    allocators: Vec<AllocatorSpec>,
    rebalancers: Vec<(String, MakeRebalancer)>,
}

impl Default for Catalogue {
    fn default() -> Self {
        let central =
            AllocatorSpec::dispatched("central", |config| match config.allocator.cost.value {
                Cost::Cooperative => Box::new(FullMatching),
                Cost::PickupTime => Box::<IncrementalMatching>::default(),
            });
        let batch = AllocatorSpec::dispatched("batch", |FleetConfig { allocator, .. }| {
            Box::new(Batch::new(allocator.effort as usize, allocator.ride_weight))
        });
        let portal = AllocatorSpec::by_radio("portal", |_| PortalClient::default());
        let auction = AllocatorSpec::by_radio("auction", |_| Auction::default());
        let hybrid = AllocatorSpec::by_radio("hybrid", |_| Hybrid::default());
        let allocators = vec![
            central.clone(),
            AllocatorSpec { is_batch: true, ..batch },
            AllocatorSpec { has_radio: false, centre: Some(CentreKind::Portal), ..portal },
            AllocatorSpec::by_radio("dcop", |config| dcop(&config.allocator)),
            AllocatorSpec::by_radio("greedy", |_| Greedy),
            AllocatorSpec { lookahead: Seconds::new(60), ..auction },
            AllocatorSpec { centre: central.centre, ..hybrid },
            AllocatorSpec {
                lookahead: Seconds::new(300),
                ..AllocatorSpec::by_radio("mesh", |_| Mesh::default())
            },
        ];
        let mut catalogue = Self { allocators, rebalancers: Vec::new() };
        catalogue.add_rebalancer("stay", |_| Stay);
        catalogue
            .add_rebalancer("wander", |config| Wander { radius: config.fleet.wander_radius_m });
        catalogue.add_rebalancer("rebalance", |_| ExpectedWait::default());
        catalogue.add_rebalancer("forecast", |_| Forecast::default());
        catalogue
    }
}

impl Catalogue {
    pub(crate) fn add_allocator(&mut self, spec: AllocatorSpec) {
        self.allocators.retain(|other| other.name != spec.name);
        self.allocators.push(spec);
    }

    pub(crate) fn add_rebalancer<R: Rebalance + 'static>(
        &mut self,
        name: &str,
        make: impl Fn(&FleetConfig) -> R + Send + Sync + 'static,
    ) {
        let Idle(name) = name.to_owned().into();
        self.rebalancers.retain(|other| other.0 != name);
        self.rebalancers.push((name, Arc::new(move |config| Box::new(make(config)))));
    }

    pub(crate) fn allocator(&self, kind: &str) -> Result<&AllocatorSpec, InputError> {
        find("allocator", kind, &self.allocators, |spec| &spec.name)
    }

    pub(crate) fn rebalancer(&self, Idle(name): &Idle) -> Result<&MakeRebalancer, InputError> {
        Ok(&find("idle policy", name, &self.rebalancers, |entry| &entry.0)?.1)
    }
}

fn find<'a, T>(
    noun: &str,
    name: &str,
    all: &'a [T],
    name_of: fn(&T) -> &str,
) -> Result<&'a T, InputError> {
    all.iter().find(|entry| name_of(entry) == name).ok_or_else(|| {
        let cause = format!("there is no {noun} called {}", quoted(name));
        InputError::new(cause, did_you_mean(name, all.iter().map(name_of)))
    })
}

fn dcop(settings: &AllocatorSettings) -> Dcop {
    let method = match settings.solver {
        SolverKind::Leader => None,
        SolverKind::MaxSum => Some(Method::MaxSum),
        SolverKind::BinaryMaxSum => Some(Method::BinaryMaxSum),
        SolverKind::Dpop => Some(Method::Dpop),
        SolverKind::Dsa => Some(Method::Dsa),
        SolverKind::Mgm => Some(Method::Mgm),
    };
    let budget = Budget { rounds: settings.rounds, dpop_rows: settings.dpop_rows as usize };
    Dcop::new(method, budget, settings.exchanges())
}
