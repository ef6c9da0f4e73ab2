//! The power at which one radio hears another: path loss, buildings and shadowing.
//!
//! All that is random about a frame at a receiver comes from one word, its *draw*. So the same power
//! is found whenever it is asked for, and none needs to be kept.

use std::sync::{Arc, LazyLock};

use statrs::distribution::{ContinuousCDF, Normal};

use super::phy::{Phy, Rules};
use crate::engine::path_loss::{Law, blockage_db, chance_of_clear_street, decibels, factor};
use crate::engine::random::mix;
use crate::engine::settings::RadioSettings;
use crate::engine::site::Site;
use crate::network::{Obstruction, Viewpoint};
use crate::units::Point;

/// A normal draw takes one of this many equally likely values, and so is within 3.7 deviations.
const STEPS: usize = 4096;

/// Rounded, since the last bits of a quantile can differ between platforms.
static DEVIATES: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let quantile = |step| Normal::standard().inverse_cdf((step as f64 + 0.5) / STEPS as f64);
    (0..STEPS).map(|step| (quantile(step) * 1e6).round() / 1e6).collect()
});

/// Under TR 37.885, shadowing deviates by 4 dB behind a building, and by 3 dB in a street.
const SHADOWING_BEHIND_BUILDING: f64 = 4.0 / 3.0;

/// A sender that is this far below the noise in line of sight, in dB, is taken not to interfere.
const NEGLIGIBLE_DB: f64 = -20.0;

pub(crate) struct Propagation {
    law: Law,
    settings: RadioSettings,
    site: Arc<Site>,
    /// All powers are in milliwatts.
    power: f64,
    pub(super) sensitivity: f64,
    pub(super) noise: f64,
    pub(super) negligible: f64,
    wall_gain: f64,
    /// The gain of each step of shadowing, from the least to the greatest.
    shadows: Box<[f64; STEPS]>,
    phy: Phy,
}

/// What one radio gets of one frame.
#[derive(Debug, Clone, Copy)]
pub(super) struct Signal {
    /// It may be given as zero if it is below the floor that was asked for.
    pub(super) power: f64,
    /// Whether it would mostly be sensed in line of sight.
    pub(super) is_in_range: bool,
    /// Whether buildings took it below the floor.
    pub(super) is_blocked: bool,
}

/// The line between two places, without what is random.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Link {
    pub(crate) metres: f64,
    pub(crate) obstruction: Obstruction,
}

impl Propagation {
    pub(crate) fn new(settings: &RadioSettings, site: Arc<Site>) -> Self {
        Self {
            law: Law::new(settings.path_loss),
            site,
            power: factor(settings.power_dbm),
            sensitivity: factor(settings.sensitivity_dbm),
            noise: factor(settings.noise_dbm),
            negligible: factor(settings.noise_dbm + NEGLIGIBLE_DB),
            wall_gain: factor(-settings.wall_db),
            shadows: Box::new(std::array::from_fn(|step| {
                factor(settings.shadowing_db * DEVIATES[step])
            })),
            phy: Phy::new(Rules::Standard, settings.mbit_s),
            settings: settings.clone(),
        }
    }

    /// No frame is sensed farther off than this, in metres.
    pub(crate) fn reach(&self) -> f64 {
        self.law.distance(self.sensitivity / (self.power * self.shadows[STEPS - 1]))
    }

    /// Farther off than this a sender is [negligible](NEGLIGIBLE_DB).
    pub(super) fn interference_reach(&self) -> f64 {
        self.law.distance(self.negligible / self.power)
    }

    #[inline]
    pub(super) fn viewpoint(&self, at: Point) -> Viewpoint {
        self.site.buildings.viewpoint(at)
    }

    /// Buildings are looked for only while the signal could still be above `floor`.
    #[inline]
    pub(super) fn signal(&self, from: Viewpoint, to: Point, draw: u64, floor: f64) -> Signal {
        let squared = from.at.squared_distance_to(to);
        let mean = self.power * self.law.in_sight(squared);
        let (open, is_in_range) =
            (mean * self.shadows[draw as usize % STEPS], mean >= self.sensitivity);
        let is_plain =
            self.site.buildings.outlines().is_empty() && !matches!(self.law, Law::Tr37885 { .. });
        if open < floor || is_plain {
            return Signal { power: open, is_in_range, is_blocked: false };
        }
        let obstruction = self.obstruction(from, to, open / floor);
        let power = obstruction.map_or(0.0, |it| self.power_through(squared, it, draw));
        Signal { power, is_in_range, is_blocked: obstruction != Some(Obstruction::default()) }
    }

