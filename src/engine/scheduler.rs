//! What both runtimes share: the clock, the world and the links. A runtime only hosts the agents.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::agent::{Effect, Host, Input};
use super::cellular::Cellular;
use super::channel::{Channel, Deliveries, Loss, Medium, Packet, Way};
use super::messages::{Delivery, Envelope, MessageStore};
use super::queue::{Batch, Kind, Queue};
use super::trace::{Line, Trace};
use super::world::Event;
use super::{AgentId, Message, Protocol, Random, Traffic, World, WorldContext};
use crate::units::Seconds;

type MessageOf<W> = <<W as World>::Protocol as Protocol>::Message;

const WIRE_LATENCY: Seconds = Seconds::from_millis(10);

#[derive(Clone, Copy, Default)]
struct Presence {
    retired: bool,
    ticking: bool,
    /// Whether it stands in `Scheduler::tickers`, or has a tick of its own in the queue.
    listed: bool,
}

pub(super) struct Scheduler<W: World> {
    pub(super) world: W,
    pub(super) context: WorldContext<W>,
    pub(super) tick: Seconds,
    seed: u64,
    cellular: Cellular,
    presences: Vec<Presence>,
    tickers: Vec<AgentId>,
    deliveries: Deliveries,
    messages: MessageStore<MessageOf<W>>,
    serial: u64,
    /// By serial, the slot and the size of each message that the channel has under way.
    under_way: FxHashMap<u64, (u32, usize)>,
    /// The earliest event that is queued for the channel.
    channel_event: Option<Seconds>,
}

impl<W: World> Scheduler<W> {
    pub(super) fn new(
        mut world: W,
        (tick, seed): (Seconds, u64),
        (channel, cellular, medium): (Box<dyn Channel>, Cellular, Medium),
        trace: Trace,
    ) -> Self {
        let mut context = WorldContext {
            medium,
            queue: Queue::new(),
            channel,
            traffic: Traffic::default(),
            trace,
            spawned: Vec::new(),
            stopped: false,
            metered: 0,
        };
        context.queue.push(Seconds::ZERO, Kind::Tick, Event::Tick);
        world.handle_start(&mut context);
        Self {
            world,
            context,
            tick,
            seed,
            cellular,
            presences: Vec::new(),
            tickers: Vec::new(),
            deliveries: Deliveries::default(),
            messages: MessageStore::new(),
            serial: 0,
            under_way: FxHashMap::default(),
            channel_event: None,
        }
    }

    /// When the next batch is due, unless the world has stopped the run or nothing can happen any more.
    #[inline]
    pub(super) fn next_time(&self) -> Option<Seconds> {
        self.context.queue.next_time().filter(|_| !self.context.stopped)
    }

    /// Moves the clock to the next batch, if that is due by `until`, and returns its time.
    pub(super) fn advance(
        &mut self,
        until: Seconds,
        batch: &mut Batch<Event<W>>,
    ) -> Option<Seconds> {
        self.next_time().filter(|&at| at <= until)?;
        self.context.medium.now = self.context.queue.pop_into(batch)?;
        if matches!(batch.events[..], [Event::Tick]) {
            self.begin_tick(&mut batch.events);
        }
        Some(self.context.now())
    }

    /// Hands over the agents that have appeared, in the order of their ids. Call it before a batch.
    pub(super) fn adopt(&mut self, mut host: impl FnMut(Host<W::Protocol>)) {
        if self.context.spawned.is_empty() {
            return;
        }
        for agent in self.context.spawned.drain(..) {
            let id = AgentId::new(self.presences.len());
            self.presences.push(Presence::default());
            let position = self.world.position(id, self.context.medium.now);
            self.context.channel.place(id, position.unwrap_or_default());
            host(agent);
        }
        self.schedule_channel();
    }

