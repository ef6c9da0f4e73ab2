//! The runs of any number of feeds around one date, on one clock.
//!
//! Stops, lines and trips are numbered across feeds, so ids that collide between feeds stay apart.

mod blocks;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;

use jiff::civil::{Date, DateTime};
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp, ToSpan};

use self::blocks::Chains;
use super::feed::{Call, Feed, Line, Stop, Transfer, Trip, some_of};
use crate::InputError;
use crate::limits::network::TIMETABLE_CALLS;
use crate::units::{LatLon, Seconds};

/// The most runs in one pattern, so that searches can count them in two bytes.
const PATTERN_RUNS: usize = u16::MAX as usize;

/// Counts time as GTFS does: from twelve hours before a date's noon, which is its midnight on
/// all days but those on which clocks change.
#[derive(Debug, Clone)]
pub(crate) struct Clock {
    zone: TimeZone,
    date: Date,
    zero: Timestamp,
}

impl Clock {
    pub(crate) fn new(zone: TimeZone, date: Date) -> Self {
        let noon = zone.to_timestamp(date.at(12, 0, 0, 0)).unwrap_or_default();
        Self { zone, date, zero: noon - SignedDuration::from_hours(12) }
    }

    pub(crate) fn date(&self) -> Date {
        self.date
    }

    /// The time at which the clocks on the wall show `moment`.
    pub(crate) fn time_of(&self, moment: DateTime) -> Seconds {
        self.since_zero(self.zone.to_timestamp(moment).unwrap_or(self.zero))
    }

    /// What the clocks on the wall show, to the second: `08:05:00`, or `00:10:00+1` a day later.
    pub(crate) fn display(&self, time: Seconds) -> String {
        let instant = self.zero.checked_add(SignedDuration::from_millis(time.millis() + 500));
        let moment = self.zone.to_datetime(instant.unwrap_or(self.zero));
        match moment.date().duration_since(self.date).as_hours() / 24 {
            0 => moment.strftime("%T").to_string(),
            days => format!("{}{days:+}", moment.strftime("%T")),
        }
    }

    fn since_zero(&self, instant: Timestamp) -> Seconds {
        Seconds::from_millis(instant.duration_since(self.zero).as_millis() as i64)
    }
}

/// A trip on one day, at one of its starts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Run {
    pub(crate) trip: usize,
    /// What to add to the times of the trip's calls.
    pub(crate) shift: Seconds,
}

/// What runs on a date, on the day after, and from the days before.
#[derive(Debug, Default)]
pub(crate) struct Timetable {
    pub(crate) stops: Vec<Stop>,
    pub(crate) transfers: Vec<Transfer>,
    pub(crate) lines: Vec<Line>,
    pub(crate) trips: Vec<Trip>,
    /// Runs of one line that make the same calls, each strictly later than the last at every call.
    pub(crate) patterns: Vec<Vec<Run>>,
    /// Each feed's file, and the numbers of its stops.
    pub(crate) feeds: Vec<(PathBuf, Range<usize>)>,
    /// The same for each archive or folder that was named, which may hold several.
    pub(crate) sources: Vec<(PathBuf, Range<usize>)>,
    pub(crate) warnings: Vec<String>,
}

impl Timetable {
    /// The runs around the date of `moment`, on the clock of the stops within the map's `bounds`.
    pub(crate) fn of(
        sources: Vec<(PathBuf, Vec<Feed>)>,
        moment: DateTime,
        bounds: [LatLon; 2],
    ) -> Result<(Self, Clock), InputError> {
        let (mut timetable, mut runs) = (Self::default(), Vec::new());
        let zone = local_zone(
            sources.iter().flat_map(|source| &source.1),
            bounds,
            &mut timetable.warnings,
        );
        let clock = Clock::new(zone, moment.date());
        for (path, feeds) in sources {
            let first_stop = timetable.stops.len();
            let (_, failures) = some_of(feeds.into_iter().map(|feed| {
                runs.extend(timetable.add(feed, &clock, clock.time_of(moment))?);
                Ok(())
            }))?;
            timetable.warnings.extend(failures);
            timetable.sources.push((path, first_stop..timetable.stops.len()));
        }
        timetable.group(runs);
        Ok((timetable, clock))
    }

