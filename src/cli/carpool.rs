//! `flotille carpool` and `flotille detours`.

use serde_json::{Value, json};

use super::map::folder_for_a_person;
use super::output::Output;
use super::route::show::{self, duration};
use super::route::{Network, quantity};
use super::terminal::{self, Progress};
use crate::report::Outcome;
use crate::routing::itinerary::{feature, position};
use crate::routing::{
    Carpool, Dominance, Leg, LocalTime, Meeting, Modes, Party, Place, Rules, Timing, Traveller,
};
use crate::studies::carpool::Detours;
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
        let carpool = load(&self.network, moment)?;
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

fn load(network: &Network, moment: LocalTime) -> Result<Carpool, InputError> {
    let carpool = Carpool::load(&network.sources(Modes::transit(), moment))?;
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
        let dated = times
            .iter()
            .chain([&driver_time])
            .map(|given| given.0)
            .find(|time| time.date.is_some());
        let carpool = load(&self.network, dated.unwrap_or_default())?;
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

/// Everyone, with what to call them.
fn people(meeting: &Meeting) -> impl Iterator<Item = (String, &Party)> {
    let name = |number: usize| {
        if meeting.passengers.len() == 1 {
            "Passenger".into()
        } else {
            format!("Passenger {number}")
        }
    };
    std::iter::once(("Driver".into(), &meeting.driver))
        .chain((1..).map(name).zip(&meeting.passengers))
}

fn legs(meeting: &Meeting, party: &Party) -> Vec<Leg> {
    [&party.before, &meeting.ride, &party.after]
        .into_iter()
        .flat_map(|part| part.legs.clone())
        .collect()
}

/// The answer in a few sentences.
fn verdict(carpool: &Carpool, meeting: &Meeting) -> Vec<String> {
    let Meeting { pickup, dropoff, ride, .. } = meeting;
    let [start, end] =
        [ride.departure, ride.arrival].map(|time| carpool.walking().clock().display(time));
    let worth = match meeting.saving() {
        _ if ride.legs.is_empty() => {
            "Sharing is not worth it: at best they would meet and part at the same spot.".into()
        }
        saving if meeting.is_worth_it() => format!("Sharing saves {} in all.", duration(saving)),
        saving => format!(
            "Sharing is not worth it: in all, it takes {} more than travelling alone.",
            duration(saving * -1)
        ),
    };
    let places = format!(
        "Meet at {:.5},{:.5} at {start}; part at {:.5},{:.5} at {end}. The detour is {}.",
        pickup.lat,
        pickup.lon,
        dropoff.lat,
        dropoff.lon,
        duration(meeting.detour)
    );
    let caveat =
        (!meeting.is_exact).then(|| "This answer is heuristic: a better one may exist.".into());
    [worth, places].into_iter().chain(caveat).collect()
}

fn balance(name: &str, party: &Party) -> String {
    let change = match party.alone - party.time {
        Seconds::ZERO => "the same as".into(),
        gain if gain > Seconds::ZERO => format!("{} less than", duration(gain)),
        loss => format!("{} more than", duration(loss * -1)),
    };
    let wait = if party.wait > Seconds::ZERO {
        format!("waits {}", duration(party.wait))
    } else {
        "does not wait".into()
    };
    format!("{name}: {}, {change} alone; {wait} at the pick-up.", duration(party.time))
}

fn text(carpool: &Carpool, meeting: &Meeting) -> String {
    let clock = carpool.walking().clock();
    let part = |(name, party): (String, &Party)| {
        format!("\n{}\n{}", balance(&name, party), show::legs(clock, &legs(meeting, party)))
    };
    format!(
        "{}\n{}",
        verdict(carpool, meeting).join("\n"),
        people(meeting).map(part).collect::<String>()
    )
}

fn to_json(meeting: &Meeting) -> Value {
    let party = |party: &Party| {
        json!({
            "time_s": party.time,
            "alone_s": party.alone,
            "gain_s": party.alone - party.time,
            "wait_s": party.wait,
            "to_pickup": party.before.to_json(),
            "from_dropoff": party.after.to_json(),
        })
    };
    json!({
        "total_s": meeting.total(),
        "driver_s": meeting.driver.time,
        "passenger_s": meeting.total() - meeting.driver.time,
        "detour_s": meeting.detour,
        "pickup": meeting.pickup,
        "dropoff": meeting.dropoff,
        "saving_s": meeting.saving(),
        "worth_it": meeting.is_worth_it(),
        "heuristic": !meeting.is_exact,
        "ride": meeting.ride.to_json(),
        "driver": party(&meeting.driver),
        "passengers": meeting.passengers.iter().map(party).collect::<Vec<_>>(),
    })
}

fn page(carpool: &Carpool, meeting: &Meeting) -> Outcome {
    let streets = carpool.walking().streets();
    let spots = [(meeting.pickup, "Pick-up"), (meeting.dropoff, "Drop-off")];
    let mut layers = vec![show::lines(streets, "Together", 0, &meeting.ride.legs, 6)];
    let mut features: Vec<_> = meeting.ride.features("who", "Together".into()).collect();
    for ((name, party), colour) in people(meeting).zip(1..) {
        layers.push(show::lines(
            streets,
            &name,
            colour,
            party.before.legs.iter().chain(&party.after.legs),
            3,
        ));
        features.extend(
            [&party.before, &party.after]
                .into_iter()
                .flat_map(|part| part.features("who", name.as_str().into())),
        );
    }
    layers.push(show::marks(streets, spots.into_iter()));
    features.extend(
        spots.map(|(place, name)| feature("Point", position(place), json!({ "name": name }))),
    );
    let journeys: Vec<_> =
        people(meeting).map(|(name, party)| (name, legs(meeting, party))).collect();
    let journeys = journeys.iter().map(|(name, legs)| (name.clone(), &legs[..]));
    let balances = people(meeting).map(|(name, party)| balance(&name, party));
    Outcome {
        title: "Where to meet and part".into(),
        findings: verdict(carpool, meeting).into_iter().chain(balances).collect(),
        tables: vec![show::table_of_legs(carpool.walking().clock(), "who", journeys)],
        figures: vec![show::picture(streets, "carpool", "The carpool", layers)],
        attachments: vec![show::geojson("carpool", features.into_iter())],
        ..Outcome::default()
    }
}
