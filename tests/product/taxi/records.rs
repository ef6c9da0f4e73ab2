//! Trip records as cities publish them: by node, by zone, as lines, rounded, dated and in Parquet.

use std::sync::Arc;

use parquet::data_type::Int64Type;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;

use super::{Row, number, table};
use crate::maps::sketch::{Sketch, at, nodes, way, whole};

/// A street of 1,000 m with a node at every hundredth.
fn street() -> Sketch {
    Sketch::of(&[
        nodes(&Vec::from_iter((0..=10).map(|step| (100 * step, 0)))),
        way(1, &Vec::from_iter(1..=11), ""),
    ])
}

fn requests(map: &Sketch, settings: &[&str]) -> Vec<Row> {
    map.taxis(settings).text();
    table(map.0.path().join("run/requests.csv"))
}

fn column(map: &Sketch, settings: &[&str], name: &str) -> Vec<i64> {
    requests(map, settings).iter().map(|row| number(row, name).round() as i64).collect()
}

/// A trip from node 1 to node 3 for each of `times`, under the header `when`.
fn with_times(when: &str, times: &[&str]) -> Sketch {
    let map = street();
    map.write(
        "trips.csv",
        format!(
            "{when},origin_node,destination_node\n{}",
            String::from_iter(times.iter().map(|it| format!("{it},1,3\n")))
        ),
    );
    map
}

fn lon_lat(east: i32, north: i32) -> String {
    at(east, north).split_once(',').map(|(lat, lon)| format!("[{lon},{lat}]")).unwrap()
}

#[test]
fn ends_may_be_nodes_or_a_line_and_coordinates_overrule_the_nodes_of_another_map() {
    let (map, ends) = (street(), format!("{},{}", at(0, 0), at(400, 0)));
    for trips in [
        "time_s,origin_node,destination_node\n5,1,5.0".to_owned(),
        format!(
            "time_s,origin_node,destination_node,origin_lat,origin_lon,destination_lat,destination_lon\n5,9,77,{ends}"
        ),
        format!(
            "TIMESTAMP,POLYLINE\n1408060805,\"[{},{},{}]\"\n1408060809,[]",
            lon_lat(0, 0),
            lon_lat(900, 0),
            lon_lat(400, 0)
        ),
    ] {
        map.write("trips.csv", &trips);
        assert_eq!(
            [column(&map, &[], "issued_s"), column(&map, &[], "direct_m")],
            [[5], [400]],
            "{trips}"
        );
    }
}

