//! The map cut into a few parts, for policies that count demand.

use super::location::Location;
use crate::network::NodeId;
use crate::studies::taxi::city::{Catchment, City};

/// How many zones each lists as near.
const NEAR: usize = 25;

/// The streets cut into zones, numbered from 0: one around each source or, from door to door, one for
/// each square kilometre. A place belongs to the zone whose centre is the nearest by road.
pub struct Zones {
    catchment: Catchment,
    are_sources: bool,
    near: Vec<Vec<usize>>,
}

impl Zones {
    pub(crate) fn new(city: &City, sources: &[NodeId]) -> Self {
        let places = if sources.is_empty() { city.districts() } else { sources }.to_vec();
        let point = |zone: usize| city.streets().point(places[zone]);
        let near = |zone| {
            let mut others: Vec<_> = (0..places.len()).collect();
            others.sort_by_cached_key(|&other| point(zone).distance_to(point(other)));
            others[..NEAR.min(others.len())].to_vec()
        };
        let near = (0..places.len()).map(near).collect();
        Self {
            catchment: Catchment::new(city.oracle.streets(), places),
            are_sources: !sources.is_empty(),
            near,
        }
    }

    /// How many there are: at least one.
    pub fn count(&self) -> usize {
        self.near.len()
    }

    /// The zone that a place is in.
    pub fn of(&self, location: Location) -> usize {
        self.catchment.of(location.0)
    }

    /// The source of a zone, or a place in its middle.
    pub fn centre(&self, zone: usize) -> Location {
        Location(self.catchment.places[zone])
    }

    /// The 25 zones nearest to a zone, from itself outwards.
    pub fn near(&self, zone: usize) -> &[usize] {
        &self.near[zone]
    }

    /// Whether all parties wait at the centres.
    pub fn are_sources(&self) -> bool {
        self.are_sources
    }
}
