//! Which values a scenario may hold. Files and places are checked when they are loaded.

use std::ops::RangeInclusive;

use super::{AllocatorSettings, DemandKind, FleetSettings, Interval, Scenario};
use crate::InputError;
use crate::assignment::Budget;
use crate::engine::{check_clock, check_share};
use crate::input::check_range;
use crate::limits::simulation::{
    MAX_CAPACITY, MAX_DPOP_ROWS, MAX_EFFORT, MAX_FLEETS, MAX_INCIDENTS, MAX_REQUESTS, MAX_SEATS,
    MAX_SOLVER_ROUNDS, MAX_SOURCES, MAX_TAXIS,
};
use crate::units::Seconds;

type Checked = Result<(), InputError>;

impl Scenario {
    pub(crate) fn check(&self) -> Checked {
        check_clock([self.duration_s, self.cooldown_s], self.tick_s, self.pace)?;
        require(
            "warmup_s",
            self.warmup_s < self.duration_s,
            "the warm-up takes the whole run",
            "make it shorter than `duration_s`",
        )?;
        check_range("start_hour", self.start_hour, 0.0..=24.0)?;
        self.check_traffic()?;
        self.radio.check()?;
        self.cellular.check()?;
        periods("faults.centre_down_s", &self.faults.centre_down_s)?;
        check_range("faults.breakdowns_per_hour", self.faults.breakdowns_per_hour, 0.0..=3600.0)?;
        check_share("fleet.modems", self.fleet.modems)?;
        check_range("roadside.units", self.roadside.units.count(), 0..=MAX_SOURCES)?;
        for (key, price) in self.prices.all() {
            check_range(&format!("prices.{key}"), price.unwrap_or(0.0), 0.0..=1e12)?;
        }
        check_range("prices.header_bytes", self.prices.header_bytes, 0..=10_000)?;
        self.check_fleets()?;
        self.check_battery()?;
        self.check_demand()
    }

    fn check_traffic(&self) -> Checked {
        let traffic = &self.traffic;
        hourly("traffic.speed_by_hour", &traffic.speed_by_hour, 0.01..=10.0)?;
        check_range("traffic.noise", traffic.noise, 0.0..=3.0)?;
        let most = (MAX_INCIDENTS * 3600.0 / (self.end() + traffic.incident_s).as_f64()).floor();
        check_range(
            "traffic.incidents_per_hour",
            traffic.incidents_per_hour,
            0.0..=most.min(3600.0),
        )?;
        check_range("traffic.incident_speed", traffic.incident_speed, 0.01..=1.0)
    }

    fn check_fleets(&self) -> Checked {
        check_size("fleet", &self.fleet)?;
        check_range("fleet.max_detour", self.fleet.max_detour, 0.0..=100.0)?;
        check_range("fleet.wander_radius_m", self.fleet.wander_radius_m.as_f64(), 1.0..=1e9)?;
        require(
            "fleet.belief_s",
            self.fleet.belief_s >= self.tick_s,
            "a taxi would forget a request before it decides",
            "give at least `tick_s`",
        )?;
        periods("fleet.shifts_s", &self.fleet.shifts_s)?;
        check_allocator(&self.allocator)?;
        check_range("fleets", self.fleets.len(), 0..=MAX_FLEETS)?;
        let mut taxis = 0;
        for (name, fleet, _) in self.each_fleet().iter().filter(|_| !self.fleets.is_empty()) {
            let plain = !name.is_empty()
                && name.chars().all(|letter| letter.is_alphanumeric() || "-_".contains(letter));
            require(
                "fleets",
                plain,
                "a fleet's name becomes part of the names of its results",
                "use only letters, digits, `-` and `_`",
            )?;
            check_size(&format!("fleets.{name}"), fleet)?;
            taxis += fleet.size;
        }
        check_range("fleets", taxis, 0..=MAX_TAXIS)
    }

    fn check_battery(&self) -> Checked {
        let battery = &self.battery;
        check_range("battery.range_km", battery.range_km.unwrap_or(1.0), 0.1..=100_000.0)?;
        interval("battery.start_charge", battery.start_charge)?;
        battery
            .start_charge
            .ends()
            .iter()
            .try_for_each(|&share| check_share("battery.start_charge", share))?;
        check_range("battery.charge_below", battery.charge_below, 0.0..=0.99)?;
        check_range("battery.charging_kmh", battery.charging_kmh, 0.1..=100_000.0)?;
        check_range("battery.chargers", battery.chargers.count(), 1..=MAX_SOURCES)?;
        check_range("battery.plugs", battery.plugs, 1..=MAX_TAXIS)
    }

