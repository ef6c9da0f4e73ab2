//! The sizes of parties, limits on delay, bookings and each row's patience, by hand and under every allocator.

use super::{ALLOCATORS, Street, summary};
use crate::support::{flotille, reference};

/// Calls `check` with the summary of a run under each allocator.
fn under_each(street: &Street, settings: &[&str], check: impl Fn(serde_json::Value, &str)) {
    for kind in ALLOCATORS {
        let kind = format!("allocator.kind={kind}");
        check(street.attempt(&[&[&kind, "radio.range_m=5000"], settings].concat()).json(), &kind);
    }
}

/// The ride takes 240 s, and the taxi would need 480 s to come back.
#[test]
fn a_party_that_fills_the_taxi_rides_alone() {
    let street = Street::new(
        &[0],
        "time_s,start,end,passenger_count\n1,0,24,4\n1,0,24,4\n1,0,24,3\n1,0,24,5",
    );
    let keys =
        ["fleet.seats=4", "demand.patience_s=400", "fleet.boarding_s=20", "fleet.capacity=4"];
    under_each(&street, &keys, |run, kind| {
        assert_eq!([&run["served"], &run["expired"], &run["rejected"]], [1, 2, 1], "{kind}");
    });
    assert!(street.column("reason").contains(&"party too large for any taxi".to_owned()));
    let unused = street.attempt(&[&keys[..3], &["allocator.kind=batch"]].concat());
    assert!(unused.stderr.contains("`passenger_count` is not used, though 4 parties"));
    assert_eq!(unused.json()["served"], 4);
}

#[test]
#[ignore = "needs the reference data"]
fn the_case_of_the_ignored_passenger_count_has_its_right_value() {
    let scenario = reference("cases/passenger-count-ignored/scenario.toml");
    let run = |more: &[&str]| {
        flotille(".", &[&["run", &scenario, "--json", "--no-files"], more].concat())
    };
    assert!(run(&[]).stderr.contains("`passenger_count` is not used"));
    let run = run(&["--set", "fleet.capacity=4"]).json();
    assert!(run["served"] == 1 && run["expired"] == 2 && run["occupancy"] == 1.0, "{run}");
}

#[test]
fn a_cell_without_a_count_is_one_person_and_is_reported() {
    let street =
        Street::new(&[0], "time_s,start,end,pax\n1,0,5,\n200,0,5,0\n400,0,5,2.0\n600,0,5,many");
    assert!(street.attempt(&["fleet.capacity=4"]).stderr.contains("no count of people in 3 rows"));
    assert_eq!(street.column("people"), ["1", "1", "2", "1"]);
}

/// The taxi needs 100 s to the first party, and then 50 s to the second.
#[test]
fn no_party_is_taken_that_would_be_delayed_too_long() {
    let street = Street::new(&[0], "time_s,start,end\n1,10,20\n1001,5,0");
    under_each(&street, &["fleet.max_delay_s=90"], |run, kind| {
        assert_eq!(street.column("status"), ["expired", "served"], "{kind}");
        assert!((50.0..65.0).contains(&run["mean_delay_s"].as_f64().unwrap()), "{kind}");
    });
}

/// The taxi serves another party in the meantime, is early, and waits.
#[test]
fn a_booking_is_picked_up_at_its_time_and_keeps_no_taxi_before() {
    let street = Street::new(&[0], "time_s,start,end,from_s\n1,10,20,2000\n100,0,30,");
    under_each(
        &street,
        &["demand.columns.earliest=from_s", "demand.patience_s=60"],
        |run, kind| {
            assert_eq!(street.column("pickup_s")[0], "2000", "{kind}");
            assert_eq!(street.column("deadline_s"), ["2060", "160"]);
            assert!(run["served"] == 2 && run["mean_wait_s"].as_f64() < Some(8.0), "{kind}: {run}");
        },
    );
}

#[test]
fn an_earliest_pickup_is_written_like_any_time_and_may_be_on_the_next_day() {
    for (made, earliest) in
        [("2024-03-05 23:50", "2024-03-06 00:20"), ("23:50", "00:20"), ("85800", "87600")]
    {
        let street =
            Street::new(&[0], &format!("time,start,end,earliest\n{made},10,20,{earliest}"));
        let unused = street.attempt(&["start_hour=23.5"]).stderr;
        assert!(unused.contains("name it in `demand.columns.earliest`"), "{unused}");
        street.attempt(&["start_hour=23.5", "demand.columns.earliest=earliest"]).json();
        assert_eq!(street.column("pickup_s"), ["3000"], "{earliest}");
    }
}

#[test]
fn each_row_can_have_its_own_patience() {
    let street = Street::new(
        &[0],
        "time_s,start,end,wait\n1,10,0,50\n501,10,0,150\n1501,10,0,\n2001,10,0,-3",
    );
    under_each(&street, &["demand.columns.patience_s=wait"], |run, kind| {
        assert_eq!(street.column("deadline_s"), ["51", "651", "2401"]);
        assert_eq!(street.column("status"), ["expired", "served", "served"], "{kind}");
        assert_eq!(run["skipped_rows"], 1);
    });
}

#[test]
fn drawn_parties_have_their_weights() {
    let run = summary(&["allocator.kind=portal", "demand.party_sizes=[6,3,1]", "fleet.capacity=2"]);
    let share = run["rejected"].as_f64().unwrap() / run["requests"].as_f64().unwrap();
    assert!((0.07..0.13).contains(&share), "{share}");
}
