//! Finding the node nearest to a place, through a grid of square cells.

use super::{NodeId, Streets};
use crate::InputError;
use crate::network::Lists;
use crate::units::{LatLon, Metres, Point};

/// The nodes of each cell, row by row from the south-west.
#[derive(Debug)]
pub(super) struct Grid {
    corner: Point,
    side: f64,
    columns: i64,
    rows: i64,
    cells: Lists<(Point, NodeId)>,
}

impl Streets {
    /// The node nearest to `place`, unless none is `within` that distance.
    pub fn snap(&self, place: LatLon, within: Metres) -> Option<NodeId> {
        place.is_valid().then(|| self.snap_point(self.projection.point(place), within))?
    }

    /// Like [`Self::snap`], for a point of the flat map.
    pub(crate) fn snap_point(&self, point: Point, within: Metres) -> Option<NodeId> {
        self.grid.get_or_init(|| Grid::of(self)).nearest(point, within.as_f64())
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

impl Grid {
    fn of(streets: &Streets) -> Self {
        let [corner, far] = streets.bounds().map(|place| streets.projection.point(place));
        let (width, height) = (far.x - corner.x, far.y - corner.y);
        let count = streets.node_count() as f64;
        // About one cell a node, even if all nodes lie on a line.
        let side = (width * height / count).sqrt().max(width.max(height) / count).max(1.0);
        let (columns, rows) = ((width / side) as i64 + 1, (height / side) as i64 + 1);
        let empty = Self { corner, side, columns, rows, cells: Lists::default() };
        let entries = streets.nodes().map(|node| {
            let (column, row) = empty.cell(streets.point(node));
            ((row * columns + column) as usize, (streets.point(node), node))
        });
        Self { cells: Lists::new((columns * rows) as usize, entries), ..empty }
    }

    /// The column and row of the cell nearest to a point.
    fn cell(&self, point: Point) -> (i64, i64) {
        let along = |offset: f64, count: i64| ((offset / self.side) as i64).clamp(0, count - 1);
        (along(point.x - self.corner.x, self.columns), along(point.y - self.corner.y, self.rows))
    }

    /// Looks in ever wider squares until one holds a node nearer than its own edge.
    fn nearest(&self, point: Point, within: f64) -> Option<NodeId> {
        let mut reach = within.min(self.side / 2.0);
        loop {
            let found = self.nearest_in_square(point, reach);
            match found {
                Some((squared, node)) if squared <= reach * reach => return Some(node),
                _ if reach >= within => return None,
                Some((squared, _)) => reach = within.min(squared.sqrt() + 1e-6),
                None => reach = within.min(reach * 2.0),
            }
        }
    }

    fn nearest_in_square(&self, centre: Point, reach: f64) -> Option<(f64, NodeId)> {
        let (west, south) = self.cell(Point { x: centre.x - reach, y: centre.y - reach });
        let (east, north) = self.cell(Point { x: centre.x + reach, y: centre.y + reach });
        let mut best = None;
        for row in (south..=north).map(|row| row * self.columns) {
            for &(point, node) in self.cells.span((row + west) as usize..=(row + east) as usize) {
                let candidate = (point.squared_distance_to(centre), node);
                if best.is_none_or(|best| candidate < best) {
                    best = Some(candidate);
                }
            }
        }
        best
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
