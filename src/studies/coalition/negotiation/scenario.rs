//! Scenarios of the kind `coalition`: their keys, and what a run measures.

use std::path::PathBuf;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::referee::Referee;
use crate::engine::{
    CellularSettings, Engine, RadioSettings, Runtime, Setup, Traffic, check_clock,
};
use crate::input::Memo;
use crate::report::Outcome;
use crate::report::figure::{Axis, Colour, Figure, Plot, Series};
use crate::report::outcome::{Metric, Unit};
use crate::studies::coalition::group::{Rule, Subgroups};
use crate::studies::coalition::solve::select;
use crate::studies::coalition::ties::Ties;
use crate::studies::coalition::{Account, Objective, Problem, Reading, Scale};
use crate::studies::running::running;
use crate::studies::{Detail, Implied, Run, Running, Study, traffic};
use crate::units::Seconds;
use crate::{InputError, Result};

/// No agent here asks for ticks, and none moves.
const TICK: Seconds = Seconds::new(60);
/// The most points of the chart of progress.
const CHART_POINTS: usize = 500;

/// Individuals and activities that negotiate over the cellular link.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Scenario {
    /// When to give up on agents that have not agreed.
    pub(super) duration_s: Seconds,
    /// How the agents are run.
    pub(super) runtime: Runtime,
    /// Who is to be shared among what.
    pub(super) problem: ProblemSettings,
    /// How the agents decide and talk.
    pub(super) negotiation: NegotiationSettings,
    /// Only `loss`, `jitter_s` and `duplication` apply, which the cellular link inherits.
    pub(super) radio: RadioSettings,
    /// The link that every message crosses.
    pub(super) cellular: CellularSettings,
}

