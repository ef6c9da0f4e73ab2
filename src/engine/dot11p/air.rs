//! Frames on the air: who senses each, and who decodes it.
//!
//! A receiver takes the first frame that it senses, unless a much stronger one begins during its
//! preamble. The frame then succeeds or fails by its ratio to the noise and the worst sum of the
//! frames that overlap it.

use super::phy::{Micros, Phy};
use super::propagation::Propagation;
use crate::engine::address::AgentId;
use crate::engine::channel::{Loss, Medium, Positions};
use crate::engine::random::mix;
use crate::network::{Grid, Viewpoint};
use crate::units::Point;

/// A radio's place among all.
pub(super) type StationId = u32;

/// A frame that begins this soon after another takes over a receiver if it is this much stronger: 5 dB.
const CAPTURE_WINDOW: Micros = 16;
const CAPTURE_RATIO: f64 = 3.162;

/// The index of listeners is made anew when it is this old. None is taken to have gone farther meanwhile.
const INDEX_LIFE: Micros = 1_000_000;
const INDEX_SLACK_M: f64 = 60.0;

/// The world, as the channel sees it.
pub(super) struct Surroundings<'a> {
    pub(super) positions: Positions<'a>,
    pub(super) medium: &'a mut Medium,
}

#[derive(Default)]
pub(super) struct Antenna {
    /// `None` for one that stands still, and is never off.
    pub(super) agent: Option<AgentId>,
    pub(super) at: Point,
    pub(super) listens: bool,
    /// Until then it senses a frame, or sends one.
    pub(super) busy_until: Micros,
    /// For how long it has done so in all.
    pub(super) busy_time: Micros,
    /// The frame that it is receiving or sending.
    lock: Lock,
}

#[derive(Clone, Copy, Default)]
struct Lock {
    frame: u64,
    start: Micros,
    end: Micros,
    power: f64,
}

/// All that the power of a frame at any place follows from.
#[derive(Clone, Copy, Default)]
struct Emission {
    /// Random, and no other frame's.
    id: u64,
    from: Viewpoint,
    start: Micros,
    end: Micros,
}

/// A station that senses a frame, or that is in range and does not.
#[derive(Clone, Copy)]
pub(super) struct Hearer {
    pub(super) station: StationId,
    pub(super) at: Point,
    pub(super) is_sensed: bool,
    power: f64,
    /// Final once the frame has ended.
    pub(super) fate: Result<(), Loss>,
}

#[derive(Default)]
pub(super) struct Frame {
    emission: Emission,
    bytes: usize,
    /// In no order that has a meaning.
    pub(super) hearers: Vec<Hearer>,
    overlaps: Vec<Emission>,
}

pub(super) struct Air {
    pub(super) propagation: Propagation,
    pub(super) phy: Phy,
    pub(super) antennas: Vec<Antenna>,
    pub(super) listeners: Vec<StationId>,
    /// When the listeners were where.
    index: Option<(Micros, Grid<(Point, StationId)>)>,
    /// Those who do not listen, but wait to send, and so sense the carrier.
    watchers: Vec<StationId>,
    /// By slot, of which those in `on_air` and `free` are all.
    pub(super) frames: Vec<Frame>,
    on_air: Vec<(Emission, usize)>,
    free: Vec<usize>,
    /// How far frames are sensed, and how far they interfere.
    pub(super) reaches: [f64; 2],
    /// The chance that a decoded frame is lost all the same.
    further_loss: f64,
    last_id: u64,
    powers: Vec<(Emission, f64)>,
}

impl Emission {
    #[inline]
    fn draw(&self, station: StationId) -> u64 {
        mix(self.id.wrapping_add(station.into()))
    }
}

impl Antenna {
    #[inline]
    fn locate(&mut self, around: &mut Surroundings<'_>) -> Point {
        if let Some(at) = self.agent.and_then(&mut *around.positions) {
            self.at = at;
        }
        self.at
    }

