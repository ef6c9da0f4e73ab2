//! Where an idle taxi goes under `forecast` if parties can be heard only from near by.
//!
//! A place is worth the requests that the taxi would hear there and no other would: those that have
//! gathered since anybody last listened, and those to come. It drives there if that beats what it
//! hears where it is, by more than the drive costs. So taxis patrol where parties are many, and
//! stand apart where they are few.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::engine::AgentId;
use crate::studies::taxi::{FleetConfig, Hearing, IdleTaxi, Location, Parking};
use crate::units::{Metres, Seconds};

/// A fleet whose radios could cover its streets this many times over hears parties wherever it waits.
/// One that covers less than the second share misses most, and its rides understate the demand.
const DENSE: f64 = 2.0;
const THIN: f64 = 0.4;

/// Requests gather for at most this many seconds, and a stay is taken to last this many.
const GATHERING_S: f64 = 300.0;
const STAY_S: f64 = 400.0;

/// The longest drive that it considers, and the one that would halve a place's worth.
const LONGEST_DRIVE: Seconds = Seconds::new(240);
const HALVING_DRIVE_S: f64 = 1800.0;

/// The requests that an hour of driving must bring.
const REQUESTS_PER_HOUR_DRIVEN: f64 = 2.6;

/// The seconds after which a taxi that was heard to wait is as likely gone as not.
const WAITING_S: f64 = 900.0;

/// A place is worth this many times more if another taxi waits within hearing, and can be told of its parties.
const CONNECTED: f64 = 1.1;

/// How much better another place must be for a taxi on its way to turn off.
const INERTIA: f64 = 1.8;

/// Until it has had rides, a taxi expects this many in its first hour.
const FIRST_RIDES: f64 = 3.0;

/// The requests that must have been heard in a zone to count as much as its share of the streets.
/// It is high because taxis hear most where they already are.
const EVIDENCE: f64 = 100.0;

/// A taxi that was not asked for this long has had a ride.
const RIDE: Seconds = Seconds::new(120);

/// A zone and the eight around it.
const ADJACENT: usize = 9;

pub(crate) struct Patrol {
    range: Metres,
    /// How many requests there are for each ride that the fleet has.
    undercount: f64,
    /// By hearing zone, when a taxi was last in hearing of it, or will be.
    listened: FxHashMap<usize, Seconds>,
    /// The hearing zone of each idle taxi, and when it was last heard of.
    waiting: BTreeMap<AgentId, (usize, Seconds)>,
    /// By fine zone.
    requests: FxHashMap<usize, f64>,
    request_count: f64,
    rides: f64,
    asked: Seconds,
}

impl Patrol {
    /// `None` for a fleet that hears of parties wherever it waits.
    pub(crate) fn if_needed(config: &FleetConfig) -> Option<Self> {
        let Hearing::Within(range) = config.hearing() else { return None };
        let heard_km2 = f64::from(config.size()) * std::f64::consts::PI * range.km() * range.km();
        let cover = heard_km2 / (0.25 * config.fine_zones().count() as f64);
        let (listened, waiting, requests, request_count, rides, asked) = Default::default();
        let undercount = (THIN / cover).clamp(1.0, 20.0);
        (cover < DENSE).then_some(Self {
            range,
            undercount,
            listened,
            waiting,
            requests,
            request_count,
            rides,
            asked,
        })
    }

    pub(crate) fn hear_requests(&mut self, place: Location, count: f64, config: &FleetConfig) {
        *self.requests.entry(config.fine_zones().of(place)).or_default() += count;
        self.request_count += count;
    }

    /// A taxi with a goal is taken to listen along the straight line to it.
    pub(crate) fn hear_position(
        &mut self,
        place: Location,
        when: Seconds,
        goal: Option<Parking>,
        config: &FleetConfig,
    ) {
        self.listen(place, self.range, when, config);
        let (Some(goal), zones) = (goal, config.hearing_zones()) else { return };
        let gap = |zone: &usize| config.straight_distance(zones.centre(*zone), goal.location);
        let step = |zone: &usize| {
            zones
                .near(*zone)
                .iter()
                .take(ADJACENT)
                .copied()
                .min_by_key(gap)
                .filter(|next| gap(next) < gap(zone))
        };
        for zone in std::iter::successors(Some(zones.of(place)), step) {
            self.listen(zones.centre(zone), self.range * 2 / 3, when.max(goal.since_s), config);
        }
    }

    fn listen(&mut self, place: Location, range: Metres, when: Seconds, config: &FleetConfig) {
        let zones = config.hearing_zones();
        let is_near =
            |zone: &&usize| config.straight_distance(place, zones.centre(**zone)) <= range;
        for &zone in zones
            .near(zones.of(place))
            .iter()
            .take(ADJACENT)
            .filter(is_near)
            .chain([&zones.of(place)])
        {
            let listened = self.listened.entry(zone).or_default();
            *listened = when.max(*listened);
        }
    }

