//! Maps: layers seen through a window, north up, with a scale bar.

use plotters::style::Color;
use plotters::style::text_anchor::HPos;

use super::drawing::{self, Drawing, MARGIN, Mark, NORMAL, SMALL, Spot};
use super::frame::Area;
use super::legend::{Legend, Look, Swatch};
use super::palette::{self, GRID, INK, MUTED, PAPER};
use super::scale;
use crate::report::figure::{Layer, Shapes};
use crate::report::number;
use crate::units::Point;

/// The least ground that a map shows, in metres.
const SMALLEST_EXTENT_M: f64 = 200.0;

/// A layer of more paths than this is drawn thinner, or its streets would run together.
const DENSE_PATHS: usize = 30_000;

const MOST_LABELS: usize = 300;

struct Window {
    area: Area,
    centre: Point,
    pixels_per_metre: f64,
    labels: Vec<Area>,
}

pub(super) fn draw<'a>(drawing: &mut Drawing, layers: &'a [Layer]) -> Legend<'a> {
    let mut window = Window::around(drawing, layers);
    let legend = layers.iter().map(|layer| (&*layer.label, window.draw(drawing, layer))).collect();
    window.area.crop(drawing, 0.0);
    let Area { left, top, right, bottom } = window.area;
    let border = vec![(left, top), (right, top), (right, bottom), (left, bottom), (left, top)];
    drawing.over.push(Mark::Lines { paths: vec![border], colour: GRID, width: 1.0 });
    window.draw_scale_bar(drawing);
    legend
}

fn points(shapes: &Shapes) -> Box<dyn Iterator<Item = Point> + '_> {
    match shapes {
        Shapes::Lines { paths, .. } => Box::new(paths.iter().flatten().copied()),
        Shapes::Areas { polygons } => Box::new(polygons.iter().flatten().flatten().copied()),
        Shapes::Marks { places, .. } => Box::new(places.iter().map(|place| place.0)),
    }
}

/// The south-west and north-east corners of some layers.
fn bounds<'a>(layers: impl Iterator<Item = &'a Layer>) -> Option<[Point; 2]> {
    Point::bounds(layers.flat_map(|layer| points(&layer.shapes)))
}

impl Window {
    fn around(drawing: &Drawing, layers: &[Layer]) -> Self {
        let framed = bounds(layers.iter().filter(|layer| layer.framed));
        let [low, high] = framed.or_else(|| bounds(layers.iter())).unwrap_or_default();
        let extent = |length: f64| length.max(SMALLEST_EXTENT_M) * 1.1;
        let (east, north) = (extent(high.x - low.x), extent(high.y - low.y));
        let (width, top) = (drawing.width - 2.0 * MARGIN, drawing.height + MARGIN / 2.0);
        let height = (width * north / east).clamp(width * 0.45, 560.0).round();
        Self {
            area: Area { left: MARGIN, top, right: MARGIN + width, bottom: top + height },
            centre: low.towards(high, 0.5),
            pixels_per_metre: (width / east).min(height / north),
            labels: Vec::new(),
        }
    }

    fn at(&self, point: Point) -> Spot {
        let Area { left, top, right, bottom } = self.area;
        let across = (left + right) / 2.0 + (point.x - self.centre.x) * self.pixels_per_metre;
        (across, (top + bottom) / 2.0 - (point.y - self.centre.y) * self.pixels_per_metre)
    }

