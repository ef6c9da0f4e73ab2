//! A run as a value that is stepped and looked into.

use flotille::experiment::{Experiment, Simulation};
use flotille::studies::taxi::RequestState;
use flotille::units::Seconds;

fn taxis(kind: &str) -> Experiment {
    let faults = [("radio.loss", 0.2), ("faults.breakdowns_per_hour", 1.0), ("duration_s", 1500.0)];
    let experiment = Experiment::open("taxi").unwrap().set("allocator.kind", kind);
    faults.into_iter().fold(experiment, |experiment, (key, value)| experiment.set(key, value))
}

/// Steps from a millisecond to hours, with a step back now and then, and looks at all on the way.
fn in_uneven_slices(mut simulation: Simulation) -> Simulation {
    for step in 0_i64.. {
        let slice =
            [1, 4_999, 0, 5_000, 77_777, -3_000, 13][step as usize % 7] * (1 + step * step / 400);
        let (before, wanted) = (simulation.now(), simulation.now() + Seconds::from_millis(slice));
        simulation.step_to(wanted).unwrap();
        let _ = (simulation.taxis(), simulation.requests(), simulation.metric("qos"));
        if simulation.is_over() {
            break;
        }
        assert_eq!(simulation.now(), wanted.max(before));
    }
    simulation
}

#[test]
fn a_run_in_uneven_slices_on_another_thread_has_the_outcome_of_one_at_once() {
    let others = ["taxi-pooling", "taxi-charging", "carpool", "crowd", "coalition", "roster"];
    let others = others.map(|name| Experiment::open(name).unwrap());
    for experiment in ["central", "portal", "dcop", "hybrid"].map(taxis).iter().chain(&others) {
        let simulation = experiment.simulation().unwrap();
        let stepped = std::thread::spawn(|| in_uneven_slices(simulation)).join().unwrap();
        // The debug form holds every metric, cell and point.
        let [stepped, at_once] =
            [stepped.finish(), experiment.run()].map(|it| format!("{:?}", it.unwrap()));
        assert!(stepped == at_once);
    }
}

#[test]
fn what_is_seen_on_the_way_adds_up() {
    let mut simulation = taxis("central").simulation().unwrap();
    simulation.step_to(Seconds::new(900)).unwrap();
    let (taxis, requests) = (simulation.taxis(), simulation.requests());
    for taxi in &taxis {
        let aboard = requests.iter().filter(|it| it.state == RequestState::Aboard(taxi.id));
        assert_eq!(aboard.count(), taxi.aboard as usize);
    }
    assert!(taxis.iter().any(|taxi| taxi.aboard > 0));
    assert!(requests.iter().all(|it| it.request.issued() <= simulation.now()));
    let expired = requests.iter().filter(|it| it.state == RequestState::Expired).count();
    assert_eq!(simulation.metric("expired"), Some(expired as f64));
}
