//! The areas that can be reached within given times, as contours of a grid of travel times.

use contour::ContourBuilder;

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

    fn band(&self, within: Seconds) -> Band {
        let spare: Vec<_> = self.seconds.iter().map(|time| within.as_f64() - time).collect();
        let builder = ContourBuilder::new(self.columns, spare.len() / self.columns, true);
        let contours =
            builder.contours(&spare, &[0.0]).expect("the grid has the size that is stated");
        let polygons = contours[0].geometry().iter().map(|polygon| {
            let rings = std::iter::once(polygon.exterior()).chain(polygon.interiors()).enumerate();
            let on_map = |x: f64, y: f64| Point {
                x: self.corner.x + x * self.cell,
                y: self.corner.y + y * self.cell,
            };
            rings
                .map(|(index, ring)| {
                    let mut ring: Vec<_> = ring.coords().map(|at| on_map(at.x, at.y)).collect();
                    if (signed_area(&ring) > 0.0) != (index == 0) {
                        ring.reverse();
                    }
                    ring
                })
                .collect()
        });
        Band { within, polygons: polygons.collect() }
    }
}
