//! `flotille roster`, and the week played on the engine.

mod typed;

use std::fs;
use std::path::Path;

use serde_json::{Value, json};
use tempfile::{TempDir, tempdir};

use crate::support::{Ended, checker, flotille, reference};

const WORKERS: &str = "1,LSF,Mecanique,35\n2,LSF,Musique,24\n";
const MISSIONS: &str =
    "1,1,540,660,LSF,Mecanique\n2,1,540,600,LSF,Musique\n3,2,840,930,LSF,Musique\n";
const DISTANCES: &str = "0,1000.5,2000,3000\n1500,0,10,20\n2500,30,0,40\n3500,50,60,0\n";

/// A folder that holds the course's three files, with some replaced or added.
fn week(changed: &[(&str, &[u8])]) -> TempDir {
    let folder = tempdir().unwrap();
    let usual =
        [("Intervenants.csv", WORKERS), ("Missions.csv", MISSIONS), ("Distances.csv", DISTANCES)];
    for (name, content) in usual.map(|(name, text)| (name, text.as_bytes())).iter().chain(changed) {
        fs::write(folder.path().join(name), content).unwrap();
    }
    folder
}

/// Runs `flotille roster` with arguments that hold no spaces.
fn roster(folder: impl AsRef<Path>, arguments: &str) -> Ended {
    flotille(folder, &["roster"].into_iter().chain(arguments.split(' ')).collect::<Vec<_>>())
}

fn solve(folder: &TempDir) -> Ended {
    roster(folder, ". --order specialty --effort 0.1 --no-files --json")
}

