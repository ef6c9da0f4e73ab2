//! What holds for every allocator, whatever is lost, late, repeated or broken.

use std::sync::Arc;

use proptest::prelude::*;
use proptest::sample::select;

use super::auditor::Auditor;
use super::{ALLOCATORS, grid, play, with_plan};
use crate::engine::AgentId;
use crate::network::Streets;
use crate::studies::taxi::model::{Request, RequestId};
use crate::units::Seconds;

/// Each of `lines` or not, at random.
fn some_of(lines: &'static [&'static str]) -> impl Strategy<Value = String> {
    prop::sample::subsequence(lines, 0..=lines.len()).prop_map(|lines| lines.join("\n"))
}

const COMMITS: [&str; 3] = ["", ", commit = 'at-pickup'", ", commit = 'at-assignment'"];

prop_compose! {
    /// All keys but `[allocator]`, and the rest of that table.
    fn scenarios()(
        size in 1..8u32,
        seats in select(&[1, 1, 2, 4][..]),
        idle in select(&["stay", "wander", "rebalance", "forecast"][..]),
        demand in select(&["sources", "uniform"][..]),
        per_hour in 30..500u32,
        range in select(&[60, 250, 5000][..]),
        channel in select(&["radio", "radio", "cellular"][..]),
        bookings in select(&["", "", ", booked_share = 0.4, notice_s = [0, 400], release_s = 200"][..]),
        loss in select(&[0.0, 0.0, 0.3, 0.7][..]),
        cost in select(&["cooperative", "pickup-time"][..]),
        lookahead in select(&["", ", lookahead_s = 0", ", lookahead_s = 90"][..]),
        commit in select(&COMMITS[..]),
        faults in some_of(&[
            "radio.model = '802.11p'\nradio.buildings = 'none'\nradio.power_dbm = 13",
            "radio.max_hops = 1",
            "radio.duplication = 0.3",
            "radio.jitter_s = 0.4",
            "radio.edge_loss = 0.5",
            "radio.burst_share = 0.2",
            "cellular.jitter_s = 12",
            "cellular.outages = [{ start_s = 200, end_s = 420 }]",
            "faults.centre_down_s = [[500, 600]]",
            "faults.breakdowns_per_hour = 6\nfaults.repair_s = 90",
        ]),
        features in some_of(&[
            "roadside.units = 3",
            "roadside.wired = true",
            "fleet.modems = 0.4",
            "fleet.boarding_s = 12",
            "fleet.horizon_m = 300",
            "fleet.max_wait_s = 120",
            "fleet.max_delay_s = 150",
            "fleet.capacity = 3",
            "fleet.shifts_s = [[0, 500], [200, 2000]]",
            "battery = { range_km = 4.5, plugs = 1, chargers = 2, charging_kmh = 150 }",
            "traffic.speed_by_hour = [1.3, 0.6, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1]",
        ]),
    ) -> (String, String) {
        let keys = format!(
            "duration_s = 900\nstart_hour = 0.9\nfleet.size = {size}\nfleet.seats = {seats}\nfleet.idle = '{idle}'\n\
             demand = {{ kind = '{demand}', channel = '{channel}', per_hour = {per_hour}, patience_s = [40, 300], burst_every_s = 200, party_sizes = [3, 2, 1]{bookings} }}\n\
             radio.range_m = {range}\nradio.loss = {loss}\n{faults}\n{features}\n"
        );
        (keys, format!("cost = '{cost}', rounds = 12{lookahead}{commit}"))
    }
}

/// Who asked for a ride and who was picked up, in a run that the auditor passed.
type Audit = (Vec<Request>, Vec<(RequestId, AgentId, Seconds)>);

