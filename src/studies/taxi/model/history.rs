//! The demand of earlier days, by place and time of day.

use std::collections::BTreeMap;

use super::location::Location;
use crate::network::NodeId;
use crate::units::Seconds;

const PERIOD_MS: i64 = 1_800_000;
const PERIODS: i64 = 48;

/// A day with less than this share of the busiest day's requests is a stray, and no day of service.
const STRAY_DAY: f64 = 0.01;

#[derive(Default)]
pub(crate) struct History {
    /// The time of day at the start of the run.
    start: Seconds,
    /// By half hour, each origin and its requests in an hour. Empty without a history.
    rates: Vec<Vec<(Location, f64)>>,
}

impl History {
    /// From when and where requests were made, counted from some midnight. The run has `share` of that demand.
    pub(crate) fn new(requests: &[(Seconds, NodeId)], share: f64, start: Seconds) -> Self {
        let (mut by_day, mut counts) =
            (BTreeMap::<_, f64>::new(), vec![BTreeMap::new(); PERIODS as usize]);
        for &(time, origin) in requests {
            let period = time.millis() / PERIOD_MS;
            *by_day.entry(period / PERIODS).or_default() += 1.0;
            *counts[(period % PERIODS) as usize].entry(Location(origin)).or_insert(0.0) += 1.0;
        }
        let busiest = by_day.values().copied().fold(0.0, f64::max);
        let days = by_day.values().filter(|&&count| count >= STRAY_DAY * busiest).count() as f64;
        let rate = |(origin, count): (Location, f64)| (origin, 2.0 * share * count / days);
        Self {
            start,
            rates: counts.into_iter().map(|it| it.into_iter().map(rate).collect()).collect(),
        }
    }

    /// The rates of the period that most of the next half hour falls in.
    pub(crate) fn after(&self, now: Seconds) -> &[(Location, f64)] {
        let period = ((self.start + now).millis() + PERIOD_MS / 2) / PERIOD_MS % PERIODS;
        self.rates.get(period as usize).map_or(&[], Vec::as_slice)
    }
}
