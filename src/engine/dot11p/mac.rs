//! Access to the shared channel: queues, carrier sense, back-off, acknowledgements and retries.
//!
//! It keeps the channel's clock, and so also the timers of the layer above.

use std::cmp::Ordering;
use std::collections::{BinaryHeap, VecDeque};

use super::air::{Air, Hearer, StationId, Surroundings};
use super::phy::Micros;
use crate::engine::address::AgentId;
use crate::engine::channel::Loss;
use crate::engine::settings::{LARGEST_PAYLOAD, RadioSettings};
use crate::units::Point;

const SLOT: Micros = 13;
/// The gap before an acknowledgement, and the one before any back-off counts down.
const SIFS: Micros = 32;
const AIFS: Micros = SIFS + 2 * SLOT;
/// A frame is sensed only this long after it begins.
const SENSING: Micros = 8;
/// A back-off is below this many slots, and twice as many after each retry, up to the second.
const WINDOWS: [usize; 2] = [16, 1024];
const ACK_BYTES: usize = 14;

/// A message to send one hop, in as many frames as it takes.
#[derive(Debug, Clone, Copy)]
pub(super) struct Job<T> {
    pub(super) tag: T,
    /// `None` for a broadcast, which is neither acknowledged nor repeated.
    pub(super) to: Option<StationId>,
    pub(super) payload: usize,
    /// The bytes that each frame adds.
    pub(super) headers: usize,
}

impl<T> Job<T> {
    pub(super) fn tagged<N>(&self, tag: N) -> Job<N> {
        Job { tag, to: self.to, payload: self.payload, headers: self.headers }
    }

    fn parts(&self) -> usize {
        self.payload.div_ceil(LARGEST_PAYLOAD).max(1)
    }
}

/// A frame that has just ended. [`Mac::hearers`] says what became of it.
#[derive(Clone, Copy)]
pub(super) struct Sent<T> {
    pub(super) from: StationId,
    pub(super) job: Job<T>,
    /// Whether it is the job's very first frame, and whether it holds its last part.
    pub(super) is_first: bool,
    pub(super) is_last: bool,
}

impl<T> Sent<T> {
    pub(super) fn tagged<N>(&self, tag: N) -> Sent<N> {
        Sent {
            from: self.from,
            job: self.job.tagged(tag),
            is_first: self.is_first,
            is_last: self.is_last,
        }
    }
}

/// What the layer above is told. Every job that is not cancelled ends in a broadcast's last frame, or in `Ended`.
pub(super) enum Notice<T, U> {
    Timer(U),
    Sent(Sent<T>),
    /// A job for one neighbour is acknowledged in full, or a job is given up.
    Ended {
        from: StationId,
        job: Job<T>,
        result: Result<(), Loss>,
    },
}

struct Station<T> {
    queue: VecDeque<Job<T>>,
    queued_frames: usize,
    /// Of the first job: the part that is due, and how often it has been sent.
    part: usize,
    tries: u32,
    is_acknowledged: bool,
    state: State,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Idle,
    /// It sends when so many slots have passed since `from`.
    BackingOff {
        slots: Micros,
        from: Micros,
    },
    /// Or it waits for the acknowledgement.
    Sending,
}

enum Event<U> {
    /// A back-off ends, unless it has been put off.
    Access(StationId),
    FrameEnd {
        from: StationId,
        slot: usize,
    },
    AckStart {
        from: StationId,
        to: StationId,
    },
    AckEnd {
        to: StationId,
        slot: usize,
    },
    AckOverdue(StationId),
    Timer(U),
}

/// By time, then with the ends of frames first, then as scheduled.
struct Entry<U>((Micros, u64), Event<U>);

impl<U> Ord for Entry<U> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.0.cmp(&self.0)
    }
}

impl<U> PartialOrd for Entry<U> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<U> PartialEq for Entry<U> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<U> Eq for Entry<U> {}

/// Jobs carry a `T`, and timers a `U`.
pub(super) struct Mac<T, U> {
    pub(super) air: Air,
    pub(super) now: Micros,
    /// Those that agents' radios have sent, of any kind.
    pub(super) frames_sent: u64,
    stations: Vec<Station<T>>,
    events: BinaryHeap<Entry<U>>,
    scheduled: u64,
    most_frames: usize,
    retries: u32,
    last_slot: usize,
}

