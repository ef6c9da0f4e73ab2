//! `flotille radio`: the 802.11p model by itself, on a road, between two places, or around one.

mod coverage;
mod line;
mod link;

use std::path::PathBuf;
use std::sync::Arc;

use super::map::map_path;
use crate::engine::{
    BuildingChoice, BuildingSource, PathLoss, Propagation, RadioModel, RadioSettings, Site,
};
use crate::network::{Extent, MapFile, MapSettings, Profile, Streets, Travel};
use crate::report::Outcome;
use crate::report::figure::{Colour, Layer, Shapes};
use crate::routing::Place;
use crate::units::Point;
use crate::{InputError, Result};

/// A place this far outside the box around the streets is taken for a mistake.
const FARTHEST_OFF_M: f64 = 20_000.0;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Try the 802.11p radio by itself
    #[command(subcommand)]
    Radio(Box<Action>),
}

#[derive(clap::Subcommand)]
pub(super) enum Action {
    /// Delivery against distance, among vehicles that broadcast along a straight road
    #[command(after_help = "Example:\n  flotille radio line --vehicles-per-km 120 --rate-hz 25")]
    Line(line::Arguments),
    /// The walls and the loss between two places
    #[command(
        after_help = "Example:\n  flotille radio link --map helsinki-buildings --from 60.1690,24.9460 --to 60.1700,24.9480"
    )]
    Link(link::Arguments),
    /// Which streets hear a place, with a picture
    #[command(
        after_help = "Example:\n  flotille radio coverage --map helsinki-buildings --from 60.16888,24.94553"
    )]
    Coverage(coverage::Arguments),
}

pub(super) fn run(Command::Radio(action): Command) -> Result<()> {
    match *action {
        Action::Line(arguments) => arguments.run(),
        Action::Link(arguments) => arguments.run(),
        Action::Coverage(arguments) => arguments.run(),
    }
}

/// The flags for keys of `[radio]`.
#[derive(clap::Args)]
#[command(next_help_heading = "Radio")]
struct Signal {
    /// The power of a sender
    #[arg(long, default_value_t = RadioSettings::default().power_dbm, allow_negative_numbers = true)]
    power_dbm: f64,
    /// The data rate: 3, 4.5, 6, 9, 12, 18, 24 or 27
    #[arg(long, default_value_t = RadioSettings::default().mbit_s)]
    mbit_s: f64,
    /// A weaker frame is neither received nor deferred to
    #[arg(long, default_value_t = RadioSettings::default().sensitivity_dbm, allow_negative_numbers = true)]
    sensitivity_dbm: f64,
    /// The noise at a receiver
    #[arg(long, default_value_t = RadioSettings::default().noise_dbm, allow_negative_numbers = true)]
    noise_dbm: f64,
    /// The law of path loss
    #[arg(long, value_enum, default_value_t = RadioSettings::default().path_loss)]
    path_loss: PathLoss,
    /// The deviation of shadowing
    #[arg(long, default_value_t = RadioSettings::default().shadowing_db)]
    shadowing_db: f64,
    /// Under tr-37885, the share of blocking vehicles that are lorries
    #[arg(long, default_value_t = RadioSettings::default().lorry_share)]
    lorry_share: f64,
}

impl Signal {
    fn settings(&self, rest: RadioSettings) -> Result<RadioSettings, InputError> {
        let Self {
            power_dbm,
            mbit_s,
            sensitivity_dbm,
            noise_dbm,
            path_loss,
            shadowing_db,
            lorry_share,
        } = *self;
        let model = RadioModel::Dot11p;
        let settings = RadioSettings {
            model,
            power_dbm,
            mbit_s,
            sensitivity_dbm,
            noise_dbm,
            path_loss,
            shadowing_db,
            lorry_share,
            ..rest
        };
        settings.check_signal(|key| format!("--{}", key.replace('_', "-")))?;
        Ok(settings)
    }
}

