//! The best carpool on the instances of section 4.3.1 of Scano's thesis, and the market.

use flotille::routing::{Carpool, Dominance, Rules, Timing, Traveller};
use flotille::units::{Metres, Seconds};

use crate::routing::{mean, porto_alegre};
use crate::support::{median, process, show, timed};

/// Of each kind.
const INSTANCES: u64 = 500;

pub fn measure() {
    let (summary, time) = process(&["run", "carpool", "--no-files"]);
    show(
        "the bundled market, whole process",
        time,
        &format!("{} carried", summary["matched_share"]),
    );
    let Some(sources) = porto_alegre() else { return };
    let carpool = Carpool::load(&sources).unwrap();
    let now = carpool.walking().time(sources.moment);
    for (kind, least, most) in [("short", 0, 5000), ("long", 5000, 10_000)] {
        let draw = |timing| -> Vec<_> {
            let draw =
                |index| carpool.draw(1, index, Metres::new(least)..=Metres::new(most), timing);
            (0..INSTANCES).filter_map(draw).collect()
        };
        let departing = draw(Timing::Depart(now));
        compare(&carpool, &format!("{kind} trips"), &departing, None);
        compare(
            &carpool,
            &format!("{kind} trips, detour up to 600 s"),
            &departing,
            Some(Seconds::new(600)),
        );
        compare(
            &carpool,
            &format!("{kind} trips, by arrival"),
            &draw(Timing::Arrive(now + Seconds::new(3600))),
            None,
        );

        let two = departing.chunks_exact(2).take(20).map(|pairs| {
            let [[driver, one], [_, other]] = [pairs[0], pairs[1]];
            let other = Traveller { from: one.from, ..other };
            timed(|| carpool.meet(&driver, &[one, other], &Rules::default()).unwrap()).1
        });
        show(&format!("{kind} trips, two passengers who part ways"), median(two.collect()), "");
    }
}

/// Times both dominances, with itineraries, and says what the heuristic loses.
fn compare(carpool: &Carpool, what: &str, pairs: &[[Traveller; 2]], max_detour: Option<Seconds>) {
    let [(exact, exact_times), (heuristic, heuristic_times)] =
        [Dominance::Exact, Dominance::Heuristic].map(|dominance| {
            let mut rules = Rules::default();
            (rules.max_detour, rules.dominance) = (max_detour, dominance);
            let meet = |[driver, passenger]: &[Traveller; 2]| {
                timed(|| carpool.meet(driver, &[*passenger], &rules).unwrap())
            };
            pairs.iter().map(meet).unzip::<_, _, Vec<_>, Vec<_>>()
        });
    let waits = mean(
        exact.iter().map(|meeting| 100.0 * f64::from(meeting.passengers[0].wait > Seconds::ZERO)),
    );
    show(
        &format!("{what}, exact"),
        median(exact_times),
        &format!("the passenger waits in {waits}%"),
    );
    let losses = || {
        exact
            .iter()
            .zip(&heuristic)
            .map(|(best, other)| other.total().as_f64() / best.total().as_f64() - 1.0)
    };
    let (loss, worse) =
        (mean(losses().map(|loss| 1000.0 * loss)), losses().filter(|&loss| loss > 0.0).count());
    show(
        &format!("{what}, heuristic"),
        median(heuristic_times),
        &format!("{loss} per mille worse, in {worse} of {}", pairs.len()),
    );
}
