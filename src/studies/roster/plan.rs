//! The study's public face: from the folder of a week to its roster and scores.

use std::path::Path;

use super::objective::{Objective, Wasted};
use super::read::{Files, Hints, read_rules, read_week};
use super::search::{Resources, Search};
use super::solve::solve;
use crate::Result;

/// What [`plan_week`] is asked for. The defaults are those of `flotille roster`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The objectives, most important first. Those left out follow in the usual order.
    pub order: Vec<Objective>,
    /// Which hours count as wasted.
    pub wasted: Wasted,
    /// The same seed gives the same roster.
    pub seed: u64,
    /// The work of the search, as a multiple of the usual.
    pub effort: f64,
}

impl Default for Options {
    fn default() -> Self {
        let Search { order, wasted, effort, .. } = Search::default();
        Self { order, wasted, seed: 1, effort }
    }
}

/// A valid roster, with the figures of `flotille roster --json`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The id of each mission and that of its worker, in the order of the week.
    pub assignment: Vec<(String, String)>,
    /// The distance that all workers travel.
    pub km: f64,
    /// The missions whose worker has another specialty.
    pub mismatches: usize,
    /// Fairness: the spread of wasted hours, overtime and distance among workers.
    pub f_employees: f64,
    /// The mismatches in 100 missions.
    pub f_students: f64,
    /// Cost: wasted hours, overtime, and the mean and the longest distance.
    pub f_sessad: f64,
    /// What was doubtful in the files.
    pub warnings: Vec<String>,
}

/// Rosters the week in a folder, under its `rules.toml` if it has one, on all cores.
///
/// If no valid roster is found, the error is [`Error::NoAnswer`](crate::Error::NoAnswer).
///
/// ```no_run
/// use flotille::studies::roster::{Objective, Options, plan_week};
///
/// let mut options = Options::default();
/// options.order = vec![Objective::Specialty, "km".parse()?];
/// println!("{} km", plan_week("roster-week", &options)?.km);
/// # Ok::<(), flotille::Error>(())
/// ```
pub fn plan_week(folder: impl AsRef<Path>, options: &Options) -> Result<Plan> {
    let (folder, Options { order, wasted, seed, effort }) = (folder.as_ref(), options.clone());
    let settings = Search { order, wasted, effort, ..Search::default() };
    settings.check("")?;
    let week = read_week(&Files::in_folder(folder)?, read_rules(folder, &[])?, Hints::FLAGS)?;
    let problem = &week.problem;
    let solution = solve(problem, &settings, None, Resources::on_all_cores(seed, &|_| ()))?;
    let pairs = problem.missions.iter().zip(solution.roster.iter().flatten());
    let assignment = pairs.map(|(it, &worker)| (it.id.clone(), problem.workers[worker].id.clone()));
    let scores = solution.assessment.scores;
    Ok(Plan {
        assignment: assignment.collect(),
        km: scores.km,
        mismatches: scores.mismatches,
        f_employees: scores.f_employees,
        f_students: scores.f_students,
        f_sessad: scores.f_sessad,
        warnings: week.remarks.warnings.into_iter().chain(solution.doubt(problem)).collect(),
    })
}
