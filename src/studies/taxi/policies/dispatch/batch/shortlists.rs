//! The few taxis that are worth keeping in mind for a request.

use super::targets;
use crate::engine::AgentId;
use crate::studies::taxi::{Centre, FleetConfig, KnownTaxi, Location, Request, Sequencer};
use crate::units::{LatLon, Seconds};

/// For each place on a shortlist, the most taxis that are looked at.
const NEAREST: usize = 32;

/// The look ends when, for each place, this many taxis could add the request, or are out of reach in a row.
const ENOUGH: usize = 3;

/// One place in this many is kept for the taxis that would have to give something up.
const SWAPS: usize = 5;

/// The taxis that take orders at one tick.
pub(super) struct Fleet<'a> {
    config: &'a FleetConfig,
    /// In order of id.
    pub(super) taxis: Vec<KnownTaxi<'a>>,
    /// Where and when each can turn.
    starts: Vec<(Location, Seconds)>,
    places: Vec<LatLon>,
    /// What each one's promises cost alone, once that was needed.
    costs: Vec<Option<Option<Seconds>>>,
}

impl<'a> Fleet<'a> {
    pub(super) fn new(centre: &Centre<'a>) -> Self {
        let (config, taxis) = (centre.config(), Vec::from_iter(centre.taxis()));
        let starts: Vec<_> = taxis.iter().map(|taxi| (taxi.location(), taxi.ready())).collect();
        let places = starts.iter().map(|start| config.lat_lon(start.0)).collect();
        Self { config, costs: vec![None; taxis.len()], taxis, starts, places }
    }

    pub(super) fn index_of(&self, taxi: AgentId) -> Option<usize> {
        self.taxis.binary_search_by_key(&taxi, KnownTaxi::id).ok()
    }

    /// The taxis that could add a request at the least cost, and some that could serve it in place of their targets.
    pub(super) fn shortlist(
        &mut self,
        request: &Request,
        length: usize,
        sequencer: &mut Sequencer,
    ) -> Vec<AgentId> {
        let (mut adding, mut swapping, mut misses, mut group) =
            (Vec::new(), Vec::new(), 0, Vec::new());
        for index in self.nearest(request.pickup(), NEAREST * length) {
            let (taxi, (from, ready)) = (&self.taxis[index], self.starts[index]);
            let is_in_reach = ready + self.config.travel_time(from, request.pickup(), ready)
                <= request.deadline();
            misses = if is_in_reach { 0 } else { misses + 1 };
            if misses > ENOUGH * length || adding.len() >= ENOUGH * length {
                break;
            }
            let Some(alone) = is_in_reach.then(|| sequencer.cost(taxi, &[*request])).flatten()
            else {
                continue;
            };
            group.clear();
            group.extend(targets(taxi).filter(|target| *target != request));
            let promises = *self.costs[index].get_or_insert_with(|| sequencer.cost(taxi, &[]));
            let added = if group.is_empty() {
                promises.map(|promises| alone - promises)
            } else {
                group.push(*request);
                sequencer
                    .cost(taxi, &group)
                    .and_then(|all| Some(all - sequencer.cost(taxi, &group[..group.len() - 1])?))
            };
            match added {
                Some(cost) => adding.push((cost, taxi.id())),
                None => swapping.extend(promises.map(|promises| (alone - promises, taxi.id()))),
            }
        }
        adding.sort_unstable();
        swapping.sort_unstable();
        adding.truncate(length - swapping.len().min(length / SWAPS));
        adding.into_iter().chain(swapping).take(length).map(|it| it.1).collect()
    }

    /// Up to `count` taxis, the nearest first by the straight line.
    fn nearest(&self, to: Location, count: usize) -> Vec<usize> {
        let to = self.config.lat_lon(to);
        let east = libm::cos(to.lat.to_radians());
        let key = |(place, index): (&LatLon, u64)| {
            let squared = (place.lat - to.lat).powi(2) + (east * (place.lon - to.lon)).powi(2);
            u64::from((squared as f32).to_bits()) << 32 | index
        };
        let mut keys: Vec<_> = self.places.iter().zip(0..).map(key).collect();
        if count < keys.len() {
            keys.select_nth_unstable(count);
            keys.truncate(count);
        }
        keys.sort_unstable();
        keys.into_iter().map(|key| key as u32 as usize).collect()
    }
}
