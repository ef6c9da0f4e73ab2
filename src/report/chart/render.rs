//! Marks drawn by plotters, as SVG and as PNG.

use plotters::prelude::{BitMapBackend, DrawingBackend, SVGBackend};
use plotters::style::text_anchor::{Pos, VPos};
use plotters::style::{Color, FontTransform};

use super::drawing::{self, Drawing, Mark, Spot, Text};
use super::png;
use crate::{Error, Result};

/// Plotters' coordinates are whole numbers: this many to a CSS pixel, or 288 to the inch.
const FINENESS: f64 = 3.0;

/// An SVG with more points of data than this holds them as one image, which is smaller.
const MOST_VECTOR_POINTS: usize = 60_000;

/// How a backend reads the size and the position of text, in ems.
struct Typesetting {
    size: f64,
    baseline_below_top: f64,
}

const SVG_TEXT: Typesetting = Typesetting { size: 1.24, baseline_below_top: 0.76 };
const BITMAP_TEXT: Typesetting =
    Typesetting { size: drawing::FONT_HEIGHT, baseline_below_top: drawing::FONT_HEIGHT / 2.0 };

/// Half the height of a capital, in ems.
const BASELINE_BELOW_MIDDLE: f64 = 0.36;

pub(super) fn png(drawing: &Drawing) -> Result<Vec<u8>> {
    bitmap(drawing, drawing.data.iter().chain(&drawing.over), FINENESS)
}

fn bitmap<'a>(
    drawing: &Drawing,
    marks: impl Iterator<Item = &'a Mark>,
    fineness: f64,
) -> Result<Vec<u8>> {
    let size = ((drawing.width * fineness) as u32, (drawing.height * fineness) as u32);
    let mut pixels = vec![u8::MAX; 3 * size.0 as usize * size.1 as usize];
    Pen {
        backend: BitMapBackend::with_buffer(&mut pixels, size),
        fineness,
        text: BITMAP_TEXT,
        fills_lines: true,
    }
    .draw_all(marks)?;
    png::encode(&pixels, size).map_err(failed)
}

/// The elements of a drawing, for [`svg`].
pub(super) fn svg_content(drawing: &Drawing) -> Result<String> {
    let weight = |mark: &Mark| match mark {
        Mark::Lines { paths, .. } => paths.iter().map(Vec::len).sum(),
        Mark::Polygon { corners, .. } => corners.len() + 5,
        _ => 10,
    };
    let (mut content, mut data) = (String::new(), &drawing.data[..]);
    if data.iter().map(weight).sum::<usize>() > MOST_VECTOR_POINTS {
        let image = png::data_url(&bitmap(drawing, data.iter(), 2.0)?);
        let (width, height) = (drawing.width * FINENESS, (drawing.height * FINENESS).round());
        content = format!("<image width=\"{width}\" height=\"{height}\" href=\"{image}\"/>\n");
        data = &[];
    }
    let mut document = String::new();
    Pen {
        backend: SVGBackend::with_string(&mut document, (0, 0)),
        fineness: FINENESS,
        text: SVG_TEXT,
        fills_lines: false,
    }
    .draw_all(data.iter().chain(&drawing.over))?;
    let elements = document.lines().skip(1).filter(|line| *line != "</svg>");
    join_polylines(elements, &mut content);
    Ok(content)
}

/// Writes polylines that follow each other in one style as a single path, a fifth of the size.
fn join_polylines<'a>(elements: impl Iterator<Item = &'a str>, content: &mut String) {
    const END: &str = "\"/>\n";
    let mut open_style = None;
    for element in elements {
        let polyline =
            element.strip_prefix("<polyline ").and_then(|rest| rest.split_once("points=\""));
        match polyline {
            Some((style, points)) => {
                if open_style == Some(style) {
                    content.truncate(content.len() - END.len());
                } else {
                    content.extend(["<path ", style, "d=\""]);
                }
                content.extend(["M", points.trim_end_matches([' ', '"', '/', '>']), END]);
            }
            None => content.extend([element, "\n"]),
        }
        open_style = polyline.map(|(style, _)| style);
    }
}

