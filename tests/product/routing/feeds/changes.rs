//! Rules for changing between particular lines and trips, staying aboard, and the clocks at the stops.

use super::Line;

const MORNING: &str = "--depart 2024-03-30T07:00";

/// `t1` of line `r` reaches B at 8:00. `t2` of line `s` leaves there at 8:00, and `t3` at 8:30.
fn junction(blocks: [&str; 3], rules: &str) -> Line {
    let line = Line::with(
        "t1,1,A,7:30,7:30 t1,2,B,8:00,8:00 t2,1,B,8:00,8:00 t2,2,C,8:20,8:20 t3,1,B,8:30,8:30 t3,2,C,8:50,8:50",
    );
    let [first, second, third] = blocks;
    line.write("feed/routes.txt", "route_id,route_type\nr,3\ns,3");
    line.write("feed/trips.txt", &format!("route_id,service_id,trip_id,block_id\nr,day,t1,{first}\ns,day,t2,{second}\ns,day,t3,{third}"));
    let header = "from_stop_id,to_stop_id,transfer_type,min_transfer_time,from_route_id,to_route_id,from_trip_id,to_trip_id";
    line.write("feed/transfers.txt", &format!("{header}\n{}", rules.replace(' ', "\n")));
    line
}

#[test]
fn the_most_specific_rule_for_a_change_holds() {
    for (rules, second) in [
        ("B,B,2,300,r,s", "t3"),
        ("B,B,2,300,s,r", "t2"),
        ("B,B,2,300,,s", "t3"),
        ("B,B,3,,,,t1,t2", "t3"),
        ("B,B,1,,r,s B,B,2,300", "t2"),
        ("B,B,1,,,,t1,t2 B,B,2,300,r,s", "t2"),
        ("B,B,2,300,,,t1 B,B,1,,r,s", "t3"),
    ] {
        let line = junction([""; 3], rules);
        assert_eq!(line.route(1, 3, MORNING).stderr, "");
        assert!(line.rides(1, 3, MORNING)[1].starts_with(second), "{rules}");
    }
}

#[test]
fn one_stays_aboard_within_a_block_or_where_a_rule_says_so() {
    for (blocks, rule, stays) in [
        (["x", "x", ""], "", true),
        ([""; 3], ",,4,,,,t1,t2", true),
        (["x", "x", ""], ",,5,,,,t1,t2", false),
        (["x", "y", ""], "", false),
    ] {
        let line = junction(blocks, &format!("B,B,2,300 {rule}"));
        let second = if stays { "t2 B-C 8:00-8:20" } else { "t3 B-C 8:30-8:50" };
        for time in [MORNING, "--arrive 2024-03-30T09:00"] {
            assert_eq!(line.rides(1, 3, time), ["t1 A-B 7:30-8:00", second], "{blocks:?} {rule}");
        }
        let route = line.route(1, 3, MORNING).json();
        assert_eq!(
            (&route["transfers"], route["legs"][1]["stays_aboard"] == true),
            (&u8::from(!stays).into(), stays)
        );
        assert_eq!(
            line.rides(1, 3, &format!("{MORNING} --max-transfers 0")).len(),
            1 + usize::from(stays)
        );
    }
}

/// The agency is in Paris, an hour ahead of the stops.
#[test]
fn times_are_those_of_the_clocks_at_the_stops() {
    let line = Line::with("t1,1,A,7:30,7:30 t1,2,B,7:50,7:50 t2,1,A,8:30,8:30 t2,2,B,8:50,8:50");
    line.write(
        "feed/stops.txt",
        "stop_id,stop_lat,stop_lon,stop_timezone\nA,0,10,Europe/Lisbon\nB,0,10.1,Europe/Lisbon",
    );
    assert_eq!(line.rides(1, 2, MORNING), ["t2 A-B 7:30-7:50"]);
    line.route(1, 2, MORNING).fails(0, &["Europe/Lisbon", "Europe/Paris"]);
}

#[test]
fn a_call_on_demand_is_skipped_under_its_own_name() {
    let (line, header) =
        (Line::with(""), "trip_id,stop_sequence,location_id,start_pickup_drop_off_window");
    line.write("feed/stop_times.txt", &format!("{header},stop_id,arrival_time,departure_time\nt1,1,,,A,7:30,7:30\nt1,2,,9:00,B\nt1,3,zone,9:00\nt1,4,,,C,8:00,8:00"));
    line.route(1, 2, MORNING).fails(0, &["2 of on-demand service (GTFS-Flex)"]);
    assert_eq!([line.rides(1, 2, MORNING).len(), line.rides(1, 3, MORNING).len()], [0, 1]);
    line.write("feed/stop_times.txt", &format!("{header}\nt1,1,zone,9:00"));
    line.route(1, 2, MORNING).fails(2, &["only on-demand service"]);
}

#[test]
fn a_date_outside_the_calendar_names_the_rows_that_were_skipped() {
    let line = Line::with("t1,1,A,7:30,7:30 t1,2,B,7:50,7:50");
    line.write(
        "feed/calendar_dates.txt",
        "service_id,date,exception_type\nday,20240330,1\nday,20240431,1",
    );
    line.route(1, 2, "--depart 2024-04-30T07:00")
        .fails(2, &["outside the feed's calendar", "calendar_dates.txt", "line 3"]);
}
