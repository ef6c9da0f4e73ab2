//! IEEE 802.11p: frames on one shared channel, forwarded as in ETSI GeoNetworking.
//!
//! | layer | does |
//! | --- | --- |
//! | [`propagation`], [`phy`] | the power of a frame at a place, its airtime and its errors |
//! | [`air`] | who senses and who decodes each frame |
//! | [`mac`] | queues, carrier sense, back-off and retries |
//! | [`link`] | the delay before a frame is queued, and the beacons of other cars |
//! | here | neighbours' beacons, floods, and relaying to one agent |
//!
//! A radio forwards by what it has heard, which is in its [`LocationTable`], and by nothing else.

mod air;
mod background;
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
use self::mac::{Job, Notice, Sent};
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
const UNICAST_HEADERS: usize = BROADCAST_HEADERS + 20;

/// The size on the air of a small message, by which links are shown.
pub(crate) const USUAL_FRAME_BYTES: usize = BROADCAST_HEADERS + 138;

/// A radio that has not broadcast for the first time, and up to the second more, sends a beacon.
const BEACON_GAP: [Micros; 2] = [3_000_000, 750_000];

/// A relay this far from the sender repeats a flood at once.
const FARTHEST_M: f64 = 1000.0;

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
        let is_relay = radio.role == Role::Relay;
        let station = self.link.mac.add(Some(agent), Point::default(), is_relay);
        self.nodes.resize_with(station as usize, Node::default);
        self.nodes.push(Node { is_relay, channel: radio.channel, ..Node::default() });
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

    /// Sends a message on to the next radio on its way or, if none is known, to all in search of its addressee.
    fn forward(&mut self, from: StationId, hop: Hop, now: Micros, around: &mut Surroundings<'_>) {
        let here = self.link.mac.air.antennas[from as usize].at;
        let goal = self.flights[hop.flight].addressee.and_then(|it| self.stations.get(&it));
        let to = goal.and_then(|&goal| self.nodes[from as usize].table.next_hop(goal, here, now));
        self.send_hop(from, to, hop, now, around);
    }

    fn send_hop(
        &mut self,
        from: StationId,
        to: Option<StationId>,
        hop: Hop,
        now: Micros,
        around: &mut Surroundings<'_>,
    ) {
        let flight = &mut self.flights[hop.flight];
        flight.pending += 1;
        let headers = if flight.addressee.is_none() { BROADCAST_HEADERS } else { UNICAST_HEADERS };
        self.link.send(
            from,
            Job { tag: Some(hop), to, payload: flight.bytes, headers },
            now,
            around,
        );
    }

    fn repeat(&mut self, station: StationId, hop: Hop, around: &mut Surroundings<'_>) {
        let (now, flight) = (self.link.mac.now, &mut self.flights[hop.flight]);
        flight.pending -= 1;
        let Holder { senders, copies, .. } = flight.holders[&station];
        if copies < ENOUGH_COPIES
            && self.nodes[station as usize].table.has_neighbour_beside(&senders[..copies], now)
        {
            self.send_hop(station, None, hop, now, around);
        }
    }

    /// A neighbour that does not answer is forgotten, and another way is tried.
    fn end_job(
        &mut self,
        from: StationId,
        job: Job<Hop>,
        result: Result<(), Loss>,
        around: &mut Surroundings<'_>,
        out: &mut Deliveries,
    ) {
        let flight = &mut self.flights[job.tag.flight];
        flight.pending -= 1;
        let Err(cause) = result else { return };
        flight.failure = flight.failure.and(Some(cause));
        match job.to {
            Some(neighbour) if cause == Loss::Retries => {
                self.nodes[from as usize].table.forget_neighbour(neighbour);
                self.forward(from, job.tag, self.link.mac.now, around);
            }
            _ if flight.addressee.is_none() => out
                .lost
                .extend(self.link.mac.air.antennas[from as usize].agent.map(|it| (it, cause))),
            _ => {}
        }
    }

    /// Lets all who decoded a frame learn from it, and take its message once they have every part.
    fn hear(
        &mut self,
        sent: Sent<Option<Hop>>,
        around: &mut Surroundings<'_>,
        out: &mut Deliveries,
    ) {
        let (from, now, mut hearers) =
            (sent.from, self.link.mac.now, std::mem::take(&mut self.hearers));
        let Node { is_relay, channel, .. } = self.nodes[from as usize];
        let is_tuned =
            |node: &Node| channel.zip(node.channel).is_none_or(|(one, other)| one == other);
        hearers.clear();
        hearers.extend(
            self.link.mac.hearers().iter().filter(|it| is_tuned(&self.nodes[it.station as usize])),
        );
        let sighting = Sighting { at: self.link.mac.air.antennas[from as usize].at, time: now };
        for hearer in hearers.iter().filter(|hearer| is_relay && hearer.fate.is_ok()) {
            self.nodes[hearer.station as usize].table.hear_neighbour(from, sighting);
        }
        if let Some(hop) = sent.job.tag {
            out.transmissions = u64::from(sent.is_first);
            match sent.job.to {
                Some(to) => hearers
                    .retain(|hearer| sent.is_last && hearer.station == to && hearer.fate.is_ok()),
                None => self.keep_audience(sent.tagged(hop), &mut hearers, out),
            }
            hearers.iter().for_each(|hearer| self.receive(sent.tagged(hop), hearer, around, out));
        }
        self.hearers = hearers;
    }

    /// Counts who has just missed a part of a broadcast, and leaves in `hearers` those who now have it whole.
    fn keep_audience(&mut self, sent: Sent<Hop>, hearers: &mut Vec<Hearer>, out: &mut Deliveries) {
        let (node, flight) =
            (&mut self.nodes[sent.from as usize], &mut self.flights[sent.job.tag.flight]);
        let mut lose = |station: StationId, cause| {
            let agent =
                self.link.mac.air.antennas[station as usize].agent.expect("only agents listen");
            match flight.addressee {
                Some(addressee) if addressee == agent => {
                    flight.failure = flight.failure.and(Some(cause))
                }
                None if !flight.holders.contains_key(&station) => out.lost.push((agent, cause)),
                _ => {}
            }
        };
        if !sent.is_first {
            hearers.retain(|hearer| node.audience.contains(&hearer.station));
            let is_gone = |station: &&StationId| hearers.iter().all(|it| it.station != **station);
            node.audience.iter().filter(is_gone).for_each(|&station| lose(station, Loss::Weak));
        }
        hearers
            .retain(|hearer| hearer.fate.inspect_err(|&cause| lose(hearer.station, cause)).is_ok());
        node.next_beacon = self.link.mac.now + BEACON_GAP[0];
        if sent.is_last {
            flight.pending -= 1;
        } else {
            node.audience = hearers.drain(..).map(|hearer| hearer.station).collect();
        }
    }

    fn receive(
        &mut self,
        sent: Sent<Hop>,
        hearer: &Hearer,
        around: &mut Surroundings<'_>,
        out: &mut Deliveries,
    ) {
        let (hop, station, now) = (sent.job.tag, hearer.station, self.link.mac.now);
        let flight = &mut self.flights[hop.flight];
        let agent = self.link.mac.air.antennas[station as usize].agent.expect("only agents listen");
        let onward = Hop { count: hop.count + 1, ..hop };
        if flight.most_hops > 1 || flight.addressee.is_some() {
            let holder = flight.holders.entry(station).or_default();
            let is_new = holder.copies == 0 && station != flight.origin;
            if holder.copies < ENOUGH_COPIES {
                (holder.senders[holder.copies], holder.copies) = (sent.from, holder.copies + 1);
            }
            if !is_new {
                let needless = holder.repeat.take_if(|_| holder.copies == ENOUGH_COPIES);
                flight.pending -= u32::from(
                    needless.is_some_and(|it| self.link.mac.cancel(station, Some(Some(it)))),
                );
                return;
            }
            holder.repeat = sent.job.to.is_none().then_some(onward);
        }
        if let Some(sighting) = flight.sighting.filter(|_| sent.from != flight.origin) {
            self.nodes[station as usize].table.hear_through(flight.origin, sighting, sent.from);
        }
        let has_arrived = flight.failure.take_if(|_| flight.addressee == Some(agent)).is_some();
        if has_arrived || flight.addressee.is_none() {
            self.quality.deliver(agent, Ok(around.medium.now), &mut around.medium.random, out);
        }
        if has_arrived || hop.count >= flight.most_hops {
            return;
        }
        if sent.job.to.is_some() {
            self.forward(station, onward, now, around);
        } else {
            let metres = hearer
                .at
                .squared_distance_to(self.link.mac.air.antennas[sent.from as usize].at)
                .sqrt();
            flight.pending += 1;
            let wait = self.repeat_wait as f64 * (1.0 - metres / FARTHEST_M).max(0.0);
            self.link.set_timer(now + wait as Micros, Timer::Repeat(station, onward));
        }
    }
}
