//! Drivers and passengers.
//!
//! However a passenger hears of a ride, it is booked with the driver, who alone counts the seats.
//! The driver expects whoever was sent a confirmation; a passenger comes only on receiving one.

use super::deal::{Alarm, Arrived, Move, Note, Offer, Ride, Sharing, Trip};
use super::offers::KnownOffers;
use super::scenario::Terms;
use crate::engine::{Agent, AgentId, Context};
use crate::units::Seconds;

/// How often a booking is sent before the passenger looks elsewhere.
const BOOKING_TRIES: u32 = 3;

type Turn<'a, 'b> = &'a mut Context<'b, Sharing>;

/// What drivers and passengers do alike.
pub(super) struct Commuter {
    pub(super) trip: Trip,
    pub(super) terms: Terms,
    /// The matcher or the portal. Without one, all talk over the short-range radio.
    pub(super) broker: Option<AgentId>,
}

impl Commuter {
    fn start(&self, context: Turn) {
        context.set_timer(self.trip.departure - context.now(), Alarm::Leave);
        context.set_timer(Seconds::ZERO, Alarm::Round);
    }

    fn is_at_home(&self, context: Turn) -> bool {
        context.now() < self.trip.departure
    }

    fn tell(&self, to: AgentId, note: Note, context: Turn) {
        if self.broker.is_some() { context.send(to, note) } else { context.relay(to, note) }
    }

    /// Handles an alarm, and tells whether a round of the market has begun.
    fn wake(&self, alarm: Alarm, plan: Option<(Ride, &[AgentId])>, context: Turn) -> bool {
        match (alarm, plan) {
            (Alarm::Round, _) if self.is_at_home(context) => {
                context.set_timer(self.terms.round_s, Alarm::Round);
                return true;
            }
            (Alarm::Round, _) => {}
            (Alarm::Leave, Some((ride, others))) => {
                context.act(Move::Meet(ride, others.to_vec()));
                context.set_timer(
                    ride.start + self.terms.patience_s - context.now(),
                    Alarm::StopWaiting,
                );
            }
            (Alarm::Leave | Alarm::StopWaiting, _) => context.act(Move::GoOn),
        }
        false
    }
}

pub(super) struct Driver {
    own: Commuter,
    ride: Option<Ride>,
    passengers: Vec<AgentId>,
}

impl Driver {
    pub(super) fn new(own: Commuter) -> Self {
        Self { own, ride: None, passengers: Vec::new() }
    }

    fn has_room(&self) -> bool {
        self.passengers.len() < self.own.terms.seats
    }
}

impl Agent<Sharing> for Driver {
    fn handle_start(&mut self, context: Turn) {
        self.own.start(context);
    }

    fn handle_timer(&mut self, alarm: Alarm, context: Turn) {
        let plan = self.ride.map(|ride| (ride, &self.passengers[..]));
        if self.own.wake(alarm, plan, context) && self.has_room() {
            let offer = Note::Offer(Offer { trip: self.own.trip, ride: self.ride });
            match self.own.broker {
                Some(broker) => context.send(broker, offer),
                None => context.flood(offer),
            }
        }
    }

    fn handle_message(&mut self, from: AgentId, note: &Note, context: Turn) {
        let &Note::Book(ride) = note else { return };
        let fits = self.own.is_at_home(context)
            && self.has_room()
            && self.ride.is_none_or(|own| own == ride);
        if fits && !self.passengers.contains(&from) {
            self.ride = Some(ride);
            self.passengers.push(from);
        }
        let booked = self.ride.filter(|_| self.passengers.contains(&from));
        self.own.tell(from, booked.map_or(Note::Refuse, Note::Confirm), context);
    }

    fn handle_percept(&mut self, _: Arrived, context: Turn) {
        context.retire();
    }
}

#[derive(Clone, Copy)]
enum Booking {
    None,
    Sent { driver: AgentId, ride: Ride, tries: u32 },
    Confirmed { driver: AgentId, ride: Ride },
}

pub(super) struct Passenger {
    own: Commuter,
    board: KnownOffers,
    booking: Booking,
}

impl Passenger {
    pub(super) fn new(own: Commuter, board: KnownOffers) -> Self {
        Self { own, board, booking: Booking::None }
    }

    fn look(&mut self, context: Turn) {
        self.booking = Booking::None;
        if let Some(broker) = self.own.broker {
            context.send(broker, Note::Request(self.own.trip));
        } else if let Some(deal) = self.board.best_deal(context.id(), &self.own.trip, context.now())
        {
            self.board.remove(deal.driver);
            self.book(deal.driver, deal.ride(), 1, context);
        }
    }

    fn book(&mut self, driver: AgentId, ride: Ride, tries: u32, context: Turn) {
        self.booking = Booking::Sent { driver, ride, tries };
        self.own.tell(driver, Note::Book(ride), context);
    }
}

impl Agent<Sharing> for Passenger {
    fn handle_start(&mut self, context: Turn) {
        self.own.start(context);
    }

    fn handle_timer(&mut self, alarm: Alarm, context: Turn) {
        let plan = match &self.booking {
            Booking::Confirmed { driver, ride } => Some((*ride, std::slice::from_ref(driver))),
            _ => None,
        };
        match self.booking {
            _ if !self.own.wake(alarm, plan, context) => {}
            Booking::Confirmed { .. } => {}
            Booking::Sent { driver, ride, tries: tries @ ..BOOKING_TRIES } => {
                self.book(driver, ride, tries + 1, context)
            }
            Booking::Sent { .. } | Booking::None => self.look(context),
        }
    }

    fn handle_message(&mut self, from: AgentId, note: &Note, context: Turn) {
        match (*note, self.booking) {
            _ if !self.own.is_at_home(context) => {}
            (_, Booking::Confirmed { .. }) => {}
            (Note::Offer(offer), _) => self.board.post(from, offer, context.now()),
            (Note::Suggest { driver, ride }, Booking::None) => self.book(driver, ride, 1, context),
            (Note::Confirm(ride), _) => self.booking = Booking::Confirmed { driver: from, ride },
            (Note::Refuse, Booking::Sent { driver, .. }) if driver == from => {
                self.booking = Booking::None
            }
            _ => {}
        }
    }

    fn handle_percept(&mut self, _: Arrived, context: Turn) {
        context.retire();
    }
}