    /// The message, unless its receiver has left.
    #[inline]
    pub(super) fn deliver(
        &mut self,
        Delivery { slot, to }: Delivery,
    ) -> Option<&Arc<Envelope<MessageOf<W>>>> {
        let envelope = self.messages.take(slot);
        if self.presences[to.index()].retired {
            return None;
        }
        self.context.traffic.read += 1;
        self.context.trace(&Line::Read::<()> { serial: envelope.serial, to });
        Some(envelope)
    }

    /// Handles an event that is the world's, or returns it for the agent whose it is.
    #[inline]
    pub(super) fn route(&mut self, event: Event<W>) -> Option<(AgentId, Input<W::Protocol>)> {
        match event {
            Event::Agent(to, input) if !self.presences[to.index()].retired => {
                return Some((to, input));
            }
            Event::World(event) => self.world.handle_event(event, &mut self.context),
            Event::OwnTick(agent) => {
                let presence = &mut self.presences[agent.index()];
                presence.listed = presence.ticking && !presence.retired;
                if presence.listed {
                    self.context.queue.push(self.context.now() + self.tick, Kind::Timer, event);
                    return Some((agent, Input::Tick));
                }
            }
            // One that an earlier event has overtaken is dropped.
            Event::Channel if self.channel_event == Some(self.context.now()) => {
                self.resume_channel()
            }
            Event::Agent(..) | Event::Channel | Event::Tick => {}
        }
        None
    }

    /// Carries out what an agent asked for, and returns whether it is still there.
    pub(super) fn apply(&mut self, agent: AgentId, effects: &mut Vec<Effect<W::Protocol>>) -> bool {
        effects.drain(..).for_each(|effect| self.carry_out(agent, effect));
        !self.presences[agent.index()].retired
    }

    #[inline]
    fn carry_out(&mut self, agent: AgentId, effect: Effect<W::Protocol>) {
        let presence = &mut self.presences[agent.index()];
        match effect {
            Effect::Send(way, message) => self.send(agent, way, message),
            Effect::Act(action) => self.world.handle_action(agent, action, &mut self.context),
            Effect::Timer(at, timer) => {
                self.context.queue.push(at, Kind::Timer, Event::Agent(agent, Input::Timer(timer)))
            }
            Effect::Ticking(ticking) => {
                presence.ticking = ticking;
                if ticking && !std::mem::replace(&mut presence.listed, true) {
                    self.start_ticks(agent);
                }
            }
            Effect::Retire => {
                presence.retired = true;
                self.context.channel.remove(agent, &self.context.medium);
            }
        }
    }

    fn start_ticks(&mut self, agent: AgentId) {
        if !self.context.channel.staggers_ticks_of(agent) {
            return self.tickers.push(agent);
        }
        let (now, tick) = (self.context.now(), self.tick.millis());
        let phase =
            Random::new(self.seed, "phases", agent.index() as u64).below(tick as usize) as i64;
        let wait = Seconds::from_millis((phase - now.millis()).rem_euclid(tick));
        self.context.queue.push(now + wait, Kind::Timer, Event::OwnTick(agent));
    }

    fn send(&mut self, from: AgentId, way: Way, message: MessageOf<W>) {
        let WorldContext { medium, channel, traffic, metered, .. } = &mut self.context;
        if medium.is_offline(from) {
            return;
        }
        let (now, packet) =
            (medium.now, Packet { serial: self.serial + 1, from, way, bytes: message.bytes() });
        let positions = &mut |agent| self.world.position(agent, now);
        match way {
            Way::Cellular(to) => {
                self.cellular.send([from, to], medium, positions, &mut self.deliveries);
                if from.min(to).index() < *metered {
                    traffic.metered =
                        [traffic.metered[0] + 1, traffic.metered[1] + packet.bytes as u64];
                }
            }
            Way::Wire(to) if medium.is_offline(to) => self.deliveries.add(to, Err(Loss::Offline)),
            Way::Wire(to) => self.deliveries.add(to, Ok(now + WIRE_LATENCY)),
            _ => channel.send(packet, medium, positions, &mut self.deliveries),
        }
        if self.deliveries.transmissions > 0
            || self.deliveries.is_under_way
            || matches!(way, Way::Wire(_))
        {
            self.accept(packet, message);
        }
    }

