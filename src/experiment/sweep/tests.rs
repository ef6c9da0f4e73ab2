//! Sweeps of a toy study whose results can be worked out by hand.

use std::fs;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tempfile::tempdir;

use super::*;
use crate::experiment::template::Template;
use crate::input::Document;
use crate::report::Outcome;
use crate::report::outcome::{Metric, Unit};
use crate::studies::{Clock, Goal, Running, Study};
use crate::units::Seconds;
use crate::{Error, InputError};

/// Scores `size + seed` when `far`, and `size + range_m * seed` when `near`.
#[derive(Default)]
struct Toy {
    runs: AtomicUsize,
}

#[derive(Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Keys {
    method: Method,
    size: u32,
    range_m: f64,
    /// The seed on which `near` panics.
    fatal_seed: u64,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Method {
    #[default]
    Far,
    Near,
}

impl Study for Toy {
    const KIND: &'static str = "toy";
    const PATH_KEYS: &'static [&'static str] = &[];
    const GOAL: Option<Goal> = Some(Goal {
        lever: "size",
        noun: "toys",
        metric: "score",
        default_target: 20.0,
        price: None,
    });
    type Scenario = Keys;

    fn check(&self, keys: &Keys) -> Result<Vec<String>, InputError> {
        if keys.size > 100 {
            Err(InputError::new("too many", "fewer").at("size"))
        } else {
            Ok(Vec::new())
        }
    }

    fn forget_unused(&self, keys: &mut Keys) {
        if keys.method == Method::Far {
            keys.range_m = 0.0;
        }
    }

    fn start(&self, keys: &Keys, run: Run) -> Result<Box<dyn Running>> {
        self.runs.fetch_add(1, Ordering::Relaxed);
        let is_near = keys.method == Method::Near;
        assert!(!is_near || run.seed != keys.fatal_seed, "out of luck");
        let score =
            f64::from(keys.size) + run.seed as f64 * if is_near { keys.range_m } else { 1.0 };
        let mut metrics = vec![Metric::new("score", "Score", Unit::Plain, score).headline()];
        metrics.extend(
            is_near.then(|| {
                Metric::new("odd", "Odd", Unit::Plain, (run.seed % 2 == 1).then_some(7.0))
            }),
        );
        Ok(Box::new(Outcome { metrics, ..Outcome::default() }))
    }
}

/// A run that is over as soon as it starts.
impl Running for Outcome {
    fn clock(&self) -> Clock {
        Clock { now: Seconds::ZERO, tick: Seconds::ZERO, progress: 1.0, is_over: true }
    }

    fn step_to(&mut self, _: Seconds) -> Result<()> {
        Ok(())
    }

    fn take_trace(&mut self) -> Vec<u8> {
        Vec::new()
    }

    fn state(&self) -> (&dyn std::any::Any, crate::engine::Traffic) {
        (self, Default::default())
    }

    fn finish(self: Box<Self>) -> Result<Outcome> {
        Ok(*self)
    }
}

fn toy(text: &str) -> (Experiment, Arc<Toy>) {
    let file = Document::parse(Path::new("toy.toml"), format!("kind = 'toy'\n{text}")).unwrap();
    let study = Arc::new(Toy::default());
    let template = Template { file, study: study.clone(), settings: Vec::new() };
    (Experiment::of(template).replications(3), study)
}

const GRID: &str = "size = 10\n[sweep.vary]\nmethod = ['far', 'near']\nrange_m = [2, 4]\n";

fn read(folder: &Path, name: &str) -> String {
    fs::read_to_string(folder.join(name)).unwrap()
}

/// A table with its numbers cut to four decimals.
fn rounded(text: &str) -> Vec<String> {
    let cell = |cell: &str| {
        cell.parse()
            .map_or(cell.to_owned(), |number: f64| ((number * 1e4).round() / 1e4).to_string())
    };
    text.lines().map(|line| line.split(',').map(cell).collect::<Vec<_>>().join(",")).collect()
}

fn charts(folder: &Path) -> Vec<String> {
    let names =
        fs::read_dir(folder.join("charts")).unwrap().map(|entry| entry.unwrap().file_name());
    let mut names: Vec<_> =
        names.filter_map(|name| Some(name.to_str()?.strip_suffix(".svg")?.to_owned())).collect();
    names.sort();
    names
}

#[test]
fn means_intervals_and_paired_differences_are_those_worked_out_by_hand() {
    let folder = tempdir().unwrap();
    toy(GRID).0.baseline("far").sweep(&folder).unwrap();
    // Seeds 1, 2 and 3 have a deviation of 1, and t(0.975, 2) / sqrt(3) is 2.48414.
    let summary = [
        "method,range_m,n,score_mean,score_ci95,odd_mean,odd_ci95,odd_n",
        "far,2,3,12,2.4841,,,",
        "far,4,3,12,2.4841,,,",
        "near,2,3,14,4.9683,7,0,2",
        "near,4,3,18,9.9366,7,0,2",
    ];
    assert_eq!(rounded(&read(folder.path(), "summary.csv")), summary);
    let differences = rounded(&read(folder.path(), "differences.csv"));
    assert_eq!(differences[1..], ["near,2,3,2,2.4841,,", "near,4,3,6,7.4524,,"]);
}