fn read(folder: &TempDir, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

#[test]
fn the_courses_files_give_the_roster_and_the_distance_worked_out_by_hand() {
    let answer = solve(&week(&[])).json();
    assert_eq!(answer["assignment"], json!({ "1": "1", "2": "2", "3": "2" }));
    assert!((answer["km"].as_f64().unwrap() - (2.5005 + 4.5 + 6.5)).abs() < 1e-9);
}

#[test]
fn the_library_gives_what_the_command_gives() {
    use flotille::studies::roster::{Options, plan_week};
    let folder = week(&[("rules.toml", b"speed_kmh = 20")]);
    let mut options = Options::default();
    (options.order, options.effort) = (vec!["Specialty".parse().unwrap()], 0.1);
    let (plan, answer) = (plan_week(&folder, &options).unwrap(), solve(&folder).json());
    let pairs = plan.assignment.iter().map(|(mission, worker)| (mission.clone(), json!(worker)));
    assert_eq!(answer["assignment"], Value::Object(pairs.collect()));
    assert_eq!(
        json!([plan.km, plan.mismatches, plan.f_employees, plan.f_students, plan.f_sessad]),
        json!(["km", "mismatches", "f_employees", "f_students", "f_sessad"].map(|it| &answer[it]))
    );
}

#[test]
fn a_french_spreadsheet_gives_the_same_roster() {
    let french = week(&[
        ("Intervenants.csv", b"Comp\xe9tence;N\xb0;Sp\xe9cialit\xe9;Quota (h)\r\nlsf;2;Musique;24\r\nLSF;1;M\xe9canique;35,0\r\n"),
        (
            "Missions.csv",
            b"Semaine 12;;;;;\r\n;;;;;\r\nMission;Jour;D\xe9but;Fin;Comp\xe9tence;Sp\xe9cialit\xe9\r\n\
              3;mardi;14:00;15h30;LSF;Musique\r\n1;Lundi;9:00;11:00;LSF;MECANIQUE\r\n2;lun.;09:00;10:00;LSF;Musique\r\n",
        ),
        ("Distances.csv", DISTANCES.replace(',', ";").replace('.', ",").as_bytes()),
    ]);
    assert_eq!(solve(&french).json(), solve(&week(&[])).json());
}

#[test]
fn a_matrix_with_labels_may_come_in_any_order() {
    let labelled = ",3,centre,1,2\n2,40,2500,30,0\n3,0,3500,50,60\nCentre,3000,0,1000.5,2000\n1,20,1500,0,10\n";
    assert_eq!(
        solve(&week(&[("Distances.csv", labelled.as_bytes())])).json(),
        solve(&week(&[])).json()
    );
}

#[test]
fn a_matrix_may_leave_its_diagonal_empty() {
    let bare = ",1000.5,2000,3000\n1500,,10,20\n2500,30,-,40\n3500,50,60,\n";
    let labelled =
        ",centre,1,2,3\ncentre,,1000.5,2000,3000\n1,1500,,10,20\n2,2500,30,,40\n3,3500,50,60,\n";
    for matrix in [bare, labelled] {
        assert_eq!(
            solve(&week(&[("Distances.csv", matrix.as_bytes())])).json(),
            solve(&week(&[])).json()
        );
    }
}

#[test]
fn a_faulty_file_is_refused_with_its_name_its_line_and_the_cause() {
    let missions = |from, to| ("Missions.csv", MISSIONS.replace(from, to));
    let cases = [
        (missions("840,930", "840,830"), ["line 3", "ends at 13:50, before it starts"]),
        (missions("600,LSF", "600,LPC"), ["line 2", "`LPC`, which no worker has"]),
        (missions("3,2,", "2,2,"), ["line 3", "on line 2 already"]),
        (missions("840,930", "14,15"), ["line 3", "not a time of day"]),
        (missions("3,2,", "3,8,"), ["line 3", "not a day"]),
        (("Distances.csv", "0,1,2\n1,0,2\n1,2,0\n".into()), ["line 1", "3 distances, not 4"]),
        (("Distances.csv", DISTANCES.replace("3500,50,60,0\n", "")), ["line 3", "3 rows, not 4"]),
        (("Distances.csv", DISTANCES.replace("30,0", "-30,0")), ["line 3", "not a distance"]),
        (("Intervenants.csv", WORKERS.replace("24", "0")), ["line 2", "not a weekly quota"]),
        (("rules.toml", "span_h = 11\nsped_kmh = 30".into()), ["line 2", "`speed_kmh`?"]),
    ];
    for ((name, content), [line, cause]) in cases {
        solve(&week(&[(name, content.as_bytes())])).fails(2, &[name, line, cause]);
    }
}

#[test]
fn a_week_without_a_roster_ends_with_its_cause_and_leaves_no_result() {
    let folder = week(&[(
        "Missions.csv",
        MISSIONS.replace("3,2,840", "3,1,570").replace("930", "630").as_bytes(),
    )]);
    let ended = roster(&folder, ". --effort 0.1 --json --out results");
    assert_eq!(ended.stdout, "");
    ended.fails(
        1,
        &["uncovered: mission", "3 LSF missions overlap on Monday at 09:30, and 2 workers"],
    );
    assert!(!folder.path().join("results").exists());
}

#[test]
fn a_stored_roster_is_checked_and_repaired_and_a_broken_one_gets_no_calendar() {
    let folder = week(&[]);
    let found = roster(&folder, ". --order specialty --effort 0.1 --json --out first").json();
    assert_eq!(roster(&folder, "check . first/roster.csv --json").json(), found);

    let absent = "first/roster.csv --absent 2:tue --json";
    roster(&folder, &format!("check . {absent} --out broken"))
        .fails(1, &["worker 2 is absent for mission 3"]);
    assert!(read(&folder, "broken/report.html").contains("INVALID"));
    assert!(!folder.path().join("broken/calendars").exists());

    let repaired = roster(&folder, &format!("repair . {absent} --effort 0.1 --no-files")).json();
    assert_eq!((&repaired["changed"], &repaired["assignment"]["3"]), (&json!(["3"]), &json!("1")));
}

#[test]
fn an_id_that_a_spreadsheet_gave_decimals_is_the_same_id() {
    let workers = WORKERS.replace("2,LSF", "10,LSF");
    let own = b"Mission;Intervenant\n1,0;1,0\n2,0;10,0\n3,0;1,0\n";
    let folder = week(&[("Intervenants.csv", workers.as_bytes()), ("own.csv", own)]);
    let checked = roster(&folder, "check . own.csv --json").json();
    assert_eq!(checked["assignment"], json!({ "1": "1", "2": "10", "3": "1" }));
}

#[test]
fn names_stay_text_in_calendars_and_on_the_page() {
    let workers = "id,name,skill,specialty,quota\n../a,\"Roy, <b>Léa</b>; RN\nnights\",LSF,Mecanique,35\nb,,LSF,Musique,24\n";
    let folder = week(&[("Intervenants.csv", workers.as_bytes())]);
    roster(&folder, ". --order specialty --effort 0.1 --week-of 2027-03-10 --out results").text();
    let calendar = read(&folder, "results/calendars/a.ics").replace("\r\n ", "");
    for line in [
        r"X-WR-CALNAME:Roy\, <b>Léa</b>\; RN\nnights",
        "DTSTART:20270308T090000",
        "DTEND:20270308T110000",
    ] {
        assert!(calendar.split("\r\n").any(|found| found == line), "{calendar}");
    }
    assert!(!read(&folder, "results/report.html").contains("<b>Léa"));
}

#[test]
fn distances_on_a_map_follow_its_one_way_streets() {
    let block = r#"<osm version="0.6">
        <node id="1" lat="0" lon="10"/><node id="2" lat="0" lon="10.01"/>
        <node id="3" lat="0.01" lon="10.01"/><node id="4" lat="0.01" lon="10"/>
        <way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><nd ref="4"/><nd ref="1"/>
        <tag k="highway" v="residential"/><tag k="oneway" v="yes"/></way></osm>"#;
    let missions =
        "id,date,start,end,skill,specialty,lat,lon\nx,2027-03-09,9:00,10:00,LSF,,0,10.01\n";
    let folder = week(&[("Missions.csv", missions.as_bytes()), ("block.osm", block.as_bytes())]);
    let answer = roster(&folder, ". --map block.osm --centre 0,10 --no-files --json").json();
    // One side of the block out, and three back; a degree is 111.195 km.
    assert!((answer["km"].as_f64().unwrap() - 4.0 * 1.11195).abs() < 1e-3, "{answer}");
}

#[test]
fn both_spellings_of_a_generated_week_give_the_same_roster() {
    let folder = tempdir().unwrap();
    let [plain, course] = ["plain", "course"].map(|format| {
        roster(
            &folder,
            &format!("generate {format} --format {format} --missions 30 --workers 4 --addresses 5"),
        )
        .text();
        roster(&folder, &format!("{format} --effort 0.01 --no-files --json")).json()
    });
    assert_eq!(plain, course);
}

#[test]
fn the_bundled_week_is_played_and_a_coordinator_covers_more_than_nobody() {
    let folder = tempdir().unwrap();
    let [none, coordinator] = ["allocator.kind=none", "allocator.kind=coordinator"].map(|kind| {
        flotille(
            &folder,
            &["run", "roster", "--set", kind, "--set", "plan.effort=0.01", "--no-files", "--json"],
        )
        .json()
    });
    assert_eq!(
        (&none["cancelled"], &none["illnesses"]),
        (&coordinator["cancelled"], &coordinator["illnesses"])
    );
    assert!(coordinator["covered"].as_u64() > none["covered"].as_u64());
}

#[test]
fn the_success_rates_rise_from_the_greedy_start_to_the_ejection_search() {
    let folder = tempdir().unwrap();
    let rates = roster(&folder, "--paper-figures 2 --no-files --json").json();
    let rates =
        ["greedy", "genetic", "ejection", "possible"].map(|key| rates[key].as_f64().unwrap());
    assert!(
        rates.is_sorted() && 0.0 < rates[0] && rates[0] < rates[2] && rates[3] < 1.0,
        "{rates:?}"
    );
}

const INSTANCES: [&str; 3] = ["45-4", "96-6", "100-10"];

fn sessad(arguments: &str) -> Value {
    roster(reference("benchmarks/sessad"), &format!("{arguments} --no-files --json")).json()
}

#[test]
#[ignore = "needs the reference data"]
fn the_known_rosters_score_as_published() {
    let known = fs::read_to_string(reference("benchmarks/sessad/best-known.csv")).unwrap();
    let rows = known.lines().skip(1).map(|line| line.split(',').collect::<Vec<_>>());
    let rows: Vec<_> = rows.filter(|row| row[2] != "authors").collect();
    assert_eq!(rows.len(), 14);
    for row in rows {
        let scores = sessad(&format!("check {} {} --wasted {}", row[0], row[9], row[2]));
        for (key, known) in
            ["km", "mismatches", "f_employees", "f_students", "f_sessad"].iter().zip(&row[4..])
        {
            let decimals = known.split_once('.').map_or(0, |parts| parts.1.len());
            assert_eq!(
                format!("{:.decimals$}", scores[key].as_f64().unwrap()),
                *known,
                "{key} of {row:?}"
            );
        }
    }
}

#[test]
#[ignore = "needs the reference data"]
fn the_default_search_reaches_the_best_known_values() {
    let targets = [
        ("specialty --effort 0.3", "mismatches", [23.0, 36.0, 0.0]),
        ("km --effort 0.3", "km", [352.864, 622.193, 763.733].map(|km| km * 1.005)),
        ("fairness", "f_employees", [3.1529, 0.8796, 0.2624]),
    ];
    for (order, key, values) in targets {
        for (instance, target) in INSTANCES.iter().zip(values) {
            let value = sessad(&format!("{instance} --order {order}"))[key].as_f64().unwrap();
            assert!(value <= target, "{key} of {instance} is {value}");
        }
    }
}

#[test]
#[ignore = "needs the reference data"]
fn an_independent_checker_passes_every_order_and_method_with_the_same_scores() {
    let folder = tempdir().unwrap();
    let orders = [
        "fairness,specialty",
        "fairness,cost",
        "specialty,fairness",
        "specialty,cost",
        "cost,fairness",
        "cost,specialty",
        "km",
    ];
    for (seed, (instance, order)) in
        INSTANCES.iter().flat_map(|name| orders.map(|order| (name, order))).enumerate()
    {
        let (wasted, method) =
            (["idle", "quota"][seed % 2], ["exchange", "exchange", "report"][seed % 3]);
        let ours = sessad(&format!(
            "{instance} --order {order} --wasted {wasted} --method {method} --seed {seed} --effort 0.03"
        ));
        let assignment = ours["assignment"].as_object().unwrap();
        let index =
            |id: usize| assignment[&id.to_string()].as_str().unwrap().parse::<usize>().unwrap() - 1;
        let file = folder.path().join("roster.txt");
        fs::write(
            &file,
            (1..=assignment.len()).map(|id| format!("{} ", index(id))).collect::<String>(),
        )
        .unwrap();

        let week = reference(&format!("benchmarks/sessad/{instance}"));
        let theirs =
            checker("check_sessad.py", &["--wasted", wasted, &week, file.to_str().unwrap()]);
        assert_eq!(theirs["valid"], true);
        for (key, value) in theirs["assignment"].as_object().unwrap() {
            let difference = ours[key.to_lowercase()].as_f64().unwrap() - value.as_f64().unwrap();
            assert!(difference.abs() < 1e-9, "{key} of {instance}, seed {seed}");
        }
    }
}
