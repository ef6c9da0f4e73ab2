//! What must hold in any market.

use std::sync::LazyLock;

use proptest::prelude::*;

use super::*;
use crate::engine::Runtime;
use crate::input::bundled;

use crate::units::Metres;

static MARKET: LazyLock<Market> = LazyLock::new(Market::default);

fn rush(pairing: Pairing, loss: f64) -> Scenario {
    let mut scenario = Scenario::default();
    scenario.transit.feeds = vec![bundled::path("maps/town.gtfs.zip")];
    let people = &mut scenario.people;
    (people.start, people.duration_s) = ("2026-03-02T08:00".into(), Seconds::new(200));
    (people.drivers, people.passengers, people.central_share) = (4, 12, 1.0);
    (scenario.market.pairing, scenario.radio.loss) = (pairing, loss);
    scenario.radio.range_m = Metres::new(1500);
    scenario
}

fn live_through(scenario: &Scenario, seed: u64) -> CarpoolWorld {
    MARKET.engine(scenario, Run::plain(seed)).unwrap().finish().unwrap().0
}

proptest! {
    #![proptest_config(crate::seeded(40))]

    #[test]
    fn under_any_loss_nobody_is_in_two_cars_no_car_is_overfull_and_everybody_arrives(
        seed: u64,
        pairing in prop::sample::select(&[Pairing::Central, Pairing::Portal, Pairing::Radio][..]),
        loss in prop::sample::select(&[0.0, 0.2, 0.5, 0.8][..]),
        seats in 1..3_usize,
        patience in prop::sample::select(&[0, 120][..]),
        runtime in prop::sample::select(&[Runtime::Lockstep, Runtime::Lockstep, Runtime::Live][..]),
    ) {
        let mut scenario = Scenario { runtime, ..rush(pairing, loss) };
        (scenario.market.seats, scenario.market.patience_s) = (seats, Seconds::new(patience));
        (scenario.radio.duplication, scenario.radio.jitter_s) = (0.2, Seconds::new(20));
        if seed % 2 == 0 {
            (scenario.radio.model, scenario.radio.power_dbm) = (crate::engine::RadioModel::Dot11p, 50.0);
            scenario.radio.buildings = crate::engine::BuildingChoice::Switch(false);
        }
        let logs = live_through(&scenario, seed).logs;
        for (who, log) in logs.iter().enumerate() {
            let cars = logs.iter().filter(|other| other.person.drives && other.rode_with.contains(&who));
            let most = if log.person.drives { seats } else { 1 };
            prop_assert!(cars.count() <= 1 && log.rode_with.len() <= most);
            prop_assert!(log.arrival >= Some(log.legs.last().map_or(log.person.departure, |leg| leg.arrival)));
            for pair in log.legs.windows(2) {
                prop_assert!(pair[0].arrival <= pair[1].departure);
                prop_assert_eq!(pair[0].path.last(), pair[1].path.first());
            }
        }
    }
}

