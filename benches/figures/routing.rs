//! Loading maps and feeds, routes, k shortest paths and alternatives.

use std::collections::HashSet;
use std::path::Path;
use std::time::Duration;

use flotille::network::{Streets, Travel};
use flotille::routing::{
    Alternatives, Choice, Description, Itinerary, Method, Modes, Place, Planner, Query, Selection,
    Sources, Timing,
};
use flotille::units::{LatLon, Metres, Seconds};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use crate::support::{median, process, reference, show, timed};

type Pair = [LatLon; 2];

pub fn measure() {
    maps();
    if let Some(sources) = porto_alegre() {
        transit(&sources);
    }
    if let Some(map) = reference("data/maps/aachen.osm.pbf") {
        alternatives_by_car(&map);
    }
}

/// The city with both its feeds, at a time when its buses run.
pub fn porto_alegre() -> Option<Sources> {
    let file = |name: &str| reference(&format!("data/transit/porto-alegre{name}"));
    let mut sources = Sources::new(file(".osm.pbf")?, Modes::transit());
    sources.feeds = vec![file("-bus.gtfs.zip")?.into(), file("-rail.gtfs.zip")?.into()];
    sources.moment = "2019-05-13T13:00".parse().unwrap();
    Some(sources)
}

fn maps() {
    let folder = tempfile::tempdir().unwrap();
    let grid = folder.path().join("grid.osm").display().to_string();
    process(&["map", "generate", "--grid", "--points", "4624", "--out", &grid]);
    let maps = [
        ("the town, .osm.gz", Some("maps/town.osm.gz".into())),
        ("a 68 x 68 grid, .osm", Some(grid)),
        ("Porto, .osm.pbf", reference("data/maps/porto.osm.pbf")),
    ];
    for (name, file) in maps.into_iter().filter_map(|(name, file)| Some((name, file?))) {
        let load = || Streets::load(Path::new(&file), Travel::Car, None).unwrap();
        let (streets, time) = (load(), median((0..9).map(|_| timed(load).1).collect()));
        show(&format!("load {name}"), time, &format!("{} nodes", streets.node_count()));
    }
}

fn transit(sources: &Sources) {
    let load = || Planner::load(sources).unwrap();
    show("load Porto Alegre and two feeds", median((0..5).map(|_| timed(load).1).collect()), "");
    let planner = load();
    let query = Query::new(Timing::Depart(planner.time(sources.moment)));
    let mut limited = query;
    limited.max_walk = Some(Metres::new(1500));
    let arriving = Query::new(Timing::Arrive(planner.time(sources.moment) + Seconds::new(3600)));
    let pairs = pairs(planner.streets(), 300, Metres::ZERO);
    for (what, query) in [
        ("transit route", query),
        ("latest departure", arriving),
        ("at most 1,500 m on foot", limited),
    ] {
        let route = |&[from, to]: &Pair| {
            timed(|| planner.route(Place::Near(from), Place::Near(to), &query)).1
        };
        show(what, median(pairs.iter().map(route).collect()), "");
    }
    k_shortest(&planner, &pairs[..40], &query);
}

/// The experiments of sections 3.5 and 3.6 of the thesis.
fn k_shortest(planner: &Planner, pairs: &[Pair], query: &Query) {
    let report = |what: &str, choice: Choice| {
        let (found, time) = ask(planner, pairs, query, &choice);
        let spread = |found: &Alternatives| {
            (found.routes[found.routes.len() - 1].duration() - found.routes[0].duration()).as_f64()
        };
        let (routes, spread) = (
            mean(found.iter().map(|found| found.routes.len() as f64)),
            mean(found.iter().map(spread)),
        );
        show(what, time, &format!("{routes} routes, the last {spread} s slower"));
    };
    for count in [10, 100] {
        report(&format!("{count} paths by Yen"), Choice::new(Method::Yen, count));
    }
    report("100 paths by IEA, cut 10", Choice::new(Method::Iea { cycle_cut: 10 }, 100));
    let cuts = [0, 1, 2, 3, 10].map(|cycle_cut| Method::Iea { cycle_cut });
    for method in [Method::Rea].into_iter().chain(cuts) {
        let mut choice = Choice::new(method, 100);
        choice.max_candidates = 100;
        report(&format!("without a loop among 100 by {method:?}"), choice);
    }
    let grams = |description| Selection::Grams { description, length: 2, most: 0.5 };
    let edits = [Description::Arc, Description::Mode, Description::Line, Description::Area]
        .map(|words| Selection::Edits(words, 1));
    for selection in edits.into_iter().chain([
        Selection::Edits(Description::Arc, 3),
        Selection::Edits(Description::Arc, 5),
        Selection::Edits(Description::Line, 3),
        grams(Description::Line),
        Selection::Overlap(0.7),
    ]) {
        let mut choice = Choice::new(Method::Iea { cycle_cut: 10 }, 500);
        (choice.selection, choice.max_candidates) = (selection, 500);
        report(&format!("of 500 by IEA, {selection:?}"), choice);
    }
    for method in [Method::Via, Method::Plateau, Method::Penalty] {
        report(&format!("3 transit routes by {method:?}"), Choice::new(method, 3));
    }
}

