//! Travel times with a row for each pair of places, as `flotille matrix` writes them.

use std::collections::BTreeSet;

use super::{Matrix, find_places, time_in};
use crate::InputError;
use crate::input::{
    Column, Directory, Names, Quantity, Remarks, Skipped, Table, Unit, fold, quoted,
};
use crate::units::Seconds;

pub(super) const FROM: Names = &["origin", "from", "from_id", "origin_id"];
pub(super) const TO: Names = &["destination", "to", "to_id", "destination_id"];
pub(super) const TIME: Names =
    &["duration_s", "duration_min", "time_s", "time_min", "seconds", "minutes", "distance_m"];

/// The columns of the two places and of the time, if the table has a row for each pair.
pub(super) fn columns(table: &Table) -> Option<[Column; 3]> {
    let (from, to, time) = (table.column(FROM)?, table.column(TO)?, table.column(TIME)?);
    // In a square matrix, it is a place that has a row too, or the unit in the corner.
    let is_a_place = table.any_cell(table.column_at(0), |cell| cell == table.name(time));
    (!is_a_place && !table.any_cell(time, |cell| fold(cell) == fold(table.name(from))))
        .then_some([from, to, time])
}

/// `names` are those of the origin, the tasks and the destination. An empty time is no way.
pub(super) fn read(
    table: &Table,
    [from, to, time]: [Column; 3],
    names: &[&str],
    remarks: &mut Remarks,
) -> Result<Matrix, InputError> {
    let unit = Unit::stated(table, table.name(time), Quantity::Time, remarks)?;
    let unit = unit.expect("each name of the column has a unit");
    let mut labels = BTreeSet::new();
    table.each_row(|row| {
        for label in [row.filled(from)?, row.filled(to)?] {
            if !labels.contains(label) {
                labels.insert(label.to_owned());
            }
        }
        Ok(())
    })?;
    let labels: Vec<&str> = labels.iter().map(String::as_str).collect();
    let found = find_places(table, &labels, names, "row")?;
    // By label. Both ends of a round trip have the same one.
    let mut places = vec![Vec::new(); labels.len()];
    found.iter().enumerate().for_each(|(place, &label)| places[label].push(place));
    // Another spelling of a place is that place, unless it could be another's too.
    let directory = Directory::new(names.iter().copied().zip(found.iter().copied()));
    for (label, &name) in labels.iter().enumerate() {
        if let Some(own) = directory.get(name).filter(|_| places[label].is_empty()) {
            places[label] = places[own].clone();
        }
    }
    let places = |label: &str| &places[labels.binary_search(&label).expect("it was collected")];

    let (mut times, mut skipped) = (vec![vec![None; names.len()]; names.len()], Skipped::default());
    table.each_row(|row| {
        let (starts, ends) = (places(row.text(from)), places(row.text(to)));
        if starts.is_empty() || ends.is_empty() {
            skipped.add("with a place that is no task and no end of the trip", row.line());
            return Ok(());
        }
        let value = row.given(time).map_or(Ok(Seconds::MAX), |it| time_in(row, it, unit))?;
        for (&start, &end) in
            starts.iter().flat_map(|start| ends.iter().map(move |end| (start, end)))
        {
            if times[start][end].replace(value).is_some_and(|earlier| earlier != value) {
                let [from, to] = [from, to].map(|column| quoted(row.text(column)));
                let cause = format!("the way from {from} to {to} has another time above");
                return Err(InputError::new(cause, "give each place an id of its own"));
            }
        }
        Ok(())
    })?;
    remarks.warnings.extend(skipped.warning(table.file()));
    let fields = [(FROM, Some(from)), (TO, Some(to)), (TIME, Some(time))];
    remarks.table(table, format!("a row for each pair of places, in {}", unit.name()), &fields);

    let last = names.len() - 1;
    let cell = |start: usize, end: usize| match times[start][end] {
        Some(time) => Ok(time),
        None if found[start] == found[end] => Ok(Seconds::ZERO),
        // No trip comes back to its origin, or leaves its destination.
        None if end == 0 || start == last => Ok(Seconds::MAX),
        None => Err(table.error(
            format!("no row leads from {} to {}", quoted(names[start]), quoted(names[end])),
            "add one, with an empty time if there is no way",
        )),
    };
    (0..=last).map(|start| (0..=last).map(|end| cell(start, end)).collect()).collect()
}
