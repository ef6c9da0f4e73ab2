//! The crossings of a generated map and the blocks of street between them.

use std::f64::consts::{PI, TAU};

use rand::RngExt;
use rand::rngs::ChaCha8Rng;

use crate::network::Lists;
use crate::units::Point;

/// Every so many streets, one is a main road: never closed, never one-way.
const MAIN_ROAD_EVERY: usize = 6;
/// How many crossings the way round a closed block may search through.
const DETOUR_CROSSINGS: usize = 60;

/// Crossings that can all reach each other.
pub(super) struct Lattice {
    pub(super) crossings: Vec<Point>,
    /// Street by street, each from its start to its end.
    pub(super) blocks: Vec<Block>,
}

/// The street between two neighbouring crossings.
#[derive(Clone, Copy)]
pub(super) struct Block {
    pub(super) from: usize,
    pub(super) to: usize,
    /// Whether it may be driven forwards, and backwards.
    pub(super) open: [bool; 2],
    pub(super) runs_north: bool,
    /// Its row or column.
    pub(super) line: usize,
    pub(super) is_main: bool,
}

impl Block {
    pub(super) fn continues_into(&self, next: &Self) -> bool {
        (self.to, self.open, self.runs_north) == (next.from, next.open, next.runs_north)
    }
}

impl Lattice {
    pub(super) fn grid(side: usize) -> Self {
        Self::cut_from_square(side, |_| true, |_| false)
    }

    /// About `crossings` crossings: a disc of a grid, with blocks closed or made one-way, then warped.
    pub(super) fn town(crossings: usize, random: &mut ChaCha8Rng) -> Self {
        let radius = (crossings as f64 / PI).sqrt();
        let half = radius as usize;
        let from_centre =
            |point: Point| point.squared_distance_to(Point::default()).sqrt() / radius;
        let is_main = |line: usize| line.abs_diff(half).is_multiple_of(MAIN_ROAD_EVERY);
        let mut town =
            Self::cut_from_square(2 * half + 1, |point| from_centre(point) <= 1.0, is_main);
        town.restrict(from_centre, random);

        let phases: [f64; 4] = std::array::from_fn(|_| random.random_range(0.0..TAU));
        let wave = |along: f64, phases: &[f64]| {
            radius / 16.0 * libm::sin(3.5 * along / radius + phases[0])
                + 0.45 * libm::sin(along / 2.3 + phases[1])
        };
        for crossing in &mut town.crossings {
            let stretch = 0.55 + 0.45 * from_centre(*crossing);
            let mut jitter = || random.random_range(-0.22..0.22);
            *crossing = Point {
                x: (crossing.x + wave(crossing.y, &phases[..2]) + jitter()) * stretch,
                y: (crossing.y + wave(crossing.x, &phases[2..]) + jitter()) * stretch,
            };
        }
        town
    }

    fn cut_from_square(
        side: usize,
        inside: impl Fn(Point) -> bool,
        is_main: impl Fn(usize) -> bool,
    ) -> Self {
        let middle = (side - 1) as f64 / 2.0;
        let (mut crossings, mut blocks) = (Vec::new(), Vec::new());
        let mut numbers = vec![None; side * side];
        for (cell, number) in numbers.iter_mut().enumerate() {
            let point =
                Point { x: (cell % side) as f64 - middle, y: (cell / side) as f64 - middle };
            if inside(point) {
                *number = Some(crossings.len());
                crossings.push(point);
            }
        }
        for (runs_north, across, along) in [(false, side, 1), (true, 1, side)] {
            for line in 0..side {
                let street = (0..side).filter_map(|step| numbers[line * across + step * along]);
                let (open, is_main) = ([true; 2], is_main(line));
                let block = |(from, to)| Block { from, to, open, runs_north, line, is_main };
                blocks.extend(street.clone().zip(street.skip(1)).map(block));
            }
        }
        Self { crossings, blocks }
    }

    /// Closes side streets, more of them in the outskirts, and makes those of the centre one-way.
    fn restrict(&mut self, from_centre: impl Fn(Point) -> f64, random: &mut ChaCha8Rng) {
        let ends = self.blocks.iter().enumerate();
        let ends = ends.flat_map(|(index, block)| [(block.from, index), (block.to, index)]);
        let touching = Lists::new(self.crossings.len(), ends);
        for index in 0..self.blocks.len() {
            let Block { from, to, line, is_main, .. } = self.blocks[index];
            let distance = from_centre(self.crossings[from]);
            self.blocks[index].open = match () {
                _ if is_main => continue,
                _ if random.random_bool(0.06 + 0.24 * distance) => [false; 2],
                _ if distance < 0.45 && line % 3 != 0 => [line % 3 == 1, line % 3 == 2],
                _ => continue,
            };
            if !self.has_short_way(&touching, from, to) || !self.has_short_way(&touching, to, from)
            {
                self.blocks[index].open = [true; 2];
            }
        }
        self.blocks.retain(|block| block.open != [false; 2]);
    }

    fn has_short_way(&self, touching: &Lists<usize>, from: usize, to: usize) -> bool {
        let mut reached = vec![from];
        for turn in 0..DETOUR_CROSSINGS {
            let Some(&at) = reached.get(turn) else { break };
            for block in touching.of(at).iter().map(|&block| &self.blocks[block]) {
                let backwards = usize::from(block.to == at);
                let next = [block.to, block.from][backwards];
                if block.open[backwards] && !reached.contains(&next) {
                    reached.push(next);
                }
            }
            if reached.contains(&to) {
                return true;
            }
        }
        false
    }
}
