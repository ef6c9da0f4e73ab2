//! A made-up timetable for a generated town: lines along its main roads, every day.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, ZipWriter};

use crate::network::osm::{OsmMap, Way};
use crate::units::{LatLon, Metres};

/// What runs along a road.
struct Service {
    letter: char,
    route_type: u32,
    stop_spacing: Metres,
    speed_kmh: f64,
    headway_s: u32,
}

const RAIL: Service = Service {
    letter: 'R',
    route_type: 2,
    stop_spacing: Metres::new(900),
    speed_kmh: 40.0,
    headway_s: 900,
};
const TRAM: Service = Service {
    letter: 'T',
    route_type: 0,
    stop_spacing: Metres::new(400),
    speed_kmh: 20.0,
    headway_s: 600,
};
const BUS: Service = Service {
    letter: 'B',
    route_type: 3,
    stop_spacing: Metres::new(300),
    speed_kmh: 16.0,
    headway_s: 1200,
};

/// The text of each file that depends on the town.
struct Tables {
    routes: String,
    stops: String,
    trips: String,
    stop_times: String,
    frequencies: String,
}

impl OsmMap {
    /// The bytes of a zipped GTFS feed for a generated town; `None` if it has no main road.
    pub(crate) fn generate_feed(&self) -> Option<Vec<u8>> {
        let is_main = |way: &&Way| way.tags.get("highway") == "secondary";
        let roads: Vec<_> = self.ways.iter().filter(is_main).collect();
        let mut tables = Tables {
            routes: "route_id,route_short_name,route_type\n".into(),
            stops: "stop_id,stop_name,stop_lat,stop_lon\n".into(),
            trips: "route_id,service_id,trip_id,trip_headsign\n".into(),
            stop_times: "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n".into(),
            frequencies: "trip_id,start_time,end_time,headway_secs,exact_times\n".into(),
        };
        // As many roads run east as north. The middle one of each has rails; every other, a bus.
        for (parallel, central) in roads.chunks((roads.len() / 2).max(1)).zip([&TRAM, &RAIL]) {
            for (index, road) in parallel.iter().enumerate() {
                match index.abs_diff(parallel.len() / 2) {
                    0 => tables.add_line(self, road, central),
                    away if away % 2 == 0 => tables.add_line(self, road, &BUS),
                    _ => {}
                }
            }
        }
        (!roads.is_empty()).then(|| tables.zip().expect("writing to memory does not fail"))
    }
}

impl Tables {
    fn add_line(&mut self, map: &OsmMap, road: &Way, service: &Service) {
        let number = self.routes.lines().count();
        let (line, street) = (format!("{}{number}", service.letter), road.tags.get("name"));
        self.routes.push_str(&format!("{line},{line},{}\n", service.route_type));
        let stops = stops_along(map, road, service.stop_spacing);
        for (index, (LatLon { lat, lon }, _)) in (1..).zip(&stops) {
            self.stops.push_str(&format!("{line}-{index},{street} stop {index},{lat},{lon}\n"));
        }
        for (way, terminus) in [("out", stops.len()), ("back", 1)] {
            let trip = format!("{line}-{way}");
            self.trips.push_str(&format!("{line},daily,{trip},{street} stop {terminus}\n"));
            let start = clock(5 * 3600 + 180 * (number as u32 % 7));
            self.frequencies
                .push_str(&format!("{trip},{start},24:30:00,{},1\n", service.headway_s));
            let first = stops.len() - terminus;
            for sequence in 0..stops.len() {
                let index = first.abs_diff(sequence);
                let metres = (stops[index].1 - stops[first].1).as_f64().abs();
                let time = clock((metres * 3.6 / service.speed_kmh) as u32);
                self.stop_times
                    .push_str(&format!("{trip},{time},{time},{line}-{},{sequence}\n", index + 1));
            }
        }
    }

    fn zip(&self) -> zip::result::ZipResult<Vec<u8>> {
        let agency = "agency_name,agency_url,agency_timezone\n\
            Generated timetable of no real place,https://example.org,Etc/UTC\n";
        let calendar = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,\
            start_date,end_date\ndaily,1,1,1,1,1,1,1,20200101,20491231\n";
        let options = SimpleFileOptions::default()
            .compression_method(CompressionMethod::Deflated)
            .last_modified_time(DateTime::default());
        let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
        for (name, text) in [
            ("agency.txt", agency),
            ("calendar.txt", calendar),
            ("routes.txt", &self.routes),
            ("stops.txt", &self.stops),
            ("trips.txt", &self.trips),
            ("stop_times.txt", &self.stop_times),
            ("frequencies.txt", &self.frequencies),
        ] {
            archive.start_file(name, options)?;
            archive.write_all(text.as_bytes())?;
        }
        Ok(archive.finish()?.into_inner())
    }
}

/// Both ends of a road and evenly spread nodes between them, with their distances along it.
fn stops_along(map: &OsmMap, road: &Way, spacing: Metres) -> Vec<(LatLon, Metres)> {
    let mut nodes: Vec<(LatLon, Metres)> = Vec::new();
    for place in map.locate(road).flatten().map(|index| map.nodes[index].place()) {
        let along = nodes.last().map(|&(last, along)| along + last.distance_to(place));
        nodes.push((place, along.unwrap_or_default()));
    }
    let length = nodes[nodes.len() - 1].1;
    let hops = (length.millimetres() / spacing.millimetres()).max(1);
    let stop = |hop| nodes[nodes.partition_point(|node| node.1 < length * hop / hops)];
    (0..=hops).map(stop).collect()
}

fn clock(seconds: u32) -> String {
    format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}
