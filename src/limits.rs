//! The most that flotille accepts of anything, well above real use. Input past a limit is refused
//! before any work is done on it.

pub(crate) mod carpool;
pub(crate) mod coalition;
pub(crate) mod crowd;
pub(crate) mod experiment;
pub(crate) mod files;
pub(crate) mod network;
pub(crate) mod radio;
pub(crate) mod roster;
pub(crate) mod simulation;
