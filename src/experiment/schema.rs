//! The JSON schema of scenarios, for editors and for the help that errors give.

use schemars::generate::SchemaSettings;
use serde_json::{Value, json};

use super::catalogue::{self, AnyStudy};
use super::keys;
use super::scenario::SharedKeys;

/// A key of a scenario.
pub(super) struct Key {
    /// Dotted: `fleet.size`.
    pub(super) name: String,
    pub(super) description: String,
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
        let description = inner["description"].as_str().unwrap_or_default().replace('\n', " ");
        found.push(Key { name: name.clone(), description });
        collect(&name, inner, found);
    }
    let forms = ["anyOf", "oneOf", "allOf"].iter().filter_map(|word| schema[word].as_array());
    forms.flatten().chain(schema.get("items")).for_each(|inner| collect(prefix, inner, found));
}
