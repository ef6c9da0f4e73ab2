//! `flotille route`, and the other questions about journeys: `alternatives`, `isochrone`, `matrix`
//! and `feed`.

mod alternatives;
mod feed;
mod isochrone;
mod matrix;
pub(super) mod show;

use std::path::PathBuf;

use serde_json::json;

use super::map::{feed_path, folder_for_a_person, map_path};
use super::output::Output;
use super::terminal;
use crate::network::{Travel, gap_warning};
use crate::routing::{Itinerary, LocalTime, Modes, Place, Planner, Query, Sources, Timing};
use crate::units::Metres;
use crate::{InputError, Result};

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Find the best way between two places, by car, bike, foot or transit
    #[command(
        after_help = "Example:\n  flotille route --map town --gtfs town --from 44.99,-30.015 --to 45.012,-29.995 --depart 2026-03-02T08:00"
    )]
    Route(Route),
    /// Find routes that really differ, or the k shortest paths
    #[command(
        after_help = "Example:\n  flotille alternatives --map town --from 44.99,-30.015 --to 45.012,-29.995 --count 3"
    )]
    Alternatives(alternatives::Arguments),
    /// Outline what can be reached from a place within given times
    #[command(
        after_help = "Example:\n  flotille isochrone --map town --gtfs town --from 45,-30 --depart 2026-03-02T08:00 --within-s 600,900,1200"
    )]
    Isochrone(isochrone::Arguments),
    /// Tabulate the travel times between many places
    #[command(
        after_help = "Example:\n  printf 'id,lat,lon\\nhome,44.99,-30.015\\nwork,45.012,-29.995\\n' > places.csv\n  flotille matrix --map town --mode bike --origins places.csv"
    )]
    Matrix(matrix::Arguments),
    /// Say what a GTFS feed holds, and what of it runs on a date
    #[command(after_help = "Example:\n  flotille feed town --date 2026-03-02")]
    Feed(feed::Arguments),
}

#[derive(clap::Args)]
pub(super) struct Route {
    #[command(flatten)]
    ends: Ends,
    #[command(flatten)]
    journey: Journey,
    /// Also give the best route for each smaller number of transfers
    #[arg(long)]
    trade_off: bool,
    #[command(flatten)]
    output: Output,
}

#[derive(clap::Args)]
struct Ends {
    /// LAT,LON or node:OSM_ID
    #[arg(long, value_name = "PLACE", allow_hyphen_values = true)]
    from: Place,
    /// LAT,LON or node:OSM_ID
    #[arg(long, value_name = "PLACE", allow_hyphen_values = true)]
    to: Place,
}

/// The flags that name a network.
#[derive(clap::Args)]
pub(super) struct Network {
    /// An OpenStreetMap file, a network of OSMnx, SUMO, MATSim or FleetPy, or a bundled map: town, helsinki
    #[arg(long, value_name = "FILE", value_parser = map_path)]
    map: PathBuf,
    /// The projection of a network that does not name its own, as in EPSG:32632
    #[arg(long)]
    crs: Option<String>,
    /// A GTFS zip archive or folder, or the bundled feed: town. May be repeated
    #[arg(long, value_name = "FEED", value_parser = feed_path)]
    gtfs: Vec<PathBuf>,
    /// One driving speed for every street [default: from maxspeed and the class of the road]
    #[arg(long, value_name = "N")]
    speed_kmh: Option<f64>,
    /// How far a place may be from the street that it joins
    #[arg(long, value_name = "N", default_value = "1000", value_parser = quantity::<Metres>)]
    pub(super) snap_m: Metres,
}