impl<T: Copy + PartialEq, U> Mac<T, U> {
    pub(super) fn new(air: Air, settings: &RadioSettings) -> Self {
        Self {
            air,
            now: 0,
            frames_sent: 0,
            stations: Vec::new(),
            events: BinaryHeap::new(),
            scheduled: 0,
            most_frames: settings.queue_frames as usize,
            retries: settings.retries,
            last_slot: 0,
        }
    }

    pub(super) fn add(&mut self, agent: Option<AgentId>, at: Point, listens: bool) -> StationId {
        let (queue, queued_frames, part, tries, is_acknowledged) = Default::default();
        self.stations.push(Station {
            queue,
            queued_frames,
            part,
            tries,
            is_acknowledged,
            state: State::Idle,
        });
        self.air.add(agent, at, listens)
    }

    pub(super) fn set_timer(&mut self, at: Micros, timer: U) {
        self.schedule(at, Event::Timer(timer));
    }

    pub(super) fn next_time(&self) -> Option<Micros> {
        self.events.peek().map(|entry| entry.0.0)
    }

    pub(super) fn is_idle(&self, station: StationId) -> bool {
        self.stations[station as usize].state == State::Idle
    }

    /// Those of the frame that was last [sent](Notice::Sent).
    pub(super) fn hearers(&self) -> &[Hearer] {
        &self.air.frames[self.last_slot].hearers
    }

    /// Returns whether the queue had room for all of the job.
    pub(super) fn enqueue(
        &mut self,
        from: StationId,
        job: Job<T>,
        around: &mut Surroundings<'_>,
    ) -> bool {
        let station = &mut self.stations[from as usize];
        if station.queued_frames + job.parts() > self.most_frames {
            return false;
        }
        station.queued_frames += job.parts();
        station.queue.push_back(job);
        if station.state == State::Idle {
            self.back_off(from, around);
        }
        true
    }

    /// Takes a job off the queue, unless it has begun, and returns whether it did.
    pub(super) fn cancel(&mut self, from: StationId, tag: T) -> bool {
        let station = &mut self.stations[from as usize];
        let has_begun = station.state == State::Sending || station.part > 0 || station.tries > 0;
        let place = station.queue.iter().position(|job| job.tag == tag);
        let job = place
            .filter(|&place| place > 0 || !has_begun)
            .and_then(|place| station.queue.remove(place));
        job.inspect(|job| station.queued_frames -= job.parts()).is_some()
    }

    /// Runs the channel until it has something to tell, or `until` has passed.
    pub(super) fn step(
        &mut self,
        until: Micros,
        around: &mut Surroundings<'_>,
    ) -> Option<Notice<T, U>> {
        while self.next_time()? <= until {
            let Entry((now, _), event) = self.events.pop()?;
            self.now = now;
            let notice = match event {
                Event::Timer(timer) => Some(Notice::Timer(timer)),
                Event::Access(from) => self.access(from, around),
                Event::FrameEnd { from, slot } => Some(self.end_frame(from, slot, around)),
                Event::AckOverdue(from) => self.review(from, around),
                Event::AckStart { from, to } => {
                    let (slot, end) = self.transmit(from, ACK_BYTES, around);
                    self.schedule(end, Event::AckEnd { to, slot });
                    None
                }
                Event::AckEnd { to, slot } => {
                    self.air.end(slot, around.medium);
                    self.stations[to as usize].is_acknowledged = self.has_received(slot, to);
                    None
                }
            };
            if notice.is_some() {
                return notice;
            }
        }
        None
    }

    fn schedule(&mut self, at: Micros, event: Event<U>) {
        let is_end = matches!(event, Event::FrameEnd { .. } | Event::AckEnd { .. });
        self.scheduled += 1;
        self.events.push(Entry((at, u64::from(!is_end) << 63 | self.scheduled), event));
    }

    /// Draws a back-off for the next frame, if there is one.
    fn back_off(&mut self, from: StationId, around: &mut Surroundings<'_>) {
        let station = &mut self.stations[from as usize];
        if station.queue.is_empty() {
            station.state = State::Idle;
            return;
        }
        self.air.watch(from, around);
        let window = (WINDOWS[0] << station.tries.min(8)).min(WINDOWS[1]);
        let slots = around.medium.random.below(window) as Micros;
        let start = self.now.max(self.air.antennas[from as usize].busy_until) + AIFS;
        station.state = State::BackingOff { slots, from: start };
        self.schedule(start + slots * SLOT, Event::Access(from));
    }

