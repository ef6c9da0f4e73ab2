//! The deterministic runtime: one agent after the other, on the caller's thread.

use super::agent::{AgentScratch, Host};
use super::queue::Batch;
use super::scheduler::Scheduler;
use super::world::Event;
use super::{AgentId, Protocol, World};
use crate::units::Seconds;

pub(super) struct Lockstep<W: World> {
    /// By id; `None` once retired.
    hosts: Vec<Option<Host<W::Protocol>>>,
    batch: Batch<Event<W>>,
    scratch: AgentScratch<W::Protocol>,
}

impl<W: World> Lockstep<W> {
    pub(super) fn new(seed: u64) -> Self {
        Self { hosts: Vec::new(), batch: Batch::default(), scratch: AgentScratch::new(seed) }
    }

    pub(super) fn run(&mut self, scheduler: &mut Scheduler<W>, until: Seconds) {
        let Self { hosts, batch, scratch } = self;
        loop {
            scheduler.adopt(|host| hosts.push(Some(host)));
            let Some(now) = scheduler.advance(until, batch) else { return };
            for delivery in batch.deliveries.drain(..) {
                let Some(envelope) = scheduler.deliver(delivery) else { continue };
                let effects = scratch.read(host(hosts, delivery.to), now, envelope);
                if !effects.is_empty() && !scheduler.apply(delivery.to, effects) {
                    hosts[delivery.to.index()] = None;
                }
            }
            for event in batch.events.drain(..) {
                let Some((agent, input)) = scheduler.route(event) else { continue };
                let effects = scratch.handle(host(hosts, agent), now, input);
                if !effects.is_empty() && !scheduler.apply(agent, effects) {
                    hosts[agent.index()] = None;
                }
            }
        }
    }
}

fn host<P: Protocol>(hosts: &mut [Option<Host<P>>], agent: AgentId) -> &mut Host<P> {
    hosts[agent.index()].as_mut().expect("nothing is routed to a retired agent")
}
