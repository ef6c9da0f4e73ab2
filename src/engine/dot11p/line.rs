//! The field's test of a channel: vehicles stand along a straight road, and all broadcast at one rate.
//!
//! It has the airtime and the frame errors of Sepulcre et al. (2022), whose curves it is compared with.

use super::air::{Air, StationId, Surroundings};
use super::mac::{Job, Mac, Notice};
use super::phy::{Micros, Phy, Rules};
use super::propagation::Propagation;
use crate::engine::channel::{Loss, Medium};
use crate::engine::random::Random;
use crate::engine::settings::{LARGEST_PAYLOAD, RadioSettings};
use crate::units::{Point, Seconds};

/// Distances are rounded to a multiple of this, up to so many times.
const BIN_M: f64 = 25.0;
const BINS: usize = 21;

const HEADERS: usize = 30;

/// How many frames pass between two reports of progress.
const FRAMES_PER_REPORT: u64 = 1 << 16;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Line {
    pub(crate) vehicles: usize,
    pub(crate) per_km: f64,
    pub(crate) rate_hz: f64,
    /// At most [`Self::LARGEST_PAYLOAD`].
    pub(crate) payload_bytes: usize,
    pub(crate) duration: Seconds,
    pub(crate) seed: u64,
}

/// What became of the frames that went one distance. What is left of `tried` was too weak, or never sent.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Bin {
    pub(crate) distance_m: f64,
    pub(crate) tried: u64,
    pub(crate) received: u64,
    pub(crate) busy: u64,
    pub(crate) noise: u64,
    pub(crate) collision: u64,
    pub(crate) queue: u64,
}

impl Line {
    pub(crate) const LARGEST_PAYLOAD: usize = LARGEST_PAYLOAD;

    /// The bins, and the share of the time that the channel is busy. Only the middle third of the
    /// vehicles counts as senders, since those at the ends have fewer neighbours.
    pub(crate) fn run(
        &self,
        radio: &RadioSettings,
        mut progress: impl FnMut(f64),
    ) -> (Vec<Bin>, f64) {
        let (mut random, mut medium) = (Random::new(self.seed, "line", 0), Medium::new(self.seed));
        let air = Air::new(
            Propagation::new(radio, Default::default()),
            Phy::new(Rules::Sepulcre, radio.mbit_s),
            0.0,
            random.word(),
        );
        let (mut mac, period) = (Mac::new(air, radio), 1e6 / self.rate_hz);
        // Each stands anywhere in a stretch of its own, which keeps the density even.
        let places: Vec<_> = (0..self.vehicles)
            .map(|index| (index as f64 + random.unit()) * 1000.0 / self.per_km)
            .collect();
        let (end, middle) =
            (self.duration.millis() * 1000, self.vehicles / 3..(2 * self.vehicles).div_ceil(3));
        let mut plan = |mac: &mut Mac<(), (StationId, u32)>, station, turn: u32| {
            let at = ((f64::from(turn) + random.unit()) * period) as Micros;
            (at < end).then(|| mac.set_timer(at, (station, turn)));
        };
        for &x in &places {
            let station = mac.add(None, Point { x, y: 0.0 }, true);
            plan(&mut mac, station, 0);
        }
        let bin =
            |one: usize, other: usize| ((places[one] - places[other]).abs() / BIN_M + 0.5) as usize;
        let mut bins: Vec<_> =
            (0..BINS).map(|bin| Bin { distance_m: bin as f64 * BIN_M, ..Bin::default() }).collect();
        // By vehicle, the frames that it had to send, and those for which it had no room.
        let (mut offered, mut frames) = (vec![[0; 2]; self.vehicles], 0_u64);
        let around = &mut Surroundings { positions: &mut |_| None, medium: &mut medium };
        while let Some(notice) = mac.step(Micros::MAX, around) {
            match notice {
                Notice::Timer((station, turn)) => {
                    let job =
                        Job { tag: (), to: None, payload: self.payload_bytes, headers: HEADERS };
                    offered[station as usize][0] += 1;
                    offered[station as usize][1] += u64::from(!mac.enqueue(station, job, around));
                    plan(&mut mac, station, turn + 1);
                    frames += 1;
                    frames
                        .is_multiple_of(FRAMES_PER_REPORT)
                        .then(|| progress(mac.now as f64 / end as f64));
                }
                Notice::Sent(sent) if middle.contains(&(sent.from as usize)) => {
                    for hearer in mac.hearers() {
                        let Some(bin) =
                            bins.get_mut(bin(sent.from as usize, hearer.station as usize))
                        else {
                            continue;
                        };
                        match hearer.fate {
                            Ok(()) => bin.received += 1,
                            Err(Loss::Busy) => bin.busy += 1,
                            Err(Loss::Noise) => bin.noise += 1,
                            Err(Loss::Collision) => bin.collision += 1,
                            Err(_) => {}
                        }
                    }
                }
                _ => {}
            }
        }
        for sender in middle.clone() {
            let is_near = |&other: &usize| bin(sender, other) < BINS;
            for other in (0..sender)
                .rev()
                .take_while(is_near)
                .chain((sender + 1..self.vehicles).take_while(is_near))
            {
                let bin = &mut bins[bin(sender, other)];
                (bin.tried, bin.queue) =
                    (bin.tried + offered[sender][0], bin.queue + offered[sender][1]);
            }
        }
        let busy: Micros =
            mac.air.antennas[middle.clone()].iter().map(|antenna| antenna.busy_time).sum();
        (bins, busy as f64 / middle.len() as f64 / end.max(mac.now) as f64)
    }
}
