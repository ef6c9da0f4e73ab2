//! `transfers.txt`: the rules for changing between stops, lines and trips, and for staying aboard.
//!
//! A search knows only rules between stops. So a stop gets a copy for each line or trip that a rule
//! names there, and the vehicles of that line or trip call at the copy.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Feed, Ids, Reader, Transfer, TransferRule, Trip, code, refusal};
use crate::InputError;
use crate::input::{CellError, Column, Row};
use crate::limits::network::{FEED_HOURS, TRANSFERS};
use crate::network::Lists;
use crate::units::Seconds;

/// The vehicles that one side of a rule is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Scope {
    All,
    Line(usize),
    Trip(usize),
}

#[derive(Debug, Default)]
pub(crate) struct Transfers {
    /// By pair of stops, the rules from the least to the most specific.
    rules: BTreeMap<[usize; 2], Vec<([Scope; 2], TransferRule)>>,
    /// By pair of trips, whether one may stay aboard from the first to the second.
    pub(crate) in_seat: BTreeMap<[usize; 2], bool>,
}

impl Scope {
    /// The sums of two rank rules as the GTFS reference does.
    fn rank(self) -> u8 {
        match self {
            Self::All => 0,
            Self::Line(_) => 1,
            Self::Trip(_) => 3,
        }
    }

    fn covers(self, other: Self, trips: &[Trip]) -> bool {
        self == Self::All
            || self == other
            || matches!(other, Self::Trip(trip) if self == Self::Line(trips[trip].line))
    }
}

impl Reader {
    /// `ids` are those of the stops, the lines and the trips.
    pub(super) fn transfers(
        &mut self,
        platforms: Lists<usize>,
        [stops, lines, trip_ids]: [&Ids; 3],
        trips: &[Trip],
    ) -> Result<Transfers, InputError> {
        let stations = (0..platforms.count()).filter(|&stop| !platforms.of(stop).is_empty());
        let mut rules: Vec<_> =
            stations.map(|stop| ([stop; 2], [Scope::All; 2], TransferRule::Walk)).collect();
        let mut transfers = Transfers::default();
        if let Some(table) = self
            .source
            .optional("transfers.txt", &["from_stop_id", "from_trip_id", "transfer_type"])?
        {
            let [kind, least] =
                ["transfer_type", "min_transfer_time"].map(|name| table.column(&[name]));
            let sides = ["from", "to"].map(|side| {
                ["stop", "route", "trip"].map(|what| table.column(&[&format!("{side}_{what}_id")]))
            });
            self.each_row(&table, |row| {
                let find = |ids: &Ids, column| {
                    row.given(column).map(|column| ids.find(row, column)).transpose()
                };
                let scope = |[_, line, trip]: [Option<Column>; 3]| match (
                    find(lines, line)?,
                    find(trip_ids, trip)?,
                ) {
                    (Some(line), Some(trip)) if trips[trip].line != line => {
                        Err(refusal(row, "whose trip is not of its route"))
                    }
                    (line, trip) => {
                        Ok(trip.map(Scope::Trip).or(line.map(Scope::Line)).unwrap_or(Scope::All))
                    }
                };
                match (code(row, kind)?, [scope(sides[0])?, scope(sides[1])?]) {
                    (kind @ (4 | 5), [Scope::Trip(from), Scope::Trip(to)]) => {
                        _ = transfers.in_seat.insert([from, to], kind == 4)
                    }
                    (4 | 5, _) => return Err(refusal(row, "of type 4 or 5 without its two trips")),
                    (kind, scopes) => {
                        let ends = find(stops, sides[0][0])?.zip(find(stops, sides[1][0])?);
                        rules.push((
                            ends.ok_or_else(|| refusal(row, "without its two stops"))?.into(),
                            scopes,
                            rule(row, kind, least)?,
                        ));
                    }
                }
                Ok(())
            })?;
        }
        // A station's rules hold for its platforms, unless a rule names the platform.
        let meant = |stop: usize| platforms.of(stop).iter().copied().chain([stop]);
        let size = |stop: usize| platforms.of(stop).len() + 1;
        if rules.iter().map(|([from, to], ..)| size(*from) * size(*to)).sum::<usize>() > TRANSFERS {
            let cause = format!("stations and transfers join more than {TRANSFERS} pairs of stops");
            return Err(InputError::new(cause, "check the column `parent_station`")
                .in_file(self.source.path()));
        }
        rules.sort_by_key(|(ends, [from, to], _)| {
            (from.rank() + to.rank(), ends.iter().filter(|&&end| size(end) == 1).count())
        });
        for ([from, to], scopes, rule) in rules {
            for ends in meant(from).flat_map(|from| meant(to).map(move |to| [from, to])) {
                transfers.rules.entry(ends).or_default().push((scopes, rule));
            }
        }
        Ok(transfers)
    }
}

