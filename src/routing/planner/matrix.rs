//! Travel times between many places, a search for each on every core.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::Planner;
use crate::InputError;
use crate::limits::network::MATRIX_PAIRS;
use crate::network::{Lists, Mode, Position, gap_warning};
use crate::routing::limited::explore;
use crate::routing::multimodal::Entrance;
use crate::routing::{Direction, Graph, Place, Query};
use crate::units::{Metres, Seconds};

/// The travel times between many places.
#[derive(Debug, Clone)]
pub struct Matrix {
    /// For each search, the time to each target: [`Seconds::MAX`] if there is no route.
    rows: Vec<Vec<Seconds>>,
    /// Backwards, the searches start at the destinations.
    direction: Direction,
    /// Which places are off the streets, or far from them.
    pub warnings: Vec<String>,
}

impl Matrix {
    /// The time from an origin to a destination, if there is a route.
    pub fn time(&self, origin: usize, destination: usize) -> Option<Seconds> {
        let (source, target) = self.direction.order(origin, destination);
        Some(self.rows[source][target]).filter(|&time| time != Seconds::MAX)
    }
}

/// The places at which the searches of a matrix end.
struct Targets<'a> {
    doors: &'a [Vec<Entrance>],
    /// By node of the product: a target, and the way to it.
    at: Lists<(usize, &'a Entrance)>,
}

impl Planner {
    /// Times include waits; a metre counts as a second if the query is by distance. Each place comes with
    /// what to call it. One that is off the map has no routes, and is an error only if all are.
    pub fn matrix(
        &self,
        origins: &[(Place, String)],
        destinations: &[(Place, String)],
        query: &Query,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Matrix, InputError> {
        let pairs = origins.len() * destinations.len();
        if pairs > MATRIX_PAIRS {
            let cause = format!("{pairs} pairs of places are past the limit of {MATRIX_PAIRS}");
            return Err(InputError::new(cause, "split the origins over several files"));
        }
        let mut warnings = Vec::new();
        let starts = self.all_doors(origins, query, Direction::Forward, &mut warnings)?;
        let ends = self.all_doors(destinations, query, Direction::Backward, &mut warnings)?;
        let (direction, _) = query.timing.start();
        let (sources, targets) = direction.order(starts, ends);
        let product = self.product(&[], &[], query)?;
        let lifted: Vec<_> =
            targets.iter().map(|doors| product.lift(doors, direction.opposite())).collect();
        let entries = lifted.iter().zip(0..).flat_map(|(ways, target)| {
            ways.iter().map(move |(node, way)| (node.index(), (target, way)))
        });
        let targets = Targets { doors: &targets, at: Lists::new(product.node_count(), entries) };

        let rows = in_parallel(&sources, progress, |doors| self.row(doors, &targets, query));
        Ok(Matrix { rows: rows.into_iter().collect::<Result<_, _>>()?, direction, warnings })
    }

    fn all_doors(
        &self,
        places: &[(Place, String)],
        query: &Query,
        direction: Direction,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<Vec<Entrance>>, InputError> {
        let doors: Vec<_> = places
            .iter()
            .map(|(place, name)| {
                self.doors(*place, query, direction).map_err(|error| error.at(name))
            })
            .collect();
        let misses: Vec<_> = doors.iter().filter_map(|it| it.as_ref().err()).collect();
        let missed = match misses[..] {
            [first, ..] if misses.len() == places.len() => return Err(first.clone()),
            [first, ..] => {
                let (place, cause) = (first.place().unwrap_or_default(), first.cause());
                Some(format!(
                    "{place}: {cause}. Places that join no street have empty cells: {}",
                    misses.len()
                ))
            }
            [] => None,
        };
        let gaps = doors
            .iter()
            .zip(places)
            .filter_map(|(doors, place)| Some((doors.as_ref().ok()?.first()?.spot.gap, &place.1)));
        for warning in missed.into_iter().chain(gap_warning(gaps)) {
            warnings.extend((!warnings.contains(&warning)).then_some(warning));
        }
        Ok(doors.into_iter().map(Result::unwrap_or_default).collect())
    }

    fn row(
        &self,
        doors: &[Entrance],
        targets: &Targets<'_>,
        query: &Query,
    ) -> Result<Vec<Seconds>, InputError> {
        let (direction, start) = query.timing.start();
        let (starts, ends) = direction.order(doors, &[]);
        let product = self.product(starts, ends, query)?;
        let may_take = |way: &Entrance, walked: Metres| {
            way.mode() != Some(Mode::Walk)
                || query.max_walk.is_none_or(|most| walked + way.door.arc.length <= most)
        };
        let is_along = doors.iter().any(|way| matches!(way.spot.position, Position::Along { .. }));
        let direct = |target: &Vec<Entrance>| {
            let (starts, ends) = direction.order(doors, Some(target).filter(|_| is_along)?);
            product
                .best_of(&self.direct(starts, ends))
                .filter(|way| may_take(way, Metres::ZERO))
                .map(|way| product.cost(&way))
        };
        let mut row: Vec<_> = targets.doors.iter().map(direct).collect();
        let mut missing = row
            .iter()
            .zip(targets.doors)
            .filter(|(time, doors)| time.is_none() && !doors.is_empty())
            .count();
        // No way that is found after this can be better.
        let mut worst = row.iter().flatten().copied().max().unwrap_or_default();
        explore(
            &product.facing(direction),
            product.terminals(direction).0,
            start,
            query.limits(),
            |node, time, walked| {
                for &(target, way) in
                    targets.at.of(node.index()).iter().filter(|it| may_take(it.1, walked))
                {
                    let time = time - start + product.cost(way);
                    missing -= usize::from(row[target].is_none());
                    let best = row[target].map_or(time, |best| best.min(time));
                    (row[target], worst) = (Some(best), worst.max(best));
                }
                missing > 0 || time - start < worst
            },
        );
        Ok(row.iter().map(|time| time.unwrap_or(Seconds::MAX)).collect())
    }
}

/// `work` on each item, in the order of the items.
pub(crate) fn in_parallel<T: Sync, R: Send>(
    items: &[T],
    progress: &(dyn Fn(f64) + Sync),
    work: impl Fn(&T) -> R + Send + Sync,
) -> Vec<R> {
    let done = AtomicUsize::new(0);
    let count =
        |_: &R| progress((done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / items.len() as f64);
    items.par_iter().map(&work).inspect(count).collect()
}
