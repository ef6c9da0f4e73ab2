//! The axes of a sweep, from the scenario and the command line: what each level sets.

use std::collections::HashSet;

use toml::Value;

use crate::InputError;
use crate::experiment::keys;
use crate::experiment::shared_keys::SharedKeys;
use crate::experiment::sweep_keys::{self, Case, SweepKeys};
use crate::experiment::template::{Origin, Setting, Template};
use crate::input::{did_you_mean, quoted};
use crate::limits::experiment::{MAX_AXES, MAX_COMBINATIONS};

/// The key of the axis whose levels are the cases.
pub(super) const CASE: &str = "case";

/// A key, and the text of each value or range that was asked for it.
pub(in crate::experiment) type Variation = (String, Vec<String>);

/// One way in which a sweep's runs differ.
pub(super) struct Dimension {
    pub(super) key: String,
    pub(super) choices: Vec<Choice>,
    origin: Origin,
}

/// One level of an axis.
pub(super) struct Choice {
    /// As it was written; of a case, its name.
    pub(super) value: Value,
    pub(super) label: Option<String>,
    pub(super) settings: Vec<Setting>,
}

/// The axes: those asked for or else the scenario's own, less any key that was set to one value.
pub(super) fn read(
    template: &Template,
    sweep: &SweepKeys,
    asked: &[Variation],
) -> Result<Vec<Dimension>, InputError> {
    let mut axes = Vec::new();
    let mut add = |axis: Dimension| {
        axis.validate(&axes).map_err(|error| template.blame(&axis.origin, &axis.key, &error))?;
        axes.push(axis);
        Ok::<_, InputError>(())
    };
    if asked.is_empty() {
        if !sweep.cases.is_empty() {
            add(of_cases(sweep.cases.iter().enumerate(), Origin::File("sweep.cases".into())))?;
        }
        for (key, values) in sweep_keys::leaves("", &sweep.vary) {
            if !template.settings.iter().any(|setting| keys::overlap(&setting.key, &key)) {
                let items = if let Value::Array(items) = values { items } else { vec![values] };
                add(of_key(template, &key, items, Origin::File(format!("sweep.vary.{key}")))?)?;
            }
        }
    }
    for (key, texts) in asked {
        let origin = Origin::Option("--vary");
        add(if key == CASE {
            let cases = texts.iter().map(|name| named_case(&sweep.cases, name));
            of_cases(cases.collect::<Result<Vec<_>, _>>()?, origin)
        } else {
            let items = texts.iter().map(|text| template.parse_value(key, text)).collect();
            of_key(template, key, items, origin)?
        })?;
    }
    // As in a scenario, so that the stored one numbers the combinations in the same way.
    axes.sort_by_key(|axis| axis.key != CASE);
    Ok(axes)
}

fn named_case<'a>(cases: &'a [Case], name: &str) -> Result<(usize, &'a Case), InputError> {
    cases.iter().enumerate().find(|(_, case)| case.name == name).ok_or_else(|| {
        let remedy = did_you_mean(name, cases.iter().map(|case| case.name.as_str()));
        InputError::new(format!("the scenario has no case {}", quoted(name)), remedy)
            .at("--vary case")
    })
}

fn of_cases<'a>(cases: impl IntoIterator<Item = (usize, &'a Case)>, origin: Origin) -> Dimension {
    let choice = |(index, case): (usize, &Case)| {
        let setting = |(key, value): (String, Value)| Setting {
            origin: Origin::File(format!("sweep.cases[{index}].set.{key}")),
            key,
            value,
        };
        let settings = sweep_keys::leaves("", &case.set).into_iter().map(setting).collect();
        Choice { value: case.name.clone().into(), label: case.label.clone(), settings }
    };
    Dimension { key: CASE.into(), choices: cases.into_iter().map(choice).collect(), origin }
}

fn of_key(
    template: &Template,
    key: &str,
    items: Vec<Value>,
    origin: Origin,
) -> Result<Dimension, InputError> {
    let values = sweep_keys::expand(items).map_err(|error| template.blame(&origin, key, &error))?;
    let choice = |value: Value| {
        let setting = Setting { key: key.to_owned(), value: value.clone(), origin: origin.clone() };
        Choice { value, label: None, settings: vec![setting] }
    };
    Ok(Dimension { key: key.to_owned(), choices: values.into_iter().map(choice).collect(), origin })
}

impl Dimension {
    /// The keys that its levels set.
    pub(super) fn keys(&self) -> HashSet<&str> {
        self.choices
            .iter()
            .flat_map(|choice| &choice.settings)
            .map(|setting| &*setting.key)
            .collect()
    }

    fn validate(&self, earlier: &[Self]) -> Result<(), InputError> {
        if earlier.len() >= MAX_AXES {
            return Err(sweep_keys::too_many(earlier.len() as f64 + 1.0, "axes or more", MAX_AXES));
        }
        let combinations: f64 = earlier.iter().map(|axis| axis.choices.len() as f64).product();
        if combinations > MAX_COMBINATIONS as f64 {
            return Err(sweep_keys::too_many(
                combinations,
                "combinations or more",
                MAX_COMBINATIONS,
            ));
        }
        let mut seen = HashSet::new();
        if let Some(twice) = self.choices.iter().find(|choice| !seen.insert(text(&choice.value))) {
            let cause = format!("{} is listed twice", quoted(&text(&twice.value)));
            return Err(InputError::new(cause, "list each value once"));
        }
        let taken: Vec<_> = earlier.iter().flat_map(Self::keys).collect();
        for key in
            self.choices.iter().flat_map(|choice| &choice.settings).map(|setting| &setting.key)
        {
            if SharedKeys::NAMES.iter().any(|shared| keys::overlap(shared, key)) {
                let remedy = "vary a key of the study; for more seeds, raise the replications";
                return Err(InputError::new(format!("{} cannot be varied", quoted(key)), remedy));
            }
            if taken.iter().any(|other| keys::overlap(other, key)) {
                let cause = format!("{} is also set by a case or another axis", quoted(key));
                return Err(InputError::new(cause, "give the key its values in one place"));
            }
        }
        Ok(())
    }
}

/// A value as tables show it.
pub(super) fn text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Float(number) => (number + 0.0).to_string(),
        other => other.to_string(),
    }
}
