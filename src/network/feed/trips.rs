//! Lines, trips, their calls and their frequencies.

use std::sync::Arc;

use super::{Call, Frequency, Ids, Line, Reader, Stop, Trip, code, refusal};
use crate::InputError;
use crate::input::{CellError, Column, Row, Skipped};
use crate::limits::network::FEED_HOURS;
use crate::network::Mode;
use crate::units::Seconds;

const DAY: Seconds = Seconds::new(86_400);
/// The `pickup_type` or `drop_off_type` that forbids it. Service on request counts as service.
const NONE_AVAILABLE: u32 = 1;

/// Why rows of GTFS-Flex are skipped.
pub(super) const ON_DEMAND: &str =
    "of on-demand service (GTFS-Flex), which flotille does not route on";
const FLEX_COLUMNS: [&str; 4] = [
    "location_id",
    "location_group_id",
    "start_pickup_drop_off_window",
    "end_pickup_drop_off_window",
];

/// A row of `stop_times.txt`.
struct Listed {
    sequence: u32,
    line: usize,
    call: Call,
    is_timed: bool,
    travelled: Option<f64>,
    sign: Option<Arc<str>>,
}

/// With the ids of both.
type LinesAndTrips = (Vec<Line>, Vec<Trip>, [Ids; 2]);

impl Reader {
    pub(super) fn lines_and_trips(
        &mut self,
        services: &Ids,
        stops: &[Stop],
        stop_ids: &Ids,
    ) -> Result<LinesAndTrips, InputError> {
        let (lines, line_ids) = self.lines()?;
        let columns = ["trip_id", "route_id", "service_id"];
        let (table, [id, line, service]) = self.source.required("trips.txt", columns)?;
        let [headsign, block] = ["trip_headsign", "block_id"].map(|name| table.column(&[name]));
        let (mut trips, mut ids) = (Vec::new(), Ids::default());
        self.rows.trips = self.each_row(&table, |row| {
            let (line, service) = (line_ids.find(row, line)?, services.find(row, service)?);
            let (headsign, block) = (row.text(headsign).into(), row.text(block).into());
            trips.push(Trip {
                id: ids.add(row, id)?,
                headsign,
                line,
                service,
                block,
                ..Trip::default()
            });
            Ok(())
        })?;
        self.calls(&mut trips, &ids, stops, stop_ids)?;
        self.frequencies(&mut trips, &ids)?;
        Ok((lines, trips, [line_ids, ids]))
    }

    fn lines(&mut self) -> Result<(Vec<Line>, Ids), InputError> {
        let (table, [id, kind]) = self.source.required("routes.txt", ["route_id", "route_type"])?;
        let names = ["route_short_name", "route_long_name"].map(|name| table.column(&[name]));
        let (mut lines, mut ids) = (Vec::new(), Ids::default());
        self.rows.routes = self.each_row(&table, |row| {
            let mode = Mode::of_route_type(row.integer(kind)?);
            let name = row.text(names.iter().find_map(|&name| row.given(name)).unwrap_or(id));
            lines.push(Line { id: ids.add(row, id)?, name: name.into(), mode });
            Ok(())
        })?;
        Ok((lines, ids))
    }

    fn calls(
        &mut self,
        trips: &mut [Trip],
        trip_ids: &Ids,
        stops: &[Stop],
        stop_ids: &Ids,
    ) -> Result<(), InputError> {
        let (table, [trip, sequence]) =
            self.source.required("stop_times.txt", ["trip_id", "stop_sequence"])?;
        let flex: Vec<_> = FLEX_COLUMNS.iter().filter_map(|&name| table.column(&[name])).collect();
        let needed = |name| {
            if flex.is_empty() {
                table.require(&[name]).map(Some)
            } else {
                Ok(table.column(&[name]))
            }
        };
        let (stop, arrival, departure) =
            (needed("stop_id")?, needed("arrival_time")?, needed("departure_time")?);
        let [pickup, drop_off, travelled, sign] =
            ["pickup_type", "drop_off_type", "shape_dist_traveled", "stop_headsign"]
                .map(|name| table.column(&[name]));
        let mut listed: Vec<Vec<Listed>> = trips.iter().map(|_| Vec::new()).collect();
        let (mut blank, mut from_24h, mut last_sign) = (0, 0, None::<Arc<str>>);
        self.rows.stop_times = self.each_row(&table, |row| {
            let stop = stop
                .filter(|_| flex.iter().all(|&column| row.given(column).is_none()))
                .ok_or_else(|| refusal(row, ON_DEMAND))?;
            let given_time = |column| row.given(column).map(|column| time(row, column)).transpose();
            let (arrival, departure) = (given_time(arrival)?, given_time(departure)?);
            blank += u64::from(departure.is_none());
            from_24h += u64::from(departure >= Some(DAY));
            let call = Call {
                stop: stop_ids.find(row, stop)?,
                arrival: arrival.or(departure).unwrap_or_default(),
                departure: departure.or(arrival).unwrap_or_default(),
                picks_up: code(row, pickup)? != NONE_AVAILABLE,
                drops_off: code(row, drop_off)? != NONE_AVAILABLE,
            };
            let sign = row.given(sign).map(|column| row.text(column));
            if sign != last_sign.as_deref() {
                last_sign = sign.map(Into::into);
            }
            listed[trip_ids.find(row, trip)?].push(Listed {
                sign: last_sign.clone(),
                sequence: row.integer(sequence)?,
                line: row.line(),
                call,
                is_timed: arrival.or(departure).is_some(),
                travelled: row.given(travelled).and_then(|column| row.number(column).ok()),
            });
            Ok(())
        })?;
        (self.rows.blank_departures, self.rows.departures_from_24h) = (blank, from_24h);
        let mut skipped = Skipped::default();
        for (trip, listed) in trips.iter_mut().zip(listed) {
            for row in complete(listed, stops, &mut skipped) {
                if row.sign.as_ref() != trip.signs.last().and_then(|sign| sign.1.as_ref()) {
                    trip.signs.push((trip.calls.len(), row.sign));
                }
                trip.calls.push(row.call);
            }
            trip.calls.shrink_to_fit();
        }
        self.report(&table, &skipped);
        Ok(())
    }

