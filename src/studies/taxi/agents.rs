//! The agents, and the protocols between them. What they decide, they ask a policy.

mod centre;
mod dispatcher;
mod follower;
mod gateway;
mod hybrid;
mod orders;
mod portal;
mod portal_client;
mod source;
mod taxi;

pub(crate) use self::dispatcher::Dispatcher;
pub(crate) use self::follower::Follower;
pub(crate) use self::gateway::Gateway;
pub(crate) use self::hybrid::Hybrid;
pub(crate) use self::portal::Portal;
pub(crate) use self::portal_client::PortalClient;
pub(crate) use self::source::{Recipients, Source};
pub(crate) use self::taxi::TaxiAgent;
