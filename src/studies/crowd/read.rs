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
use crate::input::Document;
use crate::network::{Extent, MapFile, Profile, Travel};
use crate::routing::Addresses;
use crate::units::{Metres, Point, Seconds};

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
    /// What was doubtful in the files.
    pub warnings: Vec<String>,
}

/// Where the places are, in the order of [`Place::all`].
pub(super) enum Geography {
    Unknown,
    Plane(Vec<Point>),
    Streets(Addresses),
}

impl ProblemFile {
    /// Reads a TOML problem, and the tables and the map that it names.
    pub fn open(path: &Path) -> Result<Self, InputError> {
        let document = Document::open(path)?;
        let folder = path.parent().unwrap_or(Path::new(""));
        Self::from_settings(&document.read()?, folder)
            .map_err(|error| document.locate(error, document.table()))
    }

    fn from_settings(settings: &Settings, folder: &Path) -> Result<Self, InputError> {
        let kind = settings.travel.kind()?;
        let entries = tasks::read(settings, folder)?;
        let (geography, warnings) = locate(settings, kind, &entries, folder)?;
        let times = match (&geography, kind) {
            (Geography::Streets(addresses), _) => addresses.times(&*addresses.streets),
            (Geography::Plane(points), TravelKind::Plane) => {
                let speed = settings.travel.speed_kmh.unwrap_or(WALKING_KMH) / 3.6;
                let time =
                    |from: Point, to| Seconds::from_f64(from.distance_to(to).as_f64() / speed);
                points
                    .iter()
                    .map(|&from| points.iter().map(|&to| time(from, to)).collect())
                    .collect()
            }
            _ => matrix::read(&settings.travel, &entries, folder)?,
        };
        let trip = Window { opens: settings.depart.time, closes: settings.deadline.time };
        if trip.closes < trip.opens {
            let remedy = "give a later one; after midnight, count on as in \"25:30\"";
            return Err(
                InputError::new("the deadline is before the departure", remedy).at("deadline")
            );
        }
        let count = entries.len();
        let travel = |from: Place, to: Place| times[from.row(count)][to.row(count)];
        Ok(Self {
            problem: Problem::new(trip, entries.into_iter().map(|one| one.task).collect(), travel)?,
            geography,
            uses_clock: settings.deadline.is_clock,
            notes: Vec::new(),
            warnings,
        })
    }
}

/// Finds every place on the plane or the map. With a matrix, positions serve the picture alone.
fn locate(
    settings: &Settings,
    kind: TravelKind,
    entries: &[Entry],
    folder: &Path,
) -> Result<(Geography, Vec<String>), InputError> {
    let origin = Position::of_end("origin", settings.origin.as_ref());
    let destination = Position::of_end("destination", settings.destination.as_ref());
    let between = entries.iter().map(|entry| &entry.position);
    let positions: Vec<&Position> =
        [&origin].into_iter().chain(between).chain([&destination]).collect();
    let Some(map) = settings.travel.map_path(folder) else {
        return match Position::flattened(&positions) {
            Ok(points) => Ok((Geography::Plane(points), Vec::new())),
            Err(_) if kind == TravelKind::Matrix => Ok((Geography::Unknown, Vec::new())),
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
    let mut warnings = Vec::new();
    for (index, position) in positions.iter().enumerate() {
        let offset = addresses.gap(index, places[index]);
        if offset > QUIET_SNAP {
            let (what, metres) = (&position.name, offset.as_f64());
            warnings.push(format!(
                "{what} is {metres:.0} m from the nearest street; that way is not timed."
            ));
        }
    }
    Ok((Geography::Streets(addresses), warnings))
}
