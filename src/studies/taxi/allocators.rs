//! Who takes which request. Each way of deciding is a file here, and a line in [`built_in`].

mod auction;
mod board;
mod central;
mod dcop;
mod dispatcher;
mod greedy;
mod hybrid;
mod market;
mod portal;
mod roll;

use std::sync::Arc;

use super::driver::Cab;
use super::protocol::{Parcel, Taxiing};
use super::rules::Rules;
use super::scenario::{AllocatorSettings, Commit};
use crate::engine::{Agent, AgentId};
use crate::units::Seconds;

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

type MakeCentre = fn(Arc<Rules>) -> Box<dyn Agent<Taxiing>>;

/// An allocator with what its fleet needs.
#[derive(Clone)]
pub(super) struct Scheme {
    pub(super) name: String,
    pub(super) make: Arc<dyn Fn() -> Box<dyn Allocator> + Send + Sync>,
    /// Only taxis with a radio have ticks.
    pub(super) has_radio: bool,
    pub(super) centre: Option<MakeCentre>,
    /// The default of `allocator.lookahead_s`, unless rides are pooled and promised.
    lookahead: Seconds,
}

impl Scheme {
    /// Taxis with a radio and no centre.
    pub(super) fn new<A: Allocator + 'static>(
        name: &str,
        make: impl Fn() -> A + Send + Sync + 'static,
    ) -> Self {
        Self {
            name: name.to_owned(),
            make: Arc::new(move || Box::new(make())),
            has_radio: true,
            centre: None,
            lookahead: Seconds::ZERO,
        }
    }

    /// The key `allocator.lookahead_s`, or its default. `None` is no limit.
    pub(super) fn lookahead(&self, settings: &AllocatorSettings, seats: u32) -> Option<Seconds> {
        let queues_rides = seats > 1 && settings.commit(seats) == Commit::AtAssignment;
        settings.lookahead_s.or((!queues_rides).then_some(self.lookahead))
    }
}

pub(super) fn built_in() -> Vec<Scheme> {
    let dispatcher: Option<MakeCentre> = Some(|rules| Box::new(dispatcher::Dispatcher::new(rules)));
    let portal: Option<MakeCentre> = Some(|rules| Box::new(portal::Portal::new(rules)));
    vec![
        Scheme {
            has_radio: false,
            centre: dispatcher,
            ..Scheme::new("central", central::Follower::default)
        },
        Scheme {
            has_radio: false,
            centre: portal,
            ..Scheme::new("portal", portal::Customer::default)
        },
        Scheme::new("dcop", dcop::Dcop::default),
        Scheme::new("greedy", || greedy::Greedy),
        Scheme { lookahead: Seconds::new(60), ..Scheme::new("auction", auction::Auction::default) },
        Scheme { centre: dispatcher, ..Scheme::new("hybrid", hybrid::Hybrid::default) },
    ]
}