fn rule(row: &Row, kind: u32, least: Option<Column>) -> Result<TransferRule, CellError> {
    match (kind, row.given(least)) {
        (3, _) => Ok(TransferRule::Forbidden),
        (0..=2, Some(least)) => {
            let least = i64::from(row.integer::<u32>(least)?);
            Ok(TransferRule::Takes(Seconds::new(least.min(FEED_HOURS * 3600))))
        }
        (0 | 1, None) => Ok(TransferRule::Walk),
        (2, None) => Err(refusal(row, "of type 2 without `min_transfer_time`")),
        _ => Err(refusal(row, "of another type than 0 to 5")),
    }
}

impl Feed {
    /// Copies stops as the rules for the trips that `run` need, and gives the rules between them all.
    pub(crate) fn spell_out_transfers(&mut self, runs: &[bool]) -> Vec<Transfer> {
        let mut rules = std::mem::take(&mut self.transfers.rules);
        let mut keep = |keeps: &dyn Fn(usize) -> bool| {
            let is_kept = |scope: &Scope| !matches!(*scope, Scope::Trip(trip) if !keeps(trip));
            rules.values_mut().for_each(|own| own.retain(|rule| rule.0.iter().all(is_kept)));
            let scopes = scopes_by_stop(&rules);
            scopes.keys().for_each(|&stop| _ = rules.entry([stop; 2]).or_default());
            let size = |stop: usize| 1 + scopes.get(&stop).map_or(0, Vec::len);
            (rules.keys().map(|&[from, to]| size(from) * size(to)).sum::<usize>(), scopes)
        };
        let (pairs, mut scopes) = keep(&|trip| runs[trip]);
        if pairs > TRANSFERS {
            scopes = keep(&|_| false).1;
            self.warnings.push(format!("{}: the rules for changing between particular trips are past the limit of {TRANSFERS} pairs, and are not applied", self.file.display()));
        }
        let mut copies = BTreeMap::new();
        for (&stop, &scope) in
            scopes.iter().flat_map(|(stop, own)| own.iter().map(move |scope| (stop, scope)))
        {
            copies.insert((stop, scope), self.stops.len());
            self.stops.push(self.stops[stop].clone());
        }
        for (number, trip) in self.trips.iter_mut().enumerate().filter(|_| !copies.is_empty()) {
            for call in &mut trip.calls {
                let copy = [Scope::Trip(number), Scope::Line(trip.line)]
                    .iter()
                    .find_map(|&scope| copies.get(&(call.stop, scope)));
                call.stop = copy.copied().unwrap_or(call.stop);
            }
        }
        let forms = |stop: usize| {
            copies
                .range((stop, Scope::All)..(stop + 1, Scope::All))
                .map(|(key, &copy)| (key.1, copy))
                .chain([(Scope::All, stop)])
        };
        let mut transfers = Vec::new();
        for (&[from, to], own) in &rules {
            for (first, from_copy) in forms(from) {
                let own: Vec<_> =
                    own.iter().filter(|rule| rule.0[0].covers(first, &self.trips)).collect();
                for (second, to_copy) in forms(to) {
                    let rule = own
                        .iter()
                        .rfind(|rule| rule.0[1].covers(second, &self.trips))
                        .map(|rule| rule.1);
                    let rule = rule.or((from == to).then_some(TransferRule::Walk));
                    transfers.extend(rule.map(|rule| Transfer {
                        from: from_copy,
                        to: to_copy,
                        rule,
                    }));
                }
            }
        }
        transfers
    }
}

/// The lines and trips that rules name at each stop.
fn scopes_by_stop(
    rules: &BTreeMap<[usize; 2], Vec<([Scope; 2], TransferRule)>>,
) -> BTreeMap<usize, Vec<Scope>> {
    let mut scopes = FxHashMap::<usize, Vec<Scope>>::default();
    for (&stop, &scope) in rules
        .iter()
        .flat_map(|(ends, own)| own.iter().flat_map(move |rule| ends.iter().zip(&rule.0)))
    {
        if scope != Scope::All {
            scopes.entry(stop).or_default().push(scope);
        }
    }
    for own in scopes.values_mut() {
        own.sort_unstable();
        own.dedup();
    }
    scopes.into_iter().collect()
}
