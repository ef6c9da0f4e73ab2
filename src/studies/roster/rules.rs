//! The working-time rules and the speed of travel, with those of the SESSAD course as defaults.

use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::InputError;
use crate::input::check_range;
use crate::units::Seconds;

/// What makes a roster valid. Work is the time of missions and of all travel.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Rules {
    /// The speed of all travel.
    pub(crate) speed_kmh: f64,
    /// The length of the unbroken lunch break, which is free of travel. 0 for none.
    pub(crate) lunch_h: f64,
    /// The hour of the day at which the break may start.
    pub(crate) lunch_from_h: f64,
    /// The hour of the day by which the break has ended.
    pub(crate) lunch_until_h: f64,
    /// The smallest weekly quota of a full-time worker.
    pub(crate) full_time_quota_h: f64,
    /// The work in a day beyond which a full-time worker is on overtime.
    pub(crate) full_time_day_h: f64,
    /// The work in a day beyond which a part-time worker is on overtime.
    pub(crate) part_time_day_h: f64,
    /// The most overtime in a day.
    pub(crate) daily_overtime_h: f64,
    /// The most overtime in a week.
    pub(crate) weekly_overtime_h: f64,
    /// The longest time from leaving the centre to being back.
    pub(crate) span_h: f64,
    /// The least time between being back from one working day and leaving for the next.
    pub(crate) rest_h: f64,
    /// With a rest: missions on two days are one night's round if they leave less than this at the centre.
    pub(crate) night_wait_h: f64,
}

impl Default for Rules {
    fn default() -> Self {
        Self {
            speed_kmh: 50.0,
            lunch_h: 1.0,
            lunch_from_h: 12.0,
            lunch_until_h: 14.0,
            full_time_quota_h: 35.0,
            full_time_day_h: 8.0,
            part_time_day_h: 6.0,
            daily_overtime_h: 2.0,
            weekly_overtime_h: 10.0,
            span_h: 12.0,
            rest_h: 0.0,
            night_wait_h: 3.0,
        }
    }
}

impl Rules {
    /// An error's place is the key after `prefix`.
    pub(crate) fn check(&self, prefix: &str) -> Result<(), InputError> {
        const DAY: RangeInclusive<f64> = 0.0..=24.0;
        const WEEK: RangeInclusive<f64> = 0.0..=168.0;
        let check = |key, value, range| check_range(&format!("{prefix}{key}"), value, range);
        check("speed_kmh", self.speed_kmh, 1.0..=500.0)?;
        check("lunch_from_h", self.lunch_from_h, DAY)?;
        check("lunch_until_h", self.lunch_until_h, self.lunch_from_h..=24.0)?;
        check("lunch_h", self.lunch_h, 0.0..=self.lunch_until_h - self.lunch_from_h)?;
        check("full_time_quota_h", self.full_time_quota_h, WEEK)?;
        check("full_time_day_h", self.full_time_day_h, DAY)?;
        check("part_time_day_h", self.part_time_day_h, DAY)?;
        check("daily_overtime_h", self.daily_overtime_h, DAY)?;
        check("weekly_overtime_h", self.weekly_overtime_h, WEEK)?;
        check("span_h", self.span_h, DAY)?;
        check("rest_h", self.rest_h, DAY)?;
        check("night_wait_h", self.night_wait_h, DAY)
    }

    /// The hours at the centre below which a working day goes on past midnight.
    pub(crate) fn night_wait(&self) -> f64 {
        self.night_wait_h.min(self.rest_h)
    }

    /// The work in a day before overtime starts, for a worker with this weekly quota.
    pub(crate) fn normal_day(&self, quota: Seconds) -> Seconds {
        let full_time = quota >= hours(self.full_time_quota_h);
        hours(if full_time { self.full_time_day_h } else { self.part_time_day_h })
    }
}

pub(super) fn hours(count: f64) -> Seconds {
    Seconds::from_f64(count * 3600.0)
}

pub(super) fn in_hours(time: Seconds) -> f64 {
    time.as_f64() / 3600.0
}
