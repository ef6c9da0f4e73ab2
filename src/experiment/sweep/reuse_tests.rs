//! A sweep computes equal runs once. That must never hide a key that matters.

use crate::experiment::scenario::Scenario;
use crate::experiment::{Experiment, schema};
use crate::studies::Run;

/// Whichever of these a key accepts are tried, beside its own choices.
const VALUES: [&str; 5] = ["0.4", "1", "77", "[[100, 400]]", "[{ start_s = 100, end_s = 400 }]"];

/// Changes each key of the schema in turn, and runs the changes that a sweep would not run.
fn assert_reused_runs_are_equal(example: &str, settings: &[(&str, &str)]) {
    let open = Experiment::open(example).unwrap();
    let mut experiment = settings.iter().fold(open, |it, (key, value)| it.set(key, value));
    let figures = |scenario: &Scenario<'_>| {
        scenario.start(Run::plain(1)).unwrap().finish().unwrap().metrics_as_json()
    };
    let base = experiment.template.scenario(&[]).unwrap();
    let (keys, used, expected) = (base.own.keys(), base.own.used_keys(), figures(&base));
    drop(base);
    let is_reused = |it: &Scenario<'_>| {
        it.own.keys() != keys && it.own.used_keys() == used && it.check().is_ok()
    };
    let mut reused = 0;
    for key in schema::keys(&*experiment.template.study) {
        for value in key.choices.iter().map(String::as_str).chain(VALUES) {
            experiment = experiment.set(&key.name, value);
            if let Some(changed) = experiment.template.scenario(&[]).ok().filter(is_reused) {
                assert_eq!(
                    figures(&changed),
                    expected,
                    "{example} {settings:?}: {} = {value}",
                    key.name
                );
                reused += 1;
            }
            experiment.template.settings.pop();
        }
    }
    assert!(reused > 0, "{example} {settings:?}");
}

#[test]
fn in_every_study_the_keys_that_a_sweep_ignores_change_nothing() {
    for kind in ["central", "portal", "dcop", "greedy", "auction", "hybrid"] {
        let short = [("duration_s", "500"), ("cooldown_s", "0"), ("fleet.size", "4")];
        assert_reused_runs_are_equal("taxi", &[&short[..], &[("allocator.kind", kind)]].concat());
    }
    for pairing in ["central", "portal", "radio"] {
        let few =
            [("people.drivers", "2"), ("people.passengers", "3"), ("people.duration_s", "60")];
        assert_reused_runs_are_equal(
            "carpool",
            &[&few[..], &[("market.pairing", pairing)]].concat(),
        );
    }
    for kind in ["central", "portal", "none"] {
        let few = [
            ("workers.count", "3"),
            ("duration_s", "6000"),
            ("cooldown_s", "0"),
            ("tasks.per_hour", "10"),
        ];
        assert_reused_runs_are_equal("crowd", &[&few[..], &[("coordination.kind", kind)]].concat());
    }
    assert_reused_runs_are_equal("coalition", &[("problem.individuals", "20")]);
    for kind in ["coordinator", "peers", "none"] {
        assert_reused_runs_are_equal(
            "roster",
            &[("plan.effort", "0.002"), ("allocator.kind", kind)],
        );
    }
}
