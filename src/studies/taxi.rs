//! Taxis that share out requests over a lossy radio, or through a centre.
//!
//! After Picard, Balbo and Boissier, *Approches multiagents pour l'allocation de courses à une
//! flotte de taxis autonomes* (2018). To try a way of your own, implement [`Allocator`] and add it
//! to [`Taxis`].

mod allocators;
mod beliefs;
mod city;
mod cost;
mod demand;
mod driver;
mod events;
mod plan;
mod protocol;
mod recent_rides;
mod replay;
mod request;
mod results;
mod rules;
mod scenario;
mod source;
mod spread;
#[cfg(test)]
mod tests;
mod vehicle;
mod world;

use std::path::PathBuf;
use std::sync::Arc;

pub use self::allocators::Allocator;
use self::allocators::Scheme;
use self::city::City;
pub use self::cost::Offer;
use self::demand::TripFiles;
pub use self::driver::Cab;
use self::plan::{Plan, find_scheme};
pub use self::protocol::Parcel;
use self::replay::Recorder;
pub use self::request::{Request, RequestId};
use self::results::{Gallery, Ledger};
use self::scenario::{AllocatorSettings, Scenario, SolverKind};
use super::{Detail, Goal, Implied, Registry, Run, Study};
use crate::engine::CellularSettings;
use crate::input::Memo;
use crate::network::{MapSettings, Maps, Travel};
use crate::report::Outcome;
use crate::{InputError, Result};

pub(super) fn register(registry: &mut impl Registry) {
    registry.add(Taxis::default());
}

/// The taxi study, with the allocators that a scenario can name.
pub struct Taxis {
    schemes: Vec<Scheme>,
    maps: Maps,
    cities: Memo<(PathBuf, Option<u64>), City>,
    trips: TripFiles,
}

impl Default for Taxis {
    /// With the built-in allocators.
    fn default() -> Self {
        Self {
            schemes: allocators::built_in(),
            maps: Maps::default(),
            cities: Memo::default(),
            trips: TripFiles::default(),
        }
    }
}

impl Taxis {
    /// Adds an allocator for `allocator.kind` to name, in place of any other of that name.
    /// `make` is called once for each taxi. Its taxis have the short-range radio, and no centre.
    #[must_use]
    pub fn with_allocator<A: Allocator + 'static>(
        mut self,
        name: &str,
        make: impl Fn() -> A + Send + Sync + 'static,
    ) -> Self {
        self.schemes.retain(|scheme| scheme.name != name);
        self.schemes.push(Scheme::new(name, make));
        self
    }

    fn city(&self, map: &MapSettings) -> Result<Arc<City>, InputError> {
        let streets = self.maps.get(map, Travel::Car)?;
        self.cities.get((map.file.clone(), map.speed_kmh.map(f64::to_bits)), || {
            City::new(streets).map_err(|error| error.in_file(&map.file))
        })
    }

    fn plan<'a>(
        &'a self,
        scenario: &'a Scenario,
        seed: u64,
        detail: Detail,
    ) -> Result<Plan<'a>, InputError> {
        scenario.check()?;
        find_scheme(&self.schemes, &scenario.allocator.kind)
            .map_err(|error| error.at("allocator.kind"))?;
        let city = self.city(&scenario.map)?;
        Plan::new(scenario, seed, city, &self.schemes, &self.trips, detail == Detail::Full)
    }
}

impl Study for Taxis {
    const KIND: &'static str = "taxi";
    const PATH_KEYS: &'static [&'static str] = &["map.file", "demand.file"];
    const GOAL: Option<Goal> =
        Some(Goal { lever: "fleet.size", noun: "taxis", metric: "qos", default_target: 0.9 });

    type Scenario = Scenario;

    fn check(&self, scenario: &Scenario) -> Result<Vec<String>, InputError> {
        Ok(self.plan(scenario, 1, Detail::Metrics)?.warnings())
    }

    fn forget_unused(&self, scenario: &mut Scenario) {
        let fleets = scenario.each_fleet();
        let schemes: Vec<_> = fleets
            .iter()
            .filter_map(|(_, _, allocator)| find_scheme(&self.schemes, &allocator.kind).ok())
            .collect();
        if !schemes.iter().any(|scheme| scheme.has_radio) {
            scenario.radio.forget_short_range();
        }
        if schemes.iter().all(|scheme| scheme.centre.is_none()) {
            scenario.cellular = CellularSettings::default();
            scenario.faults.centre_down_s.clear();
        }
        if schemes.iter().all(|scheme| scheme.name != "dcop") {
            scenario.allocator.solver = SolverKind::Leader;
        }
    }

    fn implied(&self, scenario: &Scenario) -> Vec<Implied> {
        let city = self.city(&scenario.map).expect("the scenario was checked");
        let of_fleet = |(_, fleet, allocator): (_, _, AllocatorSettings)| {
            let scheme = find_scheme(&self.schemes, &allocator.kind).expect("it was checked");
            plan::implied(scenario, &city, scheme, &fleet, &allocator)
        };
        scenario.each_fleet().into_iter().flat_map(of_fleet).collect()
    }

    fn run(&self, scenario: &Scenario, run: Run<'_>) -> Result<Outcome> {
        let plan = self.plan(scenario, run.seed, run.detail)?;
        plan.prepare_ends();
        let mut ledger = Ledger::new(&plan);
        let mut gallery = (run.detail == Detail::Full).then(|| Gallery::new(&plan));
        let mut recorder = (run.detail == Detail::Full).then(|| Recorder::new(&plan));
        let traffic = world::simulate(&plan, vec![&mut ledger, &mut gallery, &mut recorder], run)?;
        let panels = recorder.map(Recorder::into_panel).into_iter().collect();
        Ok(Outcome { panels, ..results::outcome(&plan, &ledger, gallery.as_ref(), traffic) })
    }
}