    /// The calls of a pattern, with the times of its first trip.
    pub(crate) fn calls(&self, pattern: &[Run]) -> &[Call] {
        &self.trips[pattern[0].trip].calls
    }

    /// A run's arrival at its `position`-th call, and its departure.
    pub(crate) fn times(&self, run: Run, position: usize) -> [Seconds; 2] {
        let call = &self.trips[run.trip].calls[position];
        [call.arrival + run.shift, call.departure + run.shift]
    }

    /// Sorts runs into patterns. One that overtakes another goes into a pattern of its own.
    pub(crate) fn group(&mut self, mut runs: Vec<Run>) {
        runs.sort_by_key(|run| run.trip);
        let mut alike: BTreeMap<_, Vec<Run>> = BTreeMap::new();
        for runs in runs.chunk_by(|one, other| one.trip == other.trip) {
            let trip = &self.trips[runs[0].trip];
            let calls = trip.calls.iter().map(|call| (call.stop, call.picks_up, call.drops_off));
            alike.entry((trip.line, calls.collect::<Vec<_>>())).or_default().extend(runs);
        }
        let mut all = Vec::new();
        for mut runs in alike.into_values() {
            let times = |run| self.all_times(run);
            runs.sort_by(|&one, &other| times(one).cmp(times(other)));
            runs.dedup_by(|one, other| times(*one).eq(times(*other)));
            let mut patterns: Vec<Vec<Run>> = Vec::new();
            for run in runs {
                let is_ahead =
                    |last: &Run| times(*last).zip(times(run)).all(|(last, own)| last < own);
                let has_room = |pattern: &&mut Vec<Run>| pattern.len() < PATTERN_RUNS;
                match patterns
                    .iter_mut()
                    .filter(has_room)
                    .find(|pattern| pattern.last().is_some_and(is_ahead))
                {
                    Some(pattern) => pattern.push(run),
                    None => patterns.push(vec![run]),
                }
            }
            all.append(&mut patterns);
        }
        self.patterns = all;
    }

    fn all_times(&self, run: Run) -> impl Iterator<Item = Seconds> {
        (0..self.trips[run.trip].calls.len()).flat_map(move |position| self.times(run, position))
    }

    /// Gives the feed's runs.
    fn add(&mut self, mut feed: Feed, clock: &Clock, now: Seconds) -> Result<Vec<Run>, InputError> {
        let days = days_around(&feed, clock)?;
        let mut runs = Vec::new();
        for &(date, day) in &days {
            for (index, trip) in feed.trips_on(date) {
                runs.extend(trip.shifts().map(|shift| Run { trip: index, shift: day + shift }));
            }
        }
        self.check_date(&feed, &runs, clock, now)?;
        let (mut is_running, mut chains) = (vec![false; feed.trips.len()], Chains::default());
        runs.iter().for_each(|run| is_running[run.trip] = true);
        let transfers = feed.spell_out_transfers(&is_running);
        for (date, shift) in days {
            runs.extend(chains.on(&mut feed, date).into_iter().map(|trip| Run { trip, shift }));
        }

        let (first_stop, first_line, first_trip) =
            (self.stops.len(), self.lines.len(), self.trips.len());
        runs.iter_mut().for_each(|run| run.trip += first_trip);
        for trip in &mut feed.trips {
            trip.parts.iter_mut().for_each(|part| *part += first_trip);
            trip.line += first_line;
            trip.calls.iter_mut().for_each(|call| call.stop += first_stop);
        }
        self.transfers.extend(transfers.iter().map(|&Transfer { from, to, rule }| Transfer {
            from: first_stop + from,
            to: first_stop + to,
            rule,
        }));
        self.stops.append(&mut feed.stops);
        self.lines.append(&mut feed.lines);
        self.trips.append(&mut feed.trips);
        self.warnings.append(&mut feed.warnings);
        self.feeds.push((feed.file, first_stop..self.stops.len()));
        Ok(runs)
    }

