//! `sweep` and `report`.

use std::fs;
use std::process::{Command, Stdio};
use std::time::Duration;

use tempfile::{TempDir, tempdir};

use super::{command, files, read};
use crate::support::flotille;

/// 24 runs, of which 18 are distinct.
pub const SWEEP: &str = "sweep taxi --set duration_s=1500 --vary allocator.kind=central,dcop \
                         --vary radio.range_m=100,300 --replications 6 --chart qos --json";

pub fn tables(home: &TempDir, folder: &str) -> [String; 2] {
    ["runs.csv", "summary.csv"].map(|name| read(home.path().join(folder), name))
}

#[test]
fn one_job_two_jobs_and_merged_shards_give_the_same_tables() {
    let home = tempdir().unwrap();
    let counts = command(&home, &format!("{SWEEP} --jobs 1 --out one")).json();
    assert_eq!(
        [&counts["runs"], &counts["computed"], &counts["resumed"], &counts["failed"]],
        [24, 18, 0, 0]
    );
    command(&home, &format!("{SWEEP} --jobs 2 --out two")).json();
    assert_eq!(tables(&home, "two"), tables(&home, "one"));

    command(&home, &format!("{SWEEP} --shard 0/3 --out shared")).json();
    command(&home, &format!("{SWEEP} --shard 2/3 --out shared")).json();
    command(&home, "report shared").fails(1, &["unfinished: shard 1/3."]);
    assert!(read(&home, "shared/report.html").contains("The results are partial"));
    command(&home, &format!("{SWEEP} --shard 1/3 --out elsewhere")).json();
    command(&home, "report shared elsewhere").text();
    assert_eq!(tables(&home, "shared"), tables(&home, "one"));
    for shard in 0..2 {
        command(&home, &format!("{SWEEP} --shard {shard}/2 --out gathered/{shard}")).json();
    }
    command(&home, "report gathered").text();
    assert_eq!(tables(&home, "gathered"), tables(&home, "one"));
    assert_eq!(command(&home, "sweep shared --out shared --json").json()["resumed"], 24);
}

#[test]
fn a_row_of_a_sweep_is_the_run_of_that_seed_even_where_it_was_not_computed_again() {
    let home = tempdir().unwrap();
    command(&home, &format!("{SWEEP} --replications 2 --out out").replace("--replications 6", ""))
        .json();
    let runs = read(&home, "out/runs.csv");
    let row = runs.lines().find(|row| row.starts_with("central,300,2,")).unwrap();
    let alone = "run taxi --set duration_s=1500 --set allocator.kind=central --set radio.range_m=300 --set seed=2";
    let alone = command(&home, &format!("{alone} --no-files --json")).json();
    for (name, value) in runs.lines().next().unwrap().split(',').zip(row.split(',')).skip(2) {
        assert_eq!(value.parse().ok(), alone[name].as_f64(), "{name}");
    }
}

#[test]
fn a_sweep_keeps_others_out_of_its_folder_and_goes_on_after_it_is_killed() {
    let home = tempdir().unwrap();
    let sweep = SWEEP.replace("--replications 6", "--replications 40");
    let mut first = Command::new(env!("CARGO_BIN_EXE_flotille"));
    first
        .current_dir(&home)
        .args(sweep.split_whitespace())
        .args(["--jobs", "1", "--out", "killed"]);
    let mut first = first.stdout(Stdio::null()).spawn().unwrap();
    let journal = home.path().join("killed/runs/all.jsonl");
    while fs::read_to_string(&journal).unwrap_or_default().matches("finished").count() < 3 {
        assert!(first.try_wait().unwrap().is_none(), "the sweep ended early");
        std::thread::sleep(Duration::from_millis(1));
    }
    first.kill().unwrap();
    first.wait().unwrap();

    let lock = fs::File::open(home.path().join("killed/.lock")).unwrap();
    lock.lock_shared().unwrap();
    let before = files(home.path().join("killed"));
    command(&home, &format!("{sweep} --out killed")).fails(2, &["another process"]);
    command(&home, "report killed").fails(2, &["another process"]);
    assert!(files(home.path().join("killed")) == before);
    lock.unlock().unwrap();

    let resumed = command(&home, &format!("{sweep} --jobs 2 --out killed")).json()["resumed"]
        .as_u64()
        .unwrap();
    assert!((2..160).contains(&resumed), "{resumed}");
    command(&home, &format!("{sweep} --out whole")).json();
    assert_eq!(tables(&home, "killed"), tables(&home, "whole"));
}