fn alternatives_by_car(map: &str) {
    let planner = Planner::load(&Sources::new(map, Modes::only(Travel::Car))).unwrap();
    let pairs = pairs(planner.streets(), 300, Metres::new(2000));
    for method in
        [Method::Via, Method::Plateau, Method::Penalty, Method::Yen, Method::Iea { cycle_cut: 10 }]
    {
        let mut choice = Choice::new(method, 2);
        (choice.selection, choice.max_stretch) = (Selection::Overlap(0.7), Some(0.3));
        choice.max_candidates = choice
            .max_candidates
            .min(if matches!(method, Method::Via | Method::Plateau) { 2000 } else { 100 });
        let (found, time) =
            ask(&planner, &pairs, &Query::new(Timing::Depart(Seconds::ZERO)), &choice);
        let stretches: Vec<_> =
            found.iter().map(|found| stretch_of_a_good_second(&found.routes)).collect();
        let good = mean(stretches.iter().map(|stretch| 100.0 * f64::from(stretch.is_some())));
        let stretch = mean(stretches.iter().flatten().map(|stretch| 100.0 * stretch));
        show(
            &format!("an alternative in Aachen by {method:?}"),
            time,
            &format!("{good}% of pairs, {stretch}% longer"),
        );
    }
}

/// How much longer the second route takes, if it shares at most 70%, is at most 30% longer and has no loop.
fn stretch_of_a_good_second(routes: &[Itinerary]) -> Option<f64> {
    let [best, other] = [&routes[0], routes.get(1)?].map(|route| &route.legs[0]);
    let key = |place: &LatLon| [place.lat, place.lon].map(f64::to_bits);
    let segments: HashSet<_> =
        other.path.windows(2).map(|ends| [key(&ends[0]), key(&ends[1])]).collect();
    let shared =
        best.path.windows(2).filter(|ends| segments.contains(&[key(&ends[0]), key(&ends[1])]));
    let shared: Metres = shared.map(|ends| ends[0].distance_to(ends[1])).sum();
    let has_loop = other.path.iter().map(key).collect::<HashSet<_>>().len() < other.path.len();
    let stretch = other.arrival.as_f64() / best.arrival.as_f64() - 1.0;
    (!has_loop && stretch <= 0.3 && shared.as_f64() <= 0.7 * best.length.as_f64())
        .then_some(stretch)
}

fn ask(
    planner: &Planner,
    pairs: &[Pair],
    query: &Query,
    choice: &Choice,
) -> (Vec<Alternatives>, Duration) {
    let one = |&[from, to]: &Pair| {
        timed(|| planner.alternatives(Place::Near(from), Place::Near(to), query, choice).unwrap())
    };
    let (found, times) = pairs.iter().map(one).unzip();
    (found, median(times))
}

/// Random nodes, more than `apart` from each other as the crow flies.
fn pairs(streets: &Streets, count: usize, apart: Metres) -> Vec<Pair> {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let places: Vec<_> = streets.nodes().map(|node| streets.lat_lon(node)).collect();
    let draws =
        std::iter::repeat_with(|| [(); 2].map(|()| places[random.random_range(0..places.len())]));
    draws.filter(|[from, to]| from.distance_to(*to) > apart).take(count).collect()
}

/// A mean, with the half-width of its 95% interval.
pub fn mean(values: impl Iterator<Item = f64>) -> String {
    let values: Vec<_> = values.collect();
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
    format!("{mean:.1} ± {:.1}", 1.96 * (variance / count).sqrt())
}
