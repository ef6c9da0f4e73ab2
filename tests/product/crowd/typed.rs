//! Trajectory problems as people type them: at night, far apart, and with matrices of other makes.

use std::fs;

use serde_json::json;

use crate::support::{Ended, command, folder_with};

const SOLVE: &str = "trajectory p.toml --no-files --json";
const TASKS: &str = "id,opens,closes,duration_min,utility\na,,,5,1\nb,,,5,2\n";
const TRIP: &str = "depart = '09:00'\ndeadline = '10:00'\ntasks_file = 'tasks.csv'\n[travel]\nmatrix_file = 'times.csv'\n";

fn with_matrix(matrix: &str) -> Ended {
    command(folder_with(&[("p.toml", TRIP), ("tasks.csv", TASKS), ("times.csv", matrix)]), SOLVE)
}

#[test]
fn the_early_hours_of_a_trip_past_midnight_are_on_the_next_day() {
    let trip = "depart = '22:00'\ndeadline = '26:00'\norigin = { x_m = 0, y_m = 0 }\ndestination = { x_m = 0, y_m = 0 }\ntasks_file = 'tasks.csv'";
    let tasks = "id,x,y,opens,closes,duration_min,utility\nbakery,200,0,00:30,01:00,5,9\ndepot,100,0,01:30,,5,1\n\
        bar,0,0,23:30,00:10,5,1\nkiosk,0,0,09:00,,5,1\nshop,0,0,09:00,18:00,5,1";
    let ended = command(folder_with(&[("p.toml", trip), ("tasks.csv", tasks)]), SOLVE);
    let answer = ended.warns(&["on the next day", "can never be met: `shop`"]).json();
    let start_h = |id: &str| {
        let visit = answer["schedule"].as_array().unwrap().iter().find(|it| it["id"] == id);
        visit.unwrap()["start_s"].as_f64().unwrap() / 3600.0
    };
    assert_eq!(answer["utility"], 12.0);
    assert_eq!([start_h("bakery"), start_h("depot")], [24.5, 25.5]);
}

#[test]
fn degrees_are_a_great_circle_apart_at_any_range() {
    // Over the pole, and across the date line on the equator. A degree is 111.19508 km.
    for ([from, to], degrees) in [([[60, 0], [60, 180]], 60.0), ([[0, 179], [0, -179]], 2.0)] {
        let place = |[lat, lon]: [i32; 2]| format!("{{ lat = {lat}, lon = {lon} }}");
        let (from, to) = (place(from), place(to));
        let trip = format!(
            "deadline = 1e6\norigin = {from}\ndestination = {to}\n[travel]\nspeed_kmh = 360"
        );
        let arrival =
            command(folder_with(&[("p.toml", &trip)]), SOLVE).json()["arrival_s"].as_f64();
        assert!((arrival.unwrap() - degrees * 1111.9508).abs() < 0.01, "{arrival:?}");
    }
}

#[test]
fn the_unit_in_the_corner_of_the_matrix_holds() {
    let cells = ",origin,a,b,destination\norigin,0,20,25,10\na,20,0,40,20\nb,25,40,0,25\ndestination,10,20,25,0";
    // Both tasks would take 95 of the 60 minutes.
    assert_eq!(with_matrix(&format!("minutes{cells}")).quiet().json()["tasks"], json!(["b"]));
    assert_eq!(with_matrix(&format!("time (s){cells}")).quiet().json()["utility"], 3.0);
    let moved = "origin,a,minutes,b,destination\n0,20,origin,25,10\n20,0,a,40,20\n25,40,b,0,25\n10,20,destination,25,0";
    assert_eq!(with_matrix(moved).quiet().json()["tasks"], json!(["b"]));
    with_matrix(cells).warns(&["read as seconds"]);
    with_matrix(&format!("km{cells}")).fails(2, &["line 1", "travel times are needed"]);
    with_matrix(&cells.replace("destination\n", "destination,a\n")).fails(2, &["a second column"]);
}

#[test]
fn a_table_of_pairs_needs_each_way_once_and_has_none_where_it_is_empty() {
    let pairs = "origin,destination,duration_s\norigin,a,60\norigin,b,70\norigin,destination,1\n\
        a,b,\nb,a,80\na,destination,90\nb,destination,10\n";
    let answer = with_matrix(pairs).quiet().json();
    assert_eq!(answer["tasks"], json!(["b", "a"]));
    assert_eq!(answer["arrival_s"], 9 * 3600 + 70 + 300 + 80 + 300 + 90);
    assert_eq!(with_matrix(&pairs.replace("b,a,80", "B,a,80")).json(), answer);
    with_matrix(&pairs.replace("a,b,\n", "")).fails(2, &["no row leads from `a` to `b`"]);
    with_matrix(&format!("{pairs}b,a,81")).fails(2, &["line 9", "another time"]);
    with_matrix(&pairs.replace("duration_s", "distance_m")).fails(2, &["travel times are needed"]);
}

#[test]
fn the_output_of_the_matrix_command_is_a_matrix() {
    let places = "id,lat,lon\nhome,45,-30\nb,45.004,-30.003\nspare,45.001,-30\na,44.997,-30.002\n";
    let trip = TRIP.replace("times.csv", "m/matrix.csv") + "origin = 'home'\ndestination = 'home'";
    let folder = folder_with(&[("p.toml", &trip), ("tasks.csv", TASKS), ("places.csv", places)]);
    let times = command(&folder, "matrix --map town --origins places.csv --out m --json").json();
    let answer = command(&folder, SOLVE).warns(&["skipped 7 rows"]).json();
    let stops = if answer["tasks"] == json!(["a", "b"]) { [0, 3, 1, 0] } else { [0, 1, 3, 0] };
    let travel: f64 =
        stops.windows(2).map(|it| times["duration_s"][it[0]][it[1]].as_f64().unwrap()).sum();
    assert!((answer["arrival_s"].as_f64().unwrap() - 9.0 * 3600.0 - 600.0 - travel).abs() < 1e-6);
    assert_eq!(fs::read_to_string(folder.path().join("m/matrix.csv")).unwrap().lines().count(), 17);
    assert!(command(&folder, "check p.toml").text().contains("a row for each pair of places"));
}
