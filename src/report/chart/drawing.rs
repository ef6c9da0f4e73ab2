//! A chart as plain marks, in CSS pixels from the top left corner. It grows downwards.

use std::sync::Once;

use plotters::style::text_anchor::HPos;
use plotters::style::{FontDesc, FontStyle, RGBAColor, RGBColor, register_font};

/// Sizes of text.
pub(super) const TITLE: f64 = 15.0;
pub(super) const NORMAL: f64 = 12.0;
pub(super) const SMALL: f64 = 10.5;

/// The height of a line, for a text size of 1.
pub(super) const LEADING: f64 = 1.35;

/// The blank border.
pub(super) const MARGIN: f64 = 10.0;

/// Plotters sizes DejaVu by its height from ascender to descender, which is this many ems.
pub(super) const FONT_HEIGHT: f64 = 1.164;

/// Across and down.
pub(super) type Spot = (f64, f64);

pub(super) enum Mark {
    Lines { paths: Vec<Vec<Spot>>, colour: RGBColor, width: f64 },
    Polygon { corners: Vec<Spot>, colour: RGBAColor },
    Rectangle { from: Spot, to: Spot, colour: RGBColor },
    Disc { centre: Spot, radius: f64, colour: RGBColor },
    Text(Text),
}

impl Mark {
    pub(super) fn line(from: Spot, to: Spot, colour: RGBColor, width: f64) -> Self {
        Self::Lines { paths: vec![vec![from, to]], colour, width }
    }
}

pub(super) struct Text {
    pub(super) words: String,
    /// Halfway up the capitals, at the end or the middle that `align` names.
    pub(super) at: Spot,
    pub(super) align: HPos,
    pub(super) size: f64,
    pub(super) colour: RGBColor,
    /// Whether it reads from the bottom up.
    pub(super) upright: bool,
}

impl Text {
    pub(super) fn new(words: &str, at: Spot, align: HPos, size: f64, colour: RGBColor) -> Self {
        // XML has no way to write most control characters.
        let words = words.replace(
            |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'),
            " ",
        );
        Self { words, at, align, size, colour, upright: false }
    }
}

pub(super) struct Drawing {
    pub(super) width: f64,
    pub(super) height: f64,
    /// The top and the bottom of what lies between the title and the caption.
    pub(super) body: (f64, f64),
    /// The data, which an SVG holds as one image when there is very much of it.
    pub(super) data: Vec<Mark>,
    /// Axes, legend and text, drawn over the data.
    pub(super) over: Vec<Mark>,
}

impl Drawing {
    pub(super) fn new(width: f64) -> Self {
        Self { width, height: MARGIN, body: (0.0, 0.0), data: Vec::new(), over: Vec::new() }
    }

    pub(super) fn text(&mut self, words: &str, at: Spot, align: HPos, size: f64, colour: RGBColor) {
        self.over.push(Mark::Text(Text::new(words, at, align, size, colour)));
    }

    /// Adds text at the bottom, over as many lines as it needs.
    pub(super) fn paragraph(&mut self, words: &str, size: f64, colour: RGBColor) {
        for line in wrap(words, size, self.width - 2.0 * MARGIN, 8) {
            self.text(
                &line,
                (MARGIN, self.height + size * LEADING / 2.0),
                HPos::Left,
                size,
                colour,
            );
            self.height += size * LEADING;
        }
    }
}

/// The embedded font, so that charts need none from the system.
pub(super) fn font(size: f64) -> FontDesc<'static> {
    const FAMILY: &str = "DejaVu Sans, Verdana, sans-serif";
    static REGISTERED: Once = Once::new();
    REGISTERED.call_once(|| {
        let registered = register_font(FAMILY, FontStyle::Normal, dejavu::sans::regular());
        assert!(registered.is_ok(), "the embedded font is valid");
    });
    (FAMILY, size).into()
}

pub(super) fn width_of(words: &str, size: f64) -> f64 {
    font(size * FONT_HEIGHT).box_size(words).map_or(0.0, |(width, _)| f64::from(width) + 1.0)
}

/// The width of the widest of some texts.
pub(super) fn widest<'a>(texts: impl IntoIterator<Item = &'a str>, size: f64) -> f64 {
    texts.into_iter().map(|words| width_of(words, size)).fold(0.0, f64::max)
}

/// Breaks text into at most `most` lines that fit in `room`, and ends in `…` where it must cut.
pub(super) fn wrap(words: &str, size: f64, room: f64, most: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in words.split_whitespace() {
        let is_last = lines.len() == most;
        match lines.last_mut() {
            Some(line) if is_last || width_of(&format!("{line} {word}"), size) <= room => {
                *line += &format!(" {word}");
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines.iter().map(|line| shorten(line, size, room)).collect()
}

/// Cuts text to fit in `room`.
pub(super) fn shorten(words: &str, size: f64, room: f64) -> String {
    // No letter is narrower than two pixels, which bounds the work on a very long text.
    let mut kept: String = words.chars().take(room as usize / 2 + 1).collect();
    if kept.len() == words.len() && width_of(words, size) <= room {
        return kept;
    }
    while width_of(&format!("{kept}…"), size) > room && kept.pop().is_some() {}
    kept + "…"
}
