//! The deterministic runtime: one agent after the other, on the caller's thread.

use super::agent::Host;
use super::core::Core;
use super::queue::Batch;
use super::{AgentId, Protocol, World};

pub(super) fn run<W: World>(core: &mut Core<'_, '_, W>) {
    let (mut hosts, mut batch) = (Vec::new(), Batch::default());
    loop {
        core.adopt(|host| hosts.push(Some(host)));
        let Some(now) = core.advance(&mut batch) else { return };
        for delivery in batch.deliveries.drain(..) {
            let Some(envelope) = core.deliver(delivery) else { continue };
            let effects = host(&mut hosts, delivery.to).read(now, envelope);
            if !effects.is_empty() && !core.apply(delivery.to, effects) {
                hosts[delivery.to.index()] = None;
            }
        }
        for event in batch.events.drain(..) {
            let Some((agent, input)) = core.route(event) else { continue };
            let effects = host(&mut hosts, agent).handle(now, input);
            if !effects.is_empty() && !core.apply(agent, effects) {
                hosts[agent.index()] = None;
            }
        }
    }
}

fn host<P: Protocol>(hosts: &mut [Option<Host<P>>], agent: AgentId) -> &mut Host<P> {
    hosts[agent.index()].as_mut().expect("nothing is routed to a retired agent")
}
