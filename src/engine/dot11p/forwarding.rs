//! What a radio does with a message that it has heard: read it, repeat it, or pass it to a neighbour.

use std::collections::hash_map::Entry;

use super::air::{Hearer, StationId, Surroundings};
use super::link::BROADCAST_HEADERS;
use super::locations::Sighting;
use super::mac::{Job, Sent};
use super::phy::Micros;
use super::{BEACON_GAP, Dot11p, ENOUGH_COPIES, Holder, Hop, Node, Timer};
use crate::engine::channel::{Deliveries, Loss};

const UNICAST_HEADERS: usize = BROADCAST_HEADERS + 20;

/// A relay this far from the sender repeats a flood at once.
const FARTHEST_M: f64 = 1000.0;

impl Dot11p {
    /// Sends a message on to the next radio on its way or, if none is known, to all in search of its addressee.
    pub(super) fn forward(
        &mut self,
        from: StationId,
        hop: Hop,
        now: Micros,
        around: &mut Surroundings<'_>,
    ) {
        let here = self.link.mac.air.antennas[from as usize].at;
        let goal = self.flights[hop.flight].addressee.and_then(|it| self.stations.get(&it));
        let to = goal.and_then(|&goal| self.nodes[from as usize].table.next_hop(goal, here, now));
        let is_wired = |station: StationId| self.nodes[station as usize].is_wired;
        match to {
            Some(to) if is_wired(from) && is_wired(to) && hop.count < self.max_hops => {
                self.learn_over_wire(to, from, hop);
                self.forward(to, Hop { count: hop.count + 1, ..hop }, now, around)
            }
            None if is_wired(from) && self.flights[hop.flight].most_hops > 1 => {
                self.send_hop(from, None, hop, now, around);
                self.cross_wire(from, hop, now, around);
            }
            _ => self.send_hop(from, to, hop, now, around),
        }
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

    pub(super) fn repeat(&mut self, station: StationId, hop: Hop, around: &mut Surroundings<'_>) {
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
    pub(super) fn end_job(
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
    pub(super) fn hear(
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
            if self.nodes[station as usize].is_wired {
                self.cross_wire(station, onward, now, around);
            }
        }
    }

    /// Has every other wired radio repeat a flood that one has.
    fn cross_wire(
        &mut self,
        entry: StationId,
        hop: Hop,
        now: Micros,
        around: &mut Surroundings<'_>,
    ) {
        for index in 0..self.wired.len() {
            let unit = self.wired[index];
            if let Entry::Vacant(holder) = self.flights[hop.flight].holders.entry(unit)
                && unit != entry
            {
                holder.insert(Holder {
                    senders: [entry; ENOUGH_COPIES],
                    copies: 1,
                    repeat: Some(hop),
                });
                self.learn_over_wire(unit, entry, hop);
                self.send_hop(unit, None, hop, now, around);
            }
        }
    }

    /// Lets a wired radio note that the origin of a message lies behind another.
    fn learn_over_wire(&mut self, unit: StationId, entry: StationId, hop: Hop) {
        let (flight, table) = (&self.flights[hop.flight], &mut self.nodes[unit as usize].table);
        let at = self.link.mac.air.antennas[entry as usize].at;
        table.hear_neighbour(entry, Sighting { at, time: self.link.mac.now });
        flight.sighting.into_iter().for_each(|it| table.hear_through(flight.origin, it, entry));
    }
}
