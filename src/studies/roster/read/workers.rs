//! The table of workers. Without a header, its columns are id, skill, specialty and quota.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::ids::Ids;
use super::{column, parse_days};
use crate::InputError;
use crate::input::{CellError, Column, Names, Remarks, Row, Table, name_key, parse_time};
use crate::limits::roster::MAX_WORKERS;
use crate::studies::roster::problem::{Day, Label, Skills, Worker};
use crate::studies::roster::rules::hours;
use crate::units::Seconds;

const ID: Names = &[
    "id",
    "worker_id",
    "id_intervenant",
    "intervenant_id",
    "agent_id",
    "employee_id",
    "identifiant",
    "matricule",
    "numero",
    "number",
    "no",
    "n°",
    "code",
    "worker",
    "intervenant",
    "agent",
    "employee",
    "name",
    "nom",
];
const NAME: Names =
    &["name", "nom", "full_name", "worker_name", "nom_complet", "worker", "intervenant"];
pub(super) const SKILL: Names = &["skill", "skills", "competence", "competences", "qualification"];
pub(super) const SPECIALTY: Names =
    &["specialty", "speciality", "specialite", "specialisation", "specialization"];
const QUOTA: Names = &[
    "quota",
    "quota_h",
    "quota_hours",
    "weekly_quota",
    "weekly_hours",
    "hours_per_week",
    "hours",
    "quota_heures",
    "quota_horaire",
    "quota_hebdomadaire",
    "quota_hebdo",
    "volume_horaire",
    "heures_hebdomadaires",
    "heures_par_semaine",
    "heures",
    "contract",
    "contrat",
];
const DAYS_OFF: Names = &[
    "days_off",
    "absent",
    "absences",
    "repos",
    "jours_de_repos",
    "day_off",
    "off_days",
    "off",
    "absence",
    "unavailable",
    "jour_de_repos",
];

pub(super) fn read(path: &Path, remarks: &mut Remarks) -> Result<Vec<Worker>, InputError> {
    let table = Table::open(path, &[ID, NAME, SKILL, SPECIALTY, QUOTA, DAYS_OFF])?;
    let (id, skill) = (column(&table, ID, 0)?, column(&table, SKILL, 1)?);
    let (specialty, quota) = (column(&table, SPECIALTY, 2)?, column(&table, QUOTA, 3)?);
    let (name, days_off) = (table.column(NAME), table.column(DAYS_OFF));

    let (mut workers, mut ids) = (Vec::new(), Ids::new("worker", MAX_WORKERS));
    let mut rows = table.rows();
    while let Some(row) = rows.next_row()? {
        ids.admit(row.filled(id)?, &row)?;
        workers.push(Worker {
            id: row.text(id).to_owned(),
            name: row.text(row.given(name).unwrap_or(id)).to_owned(),
            quota: read_quota(&row, quota)?,
            skills: Skills::new(row.filled(skill)?),
            specialty: Label::new(row.text(specialty)),
            days_off: row.given(days_off).map_or(Ok(Vec::new()), |days| read_days(&row, days))?,
            row: workers.len(),
        });
    }
    ids.require_any(&table)?;
    let fields = [(ID, id), (SKILL, skill), (SPECIALTY, specialty), (QUOTA, quota)];
    let fields = fields.map(|(names, column)| (names, Some(column)));
    let fields = [&fields[..], &[(NAME, name), (DAYS_OFF, days_off)]].concat();
    remarks.table(&table, format!("{} workers", workers.len()), &fields);
    tell_namesakes_apart(&mut workers);
    Ok(workers)
}

/// Adds the id to a name that is also another worker's name or id, as in `Sam (2)`.
fn tell_namesakes_apart(workers: &mut [Worker]) {
    let mut bearers: HashMap<String, HashSet<usize>> = HashMap::new();
    for worker in &*workers {
        for name in [&worker.id, &worker.name] {
            bearers.entry(name_key(name)).or_default().insert(worker.row);
        }
    }
    for worker in workers.iter_mut().filter(|it| it.name != it.id) {
        if bearers[&name_key(&worker.name)].len() > 1 {
            worker.name = format!("{} ({})", worker.name, worker.id);
        }
    }
}

fn read_quota(row: &Row, column: Column) -> Result<Seconds, CellError> {
    let quota = parse_time(row.text(column)).map_or_else(|| row.number(column).map(hours), Ok)?;
    if quota <= Seconds::ZERO || quota > hours(168.0) {
        return Err(row.unreadable(
            column,
            "a weekly quota",
            "give the hours of a week, such as 35",
        ));
    }
    Ok(quota)
}

fn read_days(row: &Row, column: Column) -> Result<Vec<Day>, CellError> {
    parse_days(row.text(column))
        .ok_or_else(|| row.unreadable(column, "a list of weekdays", "write it as `mon, wed-fri`"))
}
