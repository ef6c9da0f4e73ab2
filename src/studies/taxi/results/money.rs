//! What a run costs and earns, by the scenario's prices.

use super::log::{RunLog, Status};
use crate::engine::Traffic;
use crate::report::outcome::{Metric, Unit};
use crate::studies::taxi::plan::{Fleet, RunPlan};
use crate::units::Metres;

/// The bytes of the taxis' modems, then the sums for which prices are given.
pub(super) fn metrics(plan: &RunPlan, log: &RunLog, traffic: Traffic) -> Vec<Metric> {
    let (scenario, prices) = (&plan.scenario, &plan.scenario.prices);
    let days = (scenario.duration_s - scenario.warmup_s).as_f64() / 86_400.0;
    let taxis = |count: fn(&Fleet) -> usize| plan.fleets.iter().map(count).sum::<usize>() as f64;
    let wires = if scenario.roadside.wired { plan.units.len() } else { 0 };
    let [messages, bytes] = traffic.metered;
    let bought = [
        (prices.modem_per_day, taxis(Fleet::modems) * days),
        (prices.megabyte, (bytes + messages * u64::from(prices.header_bytes)) as f64 / 1e6),
        (
            prices.radio_per_day,
            taxis(|it| if it.spec.has_radio { it.taxis.len() } else { 0 }) * days,
        ),
        (prices.unit_per_day, plan.units.len() as f64 * days),
        (prices.wire_per_day, wires as f64 * days),
    ];
    let communication: f64 =
        bought.iter().map(|(price, amount)| price.unwrap_or(0.0) * amount).sum();
    let mut metrics = vec![Metric::count("taxi_cellular_bytes", "Cellular bytes of taxis", bytes)];
    if prices.has_communication() {
        metrics.push(
            Metric::new("communication_cost", "Cost of communication", Unit::Plain, communication)
                .headline(),
        );
    }
    if let Some(per_km) = prices.driving_per_km.filter(|_| prices.has_fare()) {
        let served = log.requests().filter(|it| matches!(it.2, Status::Served { .. }));
        let direct = served
            .clone()
            .filter_map(|it| it.1.ends.ok())
            .map(|[from, to]| plan.city.oracle.length(from, to));
        let fares = prices.fare.unwrap_or(0.0) * served.count() as f64
            + prices.fare_per_km.map_or(0.0, |price| price * direct.sum::<Metres>().km());
        let driven: Metres = log.totals.iter().map(|totals| totals.loaded + totals.empty).sum();
        metrics.push(
            Metric::new(
                "profit",
                "Profit",
                Unit::Plain,
                fares - per_km * driven.km() - communication,
            )
            .headline(),
        );
    }
    metrics
}
