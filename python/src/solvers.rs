//! Trajectories, coalitions and rosters. Each answer is the JSON of a class in `flotille.solvers`.

use std::path::PathBuf;
use std::time::Duration;

use clap::ValueEnum;
use flotille::InputError;
use flotille::studies::coalition::{self as clubs, Reading};
use flotille::studies::crowd::{self, ProblemFile, Visit};
use flotille::studies::roster as weeks;
use pyo3::prelude::*;
use serde_json::{Map, Value, json};

use crate::control::Control;

/// The seed, the effort and the time limit in seconds, all within their ranges.
type Effort = (u64, f64, Option<f64>);

const CUT_SHORT: &str = "The time limit cut the search short, so another run may differ.";
const UNFINISHED: &str = "The search was stopped before its end; a larger effort lets it go on.";

/// The word for the argument `name`, as the command reads it.
fn choice<T: ValueEnum>(word: &str, name: &str) -> Result<T, InputError> {
    T::from_str(word, true).map_err(|_| {
        let known = T::value_variants().iter().filter_map(T::to_possible_value);
        let known: Vec<_> = known.map(|value| value.get_name().to_owned()).collect();
        InputError::new(
            format!("unknown value {word:?}"),
            format!("give one of {}", known.join(", ")),
        )
        .at(name)
    })
}

#[pyfunction]
pub fn trajectory(
    py: Python<'_>,
    file: PathBuf,
    is_optw: bool,
    decimals: Option<u32>,
    method: String,
    effort: Effort,
) -> PyResult<String> {
    Control::default().aside(py, None, move || {
        let mut options = crowd::Options::from(choice::<crowd::Method>(&method, "method")?);
        (options.seed, options.effort) = (effort.0, effort.1);
        options.time_limit = effort.2.map(Duration::from_secs_f64);
        let read = match is_optw {
            true => ProblemFile::open_optw(&file, decimals)?,
            false => ProblemFile::open(&file)?,
        };
        let (mut warnings, problem) = (read.warnings().to_vec(), read.problem);
        let solution = crowd::solve(&problem, &options)?;
        let is_exact = matches!(options.method, crowd::Method::Exact | crowd::Method::DepthFirst);
        warnings.extend(warning(solution.timed_out, is_exact && !solution.optimal));
        let visit = |visit: &Visit| {
            let task = &problem.tasks()[visit.task];
            json!([task.id, visit.arrival, visit.start, visit.end, task.utility.as_f64()])
        };
        let schedule = &solution.schedule;
        let all = json!({
            "utility": schedule.utility.as_f64(), "optimal": solution.optimal,
            "timed_out": solution.timed_out, "depart_s": problem.trip().opens,
            "arrival_s": schedule.arrival, "warnings": warnings,
            "schedule": Value::from_iter(schedule.visits.iter().map(visit)),
        });
        Ok(all.to_string())
    })
}

fn warning(timed_out: bool, is_unfinished: bool) -> Option<String> {
    timed_out.then_some(CUT_SHORT).or(is_unfinished.then_some(UNFINISHED)).map(str::to_owned)
}

#[pyfunction]
pub fn coalition(
    py: Python<'_>,
    file: PathBuf,
    method: String,
    objective: String,
    nobody_worse_off: bool,
    effort: Effort,
) -> PyResult<String> {
    Control::default().aside(py, None, move || {
        let mut options = clubs::Options::from(choice::<clubs::Method>(&method, "method")?);
        (options.objective, options.nobody_worse_off) =
            (choice(&objective, "objective")?, nobody_worse_off);
        (options.seed, options.effort) = (effort.0, effort.1);
        options.time_limit = effort.2.map(Duration::from_secs_f64);
        let Reading { value: problem, mut warnings, .. } = clubs::Problem::open(&file)?;
        let solution = clubs::solve(&problem, &options).map_err(|error| error.at("method"))?;
        warnings.extend(warning(solution.timed_out, solution.unfinished));
        let (matching, activities) = (&solution.matching, problem.activities());
        let names = || problem.individuals().iter().map(|individual| individual.name.clone());
        let chosen = matching.choices().iter().map(|it| json!(it.map(|it| &activities[it].name)));
        let utilities = matching.utilities(&problem).into_iter().map(Value::from);
        let all = json!({
            "welfare": matching.welfare(&problem), "least_utility": matching.least_utility(&problem),
            "assignment": Map::from_iter(names().zip(chosen)),
            "utilities": Map::from_iter(names().zip(utilities)),
            "optimal": solution.optimal, "timed_out": solution.timed_out, "warnings": warnings,
        });
        Ok(all.to_string())
    })
}

#[pyfunction]
pub fn roster(
    py: Python<'_>,
    folder: PathBuf,
    order: Option<Vec<String>>,
    wasted: String,
    seed: u64,
    effort: f64,
) -> PyResult<String> {
    Control::default().aside(py, None, move || {
        let mut options = weeks::Options::default();
        if let Some(order) = order {
            options.order = order.iter().map(|it| choice(it, "order")).collect::<Result<_, _>>()?;
        }
        (options.wasted, options.seed, options.effort) = (choice(&wasted, "wasted")?, seed, effort);
        let plan = weeks::plan_week(folder, &options)?;
        let pairs = plan.assignment.into_iter().map(|(mission, worker)| (mission, worker.into()));
        let all = json!({
            "assignment": Map::from_iter(pairs), "km": plan.km, "mismatches": plan.mismatches,
            "f_employees": plan.f_employees, "f_students": plan.f_students,
            "f_sessad": plan.f_sessad, "warnings": plan.warnings,
        });
        Ok(all.to_string())
    })
}
