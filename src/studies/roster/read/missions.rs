//! The table of missions. Without a header, its columns are id, day, start, end, skill and specialty.

use std::path::{Path, PathBuf};

use jiff::civil::Date;

use super::ids::{Ids, workers_by_name};
use super::times::{Days, Times};
use super::workers::{SKILL, SPECIALTY};
use super::{Hints, column};
use crate::InputError;
use crate::input::{Names, Remarks, Table};
use crate::limits::roster::MAX_MISSIONS;
use crate::studies::roster::problem::{Label, Mission, PlaceId, Skills, Worker};

use crate::units::LatLon;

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
const DAY: Names = &["day", "jour", "weekday", "day_of_week", "jour_de_la_semaine"];
const DATE: Names = &["date", "visit_date", "mission_date"];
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
const PINNED: Names =
    &["pinned", "pinned_to", "pinned_worker", "fixed_worker", "intervenant_impose"];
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
    pub(super) fn read(
        path: &Path,
        workers: &[Worker],
        hints: Hints,
        remarks: &mut Remarks,
    ) -> Result<Self, InputError> {
        let known =
            [ID, DAY, DATE, START, END, SKILL, SPECIALTY, NAME, PLACE, PINNED, LATITUDE, LONGITUDE];
        let table = Table::open(path, &known)?;
        let (id, date) = (column(&table, ID, 0)?, table.column(DATE));
        let day = if date.is_some() { table.column(DAY) } else { Some(column(&table, DAY, 1)?) };
        let (start, end) = (column(&table, START, 2)?, column(&table, END, 3)?);
        let (skill, specialty) = (column(&table, SKILL, 4)?, column(&table, SPECIALTY, 5)?);
        let [name, place, pinned] = [NAME, PLACE, PINNED].map(|names| table.column(names));
        let on_a_map =
            |_| table.require(LATITUDE).and_then(|lat| Ok((lat, table.require(LONGITUDE)?)));
        let angles = hints.map.0.map(on_a_map).transpose()?;
        let mut days = Days::new(&table, day.into_iter().chain(date), hints.date_order);
        let (times, staff) = (Times::new(&table, [start, end], remarks)?, workers_by_name(workers));

        let (mut entries, mut ids) = (Vec::new(), Ids::new("mission", MAX_MISSIONS));
        table.each_row(|row| {
            ids.admit(row.filled(id)?, row)?;
            let (day, [start, end]) = (days.read(row)?, times.read(row, row.text(id))?);
            let worker = Some(row.text(pinned)).filter(|&cell| !matches!(cell, "" | "-"));
            let worker = worker.map(|it| staff.require(it, "worker")).transpose()?;
            let mission = Mission {
                id: row.text(id).to_owned(),
                name: row.text(name).to_owned(),
                address: row.text(place).to_owned(),
                day,
                start,
                end,
                skill: Skills::new(row.filled(skill)?),
                specialty: Label::new(row.text(specialty)),
                pinned: worker.map(|it| workers[it.index()].id.clone()),
                place: PlaceId::CENTRE,
                row: entries.len(),
            };
            let coordinates = angles.map(|(lat, lon)| row.lat_lon(lat, lon)).transpose()?;
            entries.push(Entry { mission, coordinates, line: row.line() });
            Ok(())
        })?;
        ids.require_any(&table)?;

        let (lat, lon) = angles.unzip();
        let columns = [
            Some(id),
            day,
            date,
            Some(start),
            Some(end),
            Some(skill),
            Some(specialty),
            name,
            place,
            pinned,
            lat,
            lon,
        ];
        // Without a map, coordinates are no slip for anything.
        let fields = known.len() - if angles.is_some() { 0 } else { 2 };
        let fields: Vec<_> = known.into_iter().zip(columns).take(fields).collect();
        let week = days.monday.map(|it| format!(" in the week of Monday {it}")).unwrap_or_default();
        remarks.table(
            &table,
            format!("{} missions{week}, {}", entries.len(), times.describe()),
            &fields,
        );
        Ok(Self { file: path.to_owned(), entries, monday: days.monday })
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
}
