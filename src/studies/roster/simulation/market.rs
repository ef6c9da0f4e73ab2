//! Handing a mission to a colleague without a coordinator: a call, bids, and an award to the lowest.

use std::collections::BTreeMap;

use super::agenda::{Cost, WeekConfig};
use super::protocol::{Context, Note, ReliableLink, Timer, agent_of, worker_of};
use crate::engine::AgentId;
use crate::studies::roster::problem::MissionId;
use crate::units::Seconds;

/// The missions that one worker has put up.
pub(super) struct Market {
    bidding: Seconds,
    lots: BTreeMap<MissionId, Lot>,
}

enum Lot {
    /// Until the next call.
    Waiting,
    /// With the lowest bid so far.
    Open(Option<(Cost, AgentId)>),
    Awarded(AgentId),
}

impl Market {
    pub(super) fn new(bidding: Seconds) -> Self {
        Self { bidding, lots: BTreeMap::new() }
    }

    pub(super) fn put_up(
        &mut self,
        mission: MissionId,
        book: &WeekConfig,
        link: &mut ReliableLink,
        context: &mut Context,
    ) {
        self.lots.insert(mission, Lot::Waiting);
        self.call(mission, book, link, context);
    }

    pub(super) fn call(
        &mut self,
        mission: MissionId,
        book: &WeekConfig,
        link: &mut ReliableLink,
        context: &mut Context,
    ) {
        let Some(lot @ Lot::Waiting) = self.lots.get_mut(&mission) else { return };
        if context.now() + self.bidding > book.deadline(mission) {
            return;
        }
        *lot = Lot::Open(None);
        let me = context.id();
        for colleague in book.able(mission).map(agent_of).filter(|&agent| agent != me) {
            link.send(colleague, Note::Call(mission), context);
        }
        context.set_timer(self.bidding, Timer::CloseBidding(mission));
    }

    pub(super) fn handle_bid(
        &mut self,
        mission: MissionId,
        bid: (Cost, AgentId),
        book: &WeekConfig,
    ) {
        if let Some(Lot::Open(lowest)) = self.lots.get_mut(&mission) {
            *lowest = lowest
                .iter()
                .copied()
                .chain([bid])
                .min_by_key(|&(cost, bidder)| (cost, book.ranks[worker_of(bidder)]));
        }
    }

    pub(super) fn award(
        &mut self,
        mission: MissionId,
        book: &WeekConfig,
        link: &mut ReliableLink,
        context: &mut Context,
    ) {
        let Some(lot) = self.lots.get_mut(&mission) else { return };
        match *lot {
            Lot::Open(Some((_, winner))) => {
                *lot = Lot::Awarded(winner);
                link.send(winner, Note::Take { mission, instead_of: None }, context);
            }
            Lot::Open(None) => {
                *lot = Lot::Waiting;
                call_later(mission, book, context);
            }
            Lot::Waiting | Lot::Awarded(_) => {}
        }
    }

    /// Forgets a mission, and says to whom it was awarded, if it was.
    pub(super) fn withdraw(&mut self, mission: MissionId) -> Option<AgentId> {
        match self.lots.remove(&mission)? {
            Lot::Awarded(winner) => Some(winner),
            Lot::Waiting | Lot::Open(_) => None,
        }
    }
}

/// Tries again to hand a mission over once half the time to its deadline has passed: by then the link
/// may be back, or a cancellation may have freed somebody.
pub(super) fn call_later(mission: MissionId, book: &WeekConfig, context: &mut Context) {
    let time_left = book.deadline(mission) - context.now();
    if time_left > Seconds::ZERO {
        context.set_timer(time_left / 2, Timer::Call(mission));
    }
}
