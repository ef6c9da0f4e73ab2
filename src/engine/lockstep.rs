//! The deterministic runtime: one agent after the other, on the caller's thread.

use super::agent::Host;
use super::core::Core;
use super::queue::Batch;
use super::{AgentId, Protocol, World};

pub(super) fn run<W: World>(core: &mut Core<'_, '_, W>) {
    let (mut hosts, mut batch, mut effects) = (Vec::new(), Batch::default(), Vec::new());
    loop {
        core.adopt(|host| hosts.push(Some(host)));
        let Some(now) = core.advance(&mut batch) else { return };
        for delivery in batch.deliveries.drain(..) {
            let Some(envelope) = core.deliver(delivery) else { continue };
            host(&mut hosts, delivery.to).read(now, envelope, &mut effects);
            if !effects.is_empty() && !core.apply(delivery.to, &mut effects) {
                hosts[delivery.to.index()] = None;
            }
        }
        for event in batch.events.drain(..) {
            let Some((agent, input)) = core.route(event) else { continue };
            host(&mut hosts, agent).handle(now, input, &mut effects);
            if !effects.is_empty() && !core.apply(agent, &mut effects) {
                hosts[agent.index()] = None;
            }
        }
    }
}

fn host<P: Protocol>(hosts: &mut [Option<Host<P>>], agent: AgentId) -> &mut Host<P> {
    hosts[agent.index()].as_mut().expect("nothing is routed to a retired agent")
}
