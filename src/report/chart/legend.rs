//! The look of a series, and the legend that explains it from below the plot.

use std::f64::consts::TAU;

use plotters::style::text_anchor::HPos;
use plotters::style::{Color, RGBColor};

use super::drawing::{self, Drawing, LEADING, MARGIN, Mark, NORMAL, SMALL, Spot};
use super::palette;
use super::scale::Scale;

const SWATCH_WIDTH: f64 = 32.0;
const MOST_ENTRIES: usize = 40;

/// Lengths drawn and skipped in turn.
const DASHES: [&[f64]; 4] = [&[], &[7.0, 4.0], &[2.0, 3.0], &[9.0, 3.0, 2.0, 3.0]];

/// The symbols after the disc: regular polygons, by their corners and their turn.
const SYMBOLS: [(u32, f64); 6] = [(4, 0.125), (3, 0.0), (4, 0.0), (3, 0.5), (3, 0.25), (3, 0.75)];

#[derive(Clone, Copy)]
pub(super) struct Look {
    pub(super) colour: RGBColor,
    pub(super) pattern: usize,
}

impl Look {
    pub(super) fn line(self, path: Vec<Spot>) -> Mark {
        let dashes = DASHES[self.pattern % DASHES.len()];
        let paths = if dashes.is_empty() { vec![path] } else { dashed(&path, dashes) };
        let is_reference = self.colour == palette::INK && !dashes.is_empty();
        Mark::Lines { paths, colour: self.colour, width: if is_reference { 1.0 } else { 1.7 } }
    }

    pub(super) fn symbol(self, centre: Spot, radius: f64) -> Mark {
        let Some(index) = (self.pattern % (SYMBOLS.len() + 1)).checked_sub(1) else {
            return Mark::Disc { centre, radius, colour: self.colour };
        };
        let (count, turn) = SYMBOLS[index];
        let corner = |corner| {
            let (sine, cosine) = libm::sincos(TAU * (turn + f64::from(corner) / f64::from(count)));
            (centre.0 + 1.35 * radius * sine, centre.1 - 1.35 * radius * cosine)
        };
        Mark::Polygon { corners: (0..count).map(corner).collect(), colour: self.colour.to_rgba() }
    }
}

fn dashed(path: &[Spot], dashes: &[f64]) -> Vec<Vec<Spot>> {
    let (mut pieces, mut dash, mut left) = (Vec::new(), 0, dashes[0]);
    for pair in path.windows(2) {
        let (across, down) = (pair[1].0 - pair[0].0, pair[1].1 - pair[0].1);
        let (length, mut done) = ((across * across + down * down).sqrt(), 0.0);
        let at = |done: f64| (pair[0].0 + across * done / length, pair[0].1 + down * done / length);
        while done < length {
            let step = left.min(length - done);
            if dash % 2 == 0 {
                pieces.push(vec![at(done), at(done + step)]);
            }
            (done, left) = (if step < left { length } else { done + step }, left - step);
            if left <= 0.0 {
                dash = (dash + 1) % dashes.len();
                left = dashes[dash];
            }
        }
    }
    pieces
}

/// What stands beside a label.
#[derive(Clone, Copy)]
pub(super) enum Swatch {
    Line(Look),
    LineAndSymbol(Look),
    Symbol(Look),
    Patch(RGBColor),
}

pub(super) type Legend<'a> = Vec<(&'a str, Swatch)>;

/// Adds the entries that have a label, in as many columns as fit.
pub(super) fn draw(drawing: &mut Drawing, legend: &Legend<'_>) {
    let labelled: Vec<_> = legend.iter().filter(|entry| !entry.0.is_empty()).collect();
    let (entries, hidden) = labelled.split_at(labelled.len().min(MOST_ENTRIES));
    let room = drawing.width - 2.0 * MARGIN;
    let longest = drawing::widest(entries.iter().map(|entry| entry.0), NORMAL);
    let column_width = (SWATCH_WIDTH + longest + 2.0 * MARGIN).min(room);
    let rows = entries.len().div_ceil((room / column_width) as usize).max(1);
    let left = (drawing.width - entries.len().div_ceil(rows) as f64 * column_width) / 2.0;
    let top = drawing.height;
    for (column, entries) in entries.chunks(rows).enumerate() {
        let (across, mut down) = (left + column as f64 * column_width, top);
        for (label, swatch) in entries {
            draw_swatch(
                drawing,
                *swatch,
                (across + SWATCH_WIDTH / 2.0, down + NORMAL * LEADING / 2.0),
            );
            for line in drawing::wrap(label, NORMAL, column_width - SWATCH_WIDTH - 4.0, 3) {
                let at = (across + SWATCH_WIDTH + 4.0, down + NORMAL * LEADING / 2.0);
                drawing.text(&line, at, HPos::Left, NORMAL, palette::INK);
                down += NORMAL * LEADING;
            }
            down += 2.0;
        }
        drawing.height = drawing.height.max(down + 4.0);
    }
    if !hidden.is_empty() {
        drawing.paragraph(&format!("and {} more", hidden.len()), NORMAL, palette::MUTED);
    }
}

fn draw_swatch(drawing: &mut Drawing, swatch: Swatch, (across, down): Spot) {
    if let Swatch::Line(look) | Swatch::LineAndSymbol(look) = swatch {
        drawing.over.push(look.line(vec![(across - 14.0, down), (across + 14.0, down)]));
    }
    if let Swatch::Symbol(look) | Swatch::LineAndSymbol(look) = swatch {
        drawing.over.push(look.symbol((across, down), 3.4));
    }
    if let Swatch::Patch(colour) = swatch {
        let (from, to) = ((across, down - 5.0), (across + 14.0, down + 5.0));
        drawing.over.push(Mark::Rectangle { from, to, colour });
    }
}

/// Adds the bar that explains the colours of a heat map.
pub(super) fn draw_ramp(drawing: &mut Drawing, scale: &Scale) {
    const STEPS: u32 = 64;
    let (length, top) = (300.0, drawing.height + 2.0);
    let across = |share: f64| (drawing.width - length) / 2.0 + share * length;
    let steps = (0..STEPS).map(|step| f64::from(step) / f64::from(STEPS)).map(|share| {
        let (from, to) =
            ((across(share), top), (across(share) + length / f64::from(STEPS) + 0.5, top + 10.0));
        Mark::Rectangle { from, to, colour: palette::ramp(share) }
    });
    let mut marks: Vec<_> = steps.collect();
    let widest = drawing::widest(scale.ticks.iter().map(|tick| tick.1.as_str()), SMALL);
    let stride = ((widest + MARGIN) * scale.ticks.len() as f64 / length).ceil().max(1.0) as usize;
    for (value, name) in scale.ticks.iter().step_by(stride) {
        let across = across(scale.share(*value));
        marks.push(Mark::line((across, top + 10.0), (across, top + 14.0), palette::MUTED, 0.7));
        let at = (across, top + 22.0);
        marks.push(Mark::Text(drawing::Text::new(name, at, HPos::Center, SMALL, palette::MUTED)));
    }
    drawing.over.extend(marks);
    let label = drawing::shorten(&scale.label, NORMAL, drawing.width - 2.0 * MARGIN);
    drawing.text(&label, (drawing.width / 2.0, top + 39.0), HPos::Center, NORMAL, palette::INK);
    drawing.height = top + 52.0;
}