    pub(crate) fn hear_taxi(
        &mut self,
        taxi: AgentId,
        parking: Option<Parking>,
        when: Seconds,
        config: &FleetConfig,
    ) {
        match parking {
            Some(parking) => {
                self.waiting.insert(taxi, (config.hearing_zones().of(parking.location), when))
            }
            None => self.waiting.remove(&taxi),
        };
    }

    pub(crate) fn place(&mut self, taxi: &IdleTaxi<'_>) -> Option<Location> {
        let (config, now, here, parked) =
            (taxi.config(), taxi.now(), taxi.location(), taxi.parking().location);
        let (zones, range) = (config.hearing_zones(), self.range.as_f64().max(1.0));
        self.rides += f64::from(std::mem::replace(&mut self.asked, now) + RIDE < now);
        let (own, open, around) =
            (zones.of(parked), self.open_zones(now, config), zones.around(zones.of(here)));
        let options = &around[..around.partition_point(|it| it.1 <= LONGEST_DRIVE)];
        // By zone, the requests that only this taxi would hear: in a second, and gathered by now.
        let of_zone = |&(zone, _): &(usize, Seconds)| {
            let unheard = (now - self.listened.get(&zone).copied().unwrap_or_default()).as_f64();
            let rate = self.rate(zone, now, config) * open.get(&zone).unwrap_or(&1.0);
            (zone, [rate, rate * unheard.clamp(0.0, GATHERING_S)])
        };
        let values = FxHashMap::from_iter(options.iter().map(of_zone));
        let worth = |&(place, _): &(usize, Seconds)| {
            let heard = self.in_hearing(place, config).filter_map(|zone| values.get(&zone));
            let [rate, gathered] = heard.fold([0.0; 2], |sum, it| [sum[0] + it[0], sum[1] + it[1]]);
            let goal = if place == own { parked } else { zones.centre(place) };
            let drive = config.travel_time(here, goal, now).as_f64();
            // On the way it sweeps a strip that is taken to be like the disc at its end.
            let discs = config.straight_distance(here, goal).as_f64() * 2.0
                / (std::f64::consts::PI * range);
            let is_connected = open.get(&place).is_some_and(|&open| open < 0.5);
            let factor = if is_connected { CONNECTED } else { 1.0 }
                * if place == own && parked != here { INERTIA } else { 1.0 };
            let heard = (rate * STAY_S + gathered * discs.max(1.0)) * factor
                / (1.0 + drive / HALVING_DRIVE_S);
            (heard - drive * REQUESTS_PER_HOUR_DRIVEN / 3600.0, goal)
        };
        options
            .iter()
            .map(worth)
            .reduce(|best, next| if next.0 > best.0 { next } else { best })
            .map(|best| best.1)
    }

    /// The hearing zones whose centres are within range of that of one.
    fn in_hearing(&self, zone: usize, config: &FleetConfig) -> impl Iterator<Item = usize> {
        let (zones, range) = (config.hearing_zones(), self.range);
        let is_near = move |other: &usize| {
            config.straight_distance(zones.centre(zone), zones.centre(*other)) <= range
        };
        zones.near(zone).iter().copied().take_while(is_near)
    }

    /// By zone, the chance that no known taxi waits in hearing of it, where that is not certain.
    fn open_zones(&self, now: Seconds, config: &FleetConfig) -> FxHashMap<usize, f64> {
        let mut open = FxHashMap::default();
        for &(zone, heard) in self.waiting.values() {
            // Even one that was just heard may soon have a ride.
            let age = (now - heard).as_f64() + 30.0;
            self.in_hearing(zone, config)
                .for_each(|zone| *open.entry(zone).or_insert(1.0) *= age / (age + WAITING_S));
        }
        open
    }

    /// The requests of a hearing zone in a second, less those that taxis which it knows nothing of hear first.
    fn rate(&self, zone: usize, now: Seconds, config: &FleetConfig) -> f64 {
        // Each taxi is taken to have as many rides as this one, but no more than it has heard requests.
        let heard_rate = |prior: f64| (self.request_count + prior) / (now.as_f64() + 600.0);
        let rides = ((self.rides + FIRST_RIDES) / (now.as_f64() + 3600.0)).min(heard_rate(0.5));
        let demand = (f64::from(config.size()) * rides * self.undercount).max(heard_rate(0.0));
        let (zones, fine) = (config.hearing_zones(), config.fine_zones());
        let around = fine.of(zones.centre(zone));
        let heard = self.requests.get(&around).unwrap_or(&0.0);
        let share = zones.share(zone) * (heard + EVIDENCE)
            / (self.request_count * fine.share(around) + EVIDENCE);
        // Those taxis are where parties are many.
        demand * share * 2.0 / (1.0 + share * zones.count() as f64)
    }
}
