//! The arcs between stops and streets, and from stop to stop.
//!
//! A feed's least time for a change could be evaded by stepping into the street and straight back.
//! So whoever alights at a stop with such a rule does not join the streets at its door. They take
//! an arc to a stop nearby, or join the streets only as far away as outlasts the rule, or walk on
//! in a final layer of streets from which no stop is reached.

use rustc_hash::FxHashSet;

use super::links::Draft;
use super::{Link, Multimodal};
use crate::network::feed::TransferRule;
use crate::network::{Lists, Mode, NodeId, walking_time};
use crate::routing::{Graph, Search};
use crate::units::{Metres, Seconds};

/// From a stop whose rules last longer than this, or forbid a change, no change is a longer walk.
const LONGEST_GUARD: Seconds = Seconds::new(900);

/// The walk between a stop and the nearest street node.
#[derive(Debug, Clone, Copy)]
pub(super) struct Access {
    pub(super) node: NodeId,
    pub(super) length: Metres,
    pub(super) time: Seconds,
}

impl Access {
    pub(super) fn could_evade(self, rule: TransferRule) -> bool {
        duration(rule) > self.time
    }
}

/// How long after alighting a rule still binds.
fn duration(rule: TransferRule) -> Seconds {
    match rule {
        TransferRule::Walk => Seconds::ZERO,
        TransferRule::Takes(time) => time,
        TransferRule::Forbidden => Seconds::MAX,
    }
}

pub(super) struct Changes<'a> {
    graph: &'a Multimodal,
    accesses: &'a [Option<Access>],
    rules: Lists<(usize, TransferRule)>,
    stops_at: Lists<usize>,
    search: Search,
}

impl<'a> Changes<'a> {
    pub(super) fn new(graph: &'a Multimodal, accesses: &'a [Option<Access>]) -> Self {
        let streets = &*graph.layers[0].streets;
        let rules = graph.timetable.transfers.iter().map(|rule| (rule.from, (rule.to, rule.rule)));
        let doors = accesses
            .iter()
            .zip(0..)
            .filter_map(|(access, stop)| Some(((*access)?.node.index(), stop)));
        Self {
            graph,
            accesses,
            rules: Lists::new(accesses.len(), rules),
            stops_at: Lists::new(streets.node_count(), doors),
            search: Search::new(streets, &[], Seconds::ZERO),
        }
    }

    pub(super) fn add_to(mut self, links: &mut Draft) {
        for (stop, access) in self.accesses.iter().enumerate() {
            self.add_ruled(stop, links);
            let Some(access) = *access else { continue };
            let (footways, entry) =
                (&self.graph.layers[0], walk(self.graph.waiting(stop), access.time, access.length));
            links.extend(
                footways
                    .streets
                    .vertices_of(access.node)
                    .map(|vertex| (footways.node(vertex), entry)),
            );
            let door = footways.node(access.node);
            let guard = self.rules.of(stop).iter().map(|rule| duration(rule.1)).max();
            match guard.filter(|&guard| guard > access.time) {
                Some(guard) => self.add_guarded_exits(stop, access, guard, links),
                None => {
                    links.push((self.graph.alighted(stop), walk(door, access.time, access.length)))
                }
            }
        }
    }

    /// The changes that the feed names, and the change at the stop itself.
    fn add_ruled(&self, stop: usize, links: &mut Draft) {
        let rules = self.rules.of(stop);
        let unnamed = rules.iter().all(|rule| rule.0 != stop).then_some((stop, TransferRule::Walk));
        let place = |stop: usize| self.graph.timetable.stops[stop].place;
        for (to, rule) in rules.iter().copied().chain(unnamed) {
            let length = place(stop).distance_to(place(to));
            let time = match rule {
                TransferRule::Walk if to != stop => walking_time(length),
                TransferRule::Forbidden => continue,
                _ => duration(rule),
            };
            let stops = &self.graph.timetable.stops;
            let link = Link::new(
                self.graph.waiting(to),
                time,
                length,
                (stops[to].id != stops[stop].id).then_some(Mode::Walk),
            );
            links.push((self.graph.alighted(stop), link));
        }
    }

    fn add_guarded_exits(
        &mut self,
        stop: usize,
        access: Access,
        guard: Seconds,
        links: &mut Draft,
    ) {
        let (graph, search) = (self.graph, &mut self.search);
        let (common, last) = (&graph.layers[0], &graph.layers[graph.layers.len() - 1]);
        let mut exit =
            |to, time, length| links.push((graph.alighted(stop), walk(to, time, length)));
        exit(last.node(access.node), access.time, access.length);

        let streets = &*common.streets;
        let radius = guard.min(LONGEST_GUARD);
        search.restart(&[access.node], access.time);
        search.settle_until(streets, radius);
        let ruled: FxHashSet<_> =
            self.rules.of(stop).iter().map(|rule| rule.0).chain([stop]).collect();
        for &node in search.reached() {
            let time = search.best_time(node).expect("the node was reached");
            let length = || {
                let steps = streets.replay(&search.path_to(node), time).into_iter().flatten();
                access.length + steps.map(|step| step.length).sum()
            };
            if time <= radius {
                let vertices = streets.vertices_of(streets.node_of(node));
                let first =
                    vertices.filter_map(|vertex| Some((search.best_time(vertex)?, vertex))).min();
                let is_new = |other: &&usize| first == Some((time, node)) && !ruled.contains(other);
                for &other in self.stops_at.of(streets.node_of(node).index()).iter().filter(is_new)
                {
                    let entry = self.accesses[other].expect("the stop has a door");
                    exit(graph.waiting(other), time + entry.time, length() + entry.length);
                }
            } else if guard <= LONGEST_GUARD {
                exit(common.node(node), time, length());
            }
        }
    }
}

fn walk(to: NodeId, time: Seconds, length: Metres) -> Link {
    Link::new(to, time, length, Some(Mode::Walk))
}
