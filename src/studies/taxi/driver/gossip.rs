//! How beliefs spread over the radio.
//!
//! A taxi passes on at once what is new to it, so news crosses a connected set within a tick. Its
//! beacon carries only a digest; whole beliefs are sent when a neighbour's digest differs, which
//! mends both losses and the meeting of two sets.

use super::Cab;
use crate::engine::AgentId;
use crate::studies::taxi::protocol::{Message, Timer};
use crate::studies::taxi::request::Request;
use crate::studies::taxi::spread::Parking;
use crate::units::Seconds;

impl Cab<'_> {
    pub(super) fn update_beliefs(&mut self) {
        self.state.beliefs.expire(self.context.now());
        self.give_up_if_gone();
        // A target that has outlasted a round of talk is settled enough to promise.
        if self.state.aimed + self.rules.tick <= self.now() {
            self.promise_target();
        }
    }

    pub(super) fn send_beacon(&mut self) {
        let digest = *self.state.beacon.insert(self.state.beliefs.digest());
        self.context.broadcast(Message::Beacon { digest, parking: self.state.parking });
    }

    pub(super) fn read_beacon(&mut self, from: AgentId, digest: u32, parking: Option<Parking>) {
        if self.state.beacon.take_if(|own| *own != digest).is_some() {
            self.state.beliefs.repeat_all();
        }
        if self.rules.zones.is_some() {
            self.state.spread.hear_taxi(from, parking, self.context.now());
        }
    }

    pub(super) fn read_rumour(&mut self, message: &Message) {
        let (now, rules, state) = (self.context.now(), self.rules, &mut *self.state);
        let learnt = |request: &Request| state.spread.hear_request(rules, request.origin);
        match message {
            Message::Waiting(announcement) => {
                state.beliefs.hear_announcement(announcement, now, learnt);
                announcement
                    .source
                    .into_iter()
                    .for_each(|tally| state.spread.hear_tally(rules, tally));
            }
            Message::News { open, gone } => {
                gone.iter().for_each(|&gone| state.beliefs.hear_gone(gone));
                state.beliefs.hear_all(open, now, learnt);
            }
            _ => {}
        }
        self.give_up_if_gone();
    }

    pub(super) fn plan_gossip(&mut self) {
        if !self.state.beliefs.has_news() {
            return;
        }
        if !self.rules.has_radio {
            self.state.beliefs.take_news();
            self.state.beliefs.expire(self.context.now());
        } else if !std::mem::replace(&mut self.state.gossip_is_due, true) {
            self.context.set_timer(Seconds::ZERO, Timer::Gossip);
        }
    }

    pub(super) fn gossip(&mut self) {
        self.state.gossip_is_due = false;
        let (open, gone) = self.state.beliefs.take_news();
        if !(open.is_empty() && gone.is_empty()) {
            self.context.broadcast(Message::News { open, gone });
        }
    }

    fn give_up_if_gone(&mut self) {
        if self.target().is_some_and(|target| self.state.beliefs.get(target.id).is_none()) {
            self.pursue(None);
        }
    }
}
