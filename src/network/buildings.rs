//! The buildings of a map, as flat outlines, and what a straight line meets of them.

mod blocks;
mod walls;

pub(crate) use self::blocks::blocks;
use self::walls::Walls;
pub(crate) use self::walls::{Obstruction, Viewpoint};
use crate::units::Point;

/// A closed line, whose last corner is joined to its first.
pub(crate) type Ring = Vec<Point>;

/// Larger rings are taken to be simple, since the test takes the square of their size.
const MOST_TESTED_CORNERS: usize = 2000;

/// Outlines count one by one, so a wall that two buildings share counts twice.
#[derive(Default)]
pub(crate) struct Buildings {
    /// The rings of each. The inside is to the left of every ring.
    outlines: Vec<Vec<Ring>>,
    walls: Walls,
}

impl Buildings {
    /// From the rings of each building, in any order and direction. A ring inside another is a
    /// courtyard. A building with a ring that crosses itself has no inside, and is left out.
    pub(crate) fn new(mut outlines: Vec<Vec<Ring>>) -> Self {
        outlines.iter_mut().flatten().for_each(Vec::dedup);
        outlines.retain(|rings| !rings.is_empty() && rings.iter().all(|ring| is_simple(ring)));
        for rings in &mut outlines {
            for index in 0..rings.len() {
                let is_around =
                    |&other: &usize| other != index && surrounds(&rings[other], &rings[index]);
                let is_courtyard = (0..rings.len()).filter(is_around).count() % 2 == 1;
                if (signed_area(&rings[index]) < 0.0) != is_courtyard {
                    rings[index].reverse();
                }
            }
        }
        let walls: Vec<_> = outlines.iter().flatten().flat_map(|ring| sides(ring)).collect();
        Self { walls: Walls::new(&walls), outlines }
    }

    pub(crate) fn outlines(&self) -> &[Vec<Ring>] {
        &self.outlines
    }

    /// A place from which lines can be drawn.
    #[inline]
    pub(crate) fn viewpoint(&self, at: Point) -> Viewpoint {
        self.walls.viewpoint(at)
    }

    /// What stands on the line between two places, unless that is over `most_walls`.
    #[inline]
    pub(crate) fn between(
        &self,
        from: Viewpoint,
        to: Point,
        most_walls: u32,
    ) -> Option<Obstruction> {
        self.walls.between(from, to, most_walls)
    }
}

fn sides(ring: &[Point]) -> impl Iterator<Item = [Point; 2]> + Clone {
    (0..ring.len()).map(|corner| [ring[corner], ring[(corner + 1) % ring.len()]])
}

/// Twice the area of the triangle: positive if `point` is to the left of the line.
#[inline]
fn side_of([from, to]: [Point; 2], point: Point) -> f64 {
    (to.x - from.x) * (point.y - from.y) - (to.y - from.y) * (point.x - from.x)
}

/// Positive if the ring runs anticlockwise.
pub(crate) fn signed_area(ring: &[Point]) -> f64 {
    sides(ring).map(|side| side_of(side, ring[0])).sum::<f64>() / 2.0
}

fn is_simple(ring: &[Point]) -> bool {
    let touches = |one: [Point; 2], other: [Point; 2]| {
        let straddles =
            |line, [from, to]: [Point; 2]| side_of(line, from) * side_of(line, to) < 0.0;
        one[0] == other[0] || (straddles(one, other) && straddles(other, one))
    };
    let crosses_later = |(index, side)| sides(ring).skip(index + 1).any(|it| touches(side, it));
    ring.len() >= 3
        && signed_area(ring) != 0.0
        && (ring.len() > MOST_TESTED_CORNERS || !sides(ring).enumerate().any(crosses_later))
}

