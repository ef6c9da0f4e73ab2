//! The spatial index: things on the map, in square cells.
//!
//! A dispatcher makes one at each tick, so it must be quick to build, which an R-tree is not.

use std::cmp::Ordering;

use super::lists::Lists;
use crate::units::Point;

/// The mean number of things in a cell.
const CELL_LOAD: f64 = 4.0;

/// Its cells go row by row from the south-west.
#[derive(Debug)]
pub(crate) struct Grid<T> {
    corner: Point,
    side: f64,
    columns: usize,
    rows: usize,
    cells: Lists<T>,
}

impl<T: Copy> Grid<T> {
    /// The things lie between these south-west and north-east corners.
    pub(crate) fn new(
        [corner, far]: [Point; 2],
        things: impl Iterator<Item = (Point, T)> + Clone,
    ) -> Self {
        let (width, height) = (far.x - corner.x, far.y - corner.y);
        let cells = (things.clone().count() as f64 / CELL_LOAD).max(1.0);
        let side = (width * height / cells).sqrt().max(width.max(height) / cells) + 1.0;
        let (columns, rows) = ((width / side) as usize + 1, (height / side) as usize + 1);
        let empty = Self { corner, side, columns, rows, cells: Lists::new(0, [].into_iter()) };
        let entries = things
            .map(|(point, thing)| (empty.row(point.y) * columns + empty.column(point.x), thing));
        Self { cells: Lists::new(columns * rows, entries), ..empty }
    }

    /// The things in the cells that a circle touches, row by row.
    pub(crate) fn around(&self, centre: Point, radius: f64) -> impl Iterator<Item = &[T]> {
        (self.row(centre.y - radius)..=self.row(centre.y + radius)).map(move |row| {
            let middle = self.corner.y + (row as f64 + 0.5) * self.side;
            let gap = ((middle - centre.y).abs() - self.side / 2.0).clamp(0.0, radius);
            let half = (radius * radius - gap * gap).sqrt();
            let [west, east] =
                [-half, half].map(|shift| row * self.columns + self.column(centre.x + shift));
            self.cells.span(west..=east)
        })
    }

    /// The thing with the least `distance`, if that is `within` so many metres. No thing may be nearer
    /// than the point that it was filed under, less `slack`. Of equals, the least thing counts.
    pub(crate) fn nearest(
        &self,
        centre: Point,
        (within, slack): (f64, f64),
        distance: impl Fn(&T) -> Option<f64>,
        order: impl Fn(&T, &T) -> Ordering,
    ) -> Option<(f64, T)> {
        let mut reach = within.min(self.side / 2.0);
        loop {
            let things = self.around(centre, reach + slack).flatten();
            let measured = things.filter_map(|thing| Some((distance(thing)?, *thing)));
            match measured
                .min_by(|one, other| one.0.total_cmp(&other.0).then(order(&one.1, &other.1)))
            {
                Some(found) if found.0 <= reach => return Some(found),
                _ if reach >= within => return None,
                Some((distance, _)) => reach = within.min(distance),
                None => reach = within.min(reach * 2.0),
            }
        }
    }

    fn column(&self, x: f64) -> usize {
        (((x - self.corner.x) / self.side) as usize).min(self.columns - 1)
    }

    fn row(&self, y: f64) -> usize {
        (((y - self.corner.y) / self.side) as usize).min(self.rows - 1)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn points() -> impl Strategy<Value = Point> {
        (-500.0..500.0, 0.0..300.0).prop_map(|(x, y)| Point { x, y })
    }

    proptest! {
        #![proptest_config(crate::seeded(64))]

        #[test]
        fn nothing_in_a_circle_is_missed(things in prop::collection::vec(points(), 0..400), centre in points(), radius in 0.0..600.0) {
            let corners = [Point { x: -500.0, y: 0.0 }, Point { x: 500.0, y: 300.0 }];
            let grid = Grid::new(corners, things.iter().map(|&point| (point, point)));
            let is_inside = |point: &&Point| point.squared_distance_to(centre) <= radius * radius;
            prop_assert_eq!(grid.around(centre, radius).flatten().filter(is_inside).count(), things.iter().filter(is_inside).count());
        }
    }
}
