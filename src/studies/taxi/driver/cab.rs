//! What an allocator sees of its taxi, and can do with it.

use super::State;
use crate::engine::{self, AgentId};
use crate::network::{NodeId, Streets};
use crate::studies::taxi::beliefs::{Belief, Beliefs, Claim, Promise};
use crate::studies::taxi::cost::{self, Offer, Rivals};
use crate::studies::taxi::protocol::{Context, Message, Timer};
use crate::studies::taxi::request::{Request, RequestId};
use crate::studies::taxi::rules::Rules;
use crate::studies::taxi::scenario::Commit;
use crate::studies::taxi::vehicle::Itinerary;
use crate::units::Seconds;

/// One taxi from the inside: its beliefs, its wheel and its radio. Nothing here shows the truth.
pub struct Cab<'a> {
    pub(in crate::studies::taxi) rules: &'a Rules,
    pub(in crate::studies::taxi) context: Context<'a>,
    pub(super) state: &'a mut State,
}

impl Cab<'_> {
    /// The taxi's address, whose index is its number in the results.
    pub fn id(&self) -> AgentId {
        self.context.id()
    }

    /// The simulated time.
    pub fn now(&self) -> Seconds {
        self.context.now()
    }

    /// The map.
    pub fn streets(&self) -> &Streets {
        self.rules.city.streets()
    }

    /// The node at which the taxi stands, or to which it is driving next.
    pub fn node(&self) -> NodeId {
        self.state.itinerary.anchor(self.now()).node
    }

    /// A number from 0 up to 1, from this taxi's own seeded stream.
    pub fn random(&mut self) -> f64 {
        self.context.random().unit()
    }

    /// The requests that the taxi believes to be open, oldest first.
    pub fn requests(&self) -> impl ExactSizeIterator<Item = &Request> + Clone {
        self.state.beliefs.open().iter().map(|belief| &belief.request)
    }

    /// Those of them that it could pick up in time, the cheapest first. None while it is busy.
    pub fn offers(&self) -> Vec<Offer> {
        cost::cheapest(self.offers_against(&Rivals::default(), |_| true, usize::MAX), usize::MAX)
    }

    /// The request that it is heading for, and could still give up.
    pub fn target(&self) -> Option<&Request> {
        self.state.itinerary.target.as_ref()
    }

    /// Heads for a request in place of its target, or for none. If it cannot pick that request up in
    /// time, or has heard that it is gone, it is left without a target and returns false.
    pub fn pursue(&mut self, request: Option<Request>) -> bool {
        let (now, state) = (self.now(), &mut *self.state);
        let held = state.itinerary.target_id();
        if request.map(|request| request.id) == held || state.hailing {
            return !state.hailing;
        }
        let quoted = request
            .and_then(|request| Some((request, state.itinerary.quote(self.rules, &request, now)?)));
        let possible = quoted.filter(|(request, _)| {
            state.beliefs.get(request.id).is_some()
                || state.beliefs.hear_open(Belief::new(*request, now, None), now)
        });
        match (possible, held) {
            (Some((request, quote)), _) => state.itinerary.aim_at(self.rules, &request, quote),
            (None, Some(held)) => state.itinerary.call_off(self.rules, held, now),
            (None, None) => return false,
        }
        state.aimed = now;
        self.drive_on();
        possible.is_some() || request.is_none()
    }

    /// Sends a message to the taxis in range.
    pub fn broadcast(&mut self, message: impl engine::Message) {
        self.context.broadcast(Message::parcel(message));
    }

    /// Sends a message to the whole connected set, relayed from taxi to taxi.
    pub fn flood(&mut self, message: impl engine::Message) {
        self.context.flood(Message::parcel(message));
    }

    /// Sends a message to one taxi of the connected set, over the fewest hops.
    pub fn relay(&mut self, to: AgentId, message: impl engine::Message) {
        self.context.relay(to, Message::parcel(message));
    }

    /// Has [`Allocator::handle_timer`](crate::studies::taxi::Allocator::handle_timer) called with
    /// `timer` after `delay`, which is at least a millisecond.
    pub fn set_timer(&mut self, delay: Seconds, timer: u32) {
        self.context.set_timer(delay.max(Seconds::from_millis(1)), Timer::Allocator(timer));
    }
}

/// For the built-in allocators.
impl Cab<'_> {
    pub(in crate::studies::taxi) fn itinerary(&self) -> &Itinerary {
        &self.state.itinerary
    }

    pub(in crate::studies::taxi) fn beliefs(&self) -> &Beliefs {
        &self.state.beliefs
    }

    pub(in crate::studies::taxi) fn missed(&self) -> Option<RequestId> {
        self.state.missed
    }

    pub(in crate::studies::taxi) fn is_available(&self) -> bool {
        self.state.itinerary.is_available(self.rules, self.now())
    }

    /// The offers for the beliefs that are `wanted`, in order of id. A cooperative cost counts `rivals`.
    /// Those that cannot be among the `most` cheapest may be left out.
    pub(in crate::studies::taxi) fn offers_against(
        &self,
        rivals: &Rivals,
        wanted: impl Fn(&Belief) -> bool,
        most: usize,
    ) -> Vec<Offer> {
        let wanted = self
            .state
            .beliefs
            .open()
            .iter()
            .filter(|belief| wanted(belief))
            .map(|belief| &belief.request);
        cost::offers(
            self.rules,
            &self.state.itinerary,
            self.now(),
            (wanted, most),
            self.requests(),
            rivals,
        )
    }

    /// Makes a claim, and tells the neighbours even if the taxi has used up its turns to gossip.
    pub(in crate::studies::taxi) fn claim(&mut self, request: RequestId, claim: Claim) {
        self.state.beliefs.hear_claim(request, claim);
        self.state.gossip.allowance = self.state.gossip.allowance.max(1);
    }

    /// [`Self::pursue`], for a request that is believed open.
    pub(in crate::studies::taxi) fn pursue_known(&mut self, request: Option<RequestId>) {
        self.pursue(
            request
                .and_then(|request| self.state.beliefs.get(request))
                .map(|belief| belief.request),
        );
    }

    pub(in crate::studies::taxi) fn tell_centre(&mut self, message: impl engine::Message) {
        self.context.send(
            self.rules.centre.expect("this allocator has a centre"),
            Message::parcel(message),
        );
    }

    /// Has the allocator told of a change, once, when this input has been handled.
    pub(in crate::studies::taxi) fn note_change(&mut self) {
        self.state.changed = true;
    }

    /// Under `at-assignment`, makes the target a promise. That renews the promises which it delays.
    pub(in crate::studies::taxi) fn promise_target(&mut self) {
        let (taxi, now, state) = (self.id(), self.now(), &mut *self.state);
        if state.itinerary.target.take_if(|_| self.rules.commit == Commit::AtAssignment).is_some() {
            for (Request { id, deadline, .. }, pickup_s) in state.itinerary.pickups(self.rules, now)
            {
                state.beliefs.hear_promise(Promise {
                    request: id,
                    taxi,
                    pickup_s,
                    deadline_s: deadline,
                });
            }
            state.changed = true;
        }
    }

    /// Notes a request that it heard of from its centre, to judge its charge by.
    pub(in crate::studies::taxi) fn hear_ride(&mut self, request: &Request) {
        self.state.rides.hear(self.rules, request);
    }
}
