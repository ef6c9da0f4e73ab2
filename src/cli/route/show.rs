//! Itineraries for people: as text, as a table, as GeoJSON and as a picture.

use serde_json::{Value, json};

use crate::cli::terminal;
use crate::network::{Clock, Streets};
use crate::report::Outcome;
use crate::report::figure::{Colour, Figure, Layer, Plot, Shapes};
use crate::report::outcome::{Attachment, Table};
use crate::routing::{Itinerary, Leg, Planner};
use crate::units::{LatLon, Metres, Seconds};

/// More routes than this are listed a line each, and only so many are drawn.
const ROUTES_IN_FULL: usize = 6;
const STREETS_NAMED: usize = 3;

pub(super) fn text(planner: &Planner, routes: &[Itinerary]) -> String {
    let heading = |(route, number): (&Itinerary, usize)| match routes.len() {
        1 => summary(route),
        _ => format!("Route {number}: {}", summary(route)),
    };
    let headings = routes.iter().zip(1..).map(heading).zip(routes);
    let parts = headings.map(|(heading, route)| match routes.len() <= ROUTES_IN_FULL {
        true => format!("{heading}\n{}", legs(planner.clock(), &route.legs)),
        false => heading,
    });
    parts.collect::<Vec<_>>().join("\n")
}

fn summary(route: &Itinerary) -> String {
    let mut parts = vec![duration(route.duration()), length(route.length())];
    if route.legs.iter().any(|leg| leg.ride.is_some()) {
        parts.push(format!("{} on foot", length(route.walked())));
        parts.push(match route.transfers() {
            0 => "no transfer".into(),
            1 => "1 transfer".into(),
            transfers => format!("{transfers} transfers"),
        });
    }
    parts.join(", ")
}

/// A line a leg.
pub(in crate::cli) fn legs(clock: &Clock, legs: &[Leg]) -> String {
    let row = |leg: &Leg| {
        let times = format!("{} - {}", clock.display(leg.departure), clock.display(leg.arrival));
        [times, leg.mode.name().into(), length(leg.length), directions(leg)]
    };
    terminal::table(&legs.iter().map(row).collect::<Vec<_>>())
}

fn directions(leg: &Leg) -> String {
    if let Some(ride) = &leg.ride {
        let towards = if ride.headsign.is_empty() {
            String::new()
        } else {
            format!(" towards {}", ride.headsign)
        };
        let how = if ride.stays_aboard { "stay aboard: " } else { "" };
        return format!(
            "{how}line {}{towards}, from {} to {}",
            ride.line, ride.from_name, ride.to_name
        );
    }
    let mut longest: Vec<_> = leg.streets.iter().enumerate().collect();
    longest.sort_by_key(|(_, (_, length))| std::cmp::Reverse(*length));
    longest.truncate(STREETS_NAMED);
    longest.sort_by_key(|(order, _)| *order);
    let mut names: Vec<_> = longest.iter().map(|(_, (name, _))| name.as_str()).collect();
    names.dedup();
    if names.is_empty() { String::new() } else { format!("along {}", names.join(", ")) }
}

pub(in crate::cli) fn duration(time: Seconds) -> String {
    match time.as_f64().round() as i64 {
        seconds @ ..60 => format!("{seconds} s"),
        seconds @ ..3600 => format!("{} min {:02} s", seconds / 60, seconds % 60),
        seconds => format!("{} h {:02} min", seconds / 3600, seconds / 60 % 60),
    }
}

fn length(length: Metres) -> String {
    if length < Metres::new(1000) {
        format!("{:.0} m", length.as_f64())
    } else {
        format!("{:.2} km", length.km())
    }
}

