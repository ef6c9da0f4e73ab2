//! What goes wrong in a week. It is all drawn beforehand, so that every allocator meets the same.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::InputError;
use crate::engine::{Random, check_share};
use crate::input::check_range;
use crate::studies::roster::problem::{Day, Problem, WorkerId};
use crate::units::Seconds;

/// An overrun is at most this many times the mean.
const LONGEST_OVERRUN: f64 = 6.0;

/// How often things go wrong.
#[derive(Debug, Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct MishapSettings {
    /// The chance that a mission lasts longer than planned.
    pub(super) overrun: f64,
    /// The mean of the exponential time by which it does.
    pub(super) overrun_s: Seconds,
    /// The chance that a mission is cancelled.
    pub(super) cancellation: f64,
    /// The longest notice of a cancellation. The notice is uniform up to this.
    pub(super) notice_s: Seconds,
    /// The chance that a worker who is well falls ill, each morning at 06:00.
    pub(super) illness: f64,
    /// How many days an illness lasts.
    pub(super) illness_days: usize,
    /// How late a worker may come before the mission is missed.
    pub(super) patience_s: Seconds,
}

impl Default for MishapSettings {
    fn default() -> Self {
        Self {
            overrun: 0.2,
            overrun_s: Seconds::new(1200),
            cancellation: 0.05,
            notice_s: Seconds::new(86_400),
            illness: 0.04,
            illness_days: 2,
            patience_s: Seconds::new(1800),
        }
    }
}

impl MishapSettings {
    pub(super) fn check(&self) -> Result<(), InputError> {
        check_share("mishaps.overrun", self.overrun)?;
        check_share("mishaps.cancellation", self.cancellation)?;
        check_share("mishaps.illness", self.illness)?;
        check_range("mishaps.overrun_s", self.overrun_s.as_f64(), 0.0..=7200.0)?;
        check_range("mishaps.patience_s", self.patience_s.as_f64(), 0.0..=21_600.0)?;
        check_range("mishaps.illness_days", self.illness_days, 1..=Day::COUNT)
    }
}

/// The mishaps of one week.
pub(super) struct Mishaps {
    /// For each mission, how much longer it lasts.
    pub(super) overruns: Vec<Seconds>,
    /// For each mission, the notice with which it is cancelled, if it is.
    pub(super) notices: Vec<Option<Seconds>>,
    /// Who falls ill on which day, and the first day on which they are well again.
    pub(super) illnesses: Vec<(WorkerId, Day, Day)>,
}

impl Mishaps {
    /// Each mission and worker draws from a stream of its own, and always as much, so that raising a
    /// chance or adding a worker only adds mishaps.
    pub(super) fn draw(problem: &Problem, settings: &MishapSettings, seed: u64) -> Self {
        let mut mishaps = Self { overruns: Vec::new(), notices: Vec::new(), illnesses: Vec::new() };
        for mission in problem.mission_ids() {
            let mut random = Random::new(seed, "roster mission", mission.index() as u64);
            let (overruns, length) = (random.unit() < settings.overrun, random.exponential());
            let overrun =
                Seconds::from_f64(settings.overrun_s.as_f64() * length.min(LONGEST_OVERRUN));
            mishaps.overruns.push(if overruns { overrun } else { Seconds::ZERO });
            let is_cancelled = random.unit() < settings.cancellation;
            mishaps
                .notices
                .push(is_cancelled.then(|| random.between(Seconds::ZERO, settings.notice_s)));
        }
        for worker in problem.worker_ids() {
            let mut random = Random::new(seed, "roster worker", worker.index() as u64);
            let mut well = Day::new(0);
            for day in Day::all() {
                if random.unit() < settings.illness && day >= well {
                    well = Day::new(day.index() + settings.illness_days);
                    mishaps.illnesses.push((worker, day, well));
                }
            }
        }
        mishaps
    }
}
