//! Travel times between many places, a search for each on every core.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::Planner;
use crate::InputError;
use crate::limits::network::MATRIX_PAIRS;
use crate::network::{Lists, NodeId};
use crate::routing::limited::explore;
use crate::routing::{Direction, Graph, Place, Query};
use crate::units::Seconds;

impl Planner {
    /// For each origin, the time to each destination, waits included; a metre counts as a second
    /// if the query is by distance. Each place comes with what to call it in an error.
    pub(crate) fn matrix(
        &self,
        origins: &[(Place, String)],
        destinations: &[(Place, String)],
        query: &Query,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Vec<Vec<Option<Seconds>>>, InputError> {
        let pairs = origins.len() * destinations.len();
        if pairs > MATRIX_PAIRS {
            let cause = format!("{pairs} pairs of places are past the limit of {MATRIX_PAIRS}");
            return Err(InputError::new(cause, "split the origins over several files"));
        }
        let doors = |places: &[(Place, String)], direction| {
            let doors = |(place, name): &(Place, String)| {
                self.doors(*place, query, direction).map_err(|error| error.at(name))
            };
            places.iter().map(doors).collect::<Result<Vec<_>, _>>()
        };
        let (starts, ends) =
            (doors(origins, Direction::Forward)?, doors(destinations, Direction::Backward)?);
        let (direction, _) = query.timing.start();
        let (sources, targets) = direction.order(starts, ends);
        let product = self.product(&[], &[], query)?;
        let lifted: Vec<_> =
            targets.iter().map(|doors| product.lift(doors, direction.opposite())).collect();
        let entries = lifted
            .iter()
            .zip(0..)
            .flat_map(|(nodes, target)| nodes.iter().map(move |node| (node.index(), target)));
        let targets_at = Lists::new(product.node_count(), entries);

        let rows = in_parallel(&sources, progress, |doors| {
            self.row(doors, &targets_at, targets.len(), query)
        });
        let rows = rows.into_iter().collect::<Result<Vec<_>, _>>()?;
        Ok(match direction {
            Direction::Forward => rows,
            Direction::Backward => {
                (0..origins.len()).map(|at| rows.iter().map(|row| row[at]).collect()).collect()
            }
        })
    }

    fn row(
        &self,
        doors: &[NodeId],
        targets_at: &Lists<usize>,
        target_count: usize,
        query: &Query,
    ) -> Result<Vec<Option<Seconds>>, InputError> {
        let (direction, start) = query.timing.start();
        let (starts, ends) = direction.order(doors, &[]);
        let product = self.product(starts, ends, query)?;
        let (mut row, mut missing) = (vec![None; target_count], target_count);
        explore(
            &product.facing(direction),
            product.terminals(direction).0,
            start,
            query.limits(),
            |node, time| {
                for &target in targets_at.of(node.index()) {
                    missing -= usize::from(row[target].is_none());
                    row[target].get_or_insert(time - start);
                }
                missing > 0
            },
        );
        Ok(row)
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
