//! The flags of `flotille roster`, and the settings that they make.

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use jiff::civil::Date;
use jiff::{Timestamp, ToSpan, ZonedDateTime};

use crate::InputError;
use crate::cli::effort::Effort;
use crate::cli::map::{centre, map_path};
use crate::input::DateOrder;
use crate::network::{Streets, Travel};
use crate::studies::roster::{
    Blueprint, Edition, Files, Hints, MatrixOrder, Method, Objective, Problem, Resources, Rules,
    Search, Spelling, Stored, Wasted, Week, monday_of, read_rules, read_week,
};
use crate::units::{LatLon, Metres};

#[derive(clap::Args)]
pub(in crate::cli) struct WeekFlags {
    /// The folder with the workers, the missions and the distances, or the example `roster-week`
    #[arg(value_name = "DIR", required = true)]
    input: Option<PathBuf>,
    /// Which hours count as wasted
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    pub(super) wasted: Wasted,
    /// Change a rule, such as `speed_kmh=40` or `span_h=11`; a `rules.toml` in DIR does so for good
    #[arg(long = "rule", value_name = "KEY=NUMBER", value_parser = rule)]
    rules: Vec<(String, f64)>,
    /// Take a worker out for the week, or for some days, as in `Ada:tue-thu`
    #[arg(long, value_name = "WORKER[:DAYS]")]
    pub(super) absent: Vec<String>,
    /// Measure distances on this street map, from the missions' `lat` and `lon`
    #[arg(long, value_name = "FILE", requires = "centre", value_parser = map_path)]
    map: Option<PathBuf>,
    /// Where on the map each day starts and ends
    #[arg(long, value_name = "LAT,LON", requires = "map", allow_hyphen_values = true, value_parser = centre)]
    centre: Option<LatLon>,
    /// A day of the calendars' week [default: that of the missions' or the roster's dates, or else next week]
    #[arg(long, value_name = "YYYY-MM-DD")]
    week_of: Option<Date>,
    /// Keeps the calendars' events apart from those of other teams [default: the name of DIR]
    #[arg(long, value_name = "NAME")]
    team: Option<String>,
    /// Which comes first in dates such as 01/02/2027
    #[arg(long, value_enum, value_name = "ORDER")]
    date_order: Option<DateOrder>,
    /// What a matrix without labels follows [default: ids if they count from 1, or else rows]
    #[arg(long, value_enum, value_name = "ORDER")]
    matrix_order: Option<MatrixOrder>,
}

impl WeekFlags {
    pub(super) fn read(&self) -> Result<Week, InputError> {
        let folder = self.folder();
        let files = Files::in_folder(folder)?;
        let rules = read_rules(folder, &self.rules)?;
        let load = |map: &PathBuf| Streets::load(map, Travel::Car, None).map(Arc::new);
        let streets = self.map.as_ref().map(load).transpose()?;
        let mut hints = Hints::FLAGS;
        (hints.date_order.0, hints.matrix_order.0) = (self.date_order, self.matrix_order);
        hints.map.0 = streets.as_ref().zip(self.centre);
        read_week(&files, rules, hints)
    }

    fn folder(&self) -> &Path {
        self.input.as_deref().expect("the folder is a required argument")
    }

    /// What the calendars are of. `source` is a roster that was read, with its file.
    pub(super) fn edition<'a>(
        &self,
        week: &Week,
        source: Option<(&'a Stored, &Path)>,
    ) -> Edition<'a> {
        let (source, file) = source.unzip();
        let next_week = || monday_of(ZonedDateTime::now().date().saturating_add(7.days()));
        let dated = week.monday.or(source.and_then(|it| it.monday));
        let folder = self.folder().canonicalize().unwrap_or_else(|_| self.folder().to_owned());
        let name = || folder.file_name().unwrap_or_default().to_string_lossy().into_owned();
        // Not the time of the run, so that the same files give the same bytes.
        let tables = Files::in_folder(self.folder()).into_iter();
        let tables =
            tables.flat_map(|it| [it.workers, it.missions].into_iter().chain(it.distances));
        let files = tables.chain([folder.join("rules.toml")]).chain(file.map(Path::to_owned));
        let changes =
            files.filter_map(|it| Timestamp::try_from(it.metadata().ok()?.modified().ok()?).ok());
        Edition {
            monday: self.week_of.map(monday_of).or(dated).unwrap_or_else(next_week),
            team: self.team.clone().unwrap_or_else(name),
            revised: changes.max().unwrap_or(Timestamp::UNIX_EPOCH),
            source,
        }
    }
}

