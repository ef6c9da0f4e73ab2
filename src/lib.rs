//! A multi-agent simulator of fleets that share out work over a short, lossy radio.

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
