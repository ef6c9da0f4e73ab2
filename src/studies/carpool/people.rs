//! Who travels: generated from the seed, or read from a table.

use std::collections::HashSet;
use std::path::Path;

use super::scenario::{People, Scenario};
use crate::InputError;
use crate::engine::Random;
use crate::input::{CellError, Column, Names, Remarks, Row, Skipped, Table, fold, listed};
use crate::limits::carpool::{PEOPLE, SEATS};
use crate::network::gap_warning;
use crate::routing::{Carpool, LocalTime, Place};
use crate::units::{LatLon, Point, Seconds};

const ID: Names = &["id", "name"];
const OFFERED_SEATS: Names = &["seats", "free_seats", "spare_seats", "seats_offered"];
const COLUMNS: [Names; 6] = [
    &["role", "kind"],
    &["depart", "departure", "time", "departure_time"],
    &["origin_lat", "from_lat", "start_lat"],
    &["origin_lon", "from_lon", "start_lon", "origin_lng"],
    &["destination_lat", "to_lat", "end_lat"],
    &["destination_lon", "to_lon", "end_lon", "destination_lng"],
];

#[derive(Debug, Clone)]
pub(super) struct Person {
    pub(super) id: String,
    pub(super) drives: bool,
    pub(super) from: LatLon,
    pub(super) to: LatLon,
    pub(super) departure: Seconds,
    /// For passengers, if the person drives and has a number of their own.
    pub(super) seats: Option<usize>,
}

/// The ends of the journeys in a table, as far as they can be read.
pub(super) fn places(file: &Path) -> Result<Vec<LatLon>, InputError> {
    let (table, mut places) = (Table::open(file, &COLUMNS)?, Vec::new());
    let angles: Vec<_> = COLUMNS[2..].iter().filter_map(|names| table.column(names)).collect();
    table.each_row(|row| {
        let room = (4 * PEOPLE).saturating_sub(places.len());
        places.extend(
            angles.chunks_exact(2).filter_map(|it| row.lat_lon(it[0], it[1]).ok()).take(room),
        );
        Ok(())
    })?;
    Ok(places)
}

/// Everyone, and remarks on their table.
pub(super) fn gather(
    scenario: &Scenario,
    carpool: &Carpool,
    seed: u64,
) -> Result<(Vec<Person>, Remarks), InputError> {
    match &scenario.people.file {
        Some(file) => read(file, carpool),
        None => Ok((
            generate(&scenario.people, carpool.walking().time(scenario.start()?), carpool, seed),
            Remarks::default(),
        )),
    }
}

/// The order in which people act when they do so at one instant. The seed draws it, and the order of
/// the rows has no part in it.
pub(super) fn turns(people: &[Person], seed: u64) -> Vec<usize> {
    let mut turns = Vec::from_iter(0..people.len());
    turns.sort_by_key(|&who| {
        let Person { id, drives, from, to, departure, seats } = &people[who];
        (departure, drives, [from.lat, from.lon, to.lat, to.lon].map(f64::to_bits), id, seats)
    });
    Random::new(seed, "turns", 0).shuffle(&mut turns);
    turns
}

/// Each person has a stream, so that more of one role leaves the others as they were.
fn generate(settings: &People, start: Seconds, carpool: &Carpool, seed: u64) -> Vec<Person> {
    let roads = carpool.driving().streets();
    let mut nodes: Vec<_> = carpool.meeting_points().collect();
    let sum = nodes
        .iter()
        .map(|&node| roads.point(node))
        .fold((0.0, 0.0), |sum, point| (sum.0 + point.x, sum.1 + point.y));
    let centre = Point { x: sum.0 / nodes.len() as f64, y: sum.1 / nodes.len() as f64 };
    nodes.sort_by_cached_key(|&node| roads.point(node).distance_to(centre));
    let person = |role: &str, index: usize| {
        let mut random = Random::new(seed, role, index as u64);
        let ends_centrally = random.chance(settings.central_share);
        let reach = if ends_centrally { nodes.len().div_ceil(5) } else { nodes.len() };
        let [from, to] =
            [nodes.len(), reach].map(|count| roads.lat_lon(nodes[random.below(count)]));
        let departure = random.between(start, start + settings.duration_s);
        Person {
            id: format!("{role} {}", index + 1),
            drives: role == "driver",
            from,
            to,
            departure,
            seats: None,
        }
    };
    let drivers = (0..settings.drivers).map(|index| person("driver", index));
    drivers.chain((0..settings.passengers).map(|index| person("passenger", index))).collect()
}

