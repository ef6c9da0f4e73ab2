//! The idle policy behind `RebalancingEnv`: it counts what a centre hears, and answers as the agent said.
//!
//! Taxis without a radio neither tell nor ask their own policy, so all that is here is the centre's.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use flotille::engine::AgentId;
use flotille::studies::taxi::{
    FleetConfig, IdleTaxi, Location, Parking, Rebalance, Request, Taxis,
};
use flotille::units::Seconds;
use pyo3::prelude::*;

use crate::arrays::Packed;
use crate::control::lock;

#[derive(Default)]
struct Heard {
    /// By zone, where its idle taxis go.
    goals: Vec<usize>,
    /// By zone, since the last look: the requests, and those that found no taxi.
    requests: Vec<[f64; 2]>,
    /// The zone in which each idle taxi waits, and from when.
    parked: BTreeMap<AgentId, (usize, Seconds)>,
}

#[pyclass(module = "flotille._native", frozen)]
#[derive(Clone, Default)]
pub struct ZoneBoard(Arc<Mutex<Heard>>);

impl ZoneBoard {
    pub fn add_to(&self, taxis: Taxis, name: &str) -> Taxis {
        let board = self.clone();
        taxis.with_rebalancer(name, move || board.clone())
    }

    fn count(&self, request: &Request, config: &FleetConfig, column: usize) {
        lock(&self.0).requests[config.zones().of(request.pickup())][column] += 1.0;
    }
}

#[pymethods]
impl ZoneBoard {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    /// Forgets everything. Call it before a simulation is stepped.
    fn reset(&self, zones: usize) {
        let (goals, requests) = ((0..zones).collect(), vec![[0.0; 2]; zones]);
        *lock(&self.0) = Heard { goals, requests, parked: BTreeMap::new() };
    }

    fn act(&self, goals: Vec<usize>) {
        lock(&self.0).goals = goals;
    }

    /// For each zone: the taxis that wait there, those on their way, and the two counts of requests.
    fn observe(&self, now_s: f64) -> Packed {
        let (mut heard, now) = (lock(&self.0), Seconds::from_f64(now_s));
        let counts = heard.requests.iter_mut().map(std::mem::take);
        let mut rows: Vec<_> = counts.map(|[all, unserved]| [0.0, 0.0, all, unserved]).collect();
        for &(zone, since) in heard.parked.values() {
            rows[zone][usize::from(since > now)] += 1.0;
        }
        Packed::of_singles(rows.as_flattened())
    }
}

impl Rebalance for ZoneBoard {
    /// Staying is an answer too, so that the centre notes where the taxi waits.
    fn place(&mut self, taxi: &mut IdleTaxi<'_>) -> Option<Location> {
        let zones = taxi.config().zones();
        let here = zones.of(taxi.location());
        let goal = lock(&self.0).goals[here];
        Some(if goal == here { taxi.location() } else { zones.centre(goal) })
    }

    fn hear_request(&mut self, request: &Request, config: &FleetConfig) {
        self.count(request, config, 0);
    }

    fn hear_unserved(&mut self, request: &Request, config: &FleetConfig) {
        self.count(request, config, 1);
    }

    fn hear_taxi(
        &mut self,
        taxi: AgentId,
        parking: Option<Parking>,
        _: Seconds,
        config: &FleetConfig,
    ) {
        let parked = &mut lock(&self.0).parked;
        match parking {
            Some(it) => parked.insert(taxi, (config.zones().of(it.location), it.since_s)),
            None => parked.remove(&taxi),
        };
    }
}
