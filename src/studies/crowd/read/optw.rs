//! The format of the public instances of the orienteering problem with time windows.
//!
//! The third field of the first line counts the points but point 0, and the second line is unused.
//! Each further line is `id x y service profit … opens closes`. Point 0 is both ends of the trip.

use std::collections::HashMap;
use std::path::Path;

use super::{Geography, ProblemFile};
use crate::InputError;
use crate::input::{Remarks, quoted, read_text};
use crate::limits::crowd as limits;
use crate::studies::crowd::{Place, Problem, Task, Utility, Window};
use crate::units::{Point, Seconds};

const LAYOUT: &str = "write `id x y service profit … opens closes`, separated by spaces";

impl ProblemFile {
    /// Reads a benchmark instance. A unit of its time becomes a second, and of its distance a metre.
    ///
    /// Travel times are distances rounded down to `decimals`, at most 3. By default that is 1 if all
    /// coordinates are whole and 2 otherwise, as is usual for Solomon's and Cordeau's instances.
    pub fn open_optw(path: &Path, decimals: Option<u32>) -> Result<Self, InputError> {
        if decimals.is_some_and(|decimals| decimals > 3) {
            return Err(InputError::new(
                "times are counted in thousandths",
                "give at most 3 decimals",
            ));
        }
        Self::parse_optw(&read_text(path)?, decimals).map_err(|error| error.in_file(path))
    }

    fn parse_optw(text: &str, decimals: Option<u32>) -> Result<Self, InputError> {
        let (mut tasks, mut points): (Vec<Task>, Vec<Point>) =
            read_points(text)?.into_iter().unzip();
        let depot = tasks.remove(0);
        points.push(points[0]);
        let all_whole = points.iter().all(|point| point.x.fract() == 0.0 && point.y.fract() == 0.0);
        let decimals = decimals.unwrap_or(if all_whole { 1 } else { 2 });
        let count = tasks.len();
        let travel = |from: Place, to: Place| {
            rounded_down(points[from.row(count)], points[to.row(count)], decimals)
        };
        Ok(Self {
            problem: Problem::new(depot.window, tasks, travel)?,
            geography: Geography::Plane(points),
            uses_clock: false,
            notes: vec![format!("Travel times are distances rounded down to {decimals} decimals.")],
            remarks: Remarks::default(),
        })
    }
}

/// Every point as a task, point 0 first.
fn read_points(text: &str) -> Result<Vec<(Task, Point)>, InputError> {
    let mut lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
    let (number, header) = lines.next().unwrap_or((1, ""));
    let in_header = |error: InputError| error.at(format!("line {number}"));
    let announced: usize = (header.split_whitespace().nth(2).and_then(|count| count.parse().ok()))
        .ok_or_else(|| {
            InputError::new("the third field is not the number of points", "check the format")
        })
        .map_err(in_header)?;
    Problem::check_size(announced).map_err(in_header)?;

    let (mut points, mut first_lines) = (Vec::new(), HashMap::new());
    for (number, line) in lines.skip(1) {
        let here = |error: InputError| error.at(format!("line {number}"));
        let (task, point) = read_point(line).map_err(here)?;
        if let Some(first) = first_lines.insert(task.id.clone(), number) {
            let cause = format!("the id {} is repeated from line {first}", quoted(&task.id));
            return Err(here(InputError::new(cause, "give each point an id of its own")));
        }
        if points.len() > announced {
            let cause = format!("{announced} points and point 0 are announced, but more follow");
            return Err(here(InputError::new(cause, "correct the third field of the first line")));
        }
        points.push((task, point));
    }
    if points.len() != announced + 1 {
        let cause =
            format!("{announced} points and point 0 are announced, but {} follow", points.len());
        return Err(in_header(InputError::new(cause, "check that the file is whole")));
    }
    Ok(points)
}

fn read_point(line: &str) -> Result<(Task, Point), InputError> {
    let fields: Vec<&str> = line.split_whitespace().collect();
    let [id, x, y, service, profit, .., opens, closes] = fields[..] else {
        return Err(InputError::new(format!("a point has only {} fields", fields.len()), LAYOUT));
    };
    let number = |field: &str| {
        let value = field.parse().ok().filter(|value: &f64| value.abs() <= limits::QUANTITY);
        value.ok_or_else(|| {
            InputError::new(format!("{} is not a number in range", quoted(field)), LAYOUT)
        })
    };
    let time = |field| number(field).map(Seconds::from_f64);
    let window = Window { opens: time(opens)?, closes: time(closes)? };
    let task = Task::new(id, window, time(service)?, Utility::new(number(profit)?)?)?;
    Ok((task, Point { x: number(x)?, y: number(y)? }))
}

/// In whole numbers, because a distance such as 0.3 may come out as 0.2999… in floating point.
fn rounded_down(from: Point, to: Point, decimals: u32) -> Seconds {
    let millionths = |value: f64| (value * 1e6).round() as i128;
    let squared = |a: f64, b: f64| (millionths(a) - millionths(b)).pow(2);
    let thousandths = ((squared(from.x, to.x) + squared(from.y, to.y)).isqrt() / 1000) as i64;
    Seconds::from_millis(thousandths - thousandths % 10_i64.pow(3 - decimals))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distances_are_rounded_down_but_exact_ones_are_kept() {
        let from = Point { x: 0.4, y: 0.0 };
        assert_eq!(rounded_down(from, Point { x: 0.7, y: 0.0 }, 1).millis(), 300);
        let diagonal = |decimals| rounded_down(from, Point { x: 2.4, y: 2.0 }, decimals).millis();
        assert_eq!([0, 1, 2, 3].map(diagonal), [2000, 2800, 2820, 2828]);
    }
}
