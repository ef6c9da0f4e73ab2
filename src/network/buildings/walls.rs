//! Walls in square cells, so that a line is tested only against those of the cells that it passes.
//!
//! A wall has the inside to its left. So the metres inside follow from where a line crosses walls,
//! and from how many buildings its start is in, which is known for the middle of each cell.

use super::side_of;
use crate::network::Lists;
use crate::units::Point;

const FINEST_CELL_M: f64 = 32.0;
const MOST_CELLS: f64 = 4e6;

/// Walls are moved by this much, so that no node of a street lies exactly on one.
const NUDGE: Point = Point { x: 0.000_013_7, y: 0.000_029_3 };

#[derive(Default)]
pub(super) struct Walls {
    corner: Point,
    side: f64,
    columns: i64,
    rows: i64,
    cells: Lists<[Point; 2]>,
    /// By cell, how many buildings its middle is in.
    depths: Vec<i32>,
}

/// A place, and how many buildings it is in.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Viewpoint {
    pub(crate) at: Point,
    depth: i32,
}

/// What a straight line passes through.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Obstruction {
    pub(crate) walls: u32,
    pub(crate) inside_m: f64,
}

impl Walls {
    pub(super) fn new(walls: &[[Point; 2]]) -> Self {
        let nudged =
            |wall: &[Point; 2]| wall.map(|it| Point { x: it.x + NUDGE.x, y: it.y + NUDGE.y });
        let Some([low, high]) = Point::bounds(walls.iter().flatten().copied()) else {
            return Self::default();
        };
        let (width, height) = (high.x - low.x + 2.0, high.y - low.y + 2.0);
        let side = (width * height / MOST_CELLS).sqrt().max(FINEST_CELL_M);
        let mut grid = Self {
            corner: Point { x: low.x - 0.731, y: low.y - 0.577 },
            side,
            columns: (width / side) as i64 + 1,
            rows: (height / side) as i64 + 1,
            ..Self::default()
        };
        let mut entries = Vec::new();
        let mut depths = vec![0; (grid.columns * grid.rows) as usize];
        for wall in walls.iter().map(nudged) {
            entries.extend(grid.cells_along(wall).map(|cell| (cell, wall)));
            grid.mark_rows(wall, &mut depths);
        }
        for row in depths.chunks_mut(grid.columns as usize) {
            (1..row.len()).for_each(|column| row[column] += row[column - 1]);
        }
        (grid.cells, grid.depths) = (Lists::new(depths.len(), entries.iter().copied()), depths);
        grid
    }

    /// Every cell that a wall touches, and a few that it nearly does.
    fn cells_along(&self, wall @ [from, to]: [Point; 2]) -> impl Iterator<Item = usize> {
        let grown = |x: f64, y: f64, by: f64| self.place(Point { x: x + by, y: y + by });
        let (west, south) = grown(from.x.min(to.x), from.y.min(to.y), -1e-3);
        let (east, north) = grown(from.x.max(to.x), from.y.max(to.y), 1e-3);
        let reach = ((to.x - from.x).abs() + (to.y - from.y).abs()) * (self.side / 2.0 + 1e-3);
        (south..=north)
            .flat_map(move |row| (west..=east).map(move |column| (column, row)))
            .filter(move |&place| side_of(wall, self.middle(place)).abs() <= reach)
            .filter_map(|place| self.cell(place))
    }

    /// In each row whose middle line a wall crosses, notes the change of depth at the next cell to the east.
    fn mark_rows(&self, [from, to]: [Point; 2], changes: &mut [i32]) {
        let (one, other) = (self.place(from).1, self.place(to).1);
        for row in one.min(other)..=one.max(other) {
            let y = self.middle((0, row)).y;
            if (from.y > y) != (to.y > y) {
                let x = from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y);
                let column = ((x - self.corner.x) / self.side + 0.5).floor() as i64;
                if let Some(cell) = self.cell((column, row)) {
                    changes[cell] += if to.y < from.y { 1 } else { -1 };
                }
            }
        }
    }

    pub(super) fn viewpoint(&self, at: Point) -> Viewpoint {
        let place = self.place(at);
        let depth = self.cell(place).map_or(0, |cell| {
            let line = [self.middle(place), at];
            let crossed = self.cells.of(cell).iter().filter_map(|&wall| crossing(line, wall));
            self.depths[cell] + crossed.map(|(_, change)| change).sum::<i32>()
        });
        Viewpoint { at, depth }
    }

    /// Steps from cell to cell. A crossing counts in the cell in which it lies, and so once.
    pub(super) fn between(
        &self,
        from: Viewpoint,
        to: Point,
        most_walls: u32,
    ) -> Option<Obstruction> {
        if self.depths.is_empty() {
            return Some(Obstruction::default());
        }
        let (line, (mut column, mut row)) = ([from.at, to], self.place(from.at));
        let mut across =
            Borders::new(from.at.x - self.corner.x, to.x - from.at.x, column, self.side);
        let mut up = Borders::new(from.at.y - self.corner.y, to.y - from.at.y, row, self.side);
        let (mut walls, mut inside, mut entered) = (0, f64::from(from.depth), f64::MIN);
        loop {
            let left = across.next.min(up.next);
            for &wall in self.cell((column, row)).map_or(&[][..], |cell| self.cells.of(cell)) {
                if let Some((share, change)) = crossing(line, wall)
                    && (entered..left).contains(&share)
                {
                    (walls, inside) = (walls + 1, inside + f64::from(change) * (1.0 - share));
                }
            }
            if walls > most_walls {
                return None;
            } else if left > 1.0 {
                let length = from.at.squared_distance_to(to).sqrt();
                return Some(Obstruction { walls, inside_m: inside.max(0.0) * length });
            }
            entered = left;
            if across.next < up.next { column += across.pass() } else { row += up.pass() }
        }
    }

    fn place(&self, at: Point) -> (i64, i64) {
        let step = |length: f64| (length / self.side).floor() as i64;
        (step(at.x - self.corner.x), step(at.y - self.corner.y))
    }

    #[inline]
    fn cell(&self, (column, row): (i64, i64)) -> Option<usize> {
        ((0..self.columns).contains(&column) && (0..self.rows).contains(&row))
            .then(|| (row * self.columns + column) as usize)
    }

    fn middle(&self, (column, row): (i64, i64)) -> Point {
        let along = |step: i64| (step as f64 + 0.5) * self.side;
        Point { x: self.corner.x + along(column), y: self.corner.y + along(row) }
    }
}

/// Where a line meets the borders between columns, or between rows, as shares of its length.
struct Borders {
    next: f64,
    gap: f64,
    direction: i64,
}

impl Borders {
    fn new(start: f64, length: f64, cell: i64, side: f64) -> Self {
        let border = (cell + i64::from(length > 0.0)) as f64 * side;
        let next = if length == 0.0 { f64::MAX } else { (border - start) / length };
        Self { next, gap: side / length.abs(), direction: if length > 0.0 { 1 } else { -1 } }
    }

    fn pass(&mut self) -> i64 {
        self.next += self.gap;
        self.direction
    }
}

/// At which share of its length a line crosses a wall, and whether inwards (1) or outwards (-1).
#[inline]
fn crossing(line: [Point; 2], wall: [Point; 2]) -> Option<(f64, i32)> {
    if (side_of(line, wall[0]) > 0.0) == (side_of(line, wall[1]) > 0.0) {
        return None;
    }
    let [start, end] = line.map(|point| side_of(wall, point));
    ((start > 0.0) != (end > 0.0)).then(|| (start / (start - end), if end > 0.0 { 1 } else { -1 }))
}
