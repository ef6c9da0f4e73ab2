//! The solver agent. It starts the individuals, records their reports, and calls the end.

use super::peer::{Outbox, Peer};
use super::{Addresses, Event, Letter, Status};
use crate::engine::AgentId;
use crate::studies::coalition::Matching;

pub(super) struct SolverAgent {
    addresses: Addresses,
    /// The number and the content of each individual's latest report.
    reports: Vec<(u32, Status)>,
    free: usize,
    /// The order in which it starts the individuals.
    order: Vec<usize>,
}

impl SolverAgent {
    pub(super) fn new(order: Vec<usize>, addresses: Addresses) -> Self {
        Self { addresses, reports: vec![(0, Status::Free); order.len()], free: order.len(), order }
    }
}

impl Peer for SolverAgent {
    fn handle_start(&mut self, outbox: &mut Outbox) {
        self.order
            .iter()
            .for_each(|&one| outbox.send(self.addresses.of_individual(one), Letter::Start));
    }

    fn handle_letter(&mut self, from: AgentId, letter: &Letter, outbox: &mut Outbox) {
        let &Letter::Report { number, status } = letter else {
            unreachable!("the solver is sent only reports")
        };
        let latest = &mut self.reports[self.addresses.individual_at(from)];
        if number < latest.0 {
            return;
        }
        self.free =
            self.free + usize::from(status == Status::Free) - usize::from(latest.1 == Status::Free);
        *latest = (number, status);
        if status == Status::Free {
            outbox.send(from, Letter::Noted);
        }
        if self.free == 0 {
            let matching =
                Matching(self.reports.iter().map(|(_, status)| status.activity()).collect());
            outbox.announce(Event::Agreed { matching });
        }
    }
}
