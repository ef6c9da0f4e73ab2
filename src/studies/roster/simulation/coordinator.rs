//! The coordinator: knows the plan and what workers have reported, and finds others for their missions.

use std::collections::{BTreeMap, BTreeSet};

use super::agenda::{Agenda, Cost, WeekConfig};
use super::protocol::{Care, Context, Datagram, Note, ReliableLink, Timer, agent_of, worker_of};
use crate::engine::{Agent, AgentId};
use crate::studies::roster::problem::{MissionId, WorkerId};
use crate::units::Seconds;

/// A silent worker may have the mission already, so the same one is asked again, this many times.
const REPEATED_ORDERS: u32 = 10;

pub(super) struct Coordinator {
    book: WeekConfig,
    /// Each worker's week, as far as the coordinator knows.
    agendas: Vec<Agenda>,
    link: ReliableLink,
    /// Missions that nobody has. They are tried again when a cancellation frees somebody.
    orphans: BTreeSet<MissionId>,
    /// Who has given up which mission, and is not asked for it again.
    refusals: BTreeSet<(WorkerId, MissionId)>,
    /// How many orders have gone unanswered.
    silences: BTreeMap<(WorkerId, MissionId), u32>,
}

impl Agent<Care> for Coordinator {
    fn handle_message(&mut self, from: AgentId, datagram: &Datagram, context: &mut Context) {
        match self.link.open(from, datagram, context) {
            Some(Note::Report { condition, given_up }) => {
                // Reports may overtake each other.
                let known = &mut self.agendas[worker_of(from)].condition;
                known.busy_until = known.busy_until.max(condition.busy_until);
                known.well_on = known.well_on.max(condition.well_on);
                self.refusals.extend(given_up.iter().map(|&mission| (worker_of(from), mission)));
                self.take_back(worker_of(from), given_up, context);
            }
            Some(&Note::Cancelled(mission)) => self.cancel(mission, from, context),
            _ => {}
        }
    }

    fn handle_timer(&mut self, timer: Timer, context: &mut Context) {
        if let Timer::Resend(serial) = timer
            && let Some((silent, Note::Take { mission, .. })) = self.link.resend(serial, context)
        {
            let worker = worker_of(silent);
            let silences = self.silences.entry((worker, mission)).or_default();
            *silences += 1;
            if *silences > REPEATED_ORDERS {
                self.refusals.insert((worker, mission));
            }
            self.take_back(worker, &[mission], context);
        }
    }
}

impl Coordinator {
    pub(super) fn new(book: WeekConfig, agendas: Vec<Agenda>, link: ReliableLink) -> Self {
        let (orphans, refusals, silences) = Default::default();
        Self { book, agendas, link, orphans, refusals, silences }
    }

    fn take_back(&mut self, worker: WorkerId, missions: &[MissionId], context: &mut Context) {
        let agenda = &mut self.agendas[worker];
        let held: Vec<MissionId> =
            missions.iter().copied().filter(|&it| agenda.remove(it)).collect();
        held.into_iter().for_each(|mission| self.reassign(mission, context));
    }

    fn cancel(&mut self, mission: MissionId, informant: AgentId, context: &mut Context) {
        self.orphans.remove(&mission);
        for agenda in &mut self.agendas {
            if agenda.remove(mission) && agent_of(agenda.worker) != informant {
                self.link.send(agent_of(agenda.worker), Note::Cancelled(mission), context);
            }
        }
        let same_day = |orphan: &MissionId| self.book.day(*orphan) == self.book.day(mission);
        let hopeful: Vec<MissionId> = self.orphans.extract_if(.., same_day).collect();
        hopeful.into_iter().for_each(|orphan| self.reassign(orphan, context));
    }

    /// To the worker for whom it costs least, or else in place of a mission that another can take.
    fn reassign(&mut self, mission: MissionId, context: &mut Context) {
        let now = context.now();
        if let Some((_, taker)) = self.cheapest(mission, now) {
            self.order(taker, mission, None, context);
        } else if let Some((_, taker, displaced, heir)) = self.cheapest_chain(mission, now) {
            self.order(taker, mission, Some(displaced), context);
            self.order(heir, displaced, None, context);
        } else {
            self.orphans.insert(mission);
        }
    }

    fn willing(&self, mission: MissionId) -> impl Iterator<Item = &Agenda> {
        let is_willing = move |&worker: &WorkerId| !self.refusals.contains(&(worker, mission));
        self.book.able(mission).filter(is_willing).map(|worker| &self.agendas[worker])
    }

    fn cheapest(&self, mission: MissionId, now: Seconds) -> Option<(Cost, WorkerId)> {
        let bid = |agenda: &Agenda| Some((agenda.offer(&self.book, mission, now)?, agenda.worker));
        self.willing(mission)
            .filter_map(bid)
            .min_by_key(|&(cost, worker)| (cost, self.book.ranks[worker]))
    }

    /// The greater of the two costs, the taker, the mission that makes way, and who gets that one.
    fn cheapest_chain(
        &self,
        mission: MissionId,
        now: Seconds,
    ) -> Option<(Cost, WorkerId, MissionId, WorkerId)> {
        let book = &self.book;
        let chain = |agenda: &Agenda, displaced: MissionId| {
            let mut without = agenda.clone();
            without.remove(displaced);
            let cost = without.offer(book, mission, now)?;
            let (onward, heir) = self.cheapest(displaced, now)?;
            Some((cost.max(onward), agenda.worker, displaced, heir))
        };
        let is_movable =
            |other: &MissionId| book.day(*other) == book.day(mission) && book.start(*other) > now;
        let chains = self.willing(mission).flat_map(|agenda| {
            agenda
                .missions
                .iter()
                .copied()
                .filter(is_movable)
                .filter_map(|other| chain(agenda, other))
        });
        chains.min_by_key(|&(cost, taker, displaced, _)| (cost, book.ranks[taker], displaced))
    }

    fn order(
        &mut self,
        worker: WorkerId,
        mission: MissionId,
        instead_of: Option<MissionId>,
        context: &mut Context,
    ) {
        let agenda = &mut self.agendas[worker];
        if let Some(displaced) = instead_of {
            agenda.remove(displaced);
        }
        agenda.add(mission);
        self.link.send(agent_of(worker), Note::Take { mission, instead_of }, context);
    }
}
