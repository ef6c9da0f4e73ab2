//! `flotille trajectory`, and the market of tasks.

mod benchmarks;
mod typed;

use std::fs;

use serde_json::json;
use tempfile::TempDir;

use crate::support::{Ended, flotille};

/// A walk of 1,000 s along a line, at one metre a second, with 500 s to spare.
const TRIP: &str = "deadline_s = 1500\norigin = { x_m = 0, y_m = 0 }\n\
                    destination = { x_m = 1000, y_m = 0 }\ntasks_file = 'tasks.csv'\n";
const ON_FOOT: &str = "[travel]\nspeed_kmh = 3.6\n";
const HEADER: &str = "id,x_m,y_m,opens_s,closes_s,duration_s,utility\n";
/// `c` alone fits, and is worth less than `a` and `b` together.
const TASKS: &str = "a,200,0,300,400,100,2.5\nb,700,0,0,1000,200,3\nc,500,0,0,1000,450,5\n";

fn solve(files: &[(&str, &str)], flags: &[&str]) -> Ended {
    let folder = TempDir::new().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    flotille(&folder, &[&["trajectory", files[0].0, "--json", "--no-files"], flags].concat())
}

fn with_tasks(rows: &str) -> Ended {
    solve(
        &[("trip.toml", &format!("{TRIP}{ON_FOOT}")), ("tasks.csv", &format!("{HEADER}{rows}"))],
        &[],
    )
}

fn with_matrix(matrix: &str) -> Ended {
    let trip = "deadline_s = 100\ntasks_file = 'tasks.csv'\ntravel.matrix_file = 'times.csv'\n";
    let tasks = "id,opens_s,closes_s,duration_s,utility\na,,,0,1\nb,,,0,1\n";
    solve(&[("trip.toml", trip), ("tasks.csv", tasks), ("times.csv", matrix)], &[])
}

#[test]
fn a_walk_on_the_plane_has_the_schedule_worked_out_by_hand() {
    let answer = with_tasks(TASKS).json();
    assert_eq!((&answer["utility"], &answer["optimal"]), (&json!(5.5), &json!(true)));
    assert_eq!((&answer["tasks"], &answer["arrival_s"]), (&json!(["a", "b"]), &json!(1400)));
    let first =
        json!({ "id": "a", "arrival_s": 200, "start_s": 300, "end_s": 400, "utility": 2.5 });
    assert_eq!(answer["schedule"][0], first);
}

#[test]
fn a_spreadsheets_table_with_clock_times_reads_like_a_clean_one() {
    let table = "\u{feff}My tasks;;;;;;\r\nName;X;Y;Opens;Closes;Duration (min);Reward\r\n\
                 a;200;0;0:05;0:06:40;1,5;2,5\r\n\r\nb;700;0;;0:16:40;3;3\r\n";
    let answer =
        solve(&[("trip.toml", &format!("{TRIP}{ON_FOOT}")), ("tasks.csv", table)], &[]).json();
    assert_eq!((&answer["utility"], &answer["arrival_s"]), (&json!(5.5), &json!(1370)));
}

#[test]
fn a_bare_number_in_a_column_without_a_unit_is_not_guessed_at() {
    let table = "id,x,y,opens_s,closes_s,duration,utility\na,1,1,0,900,5,1\n";
    solve(&[("trip.toml", TRIP), ("tasks.csv", table)], &[]).fails(2, &["line 2", "`_min`"]);
}

#[test]
fn a_matrix_may_be_one_way_and_labelled_in_any_order() {
    let bare = "0,inf,10,500\n0,0,90,10\n0,10,0,95\n0,0,0,0\n";
    let labelled =
        ",b,destination,a,origin\nb,,95,10,0\norigin,10,500,-,\na,90,10,,0\ndestination,0,,0,0\n";
    for matrix in [bare, labelled] {
        let answer = with_matrix(matrix).json();
        assert_eq!((&answer["tasks"], &answer["arrival_s"]), (&json!(["b", "a"]), &json!(30)));
    }
}

#[test]
fn a_faulty_task_is_named_by_its_row() {
    let with_row = |row: &str| with_tasks(&format!("{TASKS}{row}\n"));
    with_row("d,0,0,60,50,1,1").fails(2, &["tasks.csv", "line 5", "before it opens"]);
    with_row("d,0,0,0,50,1,-2").fails(2, &["tasks.csv", "line 5", "negative"]);
    with_row("b,0,0,0,50,1,1").fails(2, &["tasks.csv", "line 5", "repeated from line 3"]);
    with_row("d,,,0,50,1,1").fails(2, &["tasks.csv", "line 5", "no usable position"]);
    let inline = "deadline = 9\n\n[[tasks]]\nid = 1\nduration_s = 1\nutility = -1\n";
    solve(&[("trip.toml", inline)], &[]).fails(2, &["trip.toml", "line 3", "negative"]);
}

