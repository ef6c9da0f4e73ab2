//! Colours that colour-blind readers can tell apart.

use plotters::style::RGBColor;

use crate::report::figure::Colour;

pub(super) const INK: RGBColor = RGBColor(0x1f, 0x24, 0x2b);
pub(super) const MUTED: RGBColor = RGBColor(0x59, 0x62, 0x6d);
pub(super) const GRID: RGBColor = RGBColor(0xe6, 0xe9, 0xed);
pub(super) const PAPER: RGBColor = RGBColor(0xff, 0xff, 0xff);
const FAINT: RGBColor = RGBColor(0xc6, 0xcb, 0xd2);

/// Six colours of Okabe and Ito, then four of Paul Tol's.
const SERIES: [RGBColor; 10] = [
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x56, 0xb4, 0xe9),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0x33, 0x22, 0x88),
    RGBColor(0x99, 0x99, 0x33),
    RGBColor(0x88, 0x22, 0x55),
    RGBColor(0x77, 0x77, 0x77),
];

/// Five evenly spaced colours of the viridis scale.
const RAMP: [RGBColor; 5] = [
    RGBColor(0x44, 0x01, 0x54),
    RGBColor(0x3b, 0x52, 0x8b),
    RGBColor(0x21, 0x91, 0x8c),
    RGBColor(0x5e, 0xc9, 0x62),
    RGBColor(0xfd, 0xe7, 0x25),
];

pub(super) fn of(colour: Colour) -> RGBColor {
    match colour {
        Colour::Series(index) => SERIES[index % SERIES.len()],
        Colour::Shade { series, step, steps } => {
            let depth = if steps > 1 { step as f64 / (steps - 1) as f64 - 0.5 } else { 0.0 };
            blend(
                of(Colour::Series(series)),
                if depth < 0.0 { PAPER } else { INK },
                depth.abs() * 1.2,
            )
        }
        Colour::Ink => INK,
        Colour::Faint => FAINT,
    }
}

impl Colour {
    /// As a page writes it: `#0072b2`.
    pub(crate) fn css(self) -> String {
        let RGBColor(red, green, blue) = of(self);
        format!("#{red:02x}{green:02x}{blue:02x}")
    }
}

/// The colour of a share from 0, dark, to 1, light.
pub(super) fn ramp(share: f64) -> RGBColor {
    let position = share.clamp(0.0, 1.0) * (RAMP.len() - 1) as f64;
    let stop = (position as usize).min(RAMP.len() - 2);
    blend(RAMP[stop], RAMP[stop + 1], position - stop as f64)
}

fn blend(from: RGBColor, to: RGBColor, share: f64) -> RGBColor {
    let channel =
        |from: u8, to: u8| (f64::from(from) * (1.0 - share) + f64::from(to) * share).round() as u8;
    RGBColor(channel(from.0, to.0), channel(from.1, to.1), channel(from.2, to.2))
}