fn rule(text: &str) -> Result<(String, f64), &'static str> {
    let (key, number) = text.split_once('=').unwrap_or_default();
    let number = number.trim().parse().map_err(|_| "write it like `speed_kmh=40`")?;
    Ok((key.trim().trim_start_matches("rules.").to_owned(), number))
}

#[derive(clap::Args)]
#[command(next_help_heading = "Search")]
pub(in crate::cli) struct SearchFlags {
    /// The objectives, most important first; those left out follow
    #[arg(
        long,
        value_enum,
        ignore_case = true,
        value_delimiter = ',',
        default_value = "fairness,specialty,cost"
    )]
    order: Vec<Objective>,
    /// The share by which an objective may exceed its best value, for the sake of those after it
    #[arg(long, value_name = "SHARE", default_value_t = Search::default().tolerance)]
    tolerance: f64,
    /// How to search
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    method: Method,
    /// How many searches are made, of which the best is kept
    #[arg(long, value_name = "N", default_value_t = Search::default().restarts)]
    restarts: usize,
    /// How many threads work, which never changes the result [default: one for each core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZero<u8>>,
    #[command(flatten)]
    effort: Effort,
}

impl SearchFlags {
    pub(super) fn settings(&self, wasted: Wasted) -> Result<Search, InputError> {
        let Self { tolerance, method, restarts, .. } = *self;
        let (order, effort) = (self.order.clone(), self.effort.factor);
        let search = Search { order, tolerance, wasted, method, restarts, effort };
        search.check("--").map(|()| search)
    }

    pub(super) fn resources<'a>(&self, progress: &'a (dyn Fn(f64) + Sync)) -> Resources<'a> {
        let usual = Resources::on_all_cores(self.effort.seed, progress);
        let threads = self.jobs.map_or(usual.threads, |jobs| jobs.get().into());
        Resources { threads, time_limit: self.effort.time_limit(), ..usual }
    }
}

#[derive(clap::Args)]
pub(in crate::cli) struct GenerateFlags {
    /// Where the three files go; it must be new or empty
    #[arg(value_name = "DIR")]
    pub(super) folder: PathBuf,
    /// How many missions there are, from Monday to Friday
    #[arg(long, value_name = "N", default_value_t = Blueprint::default().missions)]
    missions: usize,
    /// How many workers they are drawn for
    #[arg(long, value_name = "N", default_value_t = Blueprint::default().workers)]
    workers: usize,
    /// Further workers, who change no mission
    #[arg(long, value_name = "N", default_value_t = 0)]
    spare_workers: usize,
    /// How many addresses the missions share [default: each has its own]
    #[arg(long, value_name = "N")]
    addresses: Option<usize>,
    /// How far from the centre an address may lie
    #[arg(long, value_name = "METRES", default_value_t = Blueprint::default().radius_m.as_f64())]
    radius_m: f64,
    /// How the files are written
    #[arg(long, value_enum, default_value_t)]
    pub(super) format: Spelling,
    /// The seed of all chance
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
}

impl GenerateFlags {
    pub(super) fn week(&self) -> Result<Problem, InputError> {
        let Self { missions, workers, spare_workers, addresses, .. } = *self;
        let radius_m = Metres::from_f64(self.radius_m);
        let blueprint = Blueprint { missions, workers, spare_workers, addresses, radius_m };
        blueprint.check(|name| format!("--{}", name.replace('_', "-")))?;
        blueprint.week(Rules::default(), self.seed)
    }
}