fn audit(streets: &Arc<Streets>, keys: &str, allocator: &str, seed: u64) -> Audit {
    with_plan(streets, &format!("allocator = {{ {allocator} }}\n{keys}"), seed, |plan| {
        let mut auditor = Auditor::new(&plan.scenario, streets);
        let outcome = play(&plan, &mut auditor);
        auditor.finish();
        assert!(
            outcome.warnings.iter().all(|it| !it.contains("refused")),
            "{:?}",
            outcome.warnings
        );
        let counted = [
            ("requests", auditor.issued.len() as f64),
            ("served", auditor.pickups.len() as f64),
            ("expired", auditor.expired as f64),
            ("pending", auditor.waiting.len() as f64),
            ("empty_km", auditor.driven[0].km()),
            ("loaded_km", auditor.driven[1].km()),
        ];
        for (metric, value) in counted {
            assert_eq!(outcome.metric(metric), Some(value), "{metric} under {allocator}");
        }
        (auditor.issued, auditor.pickups)
    })
}

proptest! {
    #![proptest_config(crate::seeded(120))]

    #[test]
    fn every_allocator_keeps_the_rules_and_meets_the_same_passengers((keys, policy) in scenarios(), seed: u64) {
        let streets = grid(seed);
        let audits = ALLOCATORS.map(|allocator| audit(&streets, &keys, &format!("{allocator}, {policy}"), seed));
        prop_assert!(audits.iter().all(|audit| audit.0 == audits[0].0));
    }

    #[test]
    fn over_perfect_links_no_party_gives_up_beside_an_idle_taxi(
        size in 2..9u32,
        seats in select(&[1, 2, 4][..]),
        commit in select(&COMMITS[..]),
        demand in select(&["sources", "uniform"][..]),
        cost in select(&["cooperative", "pickup-time"][..]),
        features in some_of(&[
            "faults.breakdowns_per_hour = 5\nfaults.repair_s = 200",
            "fleet.boarding_s = 12",
            "fleet.shifts_s = [[0, 700], [200, 2000]]",
            "fleet.idle = 'rebalance'",
        ]),
        booked in select(&[0.0, 0.0, 0.5][..]),
        seed: u64,
    ) {
        let streets = grid(seed);
        let idle = if features.contains("idle") { "" } else { "fleet.idle = 'stay'" };
        for allocator in &ALLOCATORS[..8] {
            let keys = format!(
                "duration_s = 1500\nradio.range_m = 5000\nfleet.size = {size}\nfleet.seats = {seats}\n{idle}\n{features}\n\
                 demand = {{ kind = '{demand}', per_hour = 70, burst_size = 0, patience_s = [150, 500], booked_share = {booked}, notice_s = 200 }}\n\
                 allocator = {{ {allocator}, cost = '{cost}'{commit} }}"
            );
            with_plan(&streets, &keys, seed, |plan| {
                let mut auditor = Auditor::new(&plan.scenario, &streets).with_liveness();
                play(&plan, &mut auditor);
                auditor.finish();
            });
        }
    }

    #[test]
    fn a_seed_gives_the_same_pickups((keys, policy) in scenarios(), allocator in select(&ALLOCATORS[..]), seed: u64) {
        let run = || audit(&grid(seed), &keys, &format!("{allocator}, {policy}"), seed);
        prop_assert_eq!(run(), run());
    }
}

proptest! {
    #![proptest_config(crate::seeded(6))]

    #[test]
    fn the_rules_hold_when_each_agent_is_a_task_of_its_own((keys, policy) in scenarios(), seed: u64) {
        for allocator in ALLOCATORS {
            audit(&grid(seed), &format!("runtime = 'live'\n{keys}"), &format!("{allocator}, {policy}"), seed);
        }
    }
}

#[test]
fn every_allocator_serves_many_under_loss_and_nobody_when_all_is_lost() {
    for allocator in ALLOCATORS {
        let served = |loss: f64| {
            let keys = format!(
                "duration_s = 1500\ndemand.per_hour = 60\nradio = {{ range_m = 500, loss = {loss} }}"
            );
            let (issued, pickups) = audit(&grid(1), &keys, allocator, 1);
            pickups.len() as f64 / issued.len() as f64
        };
        assert!(served(0.5) > if allocator.contains("greedy") { 0.0 } else { 0.6 }, "{allocator}");
        assert_eq!(served(1.0), 0.0, "{allocator}");
    }
}
