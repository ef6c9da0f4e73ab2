//! The deterministic runtime: one agent after the other, on the caller's thread.

use super::World;
use super::core::Core;

pub(super) fn run<W: World>(core: &mut Core<'_, '_, W>) {
    let (mut hosts, mut batch, mut effects) = (Vec::new(), Vec::new(), Vec::new());
    loop {
        core.adopt(|host| hosts.push(Some(host)));
        let Some(now) = core.advance(&mut batch) else { return };
        for event in batch.drain(..) {
            let Some((agent, input)) = core.route(event) else { continue };
            let slot = &mut hosts[agent.index()];
            slot.as_mut().expect("nothing is routed to a retired agent").handle(
                now,
                input,
                &mut effects,
            );
            if !core.apply(agent, &mut effects) {
                *slot = None;
            }
        }
    }
}
