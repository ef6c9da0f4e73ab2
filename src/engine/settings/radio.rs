//! The table `[radio]`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{check_positive, check_share};
use crate::InputError;
use crate::engine::path_loss::{Law, PathLoss, factor};
use crate::input::check_range;
use crate::limits::radio::{MAX_BACKGROUND_BEACONS, MAX_QUEUE_FRAMES, MAX_RETRIES};
use crate::units::{Metres, Seconds};

/// The data rates of 802.11p, in Mbit/s.
pub(in crate::engine) const DATA_RATES: [f64; 8] = [3.0, 4.5, 6.0, 9.0, 12.0, 18.0, 24.0, 27.0];

/// The most bytes of a message in one frame, as in GeoNetworking.
pub(in crate::engine) const LARGEST_PAYLOAD: usize = 1398;

/// The short-range radio.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct RadioSettings {
    pub(crate) model: RadioModel,
    /// On the disc, how far a message carries in one hop.
    pub(crate) range_m: Metres,
    /// The chance that a receiver misses a message. Under `802.11p` a frame, beside what the channel loses.
    pub(crate) loss: f64,
    /// On the disc, a further chance of loss at full range, which falls with the square of the distance.
    pub(crate) edge_loss: f64,
    /// On the disc, the share of the time that a receiver is deaf, in bursts.
    pub(crate) burst_share: f64,
    /// The mean length of such a burst.
    pub(crate) burst_s: Seconds,
    /// The least time that one hop takes. Under `802.11p`, the time before a frame is queued.
    pub(crate) latency_s: Seconds,
    /// Each hop takes up to this much longer, so that messages overtake each other.
    pub(crate) jitter_s: Seconds,
    /// The chance that a message arrives twice.
    pub(crate) duplication: f64,
    /// The most hops that a relayed message makes. At 1 nobody passes on anything, not even as gossip.
    pub(crate) max_hops: u32,
    /// Under `802.11p`, as are all the keys below: the power of each sender.
    pub(crate) power_dbm: f64,
    /// The data rate: 3, 4.5, 6, 9, 12, 18, 24 or 27.
    pub(crate) mbit_s: f64,
    /// A weaker frame is neither received nor deferred to.
    pub(crate) sensitivity_dbm: f64,
    /// The noise at each receiver.
    pub(crate) noise_dbm: f64,
    pub(crate) path_loss: PathLoss,
    /// The deviation of shadowing, which is drawn for each frame and receiver.
    pub(crate) shadowing_db: f64,
    pub(crate) buildings: BuildingChoice,
    /// The loss at each wall.
    pub(crate) wall_db: f64,
    /// The loss for each metre inside a building.
    pub(crate) inside_db_per_m: f64,
    /// Under `tr-37885`, the share of blocking vehicles that are lorries.
    pub(crate) lorry_share: f64,
    /// The most frames that wait at a radio.
    pub(crate) queue_frames: u32,
    /// How often a frame to one neighbour is sent again for want of an acknowledgement.
    pub(crate) retries: u32,
    /// The longest that a relay waits before it repeats a flood. The farther from the sender, the sooner.
    pub(crate) repeat_wait_s: Seconds,
    /// Other cars on each kilometre of street, which only send beacons.
    pub(crate) background_per_km: f64,
    /// The beacons that each of them sends in a second.
    pub(crate) background_hz: f64,
    /// The payload of such a beacon.
    pub(crate) background_bytes: u32,
}

/// What kind of radio it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub(crate) enum RadioModel {
    /// A hop reaches everybody in range, and airtime is unlimited.
    #[serde(rename = "disc")]
    Disc,
    /// Frames on one shared channel, with path loss, buildings and collisions.
    #[serde(rename = "802.11p")]
    Dot11p,
}

/// What blocks the signal. `true` is `auto`, and `false` is `none`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(
    untagged,
    expecting = "expected true, false, \"auto\", \"outlines\", \"blocks\" or \"none\""
)]
pub(crate) enum BuildingChoice {
    Named(BuildingSource),
    Switch(bool),
}

