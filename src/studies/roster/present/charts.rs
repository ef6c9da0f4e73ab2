//! The charts of a roster: its week, its loads, its search, and its trade-offs.

use super::{NAMED_WORKERS, Presentation, worker_title};
use crate::report::figure::{Axis, Colour, Figure, Lane, Plot, Series};
use crate::studies::roster::check::{Activity, Scores, Timetable};
use crate::studies::roster::objective::Objective;
use crate::studies::roster::problem::Day;
use crate::studies::roster::search::Sample;

pub(super) fn all(shown: &Presentation) -> Vec<Figure> {
    let hours: [Measure; 3] =
        [("Work", |it| it.work_h), ("Overtime", |it| it.overtime_h), ("Wasted", |it| it.wasted_h)];
    let mut figures = vec![
        by_worker(shown, "hours", "Hours by worker", "Time in the week (h)", &hours),
        by_worker(
            shown,
            "distance",
            "Distance by worker",
            "Distance (km)",
            &[("Distance", |it| it.km)],
        ),
    ];
    figures.extend(trade_off(shown));
    figures.extend(search(&shown.solution.trace));
    if shown.is_valid() && shown.problem.workers.len() <= NAMED_WORKERS {
        let blocks = || shown.solution.assessment.timetables.iter().flat_map(|week| &week.blocks);
        let worked = Day::all().filter(|&day| blocks().any(|block| block.day == day));
        figures.extend(worked.map(|day| timeline(shown, day)));
    }
    figures
}

/// The name of a figure of a week, and how to get it.
type Measure = (&'static str, fn(&Timetable) -> f64);

fn names(shown: &Presentation) -> Vec<String> {
    shown.problem.workers.iter().map(worker_title).collect()
}

fn by_worker(
    shown: &Presentation,
    name: &str,
    title: &str,
    unit: &str,
    measures: &[Measure],
) -> Figure {
    let weeks = &shown.solution.assessment.timetables;
    let is_named = weeks.len() <= NAMED_WORKERS;
    let series = measures.iter().enumerate().map(|(rank, &(label, measure))| {
        let mut values: Vec<f64> = weeks.iter().map(measure).collect();
        if !is_named {
            values.sort_by(f64::total_cmp);
        }
        let positions = (u32::from(!is_named)..).map(f64::from);
        Series::new(label, Colour::Series(rank), positions.zip(values))
    });
    let (y, series) = (Axis::new(unit), series.collect());
    let plot = if is_named {
        Plot::Bars { x: Axis::new(""), categories: names(shown), y, series }
    } else {
        Plot::Lines { x: Axis::new("Workers, from least to most"), y, series }
    };
    Figure::new(name, title, plot)
}

fn timeline(shown: &Presentation, day: Day) -> Figure {
    let mut lanes = [
        ("Own specialty", Colour::Series(0)),
        ("Other specialty", Colour::Series(3)),
        ("Travel", Colour::Ink),
        ("Lunch", Colour::Faint),
    ]
    .map(|(label, colour)| Lane { label: label.to_owned(), colour, spans: Vec::new() });
    for (row, week) in shown.solution.assessment.timetables.iter().enumerate() {
        let worker = &shown.problem.workers[row];
        for block in week.blocks.iter().filter(|block| block.day == day) {
            let lane = match block.activity {
                Activity::Mission(id) => {
                    usize::from(worker.is_mismatch_for(&shown.problem.missions[id]))
                }
                Activity::Travel { .. } => 2,
                Activity::Lunch => 3,
            };
            lanes[lane].spans.push((row, block.start_h, block.end_h));
        }
    }
    let plot =
        Plot::Timeline { x: Axis::new("Hour of the day"), rows: names(shown), lanes: lanes.into() };
    Figure::new(day.name().to_lowercase(), day.name(), plot)
}

/// A chart for each objective of the cascade, in a colour for each stage.
fn search(trace: &[Sample]) -> Vec<Figure> {
    let stages: Vec<&[Sample]> = trace.chunk_by(|one, next| one.stage == next.stage).collect();
    let name = |objective: Objective| format!("{objective:?}").to_lowercase();
    let figure = |objective: Objective| {
        let mut moves = 0;
        let series = stages.iter().enumerate().map(|(rank, samples)| {
            let points = samples.iter().map(|sample| {
                moves += sample.moves;
                (moves as f64 / 1e6, sample.values[objective])
            });
            Series::new(
                format!("Stage {}: {}", rank + 1, name(samples[0].stage)),
                Colour::Series(rank),
                points,
            )
        });
        let (x, y) = (Axis::new("Moves tried (millions)"), Axis::new(objective.label()));
        let title = format!("{} during the search", objective.label());
        Figure::new(
            format!("search-{}", name(objective)),
            title,
            Plot::Lines { x, y, series: series.collect() },
        )
        .caption("The walk that found this roster. Each stage ends by going back to its best.")
    };
    stages.iter().map(|samples| figure(samples[0].stage)).collect()
}

fn trade_off(shown: &Presentation) -> Vec<Figure> {
    let others: Vec<Scores> = shown.alternatives.iter().map(|it| it.assessment.scores).collect();
    let mismatches: Score = (Objective::Specialty, |scores| scores.mismatches as f64);
    let km: Score = (Objective::Km, |scores| scores.km);
    let figure = |name, title, (across, x): Score, (within, third): Score| {
        let point = |scores: &Scores| (x(scores), scores.f_employees);
        let mut ranked = others.clone();
        ranked.sort_by(|one, other| third(one).total_cmp(&third(other)));
        let noun = if within == Objective::Km { "km" } else { "mismatches" };
        let bands = ranked.chunks(ranked.len().div_ceil(3)).enumerate().map(|(rank, band)| {
            let label =
                format!("{:.0} to {:.0} {noun}", third(&band[0]), third(&band[band.len() - 1]));
            Series::new(label, Colour::Series([2, 0, 1][rank]), band.iter().map(point))
        });
        let chosen =
            Series::new("This roster", Colour::Ink, [point(&shown.solution.assessment.scores)]);
        let (x, y) = (Axis::new(across.label()), Axis::new(Objective::Fairness.label()));
        let plot = Plot::Scatter { x, y, series: bands.chain([chosen]).collect() };
        Figure::new(name, title, plot).caption(
            "Lower is better. Each dot is a valid roster from a brief search, and is stored in alternatives/.",
        )
    };
    if others.is_empty() {
        return Vec::new();
    }
    vec![
        figure("trade-off-specialty", "What fairness costs in specialty", mismatches, km),
        figure("trade-off-km", "What fairness costs in distance", km, mismatches),
    ]
}

/// An objective, and how to read it from the checker's scores.
type Score = (Objective, fn(&Scores) -> f64);
