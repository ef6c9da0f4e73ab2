//! The charts of one run.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::figure_data::FigureData;
use super::log::{RunLog, Status};
use crate::network::NodeId;
use crate::report::figure::{Axis, Colour, Figure, Layer, Plot, Series, Shapes};
use crate::report::outcome::Metric;
use crate::studies::taxi::model::Activity;
use crate::studies::taxi::plan::RunPlan;
use crate::studies::taxi::world::Cause;
use crate::units::Seconds;

pub(crate) fn all(
    plan: &RunPlan,
    log: &RunLog,
    figure_data: &FigureData,
    metrics: &[Metric],
) -> Vec<Figure> {
    let mut figures = vec![
        map(plan, figure_data),
        requests(plan, log, figure_data),
        waits(log),
        activities(figure_data),
        fairness(metrics),
    ];
    figures.extend((figure_data.loads.len() > 2).then(|| loads(figure_data)));
    if log.count(|status| status == Status::Expired) > 0 {
        figures.extend([causes(log), losses(plan, log)]);
    }
    figures
}

fn hours(time: Seconds) -> f64 {
    time.as_f64() / 3600.0
}

fn background(plan: &RunPlan, framed: bool) -> Layer {
    let shapes = Shapes::Lines { paths: plan.city.streets().polylines(), width: 1 };
    Layer { label: String::new(), colour: Colour::Faint, shapes, framed }
}

fn causes(log: &RunLog) -> Figure {
    let categories = Cause::ALL.map(|(_, _, label)| label.to_owned()).to_vec();
    let counts = Cause::ALL.map(|(cause, ..)| log.lost_to(cause).count() as f64);
    Figure::new(
        "causes",
        "Why requests expired",
        bars("", categories, Axis::new("Requests"), &counts),
    )
}

/// The rarer causes lie on top, and are smaller, so that all show where they fall on one place.
fn losses(plan: &RunPlan, log: &RunLog) -> Figure {
    let (streets, mut all) =
        (plan.city.streets(), Cause::ALL.map(|it| (log.lost_to(it.0).count(), it)));
    all.sort_by_key(|it| Reverse(it.0));
    let kinds = all.iter().filter(|it| it.0 > 0).count() as u32;
    let marks = all.into_iter().zip((0..kinds).rev()).map(|((count, (cause, _, label)), rank)| {
        let origins =
            BTreeSet::from_iter(log.lost_to(cause).flat_map(|trip| trip.ends).map(|ends| ends[0]));
        let places = origins.into_iter().map(|node| (streets.point(node), String::new())).collect();
        let radius = if plan.sources.is_empty() { 3 } else { 5 + 4 * rank };
        let (label, colour) = (format!("{label}: {count}"), Colour::Series(cause as usize));
        Layer { label, colour, shapes: Shapes::Marks { places, radius }, framed: true }
    });
    let layers = std::iter::once(background(plan, true)).chain(marks).collect();
    Figure::new("losses", "Where requests expired", Plot::Map { layers }).caption(streets.credit())
}

fn map(plan: &RunPlan, figure_data: &FigureData) -> Figure {
    let streets = plan.city.streets();
    let mut driven: Vec<_> = figure_data.driven.iter().collect();
    driven.sort_unstable();
    let lines = |label: &str, colour, loaded: bool, width| {
        let paths = driven
            .iter()
            .filter(|piece| *piece.1 == loaded)
            .map(|(ends, _)| ends.map(|node| streets.point(node)).to_vec());
        Layer {
            label: label.to_owned(),
            colour,
            shapes: Shapes::Lines { paths: paths.collect(), width },
            framed: true,
        }
    };
    let marks = |label: &str, colour, nodes: &[NodeId], radius, name: fn(usize) -> String| {
        let places = nodes
            .iter()
            .enumerate()
            .map(|(index, &node)| (streets.point(node), name(index + 1)))
            .collect();
        (!nodes.is_empty()).then(|| Layer {
            label: label.to_owned(),
            colour,
            shapes: Shapes::Marks { places, radius },
            framed: true,
        })
    };
    let mut layers = vec![
        background(plan, false),
        lines("Driven only empty", Colour::Series(3), false, 1),
        lines(
            "Driven loaded",
            Colour::Series(0),
            true,
            if plan.sources.is_empty() { 1 } else { 3 },
        ),
    ];
    layers.extend(plan.battery.as_ref().and_then(|battery| {
        marks("Charger", Colour::Series(2), &battery.chargers.places, 9, |_| String::new())
    }));
    layers.extend(plan.stands.as_ref().and_then(|stands| {
        marks("Stand", Colour::Series(1), &stands.places, 5, |_| String::new())
    }));
    layers.extend(marks("Source", Colour::Ink, &plan.sources, 5, |number| format!("S{number}")));
    Figure::new("map", "Where the fleet drove", Plot::Map { layers }).caption(streets.credit())
}

