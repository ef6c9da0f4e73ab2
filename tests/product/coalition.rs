//! `flotille coalition`, and the negotiation.

mod benchmarks;
mod survey;

use std::fs;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{Ended, flotille};

/// The first half of the paper's example 1: each likes the next, and dislikes the one before.
const CIRCLE: &str = "m: 3\nn: 1\nactivities: a(2)\nindividuals: 1 2 3\n1: a 0.5\n2: a 0.5\n3: a 0.5\n\
                      1: 2 1\n1: 3 -1\n2: 3 1\n2: 1 -1\n3: 1 1\n3: 2 -1\n";
/// The paper's example 2, with the undesired guest.
const GUEST: &str = "m: 3\nn: 1\nactivities: a(3)\nindividuals: 1 2 3\n\
                     1: 2 0.5\n2: 1 0.5\n1: 3 -1\n2: 3 -1\n3: 1 0.5\n3: 2 1\n";

fn run(files: &[(&str, &str)], arguments: &[&str]) -> Ended {
    let folder = TempDir::new().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    flotille(&folder, &[&["coalition", "--json", "--no-files"], arguments].concat())
}

/// The properties, as the paper defines them, of the matching that puts `members` in `a`.
fn judge(problem: &str, members: &[u8]) -> Value {
    let rows: String = members.iter().map(|member| format!("{member},a\n")).collect();
    let files = [("p.txt", problem), ("mine.csv", &format!("individual,activity\n{rows}"))];
    run(&files, &["p.txt", "--matching", "mine.csv"]).json()["properties"]["apart"].clone()
}

#[test]
fn circular_likings_leave_no_stable_matching_and_every_full_one_pareto_optimal() {
    for members in [&[][..], &[1], &[2], &[3], &[1, 2], &[2, 3], &[1, 3]] {
        let properties = judge(CIRCLE, members);
        assert_eq!(
            [&properties["core_stable"]["verdict"], &properties["nash_stable"]["verdict"]],
            ["no"; 2]
        );
        if members.len() == 2 {
            assert_eq!(properties["individually_rational"]["verdict"], "no");
            assert_eq!(properties["pareto_optimal"]["verdict"], "yes");
        }
    }
    assert_eq!(
        judge(CIRCLE, &[1, 2, 3])["valid"],
        json!({ "verdict": "no", "witness": { "activity": "a" } })
    );
}

#[test]
fn with_an_undesired_guest_neither_stability_implies_the_other() {
    let (friends, alone) = (judge(GUEST, &[1, 2]), judge(GUEST, &[3]));
    assert_eq!([&friends["core_stable"]["verdict"], &alone["nash_stable"]["verdict"]], ["yes"; 2]);
    assert_eq!(friends["nash_stable"]["witness"], json!({ "individuals": ["3"], "activity": "a" }));
    assert_eq!(
        alone["core_stable"]["witness"],
        json!({ "individuals": ["1", "2"], "activity": "a" })
    );
    assert_eq!(judge(GUEST, &[1, 2, 3])["pareto_optimal"]["verdict"], "yes");
}

#[test]
fn the_guest_is_left_out_by_the_papers_algorithm_and_by_the_optimum() {
    let in_the_papers_order = GUEST.replace("1 2 3", "3 2 1");
    for method in ["auto", "exact", "selective", "approximate"] {
        let answer = run(&[("p.txt", &in_the_papers_order)], &["p.txt", "--method", method]).json();
        assert_eq!(answer["assignment"], json!({ "1": "a", "2": "a", "3": null }));
        assert_eq!(answer["welfare"], 0.25 / 3.0);
    }
}

#[test]
fn an_organisers_tables_may_be_wide_or_long_and_leave_ratings_out() {
    let files = [
        ("Activities.csv", "Name;Places\nGo;2\nCafé;1\n"),
        ("activity ratings.csv", "Person;Go;café\nAnn Lee;0,5;1\nBo;0,5;\nCy;-1;0,75\n"),
        ("friends.csv", "who,friend,rating\nann lee,Bo,1\nBo,Ann Lee,0.5\n"),
    ];
    let answer = run(&files, &["."]).json();
    assert_eq!(answer["assignment"], json!({ "Ann Lee": "Go", "Bo": "Go", "Cy": "Café" }));
    assert_eq!(answer["welfare"], (0.5 + 0.375 + 0.375) / 3.0);
}

#[test]
fn a_grid_may_leave_its_corner_empty_and_a_sum_is_no_activity() {
    let files = [
        ("activities.csv", "activity,capacity\ngo,2\ntea,1\nTotal,3\n"),
        ("ratings.csv", ",go,Al,Bo\nAl,0.5,,1\nBo,0.5,0.5,\n"),
    ];
    let answer = run(&files, &["."]).json();
    assert_eq!(answer["groups"], json!({ "go": ["Al", "Bo"], "tea": [] }));
    assert_eq!(answer["welfare"], (0.75 + 0.5) / 2.0);
}

