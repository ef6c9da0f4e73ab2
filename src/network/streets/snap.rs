//! Finding the node nearest to a place.

use super::{NodeId, Streets};
use crate::InputError;
use crate::network::Grid;
use crate::units::{LatLon, Metres, Point};

impl Streets {
    /// The node nearest to `place`, unless none is `within` that distance.
    pub fn snap(&self, place: LatLon, within: Metres) -> Option<NodeId> {
        place.is_valid().then(|| self.snap_point(self.projection.point(place), within))?
    }

    /// Like [`Self::snap`], for a point of the flat map.
    pub(crate) fn snap_point(&self, point: Point, within: Metres) -> Option<NodeId> {
        let grid = self.grid.get_or_init(|| {
            let corners = self.bounds().map(|place| self.projection.point(place));
            Grid::new(
                corners,
                self.nodes().map(|node| (self.point(node), (self.point(node), node))),
            )
        });
        let distance = |near: &(Point, NodeId)| Some(near.0.squared_distance_to(point).sqrt());
        let nearest =
            grid.nearest(point, (within.as_f64(), 0.0), distance, |one, other| one.1.cmp(&other.1));
        nearest.map(|(_, (_, node))| node)
    }

    /// Like [`Self::snap`], with an error that says how far off the place is, and why it may be.
    pub fn snap_or_explain(&self, place: LatLon, within: Metres) -> Result<NodeId, InputError> {
        self.snap(place, within).ok_or_else(|| self.explain_miss(place, within))
    }

    fn explain_miss(&self, place: LatLon, within: Metres) -> InputError {
        let LatLon { lat, lon } = place;
        if self.snap(LatLon { lat: lon, lon: lat }, within).is_some() {
            return InputError::new(
                format!("{lat},{lon} is off the map: latitude and longitude seem to be swapped"),
                format!("give the latitude first: {lon},{lat}"),
            );
        }
        let [low, high] = self.bounds();
        let remedy = format!(
            "give a place near a road; the map spans latitudes {:.4} to {:.4} and longitudes {:.4} to {:.4}",
            low.lat, high.lat, low.lon, high.lon
        );
        if !place.is_valid() {
            return InputError::new(
                format!("{lat},{lon} is not a latitude and a longitude"),
                remedy,
            );
        }
        let nearest = self.places.iter().map(|node| node.distance_to(place)).min();
        let distance = match nearest.expect("a graph has nodes") {
            far if far >= Metres::new(10_000) => format!("{:.0} km", far.km()),
            near => format!("{:.0} m", near.as_f64()),
        };
        let cause = format!(
            "{lat},{lon} is too far from any road: the nearest {} is {distance} away, and the limit is {} m",
            self.travel.manner(),
            within.as_f64(),
        );
        InputError::new(cause, remedy)
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::ChaCha8Rng;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::units::Seconds;

    #[test]
    fn snapping_finds_what_a_scan_of_all_nodes_finds() {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        let mut draw = |width: f64, height: f64| Point {
            x: random.random_range(-width..=width),
            y: random.random_range(-height..=height),
        };
        for (count, height) in [(2, 500.0), (300, 500.0), (300, 0.0)] {
            let points: Vec<_> = (0..count).map(|_| draw(900.0, height)).collect();
            let ring = (0..count).map(|node| (node, (node + 1) % count, Seconds::new(1)));
            let streets = Streets::from_arcs(&points, ring);
            for within in (0..2000).map(Metres::new) {
                let place = draw(1500.0, 1500.0);
                let distance = |node: &NodeId| streets.point(*node).distance_to(place);
                let expected = streets.nodes().map(|node| distance(&node)).min();
                let found = streets.snap_point(place, within).map(|node| distance(&node));
                assert_eq!(found, expected.filter(|&distance| distance <= within));
            }
        }
    }
}
