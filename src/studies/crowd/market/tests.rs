//! What holds in a market whatever happens to its messages, and what coordination achieves.

use std::collections::HashSet;

use super::demand::Demand;
use super::log::RunLog;
use super::scenario::{Kind, Scenario};
use super::study::{CrowdStudy, engine};
use crate::engine::{Random, Runtime};
use crate::network::Travel;
use crate::routing::oracle::Oracle;
use crate::studies::Run;
use crate::studies::crowd::Method;
use crate::units::{Metres, Seconds};

const KINDS: [Kind; 4] = [Kind::Central, Kind::Portal, Kind::Radio, Kind::None];

/// Few tasks for the workers, so that they compete.
fn crowded(kind: Kind) -> Scenario {
    let mut scenario = Scenario { duration_s: Seconds::new(7200), ..Scenario::default() };
    (scenario.workers.count, scenario.tasks.per_hour, scenario.coordination.kind) =
        (12, 25.0, kind);
    scenario
}

fn play(scenario: &Scenario, study: &CrowdStudy, seed: u64) -> (Demand, RunLog) {
    let oracle = study.oracle(scenario).unwrap();
    let (town, _) =
        engine(scenario, oracle.clone(), None, Run::plain(seed)).unwrap().finish().unwrap();
    let (demand, log) = (town.demand, town.log);
    audit(&demand, &log, &oracle);
    (demand, log)
}

/// Retraces every worker's day with the map alone.
fn audit(demand: &Demand, log: &RunLog, oracle: &Oracle) {
    let mut paid = HashSet::new();
    for (profile, record) in demand.workers.iter().zip(&log.workers) {
        assert_eq!(record.arrivals.len(), profile.trips.len(), "a trip never ended");
        let (mut payments, mut node) = (record.payments.iter().peekable(), profile.start);
        for (trip, &arrival) in profile.trips.iter().zip(&record.arrivals) {
            let mut free_at = trip.window.opens;
            while let Some(&(id, start)) = payments.next_if(|payment| payment.1 <= arrival) {
                let task = &demand.tasks[id.0];
                assert!(paid.insert(id), "{id:?} was paid twice");
                assert!(
                    task.window.opens <= start && start <= task.window.closes,
                    "{id:?} was mistimed"
                );
                assert!(
                    free_at + oracle.time(node, task.node) <= start,
                    "{id:?} was reached too fast"
                );
                (node, free_at) = (task.node, start + task.duration);
            }
            assert!(free_at + oracle.time(node, trip.destination) <= arrival);
            assert!(arrival <= trip.window.closes, "a deadline was missed");
            node = trip.destination;
        }
        assert_eq!(payments.count(), 0, "a task was done outside any trip");
    }
}

#[test]
fn under_any_loss_no_task_is_paid_twice_or_mistimed_and_no_deadline_is_missed() {
    let (study, mut done, mut wasted) = (CrowdStudy::default(), 0, 0);
    for seed in 0..120 {
        let mut random = Random::new(seed, "weather", 0);
        let mut scenario = crowded(KINDS[seed as usize % 4]);
        scenario.runtime = if seed % 15 == 0 { Runtime::Live } else { Runtime::Lockstep };
        scenario.radio.loss = [0.0, 0.3, 0.6, 0.9, 1.0][random.below(5)];
        scenario.radio.duplication = [0.0, 0.5][random.below(2)];
        scenario.radio.jitter_s = Seconds::new([0, 2, 200][random.below(3)]);
        if seed % 40 == 2 {
            scenario.radio.model = crate::engine::RadioModel::Dot11p;
        }
        scenario.workers.mode = [Travel::Bike, Travel::Car][random.below(2)];
        scenario.workers.decline = [0.0, 0.5][random.below(2)];
        scenario.coordination.method = [Method::Auto, Method::Quickest][random.below(2)];
        if random.chance(0.3) {
            (scenario.tasks.duration_s, scenario.workers.rest_s) =
                ([Seconds::ZERO; 2], [Seconds::ZERO; 2]);
        }
        for record in play(&scenario, &study, seed).1.workers {
            (done, wasted) = (done + record.payments.len(), wasted + record.wasted_trips);
        }
    }
    assert!(done > 1000 && wasted > 100, "{done} done and {wasted} wasted prove too little");
}

#[test]
fn coordination_over_a_clear_link_saves_wasted_trips() {
    let study = CrowdStudy::default();
    let [central, portal, radio, none] = KINDS.map(|kind| {
        let mut scenario = crowded(kind);
        scenario.radio.range_m = Metres::new(10_000);
        let records = (0..4).flat_map(|seed| play(&scenario, &study, seed).1.workers);
        records.map(|record| record.wasted_trips).sum::<u64>()
    });
    assert_eq!([central, portal, radio], [0; 3]);
    assert!(none > 10);
}

#[test]
fn workers_who_decline_everything_or_hear_nothing_go_straight_to_their_destinations() {
    let (study, mut unwilling, mut deaf) =
        (CrowdStudy::default(), crowded(Kind::Central), crowded(Kind::Portal));
    (unwilling.workers.decline, deaf.radio.loss) = (1.0, 1.0);
    let oracle = study.oracle(&deaf).unwrap();
    for scenario in [unwilling, deaf] {
        let (demand, log) = play(&scenario, &study, 1);
        let (profile, record) = (&demand.workers[0], &log.workers[0]);
        let direct = oracle.time(profile.start, profile.trips[0].destination);
        assert_eq!(record.arrivals[0], profile.trips[0].window.opens + direct);
        assert!(log.workers.iter().all(|record| record.payments.is_empty()));
    }
}
