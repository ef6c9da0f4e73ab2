//! A market read from a table of people.

use crate::support::{Ended, command, folder_with};

/// A driver and four passengers who all make the same trip.
fn market(seats: &str, [driver, passengers]: [&str; 2]) -> Ended {
    let trip = "44.991,-30.018,45.011,-29.985";
    let mut people = format!(
        "role,depart,origin_lat,origin_lon,destination_lat,destination_lon,seats\ndriver,{driver},{trip},{seats}\n"
    );
    people += &format!("passenger,{passengers},{trip},\n").repeat(4);
    let scenario = "kind = 'carpool'\n[people]\nfile = 'people.csv'\n[market]\nnotice_s = 1200";
    command(
        folder_with(&[("s.toml", scenario), ("people.csv", &people)]),
        "run s.toml --no-files --json",
    )
}

#[test]
fn a_driver_carries_as_many_as_the_table_gives_seats() {
    for (seats, share) in [("0", 0.0), ("1", 0.25), ("", 0.75), ("4", 1.0)] {
        assert_eq!(market(seats, ["08:00"; 2]).json()["matched_share"], share, "{seats} seats");
    }
    market("many", ["08:00"; 2]).warns(&["skipped 1 row", "`seats`"]);
}

#[test]
fn people_who_leave_on_either_side_of_midnight_meet() {
    let answer = market("", ["00:02", "23:59"]).warns(&["on the next day"]).json();
    assert_eq!(answer, market("", ["24:02", "23:59"]).json());
    assert_eq!(answer["matched_share"], 0.75);
}
