//! Tests of the binary and the public API, a module an area.

mod carpool;
mod coalition;
mod crowd;
mod experiment;
mod maps;
mod roster;
mod routing;
mod support;
mod taxi;
