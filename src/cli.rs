//! The command line: arguments, progress and exit codes, and no logic.

mod carpool;
mod coalition;
mod map;
mod output;
mod roster;
mod route;
mod scenario;
mod terminal;
mod trajectory;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::{Error, Result};

/// Simulates fleets that share out work over a short, lossy radio.
#[derive(Parser)]
#[command(version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    #[command(flatten)]
    Scenario(scenario::Command),
    #[command(flatten)]
    Map(map::Command),
    #[command(flatten)]
    Route(route::Command),
    #[command(flatten)]
    Carpool(carpool::Command),
    #[command(flatten)]
    Trajectory(trajectory::Command),
    #[command(flatten)]
    Coalition(coalition::Command),
    #[command(flatten)]
    Roster(roster::Command),
}

/// Runs the command that the process was given.
pub fn main() -> ExitCode {
    let Err(error) = dispatch(Arguments::parse().command) else { return ExitCode::SUCCESS };
    terminal::remark(&format!("error: {error}"));
    ExitCode::from(if matches!(error, Error::Input(_)) { 2 } else { 1 })
}

fn dispatch(command: Command) -> Result<()> {
    match command {
        Command::Scenario(command) => scenario::run(command),
        Command::Map(command) => map::run(command),
        Command::Route(command) => route::run(command),
        Command::Carpool(command) => carpool::run(command),
        Command::Trajectory(command) => trajectory::run(command),
        Command::Coalition(command) => coalition::run(command),
        Command::Roster(command) => roster::run(command),
    }
}
