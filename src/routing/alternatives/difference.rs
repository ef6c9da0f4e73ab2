//! Whether two routes really differ.

use rustc_hash::FxHashMap;

use crate::network::{Mode, NodeId};
use crate::routing::{Itinerary, Leg, Step};
use crate::units::{LatLon, Metres, Projection};

/// The side of the squares by which a route's area is described.
const AREA_SIDE_M: f64 = 500.0;

/// How a route must differ from each that is kept already.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Selection {
    /// In any way at all.
    All,
    /// It follows at most this share of the other's length.
    Overlap(f64),
    /// Its description takes at least this many insertions and deletions to become the other's.
    Edits(Description, usize),
    /// Its description has few n-grams in common with the other's.
    Grams {
        /// What the n-grams are made of.
        description: Description,
        /// Their length, n.
        length: usize,
        /// The most that may be common, as a share of the mean number of n-grams.
        most: f64,
    },
}

/// A route as a word.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Description {
    /// A letter for the mode of each leg.
    Mode,
    /// A letter for each line, each walk, and each named street that is driven or cycled.
    Line,
    /// A letter for each square of 500 m that it passes through.
    Area,
    /// A letter for the mode of each arc: from one street node, or one stop, to the next.
    Arc,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Letter {
    Named(Mode, String),
    Square(i64, i64),
}

/// What a selection needs to know of a route.
#[derive(Default)]
pub(super) struct RouteSummary {
    arcs: FxHashMap<(NodeId, NodeId), Metres>,
    word: Vec<Letter>,
}

impl Selection {
    pub(crate) const USUAL_OVERLAP: f64 = 0.7;
}

impl RouteSummary {
    pub(super) fn of(
        selection: Selection,
        route: &Itinerary,
        steps: &[Step],
        base: impl Fn(NodeId) -> Option<NodeId>,
    ) -> Self {
        match selection {
            Selection::All => Self::default(),
            Selection::Overlap(_) => {
                let arc = |pair: &[Step]| {
                    Some(((base(pair[0].node)?, base(pair[1].node)?), pair[1].length))
                };
                Self { arcs: steps.windows(2).filter_map(arc).collect(), word: Vec::new() }
            }
            Selection::Edits(description, _) | Selection::Grams { description, .. } => {
                let letters = route
                    .legs
                    .iter()
                    .flat_map(|leg| description.letters(leg, route.legs[0].path[0]));
                let mut word: Vec<_> = letters.collect();
                if description != Description::Arc {
                    word.dedup();
                }
                Self { word, ..Self::default() }
            }
        }
    }

    pub(super) fn differs_from(&self, new: &Self, selection: Selection) -> bool {
        match selection {
            Selection::All => true,
            Selection::Overlap(most) => {
                let shared: Metres =
                    new.arcs.keys().filter_map(|arc| self.arcs.get(arc).copied()).sum();
                shared.as_f64() <= most * self.arcs.values().copied().sum::<Metres>().as_f64()
            }
            Selection::Edits(_, least) => edit_distance(&self.word, &new.word) >= least,
            Selection::Grams { length, most, .. } => {
                gram_similarity(&self.word, &new.word, length) <= most
            }
        }
    }
}

impl Description {
    fn letters(self, leg: &Leg, near: LatLon) -> Vec<Letter> {
        let named = |name: &str| Letter::Named(leg.mode, name.into());
        match (self, &leg.ride) {
            (Self::Area, _) => {
                // All routes of a question share these squares, even if they start a little apart.
                let projection =
                    Projection::around(LatLon { lat: near.lat.round(), lon: near.lon.round() });
                let index = |metres: f64| (metres / AREA_SIDE_M).floor() as i64;
                let points = leg.path.iter().map(|&place| projection.point(place));
                points.map(|point| Letter::Square(index(point.x), index(point.y))).collect()
            }
            (Self::Arc, _) => leg.path.windows(2).map(|_| named("")).collect(),
            (Self::Line, Some(ride)) => vec![named(&ride.line)],
            (Self::Line, None) if leg.mode != Mode::Walk => {
                leg.streets.iter().map(|street| named(&street.0)).collect()
            }
            _ => vec![named("")],
        }
    }
}

