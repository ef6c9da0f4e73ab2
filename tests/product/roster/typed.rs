//! Weeks as people type them: nights, dates, names and labels, and the calendars that come of them.

use std::fs::{self, File};
use std::time::{Duration, SystemTime};

use serde_json::json;
use tempfile::TempDir;

use super::{read, roster};
use crate::support::{Ended, command, folder_with};

const ONE: &str = "id,skill,specialty,quota\nA,care,x,35\n";
const TWO: &str = "id,skill,specialty,quota\nA,care,x,35\nB,care,y,35\n";
const NEAR: &str = "0,1000,1000\n1000,0,1000\n1000,1000,0\n";
const FAR: &str = "0,25000,25000\n25000,0,50000\n25000,50000,0\n";

/// `rows` follow a header with `more` columns after the usual ones.
fn week(workers: &str, more: &str, rows: &str, distances: &str) -> TempDir {
    let missions = format!("id,day,start,end,skill,specialty{more}\n{rows}\n");
    let files =
        [("workers.csv", workers), ("missions.csv", &missions), ("distances.csv", distances)];
    folder_with(&files)
}

fn solve(folder: &TempDir, flags: &str) -> Ended {
    roster(folder, &format!(". --order specialty --effort 0.05 --json {flags}"))
}

/// The values of a property in a worker's calendar.
fn property(folder: &TempDir, file: &str, name: &str) -> Vec<String> {
    let text = read(folder, file).replace("\r\n ", "");
    text.lines()
        .filter_map(|line| Some(line.strip_prefix(name)?.strip_prefix(':')?.into()))
        .collect()
}

#[test]
fn nobody_is_in_two_places_at_midnight() {
    let rows = "1,Mon,16:00,24:00,care,x\n2,Tue,00:00,08:00,care,y";
    solve(&week(ONE, "", rows, FAR), "--no-files").fails(1, &["from Monday into Tuesday need 2"]);

    let folder = week(TWO, "", rows, FAR);
    solve(&folder, "--out plan").json();
    let timetable = read(&folder, "plan/timetable.csv");
    for trip in ["A,Tuesday,00:00,00:30,travel", "B,Monday,23:30,00:00,travel"] {
        assert!(timetable.contains(trip), "{timetable}");
    }
    fs::write(folder.path().join("own.txt"), "0 0").unwrap();
    roster(&folder, "check . own.txt").fails(1, &["cannot get from mission 1", "is away 17.00 h"]);
}

#[test]
fn a_night_visit_ends_on_the_next_day_and_keeps_out_of_a_day_off() {
    let workers = "id,skill,specialty,quota,days_off\nA,care,x,35,sun-tue\nB,care,y,35,\n";
    for end in ["06:00", "30:00"] {
        let rows = format!("1,Sat,22:00,{end},care,x\n2,Wed,08:00,09:00,care,x");
        let folder = week(workers, "", &rows, NEAR);
        let answer = solve(&folder, "--week-of 2027-03-01 --out plan").quiet().json();
        assert_eq!(answer["assignment"], json!({ "1": "B", "2": "A" }));
        assert_eq!(property(&folder, "plan/calendars/B.ics", "DTEND"), ["20270307T060000"]);
    }
    let twelve_hours = week(TWO, "", "1,Mon,11:00,1:00,care,\n2,Tue,8:00,9:00,care,", NEAR);
    solve(&twelve_hours, "--no-files").fails(2, &["line 2", "before it starts"]);
}

#[test]
fn a_least_rest_parts_a_late_evening_from_an_early_morning() {
    // Back at 22:30, and off again at 05:30.
    let folder = week(TWO, "", "1,Mon,20:00,22:00,care,x\n2,Tue,06:00,08:00,care,x", FAR);
    let mismatches = |ended: Ended| ended.json()["mismatches"].clone();
    assert_eq!(mismatches(solve(&folder, "--no-files").warns(&["rests only 7.0 h"])), 0);
    assert_eq!(mismatches(solve(&folder, "--no-files --rule rest_h=7").quiet()), 0);
    assert_eq!(mismatches(solve(&folder, "--no-files --rule rest_h=7.1")), 1);
}

#[test]
fn a_pinned_mission_goes_to_its_worker_or_the_reason_is_given() {
    let pinned = |one, other| {
        let rows = format!("1,Mon,08:00,09:00,care,x,{one}\n2,Mon,08:30,09:30,care,y,{other}");
        week(TWO, ",Pinned to", &rows, NEAR)
    };
    let folder = pinned("b", "");
    assert_eq!(solve(&folder, "--no-files").json()["assignment"], json!({ "1": "B", "2": "A" }));
    fs::write(folder.path().join("own.txt"), "0 1").unwrap();
    roster(&folder, "check . own.txt").fails(1, &["mission 1, which is pinned to worker B"]);
    solve(&folder, "--no-files --absent B").fails(1, &["worker B is absent for mission 1"]);
    solve(&pinned("A", "A"), "--no-files").fails(1, &["with the pinned missions alone"]);
    solve(&pinned("", "Zoe"), "--no-files").fails(2, &["line 3", "`Zoe` is unknown"]);
}

