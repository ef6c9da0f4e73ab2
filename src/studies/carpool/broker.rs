//! The two go-betweens. Both know only what they were sent, and only suggest rides.

use std::collections::BTreeMap;

use super::deal::{Alarm, Note, Sharing, Trip};
use super::offers::{Deal, KnownOffers};
use crate::engine::{Agent, AgentId, Context};
use crate::units::Seconds;

/// Answers each request at once with the best offer.
pub(super) struct Portal(pub(super) KnownOffers);

impl Agent<Sharing> for Portal {
    fn handle_message(&mut self, from: AgentId, note: &Note, context: &mut Context<'_, Sharing>) {
        match note {
            Note::Offer(offer) => self.0.post(from, *offer, context.now()),
            Note::Request(trip) => {
                if let Some(deal) = self.0.best_deal(from, trip, context.now()) {
                    suggest(&mut self.0, from, deal, context);
                }
            }
            _ => {}
        }
    }
}

/// Collects requests for a round, then matches as many as it can, and saves the most time that it can.
pub(super) struct Matcher {
    board: KnownOffers,
    round: Seconds,
    requests: BTreeMap<AgentId, Trip>,
}

impl Matcher {
    pub(super) fn new(board: KnownOffers, round: Seconds) -> Self {
        Self { board, round, requests: BTreeMap::new() }
    }
}

impl Agent<Sharing> for Matcher {
    fn handle_message(&mut self, from: AgentId, note: &Note, context: &mut Context<'_, Sharing>) {
        match note {
            Note::Offer(offer) => self.board.post(from, *offer, context.now()),
            Note::Request(trip) => {
                if self.requests.is_empty() {
                    context.set_timer(self.round, Alarm::Round);
                }
                self.requests.insert(from, *trip);
            }
            _ => {}
        }
    }

    fn handle_timer(&mut self, _: Alarm, context: &mut Context<'_, Sharing>) {
        let (mut requests, now) = (std::mem::take(&mut self.requests), context.now());
        requests.retain(|_, trip| now < trip.departure);
        let requests = Vec::from_iter(requests);
        for (&(passenger, _), deal) in requests.iter().zip(self.board.best_matching(&requests, now))
        {
            if let Some(deal) = deal {
                suggest(&mut self.board, passenger, deal, context);
            }
        }
    }
}

fn suggest(
    board: &mut KnownOffers,
    passenger: AgentId,
    deal: Deal,
    context: &mut Context<'_, Sharing>,
) {
    board.remove(deal.driver);
    context.send(passenger, Note::Suggest { driver: deal.driver, ride: deal.ride() });
}
