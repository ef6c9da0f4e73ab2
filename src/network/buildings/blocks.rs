//! The blocks between streets, which stand in for the buildings of a map that has no outlines.
//!
//! A block is ground that streets enclose, less a strip along each. It is traced on a grid of
//! distances to the nearest street, tile by tile, so bridges and dead ends need no special care.

use std::collections::BTreeMap;

use contour::ContourBuilder;
use rayon::prelude::*;

use super::{Ring, side_of};
use crate::units::Point;

/// How far buildings stand from the middle of a street.
const SETBACK_M: f64 = 10.0;

/// Ground that is longer than this from west to east or south to north is a park, a field or water.
const LONGEST_BLOCK_M: f64 = 600.0;

const PIXEL_M: f64 = 5.0;
const TILE_M: f64 = 2000.0;

/// A tile has the blocks whose south-west corner is in it, so it is traced with a margin.
const MARGIN_M: f64 = 2.0 * PIXEL_M;
const TRACED_M: f64 = TILE_M + LONGEST_BLOCK_M + 2.0 * MARGIN_M;
const PIXELS: usize = (TRACED_M / PIXEL_M) as usize;

/// Distances matter only this near to a street.
const NEAR_M: f64 = SETBACK_M + 2.0 * PIXEL_M;

/// A corner that is less than this off the line between its neighbours is dropped.
const TOLERANCE_M: f64 = 0.75;

/// The outline of each block.
pub(crate) fn blocks(streets: &[Vec<Point>]) -> Vec<Vec<Ring>> {
    let mut tiles = BTreeMap::<(i64, i64), Vec<[Point; 2]>>::new();
    for segment in streets.iter().flat_map(|street| street.windows(2)) {
        let length = segment[0].squared_distance_to(segment[1]).sqrt();
        let count = (length / (4.0 * NEAR_M)).ceil();
        for piece in 0..count as usize {
            let piece =
                [0, 1].map(|end| segment[0].towards(segment[1], (piece + end) as f64 / count));
            let tiles_at = |one: f64, other: f64| {
                let tile = |length: f64| (length / TILE_M).floor() as i64;
                tile(one.min(other) - NEAR_M - MARGIN_M - LONGEST_BLOCK_M)
                    ..=tile(one.max(other) + NEAR_M + MARGIN_M)
            };
            for column in tiles_at(piece[0].x, piece[1].x) {
                for row in tiles_at(piece[0].y, piece[1].y) {
                    tiles.entry((column, row)).or_default().push(piece);
                }
            }
        }
    }
    let of_tiles: Vec<_> = tiles.par_iter().map(|(&tile, pieces)| of_tile(tile, pieces)).collect();
    of_tiles.into_iter().flatten().map(|ring| vec![ring]).collect()
}

fn of_tile((column, row): (i64, i64), pieces: &[[Point; 2]]) -> Vec<Ring> {
    let own = Point { x: column as f64 * TILE_M, y: row as f64 * TILE_M };
    let corner = Point { x: own.x - MARGIN_M, y: own.y - MARGIN_M };
    let mut distances = vec![NEAR_M; PIXELS * PIXELS];
    for &piece @ [from, to] in pieces {
        let pixels = |one: f64, other: f64, start: f64| {
            let pixel = |length: f64| (((length - start) / PIXEL_M) as usize).min(PIXELS);
            pixel(one.min(other) - NEAR_M)..pixel(one.max(other) + NEAR_M + PIXEL_M)
        };
        for row in pixels(from.y, to.y, corner.y) {
            for column in pixels(from.x, to.x, corner.x) {
                let middle = on_map(corner, column as f64 + 0.5, row as f64 + 0.5);
                let distance = &mut distances[row * PIXELS + column];
                *distance = distance.min(distance_to(piece, middle));
            }
        }
    }
    let contours = ContourBuilder::new(PIXELS, PIXELS, true).contours(&distances, &[SETBACK_M]);
    let contours = contours.expect("the grid has the size that is stated");
    let rings = contours[0].geometry().iter().map(|polygon| {
        Ring::from_iter(polygon.exterior().coords().map(|at| on_map(corner, at.x, at.y)))
    });
    let is_own_block = |ring: &Ring| {
        Point::bounds(ring.iter().copied()).is_some_and(|[low, high]| {
            [low.x - own.x, low.y - own.y].iter().all(|offset| (0.0..TILE_M).contains(offset))
                && (high.x - low.x).max(high.y - low.y) <= LONGEST_BLOCK_M
        })
    };
    let simplified = |ring: Ring| {
        let mut corners = Vec::new();
        keep_corners(&ring, &mut corners);
        corners
    };
    rings.filter(is_own_block).map(simplified).collect()
}

fn on_map(corner: Point, column: f64, row: f64) -> Point {
    Point { x: corner.x + column * PIXEL_M, y: corner.y + row * PIXEL_M }
}

fn distance_to([from, to]: [Point; 2], point: Point) -> f64 {
    let along = (point.x - from.x) * (to.x - from.x) + (point.y - from.y) * (to.y - from.y);
    let squared = from.squared_distance_to(to);
    if 0.0 < along && along < squared {
        return side_of([from, to], point).abs() / squared.sqrt();
    }
    point.squared_distance_to(if along > 0.0 { to } else { from }).sqrt()
}

/// Douglas and Peucker's simplification of a path, without its last point.
fn keep_corners(path: &[Point], corners: &mut Ring) {
    let chord = [path[0], path[path.len() - 1]];
    let gaps = (1..path.len() - 1).map(|index| (distance_to(chord, path[index]), index));
    match gaps.max_by(|one, other| one.0.total_cmp(&other.0)) {
        Some((gap, farthest)) if gap > TOLERANCE_M => {
            keep_corners(&path[..=farthest], corners);
            keep_corners(&path[farthest..], corners);
        }
        _ => corners.push(path[0]),
    }
}
