//! `solver = "leader"`: one taxi calls the set together, the others send it their costs, and it solves
//! the matching exactly and floods the orders.
//!
//! Last tick's leader calls at once. Any other taxi waits a random number of turns, and calls only if
//! it has heard nobody, so that even a large set has few calls. The lowest id among the callers that a
//! taxi heard is its leader. Under loss there can be several, and each leads those who answer it.
//!
//! Like the other solvers it mends losses for as long as `allocator.rounds` and the tick allow. A taxi
//! without an order sends its costs again, and its leader solves anew. A leader calls again when it
//! hears that another missed its call. Where nothing is lost, nothing is repeated.

use serde::Serialize;

use super::{CALL, PRICE, STEP, Tick, bids};
use crate::assignment::{self, Bid};
use crate::engine::{AgentId, Message};
use crate::studies::taxi::{Cab, Parcel, Peers, RequestId};
use crate::units::Seconds;

/// The turns in which a taxi can call, after the incumbent's.
const TURNS: i64 = 4;

/// The exchanges from sending costs until the order is overdue: there, and back.
const ANSWER_EXCHANGES: i64 = 2;

#[derive(Serialize)]
struct Call {
    /// The tick follows from it.
    sent_s: Seconds,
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
    /// Returns whether there was an order for this taxi.
    fn obey(&self, cab: &mut Cab<'_>) -> bool {
        let own = self.orders.binary_search_by_key(&cab.id(), |order| order.0);
        own.inspect(|&index| cab.pursue_known(self.orders[index].1)).is_ok()
    }
}

#[derive(Default)]
pub(crate) struct Election {
    tick: Tick,
    /// The lowest caller of this tick so far, which may be this taxi.
    leader: Option<AgentId>,
    /// Whether it gave orders to others at the last tick, unchallenged.
    is_incumbent: bool,
    takes_part: bool,
    /// When it last called, in this tick.
    called: Option<Seconds>,
    /// Whether the timer to solve is set, and that to send its costs.
    is_collecting: bool,
    is_submitting: bool,
    /// The leader whose order it has.
    ordered_by: Option<AgentId>,
    /// The costs that it has collected, in order of taxi.
    costs: Vec<(AgentId, Vec<Bid>)>,
    /// Whether it had anything to solve at this tick.
    has_solved: bool,
    /// In how many exchanges it has spoken at this tick, and the last of them.
    spoken: (u32, Option<i64>),
}

impl Election {
    pub(super) fn begin(&mut self, tick: Tick, takes_part: bool, cab: &mut Cab<'_>) {
        if self.has_solved {
            cab.count_solve(self.spoken.0, false);
        }
        let was_incumbent = self.is_incumbent;
        *self = Self { tick, takes_part, is_submitting: takes_part, ..Self::default() };
        if was_incumbent {
            self.call(cab);
        } else if takes_part {
            let turn = 1 + (cab.random() * TURNS as f64) as i64;
            cab.set_timer(self.tick.exchange * turn, CALL);
        }
        if takes_part {
            cab.set_timer(self.tick.exchange * (TURNS + 1), PRICE);
        }
    }

    pub(super) fn call(&mut self, cab: &mut Cab<'_>) {
        if self.leader.is_none() {
            (self.leader, self.is_collecting) = (Some(cab.id()), true);
            self.send_call(cab);
            cab.set_timer(self.tick.start + self.tick.exchange * (TURNS + 2) - cab.now(), STEP);
        }
    }

    /// Sends its costs to the leader, unless it has its order. A leader works out its own once it
    /// knows how few it needs.
    pub(super) fn submit(&mut self, peers: &Peers, cab: &mut Cab<'_>) {
        self.is_submitting = false;
        let awaited = |leader: &AgentId| *leader != cab.id() && self.ordered_by != Some(*leader);
        let Some(leader) = self.leader.filter(awaited) else { return };
        let bids = bids(peers, usize::MAX, cab);
        if !bids.is_empty() {
            cab.relay(leader, Costs { tick_s: self.tick.start, bids });
            self.has_solved = true;
            self.note_speech(cab);
            self.submit_after(ANSWER_EXCHANGES, cab);
        }
    }

