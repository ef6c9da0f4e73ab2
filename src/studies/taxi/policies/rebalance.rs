//! Where a taxi goes that has no stops.

mod expected_wait;
mod forecast;
mod patrol;
mod stay;
mod wander;

pub(crate) use self::expected_wait::ExpectedWait;
pub(crate) use self::forecast::Forecast;
pub(crate) use self::stay::Stay;
pub(crate) use self::wander::Wander;
use crate::engine::{AgentId, Random};
use crate::studies::taxi::model::{FleetConfig, Location, Parking, Request};
use crate::units::{Metres, Seconds};

/// An idle policy. Each taxi has its own, and so has a centre; each hears only what its owner does.
///
/// The taxi around it asks, retries, drives, and goes to charge if the place is too far for its battery.
/// With `fleet.stands`, it goes to the stand that is nearest to the place.
pub trait Rebalance: Send + Sync {
    /// Where a taxi should go. With `None`, or its own location, it stands.
    fn place(&mut self, taxi: &mut IdleTaxi<'_>) -> Option<Location>;

    /// When, and by whom, it is asked.
    fn timing(&self) -> Timing {
        Timing::AfterAWait
    }

    /// Called with each request that is new to its owner.
    fn hear_request(&mut self, _request: &Request, _config: &FleetConfig) {}

    /// Called at a dispatcher with a request for which it finds no taxi at first, at a portal with one
    /// that expires, and under sparing gossip with one that nobody claims.
    fn hear_unserved(&mut self, _request: &Request, _config: &FleetConfig) {}

    /// Called when a taxi hears a source say how many requests it has had since the start.
    fn hear_count(&mut self, _source: Location, _requests: u32, _config: &FleetConfig) {}

    /// Called under sparing gossip when another taxi has counted more around a place: so many more
    /// recent requests, and so many more that found no taxi.
    fn hear_demand(&mut self, _place: Location, _more: [f64; 2], _config: &FleetConfig) {}

    /// Called with where a taxi with a radio has listened, and when: its owner at each tick, and under
    /// sparing gossip others too, with where they were heading to wait.
    fn hear_position(
        &mut self,
        _place: Location,
        _when: Seconds,
        _goal: Option<Parking>,
        _config: &FleetConfig,
    ) {
    }

    /// Called when a taxi is known to wait somewhere or, with `None`, to wait no more.
    fn hear_taxi(
        &mut self,
        _taxi: AgentId,
        _parking: Option<Parking>,
        _now: Seconds,
        _config: &FleetConfig,
    ) {
    }
}

/// When an idle policy is asked for a place.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Timing {
    /// Never: the taxi stands.
    Never,
    /// In the taxi, as soon as it is idle, and again each time that it gets there.
    AtOnce,
    /// When the taxi has stood for two ticks, and then at every sixth. A taxi with a radio asks its
    /// own policy, and tells its neighbours the answer. Any other asks that of its centre.
    AfterAWait,
    /// Likewise, but when the taxi has stood for 5 s and then every 30 s, on its way to a place too.
    Often,
}

impl Timing {
    /// Whether neighbours' policies are told where a taxi waits.
    pub(crate) fn tells_parking(self) -> bool {
        matches!(self, Self::AfterAWait | Self::Often)
    }
}

/// The taxi that an idle policy is asked about.
pub struct IdleTaxi<'a> {
    pub(crate) config: &'a FleetConfig,
    pub(crate) random: &'a mut Random,
    pub(crate) id: AgentId,
    pub(crate) now: Seconds,
    pub(crate) location: Location,
    pub(crate) parking: Parking,
}

impl<'a> IdleTaxi<'a> {
    /// The fleet's terms, its zones and its travel times.
    pub fn config(&self) -> &'a FleetConfig {
        self.config
    }

    /// The taxi's address, whose index is its number in the results.
    pub fn id(&self) -> AgentId {
        self.id
    }

    /// The simulated time.
    pub fn now(&self) -> Seconds {
        self.now
    }

    /// Where it is.
    pub fn location(&self) -> Location {
        self.location
    }

    /// Where and when it began to wait, or will if it is on its way. Under [`Timing::AtOnce`], where it fell idle.
    pub fn parking(&self) -> Parking {
        self.parking
    }

    /// A number from 0 up to 1, from the seeded stream of whoever asks.
    pub fn random(&mut self) -> f64 {
        self.random.unit()
    }

    /// Draws a place other than its own within a straight-line `radius` of `centre`, if there is one.
    pub fn random_location(&mut self, centre: Location, radius: Metres) -> Option<Location> {
        self.config
            .city
            .random_node_near(centre.0, radius, self.location.0, self.random)
            .map(Location)
    }

    /// Asks a policy, and says where the taxi would then wait, and from when.
    pub(crate) fn ask(mut self, policy: &mut dyn Rebalance) -> Option<Parking> {
        let place = policy.place(&mut self);
        let stand = self.config.stand_for(place.unwrap_or(self.location));
        Some(self.parking_at(stand.or(place)?))
    }

    /// From when it would wait at a place: where it is, since it came, and elsewhere on arrival.
    pub fn parking_at(&self, location: Location) -> Parking {
        let arrival = || self.config.arrival(self.location.0, self.now, location.0);
        Parking {
            location,
            since_s: if location == self.location && location == self.parking.location {
                self.parking.since_s
            } else {
                arrival()
            },
        }
    }
}
