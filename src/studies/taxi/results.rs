//! From the events of a run to its numbers, tables and charts.

mod figures;
mod gallery;
mod ledger;
mod metrics;
mod tables;

pub(super) use self::gallery::Gallery;
pub(super) use self::ledger::Ledger;
use super::plan::Plan;
use crate::engine::Traffic;
use crate::report::Outcome;

/// The metrics, and with a gallery also the tables and the charts.
pub(super) fn outcome(
    plan: &Plan<'_>,
    ledger: &Ledger<'_>,
    gallery: Option<&Gallery<'_>>,
    traffic: Traffic,
) -> Outcome {
    let streets = plan.city.streets();
    let describe = |fleet: &super::plan::Fleet<'_>| {
        format!("{} taxis under {}", fleet.taxis.len(), fleet.scheme.name)
    };
    let mut outcome = Outcome {
        title: plan.fleets.iter().map(describe).collect::<Vec<_>>().join(" against "),
        metrics: metrics::all(plan, ledger, traffic),
        notes: streets.dropped_note().into_iter().chain([streets.credit().to_owned()]).collect(),
        warnings: plan.warnings(),
        ..Outcome::default()
    };
    outcome.warnings.extend(metrics::pending_warning(plan, ledger));
    if let Some(gallery) = gallery {
        outcome.tables = tables::all(plan, ledger);
        outcome.figures = figures::all(plan, ledger, gallery, &outcome.metrics);
    }
    outcome
}
