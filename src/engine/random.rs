//! Random streams that give the same numbers on every platform and in every release.
//!
//! Uniform draws are made from ChaCha8's raw words, and the others by `rand_distr`. A test notices
//! if a new version of that draws differently.

use rand::rngs::ChaCha8Rng;
use rand::{Rng, SeedableRng};
use rand_distr::{Distribution, Exp1};

use crate::units::Seconds;

/// One stream. Streams with different names or indices are independent.
#[derive(Debug)]
pub(crate) struct Random(ChaCha8Rng);

impl Random {
    /// The stream `index` of those called `name`, which is at most 24 bytes long.
    pub(crate) fn new(seed: u64, name: &str, index: u64) -> Self {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        key[8..8 + name.len()].copy_from_slice(name.as_bytes());
        let mut generator = ChaCha8Rng::from_seed(key);
        generator.set_stream(index);
        Self(generator)
    }

    pub(crate) fn word(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform in `0..count`, with a bias of at most `count / 2^64`.
    pub(crate) fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.word()) * count as u128) >> 64) as usize
    }

    /// Uniform in `[0, 1)`.
    pub(crate) fn unit(&mut self) -> f64 {
        (self.word() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// True with this probability. A certain outcome draws nothing.
    #[inline]
    pub(crate) fn chance(&mut self, probability: f64) -> bool {
        probability > 0.0 && (probability >= 1.0 || self.unit() < probability)
    }

    /// Uniform from `shortest` to `longest`, both included.
    pub(crate) fn between(&mut self, shortest: Seconds, longest: Seconds) -> Seconds {
        shortest
            + Seconds::from_millis(self.below((longest - shortest).millis() as usize + 1) as i64)
    }

    /// Normal with a mean of 0 and a deviation of 1.
    pub(crate) fn normal(&mut self) -> f64 {
        rand_distr::Distribution::sample(&rand_distr::StandardNormal, &mut self.0)
    }

    /// Exponential with a mean of 1.
    pub(crate) fn exponential(&mut self) -> f64 {
        Exp1.sample(&mut self.0)
    }

    /// For each of `count` things, its place in a random order.
    pub(crate) fn ranks(&mut self, count: usize) -> Vec<usize> {
        let mut ranks = Vec::from_iter(0..count);
        self.shuffle(&mut ranks);
        ranks
    }

    pub(crate) fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }
}

/// Scrambles a word, the same way everywhere: the last step of SplitMix64.
pub(crate) fn mix(word: u64) -> u64 {
    let word = word.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let word = (word ^ (word >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let word = (word ^ (word >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ (word >> 31)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_zero_key_gives_the_published_chacha8_vector() {
        assert_eq!(
            Random::new(0, "", 0).word().to_le_bytes(),
            [0x3e, 0x00, 0xef, 0x2f, 0x89, 0x5f, 0x40, 0xd6]
        );
    }

    #[test]
    fn exponential_draws_have_their_mean_and_tail_and_stay_as_they_are() {
        let mut random = Random::new(1, "a", 0);
        let draws: Vec<_> = (0..40_000).map(|_| random.exponential()).collect();
        assert!((draws.iter().sum::<f64>() / 40_000.0 - 1.0).abs() < 0.02);
        let tail = draws.iter().filter(|&&draw| draw > 2.0).count() as f64 / 40_000.0;
        assert!((tail - (-2.0_f64).exp()).abs() < 0.007);
        // If this moves, so do all results: raise the patch version.
        assert_eq!(format!("{:.9}", draws[39_999]), "1.206560307");
    }

    #[test]
    fn seed_name_and_index_each_give_another_stream() {
        let mut words = [(1, "a", 0), (2, "a", 0), (1, "b", 0), (1, "a", 1)]
            .map(|(seed, name, index)| Random::new(seed, name, index).word());
        words.sort_unstable();
        assert!(words.windows(2).all(|pair| pair[0] != pair[1]));
    }
}