/// The page of some routes, with `routes.geojson`.
pub(super) fn outcome(planner: &Planner, title: &str, routes: &[Itinerary]) -> Outcome {
    let streets = planner.map();
    let mut layers = Vec::new();
    if let [route] = routes {
        let mut modes: Vec<_> = route.legs.iter().map(|leg| leg.mode).collect();
        modes.sort();
        modes.dedup();
        for (mode, index) in modes.into_iter().zip(0..) {
            let legs = route.legs.iter().filter(|leg| leg.mode == mode);
            layers.push(lines(streets, mode.name(), index, legs, 4));
        }
    } else {
        // Later routes are wider and lie underneath, so that shared streets show them all.
        for (index, route) in routes.iter().enumerate().take(ROUTES_IN_FULL).rev() {
            let label = format!("Route {}: {}", index + 1, duration(route.duration()));
            layers.push(lines(streets, &label, index, &route.legs, 3 + 2 * index as u32));
        }
    }
    let path = || routes[0].legs.iter().flat_map(|leg| leg.path.iter().copied());
    let ends = path().next().into_iter().chain(path().last()).zip(["From", "To"]);
    layers.push(marks(streets, ends));
    let numbered = || routes.iter().zip(1..).map(|(route, number): (_, usize)| (number, route));
    let features = numbered().flat_map(|(number, route)| route.features("route", number.into()));
    let named = numbered().map(|(number, route)| (number.to_string(), &route.legs[..]));
    Outcome {
        title: title.into(),
        tables: vec![table_of_legs(planner.clock(), "route", named)],
        figures: vec![picture(streets, "routes", "Routes", layers)],
        attachments: vec![geojson("routes", features)],
        ..Outcome::default()
    }
}

pub(in crate::cli) fn table_of_legs<'a>(
    clock: &Clock,
    whose: &str,
    journeys: impl Iterator<Item = (String, &'a [Leg])>,
) -> Table {
    let mut table =
        Table::new("legs", &[whose, "depart", "arrive", "mode", "distance_m", "directions"]);
    table.title = Some("Legs".into());
    for (name, legs) in journeys {
        table.rows.extend(legs.iter().map(|leg| {
            let [departure, arrival] =
                [leg.departure, leg.arrival].map(|time| clock.display(time).into());
            let (mode, length) = (leg.mode.name().into(), leg.length.as_f64().round().into());
            vec![name.as_str().into(), departure, arrival, mode, length, directions(leg).into()]
        }));
    }
    table
}

pub(in crate::cli) fn lines<'a>(
    streets: &Streets,
    label: &str,
    colour: usize,
    legs: impl IntoIterator<Item = &'a Leg>,
    width: u32,
) -> Layer {
    let flat =
        |leg: &Leg| leg.path.iter().map(|&place| streets.projection().point(place)).collect();
    let shapes = Shapes::Lines { paths: legs.into_iter().map(flat).collect(), width };
    Layer { label: label.into(), colour: Colour::Series(colour), shapes, framed: true }
}

pub(in crate::cli) fn marks<'a>(
    streets: &Streets,
    places: impl Iterator<Item = (LatLon, &'a str)>,
) -> Layer {
    let places =
        places.map(|(place, text)| (streets.projection().point(place), text.into())).collect();
    Layer {
        label: String::new(),
        colour: Colour::Ink,
        shapes: Shapes::Marks { places, radius: 5 },
        framed: true,
    }
}

/// Layers over the faint streets.
pub(in crate::cli) fn picture(
    streets: &Streets,
    name: &str,
    title: &str,
    mut layers: Vec<Layer>,
) -> Figure {
    let shapes = Shapes::Lines { paths: streets.polylines(), width: 1 };
    layers.insert(0, Layer { label: String::new(), colour: Colour::Faint, shapes, framed: false });
    Figure::new(name, title, Plot::Map { layers }).caption(streets.credit())
}

pub(in crate::cli) fn geojson(name: &str, features: impl Iterator<Item = Value>) -> Attachment {
    let collection =
        json!({ "type": "FeatureCollection", "features": features.collect::<Vec<_>>() });
    Attachment { name: format!("{name}.geojson"), content: format!("{collection}\n").into_bytes() }
}
