//! Where a taxi is going, and what else it could take on. Plain data, which a taxi keeps for
//! itself and reports to its dispatcher, so that both reckon alike.

mod itinerary;
mod leg;
mod pooling;

pub(super) use itinerary::{Departure, Itinerary, Purpose, Quote, Stop};
pub(super) use leg::{Leg, Waypoint};
