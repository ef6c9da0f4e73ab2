//! Runs a market, and gathers its metrics, tables and charts.

use std::sync::Arc;

use super::demand::Demand;
use super::details::Details;

use super::planner::Planner;
use super::scenario::{Kind, Scenario};
use super::world::Town;
use crate::engine::{Engine, Setup, Site, Sites, Traffic};
use crate::input::Memo;
use crate::network::{MapKey, Maps, Travel};
use crate::report::Outcome;
use crate::routing::oracle::Oracle;
use crate::studies::pending::could_move_share;
use crate::studies::running::running;
use crate::studies::{Detail, Goal, Run, Running, Study, traffic};
use crate::{InputError, Result};

#[derive(Default)]
pub(crate) struct CrowdStudy {
    maps: Maps,
    oracles: Memo<(MapKey, Travel), Oracle>,
    sites: Sites,
}

impl CrowdStudy {
    pub(super) fn oracle(&self, scenario: &Scenario) -> Result<Arc<Oracle>, InputError> {
        let (map, mode) = (&scenario.map, scenario.workers.mode);
        let key = (map.key(), mode);
        self.oracles.get(key, || Oracle::new(self.maps.get(map, mode)?))
    }

    /// What stands around the radios, if anybody has one.
    fn site(&self, scenario: &Scenario) -> Result<Option<Arc<Site>>, InputError> {
        if scenario.coordination.kind != Kind::Radio {
            return Ok(None);
        }
        self.sites.get(&scenario.radio, &scenario.map, self.oracle(scenario)?.streets())
    }
}

impl Study for CrowdStudy {
    const KIND: &'static str = "crowd";
    const PATH_KEYS: &'static [&'static str] = &["map.file"];
    const GOAL: Option<Goal> = Some(Goal {
        lever: "workers.count",
        noun: "workers",
        metric: "done_share",
        default_target: 0.9,
        price: None,
    });

    type Scenario = Scenario;

    fn check(&self, scenario: &Scenario) -> Result<Vec<String>, InputError> {
        scenario.check()?;
        self.oracle(scenario)?;
        let lapses = scenario.coordination.lease_s <= scenario.coordination.update_s;
        let warning = "`coordination.lease_s` is no longer than `coordination.update_s`, so reservations lapse between updates.";
        let of_site = self.site(scenario)?.and_then(|site| site.warning.clone());
        let own = lapses.then(|| warning.to_owned());
        Ok(own.into_iter().chain(scenario.radio.warnings()).chain(of_site).collect())
    }

    fn forget_unused(&self, scenario: &mut Scenario) {
        scenario.radio.forget_ignored();
        if scenario.coordination.kind != Kind::Radio {
            scenario.radio.forget_short_range();
        }
    }

    fn start(&self, scenario: &Scenario, run: Run) -> Result<Box<dyn Running>> {
        let site = self.site(scenario)?;
        let engine = engine(scenario, self.oracle(scenario)?, site.as_ref(), run)?;
        let note = site.map(|site| site.note.clone());
        Ok(running(engine, move |town, traffic| outcome(town, traffic, run.detail).with_note(note)))
    }
}

fn outcome(town: Town, traffic: Traffic, detail: Detail) -> Outcome {
    let Town { mut demand, mut log, scenario, planner: Planner { oracle, .. }, .. } = town;
    let traffic = town.traffic_before_cooldown.unwrap_or(traffic);
    demand.truncate(scenario.duration_s);
    log.keep_to(&demand);
    let how = match scenario.coordination.kind {
        Kind::Central => "a central platform",
        Kind::Portal => "reservations on a portal",
        Kind::Radio => "claims by radio",
        Kind::None => "no coordination",
    };
    let mut outcome = Outcome {
        title: format!("{} crowd workers, with {how}", scenario.workers.count),
        metrics: log.metrics(&demand, scenario.end()),
        ..Outcome::default()
    };
    outcome.notes.push(oracle.streets().credit().to_owned());
    outcome.metrics.extend(traffic::metrics(traffic));
    if demand.workers.iter().all(|profile| profile.trips.is_empty()) {
        outcome.warnings.push("No trip fits in the simulated time; raise `duration_s`.".to_owned());
    }
    let [done, expired, pending] = ["tasks_done", "tasks_expired", "tasks_pending"]
        .map(|key| outcome.metric(key).unwrap_or_default() as u64);
    if could_move_share(done, expired, pending) {
        let life = (scenario.tasks.notice_s[1] + scenario.tasks.window_s[1]).as_f64();
        outcome.warnings.push(format!(
                "The tasks still pending at the end are left out, and could move the share done by more than a point. Set `cooldown_s` to at least {life}, the longest notice and window."
            ));
    }
    if detail == Detail::Full {
        let details =
            Details { demand: &demand, log: &log, streets: oracle.streets(), end: scenario.end() };
        (outcome.tables, outcome.figures) = (details.tables(), details.figures());
        outcome.notes.extend(oracle.streets().dropped_note());
    }
    outcome
}

pub(super) fn engine(
    scenario: &Scenario,
    oracle: Arc<Oracle>,
    site: Option<&Arc<Site>>,
    run: Run,
) -> Result<Engine<Town>> {
    let demand = Demand::draw(scenario, &oracle, run.seed);
    let setup = Setup {
        seed: run.seed,
        runtime: scenario.runtime,
        pace: None,
        duration: scenario.end(),
        tick: scenario.tick_s,
        radio: &scenario.radio,
        cellular: &scenario.cellular,
        projection: Some(oracle.streets().projection()),
        site,
        traces: run.traces,
    };
    let planner = Planner { oracle, settings: scenario.coordination };
    Engine::new(Town::new(demand, planner, scenario.clone()), setup)
}
