//! What a run stores.

use std::collections::{BTreeSet, HashSet};
use std::fs;

use serde_json::Value;
use tempfile::tempdir;

use super::{attempt, number, summary, table};

#[test]
fn the_tables_add_up_to_the_summary() {
    let home = tempdir().unwrap();
    let settings = ["duration_s=4000", "warmup_s=500", "radio.loss=0.3", "fleet.size=10"];
    let summary = attempt(&home, &settings, &["--out", "run"]).json();
    let [requests, taxis] =
        ["requests", "taxis"].map(|name| table(home.path().join(format!("run/{name}.csv"))));
    let with = |status: &'static str| requests.iter().filter(move |row| row["status"] == status);
    for status in ["served", "expired", "rejected", "pending"] {
        assert_eq!(summary[status], with(status).count(), "{status}");
    }
    let (served, expired) = (with("served").count() as f64, with("expired").count() as f64);
    let waits = with("served").map(|row| number(row, "pickup_s") - number(row, "issued_s"));
    let total = |column| taxis.iter().map(|row| number(row, column)).sum::<f64>();
    let expected = [
        ("requests", requests.len() as f64),
        ("qos", served / (served + expired)),
        ("mean_wait_s", waits.sum::<f64>() / served),
        ("gain_km", total("loaded_km") - total("empty_km")),
        ("conflicts", total("conflicts")),
    ];
    for (metric, value) in expected {
        assert!((summary[metric].as_f64().unwrap() - value).abs() < 1e-6, "{metric}");
    }
    assert!(served > 50.0 && expired > 10.0);
    assert!(
        (total("carrying_s") + total("fetching_s") + total("idle_s") - 10.0 * 3500.0).abs() < 1e-6
    );
    for row in with("served").filter(|row| !row["dropoff_s"].is_empty()) {
        let kmh =
            3.6 * number(row, "direct_m") / (number(row, "dropoff_s") - number(row, "pickup_s"));
        assert!((kmh - 30.0).abs() < 0.05, "{kmh}");
    }
    assert_eq!(summary, super::summary(&settings), "storing and recording change nothing");
}

#[test]
fn the_town_has_the_papers_rides_and_its_demand() {
    let home = tempdir().unwrap();
    let settings =
        ["allocator.kind=portal", "duration_s=100000", "demand.per_hour=180", "fleet.size=1"];
    attempt(&home, &settings, &["--out", "run"]).json();
    let (requests, places) =
        (table(home.path().join("run/requests.csv")), table(home.path().join("run/places.csv")));
    let ticks: BTreeSet<_> = requests
        .iter()
        .map(|row| (number(row, "direct_m") * 3.6 / 30.0 / 5.0).round() as i64)
        .collect();
    assert!(
        ticks.iter().all(|ticks| [19, 36, 48].iter().any(|paper| (ticks - paper).abs() <= 2)),
        "{ticks:?}"
    );
    // 5,000 at random, two thirds of them at the busy source, and 199 bursts of 5 there on average.
    let busy = requests.iter().filter(|row| row["origin_lat"] == places[0]["lat"]).count();
    assert!((5750..6250).contains(&requests.len()) && (4100..4560).contains(&busy));
    let patience = requests.iter().map(|row| number(row, "deadline_s") - number(row, "issued_s"));
    assert!(patience.clone().all(|seconds| (349.999..700.001).contains(&seconds)));
    assert!((patience.sum::<f64>() / requests.len() as f64 - 525.0).abs() < 5.0);
}

#[test]
fn the_trace_holds_every_message_with_the_cause_of_each_loss() {
    let home = tempdir().unwrap();
    let settings = [
        "duration_s=600",
        "cooldown_s=0",
        "allocator.kind=hybrid",
        "radio.loss=0.2",
        "cellular.outages=[{start_s=100,end_s=300}]",
    ];
    let summary = attempt(&home, &settings, &["--trace", "--out", "run"]).json();
    let trace = fs::read_to_string(home.path().join("run/trace.jsonl")).unwrap();
    let lines: Vec<Value> = trace.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let all = |event: &'static str| lines.iter().filter(move |line| line["event"] == event);
    let sent: u64 = all("sent").map(|line| line["transmissions"].as_u64().unwrap()).sum();
    assert_eq!(summary["messages_sent"], sent);
    for (metric, event) in
        [("messages_read", "read"), ("messages_lost", "lost"), ("served", "picked_up")]
    {
        assert_eq!(summary[metric], all(event).count(), "{metric}");
    }
    let causes: HashSet<_> = all("lost").map(|line| line["cause"].as_str().unwrap()).collect();
    assert_eq!(causes, HashSet::from(["noise", "outage"]));
}

#[test]
fn the_results_of_rival_fleets_add_up_and_they_get_in_each_others_way() {
    let summary = summary(&[
        "duration_s=3000",
        "fleet.size=8",
        "fleets.a.allocator=central",
        "fleets.b.allocator=auction",
    ]);
    let [a, b] = ["a", "b"].map(|fleet| summary[format!("served_fleet_{fleet}")].as_u64().unwrap());
    assert!(a > 0 && b > 0 && summary["served"] == a + b);
    assert!(summary["conflicts"].as_u64() > Some(0));
}
