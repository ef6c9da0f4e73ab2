//! `flotille check`: a scenario, a week, a club or a trajectory problem, and how its files were understood.

use std::path::Path;

use crate::Result;
use crate::cli::terminal;
use crate::experiment::holds_sweep;
use crate::input::{Document, Remarks};
use crate::report::SCENARIO;
use crate::studies::roster::{Files, Hints, read_rules, read_week};
use crate::studies::{coalition, crowd};

/// What there is to say of the input of a solver, or `None` if `path` may be a scenario.
pub(super) fn problem(path: &Path) -> Result<Option<Remarks>> {
    if path.is_dir() && !path.join(SCENARIO).exists() && !holds_sweep(path) {
        if coalition::Problem::is_in(path) {
            let coalition::Reading { warnings, readings, .. } = coalition::Problem::open(path)?;
            return Ok(Some(Remarks { warnings, readings }));
        }
        if Files::are_in(path) {
            let week = read_week(&Files::in_folder(path)?, read_rules(path, &[])?, Hints::FLAGS)?;
            return Ok(Some(week.remarks));
        }
    }
    let is_trip = |file: Document| {
        let has = |key| file.table().contains_key(key);
        !has("kind") && (has("deadline") || has("deadline_s"))
    };
    if path.is_file() && Document::open(path).is_ok_and(is_trip) {
        return Ok(Some(crowd::ProblemFile::open(path)?.remarks));
    }
    Ok(None)
}

pub(super) fn show(path: &Path, remarks: &Remarks) -> Result<()> {
    terminal::warn(&remarks.warnings);
    let readings: String = remarks.readings.iter().map(|line| format!("\n  {line}")).collect();
    terminal::print(&format!("{} is valid.{readings}", path.display()))
}
