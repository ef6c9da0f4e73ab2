//! The beacons of other cars: a Poisson process along the streets, each beacon a real frame.
//!
//! They matter only around a radio of the fleet that is about to send. So the streets are cut into
//! cells, which sleep until then. The process has no memory, so a cell that wakes needs no past.

use std::collections::BTreeMap;

use super::phy::Micros;
use crate::engine::random::Random;
use crate::engine::settings::RadioSettings;
use crate::network::Grid;
use crate::units::Point;

const CELL_M: f64 = 200.0;

/// A beacon is sent from one of the points that lie this far apart along the streets.
const SPACING_M: f64 = 10.0;

/// Cells wake within this many times the radio's range: that of a receiver, and of what it hears.
const WAKING_RANGES: f64 = 2.5;

struct Cell {
    places: Vec<Point>,
    awake_until: Micros,
    /// Its first beacon after that, if one was drawn; zero while one is scheduled.
    next: Option<Micros>,
}

pub(super) struct Background {
    cells: Vec<Cell>,
    middles: Grid<(Point, u32)>,
    /// The mean time between two beacons from one place.
    gap: f64,
    pub(super) radius: f64,
    /// How much longer than asked a cell stays awake.
    pub(super) lingering: Micros,
    random: Random,
}

impl Background {
    /// `None` if there are no other cars.
    pub(super) fn new(settings: &RadioSettings, streets: &[Vec<Point>], seed: u64) -> Option<Self> {
        if settings.background_per_km == 0.0 {
            return None;
        }
        let (mut places, mut ahead) = (BTreeMap::<_, Vec<_>>::new(), SPACING_M / 2.0);
        for segment in streets.iter().flat_map(|street| street.windows(2)) {
            let length = segment[0].squared_distance_to(segment[1]).sqrt();
            while ahead < length {
                let place = segment[0].towards(segment[1], ahead / length);
                places
                    .entry([place.x, place.y].map(|it| (it / CELL_M).floor() as i64))
                    .or_default()
                    .push(place);
                ahead += SPACING_M;
            }
            ahead -= length;
        }
        let middle = |&[column, row]: &[i64; 2]| Point {
            x: (column as f64 + 0.5) * CELL_M,
            y: (row as f64 + 0.5) * CELL_M,
        };
        let middles = places.keys().map(middle);
        Some(Self {
            middles: Grid::new(
                Point::bounds(middles.clone())?,
                middles.zip(0..).map(|it| (it.0, it)),
            ),
            cells: places
                .into_values()
                .map(|places| Cell { places, awake_until: -1, next: None })
                .collect(),
            gap: 1e6 / (settings.background_hz * settings.background_per_km * SPACING_M / 1000.0),
            radius: WAKING_RANGES * settings.range().as_f64(),
            lingering: 0,
            random: Random::new(seed, "background", 0),
        })
    }

    /// Keeps the cells around a place awake for a time, and has `schedule` called with each beacon that is newly due.
    pub(super) fn wake(
        &mut self,
        at: Point,
        [now, until]: [Micros; 2],
        mut schedule: impl FnMut(Micros, u32),
    ) {
        for &(middle, index) in self.middles.around(at, self.radius).flatten() {
            let cell = &mut self.cells[index as usize];
            if middle.squared_distance_to(at) > self.radius * self.radius {
                continue;
            }
            cell.awake_until = cell.awake_until.max(until + self.lingering);
            if cell.next != Some(0) {
                let drawn = cell.next.filter(|&next| next >= now);
                let next = drawn.unwrap_or_else(|| cell.draw(now, self.gap, &mut self.random));
                cell.plan(next).into_iter().for_each(|next| schedule(next, index));
            }
        }
    }

    /// Where a cell's beacon that is due is sent from, and when its next is, if it is awake then.
    pub(super) fn take(&mut self, index: u32, now: Micros) -> (Point, Option<Micros>) {
        let cell = &mut self.cells[index as usize];
        let next = cell.draw(now, self.gap, &mut self.random);
        (cell.places[self.random.below(cell.places.len())], cell.plan(next))
    }
}

impl Cell {
    fn draw(&self, now: Micros, gap: f64, random: &mut Random) -> Micros {
        now + 1 + (random.exponential() * gap / self.places.len() as f64).min(1e15) as Micros
    }

    /// The beacon, if it is to be scheduled.
    fn plan(&mut self, next: Micros) -> Option<Micros> {
        let due = (next <= self.awake_until).then_some(next);
        self.next = Some(if due.is_some() { 0 } else { next });
        due
    }
}
