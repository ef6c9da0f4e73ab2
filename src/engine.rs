//! Agents that share a world and can reach each other only by radio. Knows no study.
//!
//! A study names its messages, timers, percepts and actions in a `Protocol`, writes its agents as
//! state machines without I/O, keeps the physical truth in a `World`, and calls `simulate`.
//!
//! # The order of events
//!
//! Events happen in order of time. At one instant: percepts, the world's own events, messages,
//! timers, and last the tick. Events of one kind at one instant form a batch, in the order in which
//! they were scheduled (for the tick: by agent id), and a batch ends before anything that it causes
//! begins. The `live` runtime keeps the order of batches, and promises none inside a batch.

mod agent;
mod core;
mod fates;
mod links;
mod live;
mod lockstep;
mod neighbours;
mod post;
mod queue;
mod random;
mod settings;
mod stage;
#[cfg(test)]
mod tests;
mod trace;

pub(crate) use self::core::{Setup, simulate};
pub(crate) use agent::{Agent, Context, Protocol};
pub use agent::{AgentId, Message};
pub(crate) use fates::Traffic;
pub(crate) use neighbours::{Radio, Role};
pub(crate) use random::{Random, mix};
pub(crate) use settings::{CellularSettings, RadioSettings, Runtime, check_clock, check_share};
pub(crate) use stage::{Stage, World};