/// Where buildings come from.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema, clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum BuildingSource {
    /// The map's outlines or, if it has next to none, the blocks between its streets
    #[value(alias = "true")]
    Auto,
    /// The map's outlines
    Outlines,
    /// The blocks between the map's streets
    Blocks,
    /// Open ground
    #[value(alias = "false")]
    None,
}

impl BuildingChoice {
    pub(crate) fn source(self) -> BuildingSource {
        match self {
            Self::Named(source) => source,
            Self::Switch(true) => BuildingSource::Auto,
            Self::Switch(false) => BuildingSource::None,
        }
    }
}

impl Default for RadioSettings {
    fn default() -> Self {
        Self {
            model: RadioModel::Disc,
            range_m: Metres::new(300),
            loss: 0.0,
            edge_loss: 0.0,
            burst_share: 0.0,
            burst_s: Seconds::new(10),
            latency_s: Seconds::from_millis(2),
            jitter_s: Seconds::ZERO,
            duplication: 0.0,
            max_hops: 16,
            power_dbm: 23.0,
            mbit_s: 6.0,
            sensitivity_dbm: -85.0,
            noise_dbm: -95.0,
            path_loss: PathLoss::WinnerB1,
            shadowing_db: 3.0,
            buildings: BuildingChoice::Named(BuildingSource::Auto),
            wall_db: 9.0,
            inside_db_per_m: 0.4,
            lorry_share: 0.0,
            queue_frames: 100,
            retries: 7,
            repeat_wait_s: Seconds::from_millis(100),
            background_per_km: 0.0,
            background_hz: 10.0,
            background_bytes: 190,
        }
    }
}

impl RadioSettings {
    pub(crate) fn check(&self) -> Result<(), InputError> {
        check_share("radio.loss", self.loss)?;
        check_share("radio.edge_loss", self.edge_loss)?;
        check_share("radio.burst_share", self.burst_share)?;
        check_share("radio.duplication", self.duplication)?;
        check_positive("radio.burst_s", self.burst_s)?;
        check_positive("radio.latency_s", self.latency_s)?;
        if !(1..=1000).contains(&self.max_hops) {
            let cause = format!("{} is out of range", self.max_hops);
            return Err(InputError::new(cause, "give 1 (no relaying) to 1000").at("radio.max_hops"));
        }
        self.check_signal(|key| format!("radio.{key}"))?;
        check_range("radio.queue_frames", self.queue_frames, 1..=MAX_QUEUE_FRAMES)?;
        check_range("radio.retries", self.retries, 0..=MAX_RETRIES)?;
        check_range("radio.repeat_wait_s", self.repeat_wait_s.as_f64(), 0.0..=60.0)?;
        check_range("radio.background_hz", self.background_hz, 0.01..=100.0)?;
        let most = (MAX_BACKGROUND_BEACONS / self.background_hz).floor();
        check_range("radio.background_per_km", self.background_per_km, 0.0..=most)?;
        check_range("radio.background_bytes", self.background_bytes, 0..=LARGEST_PAYLOAD as u32)
    }

    /// Validates the keys that decide one link. `name` makes a key into what the user wrote.
    pub(crate) fn check_signal(&self, name: fn(&str) -> String) -> Result<(), InputError> {
        if !DATA_RATES.contains(&self.mbit_s) {
            let cause = format!("802.11p has no data rate of {} Mbit/s", self.mbit_s);
            return Err(
                InputError::new(cause, "give 3, 4.5, 6, 9, 12, 18, 24 or 27").at(name("mbit_s"))
            );
        }
        let ranges = [
            ("power_dbm", self.power_dbm, -30.0..=50.0),
            ("sensitivity_dbm", self.sensitivity_dbm, -130.0..=-40.0),
            ("noise_dbm", self.noise_dbm, -130.0..=-40.0),
            ("shadowing_db", self.shadowing_db, 0.0..=12.0),
            ("wall_db", self.wall_db, 0.0..=100.0),
            ("inside_db_per_m", self.inside_db_per_m, 0.0..=10.0),
            ("lorry_share", self.lorry_share, 0.0..=1.0),
        ];
        ranges.into_iter().try_for_each(|(key, value, range)| check_range(&name(key), value, range))
    }

