//! The five searches against an enumeration of all pairs of points.

use std::sync::Arc;

use proptest::prelude::*;

use super::*;
use crate::network::{Streets, Timetable};
use crate::routing::Multimodal;
use crate::routing::testing::{Village, all_pairs, seconds};
use crate::units::Point;

/// Two nodes and a time.
type Trip = (usize, usize, Seconds);

#[derive(Debug, Clone)]
struct Case {
    seed: u64,
    has_transit: bool,
    driver: Trip,
    driver_arrives: bool,
    passengers: Vec<Trip>,
    passengers_arrive: bool,
    rules: Rules,
}

fn cases() -> impl Strategy<Value = Case> {
    let trip = || (0..5_usize, 0..5_usize, (0..60_usize).prop_map(seconds));
    let limit = |most: usize| prop::option::of((0..most).prop_map(seconds));
    let kinds = prop::sample::select(
        &[[false, false], [false, false], [true, true], [true, true], [true, false], [false, true]]
            [..],
    );
    let passengers = prop_oneof![3 => prop::collection::vec(trip(), 1), 1 => prop::collection::vec(trip(), 2..4)];
    (any::<u64>(), prop::bool::weighted(0.7), trip(), passengers, kinds, limit(40), limit(150))
        .prop_map(
            |(
                seed,
                has_transit,
                driver,
                passengers,
                [driver_arrives, passengers_arrive],
                max_detour,
                max_access,
            )| {
                let later = |(from, to, time): Trip, arrives: bool| {
                    (from, to, time + seconds(170) * i64::from(arrives))
                };
                Case {
                    seed,
                    has_transit,
                    driver: later(driver, driver_arrives),
                    driver_arrives,
                    passengers: passengers
                        .into_iter()
                        .map(|trip| later(trip, passengers_arrive))
                        .collect(),
                    passengers_arrive,
                    rules: Rules { max_detour, max_access, ..Rules::default() },
                }
            },
        )
}

fn traveller((from, to, time): Trip, arrives: bool) -> Traveller {
    let timing = if arrives { Timing::Arrive(time) } else { Timing::Depart(time) };
    Traveller { from: Place::Node(from as i64), to: Place::Node(to as i64), timing }
}

fn carpool(roads: Arc<Streets>, network: Multimodal) -> Carpool {
    let driving = Planner::of(
        Multimodal::new(&[roads], Timetable::default()).unwrap(),
        Modes::only(Travel::Car),
    );
    Carpool::of(driving, Planner::of(network, Modes::transit()))
}

impl Case {
    fn village(&self) -> Village {
        Village::new(self.seed, if self.has_transit { 6 } else { 0 })
    }

    fn meet(&self, village: &Village, dominance: Dominance) -> Option<Meeting> {
        let passengers: Vec<_> =
            self.passengers.iter().map(|&trip| traveller(trip, self.passengers_arrive)).collect();
        let driver = traveller(self.driver, self.driver_arrives);
        carpool(village.roads.clone(), village.network())
            .meet(&driver, &passengers, &Rules { dominance, ..self.rules })
            .ok()
    }

    /// The least total over every pick-up and drop-off, with the ride as early and as late as can be.
    fn enumerate(&self, village: &Village) -> Option<Seconds> {
        let drives = all_pairs(&village.roads);
        let pairs = (0..drives.len())
            .flat_map(|pickup| (0..drives.len()).map(move |dropoff| (pickup, dropoff)));
        let (from, to, known) = self.driver;
        let totals = pairs.flat_map(|(pickup, dropoff)| {
            let [before, ride, after] = [(from, pickup), (pickup, dropoff), (dropoff, to)]
                .map(|(from, to)| drives[from][to].0);
            let is_short = self
                .rules
                .max_detour
                .is_none_or(|most| before + ride + after - drives[from][to].0 <= most);
            let (mut earliest, mut latest) = if self.driver_arrives {
                (None, Some(known - after - ride))
            } else {
                (Some(known + before), None)
            };
            for &(from, to, known) in self.passengers.iter().filter(|_| is_short) {
                match self.passengers_arrive {
                    false => earliest = earliest.max(Some(village.earliest(from, pickup, known))),
                    true => {
                        latest = latest
                            .into_iter()
                            .chain([village.latest(dropoff, to, known) - ride])
                            .min()
                    }
                }
            }
            let is_possible = is_short
                && earliest.zip(latest).is_none_or(|(earliest, latest)| earliest <= latest);
            [earliest, latest].into_iter().flatten().filter(move |_| is_possible).filter_map(
                move |start| {
                    let driver = if self.driver_arrives {
                        known - (start - before)
                    } else {
                        start + ride + after - known
                    };
                    let passenger = |&trip: &Trip| {
                        self.passenger_time(village, trip, (pickup, start), (dropoff, start + ride))
                    };
                    Some(driver + self.passengers.iter().map(passenger).sum::<Option<Seconds>>()?)
                },
            )
        });
        totals.min()
    }

