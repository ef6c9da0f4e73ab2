//! IEEE 802.11p: frames on one shared channel, forwarded as in ETSI GeoNetworking.
//!
//! | layer | does |
//! | --- | --- |
//! | [`propagation`], [`phy`] | the power of a frame at a place, its airtime and its errors |
//! | [`air`] | who senses and who decodes each frame |
//! | [`mac`] | queues, carrier sense, back-off and retries |
//! | [`link`] | the delay before a frame is queued, and the beacons of other cars |
//! | [`forwarding`] | floods, and relaying to one agent |
//! | here | the radios, their beacons, and the messages under way |
//!
//! A radio forwards by what it has heard, which is in its [`LocationTable`], and by nothing else.

mod air;
mod background;
mod forwarding;
mod line;
mod link;
mod locations;
mod mac;
mod phy;
mod propagation;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::air::{Air, Hearer, StationId, Surroundings};
use self::background::Background;
pub(crate) use self::line::{Bin, Line};
use self::link::{BROADCAST_HEADERS, LINK_HEADERS, Link, micros};
use self::locations::{LocationTable, Sighting};
use self::mac::{Job, Notice};
use self::phy::{Micros, Phy, Rules};
pub(crate) use self::propagation::Propagation;
use super::address::AgentId;
use super::channel::{
    Airtime, Channel, Deliveries, Loss, Medium, Packet, Positions, Quality, Radio, Role, Way,
};
use super::random::Random;
use super::settings::RadioSettings;
use super::site::Site;
use crate::units::{Point, Seconds};

const BEACON_HEADERS: usize = LINK_HEADERS + 36;

/// The size on the air of a small message, by which links are shown.
pub(crate) const USUAL_FRAME_BYTES: usize = BROADCAST_HEADERS + 138;

/// A radio that has not broadcast for the first time, and up to the second more, sends a beacon.
const BEACON_GAP: [Micros; 2] = [3_000_000, 750_000];

/// A relay that has heard this many copies of a flood does not repeat it. One repeat is too little
/// at a crossing, since it covers only its own streets.
const ENOUGH_COPIES: usize = 3;

/// A message on one of its hops.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Hop {
    /// Its place in [`Dot11p::flights`].
    flight: usize,
    /// With this one.
    count: u32,
}

enum Timer {
    Beacon(StationId),
    /// The time has come to repeat a flood, unless others have.
    Repeat(StationId, Hop),
}

/// What forwarding keeps of each radio.
#[derive(Default)]
struct Node {
    is_relay: bool,
    is_wired: bool,
    channel: Option<u16>,
    table: LocationTable,
    next_beacon: Micros,
    /// Those who have had every part so far of the broadcast that it is sending.
    audience: Vec<StationId>,
}

/// A message that is under way.
#[derive(Default)]
struct Flight {
    serial: u64,
    bytes: usize,
    origin: StationId,
    /// Where and when it was sent, which its headers say.
    sighting: Option<Sighting>,
    most_hops: u32,
    /// `None` if it is for all.
    addressee: Option<AgentId>,
    /// Why it has not reached its addressee, until it has.
    failure: Option<Loss>,
    /// Who has it.
    holders: FxHashMap<StationId, Holder>,
    /// Its timers and jobs.
    pending: u32,
}

#[derive(Clone, Copy, Default)]
struct Holder {
    /// The first few from whom it heard the message, and how many they are.
    senders: [StationId; ENOUGH_COPIES],
    copies: usize,
    /// The hop by which it means to repeat it.
    repeat: Option<Hop>,
}

pub(super) struct Dot11p {
    /// Beacons have no hop.
    link: Link<Option<Hop>, Timer>,
    /// By station; those of other cars are blank.
    nodes: Vec<Node>,
    stations: FxHashMap<AgentId, StationId>,
    wired: Vec<StationId>,
    flights: Vec<Flight>,
    spare_flights: Vec<usize>,
    max_hops: u32,
    repeat_wait: Micros,
    /// For the second copy of a message.
    quality: Quality,
    hearers: Vec<Hearer>,
}

impl Channel for Dot11p {
    fn add(&mut self, agent: AgentId, radio: Radio, medium: &mut Medium) {
        self.link.count_listening(medium);
        let is_relay = radio.role != Role::Beacon;
        let station = self.link.mac.add(Some(agent), Point::default(), is_relay);
        self.nodes.resize_with(station as usize, Node::default);
        self.nodes.push(Node {
            is_relay,
            is_wired: radio.role == Role::Wired,
            channel: radio.channel,
            ..Node::default()
        });
        self.wired.extend((radio.role == Role::Wired).then_some(station));
        self.stations.insert(agent, station);
        if is_relay {
            let first = medium.random.below(BEACON_GAP[0] as usize) as Micros;
            self.link.set_timer(micros(medium.now) + first, Timer::Beacon(station));
        }
    }

    fn remove(&mut self, agent: AgentId, medium: &Medium) {
        if let Some(station) = self.stations.remove(&agent) {
            self.link.count_listening(medium);
            self.link.mac.air.stop_listening(station);
            self.nodes[station as usize].table = LocationTable::default();
        }
    }

