//! The world, which owns the physical truth, and what it can do to the agents.

use serde::Serialize;

use super::agent::{Host, Input};
use super::channel::{Channel, Medium};
use super::queue::{Kind, Queue};
use super::trace::Trace;
use super::{Agent, AgentId, Protocol, Radio, Traffic};
use crate::units::{Point, Seconds};

/// The physical truth of one study.
pub(crate) trait World: Sized {
    type Protocol: Protocol;
    /// From the world to its later self.
    type Event;

    /// Spawns the first agents and schedules the first events.
    fn handle_start(&mut self, context: &mut WorldContext<Self>);

    fn handle_event(&mut self, event: Self::Event, context: &mut WorldContext<Self>);

    /// An agent acts on what it knew when its batch began, so check each action against the truth.
    fn handle_action(
        &mut self,
        agent: AgentId,
        action: <Self::Protocol as Protocol>::Action,
        context: &mut WorldContext<Self>,
    );

    /// Where an agent is, or `None` for one that has no place, and so no radio. Time never runs back.
    fn position(&mut self, agent: AgentId, now: Seconds) -> Option<Point>;

    /// The share of the run that is done, for a world that ends it by itself.
    fn progress(&self) -> Option<f64> {
        None
    }
}

pub(super) enum Event<W: World> {
    Agent(AgentId, Input<W::Protocol>),
    World(W::Event),
    Channel,
    Tick,
    /// That of an agent whose ticks are not in step with the others'.
    OwnTick(AgentId),
}

/// What the world can do.
pub(crate) struct WorldContext<W: World> {
    pub(super) medium: Medium,
    pub(super) queue: Queue<Event<W>>,
    pub(super) channel: Box<dyn Channel>,
    pub(super) traffic: Traffic,
    pub(super) trace: Trace,
    /// Agents that the runtime has yet to take over.
    pub(super) spawned: Vec<Host<W::Protocol>>,
    pub(super) stopped: bool,
    /// The agents below this number are metered.
    pub(super) metered: usize,
}

impl<W: World> WorldContext<W> {
    pub(crate) fn now(&self) -> Seconds {
        self.medium.now
    }

    /// Adds an agent, which has the cellular link and perhaps a radio.
    pub(crate) fn spawn(
        &mut self,
        agent: Box<dyn Agent<W::Protocol>>,
        radio: Option<Radio>,
    ) -> AgentId {
        let id = self.medium.add_agent();
        if let Some(radio) = radio {
            self.channel.add(id, radio, &mut self.medium);
        }
        self.spawned.push(Host { id, agent });
        self.queue.push(self.medium.now, Kind::Percept, Event::Agent(id, Input::Start));
        id
    }

    /// Lets an agent sense something, at this instant and without fail.
    pub(crate) fn tell(&mut self, agent: AgentId, percept: <W::Protocol as Protocol>::Percept) {
        self.queue.push(
            self.medium.now,
            Kind::Percept,
            Event::Agent(agent, Input::Percept(percept)),
        );
    }

    /// Lets an agent sense something later, among the timers of that instant. It cannot be taken back.
    pub(crate) fn tell_at(
        &mut self,
        at: Seconds,
        agent: AgentId,
        percept: <W::Protocol as Protocol>::Percept,
    ) {
        self.queue.push(
            at.max(self.medium.now),
            Kind::Timer,
            Event::Agent(agent, Input::Percept(percept)),
        );
    }

    pub(crate) fn schedule(&mut self, at: Seconds, event: W::Event) {
        self.queue.push(at.max(self.medium.now), Kind::World, Event::World(event));
    }

    /// An agent that is offline goes on thinking, but neither sends, hears nor relays.
    pub(crate) fn set_online(&mut self, agent: AgentId, online: bool) {
        self.medium.set_online(agent, online);
    }

    /// Has the cellular messages of all the agents so far counted apart.
    pub(crate) fn meter_agents(&mut self) {
        self.metered = self.spawned.last().map_or(0, |host| host.id.index() + 1);
    }

    /// The messages so far.
    pub(crate) fn traffic(&self) -> Traffic {
        Traffic { airtime: self.channel.airtime(&self.medium), ..self.traffic }
    }

    /// Adds a line to the trace, if there is one. Serialise events with `#[serde(tag = "event")]`.
    #[inline]
    pub(crate) fn trace(&mut self, event: &impl Serialize) {
        self.trace.write(self.medium.now, event);
    }

    /// Ends the run after this batch.
    pub(crate) fn stop(&mut self) {
        self.stopped = true;
    }
}
