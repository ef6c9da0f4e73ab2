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