    fn draw(&mut self, drawing: &mut Drawing, layer: &Layer) -> Swatch {
        let colour = palette::of(layer.colour);
        match &layer.shapes {
            Shapes::Lines { paths, width } => {
                let paths = self.visible(paths);
                let thinning = if paths.len() > DENSE_PATHS { 0.35 } else { 1.0 };
                drawing.data.push(Mark::Lines {
                    paths,
                    colour,
                    width: f64::from(*width) * thinning,
                });
                Swatch::Line(Look { colour, pattern: 0 })
            }
            Shapes::Areas { polygons } => {
                let outlines = polygons.iter().map(|rings| self.outline(rings));
                let colour = colour.mix(0.45);
                drawing.data.extend(outlines.map(|corners| Mark::Polygon { corners, colour }));
                Swatch::Patch(palette::of(layer.colour))
            }
            Shapes::Marks { places, radius } => {
                let radius = f64::from(*radius);
                for (point, words) in places {
                    let centre = self.at(*point);
                    if !self.area.meets(centre, centre) {
                        continue;
                    }
                    if radius > 3.0 {
                        drawing.data.push(Mark::Disc {
                            centre,
                            radius: radius + 1.3,
                            colour: PAPER,
                        });
                    }
                    drawing.data.push(Mark::Disc { centre, radius, colour });
                    self.label(drawing, words, centre, radius + 4.0);
                }
                Swatch::Symbol(Look { colour, pattern: 0 })
            }
        }
    }

    /// The parts of paths that may show, with those that follow each other joined.
    fn visible(&self, paths: &[Vec<Point>]) -> Vec<Vec<Spot>> {
        let mut parts: Vec<Vec<Spot>> = Vec::new();
        for pair in paths.iter().flat_map(|path| path.windows(2)) {
            let (from, to) = (self.at(pair[0]), self.at(pair[1]));
            match parts.last_mut() {
                _ if !self.area.meets(from, to) => {}
                Some(part) if part.last() == Some(&from) => part.push(to),
                _ => parts.push(vec![from, to]),
            }
        }
        parts
    }

    /// One outline that goes out to each hole and back, as plotters' polygons have no holes.
    fn outline(&self, rings: &[Vec<Point>]) -> Vec<Spot> {
        let start = rings.first().and_then(|ring| ring.first());
        let closed = rings.iter().flat_map(|ring| ring.iter().chain(ring.first()).chain(start));
        closed.map(|&point| self.at(point)).collect()
    }

    /// Writes beside a spot, on the first side that is free, or else not at all.
    fn label(&mut self, drawing: &mut Drawing, words: &str, (across, down): Spot, gap: f64) {
        if words.is_empty() || self.labels.len() >= MOST_LABELS {
            return;
        }
        let words = drawing::shorten(words, NORMAL, self.area.width() / 2.5);
        let (width, half) = (drawing::width_of(&words, NORMAL), NORMAL * 0.6);
        let centred = across - width / 2.0;
        let sides = [
            (across + gap, down),
            (across - gap - width, down),
            (centred, down - gap - half),
            (centred, down + gap + half),
        ];
        let boxes = sides.map(|(left, down)| Area {
            left,
            top: down - half,
            right: left + width,
            bottom: down + half,
        });
        let is_free = |label: &Area| {
            let inside = label.left >= self.area.left && label.right <= self.area.right;
            inside
                && !self
                    .labels
                    .iter()
                    .any(|other| other.meets((label.left, label.top), (label.right, label.bottom)))
        };
        let Some(label @ Area { left, top, right, bottom }) = boxes.into_iter().find(is_free)
        else {
            return;
        };
        let corners = vec![(left, top), (right, top), (right, bottom), (left, bottom)];
        drawing.over.push(Mark::Polygon { corners, colour: PAPER.mix(0.75) });
        drawing.text(&words, (left, top + half), HPos::Left, NORMAL, INK);
        self.labels.push(label);
    }

    fn draw_scale_bar(&self, drawing: &mut Drawing) {
        let metres = scale::round_up(self.area.width() / 10.0 / self.pixels_per_metre);
        let (left, down) = (self.area.left, self.area.bottom + 12.0);
        let right = left + metres * self.pixels_per_metre;
        let bar =
            vec![(left, down - 4.0), (left, down + 2.0), (right, down + 2.0), (right, down - 4.0)];
        drawing.over.push(Mark::Lines { paths: vec![bar], colour: MUTED, width: 1.0 });
        let (length, unit) = if metres < 1000.0 { (metres, "m") } else { (metres / 1000.0, "km") };
        let words = format!("{} {unit}", number::readable(length.round()));
        drawing.text(&words, (right + 6.0, down), HPos::Left, SMALL, MUTED);
        drawing.height = down + 12.0;
    }
}
