//! Rules that the source and the manual keep.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::Value;

use super::{command, files};

/// From the bottom up. A module imports only from those before it.
const LAYERS: [&str; 12] = [
    "units",
    "error",
    "limits",
    "input",
    "network",
    "engine",
    "routing",
    "assignment",
    "report",
    "studies",
    "experiment",
    "cli",
];

const STUDIES: [&str; 5] = ["taxi", "carpool", "crowd", "coalition", "roster"];

/// The first two names of each path in `code` that starts with `crate` or `super`.
fn imports<'a>(module: &[&'a str], code: &'a str) -> Vec<Vec<&'a str>> {
    let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
    let is_name = |letter: char| letter.is_alphanumeric() || letter == '_';
    let mut tokens = lines.flat_map(|line| line.split_inclusive(move |letter| !is_name(letter)));
    let (mut found, mut path, mut groups) = (Vec::new(), Vec::new(), Vec::<Vec<&str>>::new());
    let mut is_ours = false;
    for token in &mut tokens {
        match token.trim_end_matches(|letter| !is_name(letter)) {
            "" => {}
            "crate" if token.ends_with(':') => (path, is_ours) = (Vec::new(), true),
            "super" if token.ends_with(':') => {
                (path, is_ours) = (if is_ours { path } else { module.to_vec() }, true);
                path.pop();
            }
            name if is_ours => {
                path.push(name);
                found.push(path.iter().copied().take(2).collect());
            }
            _ => {}
        }
        match token.chars().last() {
            Some(':') => {}
            Some('{') if is_ours && token == "{" => groups.push(path.clone()),
            end => {
                groups.truncate(groups.len().saturating_sub(usize::from(end == Some('}'))));
                (path, is_ours) = (groups.last().cloned().unwrap_or_default(), !groups.is_empty());
            }
        }
    }
    found
}

/// The imports in a module that go up the layers, or from one study to another.
fn strays(module: &[&str], code: &str) -> BTreeSet<String> {
    let layer = |path: &[&str]| LAYERS.iter().position(|&layer| layer == path[0]);
    let study =
        |path: &[&str]| STUDIES.into_iter().find(|&study| path.starts_with(&["studies", study]));
    let is_stray = |path: &Vec<&str>| {
        layer(path) > layer(module)
            || study(module).zip(study(path)).is_some_and(|(own, other)| own != other)
    };
    imports(module, code).into_iter().filter(is_stray).map(|path| path.join("::")).collect()
}

#[test]
fn a_stray_import_is_seen_however_it_is_written() {
    let code = "use crate::{\n  cli, input::{a, b},\n  report::Outcome };\nuse super::super::crowd;\n// crate::experiment";
    assert_eq!(
        Vec::from_iter(strays(&["studies", "taxi", "world"], code)),
        ["cli", "studies::crowd"]
    );
}

#[test]
fn imports_run_one_way_down_the_layers_and_no_study_imports_another() {
    let sources = files(Path::new(env!("CARGO_MANIFEST_DIR")).join("src"));
    for (file, code) in
        sources.iter().filter(|(file, _)| file.extension().is_some_and(|end| end == "rs"))
    {
        let path = file.with_extension("");
        let module: Vec<_> = path.iter().map(|part| part.to_str().unwrap()).collect();
        if !["lib", "main"].contains(&module[0]) {
            assert!(LAYERS.contains(&module[0]), "{} is in no layer", file.display());
            let strays = strays(&module, str::from_utf8(code).unwrap());
            assert!(strays.is_empty(), "{} imports {strays:?}", file.display());
        }
    }
}

/// The dotted name of every key that holds a value.
fn keys(prefix: &str, schema: &Value) -> Vec<String> {
    let forms = ["anyOf", "oneOf", "allOf"].into_iter().filter_map(|word| schema[word].as_array());
    let inner = forms.flatten().chain(schema.get("items")).chain(schema.get("then"));
    let mut found: Vec<_> = inner.flat_map(|form| keys(prefix, form)).collect();
    for (name, schema) in schema["properties"].as_object().into_iter().flatten() {
        let inside = keys(&format!("{prefix}{name}."), schema);
        found.extend(if inside.is_empty() { vec![format!("{prefix}{name}")] } else { inside });
    }
    found
}

#[test]
fn the_manual_names_every_scenario_key() {
    let pages = files(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs"));
    let manual: String =
        pages.into_values().filter_map(|page| String::from_utf8(page).ok()).collect();
    // The keys of a table inside another may stand on the line that names that table.
    let is_named = |key: &String| {
        let (table, name) = key.rsplit_once('.').unwrap_or_default();
        let mut lines = manual.lines().filter(|line| line.contains(&format!("`{table}`")));
        manual.contains(&format!("`{key}`"))
            || lines.any(|line| {
                line.contains(&format!("`{name}`")) || line.contains(&format!("{name} ="))
            })
    };
    let all = BTreeSet::from_iter(keys("", &command(".", "schema").json()));
    assert!(all.contains("radio.range_m") && all.contains("sweep.cases.label"));
    let missing: Vec<_> = all.iter().filter(|key| !is_named(key)).collect();
    assert!(missing.is_empty(), "not in docs/: {missing:?}");
}

#[test]
fn the_help_of_every_command_shows_an_example() {
    let mut waiting = vec![String::new()];
    let mut seen = 0;
    while let Some(name) = waiting.pop() {
        let help = command(".", &format!("{name} --help")).text();
        let listed = help
            .lines()
            .skip_while(|line| *line != "Commands:")
            .skip(1)
            .take_while(|line| !line.is_empty());
        let inner: Vec<_> = listed
            .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
            .filter(|word| !["", "help"].contains(word))
            .collect();
        let example = help.split_once("Example").map_or("", |(_, example)| example);
        assert!(
            !inner.is_empty() || example.contains(&format!("flotille{name}")),
            "flotille{name}"
        );
        waiting.extend(inner.iter().map(|word| format!("{name} {word}")));
        seen += 1;
    }
    assert!(seen > 10);
}

#[test]
fn completions_know_the_commands_and_their_options() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(command(".", &format!("completions {shell}")).text().contains("replications"));
    }
}