    /// Counts and stores a message that a link has taken.
    #[inline]
    fn accept(&mut self, Packet { serial, from, way, bytes }: Packet, message: MessageOf<W>) {
        let Deliveries { transmissions, is_under_way, ref receivers, .. } = self.deliveries;
        let way = match way {
            Way::Cellular(_) => "cellular",
            Way::Wire(_) => "wire",
            Way::Broadcast => "broadcast",
            Way::Flood => "flood",
            Way::Relay(_) => "relay",
        };
        self.serial = serial;
        self.context.trace(&Line::Sent { serial, from, way, transmissions, message: &message });
        // The channel holds on to a message as if it had a copy of its own.
        let copies = receivers.len() + usize::from(is_under_way);
        let slot = if copies > 0 {
            self.messages.keep(Envelope { serial, from, message }, copies)
        } else {
            0
        };
        self.queue_deliveries(serial, slot, bytes);
        if is_under_way {
            self.under_way.insert(serial, (slot, bytes));
            self.schedule_channel();
        }
    }

    /// Lets the channel take each message that is due a step further.
    #[inline(never)]
    fn resume_channel(&mut self) {
        let now = self.context.now();
        while let Some(serial) = self.context.channel.handle_event(
            &mut self.context.medium,
            &mut |agent| self.world.position(agent, now),
            &mut self.deliveries,
        ) {
            let ((slot, bytes), transmissions) =
                (self.under_way[&serial], self.deliveries.transmissions);
            if transmissions > 0 {
                self.context.trace(&Line::Forwarded::<()> { serial, transmissions });
            }
            self.messages.keep_longer(slot, self.deliveries.receivers.len());
            if !self.deliveries.is_under_way {
                self.under_way.remove(&serial);
                self.messages.take(slot);
            }
            self.queue_deliveries(serial, slot, bytes);
        }
        self.channel_event = None;
        self.schedule_channel();
    }

    fn schedule_channel(&mut self) {
        let next = self.context.channel.next_event().map(|at| at.max(self.context.now()));
        if let Some(at) = next.filter(|&at| self.channel_event.is_none_or(|queued| at < queued)) {
            self.channel_event = Some(at);
            self.context.queue.push(at, Kind::Channel, Event::Channel);
        }
    }

    /// Counts what a link has just done with a message, and queues the copies that arrive.
    #[inline]
    fn queue_deliveries(&mut self, serial: u64, slot: u32, bytes: usize) {
        let (context, Deliveries { transmissions, receivers, waves, lost, .. }) =
            (&mut self.context, &self.deliveries);
        context.traffic.sent += transmissions;
        context.traffic.bytes += transmissions * bytes as u64;
        context.traffic.lost += lost.len() as u64;
        for &(to, cause) in lost {
            context.traffic.causes[cause as usize] += 1;
            context.trace(&Line::Lost::<()> { serial, to, cause });
        }
        let mut start = 0;
        for &(at, end) in waves {
            let wave = &receivers[std::mem::replace(&mut start, end)..end];
            context.queue.deliveries(at).extend(wave.iter().map(|&to| Delivery { slot, to }));
        }
        self.deliveries.clear();
    }

    /// Takes the radios' positions, and fills `batch` with a tick for each agent that wants one.
    fn begin_tick(&mut self, batch: &mut Vec<Event<W>>) {
        let now = self.context.now();
        self.context.channel.handle_tick(&mut |agent| self.world.position(agent, now));
        self.tickers.retain(|agent| {
            let presence = &mut self.presences[agent.index()];
            presence.listed = presence.ticking && !presence.retired;
            presence.listed
        });
        self.tickers.sort_unstable();
        batch.clear();
        batch.extend(self.tickers.iter().map(|&agent| Event::Agent(agent, Input::Tick)));
        if !(batch.is_empty() && self.context.queue.next_time().is_none()) {
            self.context.queue.push(now + self.tick, Kind::Tick, Event::Tick);
        }
    }
}