/// The flags of a sender on a map.
#[derive(clap::Args)]
struct Sender {
    /// A map as for `map info`, or a bundled one: town, helsinki, helsinki-buildings
    #[arg(long, value_name = "FILE", value_parser = map_path)]
    map: PathBuf,
    /// The projection of a network that does not name its own, as in EPSG:32632
    #[arg(long)]
    crs: Option<String>,
    /// Where the sender is: LAT,LON, which is taken as it is, or node:OSM_ID
    #[arg(long, value_name = "PLACE", allow_hyphen_values = true)]
    from: Place,
    /// What blocks the signal
    #[arg(long, value_enum, default_value = "auto")]
    buildings: BuildingSource,
    /// The loss at each wall
    #[arg(long, default_value_t = RadioSettings::default().wall_db)]
    wall_db: f64,
    /// The loss for each metre inside a building
    #[arg(long, default_value_t = RadioSettings::default().inside_db_per_m)]
    inside_db_per_m: f64,
}

/// A sender with all that is around it.
struct Scene {
    streets: Streets,
    site: Arc<Site>,
    settings: RadioSettings,
    propagation: Propagation,
    from: Point,
}

impl Sender {
    fn scene(&self, signal: &Signal) -> Result<Scene, InputError> {
        let Self { wall_db, inside_db_per_m, .. } = *self;
        let buildings = BuildingChoice::Named(self.buildings);
        let settings = signal.settings(RadioSettings {
            wall_db,
            inside_db_per_m,
            buildings,
            ..RadioSettings::default()
        })?;
        // Nothing here depends on speeds, which a network need not give.
        let profile = Profile::new(Travel::Taxi, Some(30.0));
        let streets =
            MapFile::read(&self.map, self.crs.as_deref())?.streets(profile, Extent::Connected)?;
        let from = point(&streets, self.from).map_err(|error| error.at("--from"))?;
        let map = MapSettings { file: self.map.clone(), ..MapSettings::default() };
        let site = Arc::new(Site::new(&map, &streets, self.buildings)?);
        Ok(Scene {
            propagation: Propagation::new(&settings, site.clone()),
            streets,
            site,
            settings,
            from,
        })
    }
}

fn point(streets: &Streets, place: Place) -> Result<Point, InputError> {
    let Place::Near(position) = place else {
        return Ok(streets.point(place.node_on(streets, Place::USUAL_REACH)?));
    };
    let (at, [low, high]) = (
        streets.projection().point(position),
        streets.bounds().map(|it| streets.projection().point(it)),
    );
    let gap = at.distance_to(Point { x: at.x.clamp(low.x, high.x), y: at.y.clamp(low.y, high.y) });
    if gap.as_f64() > FARTHEST_OFF_M {
        let remedy = "give the latitude first; `flotille map info` says where the map is";
        return Err(InputError::new(
            format!("{place} lies {:.0} km outside the map", gap.km()),
            remedy,
        ));
    }
    Ok(at)
}

impl Scene {
    /// An outcome that says what the buildings are.
    fn outcome(&self, title: String) -> Outcome {
        let notes = vec![self.site.note.clone(), self.streets.credit().to_owned()];
        let warnings = self.site.warning.iter().cloned().chain(self.settings.warnings()).collect();
        Outcome { title, notes, warnings, ..Outcome::default() }
    }

    /// The buildings with a corner within so many metres of the sender, east or west and north or south.
    fn buildings_within(&self, metres: f64) -> Layer {
        let is_near = |corner: &Point| {
            (corner.x - self.from.x).abs().max((corner.y - self.from.y).abs()) <= metres
        };
        let near = self
            .site
            .buildings
            .outlines()
            .iter()
            .filter(|rings| rings.iter().flatten().any(is_near));
        let shapes = Shapes::Areas { polygons: near.cloned().collect() };
        Layer { label: "Buildings".into(), colour: Colour::Faint, shapes, framed: false }
    }
}
