//! Random pairs of travellers, drawn as in section 4.3.1 of Scano's thesis.

use std::ops::RangeInclusive;

use super::{Carpool, Traveller};
use crate::engine::Random;
use crate::network::NodeId;
use crate::routing::{Direction, Graph, Search, Timing, as_time};
use crate::units::{Metres, Seconds};

/// How far each origin lies from the first reference point, and each destination from the second.
const SPREAD: RangeInclusive<Metres> = Metres::ZERO..=Metres::new(5000);
/// How many first reference points are tried before the map is taken to be too small.
const ATTEMPTS: usize = 20;

impl Carpool {
    /// A driver and a passenger who start within 5 km by road of one random point and end within
    /// 5 km of another, the two being `apart`. `None` if the map is too small for that.
    pub fn draw(
        &self,
        seed: u64,
        index: u64,
        apart: RangeInclusive<Metres>,
        timing: Timing,
    ) -> Option<[Traveller; 2]> {
        let mut random = Random::new(seed, "carpool instance", index);
        let (first, second) = (0..ATTEMPTS).find_map(|_| {
            let first = NodeId::new(random.below(self.footway_at.len()));
            let [second] = self.draw_around(first, Direction::Forward, &apart, &mut random)?;
            Some((first, second))
        })?;
        let origins: [_; 2] = self.draw_around(first, Direction::Backward, &SPREAD, &mut random)?;
        let destinations: [_; 2] =
            self.draw_around(second, Direction::Forward, &SPREAD, &mut random)?;
        Some([0, 1].map(|who| Traveller {
            from: self.place(origins[who]),
            to: self.place(destinations[who]),
            timing,
        }))
    }

    /// Nodes that are open to cars and walkers, and whose distance by road from `centre` is in `range`.
    fn draw_around<const N: usize>(
        &self,
        centre: NodeId,
        direction: Direction,
        range: &RangeInclusive<Metres>,
        random: &mut Random,
    ) -> Option<[NodeId; N]> {
        let (streets, roads) = (self.driving.map(), self.driving.map().facing(direction));
        let by_length = roads.by_length();
        let mut search = Search::new(&by_length, &[centre], Seconds::ZERO);
        let near = std::iter::from_fn(|| search.settle(&by_length))
            .take_while(|node| node.1 <= as_time(*range.end()));
        let fits = |&(node, length): &(NodeId, Seconds)| {
            length >= as_time(*range.start())
                && self.footway(node).and(streets.map_id(node)).is_some()
        };
        let nodes: Vec<_> = near.filter(fits).collect();
        (!nodes.is_empty()).then(|| std::array::from_fn(|_| nodes[random.below(nodes.len())].0))
    }
}
