//! Wide tables, as a survey exports them.

use serde_json::json;

use crate::support::{Ended, command, folder_with};

fn solve(ratings: &str, flags: &str) -> Ended {
    let activities = "activity,capacity\nchess,2\nchoir,2\n";
    let folder = folder_with(&[("activities.csv", activities), ("ratings.csv", ratings)]);
    command(&folder, format!("coalition . --no-files --json {flags}").trim())
}

#[test]
fn two_rows_or_two_columns_never_become_one_person() {
    solve("name,chess,choir\nSam,1,\nKim,1,\nSam,,1", "").fails(2, &["line 4", "on line 2"]);
    solve("name,chess,Sam,Sam\nSam,1,,\nKim,1,,1", "").fails(2, &["rate the same name"]);
    let answer =
        solve("name,chess,choir\nSam,1,\nKim,1,\nsam,,1", "").warns(&["two people"]).json();
    assert_eq!(answer["assignment"], json!({ "Sam": "chess", "Kim": "chess", "sam": "choir" }));
}

#[test]
fn a_column_without_ratings_is_passed_over_but_a_misspelt_activity_is_refused() {
    let export =
        "Timestamp,Name,chess,choir\n2026/01/02 10:00:00,P1,1,0\n2026/01/02 10:01:00,P2,0,1";
    let answer = solve(export, "").warns(&["`Timestamp` is not read"]).json();
    assert_eq!(answer["assignment"], json!({ "P1": "chess", "P2": "choir" }));
    assert_eq!(answer["welfare"], 0.5);
    solve(&export.replace("choir", "chior"), "").fails(2, &["delete the column", "`choir`?"]);
}

#[test]
fn ratings_on_a_scale_give_what_they_give_from_minus_one_to_one() {
    let plain = solve("name,chess,choir\nP1,1,-1\nP2,0,0.5\nP3,-0.5,-1", "").quiet().json();
    let export = "Timestamp,Score,What is your name?,Do you like it? [chess],Do you like it? [choir],Comments\n\
        1/2/2026 10:00,0,P1,5 - very much,1,\n1/2/2026 10:01,0,P2,3,4,thanks\n1/2/2026 10:02,0,P3,2,1,";
    assert_eq!(solve(export, "").warns(&["from 1 (worst) to 5 (best)"]).json(), plain);
    let ranks = "name,chess,choir\nP1,1,5\nP2,3,2\nP3,4,5";
    assert_eq!(solve(ranks, "--scale 5..1").quiet().json(), plain);
    solve("name,chess,choir\nP1,8,0", "").fails(2, &["line 2", "--scale"]);
}
