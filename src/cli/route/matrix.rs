//! `flotille matrix`.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::{Journey, Measure};
use crate::cli::output::{Output, answer};
use crate::cli::terminal::{self, Progress};
use crate::input::{self, Names};
use crate::report::outcome::Table;
use crate::routing::{Matrix, Place};
use crate::{InputError, Result, report};

const ID: Names = &["id", "name", "stop_id", "label"];
const LAT: Names = &["lat", "latitude", "stop_lat", "y"];
const LON: Names = &["lon", "longitude", "lng", "long", "stop_lon", "x"];

#[derive(clap::Args)]
#[group(skip)]
pub(in crate::cli) struct Arguments {
    /// A table of places, with the columns lat, lon and perhaps id
    #[arg(long, value_name = "FILE")]
    origins: PathBuf,
    /// Another such table [default: the origins]
    #[arg(long, value_name = "FILE")]
    destinations: Option<PathBuf>,
    #[command(flatten)]
    journey: Journey,
    #[command(flatten)]
    output: Output,
}

/// The rows of a table of places.
#[derive(Default)]
struct Places {
    ids: Vec<String>,
    /// Each with its file and line.
    places: Vec<(Place, String)>,
}

impl Arguments {
    pub(super) fn run(&self) -> Result<()> {
        let origins = Places::read(&self.origins)?;
        let destinations = Places::read(self.destinations.as_ref().unwrap_or(&self.origins))?;
        let folder = self.output.folder("matrix")?;
        let (planner, query) = self.journey.load()?;
        let progress = Progress::new("Searching");
        let Matrix { rows, warnings } =
            planner.matrix(&origins.places, &destinations.places, &query, &|share| {
                progress.show(share)
            })?;
        drop(progress);
        terminal::warn(&warnings);

        let measure = if self.journey.by == Measure::Time { "duration_s" } else { "distance_m" };
        let mut file = None;
        if let Some(mut folder) = folder {
            let mut table = Table::new("matrix", &["origin", "destination", measure]);
            for (origin, row) in origins.ids.iter().zip(&rows) {
                let cells = |(to, &value): (&String, &Option<_>)| {
                    vec![origin.as_str().into(), to.as_str().into(), value.into()]
                };
                table.rows.extend(destinations.ids.iter().zip(row).map(cells));
            }
            report::write_table(&mut folder, &table)?;
            file = Some(folder.keep().join("matrix.csv"));
        }
        let unreachable = rows.iter().flatten().filter(|value| value.is_none()).count();
        let counts = [
            ("Origins", origins.ids.len()),
            ("Destinations", destinations.ids.len()),
            ("Pairs without a route", unreachable),
        ];
        let text = terminal::table(&counts.map(|(label, count)| [label.into(), count.to_string()]));
        let json = self.output.json.then(
            || json!({ "origins": origins.ids, "destinations": destinations.ids, measure: rows }),
        );
        answer(json.as_ref(), &text, file.as_deref())
    }
}

impl Places {
    fn read(path: &Path) -> Result<Self, InputError> {
        let table = input::Table::open(path, &[ID, LAT, LON])?;
        let (id, lat, lon) = (table.column(ID), table.require(LAT)?, table.require(LON)?);
        let (mut read, mut rows) = (Self::default(), table.rows());
        while let Some(row) = rows.next_row()? {
            let number = read.ids.len() + 1;
            read.ids
                .push(row.given(id).map_or_else(|| number.to_string(), |id| row.text(id).into()));
            read.places.push((
                Place::Near(row.lat_lon(lat, lon)?),
                format!("{}: line {}", path.display(), row.line()),
            ));
        }
        if read.ids.is_empty() {
            return Err(
                table.error("the table has no place", "add a row with a latitude and a longitude")
            );
        }
        Ok(read)
    }
}
