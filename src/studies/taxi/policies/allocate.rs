//! Who takes which request, decided in each taxi.

mod auction;
mod dcop;
mod greedy;
mod peers;

pub(crate) use self::auction::{Auction, SETTLE};
pub(crate) use self::dcop::Dcop;
pub(crate) use self::greedy::Greedy;
pub use self::peers::Peers;
use crate::engine::AgentId;
use crate::studies::taxi::cab::Cab;
use crate::studies::taxi::model::Parcel;

/// The part of a taxi that decides. Each taxi has its own, and they share nothing but messages.
///
/// The taxi around it hears of requests, passes them on, drives, picks up, and idles or charges.
pub trait Allocator: Send {
    /// Called at each tick, once beliefs are up to date. It usually ends in [`Cab::pursue`].
    fn decide(&mut self, cab: &mut Cab<'_>);

    /// Called with each message that another taxi's allocator sent and this one received.
    fn handle_message(&mut self, _from: AgentId, _message: &Parcel, _cab: &mut Cab<'_>) {}

    /// Called when a timer from [`Cab::set_timer`] is due.
    fn handle_timer(&mut self, _timer: u32, _cab: &mut Cab<'_>) {}

    /// Called when a taxi that could take a request has heard something new about them.
    fn handle_news(&mut self, _cab: &mut Cab<'_>) {}

    /// Called when the taxi's route or stops have changed.
    fn handle_change(&mut self, _cab: &mut Cab<'_>) {}
}
