//! The fate of a message: who gets a copy and when, and who does not and why.
//!
//! All of it, every hop included, is decided when the message is sent.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::agent::Way;
use super::fates::{Fates, Loss};
use super::neighbours::{Neighbour, Neighbours, OTHERS, bit};
use super::{AgentId, CellularSettings, RadioSettings, Random};
use crate::units::{Point, Projection, Seconds};

#[derive(Clone, Copy)]
struct Quality {
    loss: f64,
    latency: Seconds,
    jitter: Seconds,
    duplication: f64,
}

struct DeadZone {
    time: std::ops::Range<Seconds>,
    circle: Option<(Point, f64)>,
}

#[derive(Clone, Copy, Default)]
struct Receiver {
    offline: bool,
    /// When it was last asked whether it is in a burst, and the answer.
    burst: Option<(Seconds, bool)>,
    /// The last search that reached it.
    visit: u64,
}

/// An agent that passes a message on: how many hops it has made, and when it heard it.
type Relayer = (AgentId, u32, Seconds);

pub(super) struct Links {
    pub(super) neighbours: Neighbours,
    settings: RadioSettings,
    /// Whether nothing about a hop is left to chance.
    is_ideal: bool,
    radio: Quality,
    cellular: Quality,
    dead_zones: Vec<DeadZone>,
    random: Random,
    receivers: Vec<Receiver>,
    /// How many of them are offline.
    offline: i64,
    frontier: Vec<Relayer>,
    visit: u64,
    /// By addressee and relay, the hops between them; only for the addressees of this tick.
    routes: FxHashMap<(AgentId, AgentId), u32>,
    /// The state of the neighbours that `routes` was made for.
    routes_epoch: u64,
}

impl Links {
    pub(super) fn new(
        seed: u64,
        radio: &RadioSettings,
        cellular: &CellularSettings,
        map: Option<Projection>,
    ) -> Self {
        let dead_zones = cellular.outages.iter().filter_map(|outage| {
            let circle = match outage.centre.zip(outage.radius_m) {
                Some((centre, radius)) => Some((map?.point(centre), radius.as_f64())),
                None => None,
            };
            Some(DeadZone { time: outage.start_s..outage.end_s.unwrap_or(Seconds::MAX), circle })
        });
        Self {
            neighbours: Neighbours::default(),
            settings: radio.clone(),
            is_ideal: radio.jitter_s == Seconds::ZERO
                && [radio.loss, radio.edge_loss, radio.burst_share, radio.duplication] == [0.0; 4],
            radio: Quality {
                loss: radio.loss,
                latency: radio.latency_s,
                jitter: radio.jitter_s,
                duplication: radio.duplication,
            },
            cellular: Quality {
                loss: cellular.loss.unwrap_or(radio.loss),
                latency: cellular.latency_s,
                jitter: cellular.jitter_s.unwrap_or(radio.jitter_s),
                duplication: cellular.duplication.unwrap_or(radio.duplication),
            },
            dead_zones: dead_zones.collect(),
            random: Random::new(seed, "radio", 0),
            receivers: Vec::new(),
            offline: 0,
            frontier: Vec::new(),
            visit: 0,
            routes: FxHashMap::default(),
            routes_epoch: 0,
        }
    }

    pub(super) fn add_agent(&mut self) {
        self.receivers.push(Receiver::default());
    }

    pub(super) fn set_online(&mut self, agent: AgentId, online: bool) {
        if std::mem::replace(&mut self.receivers[agent.index()].offline, !online) == online {
            self.offline += if online { -1 } else { 1 };
            self.routes.clear();
        }
    }