/// The flags that say how, and when, to travel.
#[derive(clap::Args)]
struct Journey {
    #[command(flatten)]
    network: Network,
    /// How to travel [default: transit with --gtfs, else car]
    #[arg(long, value_enum)]
    mode: Option<Manner>,
    /// The modes of the legs, as in "walk (bus|rail)* walk"; replaces --mode
    #[arg(long, value_name = "EXPRESSION")]
    modes: Option<Modes>,
    /// What to make least
    #[arg(long, value_enum, default_value = "time")]
    by: Measure,
    /// Leave at this local time, as in 2019-05-13T08:00
    #[arg(long, value_name = "TIME")]
    depart: Option<LocalTime>,
    /// Arrive by this local time, and leave as late as possible
    #[arg(long, value_name = "TIME", conflicts_with = "depart")]
    arrive: Option<LocalTime>,
    /// The most walking in the whole journey [default: no limit]
    #[arg(long, value_name = "N", value_parser = quantity::<Metres>)]
    max_walk_m: Option<Metres>,
    /// The most rides after the first [default: no limit]
    #[arg(long, value_name = "N")]
    max_transfers: Option<usize>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Manner {
    Car,
    Taxi,
    Walk,
    Bike,
    Transit,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Measure {
    Time,
    Distance,
}

pub(super) fn run(command: Command) -> Result<()> {
    match command {
        Command::Route(arguments) => arguments.run(),
        Command::Alternatives(arguments) => arguments.run(),
        Command::Isochrone(arguments) => arguments.run(),
        Command::Matrix(arguments) => arguments.run(),
        Command::Feed(arguments) => arguments.run(),
    }
}

impl Route {
    fn run(&self) -> Result<()> {
        let folder = folder_for_a_person(&self.output, "route")?;
        let ((planner, query), Ends { from, to }) = (self.journey.load()?, &self.ends);
        let routes = match self.trade_off {
            true => planner.trade_off(*from, *to, &query)?,
            false => vec![planner.route(*from, *to, &query)?],
        };
        warn_of_gaps(&routes[0]);
        let mut json = routes[0].to_json();
        if self.trade_off {
            json["routes"] = json!(routes.iter().map(|route| route.to_json()).collect::<Vec<_>>());
        }
        let outcome = folder.as_ref().map(|_| show::outcome(&planner, &self.ends.title(), &routes));
        self.output.deliver(
            folder,
            &outcome.unwrap_or_default(),
            &json,
            &show::text(&planner, &routes),
        )
    }
}

fn warn_of_gaps(route: &Itinerary) {
    terminal::warn(&Vec::from_iter(
        route.gaps.into_iter().zip(["--from", "--to"]).filter_map(|gap| gap_warning([gap])),
    ));
}

impl Ends {
    fn title(&self) -> String {
        format!("From {} to {}", self.from, self.to)
    }
}

impl Network {
    pub(super) fn sources(&self, modes: Modes, moment: LocalTime) -> Sources {
        let (feeds, crs, speed_kmh) = (self.gtfs.clone(), self.crs.clone(), self.speed_kmh);
        Sources { feeds, crs, moment, speed_kmh, ..Sources::new(&self.map, modes) }
    }
}

impl Journey {
    fn load(&self) -> Result<(Planner, Query), InputError> {
        let modes =
            self.modes.clone().unwrap_or_else(|| match (self.mode, &self.network.gtfs[..]) {
                (Some(Manner::Car), _) | (None, []) => Modes::only(Travel::Car),
                (Some(Manner::Taxi), _) => Modes::only(Travel::Taxi),
                (Some(Manner::Walk), _) => Modes::only(Travel::Walk),
                (Some(Manner::Bike), _) => Modes::only(Travel::Bike),
                (Some(Manner::Transit) | None, _) => Modes::transit(),
            });
        let moment = self.depart.or(self.arrive).unwrap_or_default();
        let mut sources = self.network.sources(modes, moment);
        if !sources.modes.uses_transit() && !std::mem::take(&mut sources.feeds).is_empty() {
            terminal::warn(&["--gtfs is not used, since the modes include no transit".into()]);
        }
        let planner = Planner::load(&sources)?;
        terminal::warn(planner.warnings());
        let timing = if self.arrive.is_some() { Timing::Arrive } else { Timing::Depart };
        let query = Query {
            timing: timing(planner.time(moment)),
            by_distance: self.by == Measure::Distance,
            max_walk: self.max_walk_m,
            max_transfers: self.max_transfers,
            snap_within: self.network.snap_m,
        };
        Ok((planner, query))
    }
}

/// A time or a length, held to the same range as in a file.
pub(super) fn quantity<T: serde::de::DeserializeOwned>(text: &str) -> Result<T, String> {
    let number = text.trim().parse().ok().and_then(serde_json::Number::from_f64);
    serde_json::from_value(number.ok_or("expected a number")?.into())
        .map_err(|error| error.to_string())
}
