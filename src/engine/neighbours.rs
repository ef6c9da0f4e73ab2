//! Who is in range of whom. Positions are those of the last tick.

use std::ops::Range;

use super::AgentId;
use crate::units::{Metres, Point};

/// An agent's short-range radio.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Radio {
    /// Two agents hear each other up to the smaller of their ranges.
    pub(crate) range: Metres,
    pub(crate) role: Role,
    /// Agents on different channels are deaf to each other. `None` is on all of them.
    pub(crate) channel: Option<u16>,
}

/// What a radio does beside sending.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// Nothing: it does not listen.
    Beacon,
    /// It listens.
    Terminal,
    /// It listens, and passes others' messages on.
    Relay,
}

#[derive(Debug, Clone, Copy)]
struct Station {
    agent: AgentId,
    radio: Radio,
    at: Point,
    /// The strip of the map, as high as the longest range, in which it lies.
    strip: i64,
}

/// One who hears a sender.
#[derive(Debug, Clone, Copy)]
pub(super) struct Neighbour {
    pub(super) agent: AgentId,
    pub(super) relays: bool,
    /// The square of the distance as a share of the range.
    pub(super) remoteness: f64,
}

/// A spatial index of listeners, with each sender's neighbours worked out at most once a tick.
#[derive(Default)]
pub(super) struct Neighbours {
    /// By strip, then from west to east, while `sorted`.
    listeners: Vec<Station>,
    sorted: bool,
    strip_height: f64,
    /// By agent: its radio and position, and the `epoch` and place of its list in `lists`.
    senders: Vec<Option<(Radio, Point, u64, Range<usize>)>>,
    /// Those who only send, and so need a position only when they do.
    beacons: Vec<AgentId>,
    lists: Vec<Neighbour>,
    epoch: u64,
}

impl Neighbours {
    pub(super) fn add(&mut self, agent: AgentId, radio: Radio) {
        if self.senders.len() <= agent.index() {
            self.senders.resize(agent.index() + 1, None);
        }
        self.senders[agent.index()] = Some((radio, Point::default(), 0, 0..0));
        if radio.role == Role::Beacon {
            self.beacons.push(agent);
        } else {
            self.listeners.push(Station { agent, radio, at: Point::default(), strip: 0 });
        }
        self.strip_height = self.strip_height.max(radio.range.as_f64()).max(1.0);
    }

    pub(super) fn remove(&mut self, agent: AgentId) {
        let radio = self.senders.get_mut(agent.index()).and_then(Option::take);
        if radio.is_some_and(|(radio, ..)| radio.role != Role::Beacon) {
            self.listeners.retain(|station| station.agent != agent);
            self.sorted = false;
        }
    }

    /// Sets the position of one agent that has just appeared.
    pub(super) fn place(&mut self, agent: AgentId, at: Point) {
        if let Some(Some(sender)) = self.senders.get_mut(agent.index()) {
            sender.1 = at;
            self.sorted &= sender.0.role == Role::Beacon;
        }
    }

    /// Takes everybody's position anew.
    pub(super) fn locate(&mut self, mut position: impl FnMut(AgentId) -> Point) {
        self.beacons.retain(|agent| self.senders[agent.index()].is_some());
        for agent in
            self.listeners.iter().map(|station| station.agent).chain(self.beacons.iter().copied())
        {
            if let Some(sender) = &mut self.senders[agent.index()] {
                sender.1 = position(agent);
            }
        }
        self.sorted = false;
    }

    /// Where in [`Self::get`] the neighbours of `sender` are. None for an agent without a radio.
    #[inline]
    pub(super) fn of(&mut self, sender: AgentId) -> Range<usize> {
        let now = self.epoch();
        match self.senders.get(sender.index()) {
            Some(Some((_, _, epoch, list))) if *epoch == now => list.clone(),
            _ => self.find(sender),
        }
    }

    /// A number that changes whenever anybody's neighbours may have.
    #[inline]
    pub(super) fn epoch(&mut self) -> u64 {
        if !self.sorted {
            self.sort();
        }
        self.epoch
    }

    pub(super) fn listens(&self, agent: AgentId) -> bool {
        matches!(self.senders.get(agent.index()), Some(Some((radio, ..))) if radio.role != Role::Beacon)
    }

    fn find(&mut self, sender: AgentId) -> Range<usize> {
        let Some(Some((radio, at, epoch, list))) = self.senders.get_mut(sender.index()) else {
            return 0..0;
        };
        let (start, reach) = (self.lists.len(), radio.range.as_f64());
        let strip = (at.y / self.strip_height).floor() as i64;
        for strip in strip - 1..=strip + 1 {
            let first = self
                .listeners
                .partition_point(|other| (other.strip, other.at.x) < (strip, at.x - reach));
            let near = self.listeners[first..]
                .iter()
                .take_while(|other| other.strip == strip && other.at.x <= at.x + reach);
            for other in near.filter(|other| other.agent != sender) {
                let range = radio.range.min(other.radio.range).as_f64();
                let squared = at.squared_distance_to(other.at);
                let tuned =
                    radio.channel.zip(other.radio.channel).is_none_or(|(one, other)| one == other);
                if tuned && squared <= range * range {
                    let remoteness = if squared > 0.0 { squared / (range * range) } else { 0.0 };
                    self.lists.push(Neighbour {
                        agent: other.agent,
                        relays: other.radio.role == Role::Relay,
                        remoteness,
                    });
                }
            }
        }
        (*epoch, *list) = (self.epoch, start..self.lists.len());
        list.clone()
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> Neighbour {
        self.lists[index]
    }

    fn sort(&mut self) {
        for station in &mut self.listeners {
            if let Some((_, at, ..)) = self.senders[station.agent.index()] {
                (station.at, station.strip) = (at, (at.y / self.strip_height).floor() as i64);
            }
        }
        self.listeners.sort_by(|one, other| {
            one.strip.cmp(&other.strip).then(one.at.x.total_cmp(&other.at.x))
        });
        self.lists.clear();
        self.epoch += 1;
        self.sorted = true;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(64))]

        #[test]
        fn the_index_finds_the_same_neighbours_as_trying_every_pair(
            stations in prop::collection::vec((-500..500i32, -500..500i32, 0..400i64, any::<bool>()), 1..40),
        ) {
            let mut index = Neighbours::default();
            for (agent, &(_, _, range, listens)) in stations.iter().enumerate() {
                let role = if listens { Role::Relay } else { Role::Beacon };
                index.add(AgentId::new(agent), Radio { range: Metres::new(range), role, channel: None });
            }
            index.locate(|agent| Point { x: stations[agent.index()].0.into(), y: stations[agent.index()].1.into() });
            for (agent, &(x, y, range, _)) in stations.iter().enumerate() {
                let hears = |&other: &usize| {
                    let (other_x, other_y, other_range, listens) = stations[other];
                    let squared: i32 = (x - other_x) * (x - other_x) + (y - other_y) * (y - other_y);
                    other != agent && listens && i64::from(squared) <= range.min(other_range).pow(2)
                };
                let mut found: Vec<_> = index.of(AgentId::new(agent)).map(|at| index.get(at).agent.index()).collect();
                found.sort_unstable();
                prop_assert_eq!(found, (0..stations.len()).filter(hears).collect::<Vec<_>>());
            }
        }
    }
}
