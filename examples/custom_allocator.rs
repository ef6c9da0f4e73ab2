//! An allocator of one's own, swept beside two built-in ones.
//!
//! `cargo run --release --example custom_allocator -- [FOLDER]`

use flotille::engine::{AgentId, Message};
use flotille::experiment::Experiment;
use flotille::studies::taxi::{Allocator, Cab, Parcel, RequestId, Taxis};
use flotille::units::Seconds;

/// "I will be at this request by then."
#[derive(Clone, Copy, serde::Serialize)]
struct Intent {
    request: RequestId,
    pickup_s: Seconds,
}

impl Message for Intent {}

/// Heads for the nearest request that no other taxi has said it will reach sooner.
#[derive(Default)]
struct Courteous {
    /// Since the last tick.
    heard: Vec<(AgentId, Intent)>,
}

impl Allocator for Courteous {
    fn handle_message(&mut self, from: AgentId, message: &Parcel, _: &mut Cab<'_>) {
        self.heard.extend(message.open::<Intent>().map(|&intent| (from, intent)));
    }

    fn decide(&mut self, cab: &mut Cab<'_>) {
        let heard = std::mem::take(&mut self.heard);
        let choice = cab.offers().into_iter().find(|offer| {
            !heard.iter().any(|&(taxi, intent)| {
                intent.request == offer.request.id()
                    && (intent.pickup_s, taxi) < (offer.pickup, cab.id())
            })
        });
        if let Some(offer) = choice {
            cab.flood(Intent { request: offer.request.id(), pickup_s: offer.pickup });
        }
        cab.pursue(choice.map(|offer| offer.request));
    }
}

fn main() -> flotille::Result<()> {
    let folder = std::env::args().nth(1).unwrap_or_else(|| "output/courteous".to_owned());
    let sweep = Experiment::open("taxi")?
        .with_taxis(Taxis::default().with_allocator("courteous", Courteous::default))
        .set("allocator.cost", "pickup-time")
        .vary("allocator.kind", ["greedy", "auction", "courteous"])
        .vary("fleet.size", ["10..18:2"])
        .replications(5)
        .baseline("greedy")
        .sweep(folder)?;
    sweep.findings.iter().for_each(|finding| println!("{finding}"));
    sweep.report.iter().for_each(|report| println!("Report: {}", report.display()));
    Ok(())
}