impl Default for Scenario {
    fn default() -> Self {
        let (runtime, problem, negotiation, radio, cellular) = Default::default();
        Self { duration_s: Seconds::new(86_400), runtime, problem, negotiation, radio, cellular }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct ProblemSettings {
    /// A file in the authors' format, or a folder of tables. Left out: a random problem for each seed.
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<PathBuf>,
    /// The worst and the best rating of its tables, such as "0..10". Left out: -1 to 1, or 1 to 5.
    #[serde(skip_serializing_if = "Option::is_none")]
    scale: Option<String>,
    /// The individuals of a random problem.
    individuals: usize,
    /// The activities of a random problem.
    activities: usize,
}

impl Default for ProblemSettings {
    fn default() -> Self {
        Self { file: None, scale: None, individuals: 100, activities: 10 }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct NegotiationSettings {
    /// Which subgroups an activity compares.
    pub(super) subgroups: Subgroups,
    /// What an activity makes as great as it can.
    pub(super) objective: Objective,
    /// Whether messages are repeated until a receipt comes. The paper's are not.
    pub(super) receipts: bool,
    /// How long to wait for a receipt. Left out: the longest round trip.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) retry_s: Option<Seconds>,
}

impl Default for NegotiationSettings {
    fn default() -> Self {
        Self {
            subgroups: Subgroups::OneOut,
            objective: Objective::Utilitarian,
            receipts: true,
            retry_s: None,
        }
    }
}

impl Scenario {
    fn rule(&self) -> Rule {
        Rule { subgroups: self.negotiation.subgroups, objective: self.negotiation.objective }
    }

    fn round_trip(&self) -> Seconds {
        (self.cellular.latency_s + self.cellular.jitter_s.unwrap_or(self.radio.jitter_s)) * 2
    }

    /// Sets up a negotiation, which goes on until all is quiet.
    pub(super) fn engine(&self, problem: Arc<Problem>, run: Run) -> Result<Engine<Referee>> {
        let patience = self.negotiation.retry_s.unwrap_or(self.round_trip());
        // A random problem is in a random order already.
        let ties = match self.problem.file {
            Some(_) => Ties::drawn(&problem, run.seed),
            None => Ties::as_listed(&problem),
        };
        let referee =
            Referee::new(problem, self.rule(), ties, self.negotiation.receipts.then_some(patience));
        let setup = Setup {
            seed: run.seed,
            runtime: self.runtime,
            pace: None,
            duration: self.duration_s,
            tick: TICK,
            radio: &self.radio,
            cellular: &self.cellular,
            projection: None,
            site: None,
            traces: run.traces,
        };
        Engine::new(referee, setup)
    }

    /// A negotiation of which nothing is wanted but the time that it takes.
    pub(in crate::studies::coalition) fn rehearse(
        runtime: Runtime,
        problem: Arc<Problem>,
    ) -> Result<()> {
        let mut scenario = Self { runtime, ..Self::default() };
        scenario.negotiation.receipts = false;
        scenario.engine(problem, Run::plain(1))?.finish().map(drop)
    }
}

#[derive(Default)]
pub(crate) struct CoalitionStudy {
    files: Memo<(PathBuf, Option<Scale>), Reading<Arc<Problem>>>,
}

impl CoalitionStudy {
    fn problem(
        &self,
        settings: &ProblemSettings,
        seed: u64,
    ) -> Result<Arc<Reading<Arc<Problem>>>, InputError> {
        let Some(file) = &settings.file else {
            let value = Problem::random(settings.individuals, settings.activities, seed);
            let value = value.map_err(|error| error.at("problem.individuals"))?;
            return Ok(Arc::new(Reading::of(Arc::new(value))));
        };
        let scale = settings.scale.as_deref().map(str::parse::<Scale>).transpose();
        let scale = scale.map_err(|error| error.at("problem.scale"))?;
        self.files.get((file.clone(), scale), || {
            let Reading { value, warnings, readings } = Problem::open_on(file, scale)?;
            Ok(Reading { value: Arc::new(value), warnings, readings })
        })
    }
}

impl Study for CoalitionStudy {
    const KIND: &'static str = "coalition";
    const PATH_KEYS: &'static [&'static str] = &["problem.file"];

    type Scenario = Scenario;

    fn check(&self, scenario: &Scenario) -> Result<Vec<String>, InputError> {
        check_clock([scenario.duration_s, Seconds::ZERO], TICK, None)?;
        scenario.radio.check()?;
        scenario.cellular.check()?;
        if scenario.negotiation.retry_s.is_some_and(|retry| retry * 100 < scenario.round_trip()) {
            let cause =
                "each message would be repeated over a hundred times before its receipt can come";
            return Err(
                InputError::new(cause, "give more, or leave it out").at("negotiation.retry_s")
            );
        }
        let problem = self.problem(&scenario.problem, 0)?;
        scenario.rule().check(&problem.value).map_err(|error| error.at("negotiation.subgroups"))?;
        Ok(problem
            .warnings
            .iter()
            .cloned()
            .chain(scenario.radio.warning_without_radios())
            .collect())
    }

    fn readings(&self, scenario: &Scenario) -> Result<Vec<String>, InputError> {
        Ok(self.problem(&scenario.problem, 0)?.readings.clone())
    }

    fn forget_unused(&self, scenario: &mut Scenario) {
        scenario.radio.forget_short_range();
    }

    fn implied(&self, scenario: &Scenario) -> Vec<Implied> {
        let NegotiationSettings { receipts, retry_s, .. } = scenario.negotiation;
        let value = scenario.round_trip().as_f64().to_string();
        Vec::from_iter(
            (receipts && retry_s.is_none())
                .then_some(Implied { key: "negotiation.retry_s", value }),
        )
    }

    fn start(&self, scenario: &Scenario, run: Run) -> Result<Box<dyn Running>> {
        let engine =
            scenario.engine(self.problem(&scenario.problem, run.seed)?.value.clone(), run)?;
        Ok(running(engine, move |referee, traffic| outcome(&referee, traffic, run.detail)))
    }
}

fn outcome(referee: &Referee, traffic: Traffic, detail: Detail) -> Outcome {
    let problem = &*referee.problem;
    let account = Account { problem, matching: &referee.beliefs };
    let mut outcome = match detail {
        Detail::Metrics => Outcome { metrics: account.metrics(), ..Outcome::default() },
        Detail::Full => account.outcome(),
    };
    let (individuals, activities) = problem.size();
    outcome.title = format!("{individuals} individuals negotiate with {activities} activities");
    let lost = select(problem, referee.rule, &referee.ties).welfare(problem)
        - referee.beliefs.welfare(problem);
    outcome.metrics.extend(metrics(referee, lost));
    outcome.metrics.extend(traffic::metrics(traffic));
    if detail == Detail::Full {
        outcome.figures.push(progress(&referee.history));
    }
    if referee.agreement.is_none() {
        outcome.warnings.push(
            "The agents did not agree; the result is what the individuals believed last.".into(),
        );
    }
    outcome
}

fn metrics(referee: &Referee, welfare_lost: f64) -> [Metric; 6] {
    let agreed = referee.agreement.as_ref().map(|(time, _)| time.as_f64());
    [
        Metric::new("welfare_lost", "Welfare lost", Unit::Plain, welfare_lost).headline(),
        Metric::new("agreed", "Agreed", Unit::Share, f64::from(u8::from(agreed.is_some())))
            .headline(),
        Metric::new("time_to_agree_s", "Time to agree", Unit::Seconds, agreed).headline(),
        Metric::count("withdrawals", "Withdrawals", referee.withdrawals),
        Metric::count("disagreements", "Disagreements", referee.disagreements() as u64),
        Metric::count("overfills", "Times over capacity", referee.overfills),
    ]
}

fn progress(history: &[(Seconds, usize)]) -> Figure {
    let instants: Vec<_> = history.chunk_by(|a, b| a.0 == b.0).filter_map(<[_]>::last).collect();
    let shown = instants.iter().rev().step_by(instants.len().div_ceil(CHART_POINTS)).rev();
    let series = Series::new(
        "With an activity",
        Colour::Series(0),
        shown.map(|(time, placed)| (time.as_f64(), *placed as f64)),
    );
    let plot = Plot::Lines {
        x: Axis::new("Time (s)"),
        y: Axis::new("Individuals with an activity"),
        series: vec![series],
    };
    Figure::new("progress", "How the activities fill", plot)
}