/// Goes by a corner that the two do not share, since a courtyard may touch the outer wall.
fn surrounds(outer: &[Point], inner: &[Point]) -> bool {
    inner.iter().find(|corner| !outer.contains(corner)).is_some_and(|&corner| {
        let passes_east = |side @ [from, to]: &[Point; 2]| {
            (from.y > corner.y) != (to.y > corner.y)
                && (side_of(*side, corner) > 0.0) == (to.y > from.y)
        };
        sides(outer).filter(passes_east).count() % 2 == 1
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn at(x: f64, y: f64) -> Point {
        Point { x, y }
    }

    fn rectangle([west, south, east, north]: [f64; 4]) -> Ring {
        vec![at(west, south), at(west, north), at(east, north), at(east, south)]
    }

    fn met(buildings: &Buildings, from: Point, to: Point) -> (u32, f64) {
        let found = buildings.between(buildings.viewpoint(from), to, u32::MAX).unwrap();
        (found.walls, found.inside_m)
    }

    #[test]
    fn a_courtyard_is_outside_and_a_shared_wall_counts_twice() {
        let court = vec![rectangle([20.0, 20.0, 80.0, 80.0]), rectangle([0.0, 0.0, 100.0, 100.0])];
        let buildings = Buildings::new(vec![court, vec![rectangle([100.0, 0.0, 110.0, 100.0])]]);
        for (from, to, walls, inside) in
            [(-5.0, 200.0, 6, 50.0), (50.0, 90.0, 1, 10.0), (5.0, 15.0, 0, 10.0)]
        {
            let found = met(&buildings, at(from, 50.0), at(to, 50.0));
            assert!(found.0 == walls && (found.1 - inside).abs() < 1e-3, "{found:?}");
        }
        assert!(
            buildings.between(buildings.viewpoint(at(-5.0, 50.0)), at(200.0, 50.0), 5).is_none()
        );
    }

    #[test]
    fn an_outline_that_crosses_itself_is_left_out() {
        let bow = vec![at(0.0, 0.0), at(10.0, 10.0), at(10.0, 0.0), at(0.0, 20.0)];
        assert!(Buildings::new(vec![vec![bow], vec![vec![at(0.0, 0.0); 3]]]).outlines().is_empty());
    }

    #[test]
    fn a_grid_of_streets_has_blocks_that_stand_back_from_it_and_open_land_around() {
        // Its blocks lie across the borders of tiles, and the last of each row is too long to be one.
        let places = [-2050.0, -1950.0, -1850.0, -1000.0];
        let streets = places.map(|place| {
            [
                vec![at(place, -2050.0), at(place, -1000.0)],
                vec![at(-2050.0, place), at(-1000.0, place)],
            ]
        });
        let buildings = Buildings::new(blocks(&streets.concat()));
        assert_eq!(buildings.outlines().len(), 4);
        let (walls, inside) = met(&buildings, at(-2500.0, -2000.0), at(0.0, -2000.0));
        assert!(walls == 4 && (inside - 160.0).abs() < 1.0, "{walls} {inside}");
        assert_eq!(met(&buildings, at(-1950.0, -2050.0), at(-1945.0, -1000.0)), (0, 0.0));
    }

    proptest! {
        #![proptest_config(crate::seeded(200))]

        /// The plain twin clips the line to each rectangle. All is then turned by an angle.
        #[test]
        fn the_grid_of_walls_finds_what_trying_every_building_does(
            boxes in prop::collection::vec((0.0..400.0, 0.0..400.0, 1.0..150.0, 1.0..150.0), 1..25),
            ends in prop::array::uniform4(-100.0..600.0_f64),
            angle in 0.0..6.3_f64,
        ) {
            let boxes: Vec<[f64; 4]> = boxes.iter().map(|&(x, y, wide, high)| [x, y, x + wide, y + high]).collect();
            let (mut walls, mut share) = (0, 0.0);
            for corners in &boxes {
                let [x, y] = [0, 1].map(|axis| [0, 2].map(|far| (corners[axis + far] - ends[axis]) / (ends[axis + 2] - ends[axis])));
                let enters = x[0].min(x[1]).max(y[0].min(y[1])).max(0.0);
                let leaves = x[0].max(x[1]).min(y[0].max(y[1])).min(1.0);
                if enters < leaves {
                    (walls, share) = (walls + u32::from(enters > 0.0) + u32::from(leaves < 1.0), share + leaves - enters);
                }
            }
            let turn = |it: Point| at(it.x * angle.cos() - it.y * angle.sin(), it.x * angle.sin() + it.y * angle.cos());
            let buildings = Buildings::new(boxes.iter().map(|&it| vec![rectangle(it).into_iter().map(turn).collect()]).collect());
            let [from, to] = [at(ends[0], ends[1]), at(ends[2], ends[3])].map(turn);
            let found = met(&buildings, from, to);
            prop_assert_eq!(found.0, walls);
            prop_assert!((found.1 - share * from.distance_to(to).as_f64()).abs() < 0.05);
        }
    }
}
