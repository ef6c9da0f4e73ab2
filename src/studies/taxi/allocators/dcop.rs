//! `dcop`: at each tick, the taxis of a connected set find each other and solve its matching,
//! through a [leader](leader) or by a [distributed solver](negotiation).
//!
//! Those take part who could take a request and know of one. A taxi that gets no answer keeps its target.

mod leader;
mod negotiation;

use self::leader::Election;
use self::negotiation::Negotiation;
use super::roll::Roll;
use super::{Allocator, Cab, Parcel};
use crate::assignment::{Bid, Method};
use crate::engine::AgentId;
use crate::studies::taxi::cost::Offer;
use crate::studies::taxi::scenario::SolverKind;
use crate::units::Seconds;

/// The timers: call the set together; work out the costs, or send them again; take the next step of the solving.
const CALL: u32 = 0;
const PRICE: u32 = 1;
const STEP: u32 = 2;

#[derive(Default)]
pub(super) struct Dcop {
    /// The present tick. Messages of an earlier one are ignored.
    tick: Seconds,
    roll: Roll,
    election: Election,
    negotiation: Option<Negotiation>,
}

fn method(cab: &Cab<'_>) -> Option<Method> {
    match cab.rules.allocator.solver {
        SolverKind::Leader => None,
        SolverKind::MaxSum => Some(Method::MaxSum),
        SolverKind::BinaryMaxSum => Some(Method::BinaryMaxSum),
        SolverKind::Dpop => Some(Method::Dpop),
        SolverKind::Dsa => Some(Method::Dsa),
        SolverKind::Mgm => Some(Method::Mgm),
    }
}

/// A taxi's bids, of which at least the `most` cheapest are there.
fn bids(roll: &Roll, most: usize, cab: &Cab<'_>) -> Vec<Bid> {
    cab.offers_against(&roll.rivals(cab), |_| true, most).iter().map(Offer::bid).collect()
}

/// The time given to one exchange: enough to cross the set, if all exchanges then fit in a tick.
fn exchange_time(cab: &Cab<'_>) -> Seconds {
    cab.rules
        .crossing
        .min(cab.rules.tick / cab.rules.allocator.exchanges())
        .max(Seconds::from_millis(1))
}

impl Allocator for Dcop {
    fn decide(&mut self, cab: &mut Cab<'_>) {
        (self.tick, self.negotiation) = (cab.now(), None);
        self.roll.answer(cab);
        let takes_part = cab.requests().len() > 0 && cab.is_available();
        match method(cab) {
            None => self.election.begin(takes_part, cab),
            Some(_) if takes_part => cab.set_timer(exchange_time(cab), PRICE),
            Some(_) => {}
        }
    }

    fn handle_message(&mut self, from: AgentId, message: &Parcel, cab: &mut Cab<'_>) {
        if self.roll.hear(from, message) {
            return;
        }
        match &mut self.negotiation {
            Some(negotiation) => negotiation.handle_message(from, message),
            None => self.election.handle_message(self.tick, from, message, cab),
        }
    }

    fn handle_timer(&mut self, timer: u32, cab: &mut Cab<'_>) {
        match (timer, &mut self.negotiation) {
            (CALL, _) => self.election.call(self.tick, cab),
            (PRICE, _) => match method(cab) {
                Some(method) => {
                    let bids = bids(&self.roll, usize::MAX, cab);
                    self.negotiation
                        .insert(Negotiation::new(self.tick, method, &bids, cab))
                        .step(cab)
                }
                None => self.election.submit(self.tick, &self.roll, cab),
            },
            (_, Some(negotiation)) => negotiation.step(cab),
            (_, None) => self.election.lead(self.tick, &self.roll, cab),
        }
    }
}
