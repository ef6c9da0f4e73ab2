//! Streets and timetables: reading them, and holding them in a form that is quick to search.
//!
//! Nothing here knows of searches or of simulations.

pub(crate) mod feed;
mod generate;
mod grid;
mod lists;
mod maps;
mod mode;
mod osm;
mod streets;
mod timetable;
mod travel;

pub(crate) use generate::{Blueprint, Layout};
pub(crate) use grid::Grid;
pub(crate) use lists::Lists;
pub(crate) use maps::{MapSettings, Maps};
pub use mode::Mode;
pub(crate) use osm::OsmMap;
pub use streets::{NodeId, StreetArc, Streets};
#[cfg(test)]
pub(crate) use timetable::Run;
pub(crate) use timetable::{Clock, Timetable};
pub use travel::Travel;
pub(crate) use travel::{check_speed, walking_time};