    fn staggers_ticks_of(&self, agent: AgentId) -> bool {
        self.stations.contains_key(&agent)
    }

    fn send(
        &mut self,
        packet: Packet,
        medium: &mut Medium,
        positions: Positions<'_>,
        out: &mut Deliveries,
    ) {
        let addressee = if let Way::Relay(to) = packet.way { Some(to) } else { None };
        let Some(&origin) =
            self.stations.get(&packet.from).filter(|_| addressee != Some(packet.from))
        else {
            return;
        };
        let (now, around) = (micros(medium.now), &mut Surroundings { positions, medium });
        let index = self.spare_flights.pop().unwrap_or_else(|| {
            self.flights.push(Flight::default());
            self.flights.len() - 1
        });
        let mut holders = std::mem::take(&mut self.flights[index].holders);
        holders.clear();
        holders.insert(origin, Holder::default());
        self.flights[index] = Flight {
            serial: packet.serial,
            bytes: packet.bytes,
            origin,
            sighting: Some(Sighting { at: self.link.mac.air.locate(origin, around), time: now }),
            most_hops: if matches!(packet.way, Way::Broadcast) { 1 } else { self.max_hops },
            addressee,
            failure: addressee.map(|_| Loss::OutOfRange),
            holders,
            pending: 0,
        };
        self.forward(origin, Hop { flight: index, count: 1 }, now, around);
        out.is_under_way = true;
    }

    fn next_event(&self) -> Option<Seconds> {
        self.link.mac.next_time().map(|time| Seconds::from_millis((time + 999) / 1000))
    }

    fn handle_event(
        &mut self,
        medium: &mut Medium,
        positions: Positions<'_>,
        out: &mut Deliveries,
    ) -> Option<u64> {
        let (until, around) = (micros(medium.now), &mut Surroundings { positions, medium });
        loop {
            let hop = match self.link.step(until, around)? {
                Notice::Timer(Timer::Beacon(station)) => {
                    self.send_beacon(station, around);
                    None
                }
                Notice::Timer(Timer::Repeat(station, hop)) => {
                    self.repeat(station, hop, around);
                    Some(hop)
                }
                Notice::Sent(sent) => {
                    self.hear(sent, around, out);
                    sent.job.tag
                }
                Notice::Ended { from, job, result } => {
                    job.tag.inspect(|&hop| self.end_job(from, job.tagged(hop), result, around, out))
                }
            };
            let Some(Hop { flight: index, .. }) = hop else { continue };
            let flight = &self.flights[index];
            if flight.pending == 0 {
                out.lost.extend(flight.addressee.zip(flight.failure));
                self.spare_flights.push(index);
            }
            out.is_under_way = flight.pending > 0;
            return Some(flight.serial);
        }
    }

    fn airtime(&self, medium: &Medium) -> Option<Airtime> {
        let relays = self.nodes.iter().zip(0..).filter(|it| it.0.is_relay).map(|it| it.1);
        (!self.nodes.is_empty()).then(|| self.link.airtime(medium, relays))
    }
}

impl Dot11p {
    pub(super) fn new(settings: &RadioSettings, site: Arc<Site>, seed: u64) -> Self {
        let background = Background::new(settings, &site.streets, seed);
        let (phy, first_id) =
            (Phy::new(Rules::Standard, settings.mbit_s), Random::new(seed, "frames", 0).word());
        let air = Air::new(Propagation::new(settings, site), phy, settings.loss, first_id);
        Self {
            link: Link::new(air, settings, background),
            nodes: Vec::new(),
            stations: FxHashMap::default(),
            wired: Vec::new(),
            flights: Vec::new(),
            spare_flights: Vec::new(),
            max_hops: settings.max_hops,
            repeat_wait: micros(settings.repeat_wait_s),
            quality: Quality::of(settings),
            hearers: Vec::new(),
        }
    }

    /// The plain twin: every radio is tried for every frame, all frames interfere, and no other car sleeps.
    #[cfg(test)]
    pub(super) fn without_shortcuts(mut self) -> Self {
        (self.link.mac.air.reaches, self.link.mac.air.propagation.negligible) = ([1e7; 2], 0.0);
        self.link
            .background
            .iter_mut()
            .for_each(|it| (it.radius, it.lingering) = (1e7, Micros::MAX / 2));
        self
    }

    fn send_beacon(&mut self, station: StationId, around: &mut Surroundings<'_>) {
        let (now, node) = (self.link.mac.now, &mut self.nodes[station as usize]);
        if !self.link.mac.air.antennas[station as usize].listens {
            return;
        }
        node.table.forget_old(now);
        if node.next_beacon <= now {
            node.next_beacon = now + BEACON_GAP[0];
            let job = Job { tag: None, to: None, payload: 0, headers: BEACON_HEADERS };
            self.link.send(station, job, now, around);
        }
        let jitter = around.medium.random.below(BEACON_GAP[1] as usize) as Micros;
        self.link
            .set_timer(self.nodes[station as usize].next_beacon + jitter, Timer::Beacon(station));
    }
}
