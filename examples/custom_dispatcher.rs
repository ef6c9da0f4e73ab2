//! A dispatcher of one's own, swept beside `central` over a cellular link that loses 30% of all messages.
//!
//! `cargo run --release --example custom_dispatcher -- [FOLDER]`

use std::collections::BTreeMap;

use flotille::experiment::Experiment;
use flotille::studies::taxi::{Centre, Dispatch, Plan, Stop, Taxis};
use flotille::units::Seconds;

/// Puts each new request, oldest first, into the list where its pick-up is soonest, and leaves it there.
struct Insertion;

impl Dispatch for Insertion {
    fn dispatch(&mut self, centre: &mut Centre<'_>) -> Vec<Plan> {
        let mut plans: BTreeMap<_, Plan> = BTreeMap::new();
        for request in centre.requests().iter().filter(|it| centre.taxi_of(it.id()).is_none()) {
            let [pickup, dropoff] = Stop::both_of(request);
            let mut best: Option<(Seconds, Plan)> = None;
            for taxi in centre.taxis() {
                let stops = plans.get(&taxi.id()).map_or(taxi.stops(), |plan| &plan.stops);
                for first in 0..=stops.len() {
                    for second in first..=stops.len() {
                        let mut plan = Plan::new(taxi.id(), stops.to_vec());
                        plan.stops.insert(second, dropoff);
                        plan.stops.insert(first, pickup);
                        // The check knows the seats, the deadlines, the detours and the battery.
                        if let Ok(times) = centre.check(&plan)
                            && best.as_ref().is_none_or(|best| times[first] < best.0)
                        {
                            best = Some((times[first], plan));
                        }
                    }
                }
            }
            plans.extend(best.map(|(_, plan)| (plan.taxi, plan)));
        }
        plans.into_values().collect()
    }
}

fn main() -> flotille::Result<()> {
    let folder = std::env::args().nth(1).unwrap_or_else(|| "output/insertion".to_owned());
    let sweep = Experiment::open("taxi")?
        .with_taxis(Taxis::default().with_dispatcher("insertion", || Insertion))
        .set("cellular.loss", 0.3)
        .set("allocator.cost", "pickup-time")
        .vary("allocator.kind", ["central", "insertion"])
        .vary("fleet.size", ["10..18:2"])
        .replications(5)
        .baseline("central")
        .sweep(folder)?;
    sweep.findings.iter().for_each(|finding| println!("{finding}"));
    sweep.report.iter().for_each(|report| println!("Report: {}", report.display()));
    Ok(())
}
