//! Distances along the streets of a map, from the missions' coordinates.

use std::collections::HashMap;
use std::sync::Arc;

use super::missions::Missions;
use crate::InputError;
use crate::network::{Streets, gap_warning};
use crate::routing::{Addresses, Graph};
use crate::studies::roster::problem::{Distances, PlaceId};
use crate::units::{LatLon, Metres};

/// How far from a street an address may lie.
const SNAP: Metres = Metres::new(1000);

/// The shortest drives between the addresses. Gives each mission its place.
pub(super) fn distances(
    missions: &mut Missions,
    streets: &Arc<Streets>,
    (centre, key): (LatLon, &str),
    warnings: &mut Vec<String>,
) -> Result<Distances, InputError> {
    let own = missions
        .entries
        .iter()
        .map(|entry| entry.coordinates.expect("coordinates are required with a map"));
    let places: Vec<_> = [centre].into_iter().chain(own).collect();
    let mut addresses =
        Addresses::new(streets, &places, SNAP).map_err(|(index, error)| {
            match index.checked_sub(1) {
                Some(entry) => {
                    missions.error(&missions.entries[entry], error.cause(), error.remedy())
                }
                None => error.at(key),
            }
        })?;
    let gaps = places.iter().enumerate().map(|(index, &place)| {
        (addresses.gap(index, place), format!("the address at {},{}", place.lat, place.lon))
    });
    warnings.extend(gap_warning(gaps));
    let nodes = addresses.nodes.split_off(1);
    let mut ids = HashMap::from([(addresses.nodes[0], PlaceId::CENTRE)]);
    for (entry, node) in missions.entries.iter_mut().zip(nodes) {
        entry.mission.place = *ids.entry(node).or_insert_with(|| {
            addresses.nodes.push(node);
            PlaceId::new(addresses.nodes.len() - 1)
        });
    }
    let metres = addresses.times(&addresses.streets.by_length());
    Ok(Distances::from_fn(metres.len(), |from, to| metres[from][to].as_f64()))
}
