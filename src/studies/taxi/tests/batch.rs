//! The choice of `batch` against all that a dispatcher could have ordered.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use proptest::prelude::*;
use proptest::sample::select;

use super::auditor::Auditor;
use super::{grid, plan_with, play};
use crate::studies::taxi::catalogue::{AllocatorSpec, Catalogue};
use crate::studies::taxi::policies::dispatch::Batch;
use crate::studies::taxi::{Centre, Dispatch, KnownTaxi, Plan, Request, Stop, StopKind};

/// `batch`, checked at each tick.
struct Checked {
    batch: Batch,
    /// The ticks at which there was a choice to check.
    count: Arc<AtomicUsize>,
}

fn targets(stops: &[Stop]) -> Vec<Request> {
    Stop::targets(stops).copied().collect()
}

/// In milliseconds: the time until the taxi is free, and 0.4 of each party's time to its drop-off
/// beyond the direct ride. `None` if the plan would be refused.
fn cost(centre: &Centre<'_>, taxi: &KnownTaxi<'_>, stops: &[Stop]) -> Option<f64> {
    let times = centre.check(&Plan::new(taxi.id(), stops.to_vec())).ok()?;
    let delay = |(stop, &at): (&Stop, _)| {
        let request = stop.request();
        let direct = centre.config().travel_time(request.pickup(), request.dropoff(), at);
        (at - request.earliest() - direct).millis() as f64
    };
    let delays = stops.iter().zip(&times).filter(|it| it.0.kind() == StopKind::DropOff).map(delay);
    Some(
        (*times.last().unwrap_or(&taxi.ready()) - centre.now()).millis() as f64
            + 0.4 * delays.sum::<f64>(),
    )
}

/// The least cost of any order of some stops that begins with `list`.
fn cheapest(
    centre: &Centre<'_>,
    taxi: &KnownTaxi<'_>,
    list: &mut Vec<Stop>,
    left: &[Stop],
) -> Option<f64> {
    if left.is_empty() {
        return cost(centre, taxi, list);
    }
    let is_due = |&next: &usize| {
        left[next].kind() == StopKind::PickUp
            || left.iter().all(|it| it.key() != (StopKind::PickUp, left[next].request.id))
    };
    let first = |next: usize| {
        list.push(left[next]);
        let cost = cheapest(centre, taxi, list, &[&left[..next], &left[next + 1..]].concat());
        list.pop();
        cost
    };
    (0..left.len()).filter(is_due).filter_map(first).reduce(f64::min)
}

impl Checked {
    /// Rewards less costs, as the manual has them.
    fn value(
        &self,
        centre: &Centre<'_>,
        taxi: &KnownTaxi<'_>,
        group: &[Request],
        cost: f64,
    ) -> f64 {
        let promises: Vec<_> = taxi.stops().iter().copied().filter(Stop::is_promised).collect();
        let added = cost - cheapest(centre, taxi, &mut Vec::new(), &promises).unwrap();
        let rewards: i64 = group.iter().map(|request| self.batch.reward(centre, request)).sum();
        let kept = group.iter().filter(|it| centre.taxi_of(it.id()) == Some(taxi.id())).count();
        let value = rewards as f64 - added + 10_000.0 * kept as f64;
        if taxi.stops().is_empty() && group.len() == 1 { value.max(0.0) } else { value }
    }

    /// The greatest value of any way to give the requests of a set to these taxis.
    fn optimum(&self, centre: &Centre<'_>, taxis: &[KnownTaxi<'_>]) -> f64 {
        let requests = centre.requests();
        let mut best = vec![0.0; 1 << requests.len()];
        for taxi in taxis {
            let value = |set: usize| {
                let group: Vec<_> = (0..requests.len())
                    .filter(|at| set >> at & 1 == 1)
                    .map(|at| requests[at])
                    .collect();
                let promises = taxi.stops().iter().copied().filter(Stop::is_promised);
                let stops: Vec<_> = promises.chain(group.iter().flat_map(Stop::both_of)).collect();
                Some(self.value(
                    centre,
                    taxi,
                    &group,
                    cheapest(centre, taxi, &mut Vec::new(), &stops)?,
                ))
            };
            let values: Vec<_> = (0..best.len()).map(value).collect();
            let with_taxi = |set: usize| {
                let parts = (0..=set).filter(|part| part & set == *part);
                parts.filter_map(|part| Some(values[part]? + best[set ^ part])).fold(0.0, f64::max)
            };
            best = (0..best.len()).map(with_taxi).collect();
        }
        best[best.len() - 1]
    }
}

impl Dispatch for Checked {
    fn dispatch(&mut self, centre: &mut Centre<'_>) -> Vec<Plan> {
        let (plans, taxis) = (self.batch.dispatch(centre), Vec::from_iter(centre.taxis()));
        let list = |taxi: &KnownTaxi<'_>| {
            plans
                .iter()
                .find(|plan| plan.taxi == taxi.id())
                .map_or(taxi.stops().to_vec(), |plan| plan.stops.clone())
        };
        let given: Vec<_> = taxis.iter().flat_map(|taxi| targets(&list(taxi))).collect();
        let mut accepted = taxis.iter().flat_map(|taxi| targets(taxi.stops()));
        assert!(accepted.all(|request| given.contains(&request)), "an accepted request is dropped");

        let has_via = taxis.iter().flat_map(KnownTaxi::stops).any(|it| it.kind() == StopKind::Via);
        if centre.config().seats() > 1 && (2..=3).contains(&centre.requests().len()) && !has_via {
            let value = |taxi: &KnownTaxi<'_>| {
                let stops = list(taxi);
                match targets(&stops) {
                    group if group.is_empty() => 0.0,
                    group => self.value(centre, taxi, &group, cost(centre, taxi, &stops).unwrap()),
                }
            };
            let gap = self.optimum(centre, &taxis) - taxis.iter().map(value).sum::<f64>();
            // An idle taxi's last resort is worth up to a second.
            assert!(gap.abs() < 1010.0, "the choice is {gap} ms from the optimum");
            self.count.fetch_add(1, Ordering::Relaxed);
        }
        plans
    }
}

proptest! {
    #![proptest_config(crate::seeded(16))]

    #[test]
    fn a_small_batch_is_the_best_of_all_plans_and_drops_nobody(
        size in 2..5u32,
        seats in select(&[1, 2, 2, 3][..]),
        extra in select(&["", "fleet.capacity = 3", "fleet.max_delay_s = 120", "demand.booked_share = 0.3\ndemand.notice_s = 90"][..]),
        seed: u64,
    ) {
        let (count, mut catalogue, streets) = (Arc::new(AtomicUsize::new(0)), Catalogue::default(), grid(seed));
        let counter = count.clone();
        let mut spec = AllocatorSpec::dispatched("batch", move |_| Box::new(Checked { batch: Batch::new(12, 0.5), count: counter.clone() }));
        spec.is_batch = true;
        catalogue.add_allocator(spec);
        let keys = format!(
            "duration_s = 1500\ntick_s = 30\nallocator.kind = 'batch'\nfleet.size = {size}\nfleet.seats = {seats}\n{extra}\n\
             demand.kind = 'uniform'\ndemand.per_hour = 130\ndemand.patience_s = [60, 150]\ndemand.party_sizes = [2, 1]"
        );
        let plan = plan_with(&catalogue, &streets, &keys, seed);
        play(&plan, &mut Auditor::new(&plan.scenario, &streets));
        prop_assert!(seats == 1 || count.load(Ordering::Relaxed) >= 5);
    }
}
