//! What GTFS allows, on a line whose times can be worked out by hand.

mod changes;
mod packing;

use std::fs;

use serde_json::Value;
use tempfile::{TempDir, tempdir};

use crate::maps::words;
use crate::support::{Ended, flotille};

/// One street along the equator. Its nodes are 11 km apart, over two hours on foot.
const MAP: &str = r#"<osm><node id="1" lat="0" lon="10"/><node id="2" lat="0" lon="10.1"/>
<node id="3" lat="0" lon="10.2"/><node id="4" lat="0" lon="10.3"/><way id="1"><nd ref="1"/>
<nd ref="2"/><nd ref="3"/><nd ref="4"/><tag k="highway" v="primary"/></way></osm>"#;
const STOPS: &str = "stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station
A,Alpha,0,10\nB,Bravo,0,10.1\nC,Charlie,0,10.2\nD,Delta,0,10.3
X,Far station,1,10,1\nX1,Far 1,1,10,0,X\nX2,Far 2,1.001,10,0,X";
const CALLS: &str =
    "trip_id,stop_sequence,stop_id,arrival_time,departure_time,pickup_type,drop_off_type";

struct Line(TempDir);

impl Line {
    /// A feed whose trips `t1` to `t3` run on 30 March 2024, the day before Paris changes its clocks.
    fn with(calls: &str) -> Self {
        let line = Self(tempdir().unwrap());
        fs::write(line.0.path().join("map.osm"), MAP).unwrap();
        line.add_feed("feed", "Europe/Paris", calls);
        line
    }

    fn add_feed(&self, name: &str, zone: &str, calls: &str) {
        fs::create_dir_all(self.0.path().join(name)).unwrap();
        for (file, text) in [
            ("agency", format!("agency_name,agency_timezone\nLine,{zone}")),
            (
                "calendar_dates",
                "service_id,date,exception_type\nday,20240330,1\nother,20240402,1".into(),
            ),
            ("routes", "route_id,route_short_name,route_type\nr,7,3".into()),
            ("trips", "route_id,service_id,trip_id\nr,day,t1\nr,day,t2\nr,day,t3".into()),
            ("stops", STOPS.into()),
            ("stop_times", format!("{CALLS}\n{}", calls.replace(' ', "\n"))),
        ] {
            self.write(&format!("{name}/{file}.txt"), &text);
        }
    }

    fn write(&self, file: &str, text: &str) {
        fs::write(self.0.path().join(file), text).unwrap();
    }

    fn route(&self, from: u8, to: u8, more: &str) -> Ended {
        let line = format!(
            "route --map map.osm --gtfs feed --from node:{from} --to node:{to} --json {more}"
        );
        flotille(&self.0, &words(&line))
    }

    /// Each ride as `trip from-to departure-arrival`.
    fn rides(&self, from: u8, to: u8, more: &str) -> Vec<String> {
        let clock = |time: &Value| {
            time.as_i64().map(|time| format!("{}:{:02}", time / 3600, time / 60 % 60)).unwrap()
        };
        let ride = |leg: &Value| {
            let [trip, from, to] = ["trip_id", "from_stop", "to_stop"].map(|key| leg[key].as_str());
            Some(format!(
                "{} {}-{} {}-{}",
                trip?,
                from?,
                to?,
                clock(&leg["depart_s"]),
                clock(&leg["arrive_s"])
            ))
        };
        self.route(from, to, more).json()["legs"]
            .as_array()
            .unwrap()
            .iter()
            .filter_map(ride)
            .collect()
    }
}

const AT_EIGHT: &str = "--depart 2024-03-30T08:00";

#[test]
fn blank_times_are_filled_in_by_distance() {
    let line = Line::with("t1,1,A,8:00:00,8:00:00 t1,2,B,, t1,3,D,8:30:00,8:30:00");
    assert_eq!(line.rides(2, 4, AT_EIGHT), ["t1 B-D 8:10-8:30"]);
}

