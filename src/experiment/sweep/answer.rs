//! The planner's answer in words, such as the smallest fleet that reaches a target QoS.

use super::groups::{self, Group};
use super::journal::Column;
use super::plan::Target;
use super::results::{Measure, Results};
use super::wording::in_sentence;
use crate::report::statistics::Estimate;

/// An opening sentence, then one for each setting of the other axes.
pub(super) fn sentences(results: &Results<'_>) -> Vec<String> {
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
        let (label, answer) = (group.label(plan), answer(results, target, column, group)?);
        Some(if label.is_empty() { answer } else { format!("{label}: {answer}") })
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
    let is_sure = |estimate: Estimate| {
        estimate.half_width.is_some_and(|half_width| estimate.mean - half_width >= target.value)
    };
    let remark = match tried[first..].iter().find(|(_, estimate)| is_sure(*estimate)) {
        _ if estimate.half_width.is_none() => "; one run gives no interval".to_owned(),
        Some((sure, _)) if *sure != size => format!("; {sure} for the whole interval to reach it"),
        Some(_) if first == 0 => "; nothing smaller was tried".to_owned(),
        Some(_) => String::new(),
        None => "; the interval also holds values below it".to_owned(),
    };
    Some(format!("{size} ({}){remark}.", estimate.readable(column.unit)))
}