    /// Whether agents may tell others what they were told.
    pub(crate) fn allows_relaying(&self) -> bool {
        self.max_hops > 1
    }

    /// Whether all agents with a radio have their ticks at the same instant.
    pub(crate) fn keeps_ticks_in_step(&self) -> bool {
        self.model == RadioModel::Disc
    }

    /// How far a hop goes. Under `802.11p`, where half the frames are sensed in line of sight.
    pub(crate) fn range(&self) -> Metres {
        match self.model {
            RadioModel::Disc => self.range_m,
            RadioModel::Dot11p => Metres::from_f64(
                Law::new(self.path_loss).distance(factor(self.sensitivity_dbm - self.power_dbm)),
            ),
        }
    }

    /// The longest that one hop takes. Under `802.11p`, that of a flood on an idle channel.
    pub(crate) fn hop_time(&self) -> Seconds {
        let wait = match self.model {
            RadioModel::Disc => Seconds::ZERO,
            RadioModel::Dot11p => self.repeat_wait_s + Seconds::from_millis(3),
        };
        self.latency_s + self.jitter_s + wait
    }

    /// The longest that a relayed message can be under way.
    pub(crate) fn crossing_time(&self) -> Seconds {
        self.hop_time() * self.max_hops.into()
    }

    /// Resets all but what the cellular link inherits, for a run in which nobody has a radio.
    pub(crate) fn forget_short_range(&mut self) {
        *self = Self {
            loss: self.loss,
            jitter_s: self.jitter_s,
            duplication: self.duplication,
            ..Self::default()
        };
    }

    /// Resets the keys that the model ignores.
    pub(crate) fn forget_ignored(&mut self) {
        let Self {
            model,
            range_m,
            loss,
            edge_loss,
            burst_share,
            burst_s,
            latency_s,
            jitter_s,
            duplication,
            max_hops,
            ..
        } = *self;
        let usual = Self::default();
        if model == RadioModel::Disc {
            *self = Self {
                range_m,
                loss,
                edge_loss,
                burst_share,
                burst_s,
                latency_s,
                jitter_s,
                duplication,
                max_hops,
                ..usual
            };
            return;
        }
        (self.range_m, self.edge_loss) = (usual.range_m, usual.edge_loss);
        (self.burst_share, self.burst_s) = (usual.burst_share, usual.burst_s);
        if self.path_loss == PathLoss::Tr37885 || self.buildings.source() == BuildingSource::None {
            (self.wall_db, self.inside_db_per_m) = (usual.wall_db, usual.inside_db_per_m);
        }
        if self.path_loss != PathLoss::Tr37885 {
            self.lorry_share = usual.lorry_share;
        }
    }

    /// A warning for each key that was changed in vain.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let mut used = self.clone();
        used.forget_ignored();
        if used == *self {
            return Vec::new();
        }
        let [given, used] =
            [self, &used].map(|it| toml::Table::try_from(it).expect("settings are plain data"));
        let warning = |key: &String| {
            let reason = match (self.model, key.as_str()) {
                (RadioModel::Disc, _) => "on the disc: set `radio.model = \"802.11p\"` to use it",
                (_, "range_m") => "under `802.11p`, whose range follows from `radio.power_dbm`",
                (_, "wall_db" | "inside_db_per_m" | "lorry_share") => {
                    "with this `radio.path_loss` and `radio.buildings`"
                }
                _ => "under `802.11p`, which has losses of its own",
            };
            format!("`radio.{key}` changes nothing {reason}.")
        };
        given.keys().filter(|&key| given[key] != used[key]).map(warning).collect()
    }

    /// The key that one of those warnings is about.
    pub(crate) fn ignored_key(warning: &str) -> Option<&str> {
        Some(warning.strip_prefix('`')?.split_once("` changes nothing")?.0)
    }

    /// For a study whose agents have only the cellular link.
    pub(crate) fn warning_without_radios(&self) -> Option<String> {
        (self.model != RadioModel::Disc).then(|| {
            "`radio.model` changes nothing: these agents have no place, and use only the cellular link.".to_owned()
        })
    }
}