    fn check_demand(&self) -> Checked {
        let demand = &self.demand;
        interval("demand.patience_s", demand.patience_s)?;
        interval("demand.notice_s", demand.notice_s)?;
        check_share("demand.booked_share", demand.booked_share)?;
        let sizes = &demand.party_sizes;
        check_range("demand.party_sizes", sizes.len(), 0..=MAX_CAPACITY as usize)?;
        sizes.iter().try_for_each(|&it| check_range("demand.party_sizes", it, 0.0..=1e9))?;
        require(
            "demand.party_sizes",
            sizes.is_empty() || sizes.iter().any(|&weight| weight > 0.0),
            "every weight is zero",
            "give at least one size a weight",
        )?;
        check_range("demand.per_hour", demand.per_hour, 0.0..=MAX_REQUESTS)?;
        hourly("demand.rate_by_hour", &demand.rate_by_hour, 0.0..=1e9)?;
        let some_demand = demand.rate_by_hour.is_empty()
            || demand.rate_by_hour.iter().any(|&weight| weight > 0.0);
        require(
            "demand.rate_by_hour",
            some_demand,
            "every weight is zero",
            "give at least one hour a weight",
        )?;
        check_range("demand.sources", demand.sources.count(), 2..=MAX_SOURCES)?;
        check_share("demand.busy_share", demand.busy_share)?;
        check_share("demand.sample", demand.sample)?;
        interval("demand.burst_size", demand.burst_size)?;
        require(
            "demand.burst_every_s",
            demand.burst_every_s >= Seconds::new(1),
            "less than a second is out of range",
            "for no bursts, set `demand.burst_size = 0`",
        )?;
        let in_bursts = f64::from(demand.burst_size.ends()[1]) / demand.burst_every_s.as_f64()
            * self.end().as_f64();
        let at_random = demand.per_hour * self.end().as_f64() / 3600.0
            * demand.hourly_factors().into_iter().fold(0.0, f64::max);
        let (key, requests) = match demand.kind {
            DemandKind::File => {
                return require(
                    "demand.file",
                    demand.file.is_some(),
                    "`demand.kind` is \"file\", but no file is named",
                    "add `file = \"trips.csv\"` under `[demand]`",
                );
            }
            DemandKind::Sources if in_bursts > at_random => {
                ("demand.burst_size", in_bursts + at_random)
            }
            DemandKind::Sources => ("demand.per_hour", in_bursts + at_random),
            DemandKind::Uniform => ("demand.per_hour", at_random),
        };
        let cause =
            format!("the run could have {requests:.0} requests, past the limit of {MAX_REQUESTS}");
        require(key, requests <= MAX_REQUESTS, &cause, "lower the demand or shorten `duration_s`")
    }
}

fn check_size(table: &str, fleet: &FleetSettings) -> Checked {
    check_range(&format!("{table}.size"), fleet.size, 1..=MAX_TAXIS)?;
    check_range(&format!("{table}.capacity"), fleet.capacity.unwrap_or(1), 1..=MAX_CAPACITY)?;
    check_range(&format!("{table}.seats"), fleet.seats, 1..=MAX_SEATS)
}

fn check_allocator(allocator: &AllocatorSettings) -> Checked {
    check_share("allocator.alpha", allocator.alpha)?;
    check_range("allocator.effort", allocator.effort, 1..=MAX_EFFORT)?;
    check_range("allocator.ride_weight", allocator.ride_weight, 0.0..=1.0)?;
    check_range("allocator.rounds", allocator.rounds, Budget::MIN_ROUNDS..=MAX_SOLVER_ROUNDS)?;
    check_range("allocator.dpop_rows", allocator.dpop_rows, 1..=MAX_DPOP_ROWS)
}

fn require(key: &str, holds: bool, cause: &str, remedy: &str) -> Checked {
    if holds { Ok(()) } else { Err(InputError::new(cause, remedy).at(key)) }
}

fn interval<T: Copy + PartialOrd>(key: &str, interval: Interval<T>) -> Checked {
    let [lowest, highest] = interval.ends();
    require(
        key,
        lowest <= highest,
        "the first number is not the lower one",
        "write `[lowest, highest]`",
    )
}

fn periods(key: &str, periods: &[[Seconds; 2]]) -> Checked {
    require(
        key,
        periods.iter().all(|[start, end]| start < end),
        "a period does not end after it starts",
        "write `[[start, end], ...]`, in seconds",
    )
}

fn hourly(key: &str, values: &[f64], range: RangeInclusive<f64>) -> Checked {
    let cause = format!("there are {} values", values.len());
    require(
        key,
        matches!(values.len(), 0 | 24),
        &cause,
        "give 24, one for each hour from midnight",
    )?;
    values.iter().try_for_each(|&value| check_range(key, value, range.clone()))
}
