//! Travel times by period, and delays that nobody foresees.

use super::{Row, number, summary, table};
use crate::maps::sketch::{Sketch, whole};

/// Three nodes in a row, 100 s apart, and a slower way round from 2 to 3. The taxi starts at 1.
fn line(trips: &str) -> Sketch {
    let map = Sketch::of(&[]);
    map.write("net/nodes.csv", "node,x,y\n1,0,0\n2,1000,0\n3,2000,0");
    map.write("net/edges.csv", "edge,from,to,length_m,time_s\n10,1,2,1000,100\n11,2,3,1000,100\n12,2,3,1500,150\n13,3,1,2000,100");
    map.write("starts.csv", "node\n1");
    map.write("trips.csv", format!("time_s,start,end\n{trips}"));
    map
}

fn first_request(map: &Sketch, settings: &[&str]) -> (serde_json::Value, Row) {
    let run = map
        .taxis(
            &[&["map.file=net", "fleet.start_at=starts.csv", "cellular.latency_s=0.001"], settings]
                .concat(),
        )
        .json();
    (run, table(map.0.path().join("run/requests.csv")).remove(0))
}

#[test]
fn a_drive_takes_the_route_and_the_times_of_its_period() {
    let map = line("3,1,3");
    for traffic in [
        "edge,h00,h01\n10,100,130\n11,0,400",
        "edge,hour,time_s\n10,1,130\n11,1,400",
        "edge,start,end,speed_kmh\n10,1:00,2:00,27.6923\n11,1:00,2:00,9",
    ] {
        map.write("times.csv", traffic);
        let ride = |hour| {
            let row = first_request(&map, &["traffic.file=times.csv", hour]).1;
            [
                number(&row, "dropoff_s") - number(&row, "pickup_s"),
                number(&row, "direct_s"),
                number(&row, "direct_m"),
            ]
            .map(f64::round)
        };
        assert_eq!(ride("start_hour=0"), [200.0, 200.0, 2000.0], "{traffic}");
        map.write("trips.csv", "time_s,start,end\n3603,1,3");
        assert_eq!(ride("start_hour=1"), [280.0, 280.0, 2500.0], "{traffic}");
        map.write("trips.csv", "time_s,start,end\n3,1,3");
    }
}

/// The taxi sets off at 3,555 s and expects to take 200 s. It enters the second edge in the next hour.
#[test]
fn a_street_that_slows_down_makes_a_pickup_late_or_breaks_the_promise() {
    let map = line("3552,3,1");
    map.write("times.csv", "edge,h01\n11,340\n12,900");
    let counts = |run: &serde_json::Value| {
        ["served", "late_pickups", "broken_promises"].map(|key| whole(&run[key]))
    };
    let (run, request) = first_request(&map, &["traffic.file=times.csv"]);
    assert_eq!(
        (counts(&run), number(&request, "late_s"), number(&request, "pickup_s").round()),
        ([1, 1, 0], 240.0, 3995.0)
    );
    assert_eq!(
        counts(&first_request(&map, &["traffic.file=times.csv", "demand.patience_s=300"]).0),
        [0, 0, 1]
    );
}

#[test]
fn an_incident_slows_the_streets_around_it() {
    let everywhere = [
        "traffic.incidents_per_hour=60",
        "traffic.incident_radius_m=5000",
        "traffic.incident_speed=0.25",
    ];
    let request = first_request(&line("3,1,3"), &everywhere).1;
    assert_eq!(
        [
            number(&request, "dropoff_s") - number(&request, "pickup_s"),
            number(&request, "direct_s")
        ]
        .map(f64::round),
        [800.0, 200.0]
    );
}

#[test]
fn noise_keeps_a_streets_mean_time_and_has_the_deviation_asked_for() {
    let map = line(&String::from_iter((0..600).map(|trip| format!("{},1,2\n", trip * 1000))));
    first_request(&map, &["traffic.noise=0.3", "duration_s=600000"]);
    let rides = table(map.0.path().join("run/requests.csv"));
    let times: Vec<_> =
        rides.iter().map(|row| number(row, "dropoff_s") - number(row, "pickup_s")).collect();
    let mean = times.iter().sum::<f64>() / 600.0;
    let deviation = (times.iter().map(|time| (time - mean).powi(2)).sum::<f64>() / 600.0).sqrt();
    assert!((mean - 100.0).abs() < 4.0 && (deviation - 30.0).abs() < 4.0, "{mean} {deviation}");
}

#[test]
fn every_allocator_copes_with_delays_and_is_not_moved_by_any_too_small_to_notice() {
    for kind in ["central", "portal", "dcop", "auction", "hybrid"] {
        let run = |more: &[&str]| {
            summary(
                &[&[&*format!("allocator.kind={kind}"), "duration_s=3000", "fleet.seats=2"], more]
                    .concat(),
            )
        };
        let (plain, faint) = (run(&[]), run(&["traffic.noise=0.000001"]));
        assert_eq!(
            [&faint["served"], &faint["empty_km"]],
            [&plain["served"], &plain["empty_km"]],
            "{kind}"
        );
        let rough = run(&[
            "traffic.noise=0.5",
            "traffic.incidents_per_hour=30",
            "battery.range_km=40",
            "faults.breakdowns_per_hour=0.5",
        ]);
        assert!(
            rough["qos"].as_f64() > Some(0.3) && rough["late_pickups"].as_u64() > Some(0),
            "{kind}: {rough}"
        );
    }
}
