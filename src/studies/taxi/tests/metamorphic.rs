//! Changes to a scenario that must leave its results as they are, or as they are on average.

use super::{ALLOCATORS, grid, play, with_plan};
use crate::report::Outcome;

fn run(keys: &str, seed: u64) -> Outcome {
    with_plan(&grid(1), keys, seed, |plan| play(&plan, &mut None::<super::auditor::Auditor<'_>>))
}

fn total(keys: &str, metric: &str, seeds: u64) -> f64 {
    (0..seeds).map(|seed| run(keys, seed).metric(metric).unwrap()).sum()
}

#[test]
fn an_option_that_cannot_act_changes_nothing() {
    let options = [
        "battery = { range_km = 100000, start_charge = 1 }",
        "faults = { breakdowns_per_hour = 1e-12, centre_down_s = [[5000, 6000]] }",
        "fleet = { shifts_s = [[0, 100000]], max_wait_s = 700, max_detour = 3, horizon_m = 100000 }",
        "cellular.outages = [{ start_s = 5000 }]",
        "traffic.speed_by_hour = [1, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2]",
        "fleets.alone = { size = 16 }",
        "fleet = { capacity = 1, max_delay_s = 700 }",
        "demand = { party_sizes = [1, 1], notice_s = 100, release_s = 0 }",
        "count_causes = true",
    ];
    for allocator in ALLOCATORS {
        let figures = |policy: &str, option: &str| {
            let keys = format!("duration_s = 900\nallocator = {{ {allocator}{policy} }}\n{option}");
            let outcome = run(&keys, 1);
            ["served", "mean_wait_s", "gain_km", "messages_sent"].map(|key| outcome.metric(key))
        };
        let plain = figures("", "");
        assert_eq!(figures(", commit = 'at-pickup'", ""), plain, "{allocator}");
        for option in options {
            assert_eq!(figures("", option), plain, "{allocator} with {option}");
        }
    }
}

#[test]
fn a_cooldown_ends_the_pending_requests_and_changes_nothing_before_it() {
    for allocator in &ALLOCATORS[..7] {
        let keys = format!(
            "duration_s = 1200\nwarmup_s = 100\nfleet.size = 3\nallocator = {{ {allocator} }}"
        );
        let [cut, whole] = [0, 700].map(|time| run(&format!("cooldown_s = {time}\n{keys}"), 1));
        for key in ["requests", "loaded_km", "empty_km"] {
            assert_eq!(whole.metric(key), cut.metric(key), "{key} under {allocator}");
        }
        let warns = |outcome: &Outcome| outcome.warnings.iter().any(|it| it.contains("cooldown_s"));
        assert!(cut.metric("pending") > Some(5.0) && warns(&cut), "{allocator}");
        assert!(whole.metric("pending") == Some(0.0) && !warns(&whole), "{allocator}");
    }
}

#[test]
fn twin_fleets_tie() {
    for (kind, battery) in [
        ("central", ""),
        ("auction", ""),
        ("central", "battery = { range_km = 4, start_charge = 0.2, plugs = 1 }"),
    ] {
        let keys = format!(
            "duration_s = 1500\nfleet = {{ size = 6, idle = 'rebalance' }}\nfleets = {{ a = {{}}, b = {{}} }}\n\
             allocator = {{ kind = '{kind}', cost = 'pickup-time' }}\n{battery}"
        );
        let lead = |seed| {
            let outcome = run(&keys, seed);
            outcome.metric("served_fleet_a").unwrap() - outcome.metric("served_fleet_b").unwrap()
        };
        let leads: Vec<_> = (0..30).map(lead).collect();
        let estimate = crate::report::statistics::Estimate::of(&leads).unwrap();
        assert!(
            estimate.mean.abs() < 1.5 * estimate.half_width.unwrap(),
            "{kind} {battery}: {leads:?}"
        );
    }
}

#[test]
fn a_tenth_of_a_second_does_not_decide_between_rivals() {
    let share = |latency: f64| {
        let keys = format!(
            "duration_s = 1500\nfleet = {{ size = 9, idle = 'rebalance' }}\ncellular.latency_s = {latency}\n\
             fleets = {{ a.allocator = 'central', b.allocator = 'auction' }}\n\
             allocator = {{ cost = 'pickup-time', lookahead_s = 0 }}"
        );
        total(&keys, "served_fleet_a", 20) / total(&keys, "served", 20)
    };
    let (quick, slow) = (share(0.01), share(0.1));
    assert!((quick - slow).abs() < 0.04, "{quick} and {slow}");
}

#[test]
fn a_seat_that_nobody_may_share_does_no_harm() {
    for allocator in &ALLOCATORS[..7] {
        for policy in
            ["commit = 'at-pickup', lookahead_s = 0", "commit = 'at-assignment', lookahead_s = 40"]
        {
            let qos = |seats| {
                let keys = format!(
                    "duration_s = 1800\ncooldown_s = 300\nradio.range_m = 5000\n\
                     fleet = {{ size = 5, seats = {seats}, max_detour = 0, boarding_s = 10, idle = 'stay' }}\n\
                     demand = {{ kind = 'uniform', per_hour = 200, patience_s = 300 }}\n\
                     allocator = {{ {allocator}, cost = 'pickup-time', {policy} }}"
                );
                total(&keys, "qos", 6) / 6.0
            };
            let (one, two) = (qos(1), qos(2));
            assert!(one < 0.95 && two > one - 0.015, "{allocator}, {policy}: {one} and {two}");
        }
    }
}

#[test]
fn a_taxi_that_is_too_low_for_the_rides_goes_to_charge() {
    for allocator in &ALLOCATORS[..7] {
        for demand in ["sources", "uniform"] {
            let keys = format!(
                "duration_s = 9000\nradio.range_m = 5000\nfleet = {{ size = 4, idle = 'stay' }}\n\
                 battery = {{ range_km = 5, charge_below = 0, charging_kmh = 1000 }}\n\
                 demand = {{ kind = '{demand}', per_hour = 40, burst_size = 0 }}\nallocator = {{ {allocator} }}"
            );
            assert!(run(&keys, 1).metric("qos_third_last") > Some(0.9), "{allocator}, {demand}");
        }
    }
}