#[test]
fn yesterdays_trip_runs_past_midnight_and_through_a_change_of_clocks() {
    let line = Line::with("t1,1,A,24:30:00,24:30:00 t1,2,D,26:30:00,26:30:00");
    assert_eq!(line.rides(1, 4, "--depart 2024-03-30T23:50"), ["t1 A-D 24:30-26:30"]);
    // The next day has 23 hours, and is counted from 12 hours before its noon.
    assert_eq!(line.rides(1, 4, "--depart 2024-03-31T00:20"), ["t1 A-D 1:30-3:30"]);
    assert!(
        line.route(1, 4, "--depart 2024-04-01T08:00")
            .stderr
            .contains("no trip starts on Monday 2024-04-01")
    );
}

#[test]
fn frequencies_repeat_a_trip_until_just_before_their_end() {
    let line = Line::with("t1,1,A,0:00:00,0:00:00 t1,2,D,0:20:00,0:20:00");
    line.write(
        "feed/frequencies.txt",
        "trip_id,start_time,end_time,headway_secs\nt1,7:05:00,9:05:00,1800",
    );
    assert_eq!(line.rides(1, 4, AT_EIGHT), ["t1 A-D 8:05-8:25"]);
    assert_eq!(line.rides(1, 4, "--arrive 2024-03-30T10:00"), ["t1 A-D 8:35-8:55"]);
}

#[test]
fn nobody_boards_or_alights_where_that_is_forbidden() {
    let line = Line::with(
        "t1,1,A,8:00,8:00,1,0 t1,2,D,8:10,8:10 t2,1,A,8:05,8:05 t2,2,D,8:15,8:15,0,1 t3,1,A,8:20,8:20 t3,2,D,8:40,8:40",
    );
    assert_eq!(line.rides(1, 4, AT_EIGHT), ["t3 A-D 8:20-8:40"]);
}

#[test]
fn a_least_time_for_changing_is_not_evaded_through_the_street() {
    let line = Line::with(
        "t1,1,A,8:00,8:00 t1,2,B,8:10,8:10 t2,1,B,8:12,8:12 t2,2,D,8:30,8:30 t3,1,B,8:15,8:15 t3,2,D,8:45,8:45",
    );
    assert_eq!(line.rides(1, 4, AT_EIGHT)[1], "t2 B-D 8:12-8:30");
    line.write(
        "feed/transfers.txt",
        "from_stop_id,to_stop_id,transfer_type,min_transfer_time\nB,B,2,300",
    );
    assert_eq!(line.rides(1, 4, AT_EIGHT)[1], "t3 B-D 8:15-8:45");
    assert_eq!(line.route(1, 2, AT_EIGHT).json()["duration_s"], 600);
}

#[test]
fn a_station_beyond_the_map_can_be_ridden_through_and_changed_at() {
    let line = Line::with(
        "t1,1,A,8:00,8:00 t1,2,X1,8:10,8:10 t1,3,B,8:20,8:20 t2,1,X2,8:11,8:11 t2,2,D,8:25,8:25 t3,1,X2,8:12,8:12 t3,2,D,8:30,8:30",
    );
    assert_eq!(line.rides(1, 2, AT_EIGHT), ["t1 A-B 8:00-8:20"]);
    // The platforms are 111 m, or 80 s, apart.
    assert_eq!(line.rides(1, 4, AT_EIGHT), ["t1 A-X1 8:00-8:10", "t3 X2-D 8:12-8:30"]);
}

#[test]
fn feeds_keep_their_own_ids_and_time_zones() {
    let line = Line::with("t1,1,A,8:00,8:00 t1,2,B,8:10,8:10");
    line.add_feed("second/nested/deep", "Europe/London", "t1,1,B,7:15,7:15 t1,2,D,7:30,7:30");
    assert_eq!(
        line.rides(1, 4, &format!("{AT_EIGHT} --gtfs second")),
        ["t1 A-B 8:00-8:10", "t1 B-D 8:15-8:30"]
    );
}

