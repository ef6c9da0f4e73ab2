//! What both runtimes share: the clock, the world and the links. A runtime only hosts the agents.

use std::io::Write;
use std::sync::Arc;

use super::agent::{Effect, Host, Input, Way};
use super::fates::Fates;
use super::links::Links;
use super::post::{Delivery, Envelope, Post};
use super::queue::{Batch, Kind, Queue};
use super::stage::Event;
use super::trace::{Line, Trace};
use super::{
    AgentId, CellularSettings, Message, Protocol, RadioSettings, Runtime, Stage, Traffic, World,
    live, lockstep,
};
use crate::units::{Projection, Seconds};
use crate::{Error, Result};

type MessageOf<W> = <<W as World>::Protocol as Protocol>::Message;

/// How to run a world. The settings have passed their checks.
pub(crate) struct Setup<'a, 't> {
    pub(crate) seed: u64,
    pub(crate) runtime: Runtime,
    /// On `live`, the simulated seconds per real second. Left out: as fast as it goes.
    pub(crate) pace: Option<f64>,
    /// Events at this very instant still happen.
    pub(crate) duration: Seconds,
    pub(crate) tick: Seconds,
    pub(crate) radio: &'a RadioSettings,
    pub(crate) cellular: &'a CellularSettings,
    /// Places the outages that have an area. Without it, nobody is inside one.
    pub(crate) projection: Option<Projection>,
    pub(crate) trace: Option<&'t mut (dyn Write + Send)>,
    pub(crate) progress: &'a (dyn Fn(f64) + Sync),
}

/// Runs until the time is up, the world stops the run, or nothing can happen any more.
pub(crate) fn simulate<W: World>(world: &mut W, setup: Setup<'_, '_>) -> Result<Traffic> {
    let Setup { seed, runtime, pace, .. } = setup;
    let mut core = Core::new(world, setup);
    match runtime {
        Runtime::Lockstep => lockstep::run(&mut core, seed),
        Runtime::Live => live::run(&mut core, seed, pace)?,
    }
    match core.stage.trace.failure {
        Some(failure) => Err(Error::Failed(format!("cannot write the trace: {failure}"))),
        None => Ok(core.stage.traffic),
    }
}

#[derive(Clone, Copy, Default)]
struct Presence {
    retired: bool,
    ticking: bool,
    /// Whether it stands in `Core::tickers`.
    listed: bool,
}

pub(super) struct Core<'a, 't, W: World> {
    world: &'a mut W,
    stage: Stage<'t, W>,
    duration: Seconds,
    tick: Seconds,
    progress: &'a (dyn Fn(f64) + Sync),
    presences: Vec<Presence>,
    tickers: Vec<AgentId>,
    fates: Fates,
    post: Post<MessageOf<W>>,
    serial: u64,
}

impl<'a, 't, W: World> Core<'a, 't, W> {
    fn new(world: &'a mut W, setup: Setup<'a, 't>) -> Self {
        let mut stage = Stage {
            now: Seconds::ZERO,
            queue: Queue::new(),
            links: Links::new(setup.seed, setup.radio, setup.cellular, setup.projection),
            traffic: Traffic::default(),
            trace: Trace::new(setup.trace),
            agents: 0,
            spawned: Vec::new(),
            stopped: false,
        };
        stage.queue.push(Seconds::ZERO, Kind::Tick, Event::Tick);
        world.handle_start(&mut stage);
        let Setup { duration, tick, progress, .. } = setup;
        Self {
            world,
            stage,
            duration,
            tick,
            progress,
            presences: Vec::new(),
            tickers: Vec::new(),
            fates: Fates::default(),
            post: Post::new(),
            serial: 0,
        }
    }

    /// Moves the clock to the next batch, and returns its time.
    pub(super) fn advance(&mut self, batch: &mut Batch<Event<W>>) -> Option<Seconds> {
        if self.stage.stopped || self.stage.trace.failure.is_some() {
            return None;
        }
        self.stage.now = self.stage.queue.pop_into(batch).filter(|&at| at <= self.duration)?;
        if matches!(batch.events[..], [Event::Tick]) {
            self.begin_tick(&mut batch.events);
        }
        Some(self.stage.now)
    }

