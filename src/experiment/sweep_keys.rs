//! The `[sweep]` table of a scenario, and the lists and ranges in it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use toml::{Table, Value};

use super::keys;
use crate::InputError;
use crate::limits::experiment::MAX_COMBINATIONS;

/// What `flotille sweep` varies and charts.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct SweepKeys {
    /// The runs of each combination, each with a seed of its own.
    pub(super) replications: usize,
    /// What the rest is compared with, seed by seed: a case's name, a varied value, or `KEY=VALUE`.
    pub(super) baseline: Option<String>,
    /// The level that the planner's answer must reach, such as a QoS of 0.9.
    pub(super) target: Option<f64>,
    /// The varied key on the charts' horizontal axis.
    pub(super) x: Option<String>,
    /// What to chart: `METRIC`, `METRIC:METRIC` (one against the other) or `PREFIX*` (side by side).
    pub(super) charts: Vec<String>,
    /// For each dotted key, a list of values or a range such as "8..18:2".
    #[schemars(with = "serde_json::Map<String, serde_json::Value>")]
    pub(super) vary: Table,
    /// Named sets of values, each crossed with every varied key.
    pub(super) cases: Vec<Case>,
}

impl Default for SweepKeys {
    fn default() -> Self {
        let (charts, vary, cases) = Default::default();
        Self { replications: 10, baseline: None, target: None, x: None, charts, vary, cases }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Case {
    /// Its name in tables.
    pub(super) name: String,
    /// Its name in charts. Left out: the same.
    pub(super) label: Option<String>,
    /// The keys that it sets, and their values.
    #[serde(default)]
    #[schemars(with = "serde_json::Map<String, serde_json::Value>")]
    pub(super) set: Table,
}

/// The values in a table and in the tables inside it, each with its dotted key.
pub(super) fn leaves(prefix: &str, table: &Table) -> Vec<(String, Value)> {
    let of_entry = |(name, value): (&String, &Value)| match value {
        Value::Table(inner) => leaves(&keys::join(prefix, name), inner),
        _ => vec![(keys::join(prefix, name), value.clone())],
    };
    table.iter().flat_map(of_entry).collect()
}

/// The values of an axis, with each range among them written out.
pub(super) fn expand(items: Vec<Value>) -> Result<Vec<Value>, InputError> {
    let mut values = Vec::new();
    for item in items {
        match item.as_str().and_then(Range::parse) {
            Some(range) => values.extend(range.values()?),
            None => values.push(item),
        }
        if values.len() > MAX_COMBINATIONS {
            return Err(too_many(values.len() as f64, "values", MAX_COMBINATIONS));
        }
    }
    if values.is_empty() {
        return Err(InputError::new("there is no value to try", "list some, or remove the key"));
    }
    Ok(values)
}

pub(super) fn too_many(count: f64, noun: &str, most: usize) -> InputError {
    let [count, most] = [count, most as f64].map(crate::report::number::readable);
    let cause = format!("the sweep has {count} {noun}, and the limit is {most}");
    InputError::new(cause, "try fewer values or replications, or split it into several sweeps")
}

/// `FROM..TO` or `FROM..TO:STEP`, both ends included.
struct Range {
    from: f64,
    to: f64,
    step: f64,
    /// The most that any of the three was written with.
    decimals: usize,
}

impl Range {
    fn parse(text: &str) -> Option<Self> {
        let (from, rest) = text.split_once("..")?;
        let (to, step) = rest.split_once(':').unwrap_or((rest, "1"));
        let numbers = [from, to.strip_prefix('=').unwrap_or(to), step].map(str::trim);
        let is_plain = |text: &&str| !text.starts_with('.') && !text.contains(char::is_alphabetic);
        let [from, to, step] = numbers.map(|text| Some(text).filter(is_plain)?.parse().ok());
        let decimals = numbers.iter().filter_map(|text| Some(text.split_once('.')?.1.len())).max();
        Some(Self { from: from?, to: to?, step: step?, decimals: decimals.unwrap_or(0).min(15) })
    }

    fn values(&self) -> Result<Vec<Value>, InputError> {
        let Self { from, to, step, decimals } = *self;
        if step <= 0.0 || to < from {
            let remedy = "write FROM..TO:STEP, with FROM at most TO and STEP above 0";
            return Err(InputError::new("the range does not lead upwards", remedy));
        }
        let count = ((to - from) / step + 1e-9).floor() + 1.0;
        if count > MAX_COMBINATIONS as f64 {
            return Err(too_many(count, "values", MAX_COMBINATIONS));
        }
        // Through text, so that the third step of 0.1 is the 0.3 that a person would type.
        let value =
            |index| keys::parse_value(&format!("{:.decimals$}", from + index as f64 * step));
        Ok((0..count as usize).map(value).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn expanded(items: &[&str]) -> Result<String, InputError> {
        expand(items.iter().map(|&item| item.into()).collect())
            .map(|list| Value::from(list).to_string())
    }

    #[test]
    fn a_range_includes_both_ends_and_its_steps_are_exact() {
        assert_eq!(expanded(&["8..12:2", "15..16"]).unwrap(), "[8, 10, 12, 15, 16]");
        assert_eq!(expanded(&["0..0.3:0.1"]).unwrap(), "[0.0, 0.1, 0.2, 0.3]");
        assert_eq!(expanded(&["../town.osm"]).unwrap(), r#"["../town.osm"]"#);
    }

    #[test]
    fn a_range_that_is_empty_endless_or_huge_is_refused() {
        for range in ["5..1", "1..5:0", "1..1000000000000"] {
            assert!(expanded(&[range]).is_err(), "{range}");
        }
    }
}
