//! The truth in the middle of a run, for whoever steps it. No policy can see this.

use crate::engine::AgentId;
use crate::studies::taxi::model::{Activity, Request, RequestId};
use crate::studies::taxi::plan::RunPlan;
use crate::studies::taxi::world::{ActivitySpan, Party};
use crate::units::{LatLon, Metres, Seconds};

/// One taxi, as it truly is.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct TaxiStatus {
    /// Its address, whose index is its number in the results.
    pub id: AgentId,
    /// Where it is.
    pub place: LatLon,
    /// What it is doing.
    pub activity: Activity,
    /// The parties in it.
    pub aboard: u32,
    /// How far its battery goes, if it has one.
    pub charge: Option<Metres>,
    /// The parties that it has picked up, of those that count in the metric `served`.
    pub served: u32,
}

impl TaxiStatus {
    pub(crate) fn new(span: ActivitySpan<'_>, plan: &RunPlan, now: Seconds) -> Self {
        let (streets, ActivitySpan { taxi, activity, aboard, charge_m, leg, .. }) =
            (plan.city.streets(), span);
        let place = streets.projection().lat_lon(leg.position(now, streets));
        Self { id: taxi, place, activity, aboard, charge: charge_m, served: 0 }
    }
}

/// One request, as it truly is.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct RequestStatus {
    /// Its number and its times.
    pub request: Request,
    /// Where it starts.
    pub origin: LatLon,
    /// Where it ends.
    pub destination: LatLon,
    /// How far it has got.
    pub state: RequestState,
}

/// How far a request has got.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum RequestState {
    /// The party waits, or has booked for later.
    Waiting,
    /// It is in this taxi.
    Aboard(AgentId),
    /// It is at its destination.
    Delivered,
    /// It gave up.
    Expired,
}

impl RequestStatus {
    /// `None` for a trip that was rejected.
    pub(crate) fn new(id: RequestId, party: Party, plan: &RunPlan) -> Option<Self> {
        let trip = &plan.demand.trips[id.index()];
        let state = match party {
            Party::Booked | Party::Waiting(_) => RequestState::Waiting,
            Party::Aboard(taxi) => RequestState::Aboard(taxi),
            Party::Delivered => RequestState::Delivered,
            Party::Unserved => RequestState::Expired,
        };
        Some(Self {
            request: trip.request(id).ok()?,
            origin: trip.places[0],
            destination: trip.places[1],
            state,
        })
    }
}
