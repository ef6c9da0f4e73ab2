//! From the ways, barriers and restrictions of OpenStreetMap to roads.

use super::restrictions::Turns;
use super::{OsmMap, Way};
use crate::network::Lists;
use crate::network::access::{Access, Use, allows_stopping};
use crate::network::roads::{About, Edge, Passage, Profile, Roads, Segment};
use crate::network::speed_limits::duration;
use crate::network::travel::travel_time;

pub(in crate::network) const CREDIT: &str =
    "Map data © OpenStreetMap contributors, Open Database License.";

impl OsmMap {
    pub(in crate::network) fn roads(&self, profile: Profile) -> Roads {
        let travel = profile.travel;
        let credit = if self.generated { "Generated streets, not a real place." } else { CREDIT };
        let mut roads =
            Roads::new(travel, std::iter::empty(), About { credit, ..About::default() });
        for way in self.ways.iter().filter(|way| profile.takes_ferries || !way.tags.is_ferry()) {
            roads.about.conditional_rules += usize::from(travel.has_conditional_rule(&way.tags));
            let uses = travel.uses(&way.tags);
            if uses != [None; 2] {
                self.add_segments(way, uses, profile, &mut roads);
            }
        }
        self.number_nodes(&mut roads);
        let exits = roads.exits();
        let turns = Turns { roads: &roads, exits: &exits };
        let (mut bans, mut about) = (Vec::new(), roads.about.clone());
        self.restrictions.iter().for_each(|it| turns.add_bans(it, &mut bans, &mut about));
        (roads.bans, roads.about) = (bans, about);
        self.apply_barriers(&exits, &mut roads);
        roads.finish()
    }

    /// Their ends are places in `nodes` for now.
    fn add_segments(&self, way: &Way, uses: [Option<Use>; 2], profile: Profile, roads: &mut Roads) {
        let nodes: Vec<_> = self.locate(way).collect();
        let is_whole = !nodes.contains(&None);
        roads.about.clipped_ways += usize::from(!is_whole);
        let pieces = nodes.windows(2).filter_map(|pair| {
            let (from, to) = pair[0].zip(pair[1]).filter(|(from, to)| from != to)?;
            Some((
                [from as u32, to as u32],
                self.nodes[from].place().distance_to(self.nodes[to].place()),
            ))
        });
        let crossing = || {
            let time = duration(way.tags.get("duration")).filter(|_| is_whole)?;
            Some(pieces.clone().map(|piece| piece.1.km()).sum::<f64>() * 3600.0 / time.as_f64())
                .filter(|&kmh| kmh > 0.0)
        };
        let fixed_kmh = if way.tags.is_ferry() { crossing() } else { profile.speed_kmh };
        let (edge, allows_stopping) = (roads.edges.len(), allows_stopping(&way.tags));
        roads.edges.push(Edge { id: way.id, ends: None, name: way.tags.get("name").into() });
        roads.segments.extend(pieces.map(|(ends, length)| {
            let passage = |it: Use| {
                Passage::new(
                    edge,
                    length,
                    travel_time(length, fixed_kmh.unwrap_or(it.kmh)),
                    it.is_local,
                )
            };
            Segment { ends, passages: uses.map(|it| it.map(passage)), allows_stopping }
        }));
    }

    /// Gives the roads the nodes that their segments use.
    fn number_nodes(&self, roads: &mut Roads) {
        let mut numbers = vec![u32::MAX; self.nodes.len()];
        roads.segments.iter().flat_map(|it| it.ends).for_each(|end| numbers[end as usize] = 0);
        for (node, number) in self.nodes.iter().zip(&mut numbers).filter(|it| *it.1 == 0) {
            roads.ids.push(node.id);
            *number = roads.add_node(node.place());
        }
        roads
            .segments
            .iter_mut()
            .flat_map(|it| &mut it.ends)
            .for_each(|end| *end = numbers[*end as usize]);
    }

    /// At a barrier that is shut, each street ends at a node of its own.
    fn apply_barriers(&self, exits: &Lists<u32>, roads: &mut Roads) {
        for barrier in &self.barriers {
            let Ok(node) = roads.ids.binary_search(&barrier.id) else { continue };
            roads.about.conditional_rules +=
                usize::from(roads.travel.has_conditional_rule(&barrier.tags));
            match (roads.travel.passes(&barrier.tags), exits.of(node)) {
                (Access::Closed, [_, others @ ..]) => {
                    for &lane in others {
                        let far_side = roads.add_node(roads.places[node]);
                        roads.segments[lane as usize / 2].ends[lane as usize % 2] = far_side;
                        roads.far_sides.push([node as u32, far_side]);
                    }
                }
                (Access::Local, lanes @ [_, _]) => {
                    for &lane in lanes {
                        let passages = roads.segments[lane as usize / 2].passages.iter_mut();
                        passages.flatten().for_each(|passage| passage.is_local = true);
                    }
                }
                _ => {}
            }
        }
    }
}
