//! Policies that are written outside the crate.

use std::sync::{Arc, Mutex};

use flotille::experiment::Experiment;
use flotille::report::Outcome;
use flotille::studies::taxi::{Centre, Dispatch, KnownTaxi, Plan, Refusal, Request, Stop, Taxis};
use flotille::units::Metres;

/// The files of the built-in policies, which compile here only if they use nothing private.
#[path = "../../../src/studies/taxi/policies"]
#[allow(dead_code)]
mod built_in {
    pub mod allocate {
        pub mod auction;
        pub mod dcop;
        pub mod greedy;
        pub mod mesh;
    }
    pub mod dispatch {
        pub mod batch;
        pub mod bits;
        pub mod matching;
    }
    pub mod rebalance {
        pub mod expected_wait;
        pub mod forecast;
        pub mod patrol;
        pub mod stay;
        pub mod wander;
    }
}

type Keys<'a> = &'a [(&'a str, &'a str)];

fn run(taxis: Taxis, keys: Keys<'_>) -> Outcome {
    let experiment = Experiment::open("taxi").unwrap().with_taxis(taxis).set("duration_s", 1500);
    keys.iter()
        .fold(experiment, |experiment, (key, value)| experiment.set(key, value))
        .run()
        .unwrap()
}

#[test]
fn a_copy_of_a_built_in_policy_gives_its_results() {
    use built_in::{allocate, dispatch, rebalance};
    let copies = || {
        Taxis::default()
            .with_allocator("greedy-copy", || allocate::greedy::Greedy)
            .with_allocator("mesh-copy", allocate::mesh::Mesh::default)
            .with_dispatcher("central-copy", || dispatch::matching::FullMatching)
            .with_rebalancer("forecast-copy", rebalance::forecast::Forecast::default)
            .with_rebalancer("rebalance-copy", rebalance::expected_wait::ExpectedWait::default)
            .with_rebalancer("wander-copy", || rebalance::wander::Wander {
                radius: Metres::new(700),
            })
    };
    let pairs = [
        ("allocator.kind", "greedy"),
        ("allocator.kind", "central"),
        ("allocator.kind", "mesh"),
        ("fleet.idle", "rebalance"),
        ("fleet.idle", "forecast"),
        ("fleet.idle", "wander"),
    ];
    for (key, name) in pairs {
        let [own, copy] = [name, &format!("{name}-copy")].map(|name| {
            let outcome = run(
                copies(),
                &[
                    ("radio.loss", "0.3"),
                    ("fleet.wander_radius_m", "700"),
                    ("allocator.lookahead_s", "60"),
                    (key, name),
                ],
            );
            ["served", "gain_km", "mean_wait_s", "bytes_sent"]
                .map(|key| outcome.metric(key).unwrap())
        });
        assert_eq!(own, copy, "{name}");
    }
}

#[test]
fn a_policy_is_made_once_for_each_taxi() {
    let made = Arc::new(Mutex::new([0; 2]));
    let [allocators, rebalancers] = [0, 1].map(|kind| {
        let made = made.clone();
        move || made.lock().unwrap()[kind] += 1
    });
    let taxis = Taxis::default()
        .with_allocator("own", move || {
            allocators();
            built_in::allocate::mesh::Mesh::default()
        })
        .with_rebalancer("own", move || {
            rebalancers();
            built_in::rebalance::stay::Stay
        });
    run(
        taxis,
        &[
            ("allocator.kind", "own"),
            ("fleet.idle", "own"),
            ("fleet.size", "3"),
            ("roadside.units", "2"),
        ],
    );
    assert_eq!(*made.lock().unwrap(), [3, 3]);
}

type MakePlans = fn(&[KnownTaxi<'_>], &[Request]) -> Option<Vec<Plan>>;

/// Returns what `make` makes of the taxis and the open requests, and keeps the reasons for refusal.
struct Careless(MakePlans, Arc<Mutex<Vec<Refusal>>>);

impl Dispatch for Careless {
    fn dispatch(&mut self, centre: &mut Centre<'_>) -> Vec<Plan> {
        self.0(&Vec::from_iter(centre.taxis()), centre.requests()).unwrap_or_default()
    }

    fn handle_refusal(&mut self, _: &Plan, reason: Refusal) {
        self.1.lock().unwrap().push(reason);
    }
}

/// Asserts that plans are refused for this reason, and counted. Returns how many were served.
#[track_caller]
fn refused(reason: &str, keys: Keys<'_>, make: MakePlans) -> f64 {
    let reasons = Arc::new(Mutex::new(Vec::new()));
    let kept = reasons.clone();
    let taxis = Taxis::default().with_dispatcher("careless", move || Careless(make, kept.clone()));
    let outcome = run(
        taxis,
        &[&[("allocator.kind", "careless"), ("warmup_s", "0"), ("cooldown_s", "0")], keys].concat(),
    );
    let reasons = reasons.lock().unwrap();
    assert!(reasons.iter().any(|it| format!("{it:?}").starts_with(reason)), "{reasons:?}");
    assert_eq!(outcome.metric("refused_plans"), Some(reasons.len() as f64));
    outcome.metric("served").unwrap()
}

fn for_first(taxis: &[KnownTaxi<'_>], stops: impl IntoIterator<Item = Stop>) -> Option<Vec<Plan>> {
    Some(vec![Plan::new(taxis.first()?.id(), Vec::from_iter(stops))])
}

/// Both pick-ups of the two oldest requests, and then both drop-offs.
fn shared(taxis: &[KnownTaxi<'_>], requests: &[Request]) -> Option<Vec<Plan>> {
    let [one, other] = requests.first_chunk::<2>()?.each_ref().map(Stop::both_of);
    for_first(taxis, [one[0], other[0], other[1], one[1]])
}

fn oldest(taxis: &[KnownTaxi<'_>], requests: &[Request]) -> Option<Vec<Plan>> {
    for_first(taxis, Stop::both_of(requests.first()?))
}

#[test]
fn a_plan_that_breaks_a_seat_a_window_or_a_battery_is_refused_and_serves_nobody() {
    let (doors, patient) = (("demand.kind", "uniform"), ("demand.patience_s", "5000"));
    assert_eq!(refused("NoSeat", &[patient], shared), 0.0);
    let no_detour = [doors, patient, ("fleet.seats", "2"), ("fleet.max_detour", "0")];
    assert_eq!(refused("LateDropoff", &no_detour, shared), 0.0);
    assert_eq!(refused("LatePickup", &[doors, ("fleet.max_wait_s", "1")], oldest), 0.0);
    let empty =
        [("range_km", "20"), ("start_charge", "0"), ("charge_below", "0"), ("charging_kmh", "0.1")];
    let empty = empty.map(|(key, value)| (format!("battery.{key}"), value));
    let empty = empty.each_ref().map(|(key, value)| (key.as_str(), *value));
    assert_eq!(
        refused("LowBattery", &[&empty[..], &[("fleet.idle", "stay")]].concat(), oldest),
        0.0
    );
}

#[test]
fn a_plan_that_makes_no_sense_is_refused() {
    refused("BrokenRide", &[], |taxis, requests| {
        for_first(taxis, Stop::both_of(requests.first()?).into_iter().rev())
    });
    refused("BrokenRide", &[], |taxis, requests| {
        for_first(taxis, [Stop::both_of(requests.first()?)[0]])
    });
    refused("PromiseDropped", &[], oldest);
    refused("GivenTwice", &[], |taxis, requests| {
        let stops = Stop::both_of(requests.last()?);
        Some(taxis.iter().map(|taxi| Plan::new(taxi.id(), stops.into())).collect())
    });
}
