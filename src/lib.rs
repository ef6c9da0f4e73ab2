//! A multi-agent simulator of fleets that share out work over a short, lossy radio.
//!
//! ```
//! use flotille::experiment::Experiment;
//!
//! let taxis = Experiment::open("taxi")?.set("duration_s", 3600).set("radio.loss", 0.3);
//! println!("QoS: {:?}", taxis.run()?.metric("qos"));
//! # Ok::<(), flotille::Error>(())
//! ```
//!
//! | to | see |
//! | --- | --- |
//! | run or sweep a scenario of any kind | [`experiment`] |
//! | try a taxi allocator of your own | [`studies::taxi`] |
//! | solve a matching, exactly or by messages | [`assignment`] |
//! | find routes, alternatives and carpools | [`routing`], over a [`network`] |
//! | find a worker's best trajectory | [`studies::crowd`] |
//! | share people among activities | [`studies::coalition`] |
//! | roster a week of home care | [`studies::roster`] |
//!
//! The library never prints, and bad input ends in an [`Error`] that says where, why and what to do.

pub mod assignment;
#[doc(hidden)]
pub mod cli;
pub mod engine;
mod error;
pub mod experiment;
mod input;
mod limits;
pub mod network;
pub mod report;
pub mod routing;
pub mod studies;
pub mod units;

pub use error::{Error, InputError, Result};

/// Settings for a property test that tries the same cases on every run.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
