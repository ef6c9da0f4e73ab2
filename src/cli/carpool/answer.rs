//! A carpool as text, as JSON and as a page.

use serde_json::{Value, json};

use crate::cli::route::show::{self, duration};
use crate::report::Outcome;
use crate::routing::itinerary::{feature, position};
use crate::routing::{Carpool, Leg, Meeting, Party};
use crate::units::Seconds;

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

pub(super) fn text(carpool: &Carpool, meeting: &Meeting) -> String {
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

pub(super) fn to_json(meeting: &Meeting) -> Value {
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

pub(super) fn page(carpool: &Carpool, meeting: &Meeting) -> Outcome {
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
