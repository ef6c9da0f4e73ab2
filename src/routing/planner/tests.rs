//! The planner against a list of all journeys, on small random networks.

use proptest::prelude::*;

use crate::routing::testing::{Journey, Village, seconds};
use crate::routing::{Itinerary, Place, Planner, Query, Timing};
use crate::units::{Metres, Seconds};

type Language = (&'static str, fn(&str) -> bool);

/// Expressions, each with its own test of a word of rides and of walks between rides.
const LANGUAGES: [Language; 5] = [
    ("(walk|transit)*", |_| true),
    ("walk (bus|rail)* walk", |word| !word.contains('w')),
    ("(walk|bus)*", |word| !word.contains('r')),
    ("walk (bus walk)* rail walk", |word| word.ends_with('r') && word.matches('r').count() == 1),
    ("walk transit walk bus? walk", |word| {
        matches!(&*word.replace('w', ""), "b" | "r" | "bb" | "rb")
    }),
];

#[derive(Debug, Clone, Copy)]
struct Case {
    seed: u64,
    language: Language,
    from: usize,
    to: usize,
    time: Seconds,
    max_walk: Option<Metres>,
    max_transfers: Option<usize>,
}

fn cases() -> impl Strategy<Value = Case> {
    let limits = (prop::option::of(0..250_i64), prop::option::of(0..2_usize));
    (any::<u64>(), 0..LANGUAGES.len(), 0..5_usize, 0..5_usize, 0..80_usize, limits).prop_map(
        |(seed, language, from, to, time, (max_walk, max_transfers))| {
            let (language, time, max_walk) =
                (LANGUAGES[language], seconds(time), max_walk.map(Metres::new));
            Case { seed, language, from, to, time, max_walk, max_transfers }
        },
    )
}

impl Case {
    fn set_up(self) -> (Village, Planner, [Place; 2]) {
        let village = Village::new(self.seed, 9);
        let planner = Planner::of(village.network(), self.language.0.parse().unwrap());
        (village, planner, [self.from, self.to].map(|node| Place::Node(node as i64)))
    }

    fn query(self, timing: Timing) -> Query {
        Query { max_walk: self.max_walk, max_transfers: self.max_transfers, ..Query::new(timing) }
    }

    fn allowed(self, village: &Village, time: Seconds) -> impl Iterator<Item = Journey> {
        village.journeys(self.from, self.to, time).into_iter().filter(move |journey| {
            self.language.1(&journey.word)
                && self.max_walk.is_none_or(|most| journey.walked <= most)
                && self.max_transfers.is_none_or(|most| journey.rides() <= most + 1)
        })
    }

    fn earliest(self, village: &Village, time: Seconds) -> Option<Seconds> {
        self.allowed(village, time).map(|journey| journey.time).min()
    }
}

fn rides(route: &Itinerary) -> usize {
    route.legs.iter().filter(|leg| leg.ride.is_some()).count()
}

proptest! {
    #![proptest_config(crate::seeded(1500))]

    #[test]
    fn a_route_arrives_first_and_with_the_fewest_rides(case in cases()) {
        let (village, planner, [from, to]) = case.set_up();
        let route = planner.route(from, to, &case.query(Timing::Depart(case.time))).ok();
        let best = case.allowed(&village, case.time).map(|journey| (journey.time, journey.rides())).min();
        prop_assert_eq!(route.as_ref().map(|route| (route.arrival, rides(route))), best);
        prop_assert!(route.zip(case.max_walk).is_none_or(|(route, most)| route.walked() <= most));
    }

    #[test]
    fn the_latest_departure_arrives_in_time_and_a_moment_later_does_not(case in cases()) {
        let (village, planner, [from, to]) = case.set_up();
        let deadline = case.time + seconds(120);
        let is_in_time = |time| case.earliest(&village, time).is_some_and(|arrival| arrival <= deadline);
        match planner.route(from, to, &case.query(Timing::Arrive(deadline))) {
            Ok(route) => {
                prop_assert!(route.arrival <= deadline && is_in_time(route.departure));
                prop_assert!(!is_in_time(route.departure + Seconds::from_millis(1)));
            }
            Err(_) => prop_assert!(!is_in_time(Seconds::new(-9000))),
        }
    }

    #[test]
    fn the_trade_off_is_every_pair_of_time_and_transfers_that_none_beats(case in cases()) {
        let (village, planner, [from, to]) = case.set_up();
        let pairs = case.allowed(&village, case.time).map(|journey| (journey.time, journey.rides().saturating_sub(1)));
        let mut front: Vec<_> = pairs.collect();
        front.sort();
        front.dedup_by(|later, kept| later.1 >= kept.1);
        let routes = planner.trade_off(from, to, &case.query(Timing::Depart(case.time))).unwrap_or_default();
        prop_assert_eq!(routes.iter().map(|route| (route.arrival, route.transfers())).collect::<Vec<_>>(), front);
    }

    #[test]
    fn a_matrix_holds_the_times_of_single_routes(case in cases(), backward: bool) {
        let (_, planner, [from, to]) = case.set_up();
        let deadline = case.time + seconds(120);
        let query = case.query(if backward { Timing::Arrive(deadline) } else { Timing::Depart(case.time) });
        let destinations = [from, to].map(|place| (place, String::new()));
        let matrix = planner.matrix(&destinations[..1], &destinations, &query, &|_| ()).unwrap();
        let duration = |route: Itinerary| if backward { deadline - route.departure } else { route.duration() };
        prop_assert_eq!([0, 1].map(|to| matrix.time(0, to)), [from, to].map(|to| planner.route(from, to, &query).ok().map(duration)));
    }
}
