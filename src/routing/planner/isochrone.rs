//! The areas that can be reached within given times, as contours of a grid of travel times.

use std::cmp::Reverse;

use contour::contour_rings;

use super::Planner;
use crate::InputError;
use crate::limits::network::ISOCHRONE_BANDS;
use crate::network::{signed_area, walking_time};
use crate::routing::limited::explore;
use crate::routing::{Graph, Place, Query};
use crate::units::{Metres, Point, Seconds};

/// How far from a street counts as reached, on foot and time permitting.
const OFF_STREET_M: f64 = 100.0;
const FINEST_CELL_M: f64 = 20.0;
const MOST_CELLS_ACROSS: f64 = 700.0;
/// An outline keeps this share of a cell from its centre: 20 cm at least, where GeoJSON rounds to 1 cm.
const LEAST_SHARE: f64 = 0.01;

/// All that can be reached within one time.
#[derive(Debug, Clone)]
pub(crate) struct Band {
    pub(crate) within: Seconds,
    /// On the flat map of [`Planner::map`]. Each is its outer ring, anticlockwise, then its holes.
    pub(crate) polygons: Vec<Vec<Vec<Point>>>,
}

/// Two ends of a piece of street, each with the seconds that it takes to get there.
type Stretch = [(Point, f64); 2];

/// The seconds to the centre of each cell, row by row from the south-west.
struct Raster {
    corner: Point,
    cell: f64,
    columns: usize,
    seconds: Vec<f64>,
}

impl Band {
    pub(crate) fn area_km2(&self) -> f64 {
        self.polygons.iter().flatten().map(|ring| signed_area(ring)).sum::<f64>() / 1e6
    }
}

impl Planner {
    /// Where one can get from `place` within each of `times`, or for an arrival, from where one
    /// can get to it.
    pub(crate) fn isochrone(
        &self,
        place: Place,
        query: &Query,
        times: &[Seconds],
    ) -> Result<Vec<Band>, InputError> {
        if times.len() > ISOCHRONE_BANDS {
            let cause = format!("{} bands are past the limit of {ISOCHRONE_BANDS}", times.len());
            return Err(InputError::new(cause, "ask for fewer"));
        }
        let longest = times.iter().copied().max().unwrap_or_default();
        let raster = Raster::of(&self.stretches(place, query, longest)?, longest.as_f64());
        Ok(times.iter().map(|&within| raster.band(within)).collect())
    }

    /// Every piece of street that is entered in time and on which a journey may end.
    fn stretches(
        &self,
        place: Place,
        query: &Query,
        longest: Seconds,
    ) -> Result<Vec<Stretch>, InputError> {
        let (direction, start) = query.timing.start();
        let doors = self.doors(place, query, direction)?;
        let (starts, ends) = direction.order(&doors[..], &[]);
        let product = self.product(starts, ends, query)?;
        let (graph, projection) = (product.facing(direction), self.map().projection());
        let point = |node| {
            if let Some(way) = doors.first().filter(|_| node == product.terminals(direction).0) {
                return Some(projection.point(way.spot.place));
            }
            let base = product.base(node).filter(|&base| self.graph.street_node(base).is_some())?;
            Some(projection.point(self.graph.lat_lon(base)))
        };
        let mut stretches = Vec::new();
        explore(&graph, product.terminals(direction).0, start, query.limits(), |node, time, _| {
            if let Some(from) = point(node).filter(|_| time - start <= longest) {
                let from = (from, (time - start).as_f64());
                graph.follow(node, time, |step| {
                    let to = point(step.node).filter(|_| product.may_end_at(step.node, direction));
                    stretches.extend(to.map(|to| [from, (to, (step.time - start).as_f64())]));
                });
            }
            time - start <= longest
        });
        Ok(stretches)
    }
}

