//! The table of workers. Without a header, its columns are id, skill, specialty and quota.

use std::path::Path;

use super::ids::Ids;
use super::{column, parse_days};
use crate::InputError;
use crate::input::{CellError, Column, Names, Row, Table, parse_time};
use crate::limits::roster::MAX_WORKERS;
use crate::studies::roster::problem::{Day, Label, Worker};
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
const DAYS_OFF: Names = &["days_off", "absent", "absences", "repos", "jours_de_repos"];

pub(super) fn read(path: &Path) -> Result<Vec<Worker>, InputError> {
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
            skills: skills(row.filled(skill)?),
            specialty: Label::new(row.text(specialty)),
            days_off: row.given(days_off).map_or(Ok(Vec::new()), |days| read_days(&row, days))?,
            row: workers.len(),
        });
    }
    ids.require_any(&table)?;
    Ok(workers)
}

/// One skill, or several, as in `LSF + LPC`.
fn skills(cell: &str) -> Vec<Label> {
    let parts = cell.split(['+', ',', ';', '/']).map(str::trim);
    let mut skills: Vec<Label> = parts.filter(|part| !part.is_empty()).map(Label::new).collect();
    // The mark may also be part of one skill's name.
    skills.extend((skills.len() > 1).then(|| Label::new(cell)));
    skills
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