#[test]
fn runs_that_cannot_differ_are_computed_once_and_drawn_once() {
    let (folder, (experiment, study)) = (tempdir().unwrap(), toy(GRID));
    let sweep = experiment
        .vary("method", ["far", "near"])
        .vary("size", ["10..20:5"])
        .vary("range_m", [2, 4])
        .sweep(&folder)
        .unwrap();
    assert_eq!((sweep.runs, study.runs.load(Ordering::Relaxed)), (36, 27));
    assert_eq!(read(folder.path(), "runs.csv").lines().count(), 37);
    assert_eq!(charts(folder.path()), ["computing_s", "score", "score-heat-near"]);
    let chart = read(folder.path(), "charts/score.svg");
    let legend: Vec<_> =
        chart.lines().filter(|line| line.contains("far") || line.contains("near")).collect();
    assert_eq!(legend, ["far", "near, 2 m", "near, 4 m"]);
    let answers = [
        "far: 20 toys (22.0 ± 2.5); the interval also holds values below it.",
        "near, 2 m: 20 toys (24.0 ± 5.0); the interval also holds values below it.",
        "near, 4 m: 15 toys (23.0 ± 9.9); the interval also holds values below it.",
    ];
    assert_eq!(sweep.findings[1..], answers);
}

#[test]
fn a_run_that_panics_is_reported_and_the_rest_go_on() {
    let (folder, (experiment, study)) = (tempdir().unwrap(), toy(GRID));
    let experiment = experiment.set("fatal_seed", 2).baseline("far");
    let sweep = experiment.sweep(&folder).unwrap();
    assert_eq!((sweep.runs, sweep.failed), (12, 2));
    assert!(sweep.warnings[0].contains("(near, 2 m, seed 2): the run panicked: out of luck"));
    assert_eq!(read(folder.path(), "failures.csv").lines().count(), 3);
    assert!(read(folder.path(), "differences.csv").contains("near,4,2,6,"));
    assert_eq!(experiment.sweep(&folder).unwrap().resumed, 10);
    assert_eq!(study.runs.load(Ordering::Relaxed), 9 + 2);
}

#[test]
fn a_journal_cut_anywhere_is_resumed_to_the_same_tables() {
    let (folder, (experiment, _)) = (tempdir().unwrap(), toy(GRID));
    let experiment = experiment.set("sweep.charts", "[nothing]");
    experiment.sweep(&folder).unwrap();
    let (journal, runs) = (read(folder.path(), "runs/all.jsonl"), read(folder.path(), "runs.csv"));
    for length in (0..journal.len()).step_by(37).chain([journal.len() - 1]) {
        fs::write(folder.path().join("runs/all.jsonl"), &journal[..length]).unwrap();
        let whole_runs = journal[..length]
            .split_inclusive('\n')
            .filter(|line| line.contains("finished") && line.ends_with('\n'));
        assert_eq!(experiment.sweep(&folder).unwrap().computed, 9 - whole_runs.count());
        assert_eq!(read(folder.path(), "runs.csv"), runs);
    }
}

#[test]
fn cases_set_several_keys_and_cross_with_the_axes() {
    let text = "[sweep]\nbaseline = 'plain'\ncharts = ['score:odd', 's*']\nvary.size = [1, 2]\n\
                [[sweep.cases]]\nname = 'plain'\n\
                [[sweep.cases]]\nname = 'keen'\nlabel = 'Near, at 5 m'\nset = { method = 'near', range_m = 5 }";
    let folder = tempdir().unwrap();
    toy(text).0.sweep(&folder).unwrap();
    assert!(read(folder.path(), "runs.csv").ends_with("keen,2,3,17,7\n"));
    assert_eq!(charts(folder.path()), ["sall", "sall-difference", "score-against-odd"]);
    assert!(read(folder.path(), "charts/score-against-odd.svg").contains("Near, at 5 m"));

    let again = Experiment {
        template: toy("").0.template.with_text(&read(folder.path(), "scenario.toml")).unwrap(),
        ..toy("").0
    };
    assert_eq!(again.sweep(&folder).unwrap().resumed, 12);
    let replaced = toy(text).0.vary("size", [3]).sweep(tempdir().unwrap()).unwrap();
    assert_eq!(replaced.runs, 3);
}

#[test]
fn a_key_that_is_set_is_no_longer_varied() {
    assert_eq!(toy(GRID).0.set("method", "near").sweep(tempdir().unwrap()).unwrap().runs, 6);
}

#[test]
fn a_mistake_in_any_combination_is_found_before_the_first_run() {
    let mistakes = [
        ("[sweep.vary]\nsize = [1, 101]", "toy.toml: line 3, sweep.vary.size: too many"),
        ("[sweep.vary]\nsize = [1, 1.0]", "`1` is listed twice"),
        ("[sweep.vary]\nsise = [1]", "did you mean `size`?"),
        ("[sweep.vary]\nseed = [1, 2]", "`seed` cannot be varied"),
        ("[sweep]\nbaseline = 'fat'\nvary.method = ['far']", "did you mean `far`?"),
        ("[sweep]\nvary.size = [1]\ncases = [{ name = 'a', set.size = 2 }]", "also set by a case"),
        ("[[sweep.cases]]\nname = 'a'\nset.size = 101", "line 4, sweep.cases[0].set.size"),
        ("[sweep.vary]\nsize = '1..100'\nrange_m = '1..100000'", "30,000,000 runs"),
    ];
    for (text, expected) in mistakes {
        let (folder, (experiment, study)) = (tempdir().unwrap(), toy(text));
        let Err(Error::Input(error)) = experiment.sweep(folder.path().join("out")) else {
            panic!("{text}")
        };
        assert!(error.to_string().contains(expected), "{error}");
        assert_eq!(
            (study.runs.load(Ordering::Relaxed), fs::read_dir(&folder).unwrap().count()),
            (0, 0)
        );
    }
}