    fn access(&mut self, from: StationId, around: &mut Surroundings<'_>) -> Option<Notice<T, U>> {
        let station = &mut self.stations[from as usize];
        if let State::BackingOff { slots, from: start } = station.state
            && start + slots * SLOT > self.now
        {
            self.schedule(start + slots * SLOT, Event::Access(from));
            return None;
        }
        self.air.stop_watching(from);
        let Some(&job) = station.queue.front() else {
            station.state = State::Idle;
            return None;
        };
        if self.air.is_off(from, around.medium) {
            self.finish_job(from, around);
            return Some(Notice::Ended { from, job, result: Err(Loss::Offline) });
        }
        (station.state, station.is_acknowledged) = (State::Sending, false);
        let payload = (job.payload - station.part * LARGEST_PAYLOAD).min(LARGEST_PAYLOAD);
        let (slot, end) = self.transmit(from, job.headers + payload, around);
        self.schedule(end, Event::FrameEnd { from, slot });
        None
    }

    /// Begins a frame. All who sense it stop counting down, unless they are about to send.
    fn transmit(
        &mut self,
        from: StationId,
        bytes: usize,
        around: &mut Surroundings<'_>,
    ) -> (usize, Micros) {
        let (slot, end) = self.air.begin(from, bytes, self.now, around);
        self.frames_sent += u64::from(self.air.antennas[from as usize].agent.is_some());
        let sensing = self.air.frames[slot].hearers.iter().filter(|hearer| hearer.is_sensed);
        let sensed = self.now + SENSING;
        for station in sensing.map(|hearer| hearer.station as usize).chain([from as usize]) {
            if let State::BackingOff { slots, from: start } = &mut self.stations[station].state
                && *start + *slots * SLOT > sensed
            {
                *slots -= (sensed - *start).max(0) / SLOT;
                *start = self.air.antennas[station].busy_until + AIFS;
            }
        }
        (slot, end)
    }

    fn end_frame(
        &mut self,
        from: StationId,
        slot: usize,
        around: &mut Surroundings<'_>,
    ) -> Notice<T, U> {
        self.air.end(slot, around.medium);
        self.last_slot = slot;
        let Station { ref queue, part, tries, .. } = self.stations[from as usize];
        let job = queue[0];
        let sent =
            Sent { from, job, is_first: part == 0 && tries == 0, is_last: part + 1 == job.parts() };
        match job.to {
            Some(to) => {
                if self.has_received(slot, to) {
                    self.schedule(self.now + SIFS, Event::AckStart { from: to, to: from });
                }
                let overdue = self.now + SIFS + self.air.phy.airtime(ACK_BYTES) + SLOT;
                self.schedule(overdue, Event::AckOverdue(from));
            }
            None => self.finish_part(from, around),
        }
        Notice::Sent(sent)
    }

    fn has_received(&self, slot: usize, station: StationId) -> bool {
        self.air.frames[slot]
            .hearers
            .iter()
            .any(|hearer| hearer.station == station && hearer.fate.is_ok())
    }

    /// Goes on, tries again or gives up, when the time for an acknowledgement has passed.
    fn review(&mut self, from: StationId, around: &mut Surroundings<'_>) -> Option<Notice<T, U>> {
        let station = &mut self.stations[from as usize];
        let job = station.queue[0];
        if station.is_acknowledged {
            let is_last = station.part + 1 == job.parts();
            self.finish_part(from, around);
            is_last.then_some(Notice::Ended { from, job, result: Ok(()) })
        } else if station.tries < self.retries {
            station.tries += 1;
            self.back_off(from, around);
            None
        } else {
            self.finish_job(from, around);
            Some(Notice::Ended { from, job, result: Err(Loss::Retries) })
        }
    }

    fn finish_part(&mut self, from: StationId, around: &mut Surroundings<'_>) {
        let station = &mut self.stations[from as usize];
        if station.part + 1 == station.queue[0].parts() {
            return self.finish_job(from, around);
        }
        (station.part, station.tries) = (station.part + 1, 0);
        station.queued_frames -= 1;
        self.back_off(from, around);
    }

    fn finish_job(&mut self, from: StationId, around: &mut Surroundings<'_>) {
        let station = &mut self.stations[from as usize];
        let job = station.queue.pop_front().expect("it has a job");
        station.queued_frames -= job.parts() - station.part;
        (station.part, station.tries) = (0, 0);
        self.back_off(from, around);
    }
}
