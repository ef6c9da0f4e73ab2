//! What the members of one fleet know before the run: the map, and their own terms of service.
//!
//! It says nothing of demand but where the sources are.

use std::sync::{Arc, OnceLock};

use super::cooperative::Cooperative;
use super::location::Location;
use super::request::Request;
use super::zones::Zones;
use crate::engine::AgentId;
use crate::network::NodeId;
use crate::routing::oracle::Oracle;
use crate::studies::taxi::city::{Catchment, City, RoadTimes, Speeds};
use crate::studies::taxi::scenario::{AllocatorSettings, Commit, FleetSettings};
use crate::units::{LatLon, Metres, Point, Seconds};

/// What every policy of a fleet may know: its terms of service, and the times that it expects of drives.
pub struct FleetConfig {
    pub(crate) city: Arc<City>,
    pub(crate) times: Arc<RoadTimes>,
    pub(crate) speeds: Speeds,
    /// Whether a drive can take another time than was expected.
    pub(crate) has_delays: bool,
    /// The fewest milliseconds that a metre can take, on any street at any hour.
    pub(crate) top_pace: f64,
    pub(crate) fleet: FleetSettings,
    pub(crate) allocator: AllocatorSettings,
    pub(crate) cooperative: Cooperative,
    pub(crate) commit: Commit,
    /// How near the end of its stops a taxi must be to add a ride after them. `None`: no limit.
    pub(crate) lookahead: Option<Seconds>,
    /// How far from a taxi a request may be, in a straight line, for it to take any notice.
    pub(crate) horizon: Option<Metres>,
    pub(crate) battery: Option<Arc<Battery>>,
    pub(crate) sources: Vec<NodeId>,
    pub(crate) zones: OnceLock<Zones>,
    pub(crate) tick: Seconds,
    /// The longest that a message takes to cross a connected set.
    pub(crate) crossing: Seconds,
    /// The least that a message takes over the cellular link.
    pub(crate) latency: Seconds,
    pub(crate) has_radio: bool,
    /// Whether a taxi passes on what it was told.
    pub(crate) relays: bool,
    /// The dispatcher or the portal.
    pub(crate) centre: Option<AgentId>,
    /// Whether taxis tell the world what they believe, for the replay. It changes nothing else.
    pub(crate) records_beliefs: bool,
}

pub(crate) struct Battery {
    pub(crate) range: Metres,
    /// An idle taxi that would reach a charger with less than this goes there.
    pub(crate) low: Metres,
    pub(crate) chargers: Catchment,
}

impl FleetConfig {
    /// The time between two decisions.
    pub fn tick(&self) -> Seconds {
        self.tick
    }

    /// The parties that a taxi can carry at once.
    pub fn seats(&self) -> u32 {
        self.fleet.seats
    }

    /// How long an answer or an arrival may be overdue before others stop counting on it.
    pub fn silence(&self) -> Seconds {
        self.allocator.silence_s
    }

    /// The longest that a message takes to cross a connected set.
    pub fn crossing_time(&self) -> Seconds {
        self.crossing
    }

    /// How long a drive that starts at `departure` is expected to take.
    pub fn travel_time(&self, from: Location, to: Location, departure: Seconds) -> Seconds {
        self.arrival(from.0, departure, to.0) - departure
    }

    /// The same as a table, with a row for each of `from` and a column for each of `to`.
    pub fn travel_times(
        &self,
        from: &[Location],
        to: &[Location],
        departure: Seconds,
    ) -> Vec<Vec<Seconds>> {
        let row = |&from| to.iter().map(|&to| self.travel_time(from, to, departure)).collect();
        from.iter().map(row).collect()
    }

    /// The length of the fastest route. It takes far longer to work out than its time.
    pub fn distance(&self, from: Location, to: Location) -> Metres {
        self.oracle().length(from.0, to.0)
    }

    /// Where a place is on the Earth.
    pub fn lat_lon(&self, location: Location) -> LatLon {
        self.city.streets().lat_lon(location.0)
    }

    /// The place on the streets that is nearest to a point, unless that is over a kilometre away.
    pub fn locate(&self, place: LatLon) -> Option<Location> {
        self.city.streets().node_for(place, Metres::new(1000)).ok().map(Location)
    }

    /// The map, cut into zones.
    pub fn zones(&self) -> &Zones {
        self.zones.get_or_init(|| Zones::new(&self.city, &self.sources))
    }

    /// The times of the present period, by which every drive is planned.
    #[inline]
    pub(crate) fn oracle(&self) -> &Oracle {
        self.times.oracle()
    }

    /// When a taxi that leaves `from` at `departure` is at `to`.
    #[inline(always)]
    pub(crate) fn arrival(&self, from: NodeId, departure: Seconds, to: NodeId) -> Seconds {
        self.speeds.arrival(departure, self.oracle().time(from, to))
    }

    /// No drive between these points can be quicker than this.
    #[inline]
    pub(crate) fn least_time(&self, from: Point, to: Point) -> Seconds {
        Seconds::from_millis((from.squared_distance_to(to).sqrt() * self.top_pace) as i64)
    }

    #[inline]
    pub(crate) fn latest_pickup(&self, request: &Request) -> Seconds {
        self.fleet
            .max_wait_s
            .map_or(request.deadline, |wait| request.deadline.min(request.issued + wait))
    }

    /// When a ride of `free_flow` that starts at `pickup` ends if it is not shared.
    pub(crate) fn direct_dropoff(&self, pickup: Seconds, free_flow: Seconds) -> Seconds {
        self.speeds.arrival(pickup + self.fleet.boarding_s, free_flow)
    }

    /// The drop-off that is promised with a pick-up.
    pub(crate) fn latest_dropoff(&self, pickup: Seconds, free_flow: Seconds) -> Seconds {
        let direct = self.direct_dropoff(pickup, free_flow);
        direct + Seconds::from_f64((direct - pickup).as_f64() * self.fleet.max_detour)
    }

    /// Whether `charge` suffices to drive through `nodes`, and on to the nearest charger.
    pub(crate) fn can_drive(&self, charge: Metres, nodes: &[NodeId]) -> bool {
        let (Some(battery), Some(&last)) = (&self.battery, nodes.last()) else { return true };
        let (oracle, spare) = (self.oracle(), charge - battery.chargers.distance(last));
        let time: Seconds = nodes.windows(2).map(|hop| oracle.time(hop[0], hop[1])).sum();
        // Times are far cheaper to look up than lengths, and mostly settle it.
        time.as_f64() * self.times.top_speed <= spare.as_f64()
            || nodes.windows(2).map(|hop| oracle.length(hop[0], hop[1])).sum::<Metres>() <= spare
    }
}
