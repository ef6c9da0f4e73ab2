//! The best carpool and the market, as a user asks for them.

mod people;

use std::fs;

use flotille::routing::{Carpool, Dominance, Modes, Rules, Sources, Timing};
use flotille::units::{Metres, Seconds};
use tempfile::tempdir;

use crate::maps::words;
use crate::support::{Ended, flotille, reference};

/// A road from 1 through 2 to 3, with side roads from 2 to 4 and from 3 to 5. Each part is 1,000 m
/// to within a centimetre: 100 s by car and 720 s on foot.
const FORK: &str = r#"<osm><node id="1" lat="0" lon="10"/><node id="2" lat="0" lon="10.0089932"/>
<node id="3" lat="0" lon="10.0179864"/><node id="4" lat="0.0089932" lon="10.0089932"/>
<node id="5" lat="0.0089932" lon="10.0179864"/>
<way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><nd ref="5"/><tag k="highway" v="primary"/></way>
<way id="2"><nd ref="2"/><nd ref="4"/><tag k="highway" v="primary"/></way></osm>"#;

/// The driver goes from 1 to 3.
fn on_the_fork(more: &str) -> Ended {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("fork.osm"), FORK).unwrap();
    let line = format!(
        "carpool --map fork.osm --speed-kmh 36 --driver-from node:1 --driver-to node:3 {more}"
    );
    flotille(&folder, &words(&line))
}

/// The total, the driver's time, the passengers' and the detour, in whole seconds.
fn times(more: &str) -> [f64; 4] {
    let answer = on_the_fork(&format!("--json {more}")).json();
    ["total_s", "driver_s", "passenger_s", "detour_s"]
        .map(|key| answer[key].as_f64().unwrap().round())
}

const FROM_4_TO_5: &str = "--passenger-from node:4 --passenger-to node:5";

#[test]
fn the_driver_makes_the_detours_that_the_limit_allows() {
    assert_eq!(times(&format!("{FROM_4_TO_5} --depart 8:00")), [1100.0, 600.0, 500.0, 400.0]);
    assert_eq!(
        times(&format!("{FROM_4_TO_5} --depart 8:00 --max-detour-s 250")),
        [1520.0, 400.0, 1120.0, 200.0]
    );
    assert_eq!(
        times(&format!("{FROM_4_TO_5} --depart 8:00 --max-detour-s 0")),
        [2360.0, 820.0, 1540.0, 0.0]
    );
}

#[test]
fn each_person_may_have_a_time_of_their_own_at_either_end() {
    assert_eq!(times(&format!("{FROM_4_TO_5} --arrive 8:00")), [1000.0, 600.0, 400.0, 400.0]);
    assert_eq!(
        times(&format!("{FROM_4_TO_5} --driver-depart 8:00 --passenger-depart 8:05")),
        [1000.0, 700.0, 300.0, 400.0]
    );
    assert_eq!(
        times(&format!("{FROM_4_TO_5} --driver-depart 8:00 --passenger-arrive 8:10")),
        [1000.0, 600.0, 400.0, 400.0]
    );
}

#[test]
fn several_passengers_meet_and_part_at_the_same_points() {
    let two = "--passenger-from node:1 --passenger-to node:3 --passenger-to node:2 --depart 8:00";
    assert_eq!(times(two), [1120.0, 200.0, 920.0, 0.0]);
}

#[test]
fn a_carpool_that_is_not_worth_it_is_an_answer_that_says_so() {
    let text = on_the_fork("--passenger-from node:5 --passenger-to node:5 --depart 8:00").text();
    assert!(text.contains("not worth it") && text.contains("more than alone"), "{text}");
}

#[test]
fn no_solution_ends_with_status_1_and_the_limit_to_relax() {
    let fails =
        |more: &str, remedy| on_the_fork(&format!("{FROM_4_TO_5} {more}")).fails(1, &[remedy]);
    fails(
        "--depart 8:00 --max-detour-s 100 --max-access-s 600",
        "raise --max-detour-s or --max-access-s",
    );
    fails(
        "--driver-depart 8:00 --passenger-arrive 8:10 --max-detour-s 100",
        "raise --max-detour-s",
    );
    fails(
        "--driver-depart 8:00 --passenger-arrive 7:59",
        "an earlier departure or a later arrival",
    );
    on_the_fork(FROM_4_TO_5).fails(2, &["--depart"]);
    let days_apart = "--driver-depart 2026-03-09T08:00 --passenger-depart 2026-03-02T08:00";
    on_the_fork(&format!("{FROM_4_TO_5} {days_apart}")).fails(2, &["too far apart"]);
}