#[test]
fn a_folder_of_another_experiment_is_refused_and_left_untouched() {
    let home = tempdir().unwrap();
    command(&home, "map generate --points 300 --out own.osm").text();
    let sweep = "sweep taxi --set duration_s=300 --set map.file=own.osm --chart qos --out out";
    command(&home, &format!("{sweep} --replications 1")).text();
    let before = files(home.path().join("out"));
    for other in [
        "--replications 2",
        "--replications 1 --set seed=2",
        "--replications 1 --vary fleet.size=3",
    ] {
        command(&home, &format!("{sweep} {other}")).fails(2, &["another experiment"]);
    }
    fs::write(home.path().join("own.osm"), read(&home, "own.osm").replace("<node", " <node"))
        .unwrap();
    command(&home, &format!("{sweep} --replications 1")).fails(2, &["another experiment"]);
    command(&home, "run taxi --out out").fails(2, &["already holds"]);
    command(&home, "sweep taxi --out .").fails(2, &["already holds"]);
    assert!(files(home.path().join("out")) == before);

    let summary = read(&home, "out/summary.csv");
    let mut cells =
        summary.lines().next().unwrap().split(',').zip(summary.lines().nth(1).unwrap().split(','));
    assert!(cells.all(|(name, value)| !name.ends_with("_ci95") || value.is_empty()), "{summary}");
}

#[test]
fn a_name_or_a_label_stays_text_in_the_page_the_charts_and_the_tables() {
    let (home, text) = (tempdir().unwrap(), r#"=1+1 </script><b> & "q" $(x)"#);
    let scenario = format!(
        "kind = 'taxi'\nname = '{text}'\nduration_s = 900\n[sweep]\nreplications = 2\ncharts = ['qos']\n\
         cases = [{{ name = '{text}', set.fleet.size = 3 }}, {{ name = 'plain' }}]"
    );
    fs::write(home.path().join("own.toml"), scenario).unwrap();
    flotille(&home, &["sweep", "own.toml", "--baseline", text]).text();
    let folder = home.path().join("output/1-1-script-b-q-x-001");
    for name in ["report.html", "charts/qos.svg", "charts/qos-difference.svg"] {
        let content = read(&folder, name);
        assert!(content.contains("$(x)") && !content.contains("<b>"), "{name}");
    }
    assert!(read(&folder, "summary.csv").contains(r#""'=1+1 </script><b> & ""q"" $(x)",2,"#));
}

#[test]
fn a_sweep_past_the_limits_is_refused() {
    let home = tempdir().unwrap();
    let huge = "--vary fleet.size=1..10000 --vary radio.range_m=1..10000 --replications 10000";
    command(&home, &format!("sweep taxi {huge}")).fails(2, &["1,000,000,000,000 runs"]);
    command(&home, "sweep taxi --vary fleet.size=1..1000000000000")
        .fails(2, &["--vary fleet.size", "limit"]);
    command(&home, "sweep taxi --replications 1000000000000").fails(2, &["limit"]);
    command(&home, "sweep taxi --replications 0").fails(2, &["--replications"]);
    command(&home, "sweep taxi --shard 3/3").fails(2, &["--shard"]);
    command(&home, "sweep taxi --slurm 1001").fails(2, &["--slurm"]);
    assert!(files(&home).is_empty());
}
