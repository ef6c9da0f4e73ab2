//! One stop of a taxi, and why a list of them may be refused.

use serde::Serialize;

use super::location::Location;
use super::request::{Request, RequestId};
use crate::network::NodeId;
use crate::units::Seconds;

/// What a taxi stops for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum StopKind {
    /// A party gets in.
    PickUp,
    /// A party gets out.
    DropOff,
    /// A stop that was called off, but without which a promise or the battery would not hold.
    Via,
}

/// A place on a taxi's list.
#[derive(Debug, Clone, Copy)]
pub struct Stop {
    pub(crate) kind: StopKind,
    pub(crate) node: NodeId,
    pub(crate) request: Request,
    /// The promise. That of a drop-off is known only from the pick-up on.
    pub(crate) latest: Seconds,
    pub(crate) is_promised: bool,
}

impl Stop {
    /// The pick-up and the drop-off of a request.
    pub fn both_of(request: &Request) -> [Self; 2] {
        let stop =
            |kind, node, latest| Self { kind, node, request: *request, latest, is_promised: false };
        [
            stop(StopKind::PickUp, request.origin, request.deadline),
            stop(StopKind::DropOff, request.destination, Seconds::MAX),
        ]
    }

    /// What it is for.
    pub fn kind(&self) -> StopKind {
        self.kind
    }

    /// Whom it is for.
    pub fn request(&self) -> &Request {
        &self.request
    }

    /// Where it is.
    pub fn location(&self) -> Location {
        Location(self.node)
    }

    /// Whether it must stay on this taxi's list: its party is aboard, or has the taxi's promise.
    pub fn is_promised(&self) -> bool {
        self.is_promised
    }

    /// A taxi that comes sooner waits until then.
    pub(crate) fn earliest(&self) -> Seconds {
        if self.kind == StopKind::PickUp { self.request.earliest } else { Seconds::ZERO }
    }

    /// What it is for, and for whom.
    pub(crate) fn key(&self) -> (StopKind, RequestId) {
        (self.kind, self.request.id)
    }

    /// Whether it is the same stop. The two that are left of a ride that was called off have one key.
    pub(crate) fn is(&self, other: &Self) -> bool {
        self.key() == other.key() && self.node == other.node
    }

    /// Whether two lists hold the same stops in the same order.
    pub(crate) fn are_same<'a>(
        one: impl IntoIterator<Item = &'a Self>,
        other: impl IntoIterator<Item = &'a Self>,
    ) -> bool {
        let whole = |stop: &Self| (stop.key(), stop.node);
        one.into_iter().map(whole).eq(other.into_iter().map(whole))
    }

    /// The requests of a list that can still be taken off it.
    pub(crate) fn targets(stops: &[Self]) -> impl Iterator<Item = &Request> + Clone {
        stops
            .iter()
            .filter(|stop| !stop.is_promised && stop.kind == StopKind::PickUp)
            .map(Self::request)
    }
}

/// Why a taxi cannot be given a list of stops.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, thiserror::Error)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Refusal {
    /// The taxi is not among [`Centre::taxis`](crate::studies::taxi::Centre::taxis).
    #[error("the taxi is unknown, silent, off duty or charging")]
    TaxiAbsent,
    /// The request has ended, or another taxi has promised it.
    #[error("request {} is not open", .0.index())]
    NotOpen(RequestId),
    /// The request stays on the list of another taxi.
    #[error("request {} is on the list of another taxi", .0.index())]
    GivenTwice(RequestId),
    /// The list lacks one of the request's two stops, has one twice, or has them in the wrong order.
    #[error("request {} needs one pick-up and then one drop-off", .0.index())]
    BrokenRide(RequestId),
    /// A promised stop is not on the list.
    #[error("request {} is aboard or promised, and must stay on the list", .0.index())]
    PromiseDropped(RequestId),
    /// The party would find every seat taken, or too little of `fleet.capacity` left.
    #[error("no seat is free for request {}", .0.index())]
    NoSeat(RequestId),
    /// The pick-up would be after the deadline, the longest wait or the shift.
    #[error("request {} would be picked up too late", .0.index())]
    LatePickup(RequestId),
    /// The ride would be longer than `fleet.max_detour` or `fleet.max_delay_s` allows.
    #[error("request {} would make too long a detour", .0.index())]
    LateDropoff(RequestId),
    /// The taxi could not reach a charger after the last stop.
    #[error("the battery would not last")]
    LowBattery,
}
