//! The fate of a message: who gets a copy and when, and who does not and why.
//!
//! All of it, every hop included, is decided when the message is sent.

use serde::Serialize;

use super::agent::Way;
use super::neighbours::{Neighbour, Neighbours};
use super::{AgentId, CellularSettings, RadioSettings, Random};
use crate::units::{Point, Projection, Seconds};

/// What went over both links.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Traffic {
    /// Transmissions: a broadcast counts once, and once more for each relay that repeats it.
    pub(crate) sent: u64,
    /// Copies handed to an agent.
    pub(crate) read: u64,
    /// Copies that a receiver in range, or the addressee, missed.
    pub(crate) lost: u64,
    /// The size of all transmissions.
    pub(crate) bytes: u64,
}

impl Traffic {
    /// What was added since `earlier`.
    pub(crate) fn since(self, earlier: Self) -> Self {
        Self {
            sent: self.sent - earlier.sent,
            read: self.read - earlier.read,
            lost: self.lost - earlier.lost,
            bytes: self.bytes - earlier.bytes,
        }
    }
}

/// Why a copy did not arrive.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Loss {
    Noise,
    Distance,
    Burst,
    Outage,
    /// The receiver is switched off.
    Offline,
    /// No chain of relays leads to the addressee.
    OutOfRange,
}

/// One receiver's copy: when it arrives, or why not.
pub(super) type Fate = (AgentId, Result<Seconds, Loss>);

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

/// One agent on the way of a relayed message.
#[derive(Clone, Copy)]
struct Hop {
    link: Neighbour,
    hops: u32,
    /// For a flood, when it heard the message.
    at: Seconds,
    /// For a route, the index of the hop before.
    previous: usize,
}

pub(super) struct Links {
    pub(super) neighbours: Neighbours,
    settings: RadioSettings,
    radio: Quality,
    cellular: Quality,
    dead_zones: Vec<DeadZone>,
    random: Random,
    receivers: Vec<Receiver>,
    frontier: Vec<Hop>,
    visit: u64,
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
            frontier: Vec::new(),
            visit: 0,
        }
    }

    pub(super) fn add_agent(&mut self) {
        self.receivers.push(Receiver::default());
    }

    pub(super) fn set_online(&mut self, agent: AgentId, online: bool) {
        self.receivers[agent.index()].offline = !online;
    }

    /// Appends the fate of each copy, and returns the number of transmissions.
    pub(super) fn transmit(
        &mut self,
        (now, from, way): (Seconds, AgentId, Way),
        position: impl FnMut(AgentId) -> Option<Point>,
        fates: &mut Vec<Fate>,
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
    fn flood(&mut self, now: Seconds, from: AgentId, max_hops: u32, fates: &mut Vec<Fate>) -> u64 {
        self.begin_search(now, from);
        let mut next = 0;
        while let Some(&sender) = self.frontier.get(next) {
            next += 1;
            for index in self.neighbours.of(sender.link.agent) {
                let link = self.neighbours.get(index);
                if self.receivers[link.agent.index()].visit == self.visit {
                    continue;
                }
                let fate = self.hop(now, link).map(|delay| sender.at + delay);
                self.land(link.agent, fate, self.radio, fates);
                let Ok(at) = fate else { continue };
                self.receivers[link.agent.index()].visit = self.visit;
                if link.relays && sender.hops + 1 < max_hops {
                    self.frontier.push(Hop { link, hops: sender.hops + 1, at, previous: 0 });
                }
            }
        }
        next as u64
    }

    fn relay(&mut self, now: Seconds, from: AgentId, to: AgentId, fates: &mut Vec<Fate>) -> u64 {
        let Some(last) = self.find_route(now, from, to) else {
            fates.push((to, Err(Loss::OutOfRange)));
            return 1;
        };
        let (transmissions, fate) = self.follow(now, last);
        self.land(to, fate, self.radio, fates);
        transmissions
    }

    /// The index in the frontier of the last hop of a route with the fewest hops.
    fn find_route(&mut self, now: Seconds, from: AgentId, to: AgentId) -> Option<usize> {
        self.begin_search(now, from);
        let mut previous = 0;
        loop {
            let sender = *self
                .frontier
                .get(previous)
                .filter(|sender| sender.hops < self.settings.max_hops)?;
            for index in self.neighbours.of(sender.link.agent) {
                let link = self.neighbours.get(index);
                let receiver = &mut self.receivers[link.agent.index()];
                if link.agent == to
                    || (link.relays && !receiver.offline && receiver.visit != self.visit)
                {
                    receiver.visit = self.visit;
                    self.frontier.push(Hop { link, hops: sender.hops + 1, at: now, previous });
                    if link.agent == to {
                        return Some(self.frontier.len() - 1);
                    }
                }
            }
            previous += 1;
        }
    }

    /// Sends along the route that ends at `last`, as far as the message gets.
    fn follow(&mut self, now: Seconds, last: usize) -> (u64, Result<Seconds, Loss>) {
        if last == 0 {
            return (0, Ok(now));
        }
        match self.follow(now, self.frontier[last].previous) {
            (transmissions, Ok(at)) => {
                (transmissions + 1, self.hop(now, self.frontier[last].link).map(|delay| at + delay))
            }
            lost => lost,
        }
    }

    fn begin_search(&mut self, now: Seconds, from: AgentId) {
        self.visit += 1;
        self.receivers[from.index()].visit = self.visit;
        self.frontier.clear();
        let link = Neighbour { agent: from, relays: true, remoteness: 0.0 };
        self.frontier.push(Hop { link, hops: 0, at: now, previous: 0 });
    }

    /// How long one hop takes, if the message survives it.
    fn hop(&mut self, now: Seconds, link: Neighbour) -> Result<Seconds, Loss> {
        if self.receivers[link.agent.index()].offline {
            Err(Loss::Offline)
        } else if self.settings.burst_share > 0.0 && self.in_burst(now, link.agent) {
            Err(Loss::Burst)
        } else if self.random.chance(self.radio.loss) {
            Err(Loss::Noise)
        } else if self.random.chance(self.settings.edge_loss * link.remoteness) {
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
        fates: &mut Vec<Fate>,
    ) {
        fates.push((to, fate));
        if let Ok(at) = fate
            && self.random.chance(quality.duplication)
        {
            fates.push((to, Ok(at + self.delay(quality))));
        }
    }
}
