//! Individuals who are shared among activities, after Morge and Nongaillard (2017).
//!
//! [`solve`] finds a matching centrally, and [`Properties`] judges any matching. In scenarios of the
//! kind `coalition`, the individuals and the activities negotiate over a link that loses messages.
//!
//! ```
//! use flotille::studies::coalition::{Method, Problem, solve};
//!
//! let problem = Problem::random(12, 3, 1)?;
//! let papers = solve(&problem, &Method::Selective.into())?.matching;
//! let best = solve(&problem, &Method::Exact.into())?.matching;
//! assert!(best.welfare(&problem) >= papers.welfare(&problem));
//! # Ok::<(), flotille::InputError>(())
//! ```

mod account;
mod appraisal;
mod enumeration;
mod group;
mod matching;
mod negotiation;
pub(crate) mod paper;
mod problem;
mod properties;
mod ratings;
mod read;
mod solve;
#[cfg(test)]
mod tests;
mod ties;

pub(crate) use account::Account;
pub(crate) use appraisal::Appraisal;
pub use matching::{Choice, Matching, Objective};
pub use problem::{Activity, Individual, Problem};
pub use properties::{Preference, Properties, Verdict, Witness};
pub use read::Reading;
pub(crate) use read::{Scale, to_text};
pub use solve::{Method, Options, Solution, solve};

pub(super) fn register(registry: &mut impl super::Registry) {
    registry.add(negotiation::CoalitionStudy::default());
}
