//! `flotille radio coverage`.

use super::{Scene, Sender, Signal};
use crate::Result;
use crate::cli::map::folder_for_a_person;
use crate::cli::output::Output;
use crate::cli::terminal;
use crate::engine::USUAL_FRAME_BYTES;
use crate::report::figure::{Colour, Figure, Layer, Plot, Shapes};
use crate::report::outcome::{Metric, Unit};
use crate::units::Point;

/// Streets are tried in pieces of at most this length, each with so many draws.
const PIECE_M: f64 = 5.0;
const DRAWS: usize = 128;

/// The least share of frames in each band of the picture, and its label.
const BANDS: [(f64, &str); 3] =
    [(0.1, "10 to 50% of frames"), (0.5, "50 to 90%"), (0.9, "90% or more")];

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    #[command(flatten)]
    sender: Sender,
    #[command(flatten)]
    signal: Signal,
    #[command(flatten)]
    output: Output,
}

/// A piece of street.
struct Piece {
    ends: [Point; 2],
    km: f64,
    /// From the sender.
    metres: f64,
    delivery: f64,
}

impl Arguments {
    pub(super) fn run(&self) -> Result<()> {
        let scene = self.sender.scene(&self.signal)?;
        let folder = folder_for_a_person(&self.output, "coverage")?;
        let (pieces, range) = (pieces(&scene), scene.settings.range().as_f64());
        let km = |is: &dyn Fn(&Piece) -> bool| {
            pieces.iter().filter(|it| is(it)).fold(0.0, |sum, it| sum + it.km)
        };
        let (is_heard, is_in_range) =
            (|it: &Piece| it.delivery >= 0.5, |it: &Piece| it.metres <= range);
        let farthest = pieces.iter().filter(|it| is_heard(it)).map(|it| it.metres).reduce(f64::max);
        let metrics = [
            Metric::new("range_m", "Range in line of sight (m)", Unit::Plain, range),
            Metric::new(
                "in_range_km",
                "Street within that range",
                Unit::Kilometres,
                km(&is_in_range),
            ),
            Metric::new(
                "heard_km",
                "Street that hears half the frames",
                Unit::Kilometres,
                km(&is_heard),
            ),
            Metric::new("farthest_m", "Its farthest point (m)", Unit::Plain, farthest),
        ];
        let mut outcome = scene.outcome(format!("Who hears {}", self.sender.from));
        outcome.metrics = metrics.map(Metric::headline).into();
        if scene
            .propagation
            .link(scene.from, Point { x: scene.from.x + 0.01, ..scene.from })
            .obstruction
            .inside_m
            > 0.0
        {
            outcome.warnings.push("The sender is inside a building: places are taken as they are, and not moved to a street.".to_owned());
        }
        outcome.figures.extend(folder.is_some().then(|| picture(&scene, &pieces, range)));
        let text = terminal::headlines(&outcome) + scene.site.note.as_str();
        self.output.deliver(folder, &outcome, &outcome.metrics_as_json().into(), &text)
    }
}

/// Those that any frame can reach.
fn pieces(scene: &Scene) -> Vec<Piece> {
    let (reach, mut pieces) = (scene.propagation.reach(), Vec::new());
    for segment in scene.site.streets.iter().flat_map(|street| street.windows(2)) {
        let length = segment[0].distance_to(segment[1]);
        let count = (length.as_f64() / PIECE_M).ceil();
        for index in 0..count as usize {
            let [start, middle, end] = [0.0, 0.5, 1.0]
                .map(|share| segment[0].towards(segment[1], (index as f64 + share) / count));
            if middle.squared_distance_to(scene.from) <= reach * reach {
                let link = scene.propagation.link(scene.from, middle);
                let delivery = scene.propagation.delivery(link, USUAL_FRAME_BYTES, DRAWS);
                pieces.push(Piece {
                    ends: [start, end],
                    km: length.km() / count,
                    metres: link.metres,
                    delivery,
                });
            }
        }
    }
    pieces
}

fn picture(scene: &Scene, pieces: &[Piece], range: f64) -> Figure {
    let lines = |label: &str, colour, paths, width, framed| Layer {
        label: label.into(),
        colour,
        shapes: Shapes::Lines { paths, width },
        framed,
    };
    let circle = (0..=120).map(|step| {
        let (sine, cosine) = libm::sincos(f64::from(3 * step).to_radians());
        Point { x: scene.from.x + range * cosine, y: scene.from.y + range * sine }
    });
    let mut layers = vec![
        scene.buildings_within(3.0 * range + 600.0),
        lines(
            "Streets that hear less",
            Colour::Shade { series: 1, step: 0, steps: 3 },
            scene.site.streets.clone(),
            1,
            false,
        ),
        lines("Range in line of sight", Colour::Ink, vec![circle.collect()], 1, true),
    ];
    layers.extend(BANDS.iter().enumerate().map(|(step, &(least, label))| {
        let band = least..BANDS.get(step + 1).map_or(f64::MAX, |next| next.0);
        let paths =
            pieces.iter().filter(|it| band.contains(&it.delivery)).map(|it| it.ends.to_vec());
        lines(
            label,
            Colour::Shade { series: 0, step, steps: BANDS.len() },
            paths.collect(),
            4,
            true,
        )
    }));
    let shapes = Shapes::Marks { places: vec![(scene.from, String::new())], radius: 6 };
    layers.push(Layer { label: "Sender".into(), colour: Colour::Series(1), shapes, framed: true });
    let caption = format!(
        "Frames of {USUAL_FRAME_BYTES} bytes on an idle channel. {}",
        scene.streets.credit()
    );
    Figure::new("coverage", "Coverage", Plot::Map { layers }).caption(caption)
}
