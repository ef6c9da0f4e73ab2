//! What the members of one fleet know before the run: the map, and their own terms of service.
//!
//! It says nothing of demand but where the sources are.

use std::sync::Arc;

use super::city::{Catchment, City, Speeds};
use super::cost::Cooperative;
use super::request::Request;
use super::scenario::{AllocatorSettings, Commit, FleetSettings};
use super::spread::Zones;
use crate::engine::AgentId;
use crate::network::NodeId;
use crate::units::{Metres, Point, Seconds};

pub(super) struct Rules {
    pub(super) city: Arc<City>,
    pub(super) speeds: Speeds,
    /// The fewest milliseconds that a metre can take, on any street at any hour.
    pub(super) top_pace: f64,
    pub(super) fleet: FleetSettings,
    pub(super) allocator: AllocatorSettings,
    pub(super) cooperative: Cooperative,
    pub(super) commit: Commit,
    /// How near the end of its stops a taxi must be to add a ride after them. `None`: no limit.
    pub(super) lookahead: Option<Seconds>,
    /// How far from a taxi a request may be, in a straight line, for it to take any notice.
    pub(super) horizon: Option<Metres>,
    pub(super) battery: Option<Arc<Battery>>,
    /// For `rebalance`.
    pub(super) zones: Option<Arc<Zones>>,
    pub(super) tick: Seconds,
    /// The longest that a message takes to cross a connected set.
    pub(super) crossing: Seconds,
    /// The least that a message takes over the cellular link.
    pub(super) latency: Seconds,
    pub(super) has_radio: bool,
    /// Whether a taxi passes on what it was told.
    pub(super) relays: bool,
    /// The dispatcher or the portal.
    pub(super) centre: Option<AgentId>,
    /// Whether taxis tell the world what they believe, for the replay. It changes nothing else.
    pub(super) confides: bool,
}

pub(super) struct Battery {
    pub(super) range: Metres,
    /// An idle taxi that would reach a charger with less than this goes there.
    pub(super) low: Metres,
    pub(super) chargers: Catchment,
}

impl Rules {
    /// When a taxi that leaves `from` at `departure` is at `to`.
    #[inline(always)]
    pub(super) fn arrival(&self, from: NodeId, departure: Seconds, to: NodeId) -> Seconds {
        self.speeds.arrival(departure, self.city.oracle.time(from, to))
    }

    /// No drive between these points can be quicker than this.
    #[inline]
    pub(super) fn least_time(&self, from: Point, to: Point) -> Seconds {
        Seconds::from_millis((from.squared_distance_to(to).sqrt() * self.top_pace) as i64)
    }

    #[inline]
    pub(super) fn latest_pickup(&self, request: &Request) -> Seconds {
        self.fleet
            .max_wait_s
            .map_or(request.deadline, |wait| request.deadline.min(request.issued + wait))
    }

    /// When a ride of `free_flow` that starts at `pickup` ends if it is not shared.
    pub(super) fn direct_dropoff(&self, pickup: Seconds, free_flow: Seconds) -> Seconds {
        self.speeds.arrival(pickup + self.fleet.boarding_s, free_flow)
    }

    /// The drop-off that is promised with a pick-up.
    pub(super) fn latest_dropoff(&self, pickup: Seconds, free_flow: Seconds) -> Seconds {
        let direct = self.direct_dropoff(pickup, free_flow);
        direct + Seconds::from_f64((direct - pickup).as_f64() * self.fleet.max_detour)
    }

    /// Whether `charge` suffices to drive through `nodes`, and on to the nearest charger.
    pub(super) fn can_drive(&self, charge: Metres, nodes: &[NodeId]) -> bool {
        let (Some(battery), Some(&last)) = (&self.battery, nodes.last()) else { return true };
        let (oracle, spare) = (&self.city.oracle, charge - battery.chargers.distance(last));
        let time: Seconds = nodes.windows(2).map(|hop| oracle.time(hop[0], hop[1])).sum();
        // Times are far cheaper to look up than lengths, and mostly settle it.
        time.as_f64() * self.city.top_speed <= spare.as_f64()
            || nodes.windows(2).map(|hop| oracle.length(hop[0], hop[1])).sum::<Metres>() <= spare
    }
}
