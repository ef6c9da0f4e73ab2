//! `solver = "leader"`: one taxi calls the set together, the others send it their costs, and it solves
//! the matching exactly and floods the orders.
//!
//! Last tick's leader calls at once. Any other taxi waits a random number of turns, and calls only if
//! it has heard nobody, so that even a large set has few calls. The lowest id among the callers that a
//! taxi heard is its leader. Under loss there can be several, and each leads those who answer it.

use serde::Serialize;

use super::{CALL, Cab, PRICE, Parcel, Roll, STEP, bids, exchange_time};
use crate::assignment::{self, Bid};
use crate::engine::{AgentId, Message};
use crate::studies::taxi::protocol::Action;
use crate::studies::taxi::request::RequestId;
use crate::units::Seconds;

/// The turns in which a taxi can call, after the incumbent's.
const TURNS: usize = 4;

#[derive(Serialize)]
struct Call {
    tick_s: Seconds,
}

impl Message for Call {
    fn bytes(&self) -> usize {
        4
    }
}

#[derive(Serialize)]
struct Costs {
    tick_s: Seconds,
    bids: Vec<Bid>,
}

impl Message for Costs {
    fn bytes(&self) -> usize {
        4 + 12 * self.bids.len()
    }
}

#[derive(Serialize)]
struct Orders {
    tick_s: Seconds,
    /// In order of taxi.
    orders: Vec<(AgentId, Option<RequestId>)>,
}

impl Message for Orders {
    fn bytes(&self) -> usize {
        4 + 8 * self.orders.len()
    }
}

impl Orders {
    fn obey(&self, cab: &mut Cab<'_>) {
        if let Ok(index) = self.orders.binary_search_by_key(&cab.id(), |order| order.0) {
            cab.pursue_known(self.orders[index].1);
        }
    }
}

#[derive(Default)]
pub(super) struct Election {
    /// The lowest caller of this tick so far, which may be this taxi.
    leader: Option<AgentId>,
    /// Whether it gave orders to others at the last tick, unchallenged.
    is_incumbent: bool,
    takes_part: bool,
    /// The costs that it has collected.
    costs: Vec<(AgentId, Vec<Bid>)>,
}

impl Election {
    pub(super) fn begin(&mut self, takes_part: bool, cab: &mut Cab<'_>) {
        (self.leader, self.takes_part) = (None, takes_part);
        self.costs.clear();
        if std::mem::take(&mut self.is_incumbent) {
            self.call(cab.now(), cab);
        } else if takes_part {
            let turn = 1 + cab.context.random().below(TURNS) as i64;
            cab.set_timer(exchange_time(cab) * turn, CALL);
        }
        if takes_part {
            cab.set_timer(exchange_time(cab) * (TURNS as i64 + 1), PRICE);
        }
    }

    pub(super) fn call(&mut self, tick_s: Seconds, cab: &mut Cab<'_>) {
        if self.leader.is_none() {
            self.leader = Some(cab.id());
            cab.flood(Call { tick_s });
            cab.set_timer(tick_s + exchange_time(cab) * (TURNS as i64 + 2) - cab.now(), STEP);
        }
    }

    /// Sends its costs to the leader. A leader works out its own once it knows how few it needs.
    pub(super) fn submit(&mut self, tick_s: Seconds, roll: &Roll, cab: &mut Cab<'_>) {
        let Some(leader) = self.leader.filter(|&leader| leader != cab.id()) else { return };
        let bids = bids(roll, usize::MAX, cab);
        if !bids.is_empty() {
            cab.relay(leader, Costs { tick_s, bids });
            cab.context.act(Action::Negotiated { rounds: 1, fell_back: false });
        }
    }

    pub(super) fn handle_message(
        &mut self,
        tick: Seconds,
        from: AgentId,
        message: &Parcel,
        cab: &mut Cab<'_>,
    ) {
        if message.open::<Call>().is_some_and(|call| call.tick_s == tick) {
            self.leader = Some(self.leader.map_or(from, |leader| leader.min(from)));
        } else if let Some(orders) = message.open::<Orders>().filter(|orders| orders.tick_s == tick)
        {
            orders.obey(cab);
        } else if let Some(costs) = message.open::<Costs>().filter(|costs| costs.tick_s == tick) {
            self.costs.push((from, costs.bids.clone()));
        }
    }

    pub(super) fn lead(&mut self, tick_s: Seconds, roll: &Roll, cab: &mut Cab<'_>) {
        if self.takes_part && self.leader == Some(cab.id()) {
            let bids = bids(roll, self.costs.len() + 1, cab);
            if !bids.is_empty() {
                self.costs.push((cab.id(), bids));
                cab.context.act(Action::Negotiated { rounds: 1, fell_back: false });
            }
        }
        if let [(taxi, bids)] = &self.costs[..]
            && *taxi == cab.id()
        {
            return cab.pursue_known(bids.iter().min().map(|bid| RequestId::new(bid.task())));
        }
        self.costs.sort_by_key(|entry| entry.0);
        self.costs.dedup_by_key(|entry| entry.0);
        let (taxis, mut bids): (Vec<_>, Vec<_>) = self.costs.drain(..).unzip();
        // Among n taxis, no optimum needs more than each one's n cheapest bids.
        for bids in bids.iter_mut().filter(|bids| bids.len() > taxis.len()) {
            bids.select_nth_unstable(taxis.len());
            bids.truncate(taxis.len());
        }
        let has_followers = taxis.iter().any(|&taxi| taxi != cab.id());
        let requests = assignment::solve(&bids).into_iter().map(|task| task.map(RequestId::new));
        let orders = Orders { tick_s, orders: taxis.into_iter().zip(requests).collect() };
        orders.obey(cab);
        if has_followers {
            self.is_incumbent = self.leader == Some(cab.id());
            cab.flood(orders);
        }
    }
}
