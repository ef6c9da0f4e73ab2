//! A worker: leaves just in time for each mission, and gives up those that cannot be done.

use std::collections::BTreeSet;

use super::agenda::{Agenda, Shift, WeekConfig};
use super::market::{Market, call_later};
use super::protocol::{Action, Care, Context, Datagram, Note, Percept, ReliableLink, Timer};
use crate::engine::{Agent, AgentId};
use crate::studies::roster::problem::{MissionId, PlaceId};
use crate::units::Seconds;

/// Whom a worker turns to with a mission that they cannot do.
pub(super) enum Recourse {
    Nobody,
    Coordinator(AgentId),
    Peers(Market),
}

pub(super) struct Worker {
    book: WeekConfig,
    agenda: Agenda,
    link: ReliableLink,
    recourse: Recourse,
    /// Where they are, or are going.
    place: PlaceId,
    /// `None` once they have gone back to the centre.
    shift: Option<Shift>,
    is_busy: bool,
    /// The missions that they have set out for, or know to be cancelled.
    settled: BTreeSet<MissionId>,
}

impl Agent<Care> for Worker {
    fn handle_start(&mut self, context: &mut Context) {
        self.carry_on(context);
    }

    fn handle_percept(&mut self, percept: Percept, context: &mut Context) {
        let condition = &mut self.agenda.condition;
        match percept {
            Percept::Free => (self.is_busy, condition.busy_until) = (false, context.now()),
            Percept::Overrun { until } => {
                condition.busy_until = until;
                self.report(Vec::new(), context);
            }
            Percept::Ill { well_on } => {
                condition.well_on = well_on;
                self.report(Vec::new(), context);
            }
            Percept::Cancelled(mission) => {
                self.cancel(mission, context);
                if let Recourse::Coordinator(coordinator) = self.recourse {
                    self.link.send(coordinator, Note::Cancelled(mission), context);
                }
            }
        }
        self.carry_on(context);
    }

    fn handle_message(&mut self, from: AgentId, datagram: &Datagram, context: &mut Context) {
        match (self.link.open(from, datagram, context), &mut self.recourse) {
            (Some(&Note::Take { mission, instead_of }), _) => {
                self.take(mission, instead_of, context)
            }
            (Some(&Note::Cancelled(mission)), _) => self.cancel(mission, context),
            (Some(&Note::Bid(mission, cost)), Recourse::Peers(market)) => {
                return market.handle_bid(mission, (cost, from), &self.book);
            }
            (Some(&Note::Call(mission)), _) => {
                let cost = self.agenda.offer(&self.book, mission, context.now());
                if let Some(cost) = cost.filter(|_| !self.settled.contains(&mission)) {
                    self.link.send(from, Note::Bid(mission, cost), context);
                }
                return;
            }
            _ => return,
        }
        self.carry_on(context);
    }

    fn handle_timer(&mut self, timer: Timer, context: &mut Context) {
        let (book, link) = (&self.book, &mut self.link);
        match (timer, &mut self.recourse) {
            (Timer::Leave, _) => self.carry_on(context),
            (Timer::Resend(serial), _) => {
                if let Some((_, note)) = link.resend(serial, context) {
                    self.handle_silence(note, context);
                }
            }
            (Timer::Call(mission), Recourse::Coordinator(_))
                if !self.agenda.missions.contains(&mission) =>
            {
                self.report(vec![mission], context);
            }
            (Timer::Call(mission), Recourse::Peers(market)) => {
                market.call(mission, book, link, context)
            }
            (Timer::CloseBidding(mission), Recourse::Peers(market)) => {
                market.award(mission, book, link, context)
            }
            _ => {}
        }
    }
}

impl Worker {
    pub(super) fn new(
        book: WeekConfig,
        agenda: Agenda,
        link: ReliableLink,
        recourse: Recourse,
    ) -> Self {
        let (place, is_busy, settled) = (PlaceId::CENTRE, false, BTreeSet::new());
        Self { book, agenda, link, recourse, place, shift: None, is_busy, settled }
    }

    fn upcoming(&self) -> impl Iterator<Item = MissionId> {
        self.agenda.missions.iter().copied().filter(|mission| !self.settled.contains(mission))
    }

