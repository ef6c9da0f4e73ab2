//! Distances along the streets of a map, from the missions' coordinates.

use std::collections::HashMap;

use super::missions::Missions;
use crate::InputError;
use crate::network::Streets;
use crate::routing::travel_times;
use crate::studies::roster::problem::{Distances, PlaceId};
use crate::units::{LatLon, Metres};

/// How far from a street an address may lie.
const SNAP: Metres = Metres::new(1000);

/// Streets are loaded at this speed, a metre a second, so that the quickest way is the shortest and
/// its seconds are its metres.
pub(crate) const MEASURING_KMH: f64 = 3.6;

/// The shortest drives between the addresses. Gives each mission its place.
pub(super) fn distances(
    missions: &mut Missions,
    streets: &Streets,
    centre: LatLon,
    key: &str,
) -> Result<Distances, InputError> {
    let mut nodes = vec![streets.snap_or_explain(centre, SNAP).map_err(|error| error.at(key))?];
    let mut places = HashMap::from([(nodes[0], PlaceId::CENTRE)]);
    for index in 0..missions.entries.len() {
        let entry = &missions.entries[index];
        let coordinates = entry.coordinates.expect("coordinates are required with a map");
        let node = streets.snap_or_explain(coordinates, SNAP);
        let node = node.map_err(|error| missions.error(entry, error.cause(), error.remedy()))?;
        missions.entries[index].mission.place = *places.entry(node).or_insert_with(|| {
            nodes.push(node);
            PlaceId::new(nodes.len() - 1)
        });
    }
    let times = travel_times(streets, &nodes, &nodes);
    Ok(Distances::from_fn(nodes.len(), |from, to| times[from][to].as_f64()))
}
