//! `forecast`: an idle taxi goes where one more taxi would save the most requests.
//!
//! A zone's *need* is the recent demand within reach of it, in which a request that found no taxi
//! counts for many. Its *cover* is the idle taxis that wait within reach, or are on their way. A taxi
//! takes the zone with the most need for its cover, less for the drive. Since each asks again and
//! again, the fleet settles into a matching of taxis to zones that no taxi would leave.
//!
//! A taxi with a radio must also hear its parties. Where its fleet is thin it [patrols](Patrol), and
//! where requests come through a gateway it waits beside a wired unit or a modem.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::patrol::Patrol;
use crate::engine::AgentId;
use crate::studies::taxi::{
    FleetConfig, Hearing, IdleTaxi, Location, Parking, Rebalance, Request, Timing,
};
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

/// The same for a taxi that hears of requests through a gateway, while none is short of a taxi: with
/// a modem, and without, when it hears nothing on the way.
const LINKED_DRIVE_S: [f32; 2] = [500.0, 150.0];

/// How much better another zone must be for a taxi to change its mind.
const INERTIA: f32 = 1.15;

/// How long a taxi is believed to wait in a zone after it was last heard of.
const MEMORY: Seconds = Seconds::new(900);

/// The time between two fadings.
const STEP: Seconds = Seconds::new(60);

/// Where this many requests have found no taxi, it is taxis that are short, and not ears.
const SHORTAGE: f32 = 30.0;

#[derive(Default)]
pub(crate) struct Forecast {
    /// Made at the start, if it is needed.
    patrol: Option<Patrol>,
    /// Where idle taxis with a modem wait.
    modems: BTreeMap<AgentId, Location>,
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
        self.patrol = Patrol::if_needed(config);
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

    fn patrol(&mut self, config: &FleetConfig) -> Option<&mut Patrol> {
        if self.zones.is_empty() {
            self.start(config);
        }
        self.patrol.as_mut()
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
        self.patrol(config)
            .into_iter()
            .for_each(|it| it.hear_requests(request.pickup(), 1.0, config));
    }

    fn hear_demand(
        &mut self,
        place: Location,
        [requests, unserved]: [f64; 2],
        config: &FleetConfig,
    ) {
        let zone = config.fine_zones().of(place);
        self.spread(zone, requests as f32, |it| &mut it.requests, config);
        self.spread(zone, unserved as f32, |it| &mut it.unserved, config);
        self.patrol(config).into_iter().for_each(|it| it.hear_requests(place, requests, config));
    }

    fn hear_position(
        &mut self,
        place: Location,
        when: Seconds,
        goal: Option<Parking>,
        config: &FleetConfig,
    ) {
        self.patrol(config).into_iter().for_each(|it| it.hear_position(place, when, goal, config));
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
        self.patrol(config).into_iter().for_each(|it| it.hear_taxi(taxi, parking, now, config));
        match parking.filter(|_| config.has_modem(taxi)) {
            Some(parking) => self.modems.insert(taxi, parking.location),
            None => self.modems.remove(&taxi),
        };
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
        let (own, around) = (zones.of(parked), zones.around(zones.of(taxi.location())));
        let is_short = around.iter().any(|it| self.zones[it.0].unserved >= SHORTAGE);
        if let Some(patrol) = self.patrol.as_mut().filter(|_| !is_short) {
            return patrol.place(taxi);
        }
        let has_gateway = config.hearing() == Hearing::ThroughGateway && !zones.are_sources();
        let needs_link = has_gateway && !config.has_modem(taxi.id());
        let long_drive_s = if has_gateway && !is_short {
            LINKED_DRIVE_S[usize::from(needs_link)]
        } else {
            LONG_DRIVE_S
        };
        let worth = |&(index, drive): &(usize, Seconds)| {
            let Zone { prior, requests, unserved, expected, cover, .. } = self.zones[index];
            let shortage = UNSERVED_WEIGHT * unserved * unserved / (unserved + BY_CHANCE);
            let need =
                (prior + requests + expected + shortage) * if index == own { INERTIA } else { 1.0 };
            let against = (1.0 + cover) * (1.0 + drive.as_f64() as f32 / long_drive_s);
            (need / (against * against), index)
        };
        let best_of =
            |best: (f32, usize), next: (f32, usize)| if next.0 > best.0 { next } else { best };
        if needs_link {
            let links: Vec<_> = config.wired_units().iter().chain(self.modems.values()).collect();
            let drive = |link: Location| config.travel_time(taxi.location(), link, now);
            let options = links
                .iter()
                .enumerate()
                .map(|(index, &&link)| (worth(&(zones.of(link), drive(link))).0, index));
            if let Some((_, best)) = options.reduce(best_of) {
                return Some(*links[best]);
            }
        }
        let (_, best) = around.iter().map(worth).reduce(best_of)?;
        // At a source a taxi must stand at the very place; in a district, anywhere.
        Some(if best == own && !zones.are_sources() { parked } else { zones.centre(best) })
    }
}
