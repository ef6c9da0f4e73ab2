//! `dcop`: at each tick, the taxis of a connected set find each other and solve its matching.
//!
//! A taxi that knows of a request floods its presence. Once that has had time to cross the set, it
//! prices its options against those it heard, and hands them to a [leader](leader) or to a
//! [solver](negotiation). A taxi that gets no answer keeps its target.

mod leader;
mod negotiation;

use serde::Serialize;

use self::leader::Election;
use self::negotiation::Negotiation;
use super::{Allocator, Cab, Parcel};
use crate::assignment::{Bid, Method};
use crate::engine::{AgentId, Message};
use crate::network::NodeId;
use crate::studies::taxi::cost::{self, Offer, Rivals};
use crate::studies::taxi::request::{RequestId, node_number};
use crate::studies::taxi::scenario::{Cost, SolverKind};
use crate::studies::taxi::vehicle::Waypoint;
use crate::units::{Metres, Seconds};

/// The timers: presences have crossed the set; the next step of the solving is due.
const PRICE: u32 = 0;
const STEP: u32 = 1;

#[derive(Clone, Copy, Serialize)]
struct Presence {
    /// Messages of an earlier tick are ignored.
    tick_s: Seconds,
    /// Where and when the taxi is free.
    #[serde(serialize_with = "node_number")]
    node: NodeId,
    free_s: Seconds,
    is_available: bool,
    target: Option<RequestId>,
}

impl Message for Presence {
    fn bytes(&self) -> usize {
        17
    }
}

#[derive(Default)]
pub(super) struct Dcop {
    /// The tick in which this taxi takes part, if it does.
    tick: Option<Seconds>,
    /// The others who were heard in it, in order of id from the pricing on.
    members: Vec<(AgentId, Presence)>,
    election: Election,
    negotiation: Option<Negotiation>,
}

impl Dcop {
    fn price(&mut self, tick: Seconds, cab: &mut Cab<'_>) {
        self.members.sort_unstable_by_key(|member| member.0);
        self.members.dedup_by_key(|member| member.0);
        let spot = |(_, member): &(AgentId, Presence)| Waypoint {
            node: member.node,
            at: member.free_s,
            odometer: Metres::ZERO,
        };
        let rivals = Rivals::new(
            cab.rules,
            &self.members.iter().map(spot).collect::<Vec<_>>(),
            cab.requests(),
        );
        self.members.retain(|(_, member)| member.is_available);
        let offers = cost::cheapest(cab.offers_against(&rivals), self.members.len() + 1);
        if self.members.is_empty() {
            cab.pursue(offers.first().map(|offer| offer.request));
            return;
        }
        let bids: Vec<Bid> = offers.iter().map(Offer::bid).collect();
        let method = match cab.rules.allocator.solver {
            SolverKind::Leader => return self.election.begin(tick, &self.members, bids, cab),
            SolverKind::MaxSum => Method::MaxSum,
            SolverKind::BinaryMaxSum => Method::BinaryMaxSum,
            SolverKind::Dpop => Method::Dpop,
            SolverKind::Dsa => Method::Dsa,
            SolverKind::Mgm => Method::Mgm,
        };
        self.negotiation.insert(Negotiation::new(tick, method, &bids, cab)).step(cab);
    }
}

/// The time given to one exchange, so that `exchanges` of them fit in a tick.
fn exchange_time(cab: &Cab<'_>, exchanges: u32) -> Seconds {
    cab.rules.crossing.min(cab.rules.tick / (i64::from(exchanges) + 1))
}

impl Allocator for Dcop {
    fn decide(&mut self, cab: &mut Cab<'_>) {
        let (tick_s, is_available, knows_requests) =
            (cab.now(), cab.is_available(), cab.requests().len() > 0);
        self.members.clear();
        (self.election, self.negotiation) = (Election::default(), None);
        self.tick = (is_available && knows_requests).then_some(tick_s);
        // The cooperative cost counts riding taxis too.
        let counts = cab.rules.allocator.cost == Cost::Cooperative && cab.itinerary().in_service;
        if knows_requests && (is_available || counts) {
            let free = cab.itinerary().free_spot(cab.rules, tick_s);
            cab.flood(Presence {
                tick_s,
                node: free.node,
                free_s: free.at,
                is_available,
                target: cab.itinerary().target_id(),
            });
        }
        if self.tick.is_some() {
            cab.set_timer(exchange_time(cab, 3), PRICE);
        }
    }

    fn handle_message(&mut self, from: AgentId, message: &Parcel, cab: &mut Cab<'_>) {
        let Some(tick) = self.tick else { return };
        if let Some(&presence) = message.open::<Presence>() {
            self.members.extend((presence.tick_s == tick).then_some((from, presence)));
        } else if let Some(negotiation) = &mut self.negotiation {
            negotiation.handle_message(from, message);
        } else {
            self.election.handle_message(tick, from, message, cab);
        }
    }

    fn handle_timer(&mut self, timer: u32, cab: &mut Cab<'_>) {
        match (self.tick, timer, &mut self.negotiation) {
            (None, ..) => {}
            (Some(tick), PRICE, _) => self.price(tick, cab),
            (Some(_), _, Some(negotiation)) => negotiation.step(cab),
            (Some(tick), _, None) => self.election.lead(tick, &self.members, cab),
        }
    }
}
