//! What a dispatcher and a portal both do: take note of requests, and tell idle taxis where to wait.

use std::sync::Arc;

use crate::engine::AgentId;
use crate::studies::taxi::model::{
    Action, Context, FleetConfig, Location, Message, OpenRequests, Parking, RecentRides, Request,
};
use crate::studies::taxi::policies::rebalance::{IdleTaxi, Rebalance};
use crate::units::Seconds;

pub(crate) struct CentreState {
    config: Arc<FleetConfig>,
    pub(crate) open: OpenRequests,
    pub(crate) rides: RecentRides,
    rebalancer: Box<dyn Rebalance>,
}

impl CentreState {
    pub(crate) fn new(config: Arc<FleetConfig>, rebalancer: Box<dyn Rebalance>) -> Self {
        Self { config, open: OpenRequests::default(), rides: RecentRides::default(), rebalancer }
    }

    /// Answers sources, and taxis that ask where to wait.
    pub(crate) fn handle_message(
        &mut self,
        from: AgentId,
        message: &Message,
        context: &mut Context<'_>,
    ) {
        match *message {
            Message::Requested(request) => {
                self.add(request, context);
                context.send(from, Message::Noted { request: request.id, withdrawn: false });
            }
            Message::Withdrawn(request) => {
                self.open.close(request);
                context.send(from, Message::Noted { request, withdrawn: true });
            }
            Message::WhereTo { node, since_s, goal } => {
                let (config, now, location) = (&*self.config, context.now(), Location(node));
                let parking = Parking { location: goal.unwrap_or(location), since_s };
                let taxi =
                    IdleTaxi { config, random: context.random(), id: from, now, location, parking };
                if let Some(parking) = taxi.ask(&mut *self.rebalancer) {
                    self.rebalancer.hear_taxi(from, Some(parking), now, config);
                    context.send(from, Message::ParkAt(parking.location.0));
                }
            }
            _ => {}
        }
    }

    pub(crate) fn add(&mut self, request: Request, context: &mut Context<'_>) {
        if self.open.add(request) {
            if self.config.records_beliefs {
                context.act(Action::RecordHeard(request.id));
            }
            self.rebalancer.hear_request(&request, &self.config);
            self.rides.hear(&self.config, &request);
        }
    }

    pub(crate) fn record_order(&self, request: &Request, taxi: AgentId, context: &mut Context<'_>) {
        if self.config.records_beliefs {
            context.act(Action::RecordOrder(request.id, taxi));
        }
    }

    pub(crate) fn note_unserved(&mut self, request: &Request) {
        self.rebalancer.hear_unserved(request, &self.config);
    }

    pub(crate) fn note_busy(&mut self, taxi: AgentId, now: Seconds) {
        self.rebalancer.hear_taxi(taxi, None, now, &self.config);
    }
}
