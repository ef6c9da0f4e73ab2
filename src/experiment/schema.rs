//! The JSON schema of scenarios, for editors, and the keys that it lists.

use schemars::generate::SchemaSettings;
use serde_json::{Value, json};

use super::catalogue::{self, AnyStudy};
use super::keys;
use super::shared_keys::SharedKeys;
use crate::input::nearest;

/// A key of a scenario.
pub(super) struct Key {
    /// Dotted: `fleet.size`.
    pub(super) name: String,
    /// The words that it may be set to, if it takes one of a few.
    pub(super) choices: Vec<String>,
}

/// The schema of scenarios of every kind.
pub(crate) fn of_all_kinds() -> Value {
    let studies = catalogue::studies();
    let kinds: Vec<_> = studies.iter().map(|study| study.kind()).collect();
    let branches = studies.iter().map(|study| {
        let is_kind =
            json!({ "properties": { "kind": { "const": study.kind() } }, "required": ["kind"] });
        json!({ "if": is_kind, "then": of(&**study) })
    });
    json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "flotille scenario",
        "type": "object",
        "required": ["kind"],
        "properties": { "kind": { "enum": kinds } },
        "allOf": branches.collect::<Vec<_>>(),
    })
}

fn of(study: &dyn AnyStudy) -> Value {
    let settings = SchemaSettings::draft07().with(|settings| settings.inline_subschemas = true);
    let mut generator = settings.into_generator();
    let mut schema = study.schema(&mut generator).to_value();
    let shared = generator.subschema_for::<SharedKeys>().to_value();
    for (name, key) in shared["properties"].as_object().into_iter().flatten() {
        schema["properties"][name] = key.clone();
    }
    schema
}

/// Every key of a study's scenarios, tables included.
pub(super) fn keys(study: &dyn AnyStudy) -> Vec<Key> {
    let mut found = Vec::new();
    collect("", &of(study), &mut found);
    found
}

fn collect(prefix: &str, schema: &Value, found: &mut Vec<Key>) {
    for (name, inner) in schema["properties"].as_object().into_iter().flatten() {
        let name = keys::join(prefix, name);
        found.push(Key { name: name.clone(), choices: choices(inner) });
        collect(&name, inner, found);
    }
    forms(schema).chain(schema.get("items")).for_each(|inner| collect(prefix, inner, found));
}

/// The alternatives of a value that can be written in several ways.
fn forms(schema: &Value) -> impl Iterator<Item = &Value> {
    ["anyOf", "oneOf", "allOf"].iter().filter_map(|word| schema[word].as_array()).flatten()
}

fn choices(schema: &Value) -> Vec<String> {
    let own = ["enum", "examples"]
        .into_iter()
        .filter_map(|word| schema[word].as_array())
        .flatten()
        .chain(schema.get("const"));
    own.filter_map(Value::as_str).map(String::from).chain(forms(schema).flat_map(choices)).collect()
}

/// The key that an unknown one was probably meant to be: a slip, or a name in the wrong table.
pub(super) fn meant(study: &dyn AnyStudy, unknown: &str) -> Option<String> {
    fn split(key: &str) -> (&str, &str) {
        key.rsplit_once('.').unwrap_or(("", key))
    }
    let (known, unknown) = (keys(study), keys::without_positions(unknown));
    let (table, name) = split(&unknown);
    let others = || known.iter().filter(|key| key.name != unknown).map(|key| split(&key.name));
    let slip = nearest(name, others().filter(|other| other.0 == table).map(|other| other.1));
    let (table, name) =
        slip.map(|name| (table, name)).or_else(|| others().find(|other| other.1 == name))?;
    Some(keys::join(table, name))
}
