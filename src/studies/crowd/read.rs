//! Problems from files: a TOML problem with its tables, or an instance of the public benchmarks.

mod matrix;
mod optw;

mod settings;
mod tasks;

use std::path::Path;

use self::settings::{Settings, TravelKind};
use self::tasks::{Entry, Position};
use super::{Place, Problem, Window};
use crate::InputError;
use crate::input::{Document, Remarks, listed};
use crate::network::{Extent, MapFile, Profile, Travel};
use crate::routing::Addresses;
use crate::units::{LatLon, Metres, Point, Seconds};

const WALKING_KMH: f64 = 5.0;
/// A place is moved to a street this far at most, and with a warning beyond the second.
const SNAP: Metres = Metres::new(1000);
const QUIET_SNAP: Metres = Metres::new(150);

/// A problem as a file gave it: with where its places are, and how it writes times.
pub struct ProblemFile {
    /// What there is to solve.
    pub problem: Problem,
    pub(super) geography: Geography,
    /// Whether times were written as on a clock, and should be again.
    pub(super) uses_clock: bool,
    pub(super) notes: Vec<String>,
    pub(crate) remarks: Remarks,
}

/// Where the places are, in the order of [`Place::all`].
pub(super) enum Geography {
    Unknown,
    Plane(Vec<Point>),
    Streets(Addresses),
}

impl ProblemFile {
    /// What was doubtful in the files.
    pub fn warnings(&self) -> &[String] {
        &self.remarks.warnings
    }

    /// Reads a TOML problem, and the tables and the map that it names.
    pub fn open(path: &Path) -> Result<Self, InputError> {
        let document = Document::open(path)?;
        let folder = path.parent().unwrap_or(Path::new(""));
        Self::from_settings(&document.read()?, folder)
            .map_err(|error| document.locate(error, document.table()))
    }

    fn from_settings(settings: &Settings, folder: &Path) -> Result<Self, InputError> {
        let kind = settings.travel.kind()?;
        let trip = Window { opens: settings.depart.time, closes: settings.deadline.time };
        if trip.closes < trip.opens {
            let remedy = "give a later one; after midnight, count on as in \"25:30\"";
            return Err(
                InputError::new("the deadline is before the departure", remedy).at("deadline")
            );
        }
        let mut remarks = Remarks::default();
        let entries = tasks::read(settings, trip, folder, &mut remarks)?;
        remarks.warnings.extend(out_of_time(&entries, trip));
        let ends = [("origin", &settings.origin), ("destination", &settings.destination)];
        let [origin, destination] = ends.map(|(key, at)| Position::of_end(key, at.as_ref()));
        let between = entries.iter().map(|entry| &entry.position);
        let positions: Vec<&Position> =
            [&origin].into_iter().chain(between).chain([&destination]).collect();
        let geography = locate(settings, kind, &positions, folder, &mut remarks.warnings)?;
        let speed_kmh = settings.travel.speed_kmh.unwrap_or(WALKING_KMH);
        let times = match (&geography, kind) {
            (Geography::Streets(addresses), _) => addresses.times(&*addresses.streets),
            (Geography::Plane(_), TravelKind::Plane) if origin.is_in_degrees() => {
                let places =
                    positions.iter().map(|it| it.lat_lon()).collect::<Result<Vec<_>, _>>()?;
                straight(&places, LatLon::distance_to, speed_kmh)
            }
            (Geography::Plane(points), TravelKind::Plane) => {
                straight(points, Point::distance_to, speed_kmh)
            }
            _ => matrix::read(settings, &entries, folder, &mut remarks)?,
        };
        let count = entries.len();
        let travel = |from: Place, to: Place| times[from.row(count)][to.row(count)];
        Ok(Self {
            problem: Problem::new(trip, entries.into_iter().map(|one| one.task).collect(), travel)?,
            geography,
            uses_clock: settings.deadline.is_clock,
            notes: Vec::new(),
            remarks,
        })
    }
}

fn straight<P: Copy>(places: &[P], distance: fn(P, P) -> Metres, speed_kmh: f64) -> matrix::Matrix {
    let time = |from, to| Seconds::from_f64(distance(from, to).as_f64() / (speed_kmh / 3.6));
    places.iter().map(|&from| places.iter().map(|&to| time(from, to)).collect()).collect()
}

/// A warning about the tasks that no order and no speed could fit in.
fn out_of_time(entries: &[Entry], trip: Window) -> Option<String> {
    let is_out = |window: Window| window.closes < trip.opens || window.opens > trip.closes;
    let tasks = entries.iter().map(|entry| &entry.task).filter(|task| is_out(task.window));
    let ids: Vec<&str> = tasks.map(|task| task.id.as_str()).collect();
    (!ids.is_empty()).then(|| {
        format!(
            "A window before the departure or after the deadline can never be met: {}.",
            listed(&ids)
        )
    })
}

/// Finds every place on the plane or the map. With a matrix, positions serve the picture alone.
fn locate(
    settings: &Settings,
    kind: TravelKind,
    positions: &[&Position],
    folder: &Path,
    warnings: &mut Vec<String>,
) -> Result<Geography, InputError> {
    let Some(map) = settings.travel.map_path(folder) else {
        return match Position::flattened(positions) {
            Ok(points) => Ok(Geography::Plane(points)),
            Err(_) if kind == TravelKind::Matrix => Ok(Geography::Unknown),
            Err(error) => Err(error),
        };
    };
    let mode = settings.travel.mode.unwrap_or(Travel::Walk);
    let profile = Profile::new(mode, settings.travel.speed_kmh);
    let streets =
        MapFile::read(&map, settings.travel.crs.as_deref())?.streets(profile, Extent::Connected)?;
    let places: Vec<_> = positions.iter().map(|it| it.lat_lon()).collect::<Result<_, _>>()?;
    let addresses = Addresses::new(&streets.into(), &places, SNAP)
        .map_err(|(index, error)| positions[index].source.blame(error))?;

    for (index, position) in positions.iter().enumerate() {
        let offset = addresses.gap(index, places[index]);
        if offset > QUIET_SNAP {
            let (what, metres) = (&position.name, offset.as_f64());
            warnings.push(format!(
                "{what} is {metres:.0} m from the nearest street; that way is not timed."
            ));
        }
    }
    Ok(Geography::Streets(addresses))
}