/// The first candidate, and each later one that differs from all kept before it, up to `count`.
pub(super) fn select<T>(
    candidates: impl Iterator<Item = T>,
    count: usize,
    differ: impl Fn(&T, &T) -> bool,
) -> Vec<T> {
    let mut kept = Vec::new();
    for candidate in candidates {
        if kept.iter().all(|earlier| differ(earlier, &candidate)) {
            kept.push(candidate);
        }
        if kept.len() >= count {
            break;
        }
    }
    kept
}

/// The fewest insertions and deletions that turn one word into the other.
fn edit_distance<T: PartialEq>(one: &[T], other: &[T]) -> usize {
    // A common start costs no edit, and is most of a word of arcs.
    let common = one.iter().zip(other).take_while(|(ours, theirs)| ours == theirs).count();
    let (one, other) = (&one[common..], &other[common..]);
    let mut row: Vec<_> = (0..=other.len()).collect();
    for letter in one {
        let mut diagonal = row[0];
        row[0] += 1;
        for (at, theirs) in other.iter().enumerate() {
            let best = if letter == theirs { diagonal } else { 1 + row[at].min(row[at + 1]) };
            diagonal = std::mem::replace(&mut row[at + 1], best);
        }
    }
    row[other.len()]
}

/// The n-grams in common over the mean number of n-grams, with a blank before and after each word.
fn gram_similarity<T: Ord>(one: &[T], other: &[T], length: usize) -> f64 {
    let [one, other] = [one, other].map(|word| {
        [None].into_iter().chain(word.iter().map(Some)).chain([None]).collect::<Vec<_>>()
    });
    let [one, mut other] =
        [&one, &other].map(|word| word.windows(length.min(word.len())).collect::<Vec<_>>());
    let total = one.len() + other.len();
    let pair_off = |gram: &&&[Option<&T>]| {
        other.iter().position(|theirs| theirs == *gram).map(|at| other.swap_remove(at)).is_some()
    };
    2.0 * one.iter().filter(pair_off).count() as f64 / total as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Table 3.13 of the thesis: nine paths by line (S and s are the metros, B and b the buses),
    /// by the modes they use, and by area.
    const PROFILES: [[&str; 9]; 3] = [
        ["S", "Sb", "SbsS", "pb", "SbB", "pB", "psb", "psS", "psB"],
        ["s", "bs", "bs", "bp", "bs", "bp", "bps", "ps", "bps"],
        ["n", "nc", "n", "c", "ns", "s", "sc", "sn", "s"],
    ];

    /// The numbers of the paths that each profile keeps.
    fn kept(differ: impl Fn(&[u8], &[u8]) -> bool) -> [String; 3] {
        PROFILES.map(|words| {
            let kept = select(words.iter().zip('1'..), 9, |one, other| {
                differ(one.0.as_bytes(), other.0.as_bytes())
            });
            kept.iter().map(|path| path.1).collect()
        })
    }

    #[test]
    fn edit_distance_selects_the_paths_of_table_3_14() {
        let at = |least| kept(|one, other| edit_distance(one, other) >= least);
        assert_eq!(at(0), ["123456789"; 3]);
        assert_eq!(at(1), ["123456789", "12478", "1245678"]);
        assert_eq!(at(2), ["134568", "14", "146"]);
        assert_eq!(at(3), ["1349", "14", "17"]);
    }

    #[test]
    fn two_grams_select_the_paths_of_table_3_15_as_corrected() {
        let at = |most| kept(|one, other| gram_similarity(one, other, 2) <= most);
        assert_eq!(at(1.0), ["123456789"; 3]);
        assert_eq!(at(1.0 / 2.0), ["12468", "1248", "1245678"]);
        assert_eq!(at(1.0 / 3.0), ["14568", "14", "146"]);
        assert_eq!(at(0.0), ["14", "14", "146"]);
        assert_eq!(gram_similarity(b"S", b"Sb", 2), 0.4);
    }

    #[test]
    fn selection_draws_no_more_candidates_than_it_needs() {
        let mut candidates = 0..;
        assert_eq!(select(candidates.by_ref(), 3, |kept, new| new - kept >= 5), [0, 5, 10]);
        assert_eq!(candidates.next(), Some(11));
    }
}