fn requests(plan: &RunPlan, log: &RunLog, figure_data: &FigureData) -> Figure {
    let so_far = |label: &str, colour, mut times: Vec<Seconds>| {
        times.sort_unstable();
        let edges = (0..=figure_data.activities.len()).map(|bin| figure_data.edge(bin));
        let end = plan.scenario.end();
        let edges = edges.chain((end > plan.scenario.duration_s).then_some(end));
        Series::new(
            label,
            colour,
            edges.map(|edge| (hours(edge), times.partition_point(|&time| time <= edge) as f64)),
        )
    };
    let pickup =
        |status| if let Status::Served { pickup, .. } = status { Some(pickup) } else { None };
    let mut series = vec![
        so_far(
            "Served",
            Colour::Series(0),
            log.requests().filter_map(|request| pickup(request.2)).collect(),
        ),
        so_far(
            "Expired",
            Colour::Series(1),
            log.requests()
                .filter(|request| request.2 == Status::Expired)
                .map(|request| request.1.deadline)
                .collect(),
        ),
    ];
    for (index, fleet) in plan.fleets.iter().enumerate().filter(|(_, fleet)| !fleet.name.is_empty())
    {
        let own = log.requests().filter(|request| matches!(request.2, Status::Served { taxi, .. } if fleet.taxis.contains(&taxi.index())));
        series.push(so_far(
            &format!("Served by {}", fleet.name),
            Colour::Series(index + 2),
            own.filter_map(|request| pickup(request.2)).collect(),
        ));
    }
    Figure::new(
        "requests",
        "Requests served and expired",
        Plot::Lines { x: Axis::new("Time (h)"), y: Axis::new("Requests so far"), series },
    )
}

fn waits(log: &RunLog) -> Figure {
    let waits = log.requests().filter_map(|(_, trip, status)| match status {
        Status::Served { pickup, .. } => Some((pickup - trip.earliest).as_f64()),
        _ => None,
    });
    let longest = waits.clone().fold(0.0, f64::max);
    let mut round_widths =
        (0..).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power)));
    let width =
        round_widths.find(|width| longest < 40.0 * width).expect("the widths grow without end");
    let mut counts = vec![0; (longest / width) as usize + 1];
    waits.for_each(|wait| counts[(wait / width) as usize] += 1);
    Figure::new(
        "waits",
        "Waiting times",
        Plot::Histogram {
            x: Axis::new("Wait (s)"),
            y: Axis::new("Requests served"),
            start: 0.0,
            width,
            counts,
        },
    )
    .caption("Requests that expired are not in it.")
}

fn activities(figure_data: &FigureData) -> Figure {
    let series = |(activity, colour): (Activity, Colour)| {
        let taxis = figure_data.activities.iter().enumerate().filter_map(|(bin, times)| {
            let (start, end) = (figure_data.edge(bin), figure_data.edge(bin + 1));
            (end > start).then(|| {
                (
                    hours(start + end) / 2.0,
                    times[activity as usize].as_f64() / (end - start).as_f64(),
                )
            })
        });
        Some(Series::new(activity.label(), colour, taxis))
            .filter(|series| series.samples.iter().any(|sample| sample.y > 0.0))
    };
    let [blue, vermilion, green, orange, sky, purple] = std::array::from_fn(Colour::Series);
    let colours = [blue, orange, Colour::Faint, sky, purple, green, vermilion, Colour::Ink];
    let series = Activity::ALL.into_iter().zip(colours).filter_map(series).collect();
    Figure::new(
        "fleet",
        "What the fleet was doing",
        Plot::Stack { x: Axis::new("Time (h)"), y: Axis::new("Taxis"), series },
    )
}

fn fairness(metrics: &[Metric]) -> Figure {
    let groups = metrics.iter().filter(|metric| {
        metric.key.starts_with("qos_source") || metric.key.starts_with("qos_ride")
    });
    let (categories, values): (Vec<_>, Vec<_>) = groups
        .filter_map(|metric| Some((metric.label.replace("QoS, ", ""), metric.value?)))
        .unzip();
    let y = Axis { range: Some((0.0, 1.0)), ..Axis::new("QoS (share served)") };
    Figure::new("fairness", "Who was served", bars("", categories, y, &values)).caption(
        "Short, medium and long rides are thirds of the requests, by the time of the direct ride.",
    )
}

fn loads(figure_data: &FigureData) -> Figure {
    let categories = (0..figure_data.loads.len()).map(|parties| parties.to_string()).collect();
    Figure::new(
        "occupancy",
        "How full the taxis were",
        bars("Parties aboard", categories, Axis::new("Driven (km)"), &figure_data.loads),
    )
}

fn bars(x: &str, categories: Vec<String>, y: Axis, values: &[f64]) -> Plot {
    let series = Series::new(
        "",
        Colour::Series(0),
        values.iter().enumerate().map(|(index, &value)| (index as f64, value)),
    );
    Plot::Bars { x: Axis::new(x), categories, y, series: vec![series] }
}
