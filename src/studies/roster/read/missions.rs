//! The table of missions. Without a header, its columns are id, day, start, end, skill and specialty.

use std::path::{Path, PathBuf};

use jiff::ToSpan;
use jiff::civil::Date;

use super::ids::Ids;
use super::workers::{SKILL, SPECIALTY};
use super::{Hints, column, parse_day};
use crate::InputError;
use crate::input::{CellError, Column, Dates, Names, Row, Table, parse_time, quoted};
use crate::limits::roster::MAX_MISSIONS;
use crate::studies::roster::problem::{Day, Label, Mission, PlaceId, clock};
use crate::studies::roster::rules::hours;
use crate::units::{LatLon, Seconds};

const ID: Names = &[
    "id",
    "mission_id",
    "id_mission",
    "identifiant",
    "numero",
    "number",
    "no",
    "n°",
    "code",
    "reference",
    "mission",
    "visit",
    "visite",
];
const DAY: Names = &["day", "jour", "weekday", "day_of_week", "jour_de_la_semaine", "date"];
const START: Names = &[
    "start",
    "start_time",
    "start_min",
    "begin",
    "from",
    "debut",
    "heure_debut",
    "heure_de_debut",
];
const END: Names =
    &["end", "end_time", "end_min", "finish", "until", "to", "fin", "heure_fin", "heure_de_fin"];
const NAME: Names =
    &["name", "nom", "client", "patient", "student", "eleve", "apprenant", "title", "titre"];
const PLACE: Names = &["place", "lieu", "site", "location", "address", "adresse"];
const LATITUDE: Names = &["lat", "latitude"];
const LONGITUDE: Names = &["lon", "longitude", "lng", "long"];

/// The missions in the order of their file, before they have their places.
pub(super) struct Missions {
    file: PathBuf,
    pub(super) entries: Vec<Entry>,
    pub(super) monday: Option<Date>,
}

pub(super) struct Entry {
    pub(super) mission: Mission,
    pub(super) coordinates: Option<LatLon>,
    line: usize,
}

impl Missions {
    pub(super) fn read(path: &Path, hints: Hints) -> Result<Self, InputError> {
        let known = [ID, DAY, START, END, SKILL, SPECIALTY, NAME, PLACE, LATITUDE, LONGITUDE];
        let table = Table::open(path, &known)?;
        let (id, day) = (column(&table, ID, 0)?, column(&table, DAY, 1)?);
        let (start, end) = (column(&table, START, 2)?, column(&table, END, 3)?);
        let (skill, specialty) = (column(&table, SKILL, 4)?, column(&table, SPECIALTY, 5)?);
        let (name, place) = (table.column(NAME), table.column(PLACE));
        let on_a_map =
            |_| table.require(LATITUDE).and_then(|lat| Ok((lat, table.require(LONGITUDE)?)));
        let angles = hints.map.0.map(on_a_map).transpose()?;
        let dates = table.dates(day, hints.date_order.0, hints.date_order.1);

        let mut missions = Self { file: path.to_owned(), entries: Vec::new(), monday: None };
        let (mut rows, mut ids) = (table.rows(), Ids::new("mission", MAX_MISSIONS));
        while let Some(row) = rows.next_row()? {
            ids.admit(row.filled(id)?, &row)?;
            let mission = Mission {
                id: row.text(id).to_owned(),
                name: row.text(name).to_owned(),
                address: row.text(place).to_owned(),
                day: missions.read_day(&row, day, &dates)?,
                start: read_time(&row, start)?,
                end: read_time(&row, end)?,
                skill: Label::new(row.filled(skill)?),
                specialty: Label::new(row.text(specialty)),
                place: PlaceId::CENTRE,
                row: missions.entries.len(),
            };
            check_times(&mission, &row)?;
            let coordinates = angles.map(|(lat, lon)| row.lat_lon(lat, lon)).transpose()?;
            missions.entries.push(Entry { mission, coordinates, line: row.line() });
        }
        ids.require_any(&table)?;
        Ok(missions)
    }

    /// An error that names the mission's line.
    pub(super) fn error(
        &self,
        entry: &Entry,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> InputError {
        InputError::new(cause, remedy).in_file(&self.file).at(format!("line {}", entry.line))
    }

    /// A weekday, or a date in the same week as the others.
    fn read_day(&mut self, row: &Row, column: Column, dates: &Dates) -> Result<Day, InputError> {
        if let Some(day) = parse_day(row.filled(column)?) {
            return Ok(day);
        }
        let remedy = "write a name such as `Monday`, a number from 1 (Monday) to 7, or a date";
        let date = match dates.read(row) {
            Err(CellError::Unreadable { .. }) => Err(row.unreadable(column, "a day", remedy)),
            moment => moment.map(|moment| moment.date),
        }?;
        let offset = date.weekday().to_monday_zero_offset();
        let monday = date.saturating_sub(offset.days());
        let first = *self.monday.get_or_insert(monday);
        if first != monday {
            let cause =
                format!("{date} is not in the week of Monday {first}, as the rows above are");
            return Err(row.error_in(column, cause, "roster one week at a time"));
        }
        Ok(Day::new(offset as usize))
    }
}

/// A time of day, or as in the course's files, the minutes after midnight.
fn read_time(row: &Row, column: Column) -> Result<Seconds, CellError> {
    let minutes = || row.integer::<u16>(column).ok().map(|count| Seconds::new(60) * count.into());
    // A bare 8 or 17 is far more likely an hour than a minute past midnight.
    let is_plain = |time: &Seconds| *time == Seconds::ZERO || *time > Seconds::new(24 * 60);
    let time = parse_time(row.filled(column)?).or_else(|| minutes().filter(is_plain));
    time.filter(|&time| time <= hours(24.0)).ok_or_else(|| {
        row.unreadable(
            column,
            "a time of day",
            "write it as 08:30, or as 510 minutes after midnight",
        )
    })
}

fn check_times(mission: &Mission, row: &Row) -> Result<(), InputError> {
    if mission.start < mission.end {
        return Ok(());
    }
    let (id, start, end) = (quoted(&mission.id), clock(mission.start), clock(mission.end));
    let relation = if mission.end < mission.start { "before" } else { "when" };
    Err(row.error(
        format!("mission {id} ends at {end}, {relation} it starts at {start}"),
        "correct the times, or split a mission that passes midnight",
    ))
}
