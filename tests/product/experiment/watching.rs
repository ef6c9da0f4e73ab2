//! A program that embeds flotille: it watches and stops the work, and reads outcomes without a folder.

use std::fs;
use std::ops::ControlFlow;

use flotille::Error;
use flotille::experiment::{Experiment, Sweep};
use tempfile::tempdir;

fn short() -> Experiment {
    Experiment::parse("kind = 'taxi'\nduration_s = 600\nfleet.size = 6").unwrap()
}

fn stopping_at(limit: f64, experiment: Experiment) -> Experiment {
    experiment.watch(
        move |share| if share < limit { ControlFlow::Continue(()) } else { ControlFlow::Break(()) },
    )
}

#[test]
fn a_run_that_is_stopped_stores_nothing() {
    let scratch = tempdir().unwrap();
    let stopped = stopping_at(0.5, short()).run_into(scratch.path().join("out"));
    assert!(matches!(stopped, Err(Error::Stopped)));
    assert_eq!(fs::read_dir(&scratch).unwrap().count(), 0);
}

#[test]
fn a_sweep_that_is_stopped_keeps_its_whole_runs_and_resumes() {
    let sweep = short().replications(8);
    let runs = |folder: &tempfile::TempDir| fs::read(folder.path().join("runs.csv")).unwrap();
    let at_once = tempdir().unwrap();
    sweep.sweep(&at_once).unwrap();
    for jobs in [1, 2] {
        let (folder, copy) = (tempdir().unwrap(), tempdir().unwrap());
        let stopped = stopping_at(0.45, sweep.clone().jobs(jobs)).sweep(&folder);
        assert!(matches!(stopped, Err(Error::Stopped)));
        let partial = Sweep::merge(&copy, &[folder.path().to_owned()]).unwrap();
        // Of eight runs, 3.6 were done.
        assert!(partial.failed == 0 && partial.missing >= 5, "{partial:?}");
        assert!(jobs > 1 || partial.missing == 5);
        assert_eq!(sweep.sweep(&folder).unwrap().computed, partial.missing);
        assert_eq!(runs(&folder), runs(&at_once));
    }
}

#[test]
fn an_outcome_with_details_holds_what_a_folder_would() {
    let folder = tempdir().unwrap();
    short().run_into(&folder).unwrap();
    let read = |name: String| fs::read(folder.path().join(name)).unwrap();
    let rewritten = Experiment::parse(&short().to_toml().unwrap()).unwrap();
    let outcome = rewritten.with_details().run().unwrap();
    let (tables, charts) = (outcome.tables().unwrap(), outcome.charts().unwrap());
    assert!(!tables.is_empty() && !charts.is_empty());
    assert!(tables.iter().all(|(name, csv)| *csv == read(format!("{name}.csv"))));
    assert!(charts.iter().all(|(name, svg)| svg.as_bytes() == read(format!("charts/{name}.svg"))));
}