#[test]
fn an_end_in_a_zone_is_drawn_on_its_streets_by_their_length() {
    let map = street();
    map.write(
        "trips.csv",
        format!(
            "time_s,PULocationID,DOLocationID\n{}7,4,99",
            String::from_iter((0..1500).map(|time| format!("{time},4,6\n")))
        ),
    );
    map.taxis(&[]).fails(2, &["`PULocationID` and `DOLocationID` name zones", "demand.zones"]);
    let ring = |west, east| {
        format!(
            "[{}]",
            [(west, -50), (east, -50), (east, 50), (west, 50), (west, -50)]
                .map(|(x, y)| lon_lat(x, y))
                .join(",")
        )
    };
    let zone = |id, rings| {
        format!(
            r#"{{"properties": {{"LocationID": {id}}}, "geometry": {{"type": "Polygon", "coordinates": [{rings}]}}}}"#
        )
    };
    let zones =
        [zone(4, format!("{},{}", ring(-50, 550), ring(250, 540))), zone(6, ring(250, 1050))];
    map.write("zones.json", format!(r#"{{"features": [{}]}}"#, zones.join(",")));
    map.write("zones.csv", format!("zone_id,lat,lon\n4,{}\n6,{}", at(0, 0), at(500, 0)));
    for zones in ["demand.zones=zones.json", "demand.zones=zones.csv"] {
        let (drawn, rejected): (Vec<_>, Vec<_>) =
            requests(&map, &[zones]).into_iter().partition(|row| row["status"] != "rejected");
        assert_eq!((drawn.len(), &*rejected[0]["reason"]), (1500, "destination off the map"));
        let east = |row: &Row, end| ((number(row, end) - 10.0) * 111_195.08).round() as i64;
        assert!(
            drawn
                .iter()
                .all(|row| east(row, "origin_lon") <= 200 && east(row, "destination_lon") >= 300)
        );
        // The node at the street's end has 50 m of the zone's 250.
        assert!(
            (250..350).contains(&drawn.iter().filter(|row| east(row, "origin_lon") == 0).count())
        );
    }
    map.write("zones.json", r#"{"features": [{"prop"#);
    map.taxis(&["demand.zones=zones.json"]).fails(2, &["zones.json", "truncated"]);
}

#[test]
fn rounded_times_are_noticed_and_can_be_spread() {
    let map = with_times("pickup_time", &["0:00", "0:15", "0:30"].repeat(20));
    map.taxis(&[]).fails(0, &["multiple of 15 min", "`demand.spread_s` to 900"]);
    assert!(!map.taxis(&["demand.spread_s=0"]).stderr.contains("multiple"));
    let times = column(&map, &["demand.spread_s=900"], "issued_s");
    assert!(times.chunks(20).zip(0..).all(|(own, quarter)| own[0] >= 900 * quarter
        && own[19] <= 900 * (quarter + 1)
        && own[19] - own[0] > 600));
}

#[test]
fn a_column_of_dates_is_used_whatever_its_name() {
    for when in ["trip_date,pickup_time", "service_date,time_s", "jour,time"] {
        let map = with_times(when, &["2025-02-03,0:10", "2025-02-04,0:20", "2025-02-05,0:30"]);
        assert_eq!(column(&map, &[], "issued_s"), [600], "{when}");
        assert_eq!(column(&map, &["demand.date=2025-02-05"], "issued_s"), [1800]);
    }
    with_times("booked,billed,time", &["2025-02-03,2025-02-04,0:10"])
        .taxis(&[])
        .fails(0, &["`booked` holds dates that are not used"]);
    with_times("time", &["0:10"])
        .taxis(&["demand.date=2025-02-05"])
        .fails(2, &["no column of dates"]);
    let counting_on = with_times("date,time_s", &["2025-02-03,86000", "2025-02-04,86500"]);
    assert_eq!(column(&counting_on, &["start_hour=23.5"], "issued_s"), [1400, 1900]);
}

#[test]
fn offsets_that_differ_are_put_on_one_clock() {
    let map = with_times(
        "pickup_datetime",
        &["2025-10-26T02:50+02:00", "2025-10-26T02:10+01:00", "2025-10-26T01:20Z"],
    );
    assert_eq!(column(&map, &["start_hour=2.5"], "issued_s"), [1200, 2400, 3000]);
    map.taxis(&["start_hour=2.5"]).fails(0, &["different offsets", "on the clock of +02:00"]);
}

#[test]
fn parquet_reads_as_its_text_would_and_is_refused_if_it_is_cut_short() {
    let schema = "message trips { optional int64 pickup_datetime (TIMESTAMP(MICROS, false)); required int64 start; required int64 end; }";
    let mut writer = SerializedFileWriter::new(
        Vec::new(),
        Arc::new(parse_message_type(schema).unwrap()),
        Default::default(),
    )
    .unwrap();
    // A group of rows for each of two days. The last row of each has no time.
    for day in [20_000_i64, 20_001] {
        let times =
            Vec::from_iter((0..20_000).map(|row| (day * 86_400 + 4 * row + day % 2) * 1_000_000));
        let (mut group, levels) =
            (writer.next_row_group().unwrap(), [vec![1; 20_000], vec![0]].concat());
        for (values, levels) in [
            (times, Some(&levels[..])),
            (vec![1; 20_001], None),
            (Vec::from_iter((0..20_001).map(|row| 2 + row % 10)), None),
        ] {
            let mut column = group.next_column().unwrap().unwrap();
            column.typed::<Int64Type>().write_batch(&values, levels, None).unwrap();
            column.close().unwrap();
        }
        group.close().unwrap();
    }
    let (map, bytes) = (street(), writer.into_inner().unwrap());
    map.write("trips.csv", &bytes);
    let settings = ["demand.date=2024-10-05", "start_hour=18", "cooldown_s=0"];
    assert_eq!(
        column(&map, &settings, "issued_s"),
        Vec::from_iter((0..900).map(|row| 4 * row + 1))
    );
    assert_eq!(
        column(&map, &settings, "direct_m"),
        Vec::from_iter((0..900).map(|row| 100 + row % 10 * 100))
    );
    let run = map.taxis(&settings);
    assert!(
        run.stderr.contains("2 with nothing in column `pickup_datetime` (first on line 20001)"),
        "{}",
        run.stderr
    );
    assert_eq!(whole(&run.json()["skipped_rows"]), 40_002 - 900);
    map.write("trips.csv", &bytes[..bytes.len() - 20]);
    map.taxis(&[]).fails(2, &["trips.csv", "truncated"]);
}

#[test]
fn taxis_start_where_they_are_told() {
    let map = with_times("time_s", &["0"]);
    map.write("starts.csv", "node\n9");
    let list = at(350, 0)
        .split_once(',')
        .map(|(lat, lon)| format!("fleet.start_at=[{{lat={lat},lon={lon}}}]"))
        .unwrap();
    for (setting, metres) in [("fleet.start_at=starts.csv", 800.0), (&list, 350.0)] {
        assert_eq!(
            (map.taxis(&[setting]).json()["empty_km"].as_f64().unwrap() * 1000.0).round(),
            metres
        );
    }
    map.write("starts.csv", "node\n9\n77");
    map.taxis(&["fleet.start_at=starts.csv"]).fails(2, &["starts.csv: line 3", "node 77"]);
}
