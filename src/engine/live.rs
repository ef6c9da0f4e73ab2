//! The concurrent runtime: each agent is a tokio task.
//!
//! The agents of a batch run at once on several threads, each gets its inputs in an order that no
//! seed fixes, and what they ask for is carried out as it comes in. The clock waits for them all.

use std::hash::{BuildHasher, RandomState};
use std::panic::{self, AssertUnwindSafe};
use std::time::Duration;

use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use tokio::time::{Instant, sleep_until};

use super::agent::{Desk, Effect, Host, Input};
use super::core::Core;
use super::queue::Batch;
use super::{AgentId, Protocol, Random, World};
use crate::units::Seconds;
use crate::{Error, Result};

/// What an agent asked for, or its panic.
type Reply<P> = (AgentId, std::thread::Result<Vec<Effect<P>>>);

pub(super) fn run<W: World>(
    core: &mut Core<'_, '_, W>,
    seed: u64,
    pace: Option<f64>,
) -> Result<()> {
    let runtime = tokio::runtime::Builder::new_multi_thread().enable_time().build();
    let runtime =
        runtime.map_err(|why| Error::Failed(format!("cannot start the live runtime: {why}")))?;
    runtime.block_on(direct(core, seed, pace));
    Ok(())
}

async fn direct<W: World>(core: &mut Core<'_, '_, W>, seed: u64, pace: Option<f64>) {
    let (reply_to, mut replies) = unbounded_channel();
    let (mut inboxes, mut batch) = (Vec::new(), Batch::default());
    let mut disorder = Random::new(RandomState::new().hash_one(0), "live", 0);
    let start = Instant::now();
    loop {
        core.adopt(|host| {
            let (inbox, inputs) = unbounded_channel();
            tokio::spawn(serve(host, Desk::new(seed), inputs, reply_to.clone()));
            inboxes.push(Some(inbox));
        });
        let Some(now) = core.advance(&mut batch) else { return };
        if let Some(pace) = pace {
            let due = start + Duration::from_secs_f64(now.as_f64() / pace);
            if due > Instant::now() {
                sleep_until(due).await;
            }
        }
        // What an agent senses keeps its order; what it is told need not.
        disorder.shuffle(&mut batch.deliveries);
        let messages = batch.deliveries.drain(..).filter_map(|delivery| {
            Some((delivery.to, Input::Message(core.deliver(delivery)?.clone())))
        });
        let mut inputs: Vec<_> = messages.collect();
        inputs.extend(batch.events.drain(..).filter_map(|event| core.route(event)));
        let expected = inputs.len();
        for (agent, input) in inputs {
            let inbox =
                inboxes[agent.index()].as_ref().expect("nothing is routed to a retired agent");
            assert!(inbox.send((now, input)).is_ok(), "a task lives as long as its inbox");
        }
        for _ in 0..expected {
            let (agent, effects) = replies.recv().await.expect("a sender is held here");
            let mut effects = effects.unwrap_or_else(|cause| panic::resume_unwind(cause));
            if inboxes[agent.index()].is_some() && !core.apply(agent, &mut effects) {
                inboxes[agent.index()] = None;
            }
        }
    }
}

async fn serve<P: Protocol>(
    mut host: Host<P>,
    mut desk: Desk<P>,
    mut inputs: UnboundedReceiver<(Seconds, Input<P>)>,
    replies: UnboundedSender<Reply<P>>,
) {
    while let Some((now, input)) = inputs.recv().await {
        let handled = panic::catch_unwind(AssertUnwindSafe(|| {
            std::mem::take(desk.handle(&mut host, now, input))
        }));
        if replies.send((host.id, handled)).is_err() {
            return;
        }
    }
}
