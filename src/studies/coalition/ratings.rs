//! What one individual thinks of the activities, or of the others. What was not rated counts 0.

use crate::InputError;

/// A rating in billionths. Whole numbers make sums exact, and so ties too; two still fit.
pub(super) type Rating = i32;

/// The rating 1.
pub(super) const BEST: Rating = 1_000_000_000;

/// A value from -1 to 1 as a rating.
pub(super) fn rating(value: f64) -> Result<Rating, InputError> {
    if value.abs() <= 1.0 {
        return Ok((value * f64::from(BEST)).round() as Rating);
    }
    Err(InputError::new(
        format!("the rating {value} is outside [-1, 1]"),
        "rescale the ratings: -1 is the worst, 0 is indifferent and 1 is the best",
    ))
}

/// Ratings by index, in whichever form is smaller.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Ratings {
    /// Sorted by index.
    Sparse(Vec<(u32, Rating)>),
    Dense(Vec<Rating>),
}

impl Ratings {
    /// From distinct indices below `count`, in order.
    pub(super) fn new(count: usize, mut given: Vec<(u32, Rating)>) -> Self {
        given.retain(|&(_, rating)| rating != 0);
        if 2 * given.len() < count {
            return Self::Sparse(given);
        }
        let mut all = vec![0; count];
        given.into_iter().for_each(|(index, rating)| all[index as usize] = rating);
        Self::Dense(all)
    }

    pub(super) fn of(&self, index: usize) -> i64 {
        match self {
            Self::Dense(all) => all[index].into(),
            Self::Sparse(given) => {
                let found = given.binary_search_by_key(&(index as u32), |entry| entry.0);
                found.map_or(0, |position| given[position].1.into())
            }
        }
    }

    /// How many ratings are stored.
    pub(super) fn len(&self) -> usize {
        match self {
            Self::Dense(all) => all.len(),
            Self::Sparse(given) => given.len(),
        }
    }

    /// The size of what is stored.
    pub(super) fn bytes(&self) -> usize {
        match self {
            Self::Dense(all) => size_of_val(&all[..]),
            Self::Sparse(given) => size_of_val(&given[..]),
        }
    }

    /// The ratings other than 0, with their indices.
    pub(super) fn iter(&self) -> impl Iterator<Item = (usize, i64)> {
        let (all, given): (&[Rating], &[(u32, Rating)]) = match self {
            Self::Dense(all) => (all, &[]),
            Self::Sparse(given) => (&[], given),
        };
        let dense = all.iter().copied().enumerate().filter(|&(_, rating)| rating != 0);
        let sparse = given.iter().map(|&(index, rating)| (index as usize, rating));
        dense.chain(sparse).map(|(index, rating)| (index, rating.into()))
    }

    /// Adds each rating to the sum at its index, or takes it away.
    pub(super) fn tally(&self, sums: &mut [i64], adding: bool) {
        let signed = |rating: Rating| i64::from(if adding { rating } else { -rating });
        match self {
            Self::Dense(all) => {
                sums.iter_mut().zip(all).for_each(|(sum, &one)| *sum += signed(one))
            }
            Self::Sparse(given) => {
                given.iter().for_each(|&(index, one)| sums[index as usize] += signed(one));
            }
        }
    }
}

/// For each of `rows`, which rate each other, the sum of both directions with every other.
pub(super) fn mutual(rows: &[&Ratings]) -> Vec<Ratings> {
    let count = rows.len();
    let mut sums: Vec<Ratings> = rows.iter().map(|&row| row.clone()).collect();
    for (rater, row) in rows.iter().enumerate() {
        for (rated, rating) in row.iter() {
            match &mut sums[rated] {
                Ratings::Dense(all) => all[rater] += rating as Rating,
                Ratings::Sparse(given) => given.push((rater as u32, rating as Rating)),
            }
        }
    }
    for sum in &mut sums {
        if let Ratings::Sparse(given) = sum {
            given.sort_unstable();
            let pairs = given.chunk_by(|a, b| a.0 == b.0);
            let merged = pairs.map(|pair| (pair[0].0, pair.iter().map(|entry| entry.1).sum()));
            *sum = Ratings::new(count, merged.collect());
        }
    }
    sums
}
