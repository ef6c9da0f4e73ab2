//! The best carpool on the instances of section 4.3.1 of Scano's thesis, and the market.

use flotille::routing::{Carpool, Dominance, Rules, Timing, Traveller};
use flotille::units::{Metres, Seconds};

use crate::routing::{mean, porto_alegre};
use crate::support::{median, process, show, timed};

/// Short and long trips in turn.
const INSTANCES: u64 = 1000;

pub fn measure() {
    let (summary, time) = process(&["run", "carpool", "--no-files"]);
    show(
        "the bundled market, whole process",
        time,
        &format!("{:.2} of passengers carried", summary["matched_share"].as_f64().unwrap()),
    );
    let Some(sources) = porto_alegre() else { return };
    let carpool = Carpool::load(&sources).unwrap();
    let now = carpool.walking().time(sources.moment);
    let draw = |timing| -> Vec<_> {
        let apart = |index: u64| {
            let least = Metres::new(index as i64 % 2 * 5000);
            least..=least + Metres::new(5000)
        };
        (0..INSTANCES).filter_map(|index| carpool.draw(1, index, apart(index), timing)).collect()
    };
    let departing = draw(Timing::Depart(now));
    compare(&carpool, "departures", &departing, None);
    compare(&carpool, "departures, detour up to 600 s", &departing, Some(Seconds::new(600)));
    compare(&carpool, "arrivals", &draw(Timing::Arrive(now + Seconds::new(3600))), None);

    let two = departing.chunks_exact(2).take(40).map(|pairs| {
        let [[driver, one], [_, other]] = [pairs[0], pairs[1]];
        let other = Traveller { from: one.from, ..other };
        timed(|| carpool.meet(&driver, &[one, other], &Rules::default()).unwrap()).1
    });
    show("two passengers who part ways", median(two.collect()), "");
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