    fn frequencies(&mut self, trips: &mut [Trip], ids: &Ids) -> Result<(), InputError> {
        let columns = ["trip_id", "start_time", "end_time", "headway_secs"];
        let Some((table, [trip, start, end, headway])) =
            self.source.if_present("frequencies.txt", columns)?
        else {
            return Ok(());
        };
        let mut repeated = vec![false; trips.len()];
        self.rows.frequencies = self.each_row(&table, |row| {
            let trip = ids.find(row, trip)?;
            repeated[trip] = true;
            let (first, end) = (time(row, start)?, time(row, end)?);
            let headway = Seconds::new(row.integer::<u32>(headway)?.into());
            if headway == Seconds::ZERO || end <= first {
                return Err(refusal(row, "with no run between its start and its end"));
            }
            let runs = ((end - first).millis() - 1) / headway.millis() + 1;
            trips[trip].frequencies.push(Frequency { first, headway, runs });
            Ok(())
        })?;
        // The calls of a repeated trip are only a pattern: without its frequencies, it has no run.
        let lost = trips
            .iter_mut()
            .zip(repeated)
            .filter(|(trip, was)| *was && trip.frequencies.is_empty());
        lost.for_each(|(trip, _)| trip.calls.clear());
        Ok(())
    }
}

fn time(row: &Row, column: Column) -> Result<Seconds, CellError> {
    let time = Some(row.time(column)?).filter(|&time| time <= Seconds::new(FEED_HOURS * 3600));
    time.ok_or_else(|| refusal(row, &format!("with a time past {FEED_HOURS} hours")))
}

/// The calls of one trip, in order and each with its times; none if they make no journey.
fn complete(mut listed: Vec<Listed>, stops: &[Stop], skipped: &mut Skipped) -> Vec<Listed> {
    listed.sort_by_key(|row| row.sequence);
    listed.dedup_by(|row, earlier| {
        let repeats = row.sequence == earlier.sequence;
        if repeats {
            skipped.add("with a `stop_sequence` that was given before", row.line);
        }
        repeats
    });
    let end = listed.iter().rposition(|row| row.is_timed).map_or(0, |last| last + 1);
    let start = listed.iter().position(|row| row.is_timed).unwrap_or(0);
    for row in listed[..start].iter().chain(&listed[end..]) {
        skipped.add("without a time, and not between two timed stops", row.line);
    }
    listed.truncate(end);
    listed.drain(..start);
    let fault = match (listed.len(), unwrap_midnight(&mut listed)) {
        (..2, _) => "of a trip with a single stop",
        (_, false) => "of a trip whose times go backwards",
        (_, true) => {
            let timed: Vec<_> = (0..listed.len()).filter(|&at| listed[at].is_timed).collect();
            for gap in timed.windows(2).filter(|ends| ends[1] > ends[0] + 1) {
                interpolate(&mut listed[gap[0]..=gap[1]], stops);
            }
            return listed;
        }
    };
    listed.iter().for_each(|row| skipped.add(fault, row.line));
    Vec::new()
}

/// Reads 23:55 followed by 00:05 as 24:05, and tells whether the times then never go back.
fn unwrap_midnight(listed: &mut [Listed]) -> bool {
    let timed = listed.iter_mut().filter(|row| row.is_timed);
    let mut latest = Seconds::ZERO;
    timed.flat_map(|row| [&mut row.call.arrival, &mut row.call.departure]).all(|time| {
        if *time + DAY / 2 < latest {
            *time += DAY;
        }
        std::mem::replace(&mut latest, *time) <= *time
    })
}

/// Times the calls between two timed ones, to the second, in proportion to the distance covered.
fn interpolate(listed: &mut [Listed], stops: &[Stop]) {
    let along_shape: Option<Vec<f64>> = listed.iter().map(|row| row.travelled).collect();
    let is_usable = |marks: &Vec<f64>| marks.is_sorted() && marks[0] < marks[marks.len() - 1];
    let as_the_crow_flies = || {
        let place = |row: &Listed| stops[row.call.stop].place;
        let hops =
            listed.windows(2).map(|pair| place(&pair[0]).distance_to(place(&pair[1])).as_f64());
        let sums = hops.scan(0.0, |sum, hop| {
            *sum += hop;
            Some(*sum)
        });
        Some(std::iter::once(0.0).chain(sums).collect()).filter(is_usable)
    };
    let evenly = || (0..listed.len()).map(|at| at as f64).collect();
    let marks = along_shape.filter(is_usable).or_else(as_the_crow_flies).unwrap_or_else(evenly);
    let last = listed.len() - 1;
    let (start, end) = (listed[0].call.departure, listed[last].call.arrival);
    for (row, mark) in listed[1..last].iter_mut().zip(&marks[1..]) {
        let share = (mark - marks[0]) / (marks[last] - marks[0]);
        let time = end.min(start + Seconds::from_f64(((end - start).as_f64() * share).round()));
        (row.call.arrival, row.call.departure) = (time, time);
    }
}
