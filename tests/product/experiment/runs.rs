//! `run`, `check` and `new`.

use std::fs;

use tempfile::tempdir;

use super::{command, files, read};

const SHORT: &str = "--set duration_s=600";

#[test]
fn each_run_gets_a_new_folder_whose_scenario_repeats_it_byte_for_byte() {
    let home = tempdir().unwrap();
    let text = command(&home, &format!("run taxi {SHORT} --set seed=7")).text();
    assert!(text.trim_end().ends_with("report.html"), "{text}");
    let [first, second] = [1, 2].map(|number| home.path().join(format!("output/taxi-00{number}")));
    let json = command(&home, "run output/taxi-001/scenario.toml --json").text();
    assert_eq!(json, read(&first, "summary.json"));

    let [one, other] = [&first, &second].map(|folder| {
        fs::remove_file(folder.join("timing.csv")).unwrap();
        files(folder)
    });
    assert!(one == other);
    assert!(
        one.keys().any(|name| name.starts_with("charts") && name.extension().unwrap() == "png")
    );

    fs::remove_file(first.join("report.html")).unwrap();
    command(&home, "report output/taxi-001").text();
    assert!(read(&first, "report.html") == read(&second, "report.html"));
}

#[test]
fn a_mistake_is_placed_at_its_line_or_its_option_with_the_key_that_was_meant() {
    let home = tempdir().unwrap();
    let check = |text: &str, more: &str| {
        fs::write(home.path().join("own.toml"), text).unwrap();
        command(&home, &format!("check own.toml {more}"))
    };
    check("kind = 'taxi'\n[fleet]\nsise = 3", "").fails(2, &["own.toml", "line 3", "`fleet.size`"]);
    check("kind = 'taxi'\n[fleet]\nrange_m = 3", "").fails(2, &["line 3", "`radio.range_m`"]);
    check("kind = 'taxi'\n[radio]\nloss = 2", "").fails(2, &["line 3, radio.loss", "3 | loss = 2"]);
    check("kind = 'taxi'\nsed = 2", "").fails(2, &["line 2", "`seed`"]);
    check("kind = 'taxis'", "").fails(2, &["line 1", "`taxi`"]);
    check("seed = 1", "").fails(2, &["own.toml", "kind"]);
    check("kind = 'taxi'", "--set fleet.size=many").fails(2, &["--set fleet.size", "whole number"]);
    check("kind = 'taxi'", "--set allocator.kind=centrl")
        .fails(2, &["--set allocator.kind", "central"]);
    command(&home, "run taxy").fails(2, &["`taxi`"]);
    assert!(!home.path().join("output").exists());
}

#[test]
fn a_scenario_saved_on_windows_with_words_in_capitals_runs_like_a_clean_one() {
    let home = tempdir().unwrap();
    let saved =
        "\u{feff}kind = 'Taxi'\r\n[allocator]\r\nsolver = 'MGM'\r\ncost = 'Pickup_time'\r\n";
    let clean = "kind = 'taxi'\n[allocator]\nsolver = 'mgm'\ncost = 'pickup-time'\n";
    fs::write(
        home.path().join("saved.toml"),
        saved.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    )
    .unwrap();
    fs::write(home.path().join("clean.toml"), clean).unwrap();
    let run = |file| command(&home, &format!("run {file} {SHORT} --no-files --json")).json();
    assert_eq!(run("saved.toml"), run("clean.toml"));
}

#[test]
fn a_path_starts_from_the_scenario_that_holds_it_or_else_from_the_working_folder() {
    let home = tempdir().unwrap();
    crate::support::flotille(&home, &["new", "taxi", "mon étude"]).text();
    let run = |more: &[&str]| {
        let arguments =
            ["run", "mon étude/taxi.toml", "--set", "duration_s=600", "--no-files", "--json"];
        crate::support::flotille(&home, &[&arguments, more].concat())
    };
    assert_eq!(run(&[]).json(), run(&["--set", "map.file=mon étude/maps/town.osm.gz"]).json());
    run(&["--set", "map.file=maps/town.osm.gz"]).fails(2, &["maps/town.osm.gz"]);
}

#[test]
fn a_stored_scenario_warns_of_an_input_that_has_changed() {
    let home = tempdir().unwrap();
    command(&home, "map generate --points 300 --out own.osm").text();
    command(&home, &format!("run taxi {SHORT} --set map.file=own.osm --out first")).text();
    assert!(!command(&home, "check first").stderr.contains("has changed"));
    fs::write(home.path().join("own.osm"), read(&home, "own.osm").replace("<node", " <node"))
        .unwrap();
    command(&home, "check first").fails(0, &["own.osm has changed"]);
}

#[test]
fn every_example_is_described_and_valid_once_written_out_and_never_overwrites() {
    let home = tempdir().unwrap();
    let list = command(&home, "new").text();
    for line in list.lines().filter(|line| line.starts_with(' ')) {
        let (name, description) = line.trim().split_once(' ').unwrap_or_else(|| panic!("{line}"));
        assert!(!description.contains(" = "), "{name} starts with no comment");
        command(&home, &format!("new {name} {name}")).text();
        if home.path().join(format!("{name}/{name}.toml")).exists() {
            assert!(!read(&home, &format!("{name}/{name}.toml")).contains("\"../"), "{name}");
            command(&home, &format!("check {name}/{name}.toml")).text();
        }
    }
    fs::write(home.path().join("taxi/taxi.toml"), "edited").unwrap();
    command(&home, "new taxi taxi").fails(2, &["taxi.toml", "never overwritten"]);
    assert_eq!(read(&home, "taxi/taxi.toml"), "edited");
}

#[test]
fn a_run_that_cannot_be_repeated_is_reported_as_it_was_stored() {
    let home = tempdir().unwrap();
    let stored = command(&home, "run taxi --set duration_s=600 --out run --json").json();
    let scenario = read(&home, "run/scenario.toml").replace("size = 16", "size = 3");
    fs::write(home.path().join("run/scenario.toml"), scenario).unwrap();
    let before = files(&home);
    let ended = command(&home, "report run --json");
    assert!(ended.stderr.contains("other figures"), "{}", ended.stderr);
    assert_eq!((ended.json(), files(&home)), (stored, before));
}