/// An SVG document that shows a drawing's content from `top` to `bottom`.
pub(super) fn svg(drawing: &Drawing, (top, bottom): (f64, f64), content: &str) -> String {
    let (width, height) = (drawing.width, (bottom - top).round());
    let [from, wide, high] = [top, width, height].map(|length| (length * FINENESS).round());
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 {from} {wide} {high}\" fill-rule=\"evenodd\" stroke-linejoin=\"round\">\n\
         <rect y=\"{from}\" width=\"{wide}\" height=\"{high}\" fill=\"#FFFFFF\"/>\n{content}</svg>\n"
    )
}

fn failed(error: impl std::fmt::Display) -> Error {
    Error::Failed(format!("cannot draw a chart: {error}"))
}

struct Pen<B> {
    backend: B,
    fineness: f64,
    text: Typesetting,
    /// Whether the backend draws a wide line by filling its outline, which leaves a hole where it overlaps itself.
    fills_lines: bool,
}

impl<B: DrawingBackend> Pen<B> {
    fn draw_all<'a>(mut self, mut marks: impl Iterator<Item = &'a Mark>) -> Result<()> {
        marks.try_for_each(|mark| self.draw(mark))
    }

    fn whole(&self, length: f64) -> i32 {
        (length * self.fineness).round().clamp(-30_000.0, 30_000.0) as i32
    }

    fn at(&self, (across, down): Spot) -> (i32, i32) {
        (self.whole(across), self.whole(down))
    }

    fn path(&self, spots: &[Spot]) -> Vec<(i32, i32)> {
        let mut path: Vec<_> = spots.iter().map(|&spot| self.at(spot)).collect();
        path.dedup();
        path
    }

    fn draw(&mut self, mark: &Mark) -> Result<()> {
        match mark {
            Mark::Lines { paths, colour, width } => {
                let style = colour.stroke_width(self.whole(*width).max(1) as u32);
                paths.iter().try_for_each(|path| match self.path(path) {
                    path if path.len() < 2 => Ok(()),
                    path if self.fills_lines && style.stroke_width > 3 => {
                        let radius = style.stroke_width / 2;
                        path[1..path.len() - 1].iter().try_for_each(|&joint| {
                            self.backend.draw_circle(joint, radius, colour, true)
                        })?;
                        path.windows(2).try_for_each(|ends| {
                            self.backend.draw_path(ends.iter().copied(), &style)
                        })
                    }
                    path => self.backend.draw_path(path, &style),
                })
            }
            Mark::Polygon { corners, colour } => {
                self.backend.fill_polygon(self.path(corners), colour)
            }
            Mark::Rectangle { from, to, colour } => {
                let (from, to) = (self.at(*from), self.at(*to));
                let (low, high) =
                    ((from.0.min(to.0), from.1.min(to.1)), (from.0.max(to.0), from.1.max(to.1)));
                self.backend.draw_rect(low, high, colour, true)
            }
            Mark::Disc { centre, radius, colour } => {
                self.backend.draw_circle(self.at(*centre), self.whole(*radius) as u32, colour, true)
            }
            Mark::Text(Text { words, at, align, size, colour, upright }) => {
                let shift = (BASELINE_BELOW_MIDDLE - self.text.baseline_below_top) * size;
                let (turn, at) = match upright {
                    true => (FontTransform::Rotate270, (at.0 + shift, at.1)),
                    false => (FontTransform::None, (at.0, at.1 + shift)),
                };
                let font = drawing::font(size * self.text.size * self.fineness).transform(turn);
                let style = font.color(colour).pos(Pos::new(*align, VPos::Top));
                self.backend.draw_text(words, &style, self.at(at))
            }
        }
        .map_err(failed)
    }
}