    /// Refuses a date that the feed does not cover, unless its last runs are still under way.
    fn check_date(
        &mut self,
        feed: &Feed,
        runs: &[Run],
        clock: &Clock,
        now: Seconds,
    ) -> Result<(), InputError> {
        let (date, [first, last]) = (clock.date, feed.calendar.covered());
        let is_under_way = |run: &Run| {
            feed.trips[run.trip].calls.last().is_some_and(|end| end.arrival + run.shift >= now)
        };
        if date < first || (date > last && !runs.iter().any(is_under_way)) {
            return Err(feed.outside_calendar(date));
        }
        if feed.trips_on(date).next().is_none() {
            let (file, day) = (feed.file.display(), date.strftime("%A %F"));
            self.warnings.push(format!("{file}: no trip starts on {day}"));
        }
        Ok(())
    }
}

impl Feed {
    pub(crate) fn outside_calendar(&self, date: Date) -> InputError {
        let ([first, last], [_, last_named]) = (self.calendar.covered(), self.calendar.named());
        let mut cause =
            format!("{date} is outside the feed's calendar, which covers {first} to {last}");
        if last_named > last {
            cause +=
                format!(" (later dates, up to {last_named}, are named only to cancel service)")
                    .as_str();
        }
        let error = match &self.calendar.skipped[..] {
            [] => InputError::new(cause, "choose a date in that span, or use another feed"),
            skipped => InputError::new(
                format!(
                    "{cause}, without the rows that could not be read and their trips: {}",
                    skipped.join("; ")
                ),
                "correct those rows, or choose a date in that span",
            ),
        };
        error.in_file(&self.file)
    }
}

/// The time zone that most stops on the map have, or else the first that a feed names.
fn local_zone<'a>(
    feeds: impl Iterator<Item = &'a Feed> + Clone,
    [low, high]: [LatLon; 2],
    warnings: &mut Vec<String>,
) -> TimeZone {
    const MARGIN: f64 = 0.01;
    let name = |zone: &'a TimeZone| zone.iana_name().unwrap_or_default();
    let is_near = |LatLon { lat, lon }| {
        (low.lat - MARGIN..=high.lat + MARGIN).contains(&lat)
            && (low.lon - MARGIN..=high.lon + MARGIN).contains(&lon)
    };
    let mut counts = BTreeMap::<&str, (usize, &TimeZone)>::new();
    for feed in feeds.clone() {
        let zones = feed
            .stops
            .iter()
            .filter(|stop| is_near(stop.place))
            .filter_map(|stop| stop.zone.as_ref().or(feed.zone.as_ref()));
        zones.for_each(|zone| counts.entry(name(zone)).or_insert((0, zone)).0 += 1);
    }
    let mut agencies = feeds.filter_map(|feed| feed.zone.as_ref());
    let Some(local) =
        counts.values().max_by_key(|it| it.0).map(|it| it.1).or(agencies.clone().next())
    else {
        return TimeZone::UTC;
    };
    if let Some(other) = agencies
        .by_ref()
        .chain(counts.values().map(|it| it.1))
        .find(|other| name(other) != name(local))
    {
        warnings.push(format!(
            "times are those of {}, as at most stops on the map; the feeds also use {}",
            name(local),
            name(other)
        ));
    }
    local.clone()
}

/// The service days whose runs may matter, each with its start on the clock.
fn days_around(feed: &Feed, clock: &Clock) -> Result<Vec<(Date, Seconds)>, InputError> {
    let last_arrival = |trip: &Trip| Some(trip.calls.last()?.arrival + trip.last_shift());
    let latest = feed.trips.iter().filter_map(last_arrival).max().unwrap_or_default();
    let days_back = 1 + latest.millis() / 86_400_000;
    let dates = (-days_back..=1).filter_map(|days| clock.date.checked_add(days.days()).ok());

    let trips = dates.clone().flat_map(|date| feed.trips_on(date));
    let calls: u64 = trips.map(|(_, trip)| trip.run_count() * trip.calls.len() as u64).sum();
    if calls > TIMETABLE_CALLS {
        let cause =
            format!("vehicles call {calls} times around the date; the limit is {TIMETABLE_CALLS}");
        let remedy = "cut the feed down to the area, and check the headways in frequencies.txt";
        return Err(InputError::new(cause, remedy).in_file(&feed.file));
    }
    let zone = feed.zone.as_ref().unwrap_or(&clock.zone);
    Ok(dates.map(|date| (date, clock.since_zero(Clock::new(zone.clone(), date).zero))).collect())
}