    /// Hands over the agents that have appeared, in the order of their ids. Call it before a batch.
    pub(super) fn adopt(&mut self, mut host: impl FnMut(Host<W::Protocol>)) {
        if self.stage.spawned.is_empty() {
            return;
        }
        for agent in self.stage.spawned.drain(..) {
            let id = AgentId::new(self.presences.len());
            self.presences.push(Presence::default());
            self.stage
                .links
                .neighbours
                .place(id, self.world.position(id, self.stage.now).unwrap_or_default());
            host(agent);
        }
    }

    /// The message, unless its receiver has left.
    #[inline]
    pub(super) fn deliver(
        &mut self,
        Delivery { slot, to }: Delivery,
    ) -> Option<&Arc<Envelope<MessageOf<W>>>> {
        let envelope = self.post.take(slot);
        if self.presences[to.index()].retired {
            return None;
        }
        self.stage.traffic.read += 1;
        self.stage.trace(&Line::Read::<()> { serial: envelope.serial, to });
        Some(envelope)
    }

    /// Handles an event that is the world's, or returns it for the agent whose it is.
    #[inline]
    pub(super) fn route(&mut self, event: Event<W>) -> Option<(AgentId, Input<W::Protocol>)> {
        match event {
            Event::Agent(to, input) if !self.presences[to.index()].retired => {
                return Some((to, input));
            }
            Event::World(event) => self.world.handle_event(event, &mut self.stage),
            Event::Agent(..) | Event::Tick => {}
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
            Effect::Act(action) => self.world.handle_action(agent, action, &mut self.stage),
            Effect::Timer(at, timer) => {
                self.stage.queue.push(at, Kind::Timer, Event::Agent(agent, Input::Timer(timer)))
            }
            Effect::Ticking(ticking) => {
                presence.ticking = ticking;
                if ticking && !std::mem::replace(&mut presence.listed, true) {
                    self.tickers.push(agent);
                }
            }
            Effect::Retire => {
                presence.retired = true;
                self.stage.links.neighbours.remove(agent);
            }
        }
    }

    fn send(&mut self, from: AgentId, way: Way, message: MessageOf<W>) {
        let (now, world, stage) = (self.stage.now, &mut *self.world, &mut self.stage);
        let transmissions = stage.links.transmit(
            (now, from, way),
            |agent| world.position(agent, now),
            &mut self.fates,
        );
        if transmissions == 0 {
            return;
        }
        self.serial += 1;
        let serial = self.serial;
        stage.traffic.sent += transmissions;
        stage.traffic.bytes += transmissions * message.bytes() as u64;
        let way = match way {
            Way::Cellular(_) => "cellular",
            Way::Broadcast => "broadcast",
            Way::Flood => "flood",
            Way::Relay(_) => "relay",
        };
        stage.trace(&Line::Sent { serial, from, way, transmissions, message: &message });
        let Fates { receivers, waves, lost } = &self.fates;
        stage.traffic.lost += lost.len() as u64;
        lost.iter().for_each(|&(to, cause)| stage.trace(&Line::Lost::<()> { serial, to, cause }));
        if !receivers.is_empty() {
            let (slot, mut start) =
                (self.post.keep(Envelope { serial, from, message }, receivers.len()), 0);
            for &(at, end) in waves {
                let wave = &receivers[std::mem::replace(&mut start, end)..end];
                stage.queue.deliveries(at).extend(wave.iter().map(|&to| Delivery { slot, to }));
            }
        }
        self.fates.clear();
    }

    /// Takes the radios' positions, and fills `batch` with a tick for each agent that wants one.
    fn begin_tick(&mut self, batch: &mut Vec<Event<W>>) {
        let now = self.stage.now;
        self.stage
            .links
            .neighbours
            .locate(|agent| self.world.position(agent, now).unwrap_or_default());
        self.tickers.retain(|agent| {
            let presence = &mut self.presences[agent.index()];
            presence.listed = presence.ticking && !presence.retired;
            presence.listed
        });
        self.tickers.sort_unstable();
        batch.clear();
        batch.extend(self.tickers.iter().map(|&agent| Event::Agent(agent, Input::Tick)));
        if !(batch.is_empty() && self.stage.queue.is_empty()) {
            self.stage.queue.push(now + self.tick, Kind::Tick, Event::Tick);
        }
        if now.millis() / self.tick.millis() % 64 == 0 {
            (self.progress)(now.as_f64() / self.duration.as_f64());
        }
    }
}