    fn passenger_time(
        &self,
        village: &Village,
        (from, to, known): Trip,
        pickup: (usize, Seconds),
        dropoff: (usize, Seconds),
    ) -> Option<Seconds> {
        let (access, time) = if self.passengers_arrive {
            let departure = village.latest(from, pickup.0, pickup.1);
            (pickup.1 - departure, known - departure)
        } else {
            (
                village.earliest(from, pickup.0, known) - known,
                village.earliest(dropoff.0, to, dropoff.1) - known,
            )
        };
        self.rules.max_access.is_none_or(|most| access <= most).then_some(time)
    }
}

proptest! {
    #![proptest_config(crate::seeded(2000))]

    #[test]
    fn every_answer_called_exact_is_the_best_of_all_pairs_and_no_other_beats_it(case in cases()) {
        let village = case.village();
        let best = case.enumerate(&village);
        let is_plain = case.driver_arrives == case.passengers_arrive && !(case.passengers_arrive && case.rules.max_access.is_some());
        for dominance in [Dominance::Exact, Dominance::Heuristic] {
            let Some(meeting) = case.meet(&village, dominance) else {
                prop_assert!(best.is_none() || (!is_plain && case.has_transit));
                continue;
            };
            prop_assert!(best.is_some_and(|best| best == meeting.total() || (best < meeting.total() && !meeting.is_exact)));
            prop_assert!(meeting.is_exact || !is_plain || dominance == Dominance::Heuristic);
            prop_assert!(meeting.parties().all(|party| party.wait >= Seconds::ZERO));
            prop_assert!(case.rules.max_detour.is_none_or(|most| meeting.detour <= most));
        }
    }
}

/// The driver goes from 0 through 2 and 3 to 4. Fetching the passenger at 1 gets both to node 2 at
/// 40 s, before the passenger could walk there (50 s), but uses up the detour that node 5 needs.
#[test]
fn one_label_a_node_hides_the_only_ride_that_can_afford_the_last_detour() {
    let points: Vec<_> = (0..6).map(|node| Point { x: f64::from(node), y: 0.0 }).collect();
    let streets = |arcs: &[(usize, usize, usize)]| {
        let both_ways = arcs
            .iter()
            .flat_map(|&(from, to, time)| [(from, to, seconds(time)), (to, from, seconds(time))]);
        Streets::from_arcs(&points, both_ways)
    };
    let roads = streets(&[
        (0, 2, 10),
        (0, 1, 20),
        (1, 2, 20),
        (2, 3, 10),
        (3, 4, 10),
        (3, 5, 20),
        (5, 4, 20),
    ]);
    let footways = streets(&[(0, 2, 900), (1, 2, 50), (2, 3, 900), (3, 4, 900), (3, 5, 500)]);
    let network =
        Multimodal::new(&[footways.for_travel(Travel::Walk).into()], Timetable::default());
    let carpool = carpool(roads.into(), network.unwrap());
    let [driver, passenger] =
        [(0, 4), (1, 5)].map(|(from, to)| traveller((from, to, Seconds::ZERO), false));
    let total = |dominance| {
        let rules = Rules { max_detour: Some(seconds(30)), dominance, ..Rules::default() };
        carpool.meet(&driver, &[passenger], &rules).unwrap().total()
    };
    assert_eq!(total(Dominance::Exact), seconds(100 + 80));
    assert_eq!(total(Dominance::Heuristic), seconds(60 + 550));
}