impl Raster {
    fn of(stretches: &[Stretch], longest: f64) -> Self {
        let points = || stretches.iter().flatten().map(|end| end.0);
        let first = points().next().unwrap_or_default();
        let low = points()
            .fold(first, |low, point| Point { x: low.x.min(point.x), y: low.y.min(point.y) });
        let high = points()
            .fold(first, |high, point| Point { x: high.x.max(point.x), y: high.y.max(point.y) });
        let cell = FINEST_CELL_M.max((high.x - low.x).max(high.y - low.y) / MOST_CELLS_ACROSS);
        let margin = OFF_STREET_M + 2.0 * cell;
        let [columns, rows] = [high.x - low.x, high.y - low.y]
            .map(|span| ((span + 2.0 * margin) / cell) as usize + 1);
        let corner = Point { x: low.x - margin, y: low.y - margin };
        let out_of_reach = longest + walking_time(Metres::from_f64(cell)).as_f64();
        let mut raster =
            Self { corner, cell, columns, seconds: vec![out_of_reach; columns * rows] };
        stretches.iter().for_each(|stretch| raster.draw(stretch));
        raster.spread();
        raster
    }

    fn draw(&mut self, &[(from, start), (to, end)]: &Stretch) {
        let samples = (from.distance_to(to).as_f64() / self.cell) as usize + 1;
        for share in (0..=samples).map(|sample| sample as f64 / samples as f64) {
            let Point { x, y } = from.towards(to, share);
            let [column, row] =
                [x - self.corner.x, y - self.corner.y].map(|offset| (offset / self.cell) as usize);
            let best = &mut self.seconds[row * self.columns + column];
            *best = best.min(start + (end - start) * share);
        }
    }

    /// Walks off the streets in a straight line. The margin keeps this inside the grid.
    fn spread(&mut self) {
        let reach = (OFF_STREET_M / self.cell) as isize;
        let square =
            (-reach..=reach).flat_map(|north| (-reach..=reach).map(move |east| (north, east)));
        let metres = |(north, east): (isize, isize)| {
            ((north * north + east * east) as f64).sqrt() * self.cell
        };
        let walk = |cells| (cells, walking_time(Metres::from_f64(metres(cells))).as_f64());
        let disc: Vec<_> =
            square.filter(|&cells| metres(cells) <= OFF_STREET_M).map(walk).collect();
        let (on_streets, out_of_reach) = (self.seconds.clone(), self.seconds[0]);
        for (index, &time) in on_streets.iter().enumerate().filter(|cell| *cell.1 < out_of_reach) {
            for &((north, east), walk) in &disc {
                let best = &mut self.seconds
                    [index.wrapping_add_signed(north * self.columns as isize + east)];
                *best = best.min(time + walk);
            }
        }
    }

    /// Every corner lies well inside a side of the grid, so no two rings touch, rounded or not.
    fn band(&self, within: Seconds) -> Band {
        let spare: Vec<_> = self.seconds.iter().map(|time| within.as_f64() - time).collect();
        let rings = contour_rings(&spare, 0.0, self.columns, spare.len() / self.columns);
        let rings = rings.expect("the grid has the size that is stated").into_iter();
        let rings =
            rings.map(|ring| ring.iter().map(|at| self.crossing(&spare, at.x, at.y)).collect());
        Band { within, polygons: nest(rings.collect()) }
    }

    /// Where the time to spare runs out between two cells, given the point halfway between their centres.
    fn crossing(&self, spare: &[f64], mut x: f64, mut y: f64) -> Point {
        let after = y as usize * self.columns + x as usize;
        let (step, along) = if x.fract() == 0.0 { (1, &mut x) } else { (self.columns, &mut y) };
        let share = spare[after - step] / (spare[after - step] - spare[after]);
        *along += share.clamp(LEAST_SHARE, 1.0 - LEAST_SHARE) - 0.5;
        Point { x: self.corner.x + x * self.cell, y: self.corner.y + y * self.cell }
    }
}

