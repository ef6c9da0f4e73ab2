//! The box that holds a plot's data, with its grid and its two axes.

use plotters::style::text_anchor::HPos;

use super::drawing::{self, Drawing, LEADING, MARGIN, Mark, NORMAL, SMALL, Spot, Text};
use super::palette::{GRID, INK, MUTED, PAPER};
use super::scale::Scale;

/// Between an axis and its numbers.
const GAP: f64 = 7.0;

/// A rectangle of the drawing.
#[derive(Clone, Copy)]
pub(super) struct Area {
    pub(super) left: f64,
    pub(super) top: f64,
    pub(super) right: f64,
    pub(super) bottom: f64,
}

impl Area {
    pub(super) fn width(self) -> f64 {
        self.right - self.left
    }

    pub(super) fn height(self) -> f64 {
        self.bottom - self.top
    }

    /// Whether the box between two spots meets this one.
    pub(super) fn meets(self, one: Spot, other: Spot) -> bool {
        (one.0.max(other.0) >= self.left && one.0.min(other.0) <= self.right)
            && (one.1.max(other.1) >= self.top && one.1.min(other.1) <= self.bottom)
    }

    /// Paints over whatever data lies more than `slack` outside: plotters does not clip.
    pub(super) fn crop(self, drawing: &mut Drawing, slack: f64) {
        let (width, far) = (drawing.width, self.bottom + 2_000.0);
        let outside = [
            ((0.0, 0.0), (width, self.top - slack)),
            ((0.0, self.bottom + slack), (width, far)),
            ((0.0, 0.0), (self.left - slack, far)),
            ((self.right + slack, 0.0), (width, far)),
        ];
        drawing.data.extend(outside.map(|(from, to)| Mark::Rectangle { from, to, colour: PAPER }));
    }
}

pub(super) struct Frame {
    pub(super) area: Area,
    pub(super) x: Scale,
    pub(super) y: Scale,
}

impl Frame {
    /// A frame of the usual proportions.
    pub(super) fn new(drawing: &mut Drawing, x: Scale, y: Scale) -> Self {
        Self::of_height(drawing, x, y, (drawing.width * 0.46).max(230.0))
    }

    /// Adds the frame at the bottom of the drawing.
    pub(super) fn of_height(drawing: &mut Drawing, x: Scale, mut y: Scale, height: f64) -> Self {
        let stride = (y.ticks.len() as f64 * SMALL * 1.2 / height).ceil().max(1.0) as usize;
        let shortened = |(value, name): (f64, String)| {
            (value, drawing::shorten(&name, SMALL, drawing.width * 0.42))
        };
        y.ticks = y.ticks.into_iter().step_by(stride).map(shortened).collect();

        let label = drawing::wrap(&y.label, NORMAL, height + 2.0 * MARGIN, 2);
        let numbers = drawing::widest(y.ticks.iter().map(|tick| tick.1.as_str()), SMALL);
        let left = MARGIN + label.len() as f64 * NORMAL * LEADING + numbers + 2.0 * GAP;
        let top = drawing.height + MARGIN;
        let area = Area { left, top, right: drawing.width - 2.0 * MARGIN, bottom: top + height };
        for (index, line) in label.iter().enumerate() {
            let at = (MARGIN + (index as f64 + 0.5) * NORMAL * LEADING, top + height / 2.0);
            let text = Text::new(line, at, HPos::Center, NORMAL, INK);
            drawing.over.push(Mark::Text(Text { upright: true, ..text }));
        }
        let frame = Self { area, x, y };
        frame.draw_y_ticks(drawing);
        frame.draw_x_axis(drawing);
        frame
    }

    /// The spot of a pair of values.
    pub(super) fn at(&self, x: f64, y: f64) -> Spot {
        let Area { left, bottom, .. } = self.area;
        (left + self.x.share(x) * self.area.width(), bottom - self.y.share(y) * self.area.height())
    }

    fn draw_y_ticks(&self, drawing: &mut Drawing) {
        let Area { left, right, .. } = self.area;
        for (value, name) in &self.y.ticks {
            let down = self.at(0.0, *value).1;
            drawing.text(name, (left - GAP, down), HPos::Right, SMALL, MUTED);
            if !self.y.named {
                let colour = if *value == 0.0 { MUTED } else { GRID };
                drawing.data.push(Mark::line((left, down), (right, down), colour, 0.7));
            }
        }
    }

    fn draw_x_axis(&self, drawing: &mut Drawing) {
        let Area { left, top, right, bottom } = self.area;
        drawing.over.push(Mark::line((left, bottom), (right, bottom), MUTED, 0.7));
        let names = self.x.ticks.iter().map(|tick| tick.1.as_str());
        let longest_word = drawing::widest(names.flat_map(str::split_whitespace), SMALL).min(150.0);
        let spacing = self.area.width() / self.x.ticks.len().max(1) as f64;
        let stride = ((longest_word + GAP) / spacing).ceil().max(1.0);
        let mut lines_used = 1;
        for (value, name) in self.x.ticks.iter().step_by(stride as usize) {
            let across = self.at(*value, 0.0).0;
            drawing.over.push(Mark::line((across, bottom), (across, bottom + 4.0), MUTED, 0.7));
            if self.y.named && !self.x.named {
                drawing.data.push(Mark::line((across, top), (across, bottom), GRID, 0.7));
            }
            let lines = drawing::wrap(name, SMALL, spacing * stride - GAP / 2.0, 3);
            lines_used = lines_used.max(lines.len());
            for (index, line) in lines.iter().enumerate() {
                let furthest = drawing.width - 2.0 - drawing::width_of(line, SMALL) / 2.0;
                let down = bottom + GAP + (index as f64 + 0.5) * SMALL * LEADING;
                drawing.text(line, (across.min(furthest), down), HPos::Center, SMALL, MUTED);
            }
        }
        drawing.height = bottom + GAP + lines_used as f64 * SMALL * LEADING + 3.0;
        for line in drawing::wrap(&self.x.label, NORMAL, self.area.width(), 2) {
            let at = ((left + right) / 2.0, drawing.height + NORMAL * LEADING / 2.0);
            drawing.text(&line, at, HPos::Center, NORMAL, INK);
            drawing.height += NORMAL * LEADING;
        }
        drawing.height += GAP;
    }
}
