//! Home-care rostering: valid and fair weekly timetables, and such a week played on the engine.
//!
//! A week is read or generated, the search proposes a roster, and a checker that shares no logic
//! with it has the last word. The rules and objectives are those of the SESSAD course at UTBM.
//! [`plan_week`] does what `flotille roster DIR` does.

mod check;
mod diagnose;
mod generate;
mod labels;
mod objective;
mod plan;
mod present;
mod problem;
mod read;
mod rules;
mod search;
mod simulation;
mod solve;
mod success;
#[cfg(test)]
mod tests;
mod write;

pub(crate) use generate::Blueprint;
pub use objective::{Objective, Wasted};
pub use plan::{Options, Plan, plan_week};
pub(crate) use present::{Edition, Presentation};
pub(crate) use problem::Problem;
pub(crate) use read::{
    Files, Hints, MatrixOrder, Stored, Week, mark_absent, monday_of, read_roster, read_rules,
    read_week,
};
pub(crate) use rules::Rules;
pub(crate) use search::{Method, Resources, Search};
pub(crate) use solve::{Solution, solve};
pub(crate) use success::success_rates;
pub(crate) use write::Spelling;

pub(super) fn register(registry: &mut impl super::Registry) {
    registry.add(simulation::RosterStudy::default());
}