#[test]
fn a_market_from_a_table_travels_the_best_carpool() {
    let folder = tempdir().unwrap();
    let people = "Name;Role;Depart;origin_lat;origin_lon;destination_lat;destination_lon
Dee;Driver;8h00;0;10;0;10,01799\nPat;passenger;8:00;0,00899;10,00899;0,00899;10,01799\nFar;passenger;8:00;5;5;0;10\n";
    let scenario = "kind = 'carpool'\nmap = { file = 'fork.osm', speed_kmh = 36 }\npeople.file = 'people.csv'\nmarket.max_detour_s = 500";
    for (name, content) in [("fork.osm", FORK), ("people.csv", people), ("market.toml", scenario)] {
        fs::write(folder.path().join(name), content).unwrap();
    }
    let run = flotille(&folder, &words("run market.toml --json"));
    assert!(run.stderr.contains("1 with an end off the map"), "{}", run.stderr);
    let summary = run.json();
    // Alone they take 200 s and 2,160 s; together, 1,100 s.
    for (key, expected) in
        [("matched_share", 1.0), ("time_saved_h", 0.35), ("car_km", 6.0), ("extra_car_km", 4.0)]
    {
        assert!((summary[key].as_f64().unwrap() - expected).abs() < 1e-3, "{key}: {summary}");
    }
}

#[test]
fn one_command_draws_the_four_charts_against_the_detour_limit() {
    let folder = tempdir().unwrap();
    flotille(
        &folder,
        &words(
            "detours --map town --gtfs town --depart 2026-03-02T08:00 --instances 3 --out charts",
        ),
    )
    .text();
    for name in ["solutions", "cost", "detour", "benefit"] {
        assert!(folder.path().join(format!("charts/charts/{name}.svg")).exists());
    }
}

#[test]
#[ignore = "needs the reference data"]
fn in_porto_alegre_all_meet_in_time_limits_hold_and_looser_is_never_dearer() {
    let file = |name: &str| reference(&format!("data/transit/porto-alegre{name}"));
    let mut sources = Sources::new(file(".osm.pbf"), Modes::transit());
    sources.feeds = vec![file("-bus.gtfs.zip").into(), file("-rail.gtfs.zip").into()];
    sources.moment = "2019-05-13T12:00".parse().unwrap();
    let carpool = Carpool::load(&sources).unwrap();
    let check = |index: i64| {
        let apart = Metres::new(index % 2 * 5000)..=Metres::new(index % 2 * 5000 + 5000);
        let timing = [Timing::Depart, Timing::Arrive][usize::from(index % 7 == 0)](Seconds::new(
            12 * 3600 + index * 10,
        ));
        let [driver, passenger] = carpool.draw(1, index as u64, apart, timing).unwrap();
        let total = |limit: Option<i64>, dominance| {
            let mut rules = Rules::default();
            (rules.max_detour, rules.dominance) = (limit.map(Seconds::new), dominance);
            let meeting = carpool.meet(&driver, &[passenger], &rules).unwrap();
            for party in [&meeting.driver, &meeting.passengers[0]] {
                assert!(
                    party.before.arrival <= meeting.ride.departure
                        && party.after.departure >= meeting.ride.arrival
                );
                assert!(
                    party
                        .before
                        .legs
                        .last()
                        .is_none_or(|leg| leg.path.last() == Some(&meeting.pickup))
                );
            }
            assert!(rules.max_detour.is_none_or(|most| meeting.detour <= most));
            meeting.total()
        };
        let (tight, loose) = (Some(index % 5 * 60), [Some(600), None][usize::from(index % 3 == 0)]);
        let best = total(loose, Dominance::Exact);
        assert!(
            best <= total(tight, Dominance::Exact) && best <= total(loose, Dominance::Heuristic),
            "{index}"
        );
    };
    std::thread::scope(|scope| {
        scope.spawn(|| (0..500).for_each(check));
        (500..1000).for_each(check);
    });
}
