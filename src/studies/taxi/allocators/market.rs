//! The dispatcher's matching by pick-up time, redone only where something has changed.
//!
//! The cost of a pair is the *instant* of its pick-up. While a taxi drives to its own request that
//! stays the same, and for every other request it can only get later, so the mere passing of time
//! leaves the matching best. Only the pairs on [shortlists](shortlists) are looked at.

mod grid;
mod shortlists;

use std::sync::Arc;

use self::shortlists::Shortlists;
use super::board::Board;
use super::dispatcher::Record;
use crate::assignment::{Costs, Matching, Side};
use crate::studies::taxi::cost::TIE_BITS;
use crate::studies::taxi::request::{Request, RequestId};
use crate::studies::taxi::rules::Rules;
use crate::studies::taxi::vehicle::{Departure, Itinerary, Quote};
use crate::units::Seconds;

pub(super) struct Market {
    rules: Arc<Rules>,
    matching: Matching,
    shortlists: Shortlists,
    /// By agent. Quoting from these spares a look at the records, which lie all over the memory.
    departures: Vec<Option<Departure>>,
}

impl Market {
    pub(super) fn new(rules: Arc<Rules>) -> Self {
        Self {
            shortlists: Shortlists::new(rules.clone()),
            rules,
            matching: Matching::default(),
            departures: Vec::new(),
        }
    }

    pub(super) fn place_request(&mut self, request: &Request, is_open: bool) {
        if is_open {
            self.matching.insert(Side::Tasks, request.id.index());
            self.shortlists.open(request);
        } else {
            self.matching.remove(Side::Tasks, request.id.index());
            self.shortlists.close(request.id.index());
        }
    }

    /// Says where a taxi is, if it takes part. Unless it `keeps_place`, it is matched afresh.
    pub(super) fn place_taxi(
        &mut self,
        taxi: usize,
        itinerary: Option<&Itinerary>,
        start: Seconds,
        keeps_place: bool,
    ) {
        let from = itinerary.map(|itinerary| match self.rules.fleet.seats {
            1 => itinerary.free_spot(&self.rules, start),
            _ => itinerary.anchor(start),
        });
        self.departures.resize(self.departures.len().max(taxi + 1), None);
        self.departures[taxi] =
            itinerary.and_then(|itinerary| itinerary.departure(&self.rules, start));
        let is_new = !(keeps_place && self.matching.contains(Side::Agents, taxi));
        self.shortlists.place_taxi(taxi, from.map(|from| (from.node, from.at)), is_new);
        if from.is_none() {
            self.matching.remove(Side::Agents, taxi);
        } else if is_new {
            self.matching.insert(Side::Agents, taxi);
        }
    }

    pub(super) fn request_of(&self, taxi: usize) -> Option<RequestId> {
        self.matching.partner(Side::Agents, taxi).map(RequestId::new)
    }

    /// Makes the matching best for taxis that set off at `start`, and returns those it may have changed.
    pub(super) fn update(
        &mut self,
        board: &Board,
        records: &[Option<Record>],
        start: Seconds,
    ) -> impl Iterator<Item = usize> {
        if !self.matching.is_settled() {
            let Self { rules, shortlists, departures, .. } = self;
            shortlists.begin(start);
            self.matching.update(Prices { rules, board, records, departures, start, shortlists });
        }
        #[cfg(test)]
        self.assert_equals_plain_matching(board, records, start);
        self.matching.take_changes()
    }

    /// Every run in a test also solves each tick from scratch, and compares.
    #[cfg(test)]
    fn assert_equals_plain_matching(
        &self,
        board: &Board,
        records: &[Option<Record>],
        start: Seconds,
    ) {
        use crate::assignment::{Bid, solve};
        let cost = |taxi: usize, request| {
            Some(cost(
                records[taxi].as_ref()?.itinerary.quote(&self.rules, request, start)?,
                request,
            ))
        };
        let taxis: Vec<_> =
            (0..records.len()).filter(|&taxi| self.matching.contains(Side::Agents, taxi)).collect();
        let bids_of = |&taxi: &usize| -> Vec<_> {
            let bid =
                |request| Some(Bid::new(Request::id(request).index(), cost(taxi, request)? as u64));
            board.open().iter().filter_map(bid).collect()
        };
        let score = |choices: Vec<Option<usize>>| {
            let costs = taxis.iter().zip(choices).filter_map(|(&taxi, choice)| {
                Some(
                    cost(taxi, board.get(RequestId::new(choice?)).unwrap())
                        .expect("a pair is possible"),
                )
            });
            costs.fold((0, 0), |(count, sum), cost| (count + 1, sum + cost))
        };
        let kept = taxis.iter().map(|&taxi| self.matching.partner(Side::Agents, taxi)).collect();
        let (kept, best) =
            (score(kept), score(solve(&taxis.iter().map(bids_of).collect::<Vec<_>>())));
        // Where speeds change by the hour, rounding can move a pick-up by a millisecond.
        assert!(kept.0 == best.0 && kept.1 - best.1 <= best.0 << TIE_BITS, "{kept:?} for {best:?}");
    }
}

/// Among equals, the earlier deadline is served.
fn cost(quote: Quote, request: &Request) -> i64 {
    ((quote.pickup + quote.delay).millis() << TIE_BITS) + request.deadline.millis() / 1000
}

struct Prices<'a> {
    rules: &'a Rules,
    board: &'a Board,
    records: &'a [Option<Record>],
    start: Seconds,
    departures: &'a [Option<Departure>],
    shortlists: &'a mut Shortlists,
}

impl Costs for Prices<'_> {
    fn cost(&mut self, agent: usize, task: usize, key: u32) -> Option<i64> {
        let request =
            self.board.get(RequestId::new(task)).expect("the matching holds only open requests");
        let quote = match &self.departures[agent] {
            Some(departure) => departure.quote(self.rules, request, self.start),
            None => self.records[agent].as_ref()?.itinerary.quote(self.rules, request, self.start),
        };
        let cost = quote.map(|quote| cost(quote, request));
        self.shortlists.note_cost(task, key, cost);
        cost
    }

    fn ring(
        &mut self,
        side: Side,
        member: usize,
        ring: u32,
        visit: impl FnMut(usize, i64, u32),
    ) -> Option<i64> {
        match side {
            Side::Agents => self.shortlists.requests_of(member, ring == 0, visit),
            Side::Tasks => self.shortlists.taxis_of(member, ring > 0, visit),
        }
    }
}
