//! Ways through a network.

mod graph;
pub(crate) mod oracle;
mod search;

pub(crate) use graph::{Direction, Graph, Reading, Step};
pub(crate) use search::{Queue, Search, travel_times};