#[test]
fn names_that_may_be_slips_are_warned_of() {
    let ratings = "person,rates,rating\nZoé,go,1\nZoe,Al,1\nAl,go,1\nZeo,Al,1\n";
    let files = [("activities.csv", "activity,capacity\ngo,2\n"), ("ratings.csv", ratings)];
    run(&files, &["."]).fails(0, &["`Zoe` is taken to be `Zoé`", "such as `Zeo`"]);
    let people = ("people.csv", "name\nZoé\nAl\n2 members\n");
    let ratings = ("ratings.csv", "person,go\nZoé,1\nAl,1\n");
    run(&[files[0], people, ratings], &["."]).fails(0, &["such as `2 members`"]);
}

#[test]
fn a_fault_in_the_text_format_is_named_by_its_line() {
    let with_line = |line: &str| run(&[("p.txt", &format!("{GUEST}{line}\n"))], &["p.txt"]);
    with_line("1: nobody 0.5").fails(2, &["p.txt", "line 11", "`nobody` is unknown"]);
    with_line("1: a 1.5").fails(2, &["line 11", "outside [-1, 1]"]);
    with_line("1: a NaN").fails(2, &["line 11", "outside [-1, 1]"]);
    with_line("1: 2 0.25").fails(2, &["line 11", "but 0.5 on line 5"]);
    assert_eq!(with_line("1: 2 0.50").status, Some(0));
    run(&[("p.txt", &GUEST.replace("a(3)", "a(-3)"))], &["p.txt"])
        .fails(2, &["line 3", "negative capacity"]);
    run(&[("p.txt", &GUEST.replace("m: 3", "m: 4"))], &["p.txt"])
        .fails(2, &["line 1", "4 individuals"]);
}

#[test]
fn a_fault_in_a_table_is_named_by_its_line() {
    let with = |capacity: &str, row: &str| {
        let activities = format!("activity,capacity\ngo,{capacity}\n");
        let ratings = format!("person,rates,rating\nAnn,go,1\n{row}\n");
        run(&[("activities.csv", &activities), ("ratings.csv", &ratings)], &["."])
    };
    with("-1", "").fails(2, &["activities.csv", "line 2", "negative capacity"]);
    with("1", "Ann,Anne,1").fails(2, &["ratings.csv", "line 3", "`Anne` is unknown"]);
    with("1", "Bo,go,5").fails(2, &["ratings.csv", "line 3", "outside [-1, 1]"]);
    with("1", "Ann,go,0").fails(2, &["ratings.csv", "line 3", "but 1 on line 2"]);
}

#[test]
fn one_individual_alone_is_a_problem_for_every_method() {
    let alone = "m: 1\nn: 1\nactivities: a(1)\nindividuals: me\nme: a 0.5\n";
    for method in ["auto", "exact", "selective", "approximate", "hill-climbing"] {
        assert_eq!(
            run(&[("p.txt", alone)], &["p.txt", "--method", method]).json()["welfare"],
            0.25
        );
    }
}

#[test]
fn sizes_that_cannot_be_finished_are_refused_or_left_unchecked() {
    run(&[], &["--random", "200x2", "--method", "selective"]).fails(2, &["too many subgroups"]);
    run(&[], &["--random", "200x2", "--method", "exact"]).fails(2, &["at most 40"]);
    let answer = run(&[], &["--random", "600x2", "--method", "approximate"]).json();
    assert_eq!(answer["properties"]["by_utility"]["pareto_optimal"]["verdict"], "not checked");
}

#[test]
fn a_stored_problem_and_its_assignment_read_back_to_the_same_welfare() {
    let folder = TempDir::new().unwrap();
    let first = flotille(&folder, &["coalition", "--random", "9x2", "--json", "--out", "o"]).json();
    let flags =
        ["coalition", "o/problem.txt", "--matching", "o/assignment.csv", "--json", "--no-files"];
    let again = flotille(&folder, &flags).json();
    assert_eq!(
        (&again["welfare"], &again["assignment"]),
        (&first["welfare"], &first["assignment"])
    );
    assert!(folder.path().join("o/charts/satisfaction.png").is_file());
}

#[test]
fn the_club_negotiates_to_an_end_and_loss_costs_messages() {
    let folder = TempDir::new().unwrap();
    flotille(&folder, &["new", "club"]).text();
    let with_loss = |loss: &str| {
        let flags = [
            "run",
            "coalition",
            "--set",
            "problem.file=club",
            "--set",
            loss,
            "--json",
            "--no-files",
        ];
        flotille(&folder, &flags).json()
    };
    let (clear, lossy) = (with_loss("radio.loss=0"), with_loss("radio.loss=0.5"));
    assert_eq!(
        (&lossy["agreed"], &lossy["disagreements"], &lossy["individuals"]),
        (&json!(1.0), &json!(0), &json!(30))
    );
    assert!(lossy["messages_sent"].as_u64() > clear["messages_sent"].as_u64());
    assert_eq!(lossy, with_loss("radio.loss=0.5"));
}