#[test]
fn a_date_beside_a_day_sets_the_week_and_must_agree_with_it() {
    let dated = |day, first, second| {
        let rows = format!("1,Mon,08:00,09:00,care,,{first}\n2,{day},08:00,09:00,care,,{second}");
        week(ONE, ",date", &rows, NEAR)
    };
    for dates in [["2027-03-01", "2027-03-02"], ["01/03/2027", "02/03/2027"]] {
        let folder =
            dated(if dates[1].contains('/') { "Tuesday" } else { "Tue" }, dates[0], dates[1]);
        solve(&folder, "--out plan").json();
        let starts = property(&folder, "plan/calendars/A.ics", "DTSTART");
        assert_eq!(starts, ["20270301T080000", "20270302T080000"]);
    }
    solve(&dated("Mon", "2027-03-01", "2027-03-08"), "--no-files").fails(2, &["not in the week"]);
    solve(&dated("Wed", "2027-03-01", "2027-03-02"), "--no-files").fails(2, &["is a Tuesday"]);
}

#[test]
fn times_without_a_colon_are_read_as_meant_or_refused() {
    let timed = |[a, b, c, d]: [&str; 4]| {
        week(ONE, "", &format!("1,Mon,{a},{b},care,\n2,Tue,{c},{d},care,"), NEAR)
    };
    for (times, first, second) in [
        (["0800", "0900", "0930", "1030"], "08:00,09:00", "09:30,10:30"),
        (["800", "900", "1500", "1630"], "08:00,09:00", "15:00,16:30"),
        (["480", "540", "1320", "1790"], "08:00,09:00", "22:00,05:50"),
    ] {
        let folder = timed(times);
        solve(&folder, "--out plan").json();
        let plan = read(&folder, "plan/roster.csv");
        assert!(plan.contains(first) && plan.contains(second), "{plan}");
    }
    solve(&timed(["800", "900", "930", "1030"]), "--no-files").fails(2, &["08:00, or 13:20"]);
    solve(&timed(["540", "600", "540", "630"]), "--no-files").warns(&["is 09:00 and not 05:40"]);
}

#[test]
fn a_centre_or_a_row_that_is_guessed_is_named() {
    let matrix =
        ",Ash,Elm,Head office\nAsh,0,30000,29000\nElm,30000,0,1000\nHead office,29000,1000,0";
    let visit = |matrix: &str| {
        solve(&week(ONE, ",place", "1,Mon,8:00,9:00,care,,Elm", matrix), "--no-files")
    };
    assert_eq!(visit(matrix).warns(&["`Head office` is taken"]).json()["km"], 2.0);
    visit(&matrix.replace("Head office", "Oak")).warns(&["`Ash` is taken to be the centre"]);
    assert_eq!(visit(&matrix.replace("Head office", "Centre")).quiet().json()["km"], 2.0);

    let by_ids = ",centre,1,2\ncentre,0,1000,2000\n1,1000,0,500\n2,2000,500,0";
    let folder = week(ONE, ",place", "1,Mon,8:00,9:00,care,,2\n2,Tue,8:00,9:00,care,,2", by_ids);
    solve(&folder, "--no-files").warns(&["mission `1` is taken to be at `2`"]);
}

#[test]
fn a_matrix_may_have_its_labels_in_any_column_and_notes_beside_it() {
    for matrix in [
        "2,centre,km,1\n2,0,centre,1\n0.5,1.5,1,0\n0,4,2,0.5",
        "km,centre,1,2,notes\ncentre,0,1,2,checked\n1,1.5,0,0.5,\n2,4,0.5,0,",
    ] {
        let folder = week(ONE, "", "1,Mon,8:00,9:00,care,\n2,Mon,10:00,11:00,care,", matrix);
        assert_eq!(solve(&folder, "--no-files").json()["km"], 1.0 + 0.5 + 4.0);
    }
}

#[test]
fn the_unit_in_the_corner_of_the_matrix_holds() {
    let in_unit = |corner: &str| {
        let matrix = format!("{corner},centre,1,2\ncentre,0,40,30\n1,40,0,60\n2,30,999,0");
        solve(
            &week(ONE, "", "1,Mon,08:00,09:00,care,\n2,Mon,09:05,10:00,care,", &matrix),
            "--no-files",
        )
    };
    in_unit("Distance (km)").fails(1, &["no valid roster"]);
    in_unit("minutes").fails(2, &["line 1", "distances are needed"]);
    assert_eq!(in_unit("metres").quiet().json()["km"], 0.13);
    in_unit("").warns(&["read as metres, not km"]);
    in_unit("Distances in miles\n").warns(&["the title speaks of miles"]);
}

