//! `flotille._native`: what the Python package needs of the library, and nothing for people.
//!
//! Arguments are checked, and answers dressed, in the Python files beside this crate. Tables cross as
//! CSV, records as JSON and arrays as bytes. `flotille/_native.pyi` has the signatures.

mod arrays;
mod cab;
mod centre;
mod control;
mod errors;
mod experiment;
mod fleet_env;
mod loan;
mod policies;
mod rebalancing_env;
mod routes;
mod simulation;
mod solvers;
mod view;

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;

/// The command's, so that a run takes as long here as there.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Runs the `flotille` command, and returns its exit status.
#[pyfunction]
fn command(py: Python<'_>, launcher: PathBuf, arguments: Vec<OsString>) -> u8 {
    py.detach(|| flotille::cli::main_with(launcher, arguments))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        cab::CabView,
        centre::CentreView,
        command,
        experiment::{Experiment, Outcome, merge},
        fleet_env::FleetBoard,
        rebalancing_env::ZoneBoard,
        routes::{matrix, route},
        simulation::Simulation,
        solvers::{coalition, roster, trajectory},
        view::{IdleView, View},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_export]
    const FORMAT: u32 = flotille::report::FORMAT;
}
