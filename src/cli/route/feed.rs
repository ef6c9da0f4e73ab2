//! `flotille feed`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use jiff::civil::Date;
use serde_json::{Map, Value, json};

use crate::Result;
use crate::cli::map::feed_path;
use crate::cli::output::answer;
use crate::cli::terminal;
use crate::network::feed::Feed;

#[derive(clap::Args)]
#[group(skip)]
pub(in crate::cli) struct Arguments {
    /// A GTFS zip archive or folder, or the bundled feed: town
    #[arg(value_parser = feed_path)]
    feed: PathBuf,
    /// Also count what starts on this date, as in 2019-05-13
    #[arg(long)]
    date: Option<Date>,
    /// Print one JSON object instead of a table
    #[arg(long)]
    json: bool,
}

/// A key, a label and a value.
type Fact = (&'static str, &'static str, Value);

impl Arguments {
    pub(super) fn run(&self) -> Result<()> {
        let described: Vec<_> = Feed::read(&self.feed)?
            .iter()
            .map(|feed| self.describe(feed))
            .collect::<Result<_>>()?;
        let (texts, mut objects): (Vec<_>, Vec<_>) = described.into_iter().unzip();
        let json = if objects.len() == 1 { objects.remove(0) } else { json!({ "feeds": objects }) };
        answer(self.json.then_some(&json), &texts.join("\n"), None)
    }

    fn describe(&self, feed: &Feed) -> Result<(String, Value)> {
        terminal::warn(&feed.warnings);
        let mut facts = contents(feed);
        if let Some(date) = self.date {
            let [first, last] = feed.calendar.covered();
            if !(first..=last).contains(&date) {
                return Err(feed.outside_calendar(date).into());
            }
            facts.extend(activity(feed, date));
        }
        let row = |(_, label, value): &Fact| {
            [label.to_string(), value.as_str().map_or_else(|| value.to_string(), Into::into)]
        };
        let text = format!(
            "{}\n{}",
            feed.file.display(),
            terminal::table(&facts.iter().map(row).collect::<Vec<_>>())
        );
        let mut json: Map<_, _> =
            facts.into_iter().map(|(key, _, value)| (key.into(), value)).collect();
        json.insert("feed".into(), feed.file.to_string_lossy().into());
        Ok((text, json.into()))
    }
}

fn contents(feed: &Feed) -> Vec<Fact> {
    let ([first, last], [first_named, last_named]) =
        (feed.calendar.covered(), feed.calendar.named());
    let rows = feed.rows;
    vec![
        ("time_zone", "Time zone", feed.zone.as_ref().and_then(|zone| zone.iana_name()).into()),
        ("service_first", "First day of service", first.to_string().into()),
        ("service_last", "Last day of service", last.to_string().into()),
        ("calendar_first", "First date named", first_named.to_string().into()),
        ("calendar_last", "Last date named", last_named.to_string().into()),
        ("stops", "Stops", rows.stops.into()),
        ("routes", "Routes", rows.routes.into()),
        ("trips", "Trips", rows.trips.into()),
        ("stop_times", "Stop times", rows.stop_times.into()),
        ("frequency_rows", "Frequencies", rows.frequencies.into()),
        ("blank_departure_times", "Blank departures", rows.blank_departures.into()),
        ("departure_times_from_24h", "Departures from 24:00", rows.departures_from_24h.into()),
        ("skipped_rows", "Rows skipped", rows.skipped.into()),
    ]
}

fn activity(feed: &Feed, date: Date) -> [Fact; 4] {
    let trips = || feed.trips_on(date).map(|(_, trip)| trip);
    let stops: BTreeSet<_> = trips().flat_map(|trip| &trip.calls).map(|call| call.stop).collect();
    let lines: BTreeSet<_> = trips().map(|trip| trip.line).collect();
    [
        ("active_stops", "Stops on the date", stops.len().into()),
        ("active_routes", "Routes on the date", lines.len().into()),
        ("active_trips", "Trips on the date", trips().count().into()),
        (
            "active_runs",
            "Runs on the date",
            trips().map(|trip| trip.run_count()).sum::<u64>().into(),
        ),
    ]
}
