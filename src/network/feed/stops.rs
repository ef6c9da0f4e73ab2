//! Stops, and the stations that group them.

use jiff::tz::TimeZone;

use super::{Ids, Reader, Stop, code};
use crate::InputError;
use crate::network::Lists;

/// The `location_type` of a station. Higher ones are entrances and the like, where nothing calls.
const STATION: u32 = 1;

impl Reader {
    /// The stops, and by stop its platforms.
    pub(super) fn stops(&mut self) -> Result<(Vec<Stop>, Lists<usize>, Ids), InputError> {
        let columns = ["stop_id", "stop_lat", "stop_lon"];
        let (table, [id, lat, lon]) = self.source.required("stops.txt", columns)?;
        let [name, kind, parent, zone] =
            ["stop_name", "location_type", "parent_station", "stop_timezone"]
                .map(|name| table.column(&[name]));
        let (mut stops, mut ids, mut parents, mut unknown) =
            (Vec::new(), Ids::default(), Vec::new(), None);
        self.rows.stops = self.each_row(&table, |row| {
            if code(row, kind)? <= STATION {
                let place = row.lat_lon(lat, lon)?;
                let name = row.text(row.given(name).unwrap_or(id)).into();
                let own = row.given(zone).map(|zone| TimeZone::get(row.text(zone)));
                unknown = unknown.or(own.as_ref().is_some_and(Result::is_err).then(|| row.line()));
                stops.push(Stop {
                    id: ids.add(row, id)?,
                    name,
                    place,
                    zone: own.and_then(Result::ok),
                });
                parents.push(row.text(parent).to_owned());
            }
            Ok(())
        })?;
        let file = table.file().display();
        self.warnings.extend(unknown.map(|line| {
            format!(
                "{file}: line {line}: `stop_timezone` is not a time zone, so the agency's is taken"
            )
        }));
        let members =
            parents.iter().zip(0..).filter_map(|(id, stop)| Some((*ids.0.get(id)?, stop)));
        // A platform has the time zone of its station, whatever its own row says.
        members.clone().for_each(|(station, stop): (usize, usize)| {
            stops[stop].zone = stops[station].zone.clone()
        });
        let platforms = Lists::new(stops.len(), members);
        Ok((stops, platforms, ids))
    }
}
