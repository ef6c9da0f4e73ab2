//! Stops, the stations that group them, and the rules for changing between them.

use std::collections::BTreeMap;

use super::{Ids, Reader, Stop, Transfer, TransferRule, code, refusal};
use crate::InputError;
use crate::limits::network::{FEED_HOURS, TRANSFERS};
use crate::network::Lists;
use crate::units::Seconds;

/// The `location_type` of a station. Higher ones are entrances and the like, where nothing calls.
const STATION: u32 = 1;

impl Reader {
    pub(super) fn stops_and_transfers(
        &mut self,
    ) -> Result<(Vec<Stop>, Vec<Transfer>, Ids), InputError> {
        let columns = ["stop_id", "stop_lat", "stop_lon"];
        let (table, [id, lat, lon]) = self.source.required("stops.txt", columns)?;
        let [name, kind, parent] =
            ["stop_name", "location_type", "parent_station"].map(|name| table.column(&[name]));
        let (mut stops, mut ids, mut parents) = (Vec::new(), Ids::default(), Vec::new());
        self.rows.stops = self.each_row(&table, |row| {
            if code(row, kind)? <= STATION {
                let place = row.lat_lon(lat, lon)?;
                let name = row.text(row.given(name).unwrap_or(id)).into();
                stops.push(Stop { id: ids.add(row, id)?, name, place });
                parents.push(row.text(parent).to_owned());
            }
            Ok(())
        })?;
        let members =
            parents.iter().zip(0..).filter_map(|(id, stop)| Some((*ids.0.get(id)?, stop)));
        let platforms = Lists::new(stops.len(), members);
        let stations = (0..stops.len()).filter(|&stop| !platforms.of(stop).is_empty());
        let within =
            stations.map(|stop| Transfer { from: stop, to: stop, rule: TransferRule::Walk });
        let rules = within.chain(self.transfers(&ids)?).collect();
        let transfers =
            spell_out(rules, &platforms).map_err(|error| error.in_file(table.file()))?;
        Ok((stops, transfers, ids))
    }

    fn transfers(&mut self, stops: &Ids) -> Result<Vec<Transfer>, InputError> {
        let Some(table) =
            self.source.optional("transfers.txt", &["from_stop_id", "transfer_type"])?
        else {
            return Ok(Vec::new());
        };
        let [from, to, kind, least] =
            ["from_stop_id", "to_stop_id", "transfer_type", "min_transfer_time"]
                .map(|name| table.column(&[name]));
        let narrowing = ["from_route_id", "to_route_id", "from_trip_id", "to_trip_id"]
            .map(|name| table.column(&[name]));
        let mut transfers = Vec::new();
        self.each_row(&table, |row| {
            if narrowing.iter().any(|&column| row.given(column).is_some()) {
                return Err(refusal(
                    row,
                    "for particular routes or trips, which flotille does not apply",
                ));
            }
            let (from, to) = from.zip(to).ok_or_else(|| refusal(row, "without its two stops"))?;
            let rule = match (code(row, kind)?, row.given(least)) {
                (3, _) => TransferRule::Forbidden,
                (0..=2, Some(least)) => {
                    let least = i64::from(row.integer::<u32>(least)?);
                    TransferRule::Takes(Seconds::new(least.min(FEED_HOURS * 3600)))
                }
                (0 | 1, None) => TransferRule::Walk,
                (2, None) => return Err(refusal(row, "of type 2 without `min_transfer_time`")),
                _ => return Err(refusal(row, "of another type than 0 to 3")),
            };
            transfers.push(Transfer {
                from: stops.find(row, from)?,
                to: stops.find(row, to)?,
                rule,
            });
            Ok(())
        })?;
        Ok(transfers)
    }
}

/// Gives a station's rules to its platforms. A rule that names a platform overrules them.
fn spell_out(
    mut rules: Vec<Transfer>,
    platforms: &Lists<usize>,
) -> Result<Vec<Transfer>, InputError> {
    let meant = |stop: usize| platforms.of(stop).iter().copied().chain([stop]);
    let size = |stop: usize| platforms.of(stop).len() + 1;
    if rules.iter().map(|rule| size(rule.from) * size(rule.to)).sum::<usize>() > TRANSFERS {
        let cause = format!("stations and transfers join more than {TRANSFERS} pairs of stops");
        return Err(InputError::new(cause, "check the column `parent_station`"));
    }
    rules.sort_by_key(|rule| u8::from(size(rule.from) == 1) + u8::from(size(rule.to) == 1));
    let mut pairs = BTreeMap::new();
    for Transfer { from, to, rule } in rules {
        pairs.extend(meant(from).flat_map(|from| meant(to).map(move |to| ((from, to), rule))));
    }
    Ok(pairs.into_iter().map(|((from, to), rule)| Transfer { from, to, rule }).collect())
}
