//! The map cut into a few parts, for policies that count demand.

use std::sync::{Arc, OnceLock};

use super::location::Location;
use crate::network::NodeId;
use crate::studies::taxi::city::{Catchment, City};
use crate::units::Seconds;

/// How many zones each lists as near, and as around it.
const NEAR: usize = 25;
const AROUND: usize = 400;

/// The streets cut into zones, numbered from 0: one around each stand, or else each source, or else
/// one for each square of a grid. A place belongs to the zone whose centre is the nearest by road.
pub struct Zones {
    catchment: Catchment,
    are_sources: bool,
    shares: OnceLock<Vec<f64>>,
    city: Arc<City>,
    near: Vec<OnceLock<Vec<usize>>>,
    around: Vec<OnceLock<Vec<(usize, Seconds)>>>,
}

impl Zones {
    pub(crate) fn new(city: &Arc<City>, centres: Vec<NodeId>, are_sources: bool) -> Self {
        Self {
            near: vec![OnceLock::new(); centres.len()],
            around: vec![OnceLock::new(); centres.len()],
            catchment: Catchment::new(city.oracle.streets(), centres),
            are_sources,
            shares: OnceLock::new(),
            city: city.clone(),
        }
    }

    /// By the straight line.
    fn nearest(&self, zone: usize, count: usize) -> Vec<usize> {
        let point = |zone: usize| self.city.streets().point(self.catchment.places[zone]);
        let mut all: Vec<_> =
            (0..self.count()).map(|other| (point(zone).distance_to(point(other)), other)).collect();
        if count < all.len() {
            all.select_nth_unstable(count);
        }
        let nearest = &mut all[..count.min(self.count())];
        nearest.sort_unstable();
        nearest.iter().map(|it| it.1).collect()
    }

    /// How many there are: at least one.
    pub fn count(&self) -> usize {
        self.near.len()
    }

    /// The zone that a place is in.
    pub fn of(&self, location: Location) -> usize {
        self.catchment.of(location.0)
    }

    /// The stand or the source of a zone, or a place in its middle.
    pub fn centre(&self, zone: usize) -> Location {
        Location(self.catchment.places[zone])
    }

    /// The 25 zones nearest to a zone, from itself outwards.
    pub fn near(&self, zone: usize) -> &[usize] {
        self.near[zone].get_or_init(|| self.nearest(zone, NEAR))
    }

    /// The 400 nearest, each with the drive there from this one by the map's own times, the quickest first.
    pub fn around(&self, zone: usize) -> &[(usize, Seconds)] {
        self.around[zone].get_or_init(|| {
            let drive = |to| self.city.oracle.time(self.centre(zone).0, self.centre(to).0);
            let mut all: Vec<_> =
                self.nearest(zone, AROUND).into_iter().map(|to| (to, drive(to))).collect();
            all.sort_by_key(|other| other.1);
            all
        })
    }

    /// The share of the map's places that are in a zone.
    pub fn share(&self, zone: usize) -> f64 {
        self.shares.get_or_init(|| {
            let (places, mut shares) =
                (self.city.streets().stopping_places(), vec![0.0; self.count()]);
            places
                .iter()
                .for_each(|&place| shares[self.catchment.of(place)] += 1.0 / places.len() as f64);
            shares
        })[zone]
    }

    /// Whether all parties wait at the centres.
    pub fn are_sources(&self) -> bool {
        self.are_sources
    }
}
