//! Tasks, from the problem's own `[[tasks]]` and from its table, each with where it was written.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::settings::{Coordinates, Instant, Settings, TaskKeys};
use crate::InputError;
use crate::input::{Column, Names, Remarks, Row, Table, listed, quoted};
use crate::limits::crowd as limits;
use crate::studies::crowd::{Problem, Task, Utility, Window};
use crate::units::{LatLon, Point, Projection, Seconds};

const ID: Names = &["id", "task", "task_id", "name"];
const UTILITY: Names = &["utility", "reward", "profit", "score", "value"];
const X: Names = &["x_m", "x"];
const Y: Names = &["y_m", "y"];
const LAT: Names = &["lat", "latitude"];
const LON: Names = &["lon", "longitude", "lng", "long"];
const OPENS: Names = &["opens", "open", "earliest", "earliest_start", "window_start"];
const CLOSES: Names = &["closes", "close", "latest", "latest_start", "window_end"];
const DURATION: Names = &["duration", "service_time", "service"];

const DAY: Seconds = Seconds::new(86_400);

/// Where something was written: a key of the problem, or a line of a table.
pub(super) struct Source {
    table: Option<PathBuf>,
    place: String,
}

impl Source {
    pub(super) fn blame(&self, error: InputError) -> InputError {
        self.table.iter().fold(error.at(&self.place), InputError::in_file)
    }
}

/// A place as it was written, which may be nowhere.
pub(super) struct Position {
    /// What messages call it.
    pub(super) name: String,
    pub(super) source: Source,
    coordinates: Coordinates,
}

impl Position {
    pub(super) fn of_end(key: &str, coordinates: Option<&Coordinates>) -> Self {
        Self {
            name: format!("the {key}"),
            source: Source { table: None, place: key.to_owned() },
            coordinates: coordinates.copied().unwrap_or_default(),
        }
    }

    pub(super) fn lat_lon(&self) -> Result<LatLon, InputError> {
        let Coordinates { lat, lon, .. } = self.coordinates;
        let place = lat.zip(lon).map(|(lat, lon)| LatLon { lat, lon });
        place
            .filter(|place| place.is_valid())
            .ok_or_else(|| self.lacks("`lat` and `lon`, in degrees"))
    }

    fn point(&self) -> Result<Point, InputError> {
        let Coordinates { x_m, y_m, .. } = self.coordinates;
        let point = x_m.zip(y_m).map(|(x, y)| Point { x, y });
        let is_near =
            |point: &Point| point.x.abs() <= limits::QUANTITY && point.y.abs() <= limits::QUANTITY;
        point.filter(is_near).ok_or_else(|| self.lacks("`x_m` and `y_m`, in metres"))
    }

    pub(super) fn is_in_degrees(&self) -> bool {
        self.coordinates.lat.is_some()
    }

    /// All on one plane, which for degrees is good for a picture only. They must be written as the first is.
    pub(super) fn flattened(positions: &[&Self]) -> Result<Vec<Point>, InputError> {
        if !positions[0].is_in_degrees() {
            return positions.iter().map(|position| position.point()).collect();
        }
        let centre = positions[0].lat_lon()?;
        let flat = |position: &&Self| {
            let LatLon { lat, lon } = position.lat_lon()?;
            let turns = ((lon - centre.lon) / 360.0).round();
            Ok(Projection::around(centre).point(LatLon { lat, lon: lon - 360.0 * turns }))
        };
        positions.iter().map(flat).collect()
    }

    fn lacks(&self, keys: &str) -> InputError {
        let cause = format!("{} has no usable position", self.name);
        self.source.blame(InputError::new(cause, format!("give {keys}")))
    }
}

pub(super) struct Entry {
    pub(super) task: Task,
    pub(super) position: Position,
    /// Whether its window was moved past midnight.
    is_moved: bool,
}

/// A task's window as it is written, and on a trip that passes midnight, as it is meant.
fn windows(keys: &TaskKeys, trip: Window) -> [Window; 2] {
    let written = Window {
        opens: keys.opens.map_or(Seconds::ZERO, |opens| opens.time),
        closes: keys.closes.map_or(Seconds::from_f64(limits::QUANTITY), |closes| closes.time),
    };
    let is_on_the_clock = |it: &Instant| it.is_clock && it.time < DAY;
    if trip.closes < DAY || !keys.opens.iter().chain(&keys.closes).all(is_on_the_clock) {
        return [written; 2];
    }
    let Window { opens, closes } = written;
    let (opens_later, closes_later) = match (keys.opens, keys.closes) {
        (_, Some(_)) if closes < opens => (false, true),
        (given, Some(_)) if closes < trip.opens => (given.is_some(), true),
        // With no end, it may have been open since the morning.
        (Some(_), None) if trip.opens - opens > DAY / 2 => {
            (opens + DAY <= trip.closes || opens < DAY / 4, false)
        }
        _ => (false, false),
    };
    let moved = |time, is_later| if is_later { time + DAY } else { time };
    [written, Window { opens: moved(opens, opens_later), closes: moved(closes, closes_later) }]
}

impl Entry {
    fn new(keys: &TaskKeys, trip: Window, source: Source) -> Result<Self, InputError> {
        let &TaskKeys { x_m, y_m, lat, lon, .. } = keys;
        let [written, window] = windows(keys, trip);
        let task = Utility::new(keys.utility)
            .and_then(|utility| Task::new(&keys.id, window, keys.duration_s, utility))
            .map_err(|error| source.blame(error))?;
        let name = format!("the task {}", quoted(&task.id));
        let coordinates = Coordinates { x_m, y_m, lat, lon };
        Ok(Self {
            task,
            position: Position { name, source, coordinates },
            is_moved: window != written,
        })
    }
}

