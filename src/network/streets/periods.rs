//! Travel times for each edge and period of the day, from a table.

use std::collections::BTreeMap;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::{StreetArc, Streets};
use crate::InputError;
use crate::input::{CellError, Column, Names, Row, Skipped, Table, fold, parse_time};
use crate::limits::network::{SPEED_KMH, TRAFFIC_CELLS, TRAFFIC_PERIODS};
use crate::network::edge_list::{EDGE, FROM, SPEED, TIME, TO, id_in};
use crate::units::Seconds;

const HOUR: Names = &["hour", "hour_of_day"];
const START: Names = &["start_s", "period_start_s", "start", "period_start"];
const END: Names = &["end_s", "period_end_s", "end", "period_end"];

const ONE_HOUR: Seconds = Seconds::new(3600);
const DAY: Seconds = Seconds::new(86_400);

/// A period's start, and its end unless it lasts until the next.
type Span = (Seconds, Option<Seconds>);

/// The day in periods, each with its factors on the map's own times.
#[derive(Debug)]
pub(crate) struct Periods {
    /// The first is midnight.
    starts: Vec<Seconds>,
    /// By period, then by lane before any was cut. Empty where the table says nothing.
    factors: Vec<Vec<f64>>,
    pub(crate) warnings: Vec<String>,
}

impl Periods {
    pub(crate) fn read(path: &Path, streets: &Streets) -> Result<Self, InputError> {
        let table = Table::open(path, &[EDGE, FROM, TO, TIME, SPEED, HOUR, START])?;
        let (columns, edges) = (Columns::of(&table)?, Edges::of(streets));
        let (mut given, mut skipped, mut empty) =
            (BTreeMap::<Span, Vec<f64>>::new(), Skipped::default(), 0);
        let (mut rows, lane_count) = (table.rows(), 2 * streets.roads.segments.len());
        while let Some(row) = rows.next_row()? {
            let read =
                columns.lanes(&row, &edges).and_then(|lanes| Ok((lanes, columns.cells(&row)?)));
            let Some((lanes, cells)) = skipped.or_skip(read)? else { continue };
            for (span, value) in cells {
                let Some(value) = value else {
                    empty += 1;
                    continue;
                };
                if !given.contains_key(&span)
                    && (given.len() == TRAFFIC_PERIODS || given.len() * lane_count > TRAFFIC_CELLS)
                {
                    let cause = format!(
                        "the table is past the limit of {TRAFFIC_PERIODS} periods, or of {TRAFFIC_CELLS} for all lanes"
                    );
                    return Err(row.error(cause, "give longer periods"));
                }
                let factors = given.entry(span).or_insert_with(|| vec![1.0; lane_count]);
                for way in lanes {
                    let seconds = if columns.are_speeds { way.metres * 3.6 / value } else { value };
                    way.lanes
                        .iter()
                        .for_each(|&lane| factors[lane as usize] = seconds / way.seconds);
                }
            }
        }
        if given.is_empty() {
            let cause = skipped
                .warning(Path::new("no time can be read"))
                .unwrap_or("the table has no time".into());
            let remedy = "give each row a number of seconds, and an edge of the map: by its id, or by its \
                          nodes in `from` and `to`";
            return Err(table.error(cause, remedy));
        }
        let blank = (empty > 0).then(|| {
            format!(
                "{}: {empty} cells are empty or 0, so the map's own time holds there",
                path.display()
            )
        });
        Ok(Self::of(&given, skipped.warning(path).into_iter().chain(blank).collect()))
    }

    fn of(given: &BTreeMap<Span, Vec<f64>>, warnings: Vec<String>) -> Self {
        let mut starts: Vec<_> = given
            .keys()
            .flat_map(|span| [Some(span.0), span.1])
            .flatten()
            .chain([Seconds::ZERO])
            .collect();
        starts.retain(|&start| start < DAY);
        starts.sort_unstable();
        starts.dedup();
        let factors = |&start: &Seconds| {
            let latest = given.keys().rfind(|span| span.0 <= start).map(|span| span.0);
            let holds = |span: &Span| {
                span.0 <= start && span.1.map_or(Some(span.0) == latest, |end| start < end)
            };
            let mut all = given.iter().filter(|it| holds(it.0)).map(|it| it.1);
            let mut factors = all.next().cloned().unwrap_or_default();
            for later in all {
                factors
                    .iter_mut()
                    .zip(later)
                    .filter(|it| *it.1 != 1.0)
                    .for_each(|(own, later)| *own = *later);
            }
            factors
        };
        Self { factors: starts.iter().map(factors).collect(), starts, warnings }
    }

    /// The period at a time that counts from some midnight, and when it ends.
    pub(crate) fn at(&self, clock: Seconds) -> (usize, Seconds) {
        let of_day = Seconds::from_millis(clock.millis() % DAY.millis());
        let next = self.starts.partition_point(|&start| start <= of_day);
        (next - 1, clock - of_day + self.starts.get(next).copied().unwrap_or(DAY))
    }

    /// How long an arc of the map takes in a period.
    pub(crate) fn time(&self, streets: &Streets, arc: &StreetArc, period: usize) -> Seconds {
        let passage = streets.roads.passage(arc.lane).expect("arcs follow lanes that may be used");
        let factor = self.factors[period].get(passage.origin as usize).unwrap_or(&1.0);
        Seconds::from_f64(passage.time().as_f64() * factor).max(Seconds::from_millis(1))
    }

    /// The map with the times of a period.
    pub(crate) fn streets(&self, map: &Streets, period: usize) -> Streets {
        let mut streets = map.clone();
        let arcs = streets.outgoing.items_mut().iter_mut().chain(streets.incoming.items_mut());
        arcs.for_each(|arc| arc.time = self.time(map, arc, period));
        Streets { lazy: Default::default(), ..streets }
    }
}

