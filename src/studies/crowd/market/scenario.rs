//! The keys of a scenario of the kind `crowd`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::InputError;
use crate::engine::{CellularSettings, RadioSettings, Runtime, check_clock, check_share};
use crate::input::check_range;
use crate::limits::crowd as limits;
use crate::network::{MapSettings, Travel};
use crate::studies::crowd::Method;
use crate::units::Seconds;

/// Workers who do tasks on their way, in a market where tasks appear and expire.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Scenario {
    /// The simulated time.
    pub(super) duration_s: Seconds,
    /// How long the run goes on after `duration_s`, so that the tasks and trips of before can end.
    pub(super) cooldown_s: Seconds,
    /// How often radios find their neighbours, and workers repeat the claims that they know.
    pub(super) tick_s: Seconds,
    /// How the agents are run.
    pub(super) runtime: Runtime,
    /// The streets.
    pub(super) map: MapSettings,
    /// Who works.
    pub(super) workers: Workers,
    /// What there is to do.
    pub(super) tasks: Tasks,
    /// How workers keep out of each other's way.
    pub(super) coordination: Coordination,
    /// The short-range radio, which carries claims.
    pub(super) radio: RadioSettings,
    /// The link to the platform.
    pub(super) cellular: CellularSettings,
}

impl Default for Scenario {
    fn default() -> Self {
        let (runtime, map, workers, tasks, coordination, radio, cellular) = Default::default();
        let (duration_s, tick_s) = (Seconds::new(4 * 3600), Seconds::new(10));
        Self {
            duration_s,
            cooldown_s: Seconds::ZERO,
            tick_s,
            runtime,
            map,
            workers,
            tasks,
            coordination,
            radio,
            cellular,
        }
    }
}

/// The least and the most of a time that is drawn uniformly.
pub(super) type Span = [Seconds; 2];

const fn minutes(least: i64, most: i64) -> Span {
    [Seconds::new(60 * least), Seconds::new(60 * most)]
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Workers {
    /// How many there are.
    pub(super) count: usize,
    /// How they travel.
    pub(super) mode: Travel,
    /// The time that a trip allows beyond the direct way: the least and the most.
    pub(super) spare_s: Span,
    /// The time from one trip's deadline to the next trip: the least and the most.
    pub(super) rest_s: Span,
    /// The chance that a worker declines a trajectory with new tasks.
    pub(super) decline: f64,
}

impl Default for Workers {
    fn default() -> Self {
        Self {
            count: 30,
            mode: Travel::Bike,
            spare_s: minutes(20, 60),
            rest_s: minutes(10, 40),
            decline: 0.1,
        }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Tasks {
    /// How many are posted in an hour, on average.
    pub(super) per_hour: f64,
    /// The time from posting until the window opens: the least and the most.
    pub(super) notice_s: Span,
    /// The length of the window in which a task may start: the least and the most.
    pub(super) window_s: Span,
    /// How long a task takes: the least and the most.
    pub(super) duration_s: Span,
    /// What a task is worth to a worker who likes it fully: the least and the most, whole numbers.
    pub(super) reward: [u32; 2],
    /// How many kinds of task there are. Each worker likes each by a share from 0 to 1.
    pub(super) categories: usize,
}

impl Default for Tasks {
    fn default() -> Self {
        let (notice_s, window_s, duration_s) = (minutes(0, 20), minutes(10, 40), minutes(3, 12));
        Self { per_hour: 60.0, notice_s, window_s, duration_s, reward: [1, 10], categories: 5 }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Kind {
    /// The platform plans for each worker, and moves a task to a worker who values it more.
    Central,
    /// Workers plan for themselves, and reserve tasks on the platform: first come, first served.
    Portal,
    /// Workers plan for themselves, and claim tasks over the short-range radio.
    Radio,
    /// Workers plan for themselves, and tell nobody.
    None,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Coordination {
    /// Who plans, and how a task is kept from the others.
    pub(super) kind: Kind,
    /// How a trajectory is planned: any method of `flotille trajectory` but `brute-force`.
    pub(super) method: Method,
    /// How many further tasks a plan considers: those with the most utility per added time.
    pub(super) shortlist: usize,
    /// How often a worker on a trip asks the platform for news.
    pub(super) update_s: Seconds,
    /// How long a worker waits for an answer before it asks again.
    pub(super) retry_s: Seconds,
    /// How long a reservation or a claim lasts after its holder was last heard of.
    pub(super) lease_s: Seconds,
}

impl Default for Coordination {
    fn default() -> Self {
        let [update_s, retry_s, lease_s] = [60, 10, 600].map(Seconds::new);
        Self {
            kind: Kind::Central,
            method: Method::Auto,
            shortlist: 20,
            update_s,
            retry_s,
            lease_s,
        }
    }
}

impl Scenario {
    /// When the run ends, after the cool-down.
    pub(super) fn end(&self) -> Seconds {
        self.duration_s + self.cooldown_s
    }

    /// Validates every value but those of the map.
    pub(super) fn check(&self) -> Result<(), InputError> {
        let Self { workers, tasks, coordination, .. } = self;
        check_clock([self.duration_s, self.cooldown_s], self.tick_s, None)?;
        self.radio.check()?;
        self.cellular.check()?;
        check_share("workers.decline", workers.decline)?;

        let spans = [
            ("workers.spare_s", workers.spare_s),
            ("workers.rest_s", workers.rest_s),
            ("tasks.notice_s", tasks.notice_s),
            ("tasks.window_s", tasks.window_s),
            ("tasks.duration_s", tasks.duration_s),
        ];
        spans.into_iter().try_for_each(|(key, span)| check_order(key, span))?;
        check_order("tasks.reward", tasks.reward)?;

        check_range("workers.count", workers.count, 1..=limits::WORKERS)?;
        let duration = self.duration_s.as_f64();
        let longest = (3600.0 * limits::WORKER_HOURS / workers.count as f64).floor();
        check_range("duration_s", duration, 0.0..=longest)?;
        check_range("cooldown_s", self.cooldown_s.as_f64(), 0.0..=longest - duration)?;
        let busiest = (3600.0 * limits::POSTINGS / self.end().as_f64()).floor();
        check_range("tasks.per_hour", tasks.per_hour, 0.0..=busiest)?;
        check_range("tasks.reward", tasks.reward[1], 0..=limits::REWARD)?;
        check_range("tasks.categories", tasks.categories, 1..=limits::CATEGORIES)?;
        check_range("coordination.shortlist", coordination.shortlist, 1..=limits::SHORTLIST)?;
        let pause = |key, time: Seconds| check_range(key, time.as_f64(), 1.0..=limits::QUANTITY);
        pause("coordination.update_s", coordination.update_s)?;
        pause("coordination.retry_s", coordination.retry_s)?;
        if coordination.method == Method::BruteForce {
            return Err(InputError::new("brute force is too slow for a market", "use `exact`")
                .at("coordination.method"));
        }
        Ok(())
    }
}

fn check_order<T: Ord>(key: &str, [least, most]: [T; 2]) -> Result<(), InputError> {
    if least <= most {
        return Ok(());
    }
    Err(InputError::new("the least is more than the most", "write it as [least, most]").at(key))
}