fn read(file: &Path, carpool: &Carpool) -> Result<(Vec<Person>, Remarks), InputError> {
    let table = Table::open(file, &COLUMNS)?;
    let columns: Vec<_> =
        COLUMNS.iter().map(|names| table.require(names)).collect::<Result<_, _>>()?;
    let (mut people, mut skipped, mut first_miss) = (Vec::new(), Skipped::default(), None);
    let (id, mut rows, mut gaps) = (table.column(ID), table.rows(), Vec::new());
    let (seats, mut parties) = (table.column(OFFERED_SEATS), 0);
    while let Some(row) = rows.next_row()? {
        let Some(mut person) = skipped.or_skip(read_person(&row, &columns, seats))? else {
            continue;
        };
        parties += usize::from(!person.drives && person.seats.take() > Some(1));
        person.id =
            row.given(id).map_or_else(|| (people.len() + 1).to_string(), |id| row.text(id).into());
        let streets = carpool.planner(person.drives).streets();
        let gap = |end| {
            Ok::<_, InputError>(
                streets
                    .lat_lon(Place::Near(end).node_on(streets, Place::USUAL_REACH)?)
                    .distance_to(end),
            )
        };
        match gap(person.from).and_then(|from| Ok([from, gap(person.to)?])) {
            Ok(own) => {
                gaps.extend(own.map(|gap| {
                    (gap, format!("{}: an end on line {}", file.display(), row.line()))
                }));
                people.push(person);
            }
            Err(miss) => {
                skipped.add("with an end off the map", row.line());
                first_miss.get_or_insert(row.error(miss.cause(), miss.remedy()));
            }
        }
        if people.len() + skipped.count() as usize > 2 * PEOPLE {
            return Err(table.error(
                format!("the table is past the limit of {} people", 2 * PEOPLE),
                "split it",
            ));
        }
    }
    if people.is_empty() {
        let remedy = skipped.warning(file).unwrap_or("add a row".into());
        return Err(first_miss
            .unwrap_or_else(|| table.error("the table has nobody who can travel", remedy)));
    }
    let mut remarks = Remarks::default();
    remarks.warnings.extend(skipped.warning(file).into_iter().chain(gap_warning(gaps)));
    let drivers = people.iter().filter(|person| person.drives).count();
    let required = COLUMNS.into_iter().zip(columns.into_iter().map(Some));
    let fields: Vec<_> = required.chain([(ID, id), (OFFERED_SEATS, seats)]).collect();
    remarks.table(
        &table,
        format!("{drivers} drivers and {} passengers", people.len() - drivers),
        &fields,
    );
    if parties > 0 {
        remarks.warn(file, format!("`seats` is read for drivers only: {parties} passengers ask for several, and get one"));
    }
    let doubts = [pass_midnight(&mut people), repeated_ids(&people)];
    doubts.into_iter().flatten().for_each(|doubt| remarks.warn(file, doubt));
    for person in &mut people {
        person.departure = carpool.walking().time(LocalTime { date: None, time: person.departure });
    }
    Ok((people, remarks))
}

/// Where departures such as 23:50 and 00:10 are one evening's, moves the early ones to the next day.
fn pass_midnight(people: &mut [Person]) -> Option<String> {
    let hours = |count: i64| Seconds::new(count * 3600);
    let mut times: Vec<Seconds> = people.iter().map(|person| person.departure).collect();
    times.sort_unstable();
    let night = times[0] + hours(24) - times[times.len() - 1];
    let pause = times.windows(2).find(|pair| pair[1] - pair[0] > hours(12) && night < hours(6))?;
    let early = people.iter_mut().filter(|person| person.departure <= pause[0]);
    let count = early.map(|person| person.departure += hours(24)).count();
    Some(format!(
        "{count} departures in the early hours are taken to follow the evening's, on the next day; to leave no doubt, write 00:10 as 24:10"
    ))
}

fn repeated_ids(people: &[Person]) -> Option<String> {
    let mut seen = HashSet::new();
    let repeated: Vec<_> = people.iter().map(|it| &it.id).filter(|&id| !seen.insert(id)).collect();
    (!repeated.is_empty()).then(|| {
        format!(
            "each row is another person, but the results cannot tell apart the repeated ids {}",
            listed(&repeated)
        )
    })
}

/// The departure is the time after midnight.
fn read_person(row: &Row, columns: &[Column], seats: Option<Column>) -> Result<Person, CellError> {
    let drives = match fold(row.filled(columns[0])?).as_str() {
        "driver" | "conducteur" => true,
        "passenger" | "rider" | "passager" => false,
        _ => return Err(row.unreadable(columns[0], "a role", "write driver or passenger")),
    };
    let time = Some(row.time(columns[1])?).filter(|&time| time < Seconds::new(48 * 3600));
    let time =
        time.ok_or_else(|| row.unreadable(columns[1], "a time before 48:00", "write it as 08:30"))?;
    let (from, to) = (row.lat_lon(columns[2], columns[3])?, row.lat_lon(columns[4], columns[5])?);
    let count = |column| {
        let count = row.integer(column).ok().filter(|&count| count <= SEATS);
        let remedy = "give the seats for passengers, or leave it empty for `market.seats`";
        count.ok_or_else(|| row.unreadable(column, &format!("a number from 0 to {SEATS}"), remedy))
    };
    let seats = row.given(seats).map(count).transpose();
    let seats = if drives { seats? } else { seats.unwrap_or_default() };
    Ok(Person { id: String::new(), drives, from, to, departure: time, seats })
}