    /// Gives up what is out of reach, then leaves for the next mission, waits for it, or goes back.
    fn carry_on(&mut self, context: &mut Context) {
        let now = context.now();
        let hopeless = self.hopeless(now);
        self.give_up(hopeless, context);
        if self.is_busy {
            return;
        }
        let next = self.upcoming().next();
        let stays_out = |mission| self.shift.is_some_and(|it| self.book.goes_on(it, mission));
        match next.filter(|&mission| self.place == PlaceId::CENTRE || stays_out(mission)) {
            Some(mission) => {
                let place = self.book.place(mission);
                let arrival = now + self.book.trip(self.place, place);
                if arrival < self.book.start(mission) {
                    return context.set_timer(self.book.start(mission) - arrival, Timer::Leave);
                }
                self.settled.insert(mission);
                self.agenda.condition.busy_until = self.book.end(mission, arrival);
                (self.place, self.is_busy) = (place, true);
                self.shift = Some(self.book.shift(self.shift, mission));
                context.act(Action::Attend(mission));
            }
            None if self.place != PlaceId::CENTRE => {
                (self.place, self.shift, self.is_busy) = (PlaceId::CENTRE, None, true);
                context.act(Action::GoBack);
            }
            None => {}
        }
    }

    /// The missions on days of illness, and those that would be reached after their deadlines.
    fn hopeless(&self, now: Seconds) -> Vec<MissionId> {
        let (book, condition) = (&self.book, self.agenda.condition);
        let (mut free, mut place) = (now.max(condition.busy_until), self.place);
        let mut shift = self.shift;
        let is_hopeless = |&mission: &MissionId| {
            let goes_straight =
                place == PlaceId::CENTRE || shift.is_some_and(|it| book.goes_on(it, mission));
            let arrival = free
                + match goes_straight {
                    true => book.trip(place, book.place(mission)),
                    false => {
                        book.trip(place, PlaceId::CENTRE)
                            + book.trip(PlaceId::CENTRE, book.place(mission))
                    }
                };
            let is_hopeless =
                book.day(mission) < condition.well_on || arrival > book.deadline(mission);
            if !is_hopeless {
                (free, place) = (book.end(mission, arrival), book.place(mission));
                shift = Some(book.shift(shift, mission));
            }
            is_hopeless
        };
        self.upcoming().filter(is_hopeless).collect()
    }

    fn give_up(&mut self, missions: Vec<MissionId>, context: &mut Context) {
        for &mission in &missions {
            self.agenda.remove(mission);
            if let Recourse::Peers(market) = &mut self.recourse {
                market.put_up(mission, &self.book, &mut self.link, context);
            }
        }
        if !missions.is_empty() {
            self.report(missions, context);
        }
    }

    fn report(&mut self, given_up: Vec<MissionId>, context: &mut Context) {
        if let Recourse::Coordinator(coordinator) = self.recourse {
            let condition = self.agenda.condition;
            self.link.send(coordinator, Note::Report { condition, given_up }, context);
        }
    }

    /// A letter has got no receipt, so its missions may still be nobody's.
    fn handle_silence(&mut self, note: Note, context: &mut Context) {
        match (note, &mut self.recourse) {
            (Note::Take { mission, .. }, Recourse::Peers(market))
                if !self.settled.contains(&mission) =>
            {
                market.put_up(mission, &self.book, &mut self.link, context);
            }
            (Note::Report { given_up, .. }, _) => {
                given_up.into_iter().for_each(|mission| call_later(mission, &self.book, context));
            }
            _ => {}
        }
    }

    /// The sender may have been wrong about this week. Then the mission is given up in its turn.
    fn take(&mut self, mission: MissionId, instead_of: Option<MissionId>, context: &mut Context) {
        if let Some(other) = instead_of.filter(|other| !self.settled.contains(other)) {
            self.agenda.remove(other);
        }
        if self.settled.contains(&mission) || self.agenda.missions.contains(&mission) {
            return;
        }
        if self.agenda.offer(&self.book, mission, context.now()).is_none() {
            return self.give_up(vec![mission], context);
        }
        self.agenda.add(mission);
        if let Recourse::Peers(market) = &mut self.recourse {
            market.withdraw(mission);
        }
    }

    /// One who is on the way already finds out at the door.
    fn cancel(&mut self, mission: MissionId, context: &mut Context) {
        if !self.settled.insert(mission) {
            return;
        }
        self.agenda.remove(mission);
        if let Recourse::Peers(market) = &mut self.recourse
            && let Some(taker) = market.withdraw(mission)
        {
            self.link.send(taker, Note::Cancelled(mission), context);
        }
    }
}
