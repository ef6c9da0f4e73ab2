//! Names, the order of rows and hidden defaults do not decide a comparison, in any study.

use std::fs;
use std::path::Path;

use tempfile::tempdir;

use super::{command, read};

/// The mean of a metric in a sweep of one combination, and the half-width of its interval.
fn estimate(folder: &Path, arguments: &str, metric: &str) -> (f64, f64) {
    let _ = fs::remove_dir_all(folder.join("sweep"));
    command(folder, &format!("sweep {arguments} --out sweep")).text();
    let table = read(folder, "sweep/summary.csv");
    let rows: Vec<Vec<_>> = table.lines().map(|line| line.split(',').collect()).collect();
    let cell =
        |name: String| rows[1][rows[0].iter().position(|it| *it == name).unwrap()].parse().unwrap();
    (cell(format!("{metric}_mean")), cell(format!("{metric}_ci95")))
}

/// Rewrites the rows below a file's header.
fn edit_rows(file: &Path, edit: impl FnOnce(&mut Vec<String>)) {
    let text = fs::read_to_string(file).unwrap();
    let mut rows: Vec<_> = text.lines().skip(1).map(String::from).collect();
    edit(&mut rows);
    fs::write(file, format!("{}\n{}\n", text.lines().next().unwrap(), rows.join("\n"))).unwrap();
}

#[test]
fn of_two_passengers_who_leave_together_either_can_get_the_one_seat() {
    let home = tempdir().unwrap();
    let people = "id,role,depart,origin_lat,origin_lon,destination_lat,destination_lon\n\
        car,driver,08:00,44.991,-30.011,45.011,-29.996\n\
        long,passenger,08:00,44.991,-30.011,45.011,-29.996\n\
        short,passenger,08:00,44.991,-30.011,44.996,-30.007";
    fs::write(home.path().join("people.csv"), people).unwrap();
    for pairing in ["portal", "radio"] {
        let sweep = format!(
            "carpool --set people.file=people.csv --set market.seats=1 --set radio.loss=0 --vary market.pairing={pairing}"
        );
        let saved = estimate(home.path(), &sweep, "time_saved_h");
        edit_rows(&home.path().join("people.csv"), |rows| rows.reverse());
        assert_eq!(estimate(home.path(), &sweep, "time_saved_h"), saved);
        assert!(saved.1 > 0.01, "{pairing}: {saved:?}");
    }
}

#[test]
fn the_order_of_a_clubs_rows_favours_nobody() {
    // One place each. If Ann and Bob both try chess first and Ann keeps it, Bob has nothing else.
    let home = tempdir().unwrap();
    fs::create_dir(home.path().join("club")).unwrap();
    let files = [
        ("activities.csv", "activity,capacity\nchess,1\nchoir,1"),
        ("ratings.csv", "person,chess,choir\nAnn,1,0.9\nBob,1,-1"),
    ];
    files
        .iter()
        .for_each(|(name, text)| fs::write(home.path().join("club").join(name), text).unwrap());
    let sweep = "coalition --set problem.file=club --set radio.jitter_s=0 --set radio.duplication=0 --vary radio.loss=0";
    for _ in 0..2 {
        // The welfare is 0.25 if Ann keeps it, and 0.475 if Bob does.
        let (welfare, half_width) = estimate(home.path(), sweep, "welfare");
        assert!(half_width > 0.0 && (welfare - 0.3625).abs() < 1.5 * half_width, "{welfare}");
        edit_rows(&home.path().join("club/ratings.csv"), |rows| rows.reverse());
    }
}

#[test]
fn renaming_and_reordering_a_weeks_workers_and_missions_moves_no_mean() {
    let home = tempdir().unwrap();
    command(&home, "new roster .").text();
    let sweep =
        "roster.toml --set plan.effort=0.002 --vary allocator.kind=coordinator --replications 150";
    let quiet = "--set mishaps.illness=0 --set mishaps.cancellation=0 --set mishaps.overrun=0";
    let figures = || {
        let planned = command(
            &home,
            &format!("run roster.toml --set plan.effort=0.002 {quiet} --no-files --json"),
        );
        (planned.json(), estimate(home.path(), sweep, "coverage"))
    };
    let before = figures();
    for file in ["workers.csv", "missions.csv"] {
        edit_rows(&home.path().join("roster-week").join(file), |rows| {
            rows.reverse();
            for (id, row) in (1..).zip(rows) {
                *row = format!("{id},{}", row.split_once(',').unwrap().1);
            }
        });
    }
    let after = figures();
    assert_eq!(after.0["km"], before.0["km"]);
    assert!(after.0["km"].is_number());
    assert!((after.1.0 - before.1.0).abs() < after.1.1 + before.1.1);
}

