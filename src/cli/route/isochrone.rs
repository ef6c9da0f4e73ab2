//! `flotille isochrone`.

use serde_json::{Value, json};

use super::{Journey, Measure, quantity, show};
use crate::cli::map::folder_for_a_person;
use crate::cli::output::Output;
use crate::cli::terminal;
use crate::network::{Streets, gap_warning};
use crate::report::Outcome;
use crate::report::figure::{Colour, Layer, Shapes};
use crate::routing::itinerary::{feature, position};
use crate::routing::{Band, Place};
use crate::units::{Point, Seconds};
use crate::{InputError, Result};

#[derive(clap::Args)]
#[group(skip)]
pub(in crate::cli) struct Arguments {
    /// LAT,LON or node:OSM_ID. With --arrive, the place to get to
    #[arg(long, visible_alias = "to", value_name = "PLACE", allow_hyphen_values = true)]
    from: Place,
    /// The times to outline, waits included
    #[arg(long, value_name = "N,N", default_value = "600,1200,1800", value_delimiter = ',', value_parser = quantity::<Seconds>)]
    within_s: Vec<Seconds>,
    #[command(flatten)]
    journey: Journey,
    #[command(flatten)]
    output: Output,
}

impl Arguments {
    pub(super) fn run(&self) -> Result<()> {
        if self.journey.by == Measure::Distance {
            return Err(InputError::new("an isochrone is by time", "leave the flag out")
                .at("--by")
                .into());
        }
        let folder = folder_for_a_person(&self.output, "isochrone")?;
        let (planner, query) = self.journey.load()?;
        let mut times = self.within_s.clone();
        times.sort();
        times.dedup();
        let (bands, streets) = (planner.isochrone(self.from, &query, &times)?, planner.map());
        let centre =
            planner.doors(self.from, &query, query.timing.start().0)?.first().map(|way| way.spot);
        terminal::warn(gap_warning(centre.map(|spot| (spot.gap, "--from"))).as_slice());

        let features: Vec<_> = bands.iter().map(|band| outline(band, streets)).collect();
        let row = |band: &Band| {
            [
                format!("Within {}", show::duration(band.within)),
                format!("{:.2} km²", band.area_km2()),
            ]
        };
        let title = format!("Reach of {}", self.from);
        let text =
            format!("{title}\n{}", terminal::table(&bands.iter().map(row).collect::<Vec<_>>()));
        let mut outcome = Outcome { title, ..Outcome::default() };
        if folder.is_some() {
            let mut layers: Vec<_> = (0..bands.len()).map(|index| layer(&bands, index)).collect();

            layers.push(show::marks(streets, centre.map(|spot| (spot.place, "")).into_iter()));
            outcome.figures.push(show::picture(streets, "isochrone", "Areas within reach", layers));
            outcome.attachments.push(show::geojson("isochrone", features.iter().cloned()));
        }
        self.output.deliver(
            folder,
            &outcome,
            &json!({ "type": "FeatureCollection", "features": features }),
            &text,
        )
    }
}

fn outline(band: &Band, streets: &Streets) -> Value {
    let ring = |ring: &Vec<Point>| {
        ring.iter().map(|&point| position(streets.projection().lat_lon(point))).collect::<Value>()
    };
    let polygons = band.polygons.iter().map(|rings| rings.iter().map(ring).collect::<Value>());
    feature(
        "MultiPolygon",
        polygons.collect(),
        json!({ "within_s": band.within, "area_km2": band.area_km2() }),
    )
}

/// A band with the one before it cut out, so that their colours do not mix.
fn layer(bands: &[Band], index: usize) -> Layer {
    let band = &bands[index];
    let inner = bands[..index].last().into_iter().flat_map(|inner| inner.polygons.iter().flatten());
    let holes = inner.map(|ring| ring.iter().rev().copied().collect());
    let rings = band.polygons.iter().flatten().cloned().chain(holes).collect();
    let shapes = Shapes::Areas { polygons: vec![rings] };
    Layer {
        label: show::duration(band.within),
        colour: Colour::Series(index),
        shapes,
        framed: true,
    }
}
