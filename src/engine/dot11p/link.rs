//! One hop for the agents' radios: the delay before a frame is queued, and the other cars around it.

use super::air::{Air, StationId, Surroundings};
use super::background::Background;
use super::mac::{Job, Mac, Notice};
use super::phy::Micros;
use crate::engine::channel::{Airtime, Loss, Medium};
use crate::engine::settings::RadioSettings;
use crate::units::Seconds;

/// The headers of the MAC and of LLC, and the checksum.
pub(super) const LINK_HEADERS: usize = 38;

/// Those of GeoNetworking for one hop, and of its transport protocol.
pub(super) const BROADCAST_HEADERS: usize = LINK_HEADERS + 40 + 4;

/// While a radio has frames to send, the other cars are kept awake this far ahead, at half this interval.
const AWAKE_AHEAD: Micros = 4000;

/// With other cars, the mean time between two looks at whether some radio senses the channel busy.
const PROBE_GAP: f64 = 250_000.0;

/// Past this many beacons of other cars that wait at once, further ones are dropped.
const MOST_CARS: usize = 5000;

pub(super) enum Timer<T, U> {
    Enqueue(StationId, Job<T>),
    KeepAwake(StationId),
    /// A car of this cell has a beacon to send.
    Beacon(u32),
    PrepareProbe,
    Probe(StationId),
    Above(U),
}

pub(super) fn micros(time: Seconds) -> Micros {
    time.millis() * 1000
}

/// The MAC as the layer above sees it. Jobs of other cars have no tag.
pub(super) struct Link<T, U> {
    pub(super) mac: Mac<Option<T>, Timer<T, U>>,
    pub(super) background: Option<Background>,
    background_bytes: usize,
    /// Stations for other cars that are not in use, and how many there are in all.
    spare_cars: Vec<StationId>,
    cars: usize,
    /// The least delay, and by how much it scatters.
    delay: [Micros; 2],
    /// The probes that found the channel busy, and all of them.
    probes: [u64; 2],
    /// For how long radios have listened in all, up to when.
    listened: (u64, Micros),
}

impl<T: Copy + PartialEq, U> Link<T, U> {
    pub(super) fn new(air: Air, settings: &RadioSettings, background: Option<Background>) -> Self {
        let mut mac = Mac::new(air, settings);
        if background.is_some() {
            mac.set_timer(0, Timer::PrepareProbe);
        }
        Self {
            mac,
            background,
            background_bytes: settings.background_bytes as usize,
            spare_cars: Vec::new(),
            cars: 0,
            // Agents act on whole milliseconds, which must not make their frames start together.
            delay: [micros(settings.latency_s), micros(settings.jitter_s) + 1000],
            probes: [0; 2],
            listened: (0, 0),
        }
    }

    pub(super) fn set_timer(&mut self, at: Micros, timer: U) {
        self.mac.set_timer(at, Timer::Above(timer));
    }

    /// Takes a job at `now`. It ends in a notice, also if the queue turns out to be full.
    pub(super) fn send(
        &mut self,
        from: StationId,
        job: Job<T>,
        now: Micros,
        around: &mut Surroundings<'_>,
    ) {
        let queued =
            now + self.delay[0] + around.medium.random.below(self.delay[1] as usize) as Micros;
        self.wake(from, [now, queued], around);
        self.mac.set_timer(queued, Timer::Enqueue(from, job));
    }

    /// Counts the time for which the radios have listened. Call it before their number changes.
    pub(super) fn count_listening(&mut self, medium: &Medium) {
        self.listened = (self.listening(medium), micros(medium.now));
    }

    fn listening(&self, medium: &Medium) -> u64 {
        self.listened.0
            + self.mac.air.listeners.len() as u64 * (micros(medium.now) - self.listened.1) as u64
    }