#[test]
fn no_pair_saves_more_than_was_hoped_and_the_choices_are_those_among_all_pairs() {
    use super::appraiser::Appraiser;
    use super::deal::{Offer, Trip};
    use super::offers::KnownOffers;
    use crate::assignment::{Bid, solve};
    use crate::engine::AgentId;

    let (mut rides, mut ruled_out) = (0, 0);
    for (seed, map) in [(1, "town"), (2, "town"), (3, "helsinki")] {
        let mut scenario = rush(Pairing::Central, 1.0);
        (scenario.people.drivers, scenario.people.central_share) = (10, 0.5);
        if map == "helsinki" {
            (scenario.map.file, scenario.transit.feeds) =
                (bundled::path("maps/helsinki.osm.gz"), Vec::new());
        }
        let (world, now) = (live_through(&scenario, seed), Seconds::ZERO);
        let appraiser = Arc::new(Appraiser::new(world.carpool.clone(), world.terms));
        let trips = world.logs.iter().enumerate().map(|(who, log)| {
            let people::Person { from, to, departure, .. } = log.person;
            (AgentId::new(who), Trip { from, to, departure, alone: log.alone.duration() })
        });
        let trips = Vec::from_iter(trips);
        let (drivers, requests) = trips.split_at(10);
        // Some drivers have a ride already, which others can only join.
        let offers = Vec::from_iter(drivers.iter().map(|&(who, trip)| {
            let booked =
                requests.iter().find_map(|it| appraiser.ride(&Offer { trip, ride: None }, &it.1));
            Offer { trip, ride: booked.map(|it| it.0).filter(|_| who.index() % 3 == 0) }
        }));
        let mut board = KnownOffers::new(appraiser.clone());
        drivers.iter().zip(&offers).for_each(|(driver, offer)| board.post(driver.0, *offer, now));
        let matching = board.best_matching(requests, now);

        let mut savings = Vec::new();
        for (who, trip) in requests {
            let saved = Vec::from_iter(offers.iter().map(|it| Some(appraiser.ride(it, trip)?.1)));
            for (offer, &saved) in offers.iter().zip(&saved) {
                let hoped = appraiser.most_saved(offer, trip, now);
                assert!(saved <= hoped, "{saved:?} is more than {hoped:?}");
                rides += usize::from(saved.is_some());
                ruled_out += usize::from(hoped.is_none());
            }
            let best = saved.iter().flatten().max().copied();
            assert_eq!(board.best_deal(*who, trip, now).map(|deal| deal.saving), best);
            savings.push(saved);
        }
        let bid = |(driver, saved): (usize, &Option<Seconds>)| {
            Some(Bid::new(driver, (1 << 30) - saved.as_ref()?.millis() as u64))
        };
        let bids = Vec::from_iter(
            savings.iter().map(|it| Vec::from_iter(it.iter().enumerate().filter_map(bid))),
        );
        let best = savings.iter().zip(solve(&bids)).filter_map(|(saved, driver)| saved[driver?]);
        let score = |all: Vec<Seconds>| (all.len(), all.into_iter().sum::<Seconds>());
        assert_eq!(
            score(matching.iter().flatten().map(|it| it.saving).collect()),
            score(best.collect())
        );
    }
    assert!(rides > 30 && ruled_out > 30, "{rides} rides, {ruled_out} ruled out");
}

#[test]
fn without_loss_every_meeting_is_kept_and_saves_time_and_with_total_loss_none_is_made() {
    for pairing in [Pairing::Central, Pairing::Portal, Pairing::Radio] {
        let [clear, deaf] = [0.0, 1.0].map(|loss| {
            MARKET.start(&rush(pairing, loss), Run::plain(1)).unwrap().finish().unwrap()
        });
        assert!(
            clear.metric("matched_share") > Some(0.0) && clear.metric("time_saved_h") > Some(0.0)
        );
        assert!(clear.metric("mean_detour_s") <= Some(180.0));
        assert_eq!(clear.metric("missed_meetings"), Some(0.0));
        assert_eq!(
            ["matched_share", "time_saved_h", "extra_car_km"].map(|key| deaf.metric(key)),
            [Some(0.0); 3]
        );
    }
}

#[test]
fn a_driver_whose_confirmation_was_lost_waits_and_then_goes_on_alone() {
    let scenario = rush(Pairing::Portal, 0.6);
    let stood_up = (0..20).find_map(|seed| {
        let mut logs = live_through(&scenario, seed).logs.into_iter();
        logs.find(|log| log.appointment.is_some() && log.rode_with.is_empty())
    });
    let log = stood_up.expect("some confirmation is lost");
    let (ride, _) = log.appointment.unwrap();
    assert!(log.person.drives && log.waited >= scenario.market.patience_s);
    assert_eq!(log.legs.last().unwrap().departure, ride.start + scenario.market.patience_s);
}
