//! A run under way, whatever its study.

use std::any::Any;

use crate::Result;
use crate::engine::{Engine, Traffic, World};
use crate::report::Outcome;
use crate::units::Seconds;

/// How far a run has got.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Clock {
    pub(crate) now: Seconds,
    pub(crate) tick: Seconds,
    /// From 0 to 1.
    pub(crate) progress: f64,
    pub(crate) is_over: bool,
}

/// An [`Engine`] with its world's type hidden, and the means to make its outcome.
pub(crate) trait Running: Send {
    fn clock(&self) -> Clock;
    fn step_to(&mut self, time: Seconds) -> Result<()>;
    /// The lines of the trace since the last call.
    fn take_trace(&mut self) -> Vec<u8>;
    /// The study's world, and the messages so far.
    fn state(&self) -> (&dyn Any, Traffic);
    /// Runs to the end.
    fn finish(self: Box<Self>) -> Result<Outcome>;
}

/// A run whose world is turned into its outcome by `measure`, at the end.
pub(super) fn running<W>(
    engine: Engine<W>,
    measure: impl FnOnce(W, Traffic) -> Outcome + Send + 'static,
) -> Box<dyn Running>
where
    W: World<Event: Send> + Send + 'static,
{
    Box::new((engine, measure))
}

impl<W, M> Running for (Engine<W>, M)
where
    W: World<Event: Send> + Send + 'static,
    M: FnOnce(W, Traffic) -> Outcome + Send,
{
    fn clock(&self) -> Clock {
        let engine = &self.0;
        Clock {
            now: engine.now(),
            tick: engine.tick(),
            progress: engine.progress(),
            is_over: engine.is_over(),
        }
    }

    fn step_to(&mut self, time: Seconds) -> Result<()> {
        self.0.step_to(time)
    }

    fn take_trace(&mut self) -> Vec<u8> {
        self.0.take_trace()
    }

    fn state(&self) -> (&dyn Any, Traffic) {
        (self.0.world(), self.0.traffic())
    }

    fn finish(self: Box<Self>) -> Result<Outcome> {
        let (engine, measure) = *self;
        engine.finish().map(|(world, traffic)| measure(world, traffic))
    }
}
