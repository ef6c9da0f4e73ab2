//! Speeds that change with the hour.
//!
//! One factor holds for every street, so the fastest route is the same at any hour, and only the
//! clock along it stretches. Who leaves later never arrives earlier.

use crate::units::Seconds;

const HOUR_MS: i64 = 3_600_000;

#[derive(Debug, Clone, Default)]
pub(crate) struct Speeds {
    /// The time of day at the start of the run.
    start: Seconds,
    /// Thousandths of the map's speed for each hour; empty if it never changes.
    factors: Vec<i64>,
    /// The sum of `factors` over each millisecond from midnight to each hour, and to the next midnight.
    progress: Vec<i64>,
}

impl Speeds {
    pub(crate) fn new(by_hour: &[f64], start: Seconds) -> Self {
        let factors: Vec<_> =
            by_hour.iter().map(|factor| (factor * 1000.0).round() as i64).collect();
        let progress =
            (0..=factors.len()).map(|hour| factors[..hour].iter().sum::<i64>() * HOUR_MS).collect();
        Self { start, factors, progress }
    }

    /// When a drive that takes `free_flow` at the map's speeds ends.
    #[inline]
    pub(crate) fn arrival(&self, departure: Seconds, free_flow: Seconds) -> Seconds {
        if self.factors.is_empty() {
            departure + free_flow
        } else {
            self.stretch(departure, free_flow)
        }
    }

    pub(crate) fn highest_factor(&self) -> f64 {
        self.factors.iter().max().map_or(1.0, |&factor| factor as f64 / 1000.0)
    }

    fn stretch(&self, departure: Seconds, free_flow: Seconds) -> Seconds {
        let clock = (self.start + departure).millis();
        let (day, hour) = (clock / (24 * HOUR_MS), (clock / HOUR_MS % 24) as usize);
        let goal = self.progress[hour]
            + self.factors[hour] * (clock % HOUR_MS)
            + free_flow.millis() * 1000;
        let (days, rest) = (goal / self.progress[24], goal % self.progress[24]);
        let hour = self.progress.partition_point(|&progress| progress <= rest) - 1;
        let clock = ((day + days) * 24 + hour as i64) * HOUR_MS
            + (rest - self.progress[hour]) / self.factors[hour];
        Seconds::from_millis(clock) - self.start
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_drive_across_midnight_takes_each_hours_speed() {
        let mut by_hour = [1.0; 24];
        (by_hour[23], by_hour[0]) = (0.5, 2.0);
        let speeds = Speeds::new(&by_hour, Seconds::new(23 * 3600));
        // 600 s at half speed cover 300 s of the way; the other 700 s take 350 at double speed.
        assert_eq!(speeds.arrival(Seconds::new(3000), Seconds::new(1000)), Seconds::new(3950));
    }
}
