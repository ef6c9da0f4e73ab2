//! Crowd workers who do tasks on their way, after Sales Fonteles, Bouveret and Gensel (2016).
//!
//! [`solve`] finds one worker's most useful trajectory. Scenarios of the kind `crowd` put many
//! workers in a market of tasks.
//!
//! ```
//! use flotille::studies::crowd::{Options, Problem, solve};
//! use flotille::units::Seconds;
//!
//! let problem = Problem::random(50, Seconds::new(3600), 1)?;
//! let solution = solve(&problem, &Options::default())?;
//! assert!(solution.optimal);
//! # Ok::<(), flotille::Error>(())
//! ```

mod generate;
mod itinerary;
mod market;
pub(crate) mod paper;
mod problem;
mod read;
mod schedule;
mod solve;

pub(crate) use itinerary::Itinerary;
pub use problem::{Place, Problem, Task, Utility, Window};
pub use read::ProblemFile;
pub use schedule::{Schedule, Visit};
pub use solve::{Method, Options, Solution, solve};

pub(super) fn register(registry: &mut impl super::Registry) {
    registry.add(market::CrowdStudy::default());
}
