//! Passengers: they appear, wait, and are picked up or give up.

use super::{Happening, Stage, World};
use crate::engine::AgentId;
use crate::network::NodeId;
use crate::studies::taxi::events::Event;
use crate::studies::taxi::protocol::Percept;
use crate::studies::taxi::request::{Request, RequestId};
use crate::studies::taxi::source::Source;
use crate::units::Seconds;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Party {
    /// With the source or the phone that speaks for it.
    Waiting(AgentId),
    Aboard(AgentId),
    Delivered,
    /// Expired or rejected.
    Unserved,
}

impl<'a> World<'a> {
    pub(super) fn issue_requests(&mut self, stage: &mut Stage<'_, 'a>) {
        let plan = self.plan;
        for trip in &plan.demand.trips[self.parties.len()..] {
            if trip.issued > stage.now() {
                return stage.schedule(trip.issued, Happening::Requests);
            }
            let id = RequestId::new(self.parties.len());
            match trip.ends {
                Ok([origin, destination]) => self.issue(
                    Request {
                        id,
                        origin,
                        destination,
                        issued: trip.issued,
                        deadline: trip.deadline,
                    },
                    stage,
                ),
                Err(reason) => {
                    self.parties.push(Party::Unserved);
                    self.emit(&Event::Rejected { request: id, reason }, stage);
                }
            }
        }
    }

    fn issue(&mut self, request: Request, stage: &mut Stage<'_, 'a>) {
        let speaker = match self.plan.sources.iter().position(|&source| source == request.origin) {
            Some(source) => self.sources[source],
            None => self.spawn_source(
                Source::new(self.audience.clone(), None),
                self.plan.city.streets().point(request.origin),
                stage,
            ),
        };
        self.parties.push(Party::Waiting(speaker));
        stage.tell(speaker, Percept::Appeared(request));
        // A pick-up at the very deadline is still in time.
        stage.schedule(
            request.deadline + Seconds::from_millis(1),
            Happening::Expiry(request.id.index()),
        );
        self.emit(&Event::Issued { request }, stage);
    }

    pub(super) fn expire(&mut self, index: usize, stage: &mut Stage<'_, 'a>) {
        if let Party::Waiting(speaker) = self.parties[index] {
            let request = RequestId::new(index);
            self.parties[index] = Party::Unserved;
            stage.tell(speaker, Percept::Left { request, served: false });
            self.emit(&Event::Expired { request }, stage);
        }
    }

    pub(super) fn pick_up(&mut self, taxi: AgentId, request: RequestId, stage: &mut Stage<'_, 'a>) {
        assert!(
            self.stands_at(taxi, self.ends(request)[0], stage.now()),
            "a taxi hails only at the origin"
        );
        let party = self.parties[request.index()];
        stage.tell(taxi, Percept::Boarded(matches!(party, Party::Waiting(_))));
        let event = match party {
            Party::Waiting(speaker) => {
                self.end_spell(taxi, stage);
                self.taxis[taxi.index()].aboard += 1;
                assert!(
                    self.taxis[taxi.index()].aboard <= self.plan.fleet_of(taxi).rules.fleet.seats,
                    "a taxi hails only with a seat free"
                );
                self.parties[request.index()] = Party::Aboard(taxi);
                stage.tell(speaker, Percept::Left { request, served: true });
                Event::PickedUp { request, taxi }
            }
            Party::Aboard(_) | Party::Delivered => Event::Conflict { request, taxi },
            Party::Unserved => Event::TooLate { request, taxi },
        };
        self.emit(&event, stage);
    }

    pub(super) fn drop_off(
        &mut self,
        taxi: AgentId,
        request: RequestId,
        stage: &mut Stage<'_, 'a>,
    ) {
        let is_there = self.stands_at(taxi, self.ends(request)[1], stage.now());
        assert!(
            is_there && self.parties[request.index()] == Party::Aboard(taxi),
            "a taxi drops only its own party, at its destination"
        );
        self.end_spell(taxi, stage);
        self.taxis[taxi.index()].aboard -= 1;
        self.parties[request.index()] = Party::Delivered;
        self.emit(&Event::DroppedOff { request, taxi }, stage);
    }

    pub(super) fn ends(&self, request: RequestId) -> [NodeId; 2] {
        self.plan.demand.trips[request.index()].ends.expect("no agent hears of a rejected trip")
    }

    fn stands_at(&self, taxi: AgentId, node: NodeId, now: Seconds) -> bool {
        let end = self.taxis[taxi.index()].leg.end();
        end.node == node && end.at <= now
    }
}