/// The problem's own tasks, then those of its table. No two have one id.
pub(super) fn read(
    settings: &Settings,
    trip: Window,
    folder: &Path,
    remarks: &mut Remarks,
) -> Result<Vec<Entry>, InputError> {
    let source = |index| Source { table: None, place: format!("tasks[{index}]") };
    let own = settings
        .tasks
        .iter()
        .enumerate()
        .map(|(index, keys)| Entry::new(keys, trip, source(index)));
    let mut entries = own.collect::<Result<Vec<_>, _>>()?;
    Problem::check_size(entries.len())?;
    if let Some(file) = &settings.tasks_file {
        read_table(&folder.join(file), trip, &mut entries, remarks)?;
    }
    let mut sources = HashMap::new();
    for Entry { task, position, .. } in &entries {
        if let Some(first) = sources.insert(&task.id, &position.source) {
            let cause = format!("the id {} is repeated from {}", quoted(&task.id), first.place);
            return Err(position
                .source
                .blame(InputError::new(cause, "give each task an id of its own")));
        }
    }
    let moved: Vec<_> = entries.iter().filter(|it| it.is_moved).map(|it| &it.task.id).collect();
    if !moved.is_empty() {
        remarks.warnings.push(format!(
        "The trip passes midnight, so the early hours of {} are taken to be on the next day. To leave no doubt, write 00:30 as 24:30.",
        listed(&moved)
    ));
    }
    Ok(entries)
}

fn read_table(
    path: &Path,
    trip: Window,
    entries: &mut Vec<Entry>,
    remarks: &mut Remarks,
) -> Result<(), InputError> {
    let table = Table::open(path, &[ID, UTILITY, X, Y, LAT, LON, OPENS, CLOSES, DURATION])?;
    let (id, utility) = (table.require(ID)?, table.require(UTILITY)?);
    let [x, y, lat, lon] = [X, Y, LAT, LON].map(|names| table.column(names));
    let (opens, closes) = (TimeColumn::find(&table, OPENS)?, TimeColumn::find(&table, CLOSES)?);
    let duration = TimeColumn::find(&table, DURATION)?;
    let (mut rows, before) = (table.rows(), entries.len());
    while let Some(row) = rows.next_row()? {
        let number = |column| row.given(column).map(|column| row.number(column)).transpose();
        let instant = |times: TimeColumn| {
            let time = row.given(times.column).map(|_| times.read(&row)).transpose()?;
            Ok::<_, InputError>(time.map(|time| Instant { time, is_clock: times.unit.is_none() }))
        };
        let place = row.given(lat).zip(lon).map(|(lat, lon)| row.lat_lon(lat, lon)).transpose()?;
        let keys = TaskKeys {
            id: row.filled(id)?.to_owned(),
            x_m: number(x)?,
            y_m: number(y)?,
            lat: place.map(|place| place.lat),
            lon: place.map(|place| place.lon),
            opens: instant(opens)?,
            closes: instant(closes)?,
            duration_s: duration.read(&row)?,
            utility: row.number(utility)?,
        };
        let source = Source { table: Some(path.to_owned()), place: format!("line {}", row.line()) };
        Problem::check_size(entries.len() + 1).map_err(|error| source.blame(error))?;
        entries.push(Entry::new(&keys, trip, source)?);
    }
    if entries.len() == before {
        remarks.warn(path, "the table has no task");
    }
    let times = [(OPENS, opens), (CLOSES, closes), (DURATION, duration)];
    let times = times.map(|(names, it)| (names, Some(it.column)));
    let others = [(ID, Some(id)), (X, x), (Y, y), (LAT, lat), (LON, lon), (UTILITY, Some(utility))];
    remarks.table(
        &table,
        format!("{} tasks", entries.len() - before),
        &[&others[..], &times].concat(),
    );
    Ok(())
}

/// A column of times. A bare number could be seconds or minutes, so its name must say which.
#[derive(Clone, Copy)]
struct TimeColumn {
    column: Column,
    /// The seconds in its unit, or `None` if it is written as on a clock.
    unit: Option<f64>,
}

impl TimeColumn {
    fn find(table: &Table, names: Names<'_>) -> Result<Self, InputError> {
        let units = [("s", 1.0), ("sec", 1.0), ("seconds", 1.0), ("min", 60.0), ("minutes", 60.0)];
        let with_unit = units.iter().find_map(|&(suffix, seconds)| {
            let column =
                names.iter().find_map(|name| table.column(&[&format!("{name}_{suffix}")]))?;
            // Punctuation does not count in a name, so `opens` would pass for `open_s`.
            (table.column(names) != Some(column)).then_some(Self { column, unit: Some(seconds) })
        });
        with_unit.map_or_else(|| Ok(Self { column: table.require(names)?, unit: None }), Ok)
    }

    fn read(self, row: &Row<'_>) -> Result<Seconds, InputError> {
        let Some(unit) = self.unit else {
            let remedy = "write it as 08:30 or 0:05:00; for numbers, end the column's name in `_s` or `_min`";
            return Ok(row
                .time(self.column)
                .map_err(|_| row.unreadable(self.column, "a time", remedy))?);
        };
        let seconds = row.number(self.column)? * unit;
        if !(0.0..=limits::QUANTITY).contains(&seconds) {
            return Err(row
                .unreadable(self.column, "a time in range", "give 0 or more, below 31 years")
                .into());
        }
        Ok(Seconds::from_f64(seconds))
    }
}
