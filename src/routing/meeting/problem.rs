//! One question to the meeting search, as the search sees it, and the networks that it is put to.

use super::rules::Rules;
use crate::network::NodeId;
use crate::routing::{Direction, Planner};
use crate::units::Seconds;

/// A map's roads, beside its footways and timetables.
#[derive(Debug)]
pub struct Carpool {
    pub(super) driving: Planner,
    pub(super) walking: Planner,
    /// For each node of the roads, the same node of the footways; people meet only at these.
    pub(super) footway_at: Vec<Option<NodeId>>,
    pub(super) road_at: Vec<Option<NodeId>>,
}

/// Someone's two ends, in the order of the search, and their known time on its clock.
#[derive(Debug, Clone, Copy)]
pub(super) struct Person {
    pub(super) near: NodeId,
    pub(super) far: NodeId,
    pub(super) time: Seconds,
}

#[derive(Clone)]
pub(super) struct Problem<'a> {
    pub(super) carpool: &'a Carpool,
    pub(super) direction: Direction,
    pub(super) driver: Person,
    /// Whether the driver's time is at the far end. Such a driver keeps to it, and never waits.
    pub(super) driver_has_deadline: bool,
    pub(super) passengers: Vec<Person>,
    pub(super) rules: Rules,
}
