//! `forecast`: an idle taxi goes where one more taxi would save the most requests.
//!
//! A zone's *need* is the recent demand within reach of it, in which a request that found no taxi
//! counts for many. Its *cover* is the idle taxis that wait within reach, or are on their way. A taxi
//! takes the zone with the most need for its cover, less for the drive. Since each asks again and
//! again, the fleet settles into a matching of taxis to zones that no taxi would leave.

use rustc_hash::FxHashMap;

use crate::engine::AgentId;
use crate::studies::taxi::{FleetConfig, IdleTaxi, Location, Parking, Rebalance, Request, Timing};
use crate::units::Seconds;

/// A zone counts for another less and less, up to this drive away.
const REACH: Seconds = Seconds::new(180);

/// The seconds in which requests fade to about a third, and those that found no taxi.
const FADING_S: [f64; 2] = [3600.0, 600.0];

/// A request that found no taxi counts for this many, where far more than `BY_CHANCE` did.
const UNSERVED_WEIGHT: f32 = 300.0;
const BY_CHANCE: f32 = 30.0;

/// A zone of the usual size starts as if it had had this many requests.
const PRIOR: f32 = 0.5;

/// A drive this long weighs as much as twice the cover.
const LONG_DRIVE_S: f32 = 1800.0;

/// How much better another zone must be for a taxi to change its mind.
const INERTIA: f32 = 1.15;

/// How long a taxi is believed to wait in a zone after it was last heard of.
const MEMORY: Seconds = Seconds::new(900);

/// The time between two fadings.
const STEP: Seconds = Seconds::new(60);

#[derive(Default)]
pub(crate) struct Forecast {
    /// Empty until something is heard.
    zones: Vec<Zone>,
    /// The zone of each idle taxi, and when it was last heard of.
    taxis: FxHashMap<AgentId, (usize, Seconds)>,
    faded: Option<Seconds>,
}

/// All but `heard` are sums over the zones within reach.
#[derive(Clone, Default)]
struct Zone {
    prior: f32,
    requests: f32,
    unserved: f32,
    /// As many as would be remembered, had the run been like earlier days.
    expected: f32,
    cover: f32,
    /// The requests that were ever heard of in the zone itself.
    heard: u32,
}

impl Forecast {
    /// Until more is heard, requests are expected where the streets are, and alike at all sources.
    fn start(&mut self, config: &FleetConfig) {
        let zones = config.fine_zones();
        self.zones = vec![Zone::default(); zones.count()];
        for zone in 0..zones.count() {
            let share =
                if zones.are_sources() { 1.0 } else { zones.share(zone) * zones.count() as f64 };
            self.spread(zone, PRIOR * share as f32, |it| &mut it.prior, config);
        }
    }

    /// Adds to each zone within reach of one, the less the farther it is.
    fn spread(
        &mut self,
        zone: usize,
        amount: f32,
        to: fn(&mut Zone) -> &mut f32,
        config: &FleetConfig,
    ) {
        let zones = config.fine_zones();
        if self.zones.is_empty() {
            self.start(config);
        }
        // A taxi that is not at a source may not even hear it.
        if zones.are_sources() {
            return *to(&mut self.zones[zone]) += amount;
        }

        for &(other, drive) in zones.around(zone).iter().take_while(|it| it.1 < REACH) {
            *to(&mut self.zones[other]) += amount * (1.0 - drive.as_f64() / REACH.as_f64()) as f32;
        }
    }

    /// Lets old requests and silent taxis go, and looks up what earlier days say of the time to come.
    fn fade(&mut self, now: Seconds, config: &FleetConfig) {
        if self.faded.is_some_and(|faded| now < faded + STEP) {
            return;
        }
        let passed = (now - self.faded.replace(now).unwrap_or(now)).as_f64();
        let kept = FADING_S.map(|memory| (memory / (memory + passed)) as f32);
        for zone in &mut self.zones {
            (zone.requests, zone.unserved) = (zone.requests * kept[0], zone.unserved * kept[1]);
            zone.expected = 0.0;
        }
        let silent = self.taxis.iter().filter(|(_, (_, heard))| *heard + MEMORY < now);
        for taxi in Vec::from_iter(silent.map(|(&taxi, _)| taxi)) {
            self.hear_taxi(taxi, None, now, config);
        }
        let mut expected = FxHashMap::<usize, f64>::default();
        for &(origin, per_hour) in config.past_demand(now) {
            *expected.entry(config.fine_zones().of(origin)).or_default() +=
                per_hour * FADING_S[0] / 3600.0;
        }
        for (zone, count) in expected {
            self.spread(zone, count as f32, |it| &mut it.expected, config);
        }
    }

    fn add_requests(&mut self, zone: usize, count: u32, config: &FleetConfig) {
        self.spread(zone, count as f32, |it| &mut it.requests, config);
        self.zones[zone].heard += count;
    }
}

impl Rebalance for Forecast {
    fn timing(&self) -> Timing {
        Timing::Often
    }

    fn hear_request(&mut self, request: &Request, config: &FleetConfig) {
        self.fade(request.issued(), config);
        self.add_requests(config.fine_zones().of(request.pickup()), 1, config);
    }

    fn hear_unserved(&mut self, request: &Request, config: &FleetConfig) {
        self.spread(config.fine_zones().of(request.pickup()), 1.0, |it| &mut it.unserved, config);
    }

    /// A source's own count makes up for the requests that were not overheard.
    fn hear_count(&mut self, source: Location, requests: u32, config: &FleetConfig) {
        let zone = config.fine_zones().of(source);
        let heard = self.zones.get(zone).map_or(0, |zone| zone.heard);
        self.add_requests(zone, requests.saturating_sub(heard), config);
    }

    fn hear_taxi(
        &mut self,
        taxi: AgentId,
        parking: Option<Parking>,
        now: Seconds,
        config: &FleetConfig,
    ) {
        let zone = parking.map(|it| config.fine_zones().of(it.location));
        let before = match zone {
            Some(zone) => self.taxis.insert(taxi, (zone, now)),
            None => self.taxis.remove(&taxi),
        };
        let before = before.map(|it| it.0);
        for (zone, change) in [(before, -1.0), (zone, 1.0)].into_iter().filter(|_| before != zone) {
            zone.into_iter().for_each(|zone| self.spread(zone, change, |it| &mut it.cover, config));
        }
    }

    fn place(&mut self, taxi: &mut IdleTaxi<'_>) -> Option<Location> {
        let (config, now) = (taxi.config(), taxi.now());
        self.fade(now, config);
        self.hear_taxi(taxi.id(), None, now, config);
        let (zones, parked) = (config.fine_zones(), taxi.parking().location);
        if self.zones.is_empty() {
            self.start(config);
        }
        let own = zones.of(parked);
        let worth = |&(index, drive): &(usize, Seconds)| {
            let Zone { prior, requests, unserved, expected, cover, .. } = self.zones[index];
            let shortage = UNSERVED_WEIGHT * unserved * unserved / (unserved + BY_CHANCE);
            let need =
                (prior + requests + expected + shortage) * if index == own { INERTIA } else { 1.0 };
            let against = (1.0 + cover) * (1.0 + drive.as_f64() as f32 / LONG_DRIVE_S);
            (need / (against * against), index)
        };
        let options = zones.around(zones.of(taxi.location())).iter().map(worth);
        let (_, best) = options.reduce(|best, next| if next.0 > best.0 { next } else { best })?;
        // At a source a taxi must stand at the very place; in a district, anywhere.
        Some(if best == own && !zones.are_sources() { parked } else { zones.centre(best) })
    }
}
