//! A second channel, which takes a flood one hop at a time, each at an event of its own.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::super::channel::{Channel, Deliveries, Medium, Packet, Positions};
use super::{AgentId, Point, Radio, Room, Runtime, Seconds};

const LATENCY: Seconds = Seconds::from_millis(2);

#[derive(Default)]
struct HopByHop {
    ranges: BTreeMap<AgentId, f64>,
    /// Who is to send which message, and when.
    queue: VecDeque<(Seconds, u64, AgentId)>,
    /// Who has which message.
    reached: BTreeSet<(u64, AgentId)>,
}

impl Channel for HopByHop {
    fn add(&mut self, agent: AgentId, radio: Radio) {
        self.ranges.insert(agent, radio.range.as_f64());
    }

    fn remove(&mut self, agent: AgentId) {
        self.ranges.remove(&agent);
    }

    fn place(&mut self, _: AgentId, _: Point) {}

    fn handle_tick(&mut self, _: Positions<'_>) {}

    fn send(&mut self, packet: Packet, medium: &mut Medium, deliveries: &mut Deliveries) {
        self.reached.insert((packet.serial, packet.from));
        self.queue.push_back((medium.now, packet.serial, packet.from));
        deliveries.is_under_way = true;
    }

    fn next_event(&self) -> Option<Seconds> {
        Some(self.queue.front()?.0)
    }

    fn handle_event(
        &mut self,
        medium: &mut Medium,
        at: Positions<'_>,
        out: &mut Deliveries,
    ) -> Option<u64> {
        let (now, serial, sender) = self.queue.pop_front_if(|next| next.0 <= medium.now)?;
        for (&agent, &range) in &self.ranges {
            if at(sender)?.distance_to(at(agent)?).as_f64() <= range
                && self.reached.insert((serial, agent))
            {
                out.add(agent, Ok(now + LATENCY));
                self.queue.push_back((now + LATENCY, serial, agent));
            }
        }
        (out.transmissions, out.is_under_way) = (1, self.queue.iter().any(|next| next.1 == serial));
        Some(serial)
    }
}

fn row() -> Room {
    Room::row(&[0.0, 90.0, 180.0, 270.0], |context, word| context.flood(word))
}

#[test]
fn among_agents_that_stand_still_it_delivers_what_the_disc_does() {
    for runtime in [Runtime::Lockstep, Runtime::Live] {
        let (mut disc, mut hops) = (row(), Room { runtime, ..row() });
        assert_eq!(hops.run_on(Box::<HopByHop>::default(), 3).0, disc.run(3).0);
        assert_eq!((hops.heard.len(), &hops.heard), (9, &disc.heard));
    }
}

#[test]
fn each_hop_sees_the_positions_of_its_own_instant() {
    // The third hop leaves after 4 ms, when the last agent is 102 m from its sender.
    let mut room = Room { drift: 3.0, ..row() };
    let (_, trace) = room.run_on(Box::<HopByHop>::default(), 1);
    assert_eq!(room.heard, [(2, 0, 1, 0), (4, 0, 2, 0)]);
    assert_eq!(trace.matches("forwarded").count(), 3);
}