/// Makes polygons of closed rings that do not meet, and in which holes turn against outlines. A hole
/// belongs to the smallest outline around it, which may be an island in another's hole.
fn nest(mut rings: Vec<Vec<Point>>) -> Vec<Vec<Vec<Point>>> {
    rings.sort_by_cached_key(|ring| Reverse(signed_area(ring).abs().to_bits()));
    let is_mirrored = rings.first().is_some_and(|largest| signed_area(largest) < 0.0);
    let mut polygons: Vec<Vec<Vec<Point>>> = Vec::new();
    for mut ring in rings {
        if is_mirrored {
            ring.reverse();
        }
        if signed_area(&ring) > 0.0 {
            polygons.push(vec![ring]);
        } else {
            let around = polygons.iter_mut().rfind(|polygon| encloses(&polygon[0], ring[0]));
            around.expect("the margin of the grid is out of reach").push(ring);
        }
    }
    polygons
}

fn encloses(ring: &[Point], Point { x, y }: Point) -> bool {
    let passes_east = |side: &&[Point]| {
        let (from, to) = (side[0], side[1]);
        (from.y > y) != (to.y > y) && from.towards(to, (y - from.y) / (to.y - from.y)).x > x
    };
    ring.windows(2).filter(passes_east).count() % 2 == 1
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const SIDE: usize = 12;

    /// Whether two sides have a point in common, in whole centimetres as GeoJSON rounds them.
    fn meet(one: &[Point], other: &[Point]) -> bool {
        let whole = |point: Point| [point.x, point.y].map(|it| (it * 100.0).round() as i64);
        let [a, b, c, d] = [one[0], one[1], other[0], other[1]].map(whole);
        let turn = |p: [i64; 2], q: [i64; 2], r: [i64; 2]| {
            ((q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0])).signum()
        };
        let overlap = |it: usize| {
            a[it].min(b[it]) <= c[it].max(d[it]) && c[it].min(d[it]) <= a[it].max(b[it])
        };
        overlap(0)
            && overlap(1)
            && turn(a, b, c) * turn(a, b, d) <= 0
            && turn(c, d, a) * turn(c, d, b) <= 0
    }

    fn check(time: impl Fn(usize, usize) -> f64) -> usize {
        let is_inner = |it: usize| (1..SIDE - 1).contains(&it);
        let cells = (0..SIDE * SIDE).map(|it| (it % SIDE, it / SIDE));
        let seconds =
            cells.clone().map(|(x, y)| if is_inner(x) && is_inner(y) { time(x, y) } else { 9e3 });
        let raster = Raster {
            corner: Point::default(),
            cell: 20.0,
            columns: SIDE,
            seconds: seconds.collect(),
        };
        let polygons = raster.band(Seconds::new(60)).polygons;
        for ((x, y), time) in cells.zip(&raster.seconds) {
            let centre = Point { x: 20.0 * x as f64 + 10.0, y: 20.0 * y as f64 + 10.0 };
            let covers = |rings: &&Vec<Vec<Point>>| {
                encloses(&rings[0], centre) && !rings[1..].iter().any(|hole| encloses(hole, centre))
            };
            assert_eq!(polygons.iter().filter(covers).count(), usize::from(*time <= 60.0));
        }
        let sides: Vec<_> = polygons.iter().flatten().flat_map(|ring| ring.windows(2)).collect();
        for side in &sides {
            // Itself, and its two neighbours.
            assert_eq!(sides.iter().filter(|other| meet(side, other)).count(), 3);
        }
        polygons.len()
    }

    #[test]
    fn an_island_in_a_hole_keeps_its_own_hole() {
        let depth = |x: usize, y: usize| x.min(y).min(SIDE - 1 - x).min(SIDE - 1 - y);
        assert_eq!(check(|x, y| if depth(x, y) % 2 == 1 { 0.0 } else { 100.0 }), 3);
    }

    proptest! {
        #![proptest_config(crate::seeded(100))]

        #[test]
        fn rings_never_touch_and_hold_just_the_cells_within_reach(
            times in prop::collection::vec(prop::sample::select(&[0.0, 59.999, 60.0, 60.001, 9e3][..]), SIDE * SIDE),
        ) {
            check(|x, y| times[y * SIDE + x]);
        }
    }
}