    /// Appends the fate of each copy, and returns the number of transmissions.
    pub(super) fn transmit(
        &mut self,
        (now, from, way): (Seconds, AgentId, Way),
        position: impl FnMut(AgentId) -> Option<Point>,
        fates: &mut Fates,
    ) -> u64 {
        if self.receivers[from.index()].offline {
            return 0;
        }
        match way {
            Way::Cellular(to) => {
                let fate = match self.cellular_loss(now, [from, to], position) {
                    Some(loss) => Err(loss),
                    None => Ok(now + self.delay(self.cellular)),
                };
                self.land(to, fate, self.cellular, fates);
                1
            }
            Way::Broadcast if self.is_certain() => self.ripple(now, from, 1, fates),
            Way::Flood if self.is_certain() => {
                self.ripple(now, from, self.settings.max_hops, fates)
            }
            Way::Broadcast => self.flood(now, from, 1, fates),
            Way::Flood => self.flood(now, from, self.settings.max_hops, fates),
            Way::Relay(to) => self.relay(now, from, to, fates),
        }
    }

    fn cellular_loss(
        &mut self,
        now: Seconds,
        ends: [AgentId; 2],
        mut position: impl FnMut(AgentId) -> Option<Point>,
    ) -> Option<Loss> {
        let mut covers = |zone: &DeadZone| match zone.circle {
            Some((centre, radius)) => ends
                .iter()
                .filter_map(|&end| position(end))
                .any(|at| at.squared_distance_to(centre) <= radius * radius),
            None => true,
        };
        if self.receivers.get(ends[1].index()).is_none_or(|receiver| receiver.offline) {
            Some(Loss::Offline)
        } else if self.dead_zones.iter().any(|zone| zone.time.contains(&now) && covers(zone)) {
            Some(Loss::Outage)
        } else {
            self.random.chance(self.cellular.loss).then_some(Loss::Noise)
        }
    }

    /// Breadth first. A receiver that misses one copy may get another relay's, and ignores the rest.
    fn flood(&mut self, now: Seconds, from: AgentId, max_hops: u32, fates: &mut Fates) -> u64 {
        self.visit += 1;
        self.receivers[from.index()].visit = self.visit;
        self.frontier.clear();
        self.frontier.push((from, 0, now));
        let mut next = 0;
        while let Some(&(sender, hops, heard)) = self.frontier.get(next) {
            next += 1;
            for index in self.neighbours.of(sender) {
                let link = self.neighbours.get(index);
                if self.receivers[link.agent.index()].visit == self.visit {
                    continue;
                }
                let fate = self.hop(now, link).map(|delay| heard + delay);
                self.land(link.agent, fate, self.radio, fates);
                let Ok(at) = fate else { continue };
                self.receivers[link.agent.index()].visit = self.visit;

                if hops + 1 < max_hops {
                    self.frontier.push((link.agent, hops + 1, at));
                }
            }
        }
        next as u64
    }

    /// Whether every hop succeeds, and takes the same time.
    fn is_certain(&self) -> bool {
        self.is_ideal && self.offline == 0
    }

    /// A [flood](Self::flood) in which nothing is left to chance, and so each hop is one wave.
    fn ripple(&mut self, now: Seconds, from: AgentId, max_hops: u32, fates: &mut Fates) -> u64 {
        let (Fates { receivers, waves, .. }, mut senders, mut known) = (fates, 0, bit(from));
        receivers.extend(self.neighbours.unless_all_in(from, 0).iter().map(|link| link.agent));
        if max_hops > 1 {
            self.visit += 1;
            for &agent in receivers.iter().chain([&from]) {
                (self.receivers[agent.index()].visit, known) = (self.visit, known | bit(agent));
            }
        }
        while senders < receivers.len() {
            let wave = senders..receivers.len();
            waves.push((now + self.radio.latency * (waves.len() as i64 + 1), wave.end));
            if waves.len() == max_hops as usize {
                break;
            }
            senders = wave.end;
            for sender in wave {
                for link in self.neighbours.unless_all_in(receivers[sender], known & !OTHERS) {
                    if std::mem::replace(&mut self.receivers[link.agent.index()].visit, self.visit)
                        != self.visit
                    {
                        known |= bit(link.agent);
                        receivers.push(link.agent);
                    }
                }
            }
        }
        senders as u64 + 1
    }