    #[inline]
    fn sense(&mut self, frame: &Emission) {
        self.busy_time += (frame.end - self.busy_until.max(frame.start)).max(0);
        self.busy_until = self.busy_until.max(frame.end);
    }
}

impl Air {
    pub(super) fn new(propagation: Propagation, phy: Phy, further_loss: f64, seed: u64) -> Self {
        Self {
            reaches: [propagation.reach(), propagation.interference_reach()],
            propagation,
            phy,
            antennas: Vec::new(),
            listeners: Vec::new(),
            index: None,
            watchers: Vec::new(),
            frames: Vec::new(),
            on_air: Vec::new(),
            free: Vec::new(),
            further_loss,
            last_id: seed,
            powers: Vec::new(),
        }
    }

    pub(super) fn add(&mut self, agent: Option<AgentId>, at: Point, listens: bool) -> StationId {
        let station = self.antennas.len() as StationId;
        self.antennas.push(Antenna { agent, at, listens, ..Antenna::default() });
        if listens {
            self.listeners.push(station);
            self.index = None;
        }
        station
    }

    pub(super) fn stop_listening(&mut self, station: StationId) {
        if std::mem::take(&mut self.antennas[station as usize].listens) {
            self.listeners.retain(|&other| other != station);
            self.index = None;
        }
    }

    pub(super) fn is_off(&self, station: StationId, medium: &Medium) -> bool {
        self.antennas[station as usize].agent.is_some_and(|agent| medium.is_offline(agent))
    }

    pub(super) fn locate(&mut self, station: StationId, around: &mut Surroundings<'_>) -> Point {
        self.antennas[station as usize].locate(around)
    }

    /// Has a station sense the carrier from now on, which a listener always does.
    pub(super) fn watch(&mut self, station: StationId, around: &mut Surroundings<'_>) {
        let antenna = &mut self.antennas[station as usize];
        if antenna.listens {
            return;
        }
        let (at, floor) = (antenna.locate(around), self.propagation.sensitivity);
        for (frame, _) in &self.on_air {
            if self.propagation.signal(frame.from, at, frame.draw(station), floor).power >= floor {
                antenna.busy_until = antenna.busy_until.max(frame.end);
            }
        }
        self.watchers.push(station);
    }

    pub(super) fn stop_watching(&mut self, station: StationId) {
        self.watchers.retain(|&other| other != station);
    }

    /// Puts a frame on the air, and returns its slot and its end.
    pub(super) fn begin(
        &mut self,
        from: StationId,
        bytes: usize,
        now: Micros,
        around: &mut Surroundings<'_>,
    ) -> (usize, Micros) {
        self.last_id = mix(self.last_id);
        let sender = &mut self.antennas[from as usize];
        let emission = Emission {
            id: self.last_id,
            from: self.propagation.viewpoint(sender.locate(around)),
            start: now,
            end: now + self.phy.airtime(bytes),
        };
        sender.sense(&emission);
        sender.lock =
            Lock { frame: emission.id, start: now, end: emission.end, power: f64::INFINITY };
        let slot = self.free.pop().unwrap_or_else(|| {
            self.frames.push(Frame::default());
            self.frames.len() - 1
        });
        let mut frame = std::mem::take(&mut self.frames[slot]);
        (frame.emission, frame.bytes) = (emission, bytes);
        frame.overlaps.clear();
        let farthest = self.reaches[0] + self.reaches[1];
        for &(other, slot) in &self.on_air {
            if other.from.at.squared_distance_to(emission.from.at) <= farthest * farthest {
                frame.overlaps.push(other);
                self.frames[slot].overlaps.push(emission);
            }
        }
        self.find_hearers(from, &mut frame, around);
        self.frames[slot] = frame;
        self.on_air.push((emission, slot));
        (slot, emission.end)
    }

