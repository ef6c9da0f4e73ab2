//! Staying aboard a vehicle that goes on as another trip.
//!
//! Such trips are joined into one more, which is boarded in its first part and left in a later one.

use std::collections::BTreeMap;

use jiff::civil::Date;
use rustc_hash::FxHashMap;

use crate::network::feed::{Call, Feed, Trip};
use crate::units::Metres;

/// The most trips that one stays aboard for.
const LONGEST_CHAIN: usize = 4;
/// Stops that are no farther apart are one place, for trips of a block.
const SAME_PLACE: Metres = Metres::new(200);

/// The joined trips of a feed, which come after its own.
#[derive(Default)]
pub(super) struct Chains(FxHashMap<Vec<usize>, usize>);

impl Chains {
    /// The numbers of those that run on a date. They are added to the feed as they are needed.
    pub(super) fn on(&mut self, feed: &mut Feed, date: Date) -> Vec<usize> {
        let next = successors(feed, date);
        let chain = |&first: &usize| {
            Vec::from_iter(
                std::iter::successors(Some(first), |trip| next.get(trip).copied())
                    .take(LONGEST_CHAIN),
            )
        };
        let number = |parts: Vec<usize>| {
            *self.0.entry(parts).or_insert_with_key(|parts| {
                feed.trips.push(joined(&feed.trips, parts));
                feed.trips.len() - 1
            })
        };
        next.keys().map(chain).map(number).collect()
    }
}

/// For each trip of a date, the one as which its vehicle goes on, if passengers may stay.
fn successors(feed: &Feed, date: Date) -> BTreeMap<usize, usize> {
    let plain = feed
        .trips_on(date)
        .filter(|(_, trip)| trip.frequencies.is_empty() && trip.parts.is_empty());
    let mut trips: Vec<_> = plain.collect();
    let runs = |number: &usize| trips.binary_search_by_key(number, |trip| trip.0).is_ok();
    let named: Vec<_> = feed
        .transfers
        .in_seat
        .iter()
        .filter(|(pair, may)| **may && pair.iter().all(runs))
        .map(|it| *it.0)
        .collect();
    trips.retain(|(_, trip)| !trip.block.is_empty());
    trips.sort_by_key(|(_, trip)| (&trip.block, trip.calls[0].departure));
    let ends = |trip: &Trip| [trip.calls[0], trip.calls[trip.calls.len() - 1]];
    let meet = |one: Call, other: Call| {
        feed.stops[one.stop].place.distance_to(feed.stops[other.stop].place) <= SAME_PLACE
    };
    let goes_on = |pair: &&[(usize, &Trip)]| {
        let ([start, end], [next_start, next_end]) = (ends(pair[0].1), ends(pair[1].1));
        // Nobody gains by riding a line to its end and back.
        let turns_back =
            pair[0].1.line == pair[1].1.line && meet(start, next_end) && !meet(start, end);
        pair[0].1.block == pair[1].1.block
            && meet(end, next_start)
            && !turns_back
            && !feed.transfers.in_seat.contains_key(&[pair[0].0, pair[1].0])
    };
    let is_possible = |pair: &[usize; 2]| {
        let [first, second] = pair.map(|trip| &feed.trips[trip]);
        ends(first)[1].arrival <= second.calls[0].departure
            && feed.lines[first.line].mode == feed.lines[second.line].mode
    };
    let in_blocks = trips.windows(2).filter(goes_on).map(|pair| [pair[0].0, pair[1].0]);
    in_blocks.chain(named).filter(is_possible).map(Into::into).collect()
}

fn joined(trips: &[Trip], parts: &[usize]) -> Trip {
    let mut calls = Vec::<Call>::new();
    for (&part, index) in parts.iter().zip(0..) {
        let own = &trips[part].calls;
        calls.extend(own.iter().enumerate().map(|(at, &call)| {
            let (is_first, is_last) = (at == 0, at + 1 == own.len());
            Call {
                arrival: if is_first { call.departure } else { call.arrival },
                departure: if is_last { call.arrival } else { call.departure },
                picks_up: call.picks_up && index == 0 && !is_last,
                drops_off: call.drops_off && index > 0 && !is_first,
                ..call
            }
        }));
    }
    let first = &trips[parts[0]];
    Trip {
        calls,
        parts: parts.to_vec(),
        line: first.line,
        service: first.service,
        ..Trip::default()
    }
}
