//! The deterministic runtime: one agent after the other, on the caller's thread.

use super::agent::{Desk, Host};
use super::core::Core;
use super::queue::Batch;
use super::{AgentId, Protocol, World};

pub(super) fn run<W: World>(core: &mut Core<'_, '_, W>, seed: u64) {
    let (mut hosts, mut batch, mut desk) = (Vec::new(), Batch::default(), Desk::new(seed));
    loop {
        core.adopt(|host| hosts.push(Some(host)));
        let Some(now) = core.advance(&mut batch) else { return };
        for delivery in batch.deliveries.drain(..) {
            let Some(envelope) = core.deliver(delivery) else { continue };
            let effects = desk.read(host(&mut hosts, delivery.to), now, envelope);
            if !effects.is_empty() && !core.apply(delivery.to, effects) {
                hosts[delivery.to.index()] = None;
            }
        }
        for event in batch.events.drain(..) {
            let Some((agent, input)) = core.route(event) else { continue };
            let effects = desk.handle(host(&mut hosts, agent), now, input);
            if !effects.is_empty() && !core.apply(agent, effects) {
                hosts[agent.index()] = None;
            }
        }
    }
}

fn host<P: Protocol>(hosts: &mut [Option<Host<P>>], agent: AgentId) -> &mut Host<P> {
    hosts[agent.index()].as_mut().expect("nothing is routed to a retired agent")
}
