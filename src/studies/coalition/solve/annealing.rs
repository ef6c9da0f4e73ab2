//! Simulated annealing over moves and exchanges. It cools as its budget is spent.

use std::cmp::Reverse;

use super::seating::{Room, Seating};
use crate::engine::Random;
use crate::studies::budget::Budget;
use crate::studies::coalition::problem::Points;

/// Three tries in four go to one of an individual's best few rooms.
const SHORTLIST: usize = 6;
/// The first temperature is made of these multiples of the usual gap between two activities and of
/// the usual bond. The last is a share of that bond.
const HOT_INTERESTS: f64 = 0.5;
const HOT_BONDS: f64 = 2.0;
const COLD_BONDS: f64 = 0.1;
const TRIES_PER_TEMPERATURE: u64 = 256;
const WORK_PER_TRY: u64 = 30;

pub(super) struct Annealing {
    shortlists: Vec<Vec<Room>>,
    hottest: f64,
    coldest: f64,
    /// Quantiles of the exponential distribution: the loss accepted at a temperature of 1.
    tolerances: [f64; 256],
}

impl Annealing {
    /// For a seating that has everybody at home.
    pub(super) fn new(seating: &Seating<'_>) -> Self {
        let (individuals, activities) = seating.problem.size();
        let shortlist = |individual| {
            let mut rooms: Vec<Room> = (0..=activities).collect();
            rooms.sort_by_key(|&room| Reverse(seating.worth(individual, room)));
            // Rooms that tie with the last on the list have as much right to be on it.
            let last = seating.worth(individual, rooms[activities.min(SHORTLIST - 1)]);
            rooms.into_iter().take_while(|&room| seating.worth(individual, room) >= last).collect()
        };
        let interests = (0..individuals)
            .flat_map(|one| (0..activities).map(move |room| seating.worth(one, room)));
        let interest = mean_size(interests);
        let bond = mean_size(seating.bonds().iter().flat_map(|row| row.iter().map(|one| one.1)));
        let hottest = (HOT_INTERESTS * interest / activities as f64 + HOT_BONDS * bond).max(1.0);
        Self {
            shortlists: (0..individuals).map(shortlist).collect(),
            hottest,
            coldest: if bond > 0.0 { COLD_BONDS * bond } else { hottest / 100.0 },
            tolerances: std::array::from_fn(|index| -libm::log((index as f64 + 0.5) / 256.0)),
        }
    }

    pub(super) fn run(&self, seating: &mut Seating<'_>, random: &mut Random, budget: &mut Budget) {
        let whole = budget.left() as f64;
        while budget.spend(WORK_PER_TRY * TRIES_PER_TEMPERATURE + std::mem::take(&mut seating.work))
        {
            let warmth = budget.left() as f64 / whole;
            let temperature = self.coldest * libm::pow(self.hottest / self.coldest, warmth);
            for _ in 0..TRIES_PER_TEMPERATURE {
                self.try_one(seating, temperature, RandomBits(random.word()));
            }
        }
    }

    fn try_one(&self, seating: &mut Seating<'_>, temperature: f64, mut bits: RandomBits) {
        let individual = bits.below(self.shortlists.len());
        let shortlist = &self.shortlists[individual];
        let to = match bits.below(4) {
            0 => bits.below(seating.home() + 1),
            _ => shortlist[bits.below(shortlist.len())],
        };
        let from = seating.room_of(individual);
        if from == to {
            return;
        }
        let least = (-temperature * self.tolerances[bits.below(256)]) as Points;
        let gain = seating.gain_of_move(individual, to);
        let members = seating.members(to);
        if seating.has_space(to) && (members.is_empty() || bits.below(2) == 0) {
            if gain > least {
                seating.attempt(&mut [(individual, to)], least);
            }
        } else if let Some(&other) = members.get(bits.below(members.len())) {
            let gain = gain + seating.gain_of_move(other, from);
            // Looking up the bond misses the cache, so first see whether any bond could help.
            if gain + Seating::MOST_MISSED > least
                && gain - seating.missed_meetings(individual, other) > least
            {
                seating.attempt(&mut [(individual, to), (other, from)], least);
            }
        }
    }
}

/// The mean magnitude of the values other than 0.
fn mean_size(values: impl Iterator<Item = Points>) -> f64 {
    let sizes = values.filter(|&value| value != 0).map(|value| value.abs() as f64);
    let (sum, count) = sizes.fold((0.0, 0.0_f64), |(sum, count), size| (sum + size, count + 1.0));
    sum / count.max(1.0)
}

/// Several small choices out of one random word.
struct RandomBits(u64);

impl RandomBits {
    fn below(&mut self, bound: usize) -> usize {
        let product = u128::from(self.0) * bound as u128;
        self.0 = product as u64;
        (product >> 64) as usize
    }
}
