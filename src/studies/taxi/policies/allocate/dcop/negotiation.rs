//! Runs one of the distributed solvers over the radio: a timer for each round, and a message for
//! each of its notes, which can be lost or come too late like any other.

use serde::Serialize;

use super::{STEP, Tick};
use crate::assignment::{Bid, Method, Note, Solver};
use crate::engine::{AgentId, Message};
use crate::studies::taxi::{Cab, Parcel, RequestId};
use crate::units::Seconds;

/// A taxi sets off for a choice that has held this long, without waiting for the last round.
const STEADY_ROUNDS: u32 = 6;

#[derive(Serialize)]
struct Round {
    tick_s: Seconds,
    note: Note,
}

impl Message for Round {
    fn bytes(&self) -> usize {
        4 + self.note.bytes()
    }
}

pub(crate) struct Negotiation {
    tick: Tick,
    solver: Solver,
    /// Its choice after the last round, and for how many rounds that has held.
    choice: (Option<usize>, u32),
}

impl Negotiation {
    pub(super) fn new(tick: Tick, method: Method, bids: &[Bid], cab: &mut Cab<'_>) -> Self {
        let (seed, holds) = (cab.random_seed(), cab.target().map(|target| target.id().index()));
        Self {
            tick,
            solver: Solver::new(method, tick.budget, seed, cab.id().index(), bids, holds),
            choice: (holds, 0),
        }
    }

    pub(crate) fn handle_message(&mut self, from: AgentId, message: &Parcel) {
        if let Some(round) = message.open::<Round>().filter(|round| round.tick_s == self.tick.start)
        {
            self.solver.receive(from.index(), &round.note);
        }
    }

    /// Plays a round. After the last that it has, or that fits in the tick, it acts on its choice.
    pub(crate) fn step(&mut self, cab: &mut Cab<'_>) {
        for post in self.solver.step() {
            let round = Round { tick_s: self.tick.start, note: post.note };
            match post.to {
                Some(to) => cab.relay(AgentId::new(to), round),
                None => cab.flood(round),
            }
        }
        let (choice, pause) = (self.solver.choice(), self.tick.exchange);
        self.choice = (choice, if choice == self.choice.0 { self.choice.1 + 1 } else { 0 });
        let goes_on = !self.solver.is_over() && cab.now() + pause < self.tick.end;
        if !goes_on || (choice.is_some() && self.choice.1 == STEADY_ROUNDS) {
            cab.pursue_known(choice.map(RequestId::new));
        }
        if goes_on {
            return cab.set_timer(pause, STEP);
        }
        if let rounds @ 1.. = self.solver.rounds_used() {
            cab.count_solve(rounds, self.solver.fell_back());
        }
    }
}