#[test]
fn a_heuristic_draws_among_equal_tasks_whatever_their_rows() {
    use flotille::studies::crowd::{Method, Options, Problem, Task, Utility, Window, solve};
    use flotille::units::Seconds;

    // Both close at once, and there is time for one.
    let window = Window { opens: Seconds::ZERO, closes: Seconds::new(100) };
    let utilities = |rows: [(&str, f64); 2]| {
        let task = |(id, utility): (&str, f64)| {
            Task::new(id, window, Seconds::new(80), Utility::new(utility).unwrap()).unwrap()
        };
        let problem = Problem::new(window, rows.map(task).into(), |_, _| Seconds::new(1)).unwrap();
        Vec::from_iter((0..12).map(|seed| {
            let mut options = Options::from(Method::EarliestDeadline);
            options.seed = seed;
            solve(&problem, &options).unwrap().schedule.utility.as_f64()
        }))
    };
    let found = utilities([("a", 1.0), ("b", 5.0)]);
    assert_eq!(utilities([("b", 5.0), ("a", 1.0)]), found);
    assert!(found.contains(&1.0) && found.contains(&5.0));
}

#[test]
fn a_crowds_cooldown_ends_every_task_that_counts() {
    let run = |cooldown: u32| {
        let keys =
            format!("--set workers.count=6 --set duration_s=7200 --set cooldown_s={cooldown}");
        command(".", &format!("run crowd {keys} --no-files --json"))
    };
    let (cut, whole) = (run(0), run(3600));
    assert!(
        cut.stderr.contains("`cooldown_s` to at least 3600")
            && !whole.stderr.contains("cooldown_s")
    );
    let (cut, whole) = (cut.json(), whole.json());
    assert_eq!((&whole["tasks"], &whole["tasks_pending"]), (&cut["tasks"], &0.into()));
}

#[test]
fn cases_that_differ_through_a_default_alone_are_warned_of() {
    let home = tempdir().unwrap();
    let short = "taxi --set duration_s=100 --replications 1";
    let varied = [
        ("allocator.kind=central,auction", "allocator.lookahead_s=30"),
        ("fleet.seats=1,2", "allocator.commit=at-pickup"),
    ];
    for (index, (axis, setting)) in varied.into_iter().enumerate() {
        let warning = format!("also differ in `{}`", setting.split('=').next().unwrap());
        let unequal = command(&home, &format!("sweep {short} --vary {axis} --out unequal{index}"));
        assert!(unequal.stderr.contains(&warning), "{}", unequal.stderr);
        assert!(
            read(&home, &format!("unequal{index}/report.html"))
                .contains("only through its default")
        );
        let equal = command(
            &home,
            &format!("sweep {short} --vary {axis} --set {setting} --out equal{index}"),
        );
        assert!(!equal.stderr.contains("also differ"), "{}", equal.stderr);
    }
    let rivals = command(
        &home,
        "check taxi --set fleets.a.allocator=central --set fleets.b.allocator=auction",
    );
    assert!(rivals.stderr.contains("0 (a) against 60 (b)"), "{}", rivals.stderr);
}

#[test]
fn the_default_cost_is_warned_of_from_door_to_door() {
    let home = tempdir().unwrap();
    fs::write(home.path().join("plain.toml"), "kind = 'taxi'").unwrap();
    let warns = |keys: &str| {
        command(&home, &format!("check plain.toml {keys}")).stderr.contains("pickup-time")
    };
    assert!(warns("--set demand.kind=uniform"));
    assert!(!warns("") && !warns("--set demand.kind=uniform --set allocator.cost=cooperative"));
}

#[test]
fn no_bundled_example_has_anything_to_warn_of() {
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("scenarios")).unwrap() {
        let file = entry.unwrap().file_name().into_string().unwrap();
        if let Some(example) = file.strip_suffix(".toml") {
            assert_eq!(command(".", &format!("check {example}")).stderr, "", "{example}");
        }
    }
}
