//! `solver = "leader"`: each taxi sends its costs to the lowest id that it heard, who solves the
//! matching exactly and floods the orders.
//!
//! Under loss, taxis may disagree on who leads. Whoever is sent costs then leads those who sent them.

use serde::Serialize;

use super::{Cab, Parcel, Presence, STEP, exchange_time};
use crate::assignment::{self, Bid};
use crate::engine::{AgentId, Message};
use crate::studies::taxi::protocol::Action;
use crate::studies::taxi::request::RequestId;
use crate::units::Seconds;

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

/// The costs that this taxi has collected as a leader.
#[derive(Default)]
pub(super) struct Election(Vec<(AgentId, Vec<Bid>)>);

impl Election {
    pub(super) fn begin(
        &mut self,
        tick_s: Seconds,
        members: &[(AgentId, Presence)],
        bids: Vec<Bid>,
        cab: &mut Cab<'_>,
    ) {
        match members.first().filter(|lowest| lowest.0 < cab.id()) {
            Some(&(leader, _)) => cab.relay(leader, Costs { tick_s, bids }),
            None => self.0.push((cab.id(), bids)),
        }
        cab.set_timer(exchange_time(cab, 3), STEP);
        cab.context.act(Action::Negotiated { rounds: 1, fell_back: false });
    }

    pub(super) fn handle_message(
        &mut self,
        tick: Seconds,
        from: AgentId,
        message: &Parcel,
        cab: &mut Cab<'_>,
    ) {
        if let Some(costs) = message.open::<Costs>().filter(|costs| costs.tick_s == tick) {
            self.0.push((from, costs.bids.clone()));
        } else if let Some(orders) = message.open::<Orders>().filter(|orders| orders.tick_s == tick)
        {
            orders.obey(cab);
        }
    }

    pub(super) fn lead(
        &mut self,
        tick_s: Seconds,
        members: &[(AgentId, Presence)],
        cab: &mut Cab<'_>,
    ) {
        if self.0.is_empty() {
            return;
        }
        self.0.sort_by_key(|entry| entry.0);
        self.0.dedup_by_key(|entry| entry.0);
        let (taxis, mut bids): (Vec<_>, Vec<_>) = self.0.drain(..).unzip();
        // A member whose costs did not come will keep its target, so leave that to it.
        let unheard = members.iter().filter(|member| taxis.binary_search(&member.0).is_err());
        let kept: Vec<_> =
            unheard.filter_map(|(_, member)| member.target).map(RequestId::index).collect();
        bids.iter_mut().for_each(|bids| bids.retain(|bid| !kept.contains(&bid.task())));
        let requests = assignment::solve(&bids).into_iter().map(|task| task.map(RequestId::new));
        let orders = Orders { tick_s, orders: taxis.into_iter().zip(requests).collect() };
        orders.obey(cab);
        cab.flood(orders);
    }
}