/// An edge in one direction, with its own time and length.
#[derive(Default)]
struct Way {
    lanes: Vec<u32>,
    seconds: f64,
    metres: f64,
}

/// The lanes that a row can name. A way of OpenStreetMap has two directions, and edges may be parallel.
#[derive(Default)]
struct Edges {
    by_id: FxHashMap<i64, Vec<Way>>,
    by_ends: FxHashMap<[i64; 2], Vec<Way>>,
}

impl Edges {
    fn of(streets: &Streets) -> Self {
        let (roads, mut edges) = (&streets.roads, Self::default());
        let mut ways = BTreeMap::<_, Way>::new();
        let mut origins = BTreeMap::<_, (Way, Vec<i64>, Vec<i64>)>::new();
        for (lane, passage) in roads.lanes() {
            let is_directed = roads.edges[passage.edge as usize].ends.is_some();
            let origin = origins.entry(passage.origin).or_default();
            let [from, to] =
                roads.ends(lane).map(|end| roads.ids.get(end as usize).filter(|_| !is_directed));
            origin.1.extend(from);
            origin.2.extend(to);
            for way in [
                ways.entry((passage.edge, !is_directed && lane % 2 == 1)).or_default(),
                &mut origin.0,
            ] {
                way.lanes.push(passage.origin);
                (way.seconds, way.metres) =
                    (way.seconds + passage.time().as_f64(), way.metres + passage.length().as_f64());
            }
        }
        for ((edge, _), way) in ways {
            let edge = &roads.edges[edge as usize];
            edge.ends.iter().for_each(|&ends| {
                edges.by_ends.entry(ends).or_default().push(Way { lanes: way.lanes.clone(), ..way })
            });
            edges.by_id.entry(edge.id).or_default().push(way);
        }
        for (way, from, to) in origins.into_values() {
            if let ([from], [to]) = (&from[..], &to[..]) {
                edges.by_ends.entry([*from, *to]).or_default().push(way);
            }
        }
        edges
    }
}

struct Columns {
    /// The edge's id, or its two nodes.
    names: Vec<Column>,
    /// In a wide table, a column for each period.
    wide: Vec<(Span, Column)>,
    /// In a long one: the value, the hour or the start, whether that is an hour, and the end.
    long: Option<(Column, Column, bool, Option<Column>)>,
    are_speeds: bool,
}

impl Columns {
    fn of(table: &Table) -> Result<Self, InputError> {
        let names = match (table.column(FROM), table.column(TO), table.column(EDGE)) {
            (Some(from), Some(to), None) => vec![from, to],
            _ => vec![table.require(EDGE)?],
        };
        let span = |name: &str| match fold(name)
            .trim_start_matches("hour")
            .trim_start_matches('h')
            .parse()
        {
            Ok(hour @ 0..24) if !name.contains(':') => {
                Some((ONE_HOUR * hour, Some(ONE_HOUR * (hour + 1))))
            }
            _ => Some((parse_time(name).filter(|&start| start < DAY)?, None)),
        };
        let wide: Vec<_> = table
            .columns()
            .filter_map(|column| Some((span(table.name(column))?, column)))
            .collect();
        let are_speeds =
            wide.is_empty() && table.column(TIME).is_none() && table.column(SPEED).is_some();
        let is_hour = table.column(START).is_none();
        let long = || {
            Ok::<_, InputError>((
                table.require(if are_speeds { SPEED } else { TIME })?,
                table.require(if is_hour { HOUR } else { START })?,
                is_hour,
                table.column(END),
            ))
        };
        Ok(Self { names, long: wide.is_empty().then(long).transpose()?, wide, are_speeds })
    }

    fn lanes<'a>(&self, row: &Row<'_>, edges: &'a Edges) -> Result<&'a [Way], CellError> {
        let found = match self.names[..] {
            [from, to] => edges.by_ends.get(&[id_in(row, from)?, id_in(row, to)?]),
            _ => edges.by_id.get(&id_in(row, self.names[0])?),
        };
        found.map(Vec::as_slice).ok_or_else(|| {
            row.unreadable(self.names[0], "of an edge that can be driven", "use the map's ids")
        })
    }

    /// The row's periods, each with its value if there is one.
    fn cells(&self, row: &Row<'_>) -> Result<Vec<(Span, Option<f64>)>, CellError> {
        let range = if self.are_speeds { SPEED_KMH } else { 0.0..=DAY.as_f64() };
        let value = |column| match row.given(column).map(|column| row.number(column)).transpose()? {
            None | Some(0.0) => Ok(None),
            Some(value) if range.contains(&value) => Ok(Some(value)),
            Some(_) => {
                Err(row.unreadable(column, "a possible time or speed", "give seconds, or km/h"))
            }
        };
        let Some((cell, start, is_hour, end)) = self.long else {
            return self.wide.iter().map(|&(span, column)| Ok((span, value(column)?))).collect();
        };
        let clock = |column, unit: f64, last: Seconds| {
            let time = row.time(column).or_else(|_| {
                row.number(column).map(|count| Seconds::from_f64(count.clamp(-1.0, 1e6) * unit))
            })?;
            Some(time)
                .filter(|time| (Seconds::ZERO..=last).contains(time))
                .ok_or_else(|| row.unreadable(column, "a time of day", "give one from 0 to 24 h"))
        };
        let start =
            clock(start, if is_hour { 3600.0 } else { 1.0 }, DAY - Seconds::from_millis(1))?;
        let end = row.given(end).map(|end| clock(end, 1.0, DAY)).transpose()?;
        Ok(vec![((start, end.or(is_hour.then_some(start + ONE_HOUR))), value(cell)?)])
    }
}