    /// Each hop goes to the neighbour that is the fewest hops from the addressee.
    fn relay(&mut self, now: Seconds, from: AgentId, to: AgentId, fates: &mut Fates) -> u64 {
        self.find_routes(to);
        if let Some(&hops @ 1..) = self.routes.get(&(to, from)).filter(|_| self.is_certain()) {
            fates.add(to, Ok(now + self.radio.latency * hops.into()));
            return hops.into();
        }
        let (mut sender, mut transmissions, mut fate) = (from, 0, Ok(now));
        while let (Ok(heard), true) = (fate, sender != to) {
            let links = self.neighbours.of(sender).map(|index| self.neighbours.get(index));
            let onward = links
                .filter_map(|link| Some((*self.routes.get(&(to, link.agent))?, link)))
                .min_by_key(|route| route.0);
            transmissions += 1;
            (sender, fate) = match onward {
                Some((_, link)) => (link.agent, self.hop(now, link).map(|delay| heard + delay)),
                None => (sender, Err(Loss::OutOfRange)),
            };
        }
        if transmissions > 0 {
            self.land(to, fate, self.radio, fates);
        }
        transmissions
    }

    /// Links work both ways, so one search from the addressee serves all who send to it.
    fn find_routes(&mut self, to: AgentId) {
        let epoch = self.neighbours.epoch();
        if std::mem::replace(&mut self.routes_epoch, epoch) != epoch {
            self.routes.clear();
        }
        if self.routes.insert((to, to), 0).is_some() || !self.neighbours.listens(to) {
            return;
        }
        self.frontier.clear();
        self.frontier.push((to, 0, Seconds::ZERO));
        let mut next = 0;
        while let Some(&(relay, hops, at)) =
            self.frontier.get(next).filter(|relay| relay.1 + 1 < self.settings.max_hops)
        {
            next += 1;
            for link in self.neighbours.of(relay).map(|index| self.neighbours.get(index)) {
                if !self.receivers[link.agent.index()].offline
                    && let Entry::Vacant(route) = self.routes.entry((to, link.agent))
                {
                    route.insert(hops + 1);
                    self.frontier.push((link.agent, hops + 1, at));
                }
            }
        }
    }

    /// How long one hop takes, if the message survives it.
    #[inline]
    fn hop(&mut self, now: Seconds, link: Neighbour) -> Result<Seconds, Loss> {
        if self.receivers[link.agent.index()].offline {
            Err(Loss::Offline)
        } else if self.settings.burst_share > 0.0 && self.in_burst(now, link.agent) {
            Err(Loss::Burst)
        } else if self.random.chance(self.radio.loss) {
            Err(Loss::Noise)
        } else if self.random.chance(self.settings.edge_loss * link.remoteness()) {
            Err(Loss::Distance)
        } else {
            Ok(self.delay(self.radio))
        }
    }

    /// Samples a two-state Markov chain (Gilbert's channel) from its state when last asked.
    fn in_burst(&mut self, now: Seconds, agent: AgentId) -> bool {
        let share = self.settings.burst_share;
        let state = &mut self.receivers[agent.index()].burst;
        let chance = match *state {
            Some((asked, deaf)) if share < 1.0 => {
                let memory = libm::exp(
                    -(now - asked).as_f64() / (self.settings.burst_s.as_f64() * (1.0 - share)),
                );
                share + (f64::from(u8::from(deaf)) - share) * memory
            }
            _ => share,
        };
        state.insert((now, self.random.chance(chance))).1
    }

    fn delay(&mut self, quality: Quality) -> Seconds {
        match quality.jitter {
            Seconds::ZERO => quality.latency,
            jitter => self.random.between(quality.latency, quality.latency + jitter),
        }
    }

    fn land(
        &mut self,
        to: AgentId,
        fate: Result<Seconds, Loss>,
        quality: Quality,
        fates: &mut Fates,
    ) {
        fates.add(to, fate);
        if let Ok(at) = fate
            && self.random.chance(quality.duplication)
        {
            fates.add(to, Ok(at + self.delay(quality)));
        }
    }
}