#[test]
fn a_matrix_of_the_wrong_size_is_named_by_its_row() {
    with_matrix("0,1,1,1\n1,0,1\n1,1,0,1\n1,1,1,0\n").fails(2, &["times.csv", "line 2", "4 by 4"]);
    with_matrix("0,1,1,1\n1,0,1,1\n1,1,0,1\n").fails(2, &["times.csv", "line 3", "3 rows"]);
    with_matrix(&"0,1,1,1\n".repeat(9)).fails(2, &["times.csv", "line 5", "more than 4 rows"]);
    let inline = "deadline = 9\n[travel]\nmatrix_s = [\n  [0, 1],\n  [1, 0, 1],\n]\n";
    solve(&[("trip.toml", inline)], &[]).fails(2, &["line 5", "row 2 has 3"]);
}

#[test]
fn a_deadline_that_the_direct_trip_misses_is_said_to_be_that() {
    let trip = format!("{}{ON_FOOT}", TRIP.replace("1500", "999"));
    for method in ["auto", "depth-first", "nearest"] {
        let files = [("trip.toml", trip.as_str()), ("tasks.csv", &format!("{HEADER}{TASKS}"))];
        solve(&files, &["--method", method])
            .fails(1, &["even the direct trip misses the deadline"]);
    }
}

#[test]
fn the_benchmark_format_rounds_distances_down() {
    // The way to point 1 and back is 2 x 2.83, which fits in 5.6 only if it is rounded to 2.8.
    let instance = "4 1 1 1\r\n0 200\r\n 0 0 0 0 0 0 0 0 5.6\r\n 1 2 2 0 7 1 1 1 0 5\r\n";
    let utility = |decimals| {
        solve(&[("tiny.txt", instance)], &["--format", "optw", "--decimals", decimals]).json()["utility"].clone()
    };
    assert_eq!([utility("1"), utility("2")], [7, 0]);
    solve(&[("cut.txt", &instance.replace("4 1 1 1", "4 1 2 1"))], &["--format", "optw"])
        .fails(2, &["line 1", "whole"]);
    solve(&[("long.txt", &instance.replace("4 1 1 1", "4 1 0 1"))], &["--format", "optw"])
        .fails(2, &["line 4", "more follow"]);
}

#[test]
fn the_example_on_streets_stores_its_schedule_and_both_pictures() {
    let folder = TempDir::new().unwrap();
    let text = flotille(&folder, &["trajectory", "errands", "--out", "here"]).text();
    assert!(text.contains(", proved optimal") && text.contains("09:00:00"), "{text}");
    for file in ["schedule.csv", "charts/route.png", "charts/timeline.svg", "report.html"] {
        assert!(folder.path().join("here").join(file).is_file(), "{file}");
    }
}

#[test]
fn a_lossy_market_pays_each_task_once_and_repeats_under_its_seed() {
    let folder = TempDir::new().unwrap();
    let settings = [
        "coordination.kind=radio",
        "radio.loss=0.5",
        "workers.count=10",
        "duration_s=7200",
        "cooldown_s=0",
    ];
    let run = |output: &[&str]| {
        let flags: Vec<&str> = settings.iter().flat_map(|setting| ["--set", setting]).collect();
        flotille(&folder, &[&["run", "crowd", "--json"], &flags[..], output].concat()).json()
    };
    let summary = run(&["--out", "here", "--trace"]);
    assert_eq!(summary, run(&["--no-files"]));
    assert_eq!(summary["missed_deadlines"], 0);

    let read = |name: &str| fs::read_to_string(folder.path().join("here").join(name)).unwrap();
    let (payments, done) = (
        read("trace.jsonl").matches("\"paid\"").count(),
        read("tasks.csv").matches(",done,").count(),
    );
    assert!(done > 10);
    assert_eq!((payments, &summary["tasks_done"]), (done, &json!(done)));
}

#[test]
fn a_market_with_a_value_out_of_range_names_the_key() {
    let folder = TempDir::new().unwrap();
    for setting in
        ["workers.count=0", "tasks.per_hour=1e9", "tasks.window_s=[9,1]", "workers.decline=2"]
    {
        let key = setting.split('=').next().unwrap();
        flotille(&folder, &["run", "crowd", "--set", setting]).fails(2, &[key]);
    }
}
