//! A journey as a person follows it, and as JSON and GeoJSON.

use std::path::PathBuf;

use serde::Serialize;
use serde_json::{Value, json};

use crate::network::Mode;
use crate::units::{LatLon, Metres, Seconds};

/// A journey. Times count from the midnight of the question's date.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Itinerary {
    /// When it starts; a wait for the first vehicle is part of it.
    pub departure: Seconds,
    /// When it ends.
    pub arrival: Seconds,
    /// Its parts, in order. The gaps between them are waits.
    pub legs: Vec<Leg>,
    /// How far its origin and its destination are from the streets that they join. No leg covers that.
    pub gaps: [Metres; 2],
}

/// A stretch along streets in one mode, or one ride.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Leg {
    /// How it is travelled.
    pub mode: Mode,
    /// When it starts.
    pub departure: Seconds,
    /// When it ends.
    pub arrival: Seconds,
    /// Along the streets; for a ride, straight from stop to stop.
    pub length: Metres,
    /// The street nodes or the stops that it passes, ends included.
    pub path: Vec<LatLon>,
    /// The vehicle, on transit.
    pub ride: Option<Ride>,
    /// The named streets that it follows, and how far.
    pub(crate) streets: Vec<(String, Metres)>,
}

/// A ride on a timetabled vehicle. Ids are the feed's own.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Ride {
    /// The feed's `trip_id`.
    pub trip_id: String,
    /// The `stop_id` at which it is boarded.
    pub from_stop: String,
    /// The `stop_id` at which it is left.
    pub to_stop: String,
    /// The feed's `route_id`.
    pub route_id: String,
    /// The name of the line.
    pub line: String,
    /// Where the vehicle says it goes; may be empty.
    pub headsign: String,
    /// The name of the stop at which it is boarded.
    pub from_name: String,
    /// The name of the stop at which it is left.
    pub to_name: String,
    /// Whether it is reached by staying aboard from the ride before.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub stays_aboard: bool,
    /// The feed's file.
    #[serde(skip)]
    pub feed: PathBuf,
}

impl Itinerary {
    /// From departure to arrival, waits included.
    pub fn duration(&self) -> Seconds {
        self.arrival - self.departure
    }

    /// The length of all legs.
    pub fn length(&self) -> Metres {
        self.legs.iter().map(|leg| leg.length).sum()
    }

    /// The length of the legs on foot.
    pub fn walked(&self) -> Metres {
        self.legs.iter().filter(|leg| leg.mode == Mode::Walk).map(|leg| leg.length).sum()
    }

    /// The number of vehicles after the first.
    pub fn transfers(&self) -> usize {
        self.legs
            .iter()
            .filter(|leg| leg.ride.as_ref().is_some_and(|ride| !ride.stays_aboard))
            .count()
            .saturating_sub(1)
    }

    pub(crate) fn to_json(&self) -> Value {
        json!({
            "distance_m": self.length(),
            "duration_s": self.duration(),
            "depart_s": self.departure,
            "arrive_s": self.arrival,
            "walk_m": self.walked(),
            "transfers": self.transfers(),
            "from_gap_m": self.gaps[0],
            "to_gap_m": self.gaps[1],
            "legs": self.legs.iter().map(Leg::to_json).collect::<Vec<_>>(),
        })
    }

    /// A GeoJSON line for each leg, with one more property that tells whose it is.
    pub(crate) fn features(&self, key: &str, whose: Value) -> impl Iterator<Item = Value> {
        self.legs.iter().map(move |leg| {
            let mut properties = leg.to_json();
            properties[key] = whose.clone();
            feature("LineString", positions(&leg.path), properties)
        })
    }
}

impl Leg {
    /// The last point of the path that is passed by `time`, at an even pace.
    pub(crate) fn place_at(&self, time: Seconds) -> LatLon {
        let share = (time - self.departure).as_f64() / (self.arrival - self.departure).as_f64();
        let mut left = self.length.as_f64() * share;
        let ahead = self.path.windows(2).find(|ends| {
            left -= ends[0].distance_to(ends[1]).as_f64();
            left < 0.0
        });
        ahead.map_or(self.path[self.path.len() - 1], |ends| ends[0])
    }

    fn to_json(&self) -> Value {
        let mut json = json!({
            "mode": self.mode.name(),
            "depart_s": self.departure,
            "arrive_s": self.arrival,
            "distance_m": self.length,
        });
        if let (Some(ride), Some(fields)) = (&self.ride, json.as_object_mut()) {
            fields.extend(json!(ride).as_object().cloned().unwrap_or_default());
            fields.insert("feed".into(), ride.feed.to_string_lossy().into());
        }
        json
    }
}

/// A GeoJSON feature.
pub(crate) fn feature(kind: &str, coordinates: Value, properties: Value) -> Value {
    let geometry = json!({ "type": kind, "coordinates": coordinates });
    json!({ "type": "Feature", "properties": properties, "geometry": geometry })
}

/// A GeoJSON position: the longitude first, to about a centimetre.
pub(crate) fn position(place: LatLon) -> Value {
    json!([place.lon, place.lat].map(|degrees| (degrees * 1e7).round() / 1e7))
}

pub(crate) fn positions(places: &[LatLon]) -> Value {
    places.iter().copied().map(position).collect()
}