    pub(super) fn handle_message(&mut self, from: AgentId, message: &Parcel, cab: &mut Cab<'_>) {
        if let Some(call) = message.open::<Call>().filter(|call| call.sent_s >= self.tick.start) {
            self.hear_leader(from, call.sent_s, cab);
        } else if let Some(orders) =
            message.open::<Orders>().filter(|orders| orders.tick_s == self.tick.start)
        {
            // A higher id than its leader's counts only until that one's order has come.
            if self.ordered_by.is_none_or(|leader| from <= leader) && orders.obey(cab) {
                self.ordered_by = Some(from);
            }
            self.hear_leader(from, self.tick.start, cab);
        } else if let Some(costs) =
            message.open::<Costs>().filter(|costs| costs.tick_s == self.tick.start)
        {
            self.collect(from, costs.bids.clone());
            if !self.is_collecting && self.has_time_for(1, cab) {
                self.is_collecting = true;
                cab.set_timer(self.tick.exchange, STEP);
            }
        }
    }

    pub(super) fn lead(&mut self, peers: &Peers, cab: &mut Cab<'_>) {
        let (me, is_unchallenged) = (cab.id(), self.leader == Some(cab.id()));
        self.is_collecting = false;
        self.costs.retain(|entry| entry.0 != me);
        let has_followers = !self.costs.is_empty();
        let takes_part = self.takes_part && is_unchallenged;
        let own = if takes_part { bids(peers, self.costs.len() + 1, cab) } else { Vec::new() };
        self.has_solved |= has_followers || !own.is_empty();
        if !has_followers {
            let cheapest = own.iter().min().map(|bid| RequestId::new(bid.task()));
            return cheapest.into_iter().for_each(|request| cab.pursue_known(Some(request)));
        }
        if !own.is_empty() {
            self.collect(me, own);
        }
        // Among n taxis, no optimum needs more than each one's n cheapest bids.
        let taxis = self.costs.len();
        for (_, bids) in self.costs.iter_mut().filter(|entry| entry.1.len() > taxis) {
            bids.select_nth_unstable(taxis);
        }
        let bids: Vec<_> =
            self.costs.iter().map(|(_, bids)| &bids[..taxis.min(bids.len())]).collect();
        let requests = assignment::solve(&bids).into_iter().map(|task| task.map(RequestId::new));
        let orders = Orders {
            tick_s: self.tick.start,
            orders: self.costs.iter().map(|entry| entry.0).zip(requests).collect(),
        };
        orders.obey(cab);
        self.is_incumbent = is_unchallenged;
        cab.flood(orders);
        self.note_speech(cab);
    }

    /// Follows a lower id than its leader's. A higher one that spoke after its own call has missed that.
    fn hear_leader(&mut self, from: AgentId, spoke: Seconds, cab: &mut Cab<'_>) {
        if self.leader.is_none_or(|leader| from < leader) {
            self.leader = Some(from);
            if self.takes_part && !self.is_submitting {
                self.submit_after(0, cab);
            }
        } else if self.leader == Some(cab.id())
            && self.called.is_some_and(|called| called < spoke)
            && self.has_time_for(1 + ANSWER_EXCHANGES, cab)
        {
            self.send_call(cab);
        }
    }

    fn send_call(&mut self, cab: &mut Cab<'_>) {
        self.called = Some(cab.now());
        cab.flood(Call { sent_s: cab.now() });
        self.note_speech(cab);
    }

    fn submit_after(&mut self, exchanges: i64, cab: &mut Cab<'_>) {
        if self.has_time_for(exchanges + ANSWER_EXCHANGES, cab) {
            self.is_submitting = true;
            cab.set_timer(self.tick.exchange * exchanges, PRICE);
        }
    }

    fn collect(&mut self, taxi: AgentId, bids: Vec<Bid>) {
        match self.costs.binary_search_by_key(&taxi, |entry| entry.0) {
            Ok(index) => self.costs[index].1 = bids,
            Err(index) => self.costs.insert(index, (taxi, bids)),
        }
    }

    fn note_speech(&mut self, cab: &Cab<'_>) {
        let exchange = Some((cab.now() - self.tick.start).millis() / self.tick.exchange.millis());
        self.spoken = (self.spoken.0 + u32::from(self.spoken.1 != exchange), exchange);
    }

    /// Whether this many more exchanges fit in the budget of rounds, and in the tick.
    fn has_time_for(&self, exchanges: i64, cab: &Cab<'_>) -> bool {
        let Tick { start, end, exchange, budget } = self.tick;
        cab.now() + exchange * exchanges < end.min(start + exchange * budget.rounds.into())
    }
}