    /// Other cars that sleep are not sensed, so with them the share of busy time is sampled.
    pub(super) fn airtime(
        &self,
        medium: &Medium,
        listeners: impl Iterator<Item = StationId>,
    ) -> Airtime {
        let sensed =
            listeners.map(|station| self.mac.air.antennas[station as usize].busy_time as u64);
        let [busy, listened] = if self.background.is_some() {
            self.probes
        } else {
            [sensed.sum(), self.listening(medium)]
        };
        Airtime { busy, listened, frames: self.mac.frames_sent }
    }

    /// Runs the channel until it has something to tell, or `until` has passed.
    pub(super) fn step(
        &mut self,
        until: Micros,
        around: &mut Surroundings<'_>,
    ) -> Option<Notice<T, U>> {
        loop {
            let notice = match self.mac.step(until, around)? {
                Notice::Timer(timer) => self.handle_timer(timer, around),
                Notice::Sent(sent) => {
                    self.spare_cars.extend(sent.job.tag.is_none().then_some(sent.from));
                    sent.job.tag.map(|tag| Notice::Sent(sent.tagged(tag)))
                }
                Notice::Ended { from, job, result } => {
                    job.tag.map(|tag| Notice::Ended { from, job: job.tagged(tag), result })
                }
            };
            if notice.is_some() {
                return notice;
            }
        }
    }

    fn handle_timer(
        &mut self,
        timer: Timer<T, U>,
        around: &mut Surroundings<'_>,
    ) -> Option<Notice<T, U>> {
        let now = self.mac.now;
        match timer {
            Timer::Above(timer) => return Some(Notice::Timer(timer)),
            Timer::Enqueue(from, job) => {
                let was_idle = self.mac.is_idle(from);
                if !self.mac.enqueue(from, job.tagged(Some(job.tag)), around) {
                    return Some(Notice::Ended { from, job, result: Err(Loss::Queue) });
                } else if was_idle && self.background.is_some() {
                    self.mac.set_timer(now, Timer::KeepAwake(from));
                }
            }
            Timer::KeepAwake(station) if self.mac.is_idle(station) => {}
            Timer::KeepAwake(station) => {
                self.wake(station, [now, now + AWAKE_AHEAD], around);
                self.mac.set_timer(now + AWAKE_AHEAD / 2, Timer::KeepAwake(station));
            }
            Timer::Beacon(cell) => self.send_beacon(cell, around),
            Timer::PrepareProbe => {
                let (listeners, random) = (&self.mac.air.listeners, &mut around.medium.random);
                let next = now + (random.exponential() * PROBE_GAP) as Micros;
                if let Some(&station) = listeners.get(random.below(listeners.len())) {
                    self.wake(station, [now, now + AWAKE_AHEAD], around);
                    self.mac.set_timer(now + AWAKE_AHEAD, Timer::Probe(station));
                }
                self.mac.set_timer(next, Timer::PrepareProbe);
            }
            Timer::Probe(station) => {
                let is_busy = self.mac.air.antennas[station as usize].busy_until > now;
                self.probes = [self.probes[0] + u64::from(is_busy), self.probes[1] + 1];
            }
        }
        None
    }

    fn wake(&mut self, station: StationId, time: [Micros; 2], around: &mut Surroundings<'_>) {
        if let Some(background) = &mut self.background {
            let at = self.mac.air.locate(station, around);
            background.wake(at, time, |due, cell| self.mac.set_timer(due, Timer::Beacon(cell)));
        }
    }

    fn send_beacon(&mut self, cell: u32, around: &mut Surroundings<'_>) {
        let Some(background) = &mut self.background else { return };
        let (at, next) = background.take(cell, self.mac.now);
        next.into_iter().for_each(|next| self.mac.set_timer(next, Timer::Beacon(cell)));
        if self.spare_cars.is_empty() && self.cars < MOST_CARS {
            self.spare_cars.push(self.mac.add(None, at, false));
            self.cars += 1;
        }
        if let Some(car) = self.spare_cars.pop() {
            self.mac.air.antennas[car as usize].at = at;
            let job = Job {
                tag: None,
                to: None,
                payload: self.background_bytes,
                headers: BROADCAST_HEADERS,
            };
            self.mac.enqueue(car, job, around);
        }
    }
}
