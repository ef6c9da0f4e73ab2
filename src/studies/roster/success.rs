//! The report's section 5.1: how often each way to start finds a valid roster, by the week's size.

use super::check::assess;
use super::diagnose::causes;
use super::generate::uniform_week;
use super::objective::Wasted;
use super::search::{Model, Opening, Resources, Threads, opening_work};
use crate::engine::Random;
use crate::report::Outcome;
use crate::report::figure::{Axis, Figure, Plot};
use crate::report::outcome::{Metric, Table, Unit};
use crate::studies::budget::Budget;

const WORKERS: [usize; 8] = [2, 4, 6, 8, 10, 12, 14, 16];
const MISSIONS: [usize; 10] = [10, 20, 30, 40, 50, 60, 70, 80, 90, 100];

/// What happened in one week.
struct Trial {
    greedy: bool,
    genetic: bool,
    ejection: bool,
    /// No cause shows it to be impossible.
    possible: bool,
}

type Test = fn(&Trial) -> bool;

/// The key, the name and the test of each rate.
const RATES: [(&str, &str, Test); 5] = [
    ("greedy", "Greedy start", |trial| trial.greedy),
    ("genetic", "Greedy start, then genetic search", |trial| trial.genetic),
    ("genetic_gain", "Only with the genetic search", |trial| trial.genetic && !trial.greedy),
    ("ejection", "Ejection search", |trial| trial.ejection),
    ("possible", "Not shown to be impossible", |trial| trial.possible),
];

/// Draws `trials` weeks of each size, and tries each opening once on each.
pub(crate) fn success_rates(trials: usize, resources: Resources) -> Outcome {
    let size = |cell: usize| (WORKERS[cell / MISSIONS.len()], MISSIONS[cell % MISSIONS.len()]);
    let count = WORKERS.len() * MISSIONS.len() * trials;
    let all =
        Threads::new(resources, count).each(count, "roster trial", |index, budget, random| {
            trial(size(index / trials), budget, random)
        });
    let share = |trials: &[Trial], test: Test| {
        trials.iter().filter(|trial| test(trial)).count() as f64 / trials.len() as f64
    };

    let columns = ["workers", "missions", "trials"].into_iter().chain(RATES.map(|rate| rate.0));
    let mut table = Table::new("success-rates", &columns.collect::<Vec<_>>());
    for (cell, results) in all.chunks(trials).enumerate() {
        let counts = [size(cell).0, size(cell).1, trials].map(Into::into);
        table.rows.push(
            counts.into_iter().chain(RATES.map(|rate| share(results, rate.2).into())).collect(),
        );
    }
    let figure = |(key, name, test): (&str, &str, _)| {
        let row = |row: &[Trial]| row.chunks(trials).map(|cell| Some(share(cell, test))).collect();
        let plot = Plot::Heat {
            x: Axis::new("Missions"),
            columns: MISSIONS.map(|count| count.to_string()).into(),
            y: Axis::new("Workers"),
            rows: WORKERS.map(|count| count.to_string()).into(),
            scale: Axis {
                range: (key != "genetic_gain").then_some((0.0, 1.0)),
                ..Axis::new("Share of weeks")
            },
            values: all.chunks(trials * MISSIONS.len()).map(row).collect(),
        };
        Figure::new(key.replace('_', "-"), name, plot)
            .caption(format!("{trials} random weeks in each cell."))
    };
    let metric =
        |(key, name, test)| Metric::new(key, name, Unit::Share, share(&all, test)).headline();
    Outcome {
        title: format!("Valid rosters found in {count} random weeks"),
        metrics: RATES.map(metric).into(),
        tables: vec![table],
        figures: RATES.map(figure).into(),
        ..Outcome::default()
    }
}

fn trial((workers, missions): (usize, usize), budget: &mut Budget, random: &mut Random) -> Trial {
    let problem = &uniform_week(workers, missions, random);
    let model = Model::new(problem, Wasted::default(), None);
    let possible = causes(problem).is_empty();
    // The genetic search starts from the very roster that the greedy start is judged on.
    let seed = random.word();
    let mut succeeds = |opening: Opening| {
        let random = &mut Random::new(seed, "roster start", 0);
        possible && {
            let work = opening_work(problem, 1.0);
            let roster = budget.portion(work, |budget| opening.roster(&model, budget, random));
            assess(problem, &roster, Wasted::default()).breaches.is_empty()
        }
    };
    let [greedy, genetic, ejection] =
        [Opening::Greedy, Opening::Genetic, Opening::Ejection].map(&mut succeeds);
    Trial { greedy, genetic, ejection, possible }
}