#[test]
fn a_column_that_is_not_read_is_named_and_check_shows_those_that_are() {
    let headed = |name: &str| {
        let workers = format!(
            "Matricule,skill,specialty,quota,{name},Shoes\nA,care,x,35,Mon,\nB,care,y,35,Tue,"
        );
        week(&workers, "", "1,Mon,08:00,09:00,care,x\n2,Tue,08:00,09:00,care,y", NEAR)
    };
    let answer = solve(&headed("Day off"), "--no-files").warns(&["`Shoes` is not read"]).json();
    assert_eq!(answer["assignment"], json!({ "1": "B", "2": "A" }));
    solve(&headed("Days of"), "--no-files")
        .warns(&["`Days of` is not read; did you mean `days_off`?"]);

    let folder = headed("Day off");
    let scenario = "kind = 'roster'\n[week]\nworkers = 'workers.csv'\nmissions = 'missions.csv'\ndistances = 'distances.csv'";
    fs::write(folder.path().join("play.toml"), scenario).unwrap();
    for line in ["check .", "check play.toml"] {
        let shown = command(&folder, line).text();
        for words in
            ["2 workers", "id from `Matricule`", "days_off from `Day off`", "3 places, in metres"]
        {
            assert!(shown.contains(words), "{shown}");
        }
    }
}

#[test]
fn skills_are_a_set_and_signs_tell_names_apart() {
    let workers =
        "id,skill,specialty,quota\nA,meds + hoist,C++,35\nB,hoist; stoma; Meds,C#,35\nC,hoist,C,35";
    let folder =
        week(workers, "", "1,Mon,8:00,9:00,hoist + meds,c#\n2,Mon,8:00,9:00,hoist + meds,C", NEAR);
    let answer = solve(&folder, "--no-files").json();
    assert_eq!(
        (&answer["assignment"], &answer["mismatches"]),
        (&json!({ "1": "B", "2": "A" }), &json!(1))
    );
    let levels =
        week(&ONE.replace("care", "level 12"), "", "1,Mon,8:00,9:00,level 1.2,", "0,900\n900,0");
    solve(&levels, "--no-files").fails(2, &["which no worker has"]);
}

#[test]
fn namesakes_get_weeks_that_can_be_told_apart() {
    let workers = "id,name,skill,specialty,quota\n1,Sam,care,x,35\n2,sam,care,y,35";
    let folder = week(workers, "", "1,Mon,08:00,09:00,care,x\n2,Tue,08:00,09:00,care,y", NEAR);
    solve(&folder, "--out plan").json();
    assert_eq!(property(&folder, "plan/calendars/2.ics", "X-WR-CALNAME"), ["sam (2)"]);
    assert!(read(&folder, "plan/report.html").contains("The week of Sam (1)"));
    solve(&folder, "--no-files --absent Sam").fails(2, &["Sam (1)"]);
}

#[test]
fn a_repair_keeps_the_week_and_the_uids_and_counts_changes() {
    let rows = "1,Mon,08:00,09:00,care,x\n2,Fri,08:00,09:00,care,x";
    let folder = week(TWO, "", rows, NEAR);
    solve(&folder, "--week-of 2027-03-01 --out plan").json();
    let repair =
        "repair . plan/roster.csv --absent A:fri --effort 0.05 --team renamed --out mended";
    assert!(roster(&folder, repair).quiet().text().contains("Monday 2027-03-01"));
    let mended = |name| {
        ["A", "B"].map(|id| property(&folder, &format!("mended/calendars/{id}.ics"), name)).concat()
    };
    assert_eq!(mended("UID"), property(&folder, "plan/calendars/A.ics", "UID"));
    assert_eq!(mended("DTSTART"), ["20270301T080000", "20270305T080000"]);
    assert_eq!(mended("SEQUENCE"), ["0", "1"]);
}

#[test]
fn two_teams_share_no_uid_and_a_moved_mission_keeps_its_own_with_a_later_stamp() {
    let event = |folder: &TempDir, out: &str| {
        solve(folder, &format!("--week-of 2027-03-01 --out {out}")).json();
        ["UID", "DTSTAMP"]
            .map(|name| property(folder, &format!("{out}/calendars/A.ics"), name).remove(0))
    };
    let [north, south] = [(); 2].map(|()| week(ONE, "", "1,Mon,08:00,09:00,care,", "0,900\n900,0"));
    let before = event(&north, "first");
    assert_ne!(before[0], event(&south, "first")[0]);

    let missions = north.path().join("missions.csv");
    fs::write(&missions, read(&north, "missions.csv").replace("08:00", "07:00")).unwrap();
    let later = SystemTime::now() + Duration::from_secs(60);
    File::options().write(true).open(missions).unwrap().set_modified(later).unwrap();
    let after = event(&north, "second");
    assert!(after[0] == before[0] && after[1] > before[1], "{before:?} {after:?}");
}