    fn find_hearers(&mut self, from: StationId, frame: &mut Frame, around: &mut Surroundings<'_>) {
        let (emission, floor) = (frame.emission, self.propagation.sensitivity);
        if self.index.as_ref().is_none_or(|index| index.0 + INDEX_LIFE < emission.start) {
            let located =
                |&station: &StationId| (self.antennas[station as usize].locate(around), station);
            let places: Vec<_> = self.listeners.iter().map(located).collect();
            let corners = Point::bounds(places.iter().map(|place| place.0)).unwrap_or_default();
            self.index = Some((
                emission.start,
                Grid::new(corners, places.iter().map(|&place| (place.0, place))),
            ));
        }
        frame.hearers.clear();
        let radius = self.reaches[0] + INDEX_SLACK_M;
        let mut offer = |(last_at, station): (Point, StationId)| {
            if station == from || last_at.squared_distance_to(emission.from.at) > radius * radius {
                return;
            }
            let antenna = &mut self.antennas[station as usize];
            let at = antenna.locate(around);
            let signal = self.propagation.signal(emission.from, at, emission.draw(station), floor);
            let (power, is_sensed) = (signal.power, signal.power >= floor);
            let fate = if is_sensed {
                antenna.sense(&emission);
                let Lock { start, end, power: held, .. } = antenna.lock;
                if end <= emission.start
                    || (emission.start - start <= CAPTURE_WINDOW && power > held * CAPTURE_RATIO)
                {
                    antenna.lock = Lock {
                        frame: emission.id,
                        start: emission.start,
                        end: emission.end,
                        power,
                    };
                }
                Ok(())
            } else if signal.is_in_range {
                Err(if signal.is_blocked { Loss::Building } else { Loss::Weak })
            } else {
                return;
            };
            frame.hearers.push(Hearer { station, at, is_sensed, power, fate });
        };
        let index = &self.index.as_ref().expect("it was just made").1;
        index
            .around(emission.from.at, radius)
            .for_each(|row| row.iter().copied().for_each(&mut offer));
        self.watchers.iter().for_each(|&station| offer((emission.from.at, station)));
    }

    /// Settles the fate of a frame at each listener. Its slot holds until the next frame begins.
    pub(super) fn end(&mut self, slot: usize, medium: &mut Medium) {
        self.on_air.retain(|frame| frame.1 != slot);
        self.free.push(slot);
        let mut frame = std::mem::take(&mut self.frames[slot]);
        frame.hearers.retain(|hearer| self.antennas[hearer.station as usize].listens);
        for hearer in frame.hearers.iter_mut().filter(|hearer| hearer.is_sensed) {
            hearer.fate = if self.is_off(hearer.station, medium) {
                Err(Loss::Offline)
            } else if self.antennas[hearer.station as usize].lock.frame != frame.emission.id {
                Err(Loss::Busy)
            } else {
                let draw =
                    (mix(frame.emission.draw(hearer.station)) >> 11) as f64 / (1u64 << 53) as f64;
                let (noise, interference) =
                    (self.propagation.noise, self.interference(&frame.overlaps, hearer));
                let decodes =
                    |against: f64| self.phy.decodes(hearer.power / against, frame.bytes, draw);
                match decodes(noise + interference) {
                    true if medium.random.chance(self.further_loss) => Err(Loss::Noise),
                    true => Ok(()),
                    false if interference > 0.0 && decodes(noise) => Err(Loss::Collision),
                    false => Err(Loss::Noise),
                }
            };
        }
        self.frames[slot] = frame;
    }

    /// The most that the frames which overlap one add up to at any moment. They are in order of start.
    #[inline]
    fn interference(&mut self, overlaps: &[Emission], hearer: &Hearer) -> f64 {
        let (mut worst, floor, reach) = (0.0_f64, self.propagation.negligible, self.reaches[1]);
        self.powers.clear();
        for other in
            overlaps.iter().filter(|it| it.from.at.squared_distance_to(hearer.at) <= reach * reach)
        {
            let power = self
                .propagation
                .signal(other.from, hearer.at, other.draw(hearer.station), floor)
                .power;
            self.powers.push((*other, power));
            worst = worst
                .max(self.powers.iter().filter(|it| it.0.end > other.start).map(|it| it.1).sum());
        }
        worst
    }
}
