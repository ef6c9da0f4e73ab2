//! Where idle taxis wait: by forecast, by earlier days, and at stands.

use super::{ALLOCATORS, Street};

/// A request from node 35 to node 33 every 300 s. No taxi at node 0 could be there in time.
fn far_requests(date: &str) -> String {
    (1..10).map(|turn| format!("\n{date} 00:{:02},35,33", 5 * turn)).collect()
}

const KEYS: [&str; 3] = ["demand.patience_s=100", "demand.spread_s=0", "fleet.idle=forecast"];

#[test]
fn a_forecast_moves_a_taxi_to_where_requests_were_lost_but_not_before() {
    let street = Street::new(&[0], &format!("time,start,end{}", far_requests("2024-03-05")));
    for kind in ALLOCATORS.map(|kind| format!("allocator.kind={kind}")) {
        street.attempt(&[&KEYS[..], &[&kind, "radio.range_m=5000"]].concat()).json();
        let statuses = street.column("status");
        assert!(statuses[0] == "expired" && statuses[4..] == ["served"; 5], "{kind}: {statuses:?}");
    }
}

#[test]
fn earlier_days_send_a_taxi_ahead_and_the_runs_own_day_is_never_seen() {
    let [before, today] = ["2024-03-04", "2024-03-05"].map(far_requests);
    let street = Street::new(&[0], &format!("time,start,end{before}{today}"));
    let run =
        |more: &[&str]| street.attempt(&[&KEYS[..], &["fleet.history=trips.csv"], more].concat());
    assert_eq!(run(&["demand.date=2024-03-05"]).json()["qos"], 1.0);
    run(&[]).fails(2, &["trips.csv", "before the day of the run"]);

    street.0.write("trips.csv", "time_s,start,end\n300,35,33");
    run(&[]).fails(2, &["before the day of the run"]);
}

#[test]
fn an_idle_taxi_waits_at_a_stand_under_every_policy() {
    let street = Street::new(&[0], "time_s,start,end\n1001,12,14\n2001,12,14");
    street.0.write("stands.csv", "node\n10");
    for idle in ["stay", "wander", "rebalance", "forecast"] {
        // Over the radio, word of a party takes a tick longer.
        for (kind, pickups) in [
            ("allocator.kind=central", ["1025", "2025"]),
            ("allocator.kind=greedy", ["1030", "2030"]),
        ] {
            let keys = [&format!("fleet.idle={idle}"), kind, "fleet.stands=stands.csv"];
            let run = street.attempt(&keys).json();
            assert_eq!(street.column("pickup_s"), pickups, "{keys:?}");
            // To the stand, and twice to the party and back from the drop-off.
            assert_eq!(run["empty_km"], 2.2, "{keys:?}");
        }
    }
}
