//! What a frame of some size takes on the air, and how likely it is to be decoded.

use crate::engine::path_loss::{decibels, factor};
use crate::engine::settings::{DATA_RATES, LARGEST_PAYLOAD};

/// The channel's clock counts microseconds.
pub(super) type Micros = i64;

const PREAMBLE: Micros = 40;
const SYMBOL: Micros = 8;
/// The bits that the physical layer adds before and after a frame.
const SERVICE_AND_TAIL_BITS: usize = 22;

/// No frame is larger, with all its headers.
const LARGEST_FRAME: usize = LARGEST_PAYLOAD + 128;

/// Above the ratio at which no frame fails more often than this, most draws need no formula.
const RARE_ERROR: f64 = 0.02;

/// The rules for airtime and frame errors.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Rules {
    /// Whole OFDM symbols, and the NIST model of Pei and Henderson, as in Veins.
    Standard,
    /// Those of Sepulcre et al.: airtime in proportion to the bits, and one curve of errors for all sizes.
    Sepulcre,
}

/// Frame errors under [`Rules::Sepulcre`] at an Eb/N0 of 5 dB, and at each 5 dB more.
const ERRORS_BY_EB_N0: [f64; 7] = [1.0, 0.4, 0.015, 0.004, 0.003, 0.002, 0.001];

/// The convolutional code at one rate: its free distance, the step to the next distance, the weight
/// of each distance, and the bits of a puncturing period.
struct Code(i32, i32, &'static [f64], f64);

const HALF: Code =
    Code(10, 2, &[36., 211., 1404., 11633., 77433., 502690., 3322763., 21292910., 134365911.], 1.0);
const TWO_THIRDS: Code =
    Code(6, 1, &[3., 70., 285., 1276., 6160., 27128., 117019., 498860., 2103891., 8784123.], 2.0);
const THREE_QUARTERS: Code = Code(
    5,
    1,
    &[42., 201., 1492., 10469., 62935., 379644., 2253373., 13073811., 75152755., 428005675.],
    3.0,
);

/// A modulation's bit errors are the first number times erfc(√(SINR / the second)).
type Modulation = (f64, f64);

const BPSK: Modulation = (0.5, 1.0);
const QPSK: Modulation = (0.5, 2.0);
const QAM16: Modulation = (3.0 / 8.0, 10.0);
const QAM64: Modulation = (7.0 / 24.0, 42.0);

/// For each of [`DATA_RATES`].
static SCHEMES: [(Modulation, Code); 8] = [
    (BPSK, HALF),
    (BPSK, THREE_QUARTERS),
    (QPSK, HALF),
    (QPSK, THREE_QUARTERS),
    (QAM16, HALF),
    (QAM16, THREE_QUARTERS),
    (QAM64, TWO_THIRDS),
    (QAM64, THREE_QUARTERS),
];

pub(super) struct Phy {
    rules: Rules,
    mbit_s: f64,
    scheme: &'static (Modulation, Code),
    /// From this ratio of signal to noise and interference, errors are at most [`RARE_ERROR`].
    good_ratio: f64,
}

impl Phy {
    pub(super) fn new(rules: Rules, mbit_s: f64) -> Self {
        let rate =
            DATA_RATES.iter().position(|&rate| rate == mbit_s).expect("the rate was checked");
        let phy = Self { rules, mbit_s, scheme: &SCHEMES[rate], good_ratio: f64::MAX };
        let mut ratios = (0..80).map(|step| factor(f64::from(step) / 2.0));
        let good_ratio = ratios.find(|&ratio| phy.error(ratio, LARGEST_FRAME) <= RARE_ERROR);
        Self { good_ratio: good_ratio.unwrap_or(f64::MAX), ..phy }
    }

    pub(super) fn airtime(&self, bytes: usize) -> Micros {
        match self.rules {
            Rules::Standard => {
                let bits_per_symbol = (self.mbit_s * SYMBOL as f64) as usize;
                PREAMBLE
                    + SYMBOL
                        * (SERVICE_AND_TAIL_BITS + 8 * bytes).div_ceil(bits_per_symbol) as Micros
            }
            Rules::Sepulcre => PREAMBLE + (8.0 * bytes as f64 / self.mbit_s).round() as Micros,
        }
    }

    /// Whether a frame gets through at this ratio of signal to noise and interference, for a `draw` from 0 to 1.
    #[inline]
    pub(super) fn decodes(&self, ratio: f64, bytes: usize, draw: f64) -> bool {
        (ratio >= self.good_ratio && draw >= RARE_ERROR) || draw >= self.error(ratio, bytes)
    }

    /// The chance that it does not. It never rises with the ratio.
    pub(super) fn error(&self, ratio: f64, bytes: usize) -> f64 {
        if self.rules == Rules::Sepulcre {
            let place = (decibels(ratio * 10.0 / self.mbit_s) / 5.0 - 1.0).clamp(0.0, 6.0);
            let below = (place as usize).min(5);
            let [one, next] = [below, below + 1].map(|index| ERRORS_BY_EB_N0[index]);
            return one + (next - one) * (place - below as f64);
        }
        let &((scale, energy), Code(free_distance, step, weights, period)) = self.scheme;
        let raw = scale * libm::erfc((ratio / energy).sqrt());
        let bound = (4.0 * raw * (1.0 - raw)).sqrt();
        let power = |exponent: i32| (0..exponent).fold(1.0, |product, _| product * bound);
        let sum = weights.iter().rev().fold(0.0, |sum, weight| sum * power(step) + weight);
        let per_bit = (sum * power(free_distance) / (2.0 * period)).min(1.0);
        -libm::expm1((SERVICE_AND_TAIL_BITS + 8 * bytes) as f64 * libm::log1p(-per_bit))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn airtimes_at_6_mbit_are_those_of_veins() {
        let phy = Phy::new(Rules::Standard, 6.0);
        assert_eq!(
            [100, 220, 272, 500, 1500].map(|bytes| phy.airtime(bytes)),
            [184, 344, 408, 712, 2048]
        );
    }

    #[test]
    fn a_frame_of_220_bytes_succeeds_as_in_veins_and_ns3() {
        let phy = Phy::new(Rules::Standard, 6.0);
        for (sinr_db, success) in
            [(5.0, 0.0), (5.5, 0.0759), (6.0, 0.637), (6.5, 0.9216), (7.0, 0.986), (8.0, 0.9997)]
        {
            assert!((1.0 - phy.error(factor(sinr_db), 220) - success).abs() < 1e-4, "{sinr_db}");
        }
    }

    #[test]
    fn the_quick_verdict_is_the_plain_one_and_a_higher_rate_needs_a_better_signal() {
        for rules in [Rules::Standard, Rules::Sepulcre] {
            let all = DATA_RATES.map(|rate| Phy::new(rules, rate));
            assert!(all.windows(2).all(|pair| pair[0].good_ratio <= pair[1].good_ratio));
            for (phy, step) in all.iter().flat_map(|phy| (0..400).map(move |step| (phy, step))) {
                let ratio = factor(f64::from(step) / 10.0);
                assert_eq!(phy.decodes(ratio, 1500, 0.021), phy.error(ratio, 1500) <= 0.021);
            }
        }
    }
}
