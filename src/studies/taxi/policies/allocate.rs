//! Who takes which request, decided in each taxi.

mod auction;
mod dcop;
mod greedy;
mod mesh;
mod peers;

pub(crate) use self::auction::{Auction, SETTLE};
pub(crate) use self::dcop::Dcop;
pub(crate) use self::greedy::Greedy;
pub(crate) use self::mesh::Mesh;
pub use self::peers::Peers;
use crate::engine::AgentId;
use crate::studies::taxi::cab::Cab;
use crate::studies::taxi::model::Parcel;

/// How the taxis of a fleet pass on requests and claims.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Gossip {
    /// Each sends a beacon at each tick, and neighbours that differ swap all that is within the horizon.
    Full,
    /// A request goes only where it could still be served, and is repeated only while nobody has
    /// claimed it. Promises are not told, but bids are. Idle policies hear of far taxis and far demand.
    Sparing,
}

/// The part of a taxi that decides. Each taxi has its own, and they share nothing but messages.
///
/// The taxi around it hears of requests, passes them on, drives, picks up, and idles or charges.
pub trait Allocator: Send {
    /// Called at each tick, once beliefs are up to date. It usually ends in [`Cab::pursue`].
    fn decide(&mut self, cab: &mut Cab<'_>);

    /// How its taxis pass on what they hear.
    fn gossip() -> Gossip
    where
        Self: Sized,
    {
        Gossip::Full
    }

    /// Called with each message that another taxi's allocator sent and this one received.
    fn handle_message(&mut self, _from: AgentId, _message: &Parcel, _cab: &mut Cab<'_>) {}

    /// Called when a timer from [`Cab::set_timer`] is due.
    fn handle_timer(&mut self, _timer: u32, _cab: &mut Cab<'_>) {}

    /// Called when a taxi that could take a request has heard something new about them.
    fn handle_news(&mut self, _cab: &mut Cab<'_>) {}

    /// Called when the taxi's route or stops have changed.
    fn handle_change(&mut self, _cab: &mut Cab<'_>) {}
}
