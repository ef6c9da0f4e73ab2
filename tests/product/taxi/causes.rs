//! One request that is lost, for each cause in turn.

use super::{ALLOCATORS, Street, summary};

/// Why the last request expired, by the table and by the metrics.
#[track_caller]
fn assert_cause(cause: &str, street: &Street, settings: &[&str]) {
    let run = street
        .attempt(&[&["demand.patience_s=200", "count_causes=true"], settings].concat())
        .json();
    assert_eq!(street.column("cause").last().unwrap(), cause, "{settings:?}");
    assert_eq!(run[format!("expired_{cause}")], 1);
}

#[test]
fn a_request_that_no_taxi_sets_off_for_has_the_cause_of_where_the_taxis_were() {
    let street = |trips| Street::new(&[0], &format!("time_s,start,end\n{trips}"));
    for kind in ALLOCATORS.map(|kind| format!("allocator.kind={kind}")) {
        let keys = [&kind, "radio.range_m=5000"];
        assert_cause("out_of_reach", &street("1,30,0"), &keys);
        assert_cause("busy", &street("1,0,40\n31,5,0"), &keys);
        assert_cause("unheard", &street("1,5,0"), &[&kind, "radio.loss=1"]);
    }
    assert_cause("unheard", &street("1,5,0"), &["allocator.kind=auction", "radio.range_m=100"]);
    // The busy taxi hears of it, and the idle one does not.
    let two = Street::new(&[0, 9], "time_s,start,end\n1,9,40\n31,10,0");
    assert_cause("unheard", &two, &["allocator.kind=auction", "radio.range_m=300", "fleet.size=2"]);
}

#[test]
fn a_request_that_a_taxi_was_given_has_the_cause_of_what_went_wrong() {
    let street = Street::new(&[0], "time_s,start,end\n101,15,0");
    assert_cause("order_lost", &street, &["cellular.outages=[{start_s=103}]"]);
    assert_cause(
        "passed_over",
        &street,
        &["faults.centre_down_s=[[1,100]]", "fleet.shifts_s=[[0,200]]"],
    );
    street.0.write("times.csv", "from,to,start_s,time_s\n10,11,150,500");
    assert_cause("late", &street, &["traffic.file=times.csv"]);
}

#[test]
fn the_causes_add_up_and_breakdowns_are_among_them() {
    let keys = [
        "allocator.kind=central",
        "faults.breakdowns_per_hour=2",
        "duration_s=6000",
        "count_causes=true",
    ];
    let run = summary(&keys);
    let causes = run.as_object().unwrap().iter().filter(|(key, _)| key.starts_with("expired_"));
    assert_eq!(run["expired"], causes.map(|(_, count)| count.as_u64().unwrap()).sum::<u64>());
    assert!(run["expired_breakdown"].as_u64() > Some(0) && run["expired_unheard"] == 0, "{run}");
}
