//! `flotille carpool` and `flotille detours`.

mod answer;

use self::answer::{page, text, to_json};
use super::map::folder_for_a_person;
use super::output::Output;
use super::route::{Network, quantity};
use super::terminal::{self, Progress};
use crate::network::gap_warning;
use crate::routing::{
    Carpool, Dominance, LocalTime, Modes, Place, Rules, Sources, Timing, Traveller,
};
use crate::studies::carpool::Detours;
use crate::units::LatLon;
use crate::units::Seconds;
use crate::{InputError, Result};

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Find where a driver and passengers should meet and part
    #[command(
        after_help = "Example:\n  flotille carpool --map town --gtfs town --driver-from 44.987,-30.012 --driver-to 45.013,-29.992 \\\n    --passenger-from 44.991,-30.018 --passenger-to 45.011,-29.985 --depart 2026-03-02T08:00"
    )]
    Carpool(Box<Pair>),
    /// Chart what a limit on the driver's detour does to random carpools
    #[command(
        after_help = "Example:\n  flotille detours --map town --gtfs town --depart 2026-03-02T08:00"
    )]
    Detours(Experiment),
}

#[derive(clap::Args)]
pub(super) struct Pair {
    #[command(flatten)]
    network: Network,
    /// LAT,LON or node:OSM_ID
    #[arg(long, value_name = "PLACE", allow_hyphen_values = true)]
    driver_from: Place,
    /// LAT,LON or node:OSM_ID
    #[arg(long, value_name = "PLACE", allow_hyphen_values = true)]
    driver_to: Place,
    /// Once for all passengers, or once for each
    #[arg(long, value_name = "PLACE", allow_hyphen_values = true, required = true)]
    passenger_from: Vec<Place>,
    /// Once for all passengers, or once for each
    #[arg(long, value_name = "PLACE", allow_hyphen_values = true, required = true)]
    passenger_to: Vec<Place>,
    #[command(flatten)]
    times: Times,
    /// The most driving time beyond the direct route [default: no limit]
    #[arg(long, value_name = "N", value_parser = quantity::<Seconds>, help_heading = "Limits")]
    max_detour_s: Option<Seconds>,
    /// The longest that a passenger may take to the pick-up [default: no limit]
    #[arg(long, value_name = "N", value_parser = quantity::<Seconds>, help_heading = "Limits")]
    max_access_s: Option<Seconds>,
    /// The heuristic is quicker, and may miss the best answer
    #[arg(long, value_enum, default_value = "exact", help_heading = "Limits")]
    dominance: Rule,
    #[command(flatten)]
    output: Output,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Times")]
struct Times {
    /// When all leave who have no time of their own, as in 2019-05-13T08:00
    #[arg(long, value_name = "TIME")]
    depart: Option<LocalTime>,
    /// By when all arrive who have no time of their own
    #[arg(long, value_name = "TIME", conflicts_with = "depart")]
    arrive: Option<LocalTime>,
    /// When the driver leaves
    #[arg(long, value_name = "TIME")]
    driver_depart: Option<LocalTime>,
    /// By when the driver arrives
    #[arg(long, value_name = "TIME", conflicts_with = "driver_depart")]
    driver_arrive: Option<LocalTime>,
    /// When passengers leave: once for all, or once for each
    #[arg(long, value_name = "TIME")]
    passenger_depart: Vec<LocalTime>,
    /// By when passengers arrive: once for all, or once for each
    #[arg(long, value_name = "TIME", conflicts_with = "passenger_depart")]
    passenger_arrive: Vec<LocalTime>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Rule {
    Exact,
    Heuristic,
}

#[derive(clap::Args)]
pub(super) struct Experiment {
    #[command(flatten)]
    network: Network,
    /// When all leave, as in 2019-05-13T08:00
    #[arg(long, value_name = "TIME")]
    depart: Option<LocalTime>,
    /// How many pairs to draw, of short trips and of long ones
    #[arg(long, value_name = "N", default_value_t = 100)]
    instances: usize,
    /// The longest that a passenger may take to the pick-up [default: no limit]
    #[arg(long, value_name = "N", value_parser = quantity::<Seconds>)]
    max_access_s: Option<Seconds>,
    /// Another seed draws other pairs
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    output: Output,
}

/// A time, and whether it is a departure or an arrival.
type Given = (LocalTime, fn(Seconds) -> Timing);

pub(super) fn run(command: Command) -> Result<()> {
    match command {
        Command::Carpool(pair) => pair.run(),
        Command::Detours(experiment) => experiment.run(),
    }
}

impl Experiment {
    fn run(&self) -> Result<()> {
        let folder = self.output.folder("detours")?;
        let moment = self.depart.unwrap_or_default();
        let carpool = load(&self.network, moment, Vec::new())?;
        let Self { instances, seed, max_access_s: max_access, .. } = *self;
        let detours =
            Detours { instances, seed, max_access, departure: carpool.walking().time(moment) };
        let progress = Progress::new("Searching");
        let outcome = detours.run(&carpool, &|share| progress.show(share))?;
        drop(progress);
        let text = terminal::headlines(&outcome);
        self.output.deliver(folder, &outcome, &outcome.metrics_as_json().into(), &text)
    }
}

/// The moment whose date the timetable is read around.
fn first_dated(moments: &[LocalTime]) -> Result<LocalTime, InputError> {
    let dates = || moments.iter().filter_map(|moment| moment.date);
    match dates().min().zip(dates().max()) {
        Some((first, last)) if first.tomorrow().is_ok_and(|next| last > next) => {
            Err(InputError::new(
                format!("{first} and {last} are too far apart to share a ride"),
                "give all times on one day, or on two days in a row",
            ))
        }
        _ => Ok(moments.iter().copied().find(|moment| moment.date.is_some()).unwrap_or_default()),
    }
}

fn load(network: &Network, moment: LocalTime, places: Vec<LatLon>) -> Result<Carpool, InputError> {
    let carpool = Carpool::load(&Sources { places, ..network.sources(Modes::transit(), moment) })?;
    terminal::warn(carpool.walking().warnings());
    Ok(carpool)
}

impl Times {
    /// The driver's time, and the passengers'.
    fn given(&self) -> Result<(Given, Vec<Given>), InputError> {
        let list = |departures: &[LocalTime], arrivals: &[LocalTime]| -> Vec<Given> {
            let arrivals = arrivals.iter().map(|&time| -> Given { (time, Timing::Arrive) });
            departures
                .iter()
                .map(|&time| -> Given { (time, Timing::Depart) })
                .chain(arrivals)
                .collect()
        };
        let shared = list(self.depart.as_slice(), self.arrive.as_slice());
        let or_shared = |own: Vec<Given>, who: &str| match (&own[..], &shared[..]) {
            ([], []) => Err(InputError::new(
                format!("the {who} has no time"),
                format!("give --depart, --arrive, --{who}-depart or --{who}-arrive"),
            )),
            ([], _) => Ok(shared.clone()),
            _ => Ok(own),
        };
        let driver = or_shared(
            list(self.driver_depart.as_slice(), self.driver_arrive.as_slice()),
            "driver",
        )?;
        Ok((
            driver[0],
            or_shared(list(&self.passenger_depart, &self.passenger_arrive), "passenger")?,
        ))
    }
}

impl Pair {
    fn run(&self) -> Result<()> {
        let (driver_time, times) = self.times.given()?;
        let counts = [self.passenger_from.len(), self.passenger_to.len(), times.len()];
        let count = counts.into_iter().max().unwrap_or(1);
        if counts.iter().any(|&given| given != 1 && given != count) {
            let [origins, destinations, times] = counts;
            let cause = format!(
                "passengers have {origins} origins, {destinations} destinations and {times} times"
            );
            return Err(InputError::new(cause, "give each once for all, or once for each").into());
        }
        let folder = folder_for_a_person(&self.output, "carpool")?;
        let moments: Vec<_> = times.iter().chain([&driver_time]).map(|given| given.0).collect();
        let ends = [&self.driver_from, &self.driver_to]
            .into_iter()
            .chain(&self.passenger_from)
            .chain(&self.passenger_to);
        let places =
            ends.filter_map(|end| if let Place::Near(place) = *end { Some(place) } else { None });
        let carpool = load(&self.network, first_dated(&moments)?, places.collect())?;
        let traveller = |from, to, (time, kind): Given| Traveller {
            from,
            to,
            timing: kind(carpool.walking().time(time)),
        };
        let passenger = |index: usize| {
            let [from, to, time] = counts.map(|given| index % given);
            traveller(self.passenger_from[from], self.passenger_to[to], times[time])
        };
        let passengers: Vec<_> = (0..count).map(passenger).collect();
        let driver = traveller(self.driver_from, self.driver_to, driver_time);
        let meeting = carpool.meet(&driver, &passengers, &self.rules())?;
        let parties = meeting
            .passengers
            .iter()
            .map(|party| ("passenger", party))
            .chain([("driver", &meeting.driver)]);
        let gaps = parties.flat_map(|(who, it)| {
            [
                (it.before.gaps[0], format!("--{who}-from")),
                (it.after.gaps[1], format!("--{who}-to")),
            ]
        });
        terminal::warn(gap_warning(gaps).as_slice());

        let outcome = folder.as_ref().map(|_| page(&carpool, &meeting)).unwrap_or_default();
        self.output.deliver(folder, &outcome, &to_json(&meeting), &text(&carpool, &meeting))
    }

    fn rules(&self) -> Rules {
        let dominance = match self.dominance {
            Rule::Exact => Dominance::Exact,
            Rule::Heuristic => Dominance::Heuristic,
        };
        Rules {
            max_detour: self.max_detour_s,
            max_access: self.max_access_s,
            dominance,
            snap_within: self.network.snap_m,
        }
    }
}