#[test]
fn bad_rows_are_skipped_counted_and_reported() {
    let line = Line::with(
        "t1,1,A,8:00,8:00 t1,2,nowhere,8:05,8:05 t1,3,C,soon,soon t1,4,D,8:30,8:30 t2,1,A,8:10,8:10 t2,2,D,8:05,8:05",
    );
    assert_eq!(line.rides(1, 4, AT_EIGHT), ["t1 A-D 8:00-8:30"]);
    let feed = flotille(&line.0, &words("feed feed --json"));
    for cause in
        ["stop_times.txt", "not a known id (line 3)", "not a time (line 4)", "go backwards"]
    {
        assert!(feed.stderr.contains(cause), "{}", feed.stderr);
    }
    assert_eq!(feed.json()["skipped_rows"], 4);
}

#[test]
fn what_is_no_feed_is_refused_with_its_cause() {
    let line = Line::with("t1,1,A,8:00,8:00 t1,2,D,8:30,8:30");
    let feed = |name| flotille(&line.0, &["feed", name]);
    feed("map.osm").fails(2, &["map.osm", "not a GTFS feed"]);
    line.write("feed/stops.txt", &STOPS.replace("stop_lat,stop_lon", "stop_lon,stop_lat"));
    line.route(1, 4, AT_EIGHT).fails(2, &["misses the map", "swapped"]);
    line.write("feed/calendar_dates.txt", "");
    feed("feed").fails(2, &["no day of service"]);
    line.add_feed("feed", "Mars/Olympus", "t1,1,A,8:00,8:00");
    feed("feed").fails(2, &["agency.txt", "not a time zone"]);
}

#[test]
fn dates_that_a_spreadsheet_took_for_numbers_are_read() {
    let line = Line::with("t1,1,A,8:00,8:00 t1,2,D,8:30,8:30");
    for date in ["20240330.0", "\"20,240,330\"", "2024-03-30"] {
        line.write(
            "feed/calendar_dates.txt",
            &format!("service_id,date,exception_type\nday,{date},1"),
        );
        assert_eq!(line.rides(1, 4, AT_EIGHT), ["t1 A-D 8:00-8:30"], "{date}");
    }
}

#[test]
fn a_stops_own_headsign_holds_at_that_stop_alone() {
    let line = Line::with("");
    line.write("feed/trips.txt", "route_id,service_id,trip_id,trip_headsign\nr,day,t1,Delta");
    let calls = "t1,1,A,8:00,8:00,,,Centre\nt1,2,B,8:10,8:10\nt1,3,D,8:30,8:30";
    line.write("feed/stop_times.txt", &format!("{CALLS},stop_headsign\n{calls}"));
    let sign = |from| line.route(from, 4, AT_EIGHT).json()["legs"][0]["headsign"].clone();
    assert_eq!([sign(1), sign(2)], ["Centre", "Delta"]);
}

#[test]
fn a_least_time_for_changing_that_is_left_out_is_reported() {
    let line = Line::with("t1,1,A,8:00,8:00 t1,2,D,8:30,8:30");
    line.write("feed/transfers.txt", "from_stop_id,to_stop_id,transfer_type\nB,B,2");
    assert!(line.route(1, 4, AT_EIGHT).stderr.contains("without `min_transfer_time`"));
}

#[test]
fn a_trip_may_run_every_second_of_a_day_but_not_past_the_limit_on_calls() {
    let line = Line::with("t1,1,A,0:00,0:00 t1,2,D,0:20,0:20");
    let repeat = |rows: &str| {
        line.write(
            "feed/frequencies.txt",
            &format!("trip_id,start_time,end_time,headway_secs\n{rows}"),
        )
    };
    repeat("t1,0:00,24:00,1");
    assert_eq!(line.rides(1, 4, "--depart 2024-03-30T22:00"), ["t1 A-D 22:00-22:20"]);
    repeat(&"t1,0:00,239:00:00,1\n".repeat(100));
    line.route(1, 4, AT_EIGHT).fails(2, &["the limit is 100000000"]);
}
