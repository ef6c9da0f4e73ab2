//! An idle policy of one's own, swept beside two built-in ones, under a dispatcher and over the radio.
//!
//! `cargo run --release --example custom_rebalancer -- [FOLDER]`

use std::collections::VecDeque;

use flotille::experiment::Experiment;
use flotille::studies::taxi::{FleetConfig, IdleTaxi, Location, Rebalance, Request, Taxis};
use flotille::units::Seconds;

/// How many requests are remembered.
const MEMORY: usize = 30;

/// A taxi that is this near to a recent request is well placed.
const NEAR: Seconds = Seconds::new(30);

/// Sends an idle taxi to where a recent request came from, so that taxis spread as demand does.
#[derive(Default)]
struct FollowDemand {
    /// The pick-ups that its owner, a taxi or a centre, has heard of. The newest is last.
    recent: VecDeque<Location>,
}

impl Rebalance for FollowDemand {
    fn hear_request(&mut self, request: &Request, _: &FleetConfig) {
        if self.recent.len() == MEMORY {
            self.recent.pop_front();
        }
        self.recent.push_back(request.pickup());
    }

    fn place(&mut self, taxi: &mut IdleTaxi<'_>) -> Option<Location> {
        let (config, here, now) = (taxi.config(), taxi.location(), taxi.now());
        if self.recent.iter().any(|&place| config.travel_time(here, place, now) <= NEAR) {
            return None;
        }
        self.recent.get((taxi.random() * self.recent.len() as f64) as usize).copied()
    }
}

fn main() -> flotille::Result<()> {
    let folder = std::env::args().nth(1).unwrap_or_else(|| "output/follow-demand".to_owned());
    let sweep = Experiment::open("taxi")?
        .with_taxis(Taxis::default().with_rebalancer("follow-demand", FollowDemand::default))
        .set("allocator.cost", "pickup-time")
        .vary("allocator.kind", ["central", "auction"])
        .vary("fleet.idle", ["stay", "rebalance", "follow-demand"])
        .vary("fleet.size", ["10..16:2"])
        .replications(5)
        .sweep(folder)?;
    sweep.findings.iter().for_each(|finding| println!("{finding}"));
    sweep.report.iter().for_each(|report| println!("Report: {}", report.display()));
    Ok(())
}
