//! `batch` on Manhattan, checked from `requests.csv` and the graph alone.

use std::collections::BTreeMap;

use super::real::{Graph, manhattan};
use super::{Row, number};

/// For the rounding of the table's times.
const SLACK_S: f64 = 0.002;

/// Every wait, delay, seat and drive, by the benchmark's rules and these limits.
fn check(requests: &[Row], capacity: f64, max_delay: f64) {
    let (mut graph, mut stops) = (Graph::new(), BTreeMap::<_, Vec<_>>::new());
    for row in requests.iter().filter(|row| row["status"] == "served") {
        let [origin, destination] = ["origin", "destination"].map(|end| graph.node(row, end));
        let (issued, pickup, people) =
            (number(row, "issued_s"), number(row, "pickup_s"), number(row, "people"));
        assert!((issued..=issued + 300.0).contains(&pickup), "{row:?}");
        let own = stops.entry(&row["taxi"]).or_default();
        own.push((pickup, 1, people, origin));
        let Ok(dropoff) = row["dropoff_s"].parse::<f64>() else { continue };
        own.push((dropoff, -1, -people, destination));
        let direct = graph.seconds(origin, destination);
        assert!(dropoff - pickup <= 1.5 * direct + SLACK_S, "{row:?}");
        let delay = dropoff - issued - direct;
        assert!(
            delay <= max_delay + SLACK_S && (delay - number(row, "delay_s")).abs() < SLACK_S,
            "{row:?}"
        );
    }
    for mut stops in stops.into_values() {
        stops.sort_by(|one, other| one.partial_cmp(other).unwrap());
        let (mut parties, mut people) = (0, 0.0);
        for stop in &stops {
            (parties, people) = (parties + stop.1, people + stop.2);
            assert!(parties <= 4 && people <= capacity, "{stops:?}");
        }
        for pair in stops.windows(2) {
            assert!(
                pair[1].0 - pair[0].0 + SLACK_S >= graph.seconds(pair[0].3, pair[1].3),
                "{pair:?}"
            );
        }
    }
}

const BEST: [&str; 2] = ["allocator.kind=batch", "fleet.idle=forecast"];

/// AMoD2 serves 89.5%, after a mean of 169 s.
#[test]
#[ignore = "needs the reference data"]
fn batches_with_a_forecast_beat_the_peer_and_serve_long_rides_too() {
    let (run, _, warnings) = manhattan(&BEST);
    let [qos, long, wait] =
        ["qos", "qos_ride_long", "mean_wait_s"].map(|key| run[key].as_f64().unwrap());
    assert!(qos > 0.905 && (qos - long).abs() < 0.05 && wait < 179.0, "{run}");
    assert!(!warnings.contains("refused"), "{warnings}");
}

/// Without a warm-up, the table holds every party that is aboard.
#[test]
#[ignore = "needs the reference data"]
fn batches_keep_every_limit() {
    check(&manhattan(&[&BEST[..], &["warmup_s=0", "duration_s=7200"]].concat()).1, 4.0, f64::MAX);
    let limits = ["warmup_s=0", "fleet.capacity=5", "fleet.max_delay_s=360"];
    let (run, requests, _) = manhattan(&[&BEST[..], &limits].concat());
    assert!(run["rejected"].as_u64() > Some(100) && run["qos"].as_f64() > Some(0.6), "{run}");
    check(&requests, 5.0, 360.0);
}
