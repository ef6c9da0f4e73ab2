//! Ways through a network: by any mix of modes, under timetables, one or many.
//!
//! Start from [`Planner`]. Every search is written once, over the graph trait, and is turned round,
//! bounded or held to a mode expression by giving it another view of the graph.

mod addresses;
mod alternatives;
mod fronts;
mod graph;
pub(crate) mod itinerary;
mod limited;
mod meeting;
mod modes;
mod multimodal;
pub(crate) mod oracle;
mod paths;
mod planner;
mod product;
mod query;
mod search;
#[cfg(test)]
pub(crate) mod testing;

pub(crate) use addresses::Addresses;
pub use alternatives::{Alternatives, Choice, Description, Method, Selection};
pub(crate) use fronts::{Fronts, LabelId};
pub(crate) use graph::{Direction, Graph, Reading, Step, as_time};
pub use itinerary::{Itinerary, Leg, Ride};
pub use meeting::{Carpool, Dominance, Meeting, Party, Rules, Traveller};
pub(crate) use meeting::{Corridor, Halt, Reach};
pub use modes::Modes;
pub(crate) use multimodal::Multimodal;
pub(crate) use planner::{Band, in_parallel};
pub use planner::{Matrix, Planner, Sources};
pub use query::{LocalTime, Place, Query, Timing};
pub(crate) use search::{Queue, Search};
