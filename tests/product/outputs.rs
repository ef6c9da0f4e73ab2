//! What other programs read, and a sweep's folder after a fault.

use std::fs;
use std::path::Path;

use tempfile::TempDir;

use crate::support::{command, folder_with};

const SWEEP: &str = "sweep s.toml --vary problem.individuals=6,8 --replications 2";

fn study() -> TempDir {
    folder_with(&[("s.toml", "kind = 'coalition'\n[problem]\nactivities = 2")])
}

fn names_in(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap();
    let mut names =
        Vec::from_iter(entries.map(|it| it.unwrap().file_name().into_string().unwrap()));
    names.sort();
    names
}

#[test]
fn no_separator_splits_a_formula_out_of_a_name() {
    let folder = folder_with(&[("places.csv", "id,lat,lon\n\"x;=1+1;\t@a\",45,-30")]);
    command(&folder, "matrix --map town --origins places.csv --out m").text();
    let table = fs::read_to_string(folder.path().join("m/matrix.csv")).unwrap();
    assert!(
        table.contains("=1+1") && !table.split([';', '\t']).any(|it| it.starts_with(['=', '@']))
    );
}

#[test]
fn no_ring_of_an_isochrone_passes_a_position_twice() {
    for from in ["45.0011,-30.0017", "44.9916,-30.0139"] {
        let line = format!(
            "isochrone --map town --from {from} --mode car --within-s 1,60,120,300,600,900 --json"
        );
        for band in command(folder_with(&[]), &line).json()["features"].as_array().unwrap() {
            let polygons: Vec<Vec<Vec<[f64; 2]>>> =
                serde_json::from_value(band["geometry"]["coordinates"].clone()).unwrap();
            let mut seen = std::collections::HashSet::new();
            for ring in polygons.iter().flatten() {
                assert!(ring.len() >= 4 && ring.first() == ring.last());
                assert!(ring[1..].iter().all(|at| seen.insert(at.map(f64::to_bits))));
            }
        }
    }
}

/// Rows that were all made before any was written took 150 bytes each.
#[cfg(target_os = "linux")]
#[test]
fn a_matrix_is_written_in_little_more_memory_than_its_times() {
    use std::io::Read;
    use std::process::{Command, Stdio};

    let place = |it: i32| {
        format!("{},{}\n", 45.0 + f64::from(it % 40) / 2e4, -30.0 + f64::from(it / 40) / 2e4)
    };
    let places = format!("lat,lon\n{}", (0..1200).map(place).collect::<String>());
    let folder = folder_with(&[("places.csv", &places)]);
    let mut child = Command::new(env!("CARGO_BIN_EXE_flotille"))
        .args("matrix --map town --origins places.csv --out m --json".split(' '))
        .current_dir(&folder)
        .env("RAYON_NUM_THREADS", "2")
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    // The file is whole once the JSON begins, and the full pipe keeps the process alive.
    let mut stdout = child.stdout.take().unwrap();
    stdout.read_exact(&mut [0]).unwrap();
    let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    drop(stdout);
    assert!(child.wait().unwrap().success());
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    let peak_kb: usize = peak.trim_end_matches("kB").trim().parse().unwrap();
    assert!(peak_kb < 130_000, "{peak_kb} kB");
    let table = fs::read_to_string(folder.path().join("m/matrix.csv")).unwrap();
    assert_eq!(table.lines().count(), 1200 * 1200 + 1);
}

#[cfg(unix)]
#[test]
fn the_merge_job_is_no_array_and_waits_for_the_array_whatever_the_options() {
    let folder = study();
    command(&folder, &format!("{SWEEP} --slurm 4 --out s")).text();
    for array in [&["--array=0-3%2"][..], &["--array", "0-3%2"], &["-a", "0-3%2"], &["-a0-3%2"]] {
        // In place of sbatch, a function that shows its arguments.
        let script = "sbatch() { printf '[%s]' \"$@\" >&2; echo >&2; echo '7;cluster'; }; . s/slurm/submit.sh";
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", script, "sh", "--comment=a b"]).args(array).arg("--dependency=afterok:3");
        let calls = String::from_utf8(shell.current_dir(&folder).output().unwrap().stderr).unwrap();
        let (first, merge) = calls.trim().split_once('\n').unwrap();
        assert!(first.contains("0-3%2"), "{first}");
        assert_eq!(
            merge,
            "[--comment=a b][--dependency=afterok:3][--dependency=afterany:7][merge.sh]"
        );
    }
    let array = fs::read_to_string(folder.path().join("s/slurm/array.sh")).unwrap();
    assert!(array.contains("%A") && array.contains("--open-mode=append"));
}

#[test]
fn an_empty_journal_is_a_shard_that_is_missing() {
    let folder = study();
    command(&folder, &format!("{SWEEP} --shard 0/2 --out a")).text();
    command(&folder, &format!("{SWEEP} --shard 1/2 --out b")).text();
    fs::write(folder.path().join("b/runs/shard-1-of-2.jsonl"), "").unwrap();
    command(&folder, "report a b").fails(1, &["partial", "shard 1/2"]);
    command(&folder, &format!("{SWEEP} --out b")).text();
    assert_eq!(command(&folder, "report a b --json").json()["resumed"], 4);
}

#[test]
fn a_sweep_goes_on_from_its_plan_alone() {
    let folder = study();
    command(&folder, &format!("{SWEEP} --out whole")).text();
    let file = |name: &str| folder.path().join(name);
    fs::create_dir(file("cut")).unwrap();
    fs::copy(file("whole/sweep.json"), file("cut/sweep.json")).unwrap();
    command(&folder, "sweep cut --out cut").text();
    assert_eq!(fs::read(file("cut/runs.csv")).unwrap(), fs::read(file("whole/runs.csv")).unwrap());
}

#[test]
fn an_input_that_has_changed_is_named() {
    let folder = folder_with(&[("s.toml", "kind = 'coalition'\n[problem]\nfile = 'club.txt'")]);
    let club = |rating| format!("activities: chess(1)\nindividuals: ann\nann: chess {rating}");
    fs::write(folder.path().join("club.txt"), club(1.0)).unwrap();
    command(&folder, "sweep s.toml --replications 1 --out s").text();
    fs::write(folder.path().join("club.txt"), club(0.5)).unwrap();
    command(&folder, "sweep s --out s").fails(2, &["club.txt has changed", "restore that file"]);
}

#[test]
fn a_report_removes_the_charts_of_the_one_before_and_no_other_file() {
    let folder = study();
    command(&folder, &format!("{SWEEP} --baseline 6 --out s")).text();
    fs::write(folder.path().join("s/charts/welfare-mine.svg"), "<svg/>").unwrap();
    command(&folder, &format!("{SWEEP} --chart welfare --out s")).text();
    let charts = names_in(&folder.path().join("s/charts"));
    assert_eq!(charts, ["welfare-mine.svg", "welfare.png", "welfare.svg"]);
}
