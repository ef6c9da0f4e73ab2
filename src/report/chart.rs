//! Figures as pictures. A figure is laid out once, as plain marks, which plotters then draws.

mod drawing;
mod frame;
mod legend;
mod map;
mod palette;
mod plots;
mod png;
mod render;
mod scale;

use drawing::Drawing;

use super::figure::{Figure, Plot};
use crate::Result;

/// Widths in CSS pixels: of files and pages, and of pages on a phone.
const WIDE: f64 = 720.0;
const NARROW: f64 = 380.0;

/// A larger SVG stands on the page only once, and shrinks on a phone.
const LARGEST_TWIN_BYTES: usize = 200_000;

/// A figure in every form that the report needs.
pub(super) struct Pictures {
    pub(super) svg: String,
    pub(super) png: Vec<u8>,
    /// For the page, which sets the title and the caption itself.
    pub(super) inline: String,
    /// The same, laid out for a phone.
    pub(super) narrow: Option<String>,
}

pub(super) fn draw(figure: &Figure) -> Result<Pictures> {
    let wide = lay_out(figure, WIDE);
    let content = render::svg_content(&wide)?;
    let narrow = (content.len() <= LARGEST_TWIN_BYTES).then(|| {
        let narrow = lay_out(figure, NARROW);
        render::svg_content(&narrow).map(|content| render::svg(&narrow, narrow.body, &content))
    });
    Ok(Pictures {
        svg: render::svg(&wide, (0.0, wide.height), &content),
        png: render::png(&wide)?,
        inline: render::svg(&wide, wide.body, &content),
        narrow: narrow.transpose()?,
    })
}

/// The title, the plot, the legend and the caption, one below the other so that none hides another.
fn lay_out(figure: &Figure, width: f64) -> Drawing {
    let mut drawing = Drawing::new(width);
    drawing.paragraph(&figure.title, drawing::TITLE, palette::INK);
    let top = drawing.height;
    let legend = match &figure.plot {
        Plot::Lines { x, y, series } => plots::lines(&mut drawing, x, y, series),
        Plot::Scatter { x, y, series } => plots::scatter(&mut drawing, x, y, series),
        Plot::Stack { x, y, series } => plots::stack(&mut drawing, x, y, series),
        Plot::Bars { x, categories, y, series } => {
            plots::bars(&mut drawing, (x, categories), y, series)
        }
        Plot::Histogram { x, y, start, width, counts } => {
            plots::histogram(&mut drawing, x, y, (*start, *width), counts)
        }
        Plot::Heat { x, columns, y, rows, scale, values } => {
            plots::heat(&mut drawing, (x, columns), (y, rows), scale, values)
        }
        Plot::Map { layers } => map::draw(&mut drawing, layers),
        Plot::Timeline { x, rows, lanes } => plots::timeline(&mut drawing, x, rows, lanes),
    };
    legend::draw(&mut drawing, &legend);
    drawing.body = (top, drawing.height);
    drawing.paragraph(&figure.caption, drawing::SMALL, palette::MUTED);
    drawing.height += drawing::MARGIN;
    drawing
}

#[cfg(test)]
mod tests;