    /// `None` if the walls alone take more than the factor `margin`.
    fn obstruction(&self, from: Viewpoint, to: Point, margin: f64) -> Option<Obstruction> {
        const MANY: usize = 16;
        if let Law::Tr37885 { .. } = self.law {
            let any = Obstruction { walls: 1, inside_m: 0.0 };
            return Some(self.site.buildings.between(from, to, 0).unwrap_or(any));
        }
        let margins = std::iter::successors(Some(margin * self.wall_gain), |left| {
            Some(left * self.wall_gain)
        });
        let most_walls = margins.take(MANY).position(|left| left < 1.0);
        self.site.buildings.between(from, to, most_walls.map_or(u32::MAX, |walls| walls as u32))
    }

    fn power_through(&self, squared: f64, obstruction: Obstruction, draw: u64) -> f64 {
        let (step, mean) = (draw as usize % STEPS, self.mean_power(squared, obstruction));
        if !matches!(self.law, Law::Tr37885 { .. }) {
            return mean * self.shadows[step];
        } else if obstruction != Obstruction::default() {
            return mean
                * factor(self.settings.shadowing_db * SHADOWING_BEHIND_BUILDING * DEVIATES[step]);
        }
        let (metres, share) =
            (squared.sqrt(), |shift: u32| f64::from((draw >> shift) as u16) / 65_536.0);
        if share(24) < chance_of_clear_street(metres) {
            return mean * self.shadows[step];
        }
        let (blockage, deviation) = blockage_db(metres, share(40) < self.settings.lorry_share);
        let blockage = (blockage + deviation * DEVIATES[(draw >> 12) as usize % STEPS]).max(0.0);
        mean * self.shadows[step] * factor(-blockage)
    }

    /// Without shadowing, or a vehicle in between.
    #[inline]
    fn mean_power(&self, squared: f64, obstruction: Obstruction) -> f64 {
        if obstruction == Obstruction::default() {
            return self.power * self.law.in_sight(squared);
        }
        let through_walls = || self.law.in_sight(squared) * factor(-self.walls_db(obstruction));
        self.power * self.law.behind_building(squared).unwrap_or_else(through_walls)
    }

    fn walls_db(&self, Obstruction { walls, inside_m }: Obstruction) -> f64 {
        self.settings.wall_db * f64::from(walls) + self.settings.inside_db_per_m * inside_m
    }
}

/// For showing links, outside a run.
impl Propagation {
    pub(crate) fn link(&self, from: Point, to: Point) -> Link {
        let obstruction = self.site.buildings.between(self.viewpoint(from), to, u32::MAX);
        Link {
            metres: from.squared_distance_to(to).sqrt(),
            obstruction: obstruction.unwrap_or_default(),
        }
    }

    /// The loss in line of sight, and what buildings add to it.
    pub(crate) fn losses_db(&self, Link { metres, obstruction }: Link) -> [f64; 2] {
        let in_sight = -decibels(self.law.in_sight(metres * metres));
        let added = match self.law.behind_building(metres * metres) {
            Some(_) if obstruction == Obstruction::default() => 0.0,
            Some(gain) => -decibels(gain) - in_sight,
            None => self.walls_db(obstruction),
        };
        [in_sight, added]
    }

    /// Under TR 37.885 in one street, the chance that no vehicle is in between, and the mean loss in dB if one is.
    pub(crate) fn blockage(&self, Link { metres, obstruction }: Link) -> Option<[f64; 2]> {
        self.law.behind_building(1.0).filter(|_| obstruction == Obstruction::default())?;
        let [car, lorry] = [false, true].map(|is_lorry| blockage_db(metres, is_lorry).0);
        Some([chance_of_clear_street(metres), car + (lorry - car) * self.settings.lorry_share])
    }

