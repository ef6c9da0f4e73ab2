//! `kind = "roster"`: a planned week, played on the engine with overruns, cancellations and illness.
//!
//! The week and its plan depend on `week.seed` alone, and are made once for a whole sweep. The
//! run's seed draws the mishaps, which are the same under every allocator.

mod agenda;
mod coordinator;
mod log;
mod market;
mod mishaps;
mod outcome;
mod protocol;
mod scenario;
#[cfg(test)]
mod tests;
mod worker;
mod world;

use std::sync::Arc;

use self::mishaps::Mishaps;
use self::scenario::{Allocator, Scenario};
use self::world::Town;
use super::problem::{Problem, Roster, WorkerId};
use super::read::{Hints, Week, read_roster, read_week};
use super::rules::hours;
use super::search::{Gaps, Resources, search};
use super::solve::Solution;
use crate::engine::{Engine, Setup};
use crate::input::{Memo, Remarks};
use crate::network::{MapSettings, Maps, Travel};
use crate::studies::running::running;
use crate::studies::{Goal, Run, Running, Study};
use crate::{InputError, Result};

/// The weeks and the plans that a command has made, each under the settings that made it.
#[derive(Default)]
pub(super) struct RosterStudy {
    maps: Maps,
    weeks: Memo<String, Source>,
    plans: Memo<String, Solution>,
}

/// A week, and the user's own roster for it if there is one.
struct Source {
    problem: Arc<Problem>,
    roster: Option<Roster>,
    remarks: Remarks,
}

impl Study for RosterStudy {
    const KIND: &'static str = "roster";
    const PATH_KEYS: &'static [&'static str] =
        &["week.workers", "week.missions", "week.distances", "week.map", "week.roster"];
    const GOAL: Option<Goal> = Some(Goal {
        lever: "generate.spare_workers",
        noun: "spare workers",
        metric: "coverage",
        default_target: 0.95,
        price: None,
    });

    type Scenario = Scenario;

    fn check(&self, scenario: &Scenario) -> Result<Vec<String>, InputError> {
        scenario.check()?;
        let unused = scenario.radio.warning_without_radios();
        Ok(self.source(scenario)?.remarks.warnings.iter().cloned().chain(unused).collect())
    }

    fn readings(&self, scenario: &Scenario) -> Result<Vec<String>, InputError> {
        Ok(self.source(scenario)?.remarks.readings.clone())
    }

    fn forget_unused(&self, scenario: &mut Scenario) {
        scenario.radio.forget_short_range();
        if scenario.allocator.kind == Allocator::None {
            (scenario.radio, scenario.cellular) = Default::default();
        }
    }

    fn start(&self, scenario: &Scenario, run: Run) -> Result<Box<dyn Running>> {
        let source = self.source(scenario)?;
        let plan = self.plan(scenario, &source)?;
        let mishaps = Mishaps::draw(&source.problem, &scenario.mishaps, run.seed);
        let engine = engine(source.problem.clone(), plan.roster.clone(), scenario, mishaps, run)?;
        let scenario = scenario.clone();
        Ok(running(engine, move |town, traffic| {
            outcome::of(&source.problem, &plan, &town.into_ledger(), traffic, &scenario, run.detail)
        }))
    }
}

fn engine(
    problem: Arc<Problem>,
    plan: Roster,
    scenario: &Scenario,
    mishaps: Mishaps,
    run: Run,
) -> Result<Engine<Town>> {
    let setup = Setup {
        seed: run.seed,
        runtime: scenario.runtime,
        pace: None,
        // Sunday's last mission may run into Monday.
        duration: hours(9.0 * 24.0),
        tick: hours(1.0),
        radio: &scenario.radio,
        cellular: &scenario.cellular,
        projection: None,
        site: None,
        traces: run.traces,
    };
    Engine::new(Town::new(problem, plan, scenario, mishaps, run.seed), setup)
}

impl RosterStudy {
    fn source(&self, scenario: &Scenario) -> Result<Arc<Source>, InputError> {
        let Scenario { week: settings, generate, rules, .. } = scenario;
        self.weeks.get(format!("{settings:?} {generate:?} {rules:?}"), || {
            let Week { problem, mut remarks, .. } = self.week(scenario)?;
            let roster =
                settings.roster.as_ref().map(|path| read_roster(path, &problem, &mut remarks));
            let roster = roster.transpose()?.map(|stored| stored.roster);
            let checked =
                roster.clone().map(|it| Solution::checked(&problem, it, scenario.plan.wasted));
            if let Some(first) = checked.as_ref().and_then(|it| it.breaches().first().copied()) {
                remarks
                    .warnings
                    .push(format!("`week.roster` is played as it is, but is not valid: {first}"));
            }
            Ok(Source { problem: Arc::new(problem), roster, remarks })
        })
    }

    fn week(&self, scenario: &Scenario) -> Result<Week, InputError> {
        let Scenario { week, generate, rules, .. } = scenario;
        let Some(files) = week.files()? else {
            let problem = generate.week(*rules, week.seed).map_err(|error| error.at("generate"))?;
            return Ok(Week { problem, monday: None, remarks: Remarks::default() });
        };
        let load =
            |file| self.maps.get(&MapSettings { file, ..MapSettings::default() }, Travel::Car);
        let streets = week.map.clone().map(load).transpose()?;
        let hints = Hints {
            date_order: (week.date_order, "week.date_order"),
            matrix_order: (week.matrix_order, "week.matrix_order"),
            map: (streets.as_ref().zip(week.centre), "week.centre"),
        };
        read_week(&files, *rules, hints)
    }

    /// The user's roster, or else the best that is found, even if it leaves missions uncovered.
    fn plan(&self, scenario: &Scenario, source: &Source) -> Result<Arc<Solution>, InputError> {
        let Scenario { week, generate, rules, plan, .. } = scenario;
        self.plans.get(format!("{week:?} {generate:?} {rules:?} {plan:?}"), || {
            let resources = Resources::on_all_cores(week.seed, &|_| {});
            let searched = || {
                // One plan serves every replication, so renaming people must not change it.
                let week = source.problem.without_ids();
                let found = search(&week, plan, None, Gaps::AreAccepted, resources).roster;
                let mut roster = vec![None; found.len()];
                for (mission, worker) in week.missions.iter().zip(found) {
                    roster[mission.row] = worker.map(|id| WorkerId::new(week.workers[id].row));
                }
                roster
            };
            let roster = source.roster.clone().unwrap_or_else(searched);
            Ok(Solution::checked(&source.problem, roster, plan.wasted))
        })
    }
}
