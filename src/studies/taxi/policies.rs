//! The decisions that anyone can replace: a public trait each, and a file for each built-in policy.
//!
//! The built-in ones use only what is public, which a test shows by compiling them outside the crate.
//! Retries, acknowledgements and gossip belong to the agents around them.

pub(crate) mod allocate;
pub(crate) mod dispatch;
pub(crate) mod rebalance;