    /// The chance that a frame of `bytes` gets through on an idle channel, over so many even draws.
    pub(crate) fn delivery(&self, link: Link, bytes: usize, draws: usize) -> f64 {
        let success = |index: usize| {
            let step = (2 * index + 1) * STEPS / (2 * draws);
            let draw = mix(index as u64) << 12 | step as u64;
            let power = self.power_through(link.metres * link.metres, link.obstruction, draw);
            if power < self.sensitivity {
                0.0
            } else {
                1.0 - self.phy.error(power / self.noise, bytes)
            }
        };
        (0..draws).map(success).sum::<f64>() / draws as f64
    }

    /// Whether a frame of `bytes` gets through at the median of shadowing, on an idle channel.
    pub(crate) fn holds(&self, from: Point, to: Point, bytes: usize) -> bool {
        let squared = from.squared_distance_to(to);
        let margin = self.mean_power(squared, Obstruction::default()) / self.sensitivity;
        let obstruction =
            (margin >= 1.0).then(|| self.obstruction(self.viewpoint(from), to, margin));
        let power = obstruction.flatten().map_or(0.0, |it| self.mean_power(squared, it));
        power >= self.sensitivity && self.phy.decodes(power / self.noise, bytes, 0.5)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::engine::path_loss::PathLoss;
    use crate::network::Buildings;

    fn among_houses(path_loss: PathLoss, wall_db: f64) -> Propagation {
        let house = |x: f64| {
            vec![
                [(x, 5.0), (x + 4.0, 5.0), (x + 4.0, 90.0), (x, 90.0)]
                    .map(|(x, y)| Point { x, y })
                    .to_vec(),
            ]
        };
        let site = Site {
            buildings: Buildings::new([20.0, 40.0, 60.0].map(house).into()),
            ..Site::default()
        };
        Propagation::new(
            &RadioSettings { path_loss, wall_db, ..RadioSettings::default() },
            site.into(),
        )
    }

    #[test]
    fn half_the_frames_arrive_at_288_m_and_a_sixth_one_deviation_farther() {
        let propagation = among_houses(PathLoss::WinnerB1, 9.0);
        let delivery = |x| {
            propagation.delivery(
                propagation.link(Point::default(), Point { x, y: 0.0 }),
                220,
                STEPS,
            )
        };
        assert!((delivery(287.8) - 0.5).abs() < 0.002);
        assert!((delivery(287.8 * 10_f64.powf(3.0 / 40.0)) - 0.1587).abs() < 0.002);
    }

    #[test]
    fn vehicles_block_a_street_as_often_and_as_much_as_tr_37885_says() {
        let mut propagation = among_houses(PathLoss::Tr37885, 9.0);
        (propagation.settings.lorry_share, *propagation.shadows) = (1.0, [1.0; STEPS]);
        let loss = |draw| {
            23.0 - decibels(propagation.power_through(1e4, Obstruction::default(), mix(draw)))
        };
        // 86.186 dB, and with the chance 0.664 a normal draw of 9 ± 4.5 dB, whose mean above zero is 9.04.
        assert!(
            ((0..40_000).map(loss).sum::<f64>() / 40_000.0 - (86.186 + 0.664 * 9.04)).abs() < 0.1
        );
    }

    proptest! {
        #![proptest_config(crate::seeded(60))]

        #[test]
        fn no_shortcut_drops_a_signal_that_is_above_the_floor(law in 0..3usize, wall_db in 0.0..12.0, seed: u32) {
            let propagation = among_houses([PathLoss::FreeSpace, PathLoss::WinnerB1, PathLoss::Tr37885][law], wall_db);
            for draw in (0..200).map(|index| mix(u64::from(seed) + index)) {
                let (from, to) = (Point { x: 0.0, y: 20.0 }, Point { x: (mix(draw) % 400) as f64, y: (draw >> 58) as f64 - 30.0 });
                let link = propagation.link(from, to);
                let plain = propagation.power_through(from.squared_distance_to(to), link.obstruction, draw);
                let quick = propagation.signal(propagation.viewpoint(from), to, draw, propagation.sensitivity).power;
                prop_assert!(quick == plain || quick.max(plain) < propagation.sensitivity);
                prop_assert!(plain < propagation.sensitivity || link.metres <= propagation.reach());
            }
        }
    }
}
