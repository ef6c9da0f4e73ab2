//! The world, which owns the physical truth, and the stage through which it moves the agents.

use serde::Serialize;

use super::agent::{Host, Input};
use super::links::Links;
use super::queue::{Kind, Queue};
use super::trace::Trace;
use super::{Agent, AgentId, Protocol, Radio, Traffic};
use crate::units::{Point, Seconds};

/// The referee of one study.
pub(crate) trait World: Sized {
    type Protocol: Protocol;
    /// From the world to its later self.
    type Event;

    /// Spawns the first agents and schedules the first events.
    fn handle_start(&mut self, stage: &mut Stage<'_, Self>);

    fn handle_event(&mut self, event: Self::Event, stage: &mut Stage<'_, Self>);

    /// An agent acts on what it knew when its batch began, so check each action against the truth.
    fn handle_action(
        &mut self,
        agent: AgentId,
        action: <Self::Protocol as Protocol>::Action,
        stage: &mut Stage<'_, Self>,
    );

    /// Where an agent is, or `None` for one that has no place, and so no radio. Time never runs back.
    fn position(&mut self, agent: AgentId, now: Seconds) -> Option<Point>;
}

pub(super) enum Event<W: World> {
    Agent(AgentId, Input<W::Protocol>),
    World(W::Event),
    Tick,
}

/// What the world can do.
pub(crate) struct Stage<'a, W: World> {
    pub(super) now: Seconds,
    pub(super) queue: Queue<Event<W>>,
    pub(super) links: Links,
    pub(super) traffic: Traffic,
    pub(super) trace: Trace<'a>,
    pub(super) agents: usize,
    /// Agents that the runtime has yet to take over.
    pub(super) spawned: Vec<Host<W::Protocol>>,
    pub(super) stopped: bool,
}

impl<W: World> Stage<'_, W> {
    pub(crate) fn now(&self) -> Seconds {
        self.now
    }

    /// Adds an agent, which has the cellular link and perhaps a radio.
    pub(crate) fn spawn(
        &mut self,
        agent: Box<dyn Agent<W::Protocol>>,
        radio: Option<Radio>,
    ) -> AgentId {
        let id = AgentId::new(self.agents);
        self.agents += 1;
        self.links.add_agent();
        if let Some(radio) = radio {
            self.links.neighbours.add(id, radio);
        }
        self.spawned.push(Host { id, agent });
        self.queue.push(self.now, Kind::Percept, Event::Agent(id, Input::Start));
        id
    }

    /// Lets an agent sense something, at this instant and without fail.
    pub(crate) fn tell(&mut self, agent: AgentId, percept: <W::Protocol as Protocol>::Percept) {
        self.queue.push(self.now, Kind::Percept, Event::Agent(agent, Input::Percept(percept)));
    }

    pub(crate) fn schedule(&mut self, at: Seconds, event: W::Event) {
        self.queue.push(at.max(self.now), Kind::World, Event::World(event));
    }

    /// An agent that is offline goes on thinking, but neither sends, hears nor relays.
    pub(crate) fn set_online(&mut self, agent: AgentId, online: bool) {
        self.links.set_online(agent, online);
    }

    /// The messages so far.
    pub(crate) fn traffic(&self) -> Traffic {
        self.traffic
    }

    /// Adds a line to the trace, if there is one. Serialise events with `#[serde(tag = "event")]`.
    #[inline]
    pub(crate) fn trace(&mut self, event: &impl Serialize) {
        self.trace.write(self.now, event);
    }

    /// Ends the run after this batch.
    pub(crate) fn stop(&mut self) {
        self.stopped = true;
    }
}
