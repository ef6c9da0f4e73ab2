//! The planner's answer in words, such as the smallest fleet that reaches a target QoS.

use super::groups::{self, Group};
use super::journal::Column;
use super::plan::{Cheapest, Target};
use super::results::{Measure, Results};
use super::wording::in_sentence;
use crate::report::statistics::Estimate;

/// For each question an opening sentence, then one for each setting of the other axes.
pub(super) fn sentences(results: &Results<'_>) -> Vec<String> {
    let designs = results.plan.cheapest.as_ref().and_then(|question| cheapest(results, question));
    [smallest(results), designs.unwrap_or_default()].concat()
}

fn cheapest(results: &Results<'_>, question: &Cheapest) -> Option<Vec<String>> {
    let (plan, Cheapest { axes, value, .. }) = (results.plan, question);
    let [column, price] = [results.column(&question.metric)?, results.column(&question.price)?];
    let sentence = |group: &Group| {
        let tried = group.members(plan, axes).into_iter().filter_map(|design| {
            let [reached, cost] =
                [column, price].map(|it| results.estimate(design, it, Measure::Mean));
            Some((plan.label(design, axes.iter().copied()), reached?, cost?))
        });
        let mut tried: Vec<_> = tried.collect();
        tried.sort_by(|one, other| one.2.mean.total_cmp(&other.2.mean));
        let words = |(name, reached, cost): &(String, Estimate, Estimate)| {
            format!(
                "{name} ({}, at a cost of {})",
                reached.readable(column.unit),
                cost.readable(price.unit)
            )
        };
        let answer = match [
            tried.iter().find(|it| it.1.mean >= *value),
            tried.iter().find(|it| is_sure(it.1, *value)),
        ] {
            [None, _] => format!(
                "none; the best is {}.",
                words(tried.iter().max_by(|one, other| one.1.mean.total_cmp(&other.1.mean))?)
            ),
            [Some(first), Some(sure)] if first.0 == sure.0 => format!("{}.", words(first)),
            [Some(first), Some(sure)] => {
                format!("{}; {} for the whole interval to reach it.", words(first), sure.0)
            }
            [Some(first), None] => format!("{}; no interval lies wholly above it.", words(first)),
        };
        Some(labelled(group.label(plan), answer))
    };
    let opening = format!(
        "The cheapest design tried whose mean {} reaches {value}:",
        in_sentence(&column.label)
    );
    Some(
        [opening]
            .into_iter()
            .chain(groups::along(plan, axes, Measure::Mean).iter().filter_map(sentence))
            .collect(),
    )
}

fn is_sure(estimate: Estimate, target: f64) -> bool {
    estimate.half_width.is_some_and(|half_width| estimate.mean - half_width >= target)
}

fn labelled(label: String, answer: String) -> String {
    if label.is_empty() { answer } else { format!("{label}: {answer}") }
}

fn smallest(results: &Results<'_>) -> Vec<String> {
    let plan = results.plan;
    let Some(target) = plan.target.as_ref().filter(|target| plan.axes[target.axis].is_numeric())
    else {
        return Vec::new();
    };
    let Some(column) = results.column(&target.metric) else { return Vec::new() };
    let (lever, metric) = (in_sentence(&plan.axes[target.axis].title), in_sentence(&column.label));
    let opening =
        format!("The smallest {lever} tried whose mean {metric} reaches {}:", target.value);
    let groups = groups::along(plan, &[target.axis], Measure::Mean);
    let sentences = groups.iter().filter_map(|group| {
        Some(labelled(group.label(plan), answer(results, target, column, group)?))
    });
    [opening].into_iter().chain(sentences).collect()
}

fn answer(
    results: &Results<'_>,
    target: &Target,
    column: &Column,
    group: &Group,
) -> Option<String> {
    let plan = results.plan;
    let tried = group.members(plan, &[target.axis]).into_iter().filter_map(|combination| {
        let estimate = results.estimate(combination, column, Measure::Mean)?;
        Some((&plan.level(combination, target.axis).label, estimate))
    });
    let tried: Vec<(&String, Estimate)> = tried.collect();
    let Some(first) = tried.iter().position(|(_, estimate)| estimate.mean >= target.value) else {
        let (size, best) = tried.iter().max_by(|one, other| one.1.mean.total_cmp(&other.1.mean))?;
        return Some(format!("none; the best is {}, with {size}.", best.readable(column.unit)));
    };
    let (size, estimate) = tried[first];

    let remark = match tried[first..].iter().find(|(_, estimate)| is_sure(*estimate, target.value))
    {
        _ if estimate.half_width.is_none() => "; one run gives no interval".to_owned(),
        Some((sure, _)) if *sure != size => format!("; {sure} for the whole interval to reach it"),
        Some(_) if first == 0 => "; nothing smaller was tried".to_owned(),
        Some(_) => String::new(),
        None => "; the interval also holds values below it".to_owned(),
    };
    Some(format!("{size} ({}){remark}.", estimate.readable(column.unit)))
}
