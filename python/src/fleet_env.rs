//! The allocator behind `FleetEnv`: at each step a taxi writes down what it believes, and a
//! millisecond later does what its agent said. It has only its `Cab`, and its own row of the board.

use std::sync::{Arc, Mutex};

use flotille::studies::taxi::{Allocator, Cab, Offer, Request, Taxis};
use flotille::units::Seconds;
use pyo3::prelude::*;

use crate::arrays::Packed;
use crate::control::lock;

/// The lengths of `FleetEnv.TAXI_FIELDS` and `FleetEnv.OFFER_FIELDS`.
const TAXI_FIELDS: usize = 5;
const OFFER_FIELDS: usize = 8;

const OBSERVE: u32 = 0;
const ACT: u32 = 1;

#[derive(Default)]
struct Rows {
    step: Seconds,
    offers: usize,
    /// A row for each taxi. That of a taxi which is broken down or off duty stays zero.
    observations: Vec<f64>,
    actions: Vec<usize>,
}

#[pyclass(module = "flotille._native", frozen)]
#[derive(Default)]
pub struct FleetBoard(Arc<Mutex<Rows>>);

impl FleetBoard {
    pub fn add_to(&self, taxis: Taxis, name: &str) -> Taxis {
        let rows = self.0.clone();
        taxis.with_allocator(name, move || Driven { rows: rows.clone(), shown: Vec::new() })
    }
}

#[pymethods]
impl FleetBoard {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    /// Forgets everything. Call it before a simulation is stepped.
    fn reset(&self, taxis: usize, offers: usize, step_s: f64) {
        let observations = vec![0.0; taxis * (TAXI_FIELDS + offers * OFFER_FIELDS)];
        let step = Seconds::from_f64(step_s);
        *lock(&self.0) = Rows { step, offers, observations, actions: vec![0; taxis] };
    }

    fn act(&self, actions: Vec<usize>) {
        let mut rows = lock(&self.0);
        rows.actions = actions;
        rows.observations.fill(0.0);
    }

    fn observe(&self) -> Packed {
        Packed::of_singles(&lock(&self.0).observations)
    }
}

struct Driven {
    rows: Arc<Mutex<Rows>>,
    /// What the actions from 1 on stand for.
    shown: Vec<Request>,
}

impl Driven {
    fn observe(&mut self, cab: &mut Cab<'_>) {
        let (mut rows, mut offers) = (lock(&self.rows), cab.offers());
        // A taxi must be able to keep its target, so that is shown even if it is not among the cheapest.
        let target = offers.iter().position(|offer| Some(&offer.request) == cab.target());
        if let Some(target) = target.filter(|&target| target >= rows.offers) {
            offers.swap(target, rows.offers - 1);
        }
        offers.truncate(rows.offers);
        let start = cab.id().index() * (TAXI_FIELDS + rows.offers * OFFER_FIELDS);
        let values =
            own_fields(cab).into_iter().chain(offers.iter().flat_map(|it| fields(it, cab)));
        rows.observations[start..].iter_mut().zip(values).for_each(|(cell, value)| *cell = value);
        self.shown = offers.iter().map(|offer| offer.request).collect();
        if cab.is_available() {
            cab.set_timer(Seconds::from_millis(1), ACT);
        }
    }

    fn act(&mut self, cab: &mut Cab<'_>) {
        let action = lock(&self.rows).actions[cab.id().index()];
        cab.pursue(action.checked_sub(1).and_then(|slot| self.shown.get(slot)).copied());
        let Some(target) = cab.target().copied() else { return };
        let Some(pickup) = cab.pickup_time(&target) else { return };
        let is_known = cab.claim_on(target.id()).is_some_and(|claim| {
            let error = (claim.pickup_s - pickup).millis().abs();
            claim.taxi == cab.id() && error < cab.config().tick().millis()
        });
        if !is_known {
            cab.claim(target.id(), pickup);
        }
    }
}

fn own_fields(cab: &Cab<'_>) -> [f64; TAXI_FIELDS] {
    let place = cab.streets().point(cab.node());
    let (available, believed) = (cab.is_available().into(), cab.requests().len() as f64);
    [cab.now().as_f64(), available, place.x, place.y, believed]
}

fn fields(Offer { request, pickup, .. }: &Offer, cab: &Cab<'_>) -> [f64; OFFER_FIELDS] {
    let (now, rival) = (cab.now(), cab.claim_on(request.id()).filter(|it| it.taxi != cab.id()));
    [
        1.0,
        (*pickup - now).as_f64(),
        (request.deadline() - *pickup).as_f64(),
        (now - request.earliest()).as_f64(),
        cab.config().travel_time(request.pickup(), request.dropoff(), *pickup).as_f64(),
        (cab.target() == Some(request)).into(),
        rival.is_some().into(),
        rival.is_some_and(|it| (it.pickup_s, it.taxi) < (*pickup, cab.id())).into(),
    ]
}

impl Allocator for Driven {
    /// Under 802.11p each taxi ticks at a moment of its own, and waits for the end of the step.
    fn decide(&mut self, cab: &mut Cab<'_>) {
        let step = lock(&self.rows).step.millis();
        match Seconds::from_millis((-cab.now().millis()).rem_euclid(step)) {
            Seconds::ZERO => self.observe(cab),
            wait if wait < cab.config().tick() => cab.set_timer(wait, OBSERVE),
            _ => {}
        }
    }

    fn handle_timer(&mut self, timer: u32, cab: &mut Cab<'_>) {
        if timer == OBSERVE { self.observe(cab) } else { self.act(cab) }
    }
}
